//! The value of a string, and where in the source each of its characters is written.

use std::ops::Range;

use formt_core::site::{Identity, Lifted, Omission, Rewrite, Site, SiteContext, SiteStatus};
use formt_core::{Kind, Lines, Location};
use formt_sql::{Predicate, SqlMutant};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Lit, LitStr, Token};

use crate::syntax::names::macro_name;
use crate::syntax::tokens::{FlatTokens, span_location};

/// What is to become of the predicates of one text.
#[derive(Clone, Copy, Debug)]
pub struct SqlTreatment {
    /// Whether the run mutates SQL. If not, they are only counted.
    pub is_mutated: bool,
    /// Set if they would only be counted in any run.
    pub omission: Option<Omission>,
}

/// A string literal, a `concat!`, a format string, or a whole file.
///
/// A *hole* is a part whose value is not known: a placeholder of a format string, or an argument of
/// a `concat!` that is no string.
#[derive(Default)]
pub(crate) struct DecodedString {
    /// Its value, with a stand-in such as `{name}` for each hole.
    pub(super) text: String,
    /// For each byte of `text`, the bytes of the source that its character is written in.
    origins: Vec<Range<usize>>,
    /// The bytes of `text` that are stand-ins.
    pub(super) holes: Vec<Range<usize>>,
    /// In a `concat!`, the code of each hole.
    pub(super) hole_code: Vec<TokenStream>,
}

impl DecodedString {
    /// The text of a file, which has no quotes and no escapes.
    pub(crate) fn verbatim(source: &str) -> Self {
        let mut string = Self::default();
        for (offset, character) in source.char_indices() {
            string.push(character, offset..offset + character.len_utf8());
        }
        string
    }

    /// The site of `predicate`, which was found in this string. The caller sets its function and
    /// its key.
    pub(crate) fn site(
        &self,
        predicate: &Predicate,
        source: &str,
        lines: &Lines<'_>,
        treatment: SqlTreatment,
    ) -> Site {
        let status = match (&predicate.body, treatment.omission) {
            (_, Some(omission)) | (&Err(omission), None) => SiteStatus::Unexamined(omission),
            (Ok(_), None) if !treatment.is_mutated => SiteStatus::Unexamined(Omission::Sql),
            (Ok(lifted), None) => {
                let variants = lifted.mutants.iter().map(|mutant| {
                    let rewrite = Rewrite {
                        location: Some(self.source_location(&mutant.range, lines)),
                        original: mutant.original.clone(),
                        changed: mutant.changed.clone(),
                        replacement: self.mutated_source(mutant, &predicate.range, source),
                    };
                    (mutant.change, rewrite)
                });
                let mut query = lifted.query.clone();
                query.variants = variants.collect();
                SiteStatus::Lifted(Lifted::Query(query))
            }
        };
        Site {
            key: 0,
            // A run drops the sites of kinds that it leaves out, yet it has to say that there is SQL.
            kind: if treatment.is_mutated { Kind::Sql } else { Kind::default() },
            function: String::new(),
            location: self.source_location(&predicate.range, lines),
            text: predicate.text.clone(),
            identity: Identity { spelling: predicate.spelling.clone(), ..Identity::default() },
            status,
            context: SiteContext::default(),
        }
    }

    /// The value of `expr`, if that is a string literal or a `concat!` that is written in `source`.
    pub(super) fn from_expr(expr: &Expr, source: &str, lines: &Lines<'_>) -> Option<Self> {
        if !is_string(expr) {
            return None;
        }
        let mut string = Self::default();
        string.push_expr(expr, source, lines)?;
        Some(string)
    }

    /// The same string, read as a format string. Each placeholder is a hole, and its own stand-in.
    pub(super) fn as_format_string(&self) -> Option<Self> {
        if !self.holes.is_empty() {
            return None;
        }
        let mut format = Self::default();
        let mut characters = self.text.char_indices().peekable();
        let mut placeholder_start = None;
        while let Some((offset, character)) = characters.next() {
            let mut origin = self.origins[offset].clone();
            let is_doubled = characters.peek().is_some_and(|&(_, next)| next == character);
            match (character, placeholder_start) {
                // `{{` and `}}` are one brace each.
                ('{' | '}', None) if is_doubled => {
                    characters.next();
                    origin.end = self.origins[offset + 1].end;
                }
                ('{', None) => placeholder_start = Some(format.text.len()),
                ('}', _) => format.holes.push(placeholder_start.take()?..format.text.len() + 1),
                _ => {}
            }
            format.push(character, origin);
        }
        if placeholder_start.is_some() { None } else { Some(format) }
    }

    /// The ranges of `text` around the holes. There is one more than there are holes.
    pub(super) fn fixed_parts(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [0].into_iter().chain(self.holes.iter().map(|hole| hole.end));
        let ends = self.holes.iter().map(|hole| hole.start).chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    /// Appends the value of `expr`, or a hole for it. The result is `None` if it cannot be read.
    fn push_expr(&mut self, expr: &Expr, source: &str, lines: &Lines<'_>) -> Option<()> {
        match expr {
            Expr::Lit(ExprLit { lit: Lit::Str(literal), .. }) => {
                self.push_literal(literal, source, lines)?
            }
            Expr::Macro(call) if macro_name(&call.mac) == "concat" => {
                let parts =
                    call.mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
                for part in parts.ok()? {
                    self.push_expr(&part, source, lines)?;
                }
            }
            _ => self.push_hole(expr, lines),
        }
        Some(())
    }

    fn push_hole(&mut self, expr: &Expr, lines: &Lines<'_>) {
        let code = FlatTokens::new(expr);
        let Location { start, end } = code.location();
        let origin = lines.offset(start)..lines.offset(end);
        let hole_start = self.text.len();
        for character in format!("{{{}}}", code.one_line()).chars() {
            self.push(character, origin.clone());
        }
        self.holes.push(hole_start..self.text.len());
        self.hole_code.push(expr.to_token_stream());
    }

    /// The result is `None` if `literal` is not written where its span says.
    fn push_literal(&mut self, literal: &LitStr, source: &str, lines: &Lines<'_>) -> Option<()> {
        let token = literal.token().to_string();
        let start = lines.offset(span_location(literal.span()).start);
        if !source.get(start..)?.starts_with(&token) {
            return None;
        }
        let is_raw = token.starts_with('r');
        let mut offset = start + token.find('"')? + 1;
        let end = start + token.rfind('"')?;
        while offset < end {
            let rest = &source[offset..end];
            let (value, length) = match rest.chars().next()? {
                // The compiler reads CRLF as LF.
                '\r' => (Some('\n'), "\r\n".len()),
                '\\' if !is_raw => decode_escape(rest)?,
                plain => (Some(plain), plain.len_utf8()),
            };
            if let Some(character) = value {
                self.push(character, offset..offset + length);
            }
            offset += length;
        }
        Some(())
    }

    fn push(&mut self, character: char, origin: Range<usize>) {
        self.text.push(character);
        self.origins.resize(self.text.len(), origin);
    }

    /// The source of the bytes `predicate` of the text, with the edits of `mutant`. The user's
    /// escapes stay as they are.
    fn mutated_source(&self, mutant: &SqlMutant, predicate: &Range<usize>, source: &str) -> String {
        let Range { start: mut copied_up_to, end } = self.source_range(predicate);
        let mut mutated = String::new();
        for formt_sql::SqlEdit { range, text, is_closing } in &mutant.edits {
            // A closing edit goes after the character before it, and any other before the next.
            let neighbour = if *is_closing { range.start - 1 } else { range.start };
            let origin = &self.origins[neighbour];
            let edit_start = if *is_closing { origin.end } else { origin.start };
            mutated += &source[copied_up_to..edit_start];
            // Beside a hole of a `concat!`, there is no literal to put the text in, so it gets one.
            let is_beside_code = !self.hole_code.is_empty()
                && self.holes.iter().any(|hole| hole.contains(&neighbour));
            if !is_beside_code {
                mutated += text;
            } else if *is_closing {
                mutated += &format!(", {text:?}");
            } else {
                mutated += &format!("{text:?}, ");
            }
            copied_up_to = if range.is_empty() { edit_start } else { self.source_range(range).end };
        }
        mutated + &source[copied_up_to..end]
    }

    /// The bytes of the source in which these `bytes` of the text are written.
    fn source_range(&self, bytes: &Range<usize>) -> Range<usize> {
        self.origins[bytes.start].start..self.origins[bytes.end - 1].end
    }

    fn source_location(&self, bytes: &Range<usize>, lines: &Lines<'_>) -> Location {
        let Range { start, end } = self.source_range(bytes);
        Location { start: lines.position(start), end: lines.position(end) }
    }
}

/// Whether `expr` is a string literal or a `concat!`.
pub(crate) fn is_string(expr: &Expr) -> bool {
    matches!(expr, Expr::Lit(ExprLit { lit: Lit::Str(_), .. }))
        || matches!(expr, Expr::Macro(call) if macro_name(&call.mac) == "concat")
}

/// The value and the length of the escape that `rest` starts with. A `\` at the end of a line has
/// no value, and takes in the white space after it.
fn decode_escape(rest: &str) -> Option<(Option<char>, usize)> {
    let length = match rest[1..].chars().next()? {
        '\n' | '\r' => {
            let after_space = rest[1..].trim_start_matches([' ', '\t', '\n', '\r']);
            return Some((None, rest.len() - after_space.len()));
        }
        'x' => r"\x00".len(),
        'u' => rest.find('}')? + 1,
        _ => r"\n".len(),
    };
    let character: syn::LitChar = syn::parse_str(&format!("'{}'", rest.get(..length)?)).ok()?;
    Some((Some(character.value()), length))
}
