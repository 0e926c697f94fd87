//! Digests the tests in a file, so that one can tell whether an edit has removed or changed any.

use formt_core::Digest;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Item, ItemMod};

use crate::syntax::attrs::{self, Attributed};

/// How much of a file is test code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestExtent {
    /// All of it, as in a file under `tests/`.
    WholeFile,
    /// Only its doctests, and the items that attributes mark as test code.
    MarkedItems,
}

/// A digest for each piece of test code in the file `text`: a test, a helper, or a doctest. Layout
/// and comments do not count.
pub fn digests(text: &str, extent: TestExtent) -> Vec<Digest> {
    let Ok(file) = syn::parse_file(text) else { return vec![Digest::of(text)] };
    let enclosing = if extent == TestExtent::WholeFile || attrs::leaves_out(&file.attrs) {
        Some(with_attributes(Digest::of(""), &file.attrs))
    } else {
        None
    };
    let mut digests = Vec::new();
    add_items(&file.items, enclosing, &mut digests);
    add_doctests(file.to_token_stream(), &mut digests);
    digests
}

/// Adds the test code among `items`. If they are in test code already, `enclosing` is a digest of
/// the attributes of the modules around them, since those can switch a test off.
fn add_items(items: &[Item], enclosing: Option<Digest>, digests: &mut Vec<Digest>) {
    for item in items {
        let enclosing = match enclosing {
            None if may_be_test_code(item) => Some(Digest::of("")),
            _ => enclosing,
        };
        match item {
            Item::Mod(ItemMod { attrs, content: Some((_, inner)), .. }) => {
                add_items(inner, enclosing.map(|digest| with_attributes(digest, attrs)), digests);
            }
            // A new test often adds a name to an import, which changes no existing test.
            Item::Use(_) => {}
            _ => {
                if let Some(enclosing) = enclosing {
                    digests.push(enclosing.and(item.to_token_stream().to_string()));
                }
            }
        }
    }
}

fn may_be_test_code(item: &Item) -> bool {
    let may_generate_tests =
        matches!(item, Item::Macro(call) if call.to_token_stream().to_string().contains("test"));
    may_generate_tests || item.is_left_out()
}

fn with_attributes(digest: Digest, attrs: &[Attribute]) -> Digest {
    attrs.iter().fold(digest, |digest, attr| digest.and(attr.to_token_stream().to_string()))
}

/// Adds each block of code in the documentation among `tokens`.
fn add_doctests(tokens: TokenStream, digests: &mut Vec<Digest>) {
    let mut open_block: Option<Digest> = None;
    for token in tokens {
        let TokenTree::Group(group) = token else { continue };
        let Some(line) = doc_literal(&group) else {
            add_doctests(group.stream(), digests);
            continue;
        };
        let fences = line.matches("```").count() + line.matches("~~~").count();
        let is_indented = line.starts_with("\"    ");
        match open_block.take() {
            Some(block) if fences == 0 => open_block = Some(block.and(line)),
            Some(block) => digests.push(block),
            None if fences == 1 => open_block = Some(Digest::of(line)),
            // A `/** … */` has whole blocks in one literal, and indented text is code too.
            None if fences > 1 || is_indented => digests.push(Digest::of(line)),
            None => {}
        }
    }
}

/// The literal with its quotes, if `group` is the `[doc = "…"]` that a doc comment becomes.
fn doc_literal(group: &Group) -> Option<String> {
    let tokens: Vec<_> = group.stream().into_iter().collect();
    match &tokens[..] {
        [TokenTree::Ident(name), _equals, TokenTree::Literal(line)] if name == "doc" => {
            Some(line.to_string())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str =
        "/// Says.\n/// ```\n/// assert!(f(1));\n/// ```\nfn f(n: u8) -> bool { n > 0 }
        #[cfg(test)] mod tests { use super::f; #[test] fn one() { assert!(f(1)); } }";

    /// Whether a digest of [`FILE`] is gone once `old` is replaced with `new`.
    fn loses_digest(old: &str, new: &str) -> bool {
        let after = digests(&FILE.replace(old, new), TestExtent::MarkedItems);
        digests(FILE, TestExtent::MarkedItems).iter().any(|digest| !after.contains(digest))
    }

    #[test]
    fn an_edit_that_leaves_the_existing_tests_alone_loses_no_digest() {
        assert!(!loses_digest("n > 0", "n > 1"));
        assert!(!loses_digest("Says.", "Tells."));
        assert!(!loses_digest("super::f", "super::*"));
        assert!(!loses_digest("#[test] fn one", "#[test] fn two() {}\n// New.\n#[test]\nfn one"));
    }

    #[test]
    fn a_change_to_a_test_loses_a_digest() {
        assert!(loses_digest("#[test]", "#[test] #[ignore]"));
        assert!(loses_digest("/// assert!", "/// dbg!"));
        assert!(loses_digest("cfg(test)", "cfg(all(test, windows))"));
        assert!(loses_digest("{ assert!(f(1)); }", "{}"));
    }
}
