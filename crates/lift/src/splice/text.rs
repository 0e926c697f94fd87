//! Makes edits in the text of a file, so that every token stays on its line.

use std::cmp::Reverse;

use formt_core::site::ProbeKey;
use formt_core::{Lines, Location, Position};
use proc_macro2::Literal;

use super::Edit;
use crate::text::Text;

/// `source` with the edits made, and the byte offsets at which a site's code starts or goes on.
pub(crate) fn splice(source: &str, mut edits: Vec<Edit>) -> (String, Vec<(usize, ProbeKey)>) {
    // Each edit comes before those inside it.
    edits.reverse();
    edits.sort_by_key(|edit| (edit.target.location.start, Reverse(edit.target.location.end)));
    let mut printer = Printer {
        source,
        lines: Lines::new(source),
        out: String::with_capacity(source.len() + edits.len() * 256),
        line: 1,
        starts: Vec::new(),
    };
    printer.copy(0..source.len(), &edits);
    (printer.out, printer.starts)
}

struct Printer<'a> {
    source: &'a str,
    lines: Lines<'a>,
    out: String,
    /// The line that `out` ends on, while an edit is printed.
    line: usize,
    starts: Vec<(usize, ProbeKey)>,
}

impl Printer<'_> {
    /// Copies a stretch of the source, and makes `edits`, which all lie in it.
    fn copy(&mut self, mut stretch: std::ops::Range<usize>, mut edits: &[Edit]) {
        while let [edit, later @ ..] = edits {
            let Location { start, end } = edit.target.location;
            let inner;
            (inner, edits) = later.split_at(starting_before(later, end));
            self.out
                .push_str(&self.source[stretch.start..self.lines.offset(start).max(stretch.start)]);
            self.print(edit, inner);
            stretch.start = self.lines.offset(end).min(stretch.end);
        }
        self.out.push_str(&self.source[stretch]);
    }

    /// Generated tokens and second copies have no later line to go to, so they stay on the current
    /// one.
    fn print(&mut self, edit: &Edit, inner: &[Edit]) {
        self.line = edit.target.location.start.line;
        self.starts.extend(edit.site.map(|site| (self.out.len(), site)));
        self.out.push(' ');
        let Text(pieces) = Text::of(&edit.template);
        for (index, piece) in pieces.iter().enumerate() {
            match edit.kept.behind(&piece.text) {
                Some(node) => self.keep(node.location, inner, edit.site),
                None if piece.text.contains('\n') => self.out.push_str(&on_one_line(&piece.text)),
                None => self.out.push_str(&piece.text),
            }
            if !pieces.get(index + 1).is_some_and(|next| piece.touches(next)) {
                self.out.push(' ');
            }
        }
        self.advance(edit.target.location.end);
    }

    /// Copies the user's code into a hole of an edit for `site`, which has `inner` in its target.
    fn keep(&mut self, Location { start, end }: Location, inner: &[Edit], site: Option<ProbeKey>) {
        let inner = &inner[starting_before(inner, start)..starting_before(inner, end)];
        self.advance(start);
        self.copy(self.lines.offset(start)..self.lines.offset(end), inner);
        self.line = end.line;
        self.starts.extend(site.filter(|_| !inner.is_empty()).map(|site| (self.out.len(), site)));
    }

    /// Goes to `position`, if that is on a later line.
    fn advance(&mut self, position: Position) {
        if position.line > self.line {
            self.out.extend(std::iter::repeat_n('\n', position.line - self.line));
            self.out.extend(std::iter::repeat_n(' ', position.column.saturating_sub(1)));
            self.line = position.line;
        }
    }
}

fn starting_before(edits: &[Edit], position: Position) -> usize {
    edits.partition_point(|edit| edit.target.location.start < position)
}

/// A string literal with its line breaks escaped.
fn on_one_line(literal: &str) -> String {
    // The compiler reads CRLF as LF, inside literals too.
    match syn::parse_str(&literal.replace("\r\n", "\n")) {
        Ok(syn::Lit::Str(text)) => Literal::string(&text.value()).to_string(),
        Ok(syn::Lit::ByteStr(bytes)) => Literal::byte_string(&bytes.value()).to_string(),
        Ok(syn::Lit::CStr(text)) => Literal::c_string(&text.value()).to_string(),
        _ => literal.to_owned(),
    }
}
