//! A digest of Rust text that layout and plain comments leave alone.

use std::collections::HashMap;

use formt_core::Digest;
use formt_core::site::lexical;

/// Code with one of these may observe where code stands.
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

/// What some code can see of the project's text, beyond what it runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sight {
    #[default]
    Nothing,
    Positions,
    Sources,
}

/// For each name, a digest of the headings of the free functions that have it.
pub(super) type Headings<'a> = HashMap<&'a str, Digest>;

/// What has been read so far.
pub(super) struct Reading<'a> {
    /// A name means something else once its function has another heading, or a namesake.
    headings: &'a Headings<'a>,
    pub digest: Digest,
    pub sight: Sight,
    /// The compiler may have to call a function for it.
    pub has_constant: bool,
}

impl<'a> Reading<'a> {
    pub(super) fn new(headings: &'a Headings<'a>) -> Self {
        Self { headings, digest: Digest::of(""), sight: Sight::default(), has_constant: false }
    }

    /// Adds `text`. Where one text ends and the next begins does not matter, between two items.
    pub(super) fn add(&mut self, text: &str) {
        let mut code = String::new();
        for piece in pieces(text) {
            let is_comment = piece.starts_with("//") || piece.starts_with("/*");
            // Documentation holds doctests, and macros read it.
            let is_doc = ["///", "//!", "/**", "/*!"].iter().any(|start| piece.starts_with(start));
            if is_doc {
                self.add_word(piece.trim_end());
            } else if !is_comment && !piece.trim().is_empty() {
                self.add_word(piece);
                code += piece;
                self.has_constant |= ["const", "static"]
                    .iter()
                    .any(|word| piece.trim_start_matches(['{', '(', '&']).starts_with(word));
                let words = piece.split(|c: char| !c.is_alphanumeric() && c != '_');
                for heading in words.filter_map(|word| self.headings.get(word)) {
                    self.digest = self.digest.and(heading.value().to_le_bytes());
                }
            }
        }
        // So may the length of an array.
        self.has_constant |=
            code.match_indices(")]").any(|(at, _)| code[..at].rfind(';') > code[..at].rfind('['));
        self.sight = self.sight.max(sight_of(&code));
    }

    pub(super) fn add_word(&mut self, word: &str) {
        self.digest = self.digest.and(word);
    }
}

/// `text` in comments, in stretches of white space, and in the stretches between those. A literal is
/// never cut.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let bytes = text.as_bytes();
    let is_comment = move |at: usize| matches!(bytes[at..], [b'/', b'/' | b'*', ..]);
    let mut last = None;
    let starts = lexical::code(text, 0).filter(move |&(at, byte)| {
        let sort = (!is_comment(at)).then_some(byte.is_ascii_whitespace());
        last.replace(sort) != Some(sort) || sort.is_none()
    });
    let mut starts = starts.map(|(at, _)| at).peekable();
    std::iter::from_fn(move || {
        text.get(starts.next()?..starts.peek().copied().unwrap_or(text.len()))
    })
}

/// `code` has no white space and no comment.
fn sight_of(code: &str) -> Sight {
    // These name a file for the compiler, or a web site.
    let mut code = code.replace("docs.rs\"", "");
    for start in ["#[path=", "#[cfg_attr(", "include!"] {
        while let Some(at) = code.find(start) {
            let brackets = lexical::brackets(&code, at).unwrap_or_default();
            let end = code[at..].find(brackets).map_or(0, |open| open + brackets.len());
            code.replace_range(at..at + end.max(start.len()), " ");
        }
    }
    let has = |words: &[&str]| words.iter().any(|word| code.contains(word));
    match () {
        () if has(SOURCE_WORDS) => Sight::Sources,
        () if has(POSITION_WORDS) => Sight::Positions,
        () => Sight::Nothing,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> (Digest, Sight) {
        let headings = Headings::new();
        let mut reading = Reading::new(&headings);
        reading.add(text);
        (reading.digest, reading.sight)
    }

    #[test]
    fn only_layout_and_plain_comments_do_not_count() {
        let digest = |text| read(text).0;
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
                Sight::Nothing,
            ),
            ("// See src/lib.rs: line!()\nlet n = 1;", Sight::Nothing),
            ("assert_eq!(line !(), 3)", Sight::Positions),
            ("let path = \"lib.rs\";", Sight::Sources),
            ("fs::read_dir(root)", Sight::Sources),
        ] {
            assert_eq!(read(text).1, expected, "{text}");
        }
    }
}
