//! Applies edits to the text of a file, for the command.
//!
//! Every token of the user's stays on its line, so that `line!()`, panics and the compiler's
//! messages name the same lines as without probes.

use std::cmp::Reverse;
use std::ops::Range;

use formt_core::site::ProbeKey;
use formt_core::{Lines, Location, Position};
use proc_macro2::Literal;

use super::edit::CodeEdit;
use crate::syntax::tokens::FlatTokens;

/// Returns the edited `source`, and each byte offset in it at which a site's code starts or resumes.
/// Of two `edits` of one node, the later is applied around the earlier.
pub(crate) fn apply_to_text(
    source: &str,
    mut edits: Vec<CodeEdit>,
) -> (String, Vec<(usize, ProbeKey)>) {
    // This puts each edit before those inside it. The sort is stable.
    edits.reverse();
    edits.sort_by_key(|edit| (edit.target.location.start, Reverse(edit.target.location.end)));
    let mut splicer = TextSplicer {
        source,
        lines: Lines::new(source),
        output: String::with_capacity(source.len() + edits.len() * 256),
        line: 1,
        site_offsets: Vec::new(),
    };
    splicer.copy_with_edits(0..source.len(), &edits);
    (splicer.output, splicer.site_offsets)
}

struct TextSplicer<'a> {
    source: &'a str,
    lines: Lines<'a>,
    output: String,
    /// The line that `output` ends on. It is only kept up to date while an edit is written.
    line: usize,
    site_offsets: Vec<(usize, ProbeKey)>,
}

impl TextSplicer<'_> {
    /// Copies `bytes` of the source, and applies `edits`, which all lie in them.
    fn copy_with_edits(&mut self, mut bytes: Range<usize>, mut edits: &[CodeEdit]) {
        while let [edit, others @ ..] = edits {
            let Location { start, end } = edit.target.location;
            let (nested, later) = others.split_at(count_starting_before(others, end));
            let edit_start = self.lines.offset(start).max(bytes.start);
            self.output.push_str(&self.source[bytes.start..edit_start]);
            self.write_edit(edit, nested);
            bytes.start = self.lines.offset(end).min(bytes.end);
            edits = later;
        }
        self.output.push_str(&self.source[bytes]);
    }

    /// Writes the template of `edit`, whose target has the edits `nested` in it. Only what fills a
    /// placeholder starts a new line. Generated tokens, and copies of the user's, go on the current one.
    fn write_edit(&mut self, edit: &CodeEdit, nested: &[CodeEdit]) {
        self.line = edit.target.location.start.line;
        self.note_site_offset(edit);
        self.output.push(' ');
        let tokens = FlatTokens::new(&edit.template).tokens;
        for (index, token) in tokens.iter().enumerate() {
            match edit.user_code.node_for(&token.text) {
                Some(node) => self.fill_hole(edit, node.location, nested),
                None if token.text.contains('\n') => self.output += &escape_newlines(&token.text),
                None => self.output += &token.text,
            }
            if !tokens.get(index + 1).is_some_and(|next| token.touches(next)) {
                self.output.push(' ');
            }
        }
        self.advance_to(edit.target.location.end);
    }

    /// Copies the user's code at `kept` into a placeholder of `edit`.
    fn fill_hole(&mut self, edit: &CodeEdit, kept: Location, nested: &[CodeEdit]) {
        let Location { start, end } = kept;
        let inside = count_starting_before(nested, start)..count_starting_before(nested, end);
        let edits_inside = &nested[inside];
        self.advance_to(start);
        self.copy_with_edits(self.lines.offset(start)..self.lines.offset(end), edits_inside);
        self.line = end.line;
        if !edits_inside.is_empty() {
            self.note_site_offset(edit);
        }
    }

    /// Notes that what is written next belongs to the site of `edit`.
    fn note_site_offset(&mut self, edit: &CodeEdit) {
        if let Some(site) = edit.site {
            self.site_offsets.push((self.output.len(), site));
        }
    }

    /// Writes line breaks and spaces up to `position`, if that is on a later line.
    fn advance_to(&mut self, position: Position) {
        if position.line > self.line {
            self.output.extend(std::iter::repeat_n('\n', position.line - self.line));
            self.output.extend(std::iter::repeat_n(' ', position.column.saturating_sub(1)));
            self.line = position.line;
        }
    }
}

fn count_starting_before(edits: &[CodeEdit], position: Position) -> usize {
    edits.partition_point(|edit| edit.target.location.start < position)
}

/// A string literal with the same value, on one line.
fn escape_newlines(literal: &str) -> String {
    // The compiler reads CRLF as LF, inside literals too.
    match syn::parse_str(&literal.replace("\r\n", "\n")) {
        Ok(syn::Lit::Str(text)) => Literal::string(&text.value()).to_string(),
        Ok(syn::Lit::ByteStr(bytes)) => Literal::byte_string(&bytes.value()).to_string(),
        Ok(syn::Lit::CStr(text)) => Literal::c_string(&text.value()).to_string(),
        _ => literal.to_owned(),
    }
}
