//! The text of a netlist or of a file of vectors.
//!
//! The readers keep no line numbers. They pass slices of the text around, and a slice's address
//! shows where in the file it is. So each `&str` that is called `span` in this crate must be a slice
//! of the text, and never a copy.

use std::path::Path;

use formt_core::{Lines, Location, Position};
use formt_files::Error;

/// A larger file is refused.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// A file's name and text, which turns slices of that text into positions and errors.
pub(crate) struct InputText<'a> {
    /// What reports call the file.
    pub name: &'a str,
    pub text: &'a str,
    pub lines: Lines<'a>,
}

impl<'a> InputText<'a> {
    pub(crate) fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, lines: Lines::new(text) }
    }

    /// The span from the start of the span `first` to the end of the span `last`.
    pub(crate) fn join(&self, first: &str, last: &str) -> &'a str {
        &self.text[self.offset(first)..self.offset(last) + last.len()]
    }

    /// The empty span at the start of the text, for an error about the whole file.
    pub(crate) fn start(&self) -> &'a str {
        &self.text[..0]
    }

    pub(crate) fn position(&self, span: &str) -> Position {
        self.lines.position(self.offset(span))
    }

    pub(crate) fn location(&self, span: &str) -> Location {
        Location { start: self.position(span), end: self.position(&span[span.len()..]) }
    }

    /// An error at `span`. The `message` should give both the cause and the remedy.
    pub(crate) fn error(&self, span: &str, message: impl Into<String>) -> Error {
        Error::Input {
            file: self.name.to_owned(),
            position: self.position(span),
            message: message.into(),
        }
    }

    fn offset(&self, span: &str) -> usize {
        span.as_ptr().addr() - self.text.as_ptr().addr()
    }
}

/// Reads the text at `path`, which reports call `name`.
pub(crate) fn read_file(path: &Path, name: &str) -> Result<String, Error> {
    if path.metadata().is_ok_and(|metadata| metadata.len() > MAX_FILE_BYTES) {
        return Err(Error::Usage(format!(
            "{name} is larger than {} MB; check a part of it at a time",
            MAX_FILE_BYTES >> 20
        )));
    }
    formt_files::read_text(path)
}

pub(crate) fn lowercase_extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `text` up to the first `marker`, or all of it if it has none.
pub(crate) fn text_before<'a>(text: &'a str, marker: &str) -> &'a str {
    match text.split_once(marker) {
        Some((before, _)) => before,
        None => text,
    }
}

/// Whether `word` is in `list`, whose words are separated by single spaces.
pub(crate) fn is_in_word_list(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}
