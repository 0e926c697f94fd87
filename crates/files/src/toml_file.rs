//! A TOML file whose errors have a line and a column.

use std::ops::Range;

use formt_core::{Lines, Location};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::Error;

/// A value with its place.
pub type Value<'a> = Spanned<DeValue<'a>>;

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
        DeTable::parse(self.text).map(Spanned::into_inner).map_err(|error| {
            self.error(
                error.span().map_or(0, |span| span.start),
                format!("this is not valid TOML: {}", error.message()),
            )
        })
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
        value: &'v Value<'a>,
        what: &str,
        known: &[&str],
    ) -> Result<&'v DeTable<'a>, Error> {
        let table = self.expect(
            value,
            DeValue::as_table,
            &format!("{what} is a table with {}", known.join(", ")),
        )?;
        self.refuse_unknown(table, "key", known).map(|()| table)
    }

    /// Refuses the first key of `table` that is not `known`.
    pub fn refuse_unknown(
        &self,
        table: &DeTable<'_>,
        noun: &str,
        known: &[impl AsRef<str>],
    ) -> Result<(), Error> {
        let is_known = |key: &str| known.iter().any(|known| known.as_ref() == key);
        match table.keys().filter(|key| !is_known(key.get_ref())).min_by_key(|key| key.span().start)
        {
            Some(key) => Err(self.error(key.span().start, unknown(noun, key.get_ref(), known))),
            None => Ok(()),
        }
    }

    /// `value` as `read` gives it, or an error that states `rule`.
    pub fn expect<'v, T>(
        &self,
        value: &'v Value<'a>,
        read: impl Fn(&'v DeValue<'a>) -> Option<T>,
        rule: &str,
    ) -> Result<T, Error> {
        let found = value.get_ref().type_str();
        read(value.get_ref()).ok_or_else(|| {
            self.error(value.span().start, format!("{rule}, but here it has the type {found}"))
        })
    }

    /// Where in the file the byte at `offset` of the string at `span` is written.
    pub fn offset_in_string(&self, span: Range<usize>, offset: usize) -> usize {
        let written = &self.text[span.clone()];
        let mut rest = match written.strip_prefix("\"\"\"").or_else(|| written.strip_prefix("'''"))
        {
            Some(rest) => rest.strip_prefix('\n').unwrap_or(rest),
            None => &written[1..],
        };
        let mut decoded = 0;
        while let Some(c) = rest.chars().next() {
            let (length, stands_for) = match c {
                '\\' if written.starts_with('"') => escape(rest),
                _ => (c.len_utf8(), c.len_utf8()),
            };
            decoded += stands_for;
            if decoded > offset {
                break;
            }
            rest = &rest[length..];
        }
        span.end - rest.len()
    }
}

/// The length of the escape that `text` starts with, and of what it stands for.
fn escape(text: &str) -> (usize, usize) {
    let digits = match text.as_bytes().get(1) {
        Some(b'x') => 2,
        Some(b'u') => 4,
        Some(b'U') => 8,
        Some(blank) if blank.is_ascii_whitespace() => {
            return (text.len() - text[1..].trim_ascii_start().len(), 0);
        }
        _ => return (2, 1),
    };
    let c =
        text.get(2..2 + digits).and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?));
    (2 + digits, c.map_or(1, char::len_utf8))
}

/// Says that `name` is unknown, and what the user may have meant.
pub fn unknown(noun: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    const MOST: usize = 32;
    let mut known: Vec<_> = known.iter().map(AsRef::as_ref).collect();
    if known.len() > MOST {
        let shared = |other: &str| {
            name.chars().zip(other.chars()).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
        };
        known.sort_by_key(|other| std::cmp::Reverse(shared(other)));
        known.truncate(MOST);
        known.push("…");
    }
    match known[..] {
        [] => format!("unknown {noun} `{name}`; there are none"),
        _ => format!("unknown {noun} `{name}`; use one of: {}", known.join(", ")),
    }
}
