//! The value of a string, and where each of its characters is written.

use std::ops::Range;

use formt_core::site::{Body, Identity, Lifted, Omission, Rewrite, Site, SiteContext};
use formt_core::{Kind, Lines, Location};
use formt_sql::{Predicate, SqlEdit, SqlMutant};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Lit, LitStr, Token};

use super::Treatment;
use crate::macros;
use crate::text::{Text, locate};

/// A string literal, a `concat!`, a format string, or a whole file.
#[derive(Default)]
pub(super) struct Literal {
    /// Its value, with a stand-in for each hole.
    pub text: String,
    /// For each byte of `text`, the bytes in the source of its character.
    origins: Vec<Range<usize>>,
    /// The bytes of `text` that are not known.
    pub holes: Vec<Range<usize>>,
    /// In a `concat!`, the code of each hole.
    pub fillers: Vec<TokenStream>,
}

impl Literal {
    /// Text that is written as it is.
    pub(super) fn verbatim(source: &str) -> Self {
        let mut literal = Self::default();
        source.char_indices().for_each(|(at, c)| literal.push(c, at..at + c.len_utf8()));
        literal
    }

    /// `None` unless `expr` is a string literal or a `concat!`, written in `source`.
    pub(super) fn of(expr: &Expr, source: &str, lines: &Lines<'_>) -> Option<Self> {
        let mut literal = Self::default();
        literal.add(expr, source, lines)?.then_some(literal)
    }

    /// Adds the value of `expr`, and returns whether that is known.
    fn add(&mut self, expr: &Expr, source: &str, lines: &Lines<'_>) -> Option<bool> {
        match expr {
            Expr::Lit(ExprLit { lit: Lit::Str(string), .. }) => {
                self.decode(string, source, lines)?
            }
            Expr::Macro(call) if macros::name(&call.mac) == "concat" => {
                for part in call
                    .mac
                    .parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
                    .ok()?
                {
                    if !self.add(&part, source, lines)? {
                        self.add_filler(&part, lines);
                    }
                }
            }
            _ => return Some(false),
        }
        Some(true)
    }

    fn add_filler(&mut self, code: &Expr, lines: &Lines<'_>) {
        let (text, first) = (Text::of(code), self.text.len());
        let Location { start, end } = text.location();
        let origin = lines.offset(start)..lines.offset(end);
        format!("{{{}}}", text.line()).chars().for_each(|c| self.push(c, origin.clone()));
        self.holes.push(first..self.text.len());
        self.fillers.push(code.to_token_stream());
    }

    fn decode(&mut self, string: &LitStr, source: &str, lines: &Lines<'_>) -> Option<()> {
        let (token, start) =
            (string.token().to_string(), lines.offset(locate(string.span()).start));
        source.get(start..).filter(|rest| rest.starts_with(&token))?;
        let (mut at, end) = (start + token.find('"')? + 1, start + token.rfind('"')?);
        while at < end {
            let rest = &source[at..end];
            let (value, length) = match rest.chars().next()? {
                // The compiler reads CRLF as LF.
                '\r' => ('\n'.into(), "\r\n".len()),
                '\\' if !token.starts_with('r') => escape(rest)?,
                plain => (plain.into(), plain.len_utf8()),
            };
            value.into_iter().for_each(|c| self.push(c, at..at + length));
            at += length;
        }
        Some(())
    }

    fn push(&mut self, c: char, origin: Range<usize>) {
        self.text.push(c);
        self.origins.resize(self.text.len(), origin);
    }

    /// The same string, read as a format string. Each placeholder stands for itself, as a hole.
    pub(super) fn formatted(&self) -> Option<Self> {
        let (mut format, mut chars) = (Self::default(), self.text.char_indices().peekable());
        let mut open = None;
        while let Some((at, c)) = chars.next() {
            let mut origin = self.origins[at].clone();
            match (c, open) {
                ('{' | '}', None) if chars.next_if(|&(_, next)| next == c).is_some() => {
                    origin.end = self.origins[at + 1].end;
                }
                ('{', None) => open = Some(format.text.len()),
                ('}', _) => format.holes.push(open.take()?..format.text.len() + 1),
                _ => {}
            }
            format.push(c, origin);
        }
        (open.is_none() && self.holes.is_empty()).then_some(format)
    }

    /// The stretches of `text` between the holes. There is one more than there are holes.
    pub(super) fn fixed_parts(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [0].into_iter().chain(self.holes.iter().map(|hole| hole.end));
        let ends = self.holes.iter().map(|hole| hole.start).chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    /// The site of `predicate`, which was found in `text`. It lacks its function and its key.
    pub(super) fn site(
        &self,
        predicate: &Predicate,
        source: &str,
        lines: &Lines<'_>,
        Treatment { is_on, omission }: Treatment,
    ) -> Site {
        let locate = |range: &Range<usize>| {
            let Range { start, end } = self.origin(range);
            Location { start: lines.position(start), end: lines.position(end) }
        };
        let variant = |mutant: &SqlMutant| {
            let rewrite = Rewrite {
                location: Some(locate(&mutant.range)),
                original: mutant.original.clone(),
                changed: mutant.changed.clone(),
                replacement: self.replacement(mutant, &predicate.range, source),
            };
            (mutant.change, rewrite)
        };
        let body = match (&predicate.body, omission) {
            (_, Some(omission)) | (&Err(omission), None) => Body::Unexamined(omission),
            (Ok(_), None) if !is_on => Body::Unexamined(Omission::Sql),
            (Ok(lifted), None) => {
                let mut query = lifted.query.clone();
                query.variants = lifted.mutants.iter().map(variant).collect();
                Body::Lifted(Lifted::Query(query))
            }
        };
        Site {
            key: 0,
            // A run that leaves the kind out still has to say that there is SQL.
            kind: if is_on { Kind::Sql } else { Kind::default() },
            function: String::new(),
            location: locate(&predicate.range),
            text: predicate.text.clone(),
            identity: Identity { spelling: predicate.spelling.clone(), ..Identity::default() },
            body,
            context: SiteContext::default(),
        }
    }

    /// The source of the bytes `whole`, with the edits of `mutant`. The user's escapes stay.
    fn replacement(&self, mutant: &SqlMutant, whole: &Range<usize>, source: &str) -> String {
        let Range { start: mut from, end } = self.origin(whole);
        let mut out = String::new();
        for SqlEdit { range, text, is_closing } in &mutant.edits {
            let byte = range.start - usize::from(*is_closing);
            let origin = self.origins[byte].clone();
            let at = if *is_closing { origin.end } else { origin.start };
            // Beside a part of a `concat!` that is code, the text needs a literal of its own.
            let is_code =
                !self.fillers.is_empty() && self.holes.iter().any(|hole| hole.contains(&byte));
            out += &source[from..at];
            match (is_code, is_closing) {
                (false, _) => out += text,
                (true, false) => out += &format!("{text:?}, "),
                (true, true) => out += &format!(", {text:?}"),
            }
            from = if range.is_empty() { at } else { self.origin(range).end };
        }
        out + &source[from..end]
    }

    fn origin(&self, range: &Range<usize>) -> Range<usize> {
        self.origins[range.start].start..self.origins[range.end - 1].end
    }
}

/// Which argument is the format string, if the macro `name` makes a value of one.
pub(crate) fn format_place(name: &str) -> Option<usize> {
    match name {
        "format" | "format_args" => Some(0),
        "write" | "writeln" => Some(1),
        _ => None,
    }
}

/// The value and the length of the escape that `rest` starts with. A line's continuation has no value.
fn escape(rest: &str) -> Option<(Option<char>, usize)> {
    let length = match rest[1..].chars().next()? {
        '\n' | '\r' => {
            return Some((
                None,
                rest.len() - rest[1..].trim_start_matches([' ', '\t', '\n', '\r']).len(),
            ));
        }
        'x' => r"\x00".len(),
        'u' => rest.find('}')? + 1,
        _ => r"\n".len(),
    };
    let character: syn::LitChar = syn::parse_str(&format!("'{}'", rest.get(..length)?)).ok()?;
    Some((Some(character.value()), length))
}
