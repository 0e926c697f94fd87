//! Decides which functions get meters, and describes each of them.

use std::collections::HashMap;

use formt_core::site::{self, MeteredFunction, Site};
use formt_core::{Digest, Location};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Attribute, Block, ImplItem, Item, ItemFn, Signature, Stmt, TraitItem, Visibility};

use super::exposure::ExposureSearch;
use super::known_attrs::{INERT, ONLY_RUN_BODY, are_all_listed};
use super::turns;
use crate::macros::Macros;
use crate::splice::CodeEdit;
use crate::syntax::attrs::{self, Attributed};
use crate::syntax::names::macro_name;
use crate::syntax::node::SyntaxNode;
use crate::syntax::tokens::{block_location, span_location};

/// Collects the meters of an item or a file.
pub(crate) struct MeterPass<'a> {
    /// The functions that have got meters, in source order.
    pub functions: Vec<MeteredFunction>,
    /// To be applied after the edits of the conditions, so that they go around those.
    pub edits: Vec<CodeEdit>,
    /// A name that makes the functions' keys unique in a build.
    namespace: &'a str,
    /// The path of the crate that has the probe's macros.
    probe_crate: &'a TokenStream,
    /// The conditions of the same code.
    sites: &'a [Site],
    registry: MeterRegistry<'a>,
    exposure: ExposureSearch<'a>,
    /// How many functions of each name have been met.
    name_counts: HashMap<String, u32>,
}

/// How formt learns which functions have meters.
#[derive(Clone, Copy)]
pub(crate) enum MeterRegistry<'a> {
    /// For the attributes: each registers itself in the test binary, as a part of `file`.
    TestBinary { file: &'a str },
    /// For the command, which keeps [`MeterPass::functions`] itself.
    Command,
}

impl<'a> MeterPass<'a> {
    pub(crate) fn new(
        namespace: &'a str,
        probe_crate: &'a TokenStream,
        macros: &'a [&'a Macros],
        sites: &'a [Site],
        registry: MeterRegistry<'a>,
    ) -> Self {
        Self {
            functions: Vec::new(),
            edits: Vec::new(),
            namespace,
            probe_crate,
            sites,
            registry,
            exposure: ExposureSearch::new(macros),
            name_counts: HashMap::new(),
        }
    }

    /// Gives meters to the functions in `item`.
    pub(crate) fn add_item(&mut self, item: &Item) {
        if !self.allows_meter(item.attrs()) {
            return;
        }
        match item {
            Item::Fn(node) => match self.registry {
                MeterRegistry::Command => self.add_free_function(node),
                // An attribute cannot tell a free function from a method.
                MeterRegistry::TestBinary { .. } => {
                    self.add_function(&node.attrs, &node.sig, &node.block, None);
                }
            },
            Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                for item in items {
                    self.add_item(item);
                }
            }
            Item::Impl(node) => {
                for item in &node.items {
                    if let ImplItem::Fn(method) = item {
                        self.add_function(&method.attrs, &method.sig, &method.block, None);
                    }
                }
            }
            Item::Trait(node) => {
                for item in &node.items {
                    if let TraitItem::Fn(method) = item
                        && let Some(body) = &method.default
                    {
                        self.add_function(&method.attrs, &method.sig, body, None);
                    }
                }
            }
            _ => {}
        }
    }

    /// Gives a meter to a function that is known to be no method.
    pub(crate) fn add_free_function(&mut self, node: &ItemFn) {
        let whole = if are_all_listed(&node.attrs, &[INERT]) {
            let start = span_location(first_token(node)).start;
            Some(Location { start, end: block_location(&node.block).end })
        } else {
            None
        };
        self.add_function(&node.attrs, &node.sig, &node.block, whole);
    }

    fn allows_meter(&self, attrs: &[Attribute]) -> bool {
        let is_excluded = match self.registry {
            // A test gets its meter from `#[formt::case]`.
            MeterRegistry::TestBinary { .. } => attrs::leaves_out(attrs),
            MeterRegistry::Command => attrs::has_skip(attrs),
        };
        !is_excluded && are_all_listed(attrs, &[INERT, ONLY_RUN_BODY])
    }

    /// For `whole`, see [`MeteredFunction::whole_item`].
    fn add_function(
        &mut self,
        attrs: &[Attribute],
        signature: &Signature,
        block: &Block,
        whole: Option<Location>,
    ) {
        // The compiler may run a `const fn`, and no meter would see that.
        if signature.constness.is_some() || has_meter(block) || !self.allows_meter(attrs) {
            return;
        }
        let name = signature.ident.unraw().to_string();
        let key = self.next_key(&name);
        let body = block_location(block);
        let sites_in_body = self.sites.iter().filter(|site| body.contains(site.location));
        let sites = site::probed_sites_digest(sites_in_body).value();
        let exposed = self.exposure.digest_exposed_code(block);
        let function = MeteredFunction {
            key,
            name,
            body,
            whole_item: whole,
            sites_digest: sites,
            exposed_digest: exposed,
        };

        let probe_crate = self.probe_crate;
        let registration = match self.registry {
            MeterRegistry::TestBinary { file } => {
                let json = serde_json::to_string(&function).unwrap_or_default();
                quote!(#probe_crate::__routine!(#file #json);)
            }
            MeterRegistry::Command => TokenStream::new(),
        };
        self.edits.extend(turns::edits(block, probe_crate));
        let statements = SyntaxNode::statements(block, attrs);
        self.edits.push(CodeEdit::new(None, statements, |user_code| {
            let statements = user_code.keep(statements);
            quote!(#probe_crate::__meter!(#key); #registration #statements)
        }));
        self.functions.push(function);
    }

    /// The key of the next function called `name`. It has no position in it, so that it outlasts
    /// an edit that only moves the function.
    fn next_key(&mut self, name: &str) -> u64 {
        let count = self.name_counts.entry(name.to_owned()).or_default();
        let key = Digest::of(self.namespace).and(name).and(count.to_le_bytes()).value();
        *count += 1;
        key
    }
}

/// Whether another attribute has given the function with this body a meter already.
fn has_meter(body: &Block) -> bool {
    matches!(body.stmts.first(), Some(Stmt::Macro(call)) if macro_name(&call.mac) == "__meter")
}

fn first_token(function: &ItemFn) -> Span {
    if let Some(attr) = function.attrs.first().filter(|attr| attrs::is_outer(attr)) {
        return attr.pound_token.span;
    }
    match (&function.vis, function.sig.asyncness) {
        (Visibility::Public(keyword), _) => keyword.span,
        (Visibility::Restricted(restricted), _) => restricted.pub_token.span,
        (Visibility::Inherited, Some(keyword)) => keyword.span,
        (Visibility::Inherited, None) => function.sig.fn_token.span,
    }
}
