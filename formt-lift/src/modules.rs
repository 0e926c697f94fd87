//! Finds the `mod name;` declarations of a file.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, ExprLit, Item, ItemMod, Lit, Meta};

use crate::attrs::{self, Attributed};

/// A module whose code is in another file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    /// The folders that the inline modules around it stand for.
    pub parents: Vec<String>,
    /// Its name.
    pub name: String,
    /// Its `#[path]`s. With `cfg_attr` there may be several, and its name may still apply.
    pub paths: Vec<String>,
}

/// The modules of `file` that are neither test code nor skipped.
pub(crate) fn declared(file: &mut syn::File) -> Vec<Module> {
    let mut search = Search::default();
    search.visit_file_mut(file);
    search.found
}

#[derive(Default)]
struct Search {
    parents: Vec<String>,
    found: Vec<Module>,
}

impl Search {
    fn declare(&mut self, name: &syn::Ident, attrs: &[Attribute]) {
        self.found.push(Module {
            parents: self.parents.clone(),
            name: name.unraw().to_string(),
            paths: paths(attrs),
        });
    }

    /// Looks into a macro such as `cfg_if!`, which passes declarations on as they are.
    fn scan(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut attrs = Vec::new();
        for start in 0..tokens.len() {
            match &tokens[start..] {
                [TokenTree::Punct(pound), TokenTree::Group(_), ..] if pound.as_char() == '#' => {
                    let attribute = tokens[start..start + 2].iter().cloned().collect();
                    attrs.extend(Attribute::parse_outer.parse2(attribute).unwrap_or_default());
                }
                [TokenTree::Ident(keyword), TokenTree::Ident(name), TokenTree::Punct(end), ..]
                    if keyword == "mod" && end.as_char() == ';' && !attrs::leaves_out(&attrs) =>
                {
                    self.declare(name, &attrs);
                }
                [TokenTree::Punct(end), ..] if end.as_char() == ';' => attrs.clear(),
                [TokenTree::Group(block), ..] if block.delimiter() == Delimiter::Brace => {
                    let depth = self.parents.len();
                    if let [.., TokenTree::Ident(keyword), TokenTree::Ident(name)] =
                        &tokens[..start]
                        && keyword == "mod"
                    {
                        self.parents.push(name.unraw().to_string());
                    }
                    if !attrs::leaves_out(&std::mem::take(&mut attrs)) {
                        self.scan(block.stream());
                    }
                    self.parents.truncate(depth);
                }
                _ => {}
            }
        }
    }
}

impl VisitMut for Search {
    fn visit_item_mut(&mut self, item: &mut Item) {
        if item.is_left_out() {
            return;
        }
        match item {
            Item::Macro(call) => self.scan(call.mac.tokens.clone()),
            Item::Mod(ItemMod { ident, attrs, content: None, .. }) => self.declare(ident, attrs),
            Item::Mod(inline) => {
                self.parents.push(
                    paths(&inline.attrs).pop().unwrap_or_else(|| inline.ident.unraw().to_string()),
                );
                visit_mut::visit_item_mod_mut(self, inline);
                self.parents.pop();
            }
            _ => visit_mut::visit_item_mut(self, item),
        }
    }
}

fn paths(attrs: &[Attribute]) -> Vec<String> {
    let path = |meta| match meta {
        Meta::NameValue(syn::MetaNameValue {
            path,
            value: Expr::Lit(ExprLit { lit: Lit::Str(value), .. }),
            ..
        }) => path.is_ident("path").then(|| value.value()),
        _ => None,
    };
    attrs.iter().flat_map(|attr| attrs::unconditional(&attr.meta)).filter_map(path).collect()
}
