//! The compiler's command line.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use formt_files::Error;

/// Windows allows 32,767 characters, and the wrapper's own flags need room too.
const LONGEST_LINE: usize = 24_000;

/// The compiler's arguments, with each `@file` read.
pub(super) struct RustcLine {
    pub words: Vec<String>,
}

impl RustcLine {
    /// `None` for what the compiler would refuse.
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
    pub(super) fn codegen(&self, name: &str) -> Option<&str> {
        self.values("-C").filter_map(|option| option.strip_prefix(name)?.strip_prefix('=')).last()
    }

    /// The flags that decide how a crate is linked, or with which other crates.
    pub(super) fn shared_flags(&self) -> Vec<String> {
        let shared = [("--sysroot", ""), ("-C", "target-feature="), ("-Z", "sanitizer")];
        let of = |(flag, start): (&str, &str)| {
            let values = self.values(flag).filter(|value| value.starts_with(start));
            Vec::from_iter(values.flat_map(|value| [flag, value]).map(str::to_owned))
        };
        shared.into_iter().flat_map(of).collect()
    }

    /// Gives `command` these `words`, through `file` if they are too many for a command line.
    pub(super) fn pass(words: &[String], command: &mut Command, file: &Path) -> Result<(), Error> {
        if words.iter().map(|word| word.len() + 3).sum::<usize>() <= LONGEST_LINE {
            command.args(words);
            return Ok(());
        }
        command.arg(format!("@{}", file.display()));
        formt_files::write(file, words.join("\n"))
    }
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
        let arguments = RustcLine::read(&given).unwrap();
        assert_eq!(Vec::from_iter(arguments.values("--cfg")), ["test", "a b"]);
        assert_eq!(arguments.codegen("opt-level"), Some("2"));
    }
}
