//! A file's text. The readers work on slices of it, and a slice knows its own place.

use std::path::Path;

use formt_core::{Lines, Location, Position};
use formt_files::Error;

/// A file is refused past this many bytes.
const MAX_BYTES: u64 = 64 << 20;

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) struct Source<'a> {
    /// What reports call the file.
    pub name: &'a str,
    pub text: &'a str,
    pub lines: Lines<'a>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, lines: Lines::new(text) }
    }

    /// The byte offset of `part`. Like every `part` here, it is a slice of the text.
    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// The text from the start of `first` to the end of `last`.
    pub(crate) fn span(&self, first: &str, last: &str) -> &'a str {
        &self.text[self.offset(first)..self.offset(last) + last.len()]
    }

    /// The empty slice at the start of the text, for an error about all of it.
    pub(crate) fn start(&self) -> &'a str {
        &self.text[..0]
    }

    pub(crate) fn position(&self, part: &str) -> Position {
        self.lines.position(self.offset(part))
    }

    pub(crate) fn locate(&self, part: &str) -> Location {
        Location { start: self.position(part), end: self.position(&part[part.len()..]) }
    }

    /// `message` has the cause and the remedy.
    pub(crate) fn error(&self, part: &str, message: impl Into<String>) -> Error {
        let (file, position) = (self.name.to_owned(), self.position(part));
        Error::Input { file, position, message: message.into() }
    }
}

/// The text at `path`, which reports call `name`.
pub(crate) fn read(path: &Path, name: &str) -> Result<String> {
    if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
        return Err(Error::Usage(format!(
            "{name} is larger than {} MB; check a part of it at a time",
            MAX_BYTES >> 20
        )));
    }
    formt_files::read_text(path)
}

/// The extension of `path`, in lower case.
pub(crate) fn extension(path: impl AsRef<Path>) -> String {
    path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `line` up to the first `marker`.
pub(crate) fn before<'a>(line: &'a str, marker: &str) -> &'a str {
    line.split_once(marker).map_or(line, |(code, _)| code)
}
