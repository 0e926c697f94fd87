//! Hashes of the source code, cut so that an edit inside one function changes only that function's.
//!
//! The body of a function with a meter can change only the runs that enter it, so it gets a hash of
//! its own. All other code may change any run, and goes into one global hash.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

use formt_core::site::{MeteredFunction, ProbeKey};
use formt_core::{Digest, Lines, Location};

use super::case_hashes::hash_cases;
use super::code_digest::{CodeDigest, Introspection, Signatures};
use super::global_hashes::GlobalHashes;
use super::key::{CacheKey, FunctionHashes};
use crate::case::Case;

/// Hashes of a project's code, and of all around it that tests may depend on.
#[derive(Clone, Debug)]
pub struct SourceHashes {
    global: GlobalHashes,
    functions: Vec<FunctionHashes>,
    /// A digest of the functions that have a constant or a static in their bodies.
    functions_with_constants: Digest,
    /// For each file, the bodies of its metered functions, in order.
    bodies: HashMap<String, Vec<(Location, ProbeKey)>>,
}

/// One source file that is hashed as code.
#[derive(Clone, Copy)]
pub(super) struct CodeFile<'a> {
    /// Its path from the workspace's root.
    pub name: &'a str,
    pub text: &'a str,
    /// Its functions that have meters. Any others count as code outside functions.
    pub functions: &'a [MeteredFunction],
}

/// The part of a file's text that belongs to one metered function.
struct FunctionText<'a> {
    function: &'a MeteredFunction,
    range: Range<usize>,
    /// The text of that range before the body. It is empty unless this is a free function. Adding or
    /// removing a free function, such as a test, matters only to code that names it, so its signature
    /// is hashed with it. A method's signature is hashed with the rest of the file.
    signature: &'a str,
}

/// What some code may depend on, wherever in the project it stands.
struct ProjectText<'a> {
    signatures: Signatures<'a>,
    /// Changes when a function moves.
    positions: Digest,
    /// Changes with any byte of the code.
    text: Digest,
}

impl SourceHashes {
    /// `global` has the hashes of all that is not in `files`.
    pub(super) fn new(files: &[CodeFile<'_>], mut global: GlobalHashes) -> Self {
        let function_texts: Vec<_> = files.iter().map(CodeFile::function_texts).collect();
        let project = ProjectText::new(files, &function_texts);

        let mut outside = CodeDigest::new(&project.signatures);
        let mut functions = Vec::new();
        let mut functions_with_constants = Digest::of("");
        let mut bodies = HashMap::new();
        for (file, function_texts) in files.iter().zip(&function_texts) {
            outside.add_word(file.name);
            let mut hashed_up_to = 0;
            for FunctionText { function, range, .. } in function_texts {
                // Ranges overlap where a macro has made several functions from one text.
                outside.add_code(file.text.get(hashed_up_to..range.start).unwrap_or_default());
                hashed_up_to = hashed_up_to.max(range.end);
                if let Some(exposed) = function.exposed_digest {
                    outside.add_word(&exposed.to_string());
                }

                let text = &file.text[range.clone()];
                let mut inside = CodeDigest::new(&project.signatures);
                inside.add_code(text);
                if inside.has_constant {
                    functions_with_constants = functions_with_constants.and_value(inside.digest);
                }
                // The code so far tells which module or impl the function is in.
                let code =
                    project.finish(&inside).and_value((outside.digest, function.sites_digest));
                functions.push(FunctionHashes {
                    key: function.key,
                    name: format!("`{}` in {}", function.name, file.name),
                    text: Digest::of(text).value(),
                    code: code.value(),
                    position: Digest::of_value(function.body.start).value(),
                });
            }
            outside.add_code(&file.text[hashed_up_to..]);

            let file_bodies =
                function_texts.iter().map(|text| (text.function.body, text.function.key));
            bodies.insert(file.name.to_owned(), file_bodies.collect());
        }
        global.add("the code outside function bodies", project.finish(&outside));
        Self { global, functions: merge_equal_keys(functions), functions_with_constants, bodies }
    }

    /// The hashes of a build that has this `replacement` written into its source.
    #[must_use]
    pub fn with_written_mutant(&self, replacement: &str) -> Self {
        let mut hashes = self.clone();
        hashes.global.add("the mutant", replacement);
        // The mutant may make a constant fail to compile, with no run entering the function around it.
        hashes.global.add("a function with a constant in it", self.functions_with_constants);
        hashes
    }

    /// The metered function whose body holds `location` in `file`.
    pub fn function_at(&self, file: &str, location: Location) -> Option<ProbeKey> {
        let bodies = self.bodies.get(file)?;
        let started = bodies.partition_point(|(body, _)| body.start <= location.start);
        let &(body, key) = bodies[..started].last()?;
        if body.contains(location) { Some(key) } else { None }
    }

    /// The key for a run of `cases`, with these `settings` that can change a result.
    pub fn cache_key(&self, cases: &[Case], settings: impl Hash) -> CacheKey {
        let mut global = self.global.clone();
        global.add("formt's settings", settings);
        CacheKey { global: global.0, functions: self.functions.clone(), cases: hash_cases(cases) }
    }
}

impl<'a> CodeFile<'a> {
    /// The text of each metered function, in the order of the file.
    fn function_texts(&self) -> Vec<FunctionText<'a>> {
        let lines = Lines::new(self.text);
        let mut texts = Vec::new();
        for function in self.functions {
            let body = lines.offset(function.body.start)..lines.offset(function.body.end);
            // A macro may have given the body the location of some other code.
            let body_text = self.text.get(body.clone()).unwrap_or_default();
            if !body_text.starts_with('{') || !body_text.ends_with('}') {
                continue;
            }
            let start = match function.whole_item.map(|whole| lines.offset(whole.start)) {
                Some(start) if start < body.start => include_case_attribute(self.text, start),
                _ => body.start,
            };
            let signature = &self.text[start..body.start];
            texts.push(FunctionText { function, range: start..body.end, signature });
        }
        texts.sort_by_key(|text| (text.range.start, text.function.key));
        texts
    }
}

impl<'a> ProjectText<'a> {
    fn new(files: &[CodeFile<'a>], function_texts: &[Vec<FunctionText<'a>>]) -> Self {
        let mut signatures = Signatures::new();
        let mut positions = Digest::of("");
        let mut text = Digest::of("");
        for (file, function_texts) in files.iter().zip(function_texts) {
            text = text.and(file.text);
            positions = positions.and_value(file.text.lines().count());
            for &FunctionText { function, signature, .. } in function_texts {
                positions = positions.and_value(function.body);
                if !signature.is_empty() {
                    let digest = signatures.entry(&function.name).or_insert(Digest::of(""));
                    *digest = digest.and(file.name).and(signature);
                }
            }
        }
        Self { signatures, positions, text }
    }

    /// The digest of some `code`, and of all else that it can see of the project's text.
    fn finish(&self, code: &CodeDigest<'_>) -> Digest {
        match code.introspection {
            Introspection::None => code.digest,
            Introspection::Positions => code.digest.and_value(self.positions),
            Introspection::Sources => code.digest.and_value(self.text),
        }
    }
}

/// The start of the `#[formt::case]` just before `start`, or else `start`. The compiler does not give
/// an attribute macro the attribute itself, so the range that the macro reports begins after it.
fn include_case_attribute(text: &str, start: usize) -> usize {
    let before = text[..start].trim_end().strip_suffix("case]").unwrap_or_default();
    let before = before.trim_end_matches(|c: char| c.is_alphanumeric() || "_:".contains(c));
    before.strip_suffix("#[").map_or(start, str::len)
}

/// Makes one entry of the `functions` that have the same key, so that a run which enters any of them
/// depends on all.
fn merge_equal_keys(functions: Vec<FunctionHashes>) -> Vec<FunctionHashes> {
    let mut merged: Vec<FunctionHashes> = Vec::new();
    let mut indexes: HashMap<ProbeKey, usize> = HashMap::new();
    for function in functions {
        if let Some(&index) = indexes.get(&function.key) {
            let both = Digest::of_value((&merged[index], &function)).value();
            merged[index] = FunctionHashes { text: both, code: both, ..function };
        } else {
            indexes.insert(function.key, merged.len());
            merged.push(function);
        }
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start_after(text: &str) -> usize {
        include_case_attribute(text, text.len())
    }

    #[test]
    fn only_the_attribute_of_a_case_goes_with_its_function() {
        assert_eq!(start_after("; #[formt::case]\n"), 2);
        for text in ["#[derive(Debug)] struct A; // [edge case]\n", "#[formt::spec] "] {
            assert_eq!(start_after(text), text.len());
        }
    }
}
