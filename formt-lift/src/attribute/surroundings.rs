//! Learns from its source file which items stand around an annotated one.
//!
//! An attribute sees only its own item, and without the `cfg`s on it. Parsing the whole file for
//! each attribute would be slow, and would give no positions. So this only counts brackets, and
//! parses the few words before those that are open.

use formt_core::{Lines, Position};

use crate::scope::Heading;

/// The headings of the items around the keyword at `keyword`, and that of its own item.
pub(super) fn headings(source: &str, keyword: Position) -> Option<(Vec<Heading>, Heading)> {
    let mut headers = open_brackets(source, Lines::new(source).offset(keyword))?;
    // A macro's body is expanded somewhere else.
    if headers
        .iter()
        .any(|header| matches!(parse(header), Some(syn::Item::Macro(item)) if item.ident.is_some()))
    {
        return None;
    }
    let heading = |header: &str| parse(header).as_ref().map(Heading::of_item);
    let own = heading(headers.pop()?)?;
    Some((headers.into_iter().filter_map(heading).collect(), own))
}

/// The item that `header` begins. It ends with an opening bracket.
fn parse(header: &str) -> Option<syn::Item> {
    let close = match header.as_bytes().last()? {
        b'(' => ')',
        b'[' => ']',
        _ => '}',
    };
    let parse = |end| syn::parse_str::<syn::File>(&format!("{header}{close}{end}")).ok();
    parse("").or_else(|| parse(";"))?.items.pop()
}

/// For each bracket that is open at the first `{` of the item at `keyword`: the text from the start
/// of its statement up to and with the bracket.
fn open_brackets(source: &str, keyword: usize) -> Option<Vec<&str>> {
    let mut open = Vec::new();
    let mut statement = preamble(source);
    let (mut at, mut depth) = (statement, None);
    while let Some(&byte) = source.as_bytes().get(at) {
        if at >= keyword {
            depth.get_or_insert(open.len());
        }
        at += opaque(&source.as_bytes()[at..]).unwrap_or(1);
        match byte {
            b'(' | b'[' | b'{' => {
                let is_body = byte == b'{' && depth == Some(open.len());
                open.push(std::mem::replace(&mut statement, at)..at);
                if is_body {
                    return open.into_iter().map(|header| source.get(header)).collect();
                }
            }
            b')' | b']' => statement = open.pop()?.start,
            b'}' => statement = open.pop().and(Some(at))?,
            b';' => statement = at,
            _ => {}
        }
    }
    None
}

/// The length of a byte-order mark and a shebang line.
fn preamble(source: &str) -> usize {
    let code = source.trim_start_matches('\u{feff}');
    let is_shebang =
        code.strip_prefix("#!").is_some_and(|rest| !rest.trim_start().starts_with('['));
    source.len() - code.len() + if is_shebang { code.find('\n').unwrap_or(code.len()) } else { 0 }
}

/// The length of the comment or literal that `code` starts with.
fn opaque(code: &[u8]) -> Option<usize> {
    let until = |from: usize, end: &[u8]| {
        Some(from + code.get(from..)?.windows(end.len()).position(|next| next == end)? + end.len())
    };
    match code {
        [b'/', b'/', ..] => until(2, b"\n"),
        [b'/', b'*', ..] => block_comment(code),
        [b'r', rest @ ..] => {
            let hashes = rest.iter().take_while(|&&byte| byte == b'#').count();
            (rest.get(hashes) == Some(&b'"')).then_some(())?;
            until(hashes + 2, &[b"\"", &rest[..hashes]].concat())
        }
        [b'"', ..] => {
            let mut at = 1;
            while *code.get(at)? != b'"' {
                at += if code[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        [b'\'', b'\\', ..] => until(3, b"'"),
        [b'\'', first, ..] => {
            // Anything else is a lifetime or a label.
            let end = 1 + (first.leading_ones() as usize).max(1);
            (code.get(end) == Some(&b'\'')).then_some(end + 1)
        }
        _ => None,
    }
}

fn block_comment(code: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match code.get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names and qualifiers around `fn here`.
    fn around(source: &str) -> Option<String> {
        let keyword = Lines::new(source).position(source.find("fn here").unwrap());
        let (around, own) = headings(source, keyword)?;
        let show = |heading: Heading| heading.name.unwrap_or_default() + &heading.qualifier;
        Some(Vec::from_iter(around.into_iter().chain([own]).map(show)).join(" "))
    }

    #[test]
    fn only_the_items_that_are_open_count() {
        for (source, expected) in [
            ("#!/bin/x (\n#![no_std] mod a { fn b() {} } fn here() {}", "here"),
            (
                "mod a { use x::{y}; #[cfg(unix)] #[spec] fn here(x: [u8; 2]) {} }",
                "a herecfg(unix)",
            ),
            ("impl From<u8> for A { fn here() {} }", "<A as From>as From<u8> here"),
            ("fn a<'b>(c: &'b u8) { if x { g(|| { fn here() {} }) } }", "a here"),
            ("static A: L = L::new(|| { fn here() {} });", "A here"),
            (
                r##"mod a { const S: T = ("}\"", r#""}"#, '}', '\'', 'é', b'{'); fn here() {} }"##,
                "a here",
            ),
            ("mod a { // }\n /* /* } */ } */ /// }\n fn here() {} }", "a here"),
        ] {
            assert_eq!(around(source).unwrap(), expected, "{source}");
        }
    }

    #[test]
    fn a_macro_body_and_broken_text_have_no_surroundings() {
        assert_eq!(around("mod a { macro_rules! m { () => { fn here() {} } } }"), None);
        assert_eq!(around(") fn here() {}"), None);
        assert_eq!(around("fn here() \"{"), None);
    }
}
