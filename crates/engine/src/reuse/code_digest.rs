//! A digest of Rust text that does not change with its layout or its plain comments.

use std::collections::HashMap;

use formt_core::Digest;
use formt_core::site::lexical;

/// Code with one of these may observe on which line some code is.
const POSITION_WORDS: &[&str] =
    &["column!", "line!", "Location::caller", ".location()", "Backtrace::", ".rs:"];

/// Code with one of these may read the sources as data, or tell what a body does without running it.
const SOURCE_WORDS: &[&str] = &[
    ".rs\"",
    "\"rs\"",
    "\"src\"",
    "\"src/",
    "/src\"",
    "/src/",
    "\"CARGO\"",
    "\"cargo\"",
    "\"git\"",
    "\"rustc\"",
    "\"rustfmt\"",
    "file!",
    "read_dir",
    "WalkDir",
    "glob(",
    "size_of_val",
    "type_name_of_val",
];

/// What some code may see of the project's text, besides running it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Introspection {
    None,
    /// The lines and columns of code.
    Positions,
    /// All of the text.
    Sources,
}

/// For each name, a digest of the signatures of the free functions that have it.
pub(super) type Signatures<'a> = HashMap<&'a str, Digest>;

/// The digest of the code that has been added so far.
pub(super) struct CodeDigest<'a> {
    /// Code that names a function changes its meaning when that function gets another signature, or
    /// when a second function gets that name. So each such name adds the signatures to the digest.
    signatures: &'a Signatures<'a>,
    pub digest: Digest,
    pub introspection: Introspection,
    /// The code may have a constant in it, for which the compiler calls a function.
    pub has_constant: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum PieceKind {
    Comment,
    WhiteSpace,
    Code,
}

impl<'a> CodeDigest<'a> {
    pub(super) fn new(signatures: &'a Signatures<'a>) -> Self {
        let digest = Digest::of("");
        Self { signatures, digest, introspection: Introspection::None, has_constant: false }
    }

    /// Adds `text`. A text that is cut between two items gives the same digest as the whole.
    pub(super) fn add_code(&mut self, text: &str) {
        let mut compact = String::new();
        for piece in pieces(text) {
            let is_comment = piece.starts_with("//") || piece.starts_with("/*");
            let is_doc = ["///", "//!", "/**", "/*!"].iter().any(|start| piece.starts_with(start));
            if is_doc {
                // Documentation counts, since it holds doctests and macros read it.
                self.add_word(piece.trim_end());
            } else if !is_comment && !piece.trim().is_empty() {
                self.add_piece_of_code(piece);
                compact += piece;
            }
        }
        self.has_constant |= has_call_in_array_length(&compact);
        self.introspection = self.introspection.max(introspection_of(&compact));
    }

    /// Adds `word` as it is.
    pub(super) fn add_word(&mut self, word: &str) {
        self.digest = self.digest.and(word);
    }

    fn add_piece_of_code(&mut self, piece: &str) {
        self.add_word(piece);
        let start = piece.trim_start_matches(['{', '(', '&']);
        self.has_constant |= start.starts_with("const") || start.starts_with("static");
        for word in piece.split(|c: char| !c.is_alphanumeric() && c != '_') {
            if let Some(signatures) = self.signatures.get(word) {
                self.digest = self.digest.and_value(signatures);
            }
        }
    }
}

/// Cuts `text` into comments, stretches of white space, and the code between those. A literal is never
/// cut.
fn pieces(text: &str) -> Vec<&str> {
    let mut starts = Vec::new();
    let mut last_kind = None;
    for (offset, byte) in lexical::code_bytes(text, 0) {
        let kind = match text.as_bytes()[offset..] {
            [b'/', b'/' | b'*', ..] => PieceKind::Comment,
            _ if byte.is_ascii_whitespace() => PieceKind::WhiteSpace,
            _ => PieceKind::Code,
        };
        if last_kind != Some(kind) || kind == PieceKind::Comment {
            starts.push(offset);
        }
        last_kind = Some(kind);
    }
    starts.push(text.len());
    starts.windows(2).map_while(|ends| text.get(ends[0]..ends[1])).collect()
}

/// Whether there is something like `[0;f()]` in `compact`, which has no white space and no comment.
fn has_call_in_array_length(compact: &str) -> bool {
    compact
        .match_indices(")]")
        .any(|(end, _)| compact[..end].rfind(';') > compact[..end].rfind('['))
}

/// `compact` is code with no white space and no comment.
fn introspection_of(compact: &str) -> Introspection {
    // The name of a web site and the paths that only the compiler reads are no sign of anything.
    let mut code = compact.replace("docs.rs\"", "");
    for opening in ["#[path=", "#[cfg_attr(", "include!"] {
        while let Some(start) = code.find(opening) {
            let brackets = lexical::first_bracketed(&code, start).unwrap_or_default();
            let length = code[start..].find(brackets).map_or(0, |open| open + brackets.len());
            code.replace_range(start..start + length.max(opening.len()), " ");
        }
    }
    if SOURCE_WORDS.iter().any(|word| code.contains(word)) {
        Introspection::Sources
    } else if POSITION_WORDS.iter().any(|word| code.contains(word)) {
        Introspection::Positions
    } else {
        Introspection::None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> (Digest, Introspection) {
        let signatures = Signatures::new();
        let mut code = CodeDigest::new(&signatures);
        code.add_code(text);
        (code.digest, code.introspection)
    }

    fn digest(text: &str) -> Digest {
        read(text).0
    }

    #[test]
    fn only_layout_and_plain_comments_do_not_count() {
        assert_eq!(digest("let a = \"x y\"; // One.\n"), digest("\n let  a /* b */ =\t\"x y\";"));
        for other in [
            "leta = \"x y\";",
            "let a = \"x  y\";",
            "/// One.\nlet a = \"x y\";",
            "let a = \"x y // z\";",
        ] {
            assert_ne!(digest("let a = \"x y\";"), digest(other), "{other}");
        }
    }

    #[test]
    fn code_that_may_see_the_text_is_told_apart() {
        for (text, expected) in [
            (
                "#[path = \"src/a.rs\"] mod a; include!(concat!(env!(\"OUT_DIR\"), \"/b.rs\"));",
                Introspection::None,
            ),
            ("// See src/lib.rs: line!()\nlet n = 1;", Introspection::None),
            ("assert_eq!(line !(), 3)", Introspection::Positions),
            ("let path = \"lib.rs\";", Introspection::Sources),
            ("fs::read_dir(root)", Introspection::Sources),
        ] {
            assert_eq!(read(text).1, expected, "{text}");
        }
    }
}
