//! What in a function's body may take effect in a run that never enters it.

use std::collections::HashMap;

use formt_core::Digest;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Block;
use syn::visit::Visit;

use crate::macros::{Family, Macros};

/// The attributes that make something in a body known outside of it, as an `impl` is.
const EXPOSING: &str = "ctor distributed_slice dtor export_name global_allocator link_section \
    macro_export no_mangle used";

/// Standard macros of no [`Family`] that give a value and declare nothing.
const VALUES: &str = "addr_of addr_of_mut column dbg env file include_bytes include_str line \
    module_path offset_of option_env";

/// Before a `!`, these are no macro's name.
const KEYWORDS: &str = "break else if in match mut return while";

/// Searches bodies.
pub(super) struct Exposure<'a> {
    macros: &'a [&'a Macros],
    /// Whether each macro may expose something.
    known: HashMap<String, bool>,
}

/// What some tokens hold.
#[derive(Default)]
struct Findings {
    has_word: bool,
    /// The calls of macros that may expose something.
    calls: Option<Digest>,
}

impl<'a> Exposure<'a> {
    pub(super) fn new(macros: &'a [&'a Macros]) -> Self {
        Self { macros, known: HashMap::new() }
    }

    /// A digest of all in `body` that may be exposed, if anything may be.
    pub(super) fn of(&mut self, body: &Block) -> Option<u64> {
        /// What a macro declares may use the items around it.
        struct Items(Digest);
        impl Visit<'_> for Items {
            fn visit_item(&mut self, item: &syn::Item) {
                self.0 = self.0.and(item.to_token_stream().to_string());
            }
        }

        let (tokens, mut found) = (body.to_token_stream(), Findings::default());
        self.search(tokens.clone(), &mut found);
        if found.has_word {
            return Some(Digest::of(tokens.to_string()).value());
        }
        let mut items = Items(found.calls?);
        items.visit_block(body);
        Some(items.0.value())
    }

    fn search(&mut self, tokens: TokenStream, found: &mut Findings) {
        let tokens = Vec::from_iter(tokens);
        let mut is_attribute = false;
        for (at, token) in tokens.iter().enumerate() {
            match (&tokens[..at], token) {
                (before, TokenTree::Group(group)) => {
                    if let [.., TokenTree::Ident(name), TokenTree::Punct(bang)] = before
                        && bang.as_char() == '!'
                        && self.may_expose(name.to_string())
                    {
                        let calls = found.calls.unwrap_or(Digest::of(""));
                        found.calls = Some(calls.and(name.to_string()).and(group.to_string()));
                    }
                    if is_attribute {
                        let text = group.to_string();
                        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                        found.has_word |= words.any(|word| has(EXPOSING, word));
                    } else {
                        self.search(group.stream(), found);
                    }
                }
                (_, TokenTree::Ident(word)) => {
                    found.has_word |= word == "impl" || word == "global_asm"
                }
                _ => {}
            }
            is_attribute = matches!(token, TokenTree::Punct(pound) if pound.as_char() == '#');
        }
    }

    /// Whether a call of the macro `name` may expose more than its arguments show.
    fn may_expose(&mut self, name: String) -> bool {
        if let Some(&known) = self.known.get(&name) {
            return known;
        }
        let all = self.macros.iter().flat_map(|macros| macros.texts(&name));
        let definitions: Vec<TokenStream> =
            all.map(|text| text.parse().unwrap_or_default()).collect();
        if definitions.is_empty() {
            return Family::of(&name).is_none() && !has(VALUES, &name) && !has(KEYWORDS, &name);
        }
        // A macro that calls itself adds nothing by that. Others in its circle are asked anew.
        let before = self.known.clone();
        self.known.insert(name.clone(), false);
        let mut found = Findings::default();
        definitions.into_iter().for_each(|tokens| self.search(tokens, &mut found));
        let may_expose = found.has_word || found.calls.is_some();
        if may_expose {
            self.known = before;
        }
        self.known.insert(name, may_expose);
        may_expose
    }
}

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|own| own == word)
}
