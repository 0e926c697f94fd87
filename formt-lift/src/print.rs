//! Writes probed code back into a file, so that every token stays on its line.

use formt_core::Lines;
use formt_core::site::Key;
use proc_macro2::Literal;

use crate::lifter::Edit;
use crate::text::Text;

/// `source` with the edits made, and the byte offset at which each site's new code starts.
pub(crate) fn splice(source: &str, mut edits: Vec<Edit>) -> (String, Vec<(usize, Key)>) {
    edits.sort_by_key(|edit| edit.location);
    let lines = Lines::new(source);
    let mut out = String::with_capacity(source.len() + edits.len() * 256);
    let (mut copied, mut starts) = (0, Vec::new());
    for edit in edits {
        out.push_str(&source[copied..lines.offset(edit.location.start)]);
        starts.push((out.len(), edit.site));
        print(&edit, &mut out);
        copied = lines.offset(edit.location.end);
    }
    (out + &source[copied..], starts)
}

/// Generated tokens and second copies have no later line to go to, so they stay on the current one.
fn print(edit: &Edit, out: &mut String) {
    let mut line = edit.location.start.line;
    let mut advance = |to: usize, out: &mut String| {
        out.extend(std::iter::repeat_n('\n', to.saturating_sub(line)));
        line = line.max(to);
    };
    out.push(' ');
    for piece in Text::of(&edit.tokens).0 {
        advance(piece.location.start.line.min(edit.location.end.line), out);
        if piece.text.contains('\n') {
            out.push_str(&on_one_line(&piece.text))
        } else {
            out.push_str(&piece.text)
        }
        if !piece.is_joint {
            out.push(' ');
        }
    }
    advance(edit.location.end.line, out);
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
