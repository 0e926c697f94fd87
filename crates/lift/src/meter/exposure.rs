//! Finds the *exposed* code in a function's body: what may take effect in a run that never enters
//! the function, as an `impl` or a `#[no_mangle]` function does. A meter says nothing about that.

use std::collections::HashMap;

use formt_core::Digest;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Block;
use syn::visit::Visit;

use crate::macros::{MacroFamily, Macros};
use crate::syntax::names::{is_listed, words_in};
use crate::syntax::tokens::is_punct;

/// The attributes that make an item in a body known outside of it.
const EXPOSING_ATTRIBUTES: &str = "ctor distributed_slice dtor export_name global_allocator \
    link_section macro_export no_mangle used";

/// Standard macros of no [`MacroFamily`] that give a value and declare nothing.
const VALUE_MACROS: &str = "addr_of addr_of_mut column dbg env file include_bytes include_str \
    line module_path offset_of option_env";

/// Keywords that `!(` may follow, and that are then no macro's name.
const KEYWORDS: &str = "break else if in match mut return while";

/// Searches the bodies of one item or file.
pub(super) struct ExposureSearch<'a> {
    macros: &'a [&'a Macros],
    /// The answers of [`Self::macro_may_expose`] so far.
    macro_answers: HashMap<String, bool>,
}

/// The signs of exposed code in some tokens.
#[derive(Default)]
struct ExposureSigns {
    /// There is an `impl`, a `global_asm!`, or one of the [`EXPOSING_ATTRIBUTES`].
    has_exposing_word: bool,
    /// A digest of the calls of macros that may expose something, if there are any.
    macro_calls: Option<Digest>,
}

impl<'a> ExposureSearch<'a> {
    pub(super) fn new(macros: &'a [&'a Macros]) -> Self {
        Self { macros, macro_answers: HashMap::new() }
    }

    /// A digest of all in `body` that may be exposed, if anything may be.
    pub(super) fn digest_exposed_code(&mut self, body: &Block) -> Option<u64> {
        let tokens = body.to_token_stream();
        let mut signs = ExposureSigns::default();
        self.scan(tokens.clone(), &mut signs);
        if signs.has_exposing_word {
            return Some(Digest::of(tokens.to_string()).value());
        }
        // What a macro declares may use the items around it, so those count too.
        let mut items = ItemDigester { digest: signs.macro_calls? };
        items.visit_block(body);
        Some(items.digest.value())
    }

    fn scan(&mut self, tokens: TokenStream, signs: &mut ExposureSigns) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            match (&tokens[..index], token) {
                ([.., pound], TokenTree::Group(attribute)) if is_punct(pound, '#') => {
                    signs.has_exposing_word |= words_in(&attribute.to_string())
                        .any(|word| is_listed(EXPOSING_ATTRIBUTES, word));
                }
                (before, TokenTree::Group(group)) => {
                    if let [.., TokenTree::Ident(name), bang] = before
                        && is_punct(bang, '!')
                        && self.macro_may_expose(name.to_string())
                    {
                        let earlier = signs.macro_calls.unwrap_or(Digest::of(""));
                        signs.macro_calls =
                            Some(earlier.and(name.to_string()).and(group.to_string()));
                    }
                    self.scan(group.stream(), signs);
                }
                (_, TokenTree::Ident(word)) => {
                    signs.has_exposing_word |= word == "impl" || word == "global_asm";
                }
                _ => {}
            }
        }
    }

    /// Whether a call of the macro `name` may expose more than its arguments show.
    fn macro_may_expose(&mut self, name: String) -> bool {
        if let Some(&answer) = self.macro_answers.get(&name) {
            return answer;
        }
        let bodies: Vec<_> = self.macros.iter().flat_map(|macros| macros.bodies(&name)).collect();
        if bodies.is_empty() {
            let is_known = MacroFamily::from_name(&name).is_some()
                || is_listed(VALUE_MACROS, &name)
                || is_listed(KEYWORDS, &name);
            return !is_known;
        }
        // To end the recursion, the macro is assumed to expose nothing while its body is read. If
        // that turns out wrong, the answers that may rest on it are dropped.
        let earlier_answers = self.macro_answers.clone();
        self.macro_answers.insert(name.clone(), false);
        let mut signs = ExposureSigns::default();
        for body in bodies {
            self.scan(body.parse().unwrap_or_default(), &mut signs);
        }
        let may_expose = signs.has_exposing_word || signs.macro_calls.is_some();
        if may_expose {
            self.macro_answers = earlier_answers;
        }
        self.macro_answers.insert(name, may_expose);
        may_expose
    }
}

/// Adds each item that it visits to a digest.
struct ItemDigester {
    digest: Digest,
}

impl Visit<'_> for ItemDigester {
    fn visit_item(&mut self, item: &syn::Item) {
        self.digest = self.digest.and(item.to_token_stream().to_string());
    }
}
