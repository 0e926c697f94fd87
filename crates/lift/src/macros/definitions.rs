//! Collects the text of each `macro_rules!` in a project, without parsing its files.

use std::collections::HashMap;
use std::path::Path;

use formt_core::site::lexical;

const KEYWORD: &str = "macro_rules!";

/// The macros that a project defines itself. Their rules say which arguments are Rust.
#[derive(Clone, Debug, Default)]
pub struct Macros {
    /// The text of each definition, by name. If a name has several, a call may mean any of them.
    definitions: HashMap<String, Vec<String>>,
}

impl Macros {
    /// Adds the macros of the Rust files in and below `folder`, but not in build or hidden folders.
    /// A file that cannot be read is passed over, so the arguments of its macros get no probes.
    pub fn add_folder(&mut self, folder: &Path) {
        let Ok(entries) = std::fs::read_dir(folder) else { return };
        for entry in entries.flatten() {
            let name = entry.file_name();
            if name == "target" || name.as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.add_folder(&path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add(&std::fs::read_to_string(path).unwrap_or_default());
            }
        }
    }

    /// Adds the macros that the file with the text `source` defines.
    pub fn add(&mut self, source: &str) {
        let Some(last_keyword) = source.rfind(KEYWORD) else { return };
        for (offset, _) in lexical::code_bytes(source, 0) {
            if offset > last_keyword {
                break;
            }
            let Some(rest) = source.get(offset..).and_then(|rest| rest.strip_prefix(KEYWORD))
            else {
                continue;
            };
            let name = rest.split(['(', '[', '{']).next().unwrap_or_default().trim();
            let Some(body) = lexical::first_bracketed(source, offset) else { continue };
            let known = self.definitions.entry(name.to_owned()).or_default();
            if !known.iter().any(|other| other == body) {
                known.push(body.to_owned());
            }
        }
    }

    /// Whether the project defines a macro called `name`.
    pub(crate) fn defines(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// The body of each definition of `name`, with its brackets.
    pub(crate) fn bodies(&self, name: &str) -> &[String] {
        self.definitions.get(name).map_or(&[], Vec::as_slice)
    }
}
