//! The specs and cases that the attributes registered in this binary.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use formt::__private::inventory;
use formt::registry::{CaseEntry, FunctionEntry, SiteEntry, SpecEntry};
use formt_core::site::{MeteredFunction, Site};
use formt_files::{Error, paths};
use formt_pipeline::Source;

/// A spec by name. Several items may share one, as two `impl` blocks of a type do.
pub(crate) struct RegisteredSpec {
    pub name: String,
    entries: Vec<&'static SpecEntry>,
}

impl RegisteredSpec {
    /// The name and the folder of its package, unless something other than cargo built it.
    pub(crate) fn package(&self) -> Option<(&'static str, &'static str)> {
        self.entries[0].package
    }
}

/// The cases, by the names that libtest gives them. The registry's own order is unspecified.
pub(crate) fn cases() -> BTreeMap<&'static str, &'static CaseEntry> {
    let name = |entry: &CaseEntry| entry.path.split_once("::").map_or(entry.path, |(_, name)| name);
    inventory::iter::<CaseEntry>().map(|entry| (name(entry), entry)).collect()
}

/// The names of the cases that are not ignored.
pub(crate) fn judging_cases() -> Vec<String> {
    cases().into_iter().filter(|(_, case)| !case.ignored).map(|(name, _)| name.to_owned()).collect()
}

/// The specs of `packages`. With none given, those of the package `own`, or else all: a
/// dependency's specs are for its own cases to judge, unless this package exists to test it.
pub(crate) fn specs(own: &str, packages: &[String]) -> Vec<RegisteredSpec> {
    let package = |entry: &SpecEntry| entry.package.map_or(own, |(name, _)| name);
    let has_own = inventory::iter::<SpecEntry>().any(|entry| package(entry) == own);
    let is_wanted = |entry: &&SpecEntry| match packages {
        [] => !has_own || package(entry) == own,
        _ => packages.iter().any(|name| name == package(entry)),
    };
    let mut named: Vec<_> = inventory::iter::<SpecEntry>()
        .filter(is_wanted)
        .map(|entry| (name(entry), entry))
        .collect();
    named.sort_by(|one, other| (&one.0, one.1.file).cmp(&(&other.0, other.1.file)));

    // A macro may stamp one item out in several places. Its conditions are still written once.
    let mut seen = std::collections::HashSet::new();
    named.retain(|(_, entry)| seen.insert(entry.id));
    let mut specs = Vec::new();
    for same_name in named.chunk_by(|one, other| one.0 == other.0) {
        let by_file: Vec<_> = same_name.chunk_by(|one, other| one.1.file == other.1.file).collect();
        for group in &by_file {
            let (name, first) = &group[0];
            let name =
                if by_file.len() > 1 { format!("{name}@{}", first.file) } else { name.clone() };
            specs.push(RegisteredSpec {
                name,
                entries: group.iter().map(|(_, entry)| *entry).collect(),
            });
        }
    }
    specs
}

/// The conditions and source text of `specs`, ordered by file and position.
pub(crate) fn sources(specs: &[&RegisteredSpec], workspace: &Path) -> Result<Vec<Source>, Error> {
    let mut descriptions = HashMap::<u64, Vec<&str>>::new();
    for entry in inventory::iter::<SiteEntry>() {
        descriptions.entry(entry.spec).or_default().push(entry.description);
    }
    let mut texts = HashMap::<PathBuf, Arc<str>>::new();
    let mut sources = Vec::new();
    for spec in specs {
        let own = spec.entries.iter().filter_map(|entry| descriptions.get(&entry.id)).flatten();
        let mut sites = own.map(|text| serde_json::from_str(text)).collect::<Result<Vec<Site>, _>>().map_err(|error| {
            Error::Usage(format!("cannot read a condition of `{}` ({error}); use one version of formt throughout", spec.name))
        })?;
        sites.sort_by(|one, other| {
            (one.location, &one.text, one.key).cmp(&(other.location, &other.text, other.key))
        });
        sites.dedup_by_key(|site| site.key);

        let entry = spec.entries[0];
        let path = workspace.join(entry.file);
        let file = paths::with_slashes(&paths::name_in(workspace, &path));
        // Without its source, as in an archived test run, a finding just has no excerpt.
        let text = texts
            .entry(path)
            .or_insert_with_key(|path| std::fs::read_to_string(path).unwrap_or_default().into());
        let package = entry.package.map(|(name, _)| name.to_owned());
        sources.push(Source {
            name: spec.name.clone(),
            package,
            file,
            text: Arc::clone(text),
            sites,
            was_overlooked: false,
        });
    }
    sources.sort_by_cached_key(|source| {
        (source.file.clone(), source.sites.first().map(|site| site.location))
    });
    Ok(sources)
}

/// The functions with meters, by the paths of their files.
pub(crate) fn routines(workspace: &Path) -> HashMap<PathBuf, Vec<MeteredFunction>> {
    let mut routines = HashMap::<_, Vec<_>>::new();
    for FunctionEntry { file, description } in inventory::iter::<FunctionEntry>() {
        let own = routines.entry(paths::normalise(&workspace.join(file))).or_default();
        own.extend(serde_json::from_str(description).ok());
    }
    routines
}

fn name(entry: &SpecEntry) -> String {
    match entry.inner_path {
        Some(inner_path) => {
            format!("{}::{}", entry.module, function_name(inner_path(), entry.module, entry.item))
        }
        None => format!("{}::{}", entry.module, entry.item),
    }
}

/// `Type::function` or `<Type as Trait>::function`, from the compiler's name for something in it.
/// Only the last word of each path is kept, as the rest may change between compilers.
fn function_name(inner_path: &str, module: &str, function: &str) -> String {
    let (outer, _) = inner_path.rsplit_once("::_::").unwrap_or((inner_path, ""));
    let mut outer = outer.replace("::{{closure}}", "");
    outer.truncate(outer.rfind("::").unwrap_or(0));
    let owner = without_arguments(&outer);
    let last = |path: &'_ str| path.rsplit("::").next().unwrap_or(path).to_owned();
    let owner = match owner.find('<').map(|open| owner[open + 1..].trim_end_matches('>')) {
        None if owner.replace("r#", "") == module.replace("r#", "") => return function.to_owned(),
        None => last(&owner),
        Some(inside) => match (
            inside.split_once(" as "),
            inside.trim_start_matches("impl ").split_once(" for "),
        ) {
            (Some((owner, name)), _) | (_, Some((name, owner))) => {
                format!("<{} as {}>", last(owner), last(name))
            }
            (None, None) => last(inside.trim_start_matches("impl ")),
        },
    };
    format!("{owner}::{function}")
}

/// Removes each `<…>` that directly follows a word.
fn without_arguments(path: &str) -> String {
    let (mut out, mut depth) = (String::new(), 0);
    for c in path.replace("->", "").chars() {
        match c {
            '<' if depth > 0 || out.ends_with(|c: char| c.is_alphanumeric() || c == '_') => {
                depth += 1
            }
            '>' if depth > 0 => depth -= 1,
            _ if depth == 0 => out.push(c),
            _ => {}
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_is_named_after_its_type_and_trait() {
        for (inner_path, expected) in [
            ("a::m::f::_::here", "f"),
            ("a::m::f::{{closure}}::_::here", "f"),
            ("a::m::Cart<_, fn() -> u8>::f::_::here", "Cart::f"),
            (
                "<a::m::Cart<T> as core::cmp::PartialOrd<b::X<u8>>>::f::_::here",
                "<Cart as PartialOrd>::f",
            ),
            ("a::m::<impl a::Rule for alloc::vec::Vec<u8>>::f::_::here", "<Vec as Rule>::f"),
            ("a::m::<impl a::Cart>::f::_::here", "Cart::f"),
        ] {
            assert_eq!(function_name(inner_path, "a::m", "f"), expected);
        }
    }
}
