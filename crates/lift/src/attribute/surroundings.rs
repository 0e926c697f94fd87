//! Learns from its source file which items stand around an annotated one.
//!
//! An attribute sees only its own item, and without the `cfg`s on it. Parsing the whole file for
//! each attribute would be slow, and would give no positions. So this only counts brackets, and
//! parses the few words before those that are open.

use formt_core::site::lexical;
use formt_core::{Lines, Position};
use proc_macro2::TokenStream;
use syn::Item;

use crate::macros;
use crate::scope::Heading;

/// The headings of the items around the keyword at `keyword`, and that of its own item.
pub(super) fn headings(source: &str, keyword: Position) -> Option<(Vec<Heading>, Heading)> {
    let mut headers = open_brackets(source, Lines::new(source).offset(keyword))?;
    // A macro's body is expanded somewhere else.
    if headers
        .iter()
        .any(|header| matches!(parse(header), Some(Item::Macro(item)) if item.ident.is_some()))
    {
        return None;
    }
    let own = Heading::of_item(&parse(headers.pop()?)?);
    let (mut around, mut has_branches) = (Vec::new(), false);
    for header in headers {
        let item = parse(header);
        if has_branches {
            let condition: TokenStream = header.strip_suffix('{')?.parse().ok()?;
            around.push(Heading::of_branch(&condition));
        }
        has_branches =
            matches!(&item, Some(Item::Macro(call)) if macros::name(&call.mac) == "cfg_if");
        around.extend(item.as_ref().map(Heading::of_item));
    }
    Some((around, own))
}

/// The item that `header` begins. It ends with an opening bracket.
fn parse(header: &str) -> Option<Item> {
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
    let mut depth = None;
    for (at, byte) in lexical::code_bytes(source, statement) {
        if at >= keyword {
            depth.get_or_insert(open.len());
        }
        let at = at + 1;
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
            ("cfg_if! { if #[cfg(a)] {} else { fn here() {} } }", "cfg_if! else here"),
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
