//! Learns from its source file which items stand around an annotated one.
//!
//! An attribute sees only its own item, and without the `cfg`s on it. Parsing the whole file for
//! each attribute would be slow, and would give no positions. So this only counts brackets, and
//! parses the few words before those that are open.

use formt_core::site::lexical;
use formt_core::{Lines, Position};
use proc_macro2::TokenStream;
use syn::Item;

use crate::item_path::ItemSegment;
use crate::syntax::names::macro_name;

/// The path of an item, as its file has it.
pub(super) struct WrittenPath {
    /// The items around it, outermost first.
    pub around: Vec<ItemSegment>,
    /// The item itself.
    pub item: ItemSegment,
}

/// The path of the item whose keyword, such as `fn`, is at `keyword` in `source`.
pub(super) fn read_path(source: &str, keyword: Position) -> Option<WrittenPath> {
    let mut headers = open_headers(source, Lines::new(source).offset(keyword))?;
    // An item in the body of a macro ends up wherever the macro is called.
    if headers.iter().any(|header| starts_macro_definition(header)) {
        return None;
    }
    let item = ItemSegment::for_item(&parse_header(headers.pop()?)?);
    let mut around = Vec::new();
    let mut is_cfg_if_branch = false;
    for header in headers {
        if is_cfg_if_branch {
            let condition: TokenStream = header.strip_suffix('{')?.parse().ok()?;
            around.push(ItemSegment::for_cfg_branch(&condition));
        }
        let outer = parse_header(header);
        is_cfg_if_branch =
            matches!(&outer, Some(Item::Macro(call)) if macro_name(&call.mac) == "cfg_if");
        around.extend(outer.as_ref().map(ItemSegment::for_item));
    }
    Some(WrittenPath { around, item })
}

fn starts_macro_definition(header: &str) -> bool {
    matches!(parse_header(header), Some(Item::Macro(item)) if item.ident.is_some())
}

/// The item that `header` begins, with an empty body.
fn parse_header(header: &str) -> Option<Item> {
    let close = match header.as_bytes().last()? {
        b'(' => ')',
        b'[' => ']',
        _ => '}',
    };
    let closed = format!("{header}{close}");
    let file =
        syn::parse_str::<syn::File>(&closed).or_else(|_| syn::parse_str(&format!("{closed};")));
    file.ok()?.items.pop()
}

/// The *header* of each bracket that is open in the body of the item whose keyword is at the byte
/// `keyword`. A header is the text from the start of the bracket's statement, up to and including
/// the bracket. The last is that of the item itself.
fn open_headers(source: &str, keyword: usize) -> Option<Vec<&str>> {
    let mut headers = Vec::new();
    let mut statement_start = preamble_length(source);
    let mut depth_at_keyword = None;
    for (offset, byte) in lexical::code_bytes(source, statement_start) {
        if offset >= keyword {
            depth_at_keyword.get_or_insert(headers.len());
        }
        let after = offset + 1;
        match byte {
            b'(' | b'[' | b'{' => {
                let opens_body = byte == b'{' && depth_at_keyword == Some(headers.len());
                headers.push(statement_start..after);
                statement_start = after;
                if opens_body {
                    return headers.into_iter().map(|header| source.get(header)).collect();
                }
            }
            b')' | b']' => statement_start = headers.pop()?.start,
            b'}' => {
                headers.pop()?;
                statement_start = after;
            }
            b';' => statement_start = after,
            _ => {}
        }
    }
    None
}

/// The length of any byte-order mark and shebang line.
fn preamble_length(source: &str) -> usize {
    let code = source.trim_start_matches('\u{feff}');
    let mark_length = source.len() - code.len();
    let has_shebang =
        code.strip_prefix("#!").is_some_and(|rest| !rest.trim_start().starts_with('['));
    if has_shebang { mark_length + code.find('\n').unwrap_or(code.len()) } else { mark_length }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names and qualifiers around `fn here`.
    fn around(source: &str) -> Option<String> {
        let keyword = Lines::new(source).position(source.find("fn here").unwrap());
        let WrittenPath { around, item } = read_path(source, keyword)?;
        let segments = around.into_iter().chain([item]);
        let texts: Vec<_> =
            segments.map(|segment| segment.name.unwrap_or_default() + &segment.qualifier).collect();
        Some(texts.join(" "))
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
