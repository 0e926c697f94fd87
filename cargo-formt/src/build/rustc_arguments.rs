//! The compiler's command line.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use formt_files::Error;

/// Windows allows 32,767 characters, and the wrapper's own flags need room too.
const LONGEST_LINE: usize = 24_000;

/// The compiler's arguments, with each `@file` read.
pub(super) struct RustcArguments {
    pub words: Vec<String>,
}

impl RustcArguments {
    /// `None` if the compiler would refuse them: one is not UTF-8, or a file cannot be read.
    pub(super) fn read(given: &[OsString]) -> Option<Self> {
        let mut words = Vec::new();
        for word in given {
            match word.to_str()?.strip_prefix('@') {
                Some(file) => {
                    words.extend(std::fs::read_to_string(file).ok()?.lines().map(str::to_owned))
                }
                None => words.push(word.to_str()?.to_owned()),
            }
        }
        Some(Self { words })
    }

    pub(super) fn has(&self, flag: &str) -> bool {
        self.words.iter().any(|word| word == flag)
    }

    /// Each value of `flag`, in any of its spellings.
    pub(super) fn values<'a>(&'a self, flag: &str) -> impl Iterator<Item = &'a str> {
        let is_short = !flag.starts_with("--");
        self.words.iter().enumerate().filter_map(move |(index, word)| {
            match word.strip_prefix(flag)? {
                "" => self.words.get(index + 1).map(String::as_str),
                rest if is_short => Some(rest),
                rest => rest.strip_prefix('='),
            }
        })
    }

    pub(super) fn value(&self, flag: &str) -> Option<&str> {
        self.values(flag).next()
    }

    /// The value of `-C name=…`.
    pub(super) fn codegen_option(&self, name: &str) -> Option<&str> {
        self.values("-C").filter_map(|option| option.strip_prefix(name)?.strip_prefix('=')).last()
    }

    /// The flags that decide how a crate is linked, or with which other crates.
    pub(super) fn flags_shared_by_all_crates(&self) -> Vec<String> {
        let mut flags = Vec::new();
        for (flag, prefix) in [("--sysroot", ""), ("-C", "target-feature="), ("-Z", "sanitizer")] {
            for value in self.values(flag).filter(|value| value.starts_with(prefix)) {
                flags.extend([flag.to_owned(), value.to_owned()]);
            }
        }
        flags
    }
}

/// Gives `command` these `words`, through `file` if they are too long for a command line.
pub(super) fn add_to_command(
    command: &mut Command,
    words: &[String],
    file: &Path,
) -> Result<(), Error> {
    // Each word may need two quotes and a space.
    let length: usize = words.iter().map(|word| word.len() + 3).sum();
    if length <= LONGEST_LINE {
        command.args(words);
        return Ok(());
    }
    command.arg(format!("@{}", file.display()));
    formt_files::write(file, words.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_found_in_each_spelling_and_in_a_file() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "--cfg\na b\r\n-Copt-level=2\n").unwrap();
        let at = format!("@{}", file.path().display());
        let given = ["--cfg=test", "--cfgs", "-C", "opt-level=1", &at].map(OsString::from);
        let arguments = RustcArguments::read(&given).unwrap();
        assert_eq!(arguments.values("--cfg").collect::<Vec<_>>(), ["test", "a b"]);
        assert_eq!(arguments.codegen_option("opt-level"), Some("2"));
    }
}
