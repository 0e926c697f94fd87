//! A TOML file whose errors have a line and a column.

use std::ops::Range;

use formt_core::{Lines, Location};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::Error;

/// A TOML value with its bytes in the file.
pub type SpannedValue<'a> = Spanned<DeValue<'a>>;

/// A file's name and text.
#[derive(Debug)]
pub struct TomlFile<'a> {
    /// What errors call it.
    pub name: &'a str,
    /// Its text.
    pub text: &'a str,
    /// The lines of that text.
    pub lines: Lines<'a>,
}

impl<'a> TomlFile<'a> {
    /// The file `name` with this `text`.
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, lines: Lines::new(text) }
    }

    /// Its outermost table.
    pub fn parse(&self) -> Result<DeTable<'a>, Error> {
        match DeTable::parse(self.text) {
            Ok(table) => Ok(table.into_inner()),
            Err(error) => {
                let offset = error.span().map_or(0, |span| span.start);
                Err(self.error(offset, format!("this is not valid TOML: {}", error.message())))
            }
        }
    }

    /// An error at the byte `offset`.
    pub fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::Input {
            file: self.name.to_owned(),
            position: self.lines.position(offset),
            message: message.into(),
        }
    }

    /// The lines and columns of some bytes.
    pub fn locate(&self, span: Range<usize>) -> Location {
        Location { start: self.lines.position(span.start), end: self.lines.position(span.end) }
    }

    /// `value` as a table whose keys are all `known`. `what` names it in errors.
    pub fn table<'v>(
        &self,
        value: &'v SpannedValue<'a>,
        what: &str,
        known: &[&str],
    ) -> Result<&'v DeTable<'a>, Error> {
        let rule = format!("{what} is a table with {}", known.join(", "));
        let table = self.read_as(value, DeValue::as_table, &rule)?;
        self.refuse_unknown(table, "key", known)?;
        Ok(table)
    }

    /// Refuses the first key of `table` that is not `known`. `noun` is what the error calls a key.
    pub fn refuse_unknown(
        &self,
        table: &DeTable<'_>,
        noun: &str,
        known: &[impl AsRef<str>],
    ) -> Result<(), Error> {
        let unknown_keys =
            table.keys().filter(|key| known.iter().all(|name| name.as_ref() != key.get_ref()));
        let Some(key) = unknown_keys.min_by_key(|key| key.span().start) else { return Ok(()) };
        Err(self.error(key.span().start, unknown_name_message(noun, key.get_ref(), known)))
    }

    /// Converts `value` with `read`. If it has another type, the error states `rule`.
    pub fn read_as<'v, T>(
        &self,
        value: &'v SpannedValue<'a>,
        read: impl Fn(&'v DeValue<'a>) -> Option<T>,
        rule: &str,
    ) -> Result<T, Error> {
        let found = value.get_ref().type_str();
        read(value.get_ref()).ok_or_else(|| {
            self.error(value.span().start, format!("{rule}, but here it has the type {found}"))
        })
    }

    /// Maps an `offset` in the value of the string at `span` to an offset in the file. The two differ
    /// by the quotes and the escapes.
    pub fn offset_in_string(&self, span: Range<usize>, offset: usize) -> usize {
        let written = &self.text[span.clone()];
        let has_escapes = written.starts_with('"');
        let mut rest = after_opening_quotes(written);
        let mut decoded_length = 0;
        while let Some(character) = rest.chars().next() {
            let lengths = if has_escapes && character == '\\' {
                escape_lengths(rest)
            } else {
                CharacterLengths { written: character.len_utf8(), decoded: character.len_utf8() }
            };
            decoded_length += lengths.decoded;
            if decoded_length > offset {
                break;
            }
            rest = &rest[lengths.written..];
        }
        span.end - rest.len()
    }
}

/// Says that `name` is an unknown `noun`, and lists the `known` ones. Of a long list, it keeps those
/// that start most like `name`.
pub fn unknown_name_message(noun: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    const MAX_LISTED: usize = 32;
    if known.is_empty() {
        return format!("unknown {noun} `{name}`; there are none");
    }
    let mut listed: Vec<_> = known.iter().map(AsRef::as_ref).collect();
    if listed.len() > MAX_LISTED {
        listed.sort_by_key(|other| std::cmp::Reverse(common_prefix_length(name, other)));
        listed.truncate(MAX_LISTED);
        listed.push("…");
    }
    format!("unknown {noun} `{name}`; use one of: {}", listed.join(", "))
}

fn common_prefix_length(first: &str, second: &str) -> usize {
    first.chars().zip(second.chars()).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
}

/// The string `written` from its first character on.
fn after_opening_quotes(written: &str) -> &str {
    match written.strip_prefix("\"\"\"").or_else(|| written.strip_prefix("'''")) {
        // A line break directly after triple quotes is not part of the string.
        Some(rest) => rest.strip_prefix('\n').unwrap_or(rest),
        None => &written[1..],
    }
}

/// How many bytes a character of a string takes in the file, and in the string's value.
struct CharacterLengths {
    written: usize,
    decoded: usize,
}

/// The lengths of the escape that `text` starts with.
fn escape_lengths(text: &str) -> CharacterLengths {
    let hex_digits = match text.as_bytes().get(1) {
        Some(b'x') => 2,
        Some(b'u') => 4,
        Some(b'U') => 8,
        // A backslash at the end of a line removes all the whitespace after it.
        Some(next) if next.is_ascii_whitespace() => {
            let written = text.len() - text[1..].trim_ascii_start().len();
            return CharacterLengths { written, decoded: 0 };
        }
        _ => return CharacterLengths { written: 2, decoded: 1 },
    };
    let written = 2 + hex_digits;
    let code_point = text.get(2..written).and_then(|hex| u32::from_str_radix(hex, 16).ok());
    let decoded = code_point.and_then(char::from_u32).map_or(1, char::len_utf8);
    CharacterLengths { written, decoded }
}
