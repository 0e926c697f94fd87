//! Gives functions their meters. A meter notes that its function ran, which is how a verdict can
//! outlast an edit elsewhere, and counts calls and turns, which is how an endless loop is stopped.
//!
//! This is a pass of its own, since it also reads test code. A function with no meter is never
//! wrong: an edit there then counts for every verdict.

mod exposure;
mod turns;

use std::collections::HashMap;

use formt_core::site::{self, MeteredFunction, Site};
use formt_core::{Digest, Location};
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Attribute, Block, ImplItem, Item, ItemFn, Signature, Stmt, TraitItem, Visibility};

use crate::attrs::{self, Attributed};
use crate::macros::{self, Macros};
use crate::node::Node;
use crate::splice::Edit;
use crate::text::locate;
use exposure::Exposure;

/// Attributes that neither read a function's body nor make it run unbidden.
const INERT: &str = "allow automatically_derived bench case cfg clippy cold coverage deny \
    deprecated diagnostic expect forbid ignore inline macro_use must_use path rustfmt should_panic \
    spec target_feature track_caller warn";

/// Attributes that may lead to a function in other ways, but do nothing with its body but run it.
const RUNNING: &str = "async_trait doc export_name fixture instrument main no_mangle parallel \
    quickcheck serial test_case";

/// The meters of an item or a file.
pub(crate) struct Meters<'a> {
    /// A name that makes the routines' keys unique in a build.
    unit: &'a str,
    /// The path of the crate with the macros.
    probe: &'a TokenStream,
    exposure: Exposure<'a>,
    /// The conditions of the same code.
    sites: &'a [Site],
    /// Whether each routine registers itself, and under which file.
    registry: Option<&'a str>,
    /// How many functions with each name have been met.
    namesakes: HashMap<String, u32>,
    pub routines: Vec<MeteredFunction>,
    /// They belong around the conditions' edits.
    pub edits: Vec<Edit>,
}

impl<'a> Meters<'a> {
    /// With a file in `registry`, each routine registers itself at run time, and test code is left to
    /// `#[formt::case]`.
    pub(crate) fn new(
        unit: &'a str,
        probe: &'a TokenStream,
        macros: &'a [&'a Macros],
        sites: &'a [Site],
        registry: Option<&'a str>,
    ) -> Self {
        let (exposure, namesakes) = (Exposure::new(macros), HashMap::new());
        let (routines, edits) = Default::default();
        Self { unit, probe, exposure, sites, registry, namesakes, routines, edits }
    }

    pub(crate) fn item(&mut self, item: &Item) {
        if !self.admits(item.attrs()) {
            return;
        }
        match item {
            // An attribute cannot tell a function from a method.
            Item::Fn(node) if self.registry.is_some() => {
                self.function(&node.attrs, &node.sig, &node.block, None)
            }
            Item::Fn(node) => self.free_function(node),
            Item::Mod(node) => {
                node.content.iter().flat_map(|(_, items)| items).for_each(|item| self.item(item))
            }
            Item::Impl(node) => {
                for item in &node.items {
                    if let ImplItem::Fn(method) = item {
                        self.function(&method.attrs, &method.sig, &method.block, None);
                    }
                }
            }
            Item::Trait(node) => {
                for item in &node.items {
                    if let TraitItem::Fn(method) = item
                        && let Some(body) = &method.default
                    {
                        self.function(&method.attrs, &method.sig, body, None);
                    }
                }
            }
            _ => {}
        }
    }

    pub(crate) fn free_function(&mut self, node: &ItemFn) {
        let first = match (node.attrs.first().filter(|attr| attrs::is_outer(attr)), &node.vis) {
            (Some(attr), _) => attr.pound_token.span,
            (None, Visibility::Public(word)) => word.span,
            (None, Visibility::Restricted(node)) => node.pub_token.span,
            (None, Visibility::Inherited) => {
                node.sig.asyncness.map_or(node.sig.fn_token.span, |word| word.span)
            }
        };
        let whole = Location { start: locate(first).start, end: braces(&node.block).end };
        let whole = all_among(&node.attrs, &[INERT]).then_some(whole);
        self.function(&node.attrs, &node.sig, &node.block, whole);
    }

    fn admits(&self, attrs: &[Attribute]) -> bool {
        let is_out = if self.registry.is_some() { attrs::leaves_out } else { attrs::skips };
        !is_out(attrs) && all_among(attrs, &[INERT, RUNNING])
    }

    fn function(
        &mut self,
        attrs: &[Attribute],
        signature: &Signature,
        block: &Block,
        whole: Option<Location>,
    ) {
        let has_meter = matches!(block.stmts.first(), Some(Stmt::Macro(call)) if macros::name(&call.mac) == "__meter");
        // The compiler may run a `const fn`, and then nobody has entered it.
        if signature.constness.is_some() || has_meter || !self.admits(attrs) {
            return;
        }
        let (name, body) = (signature.ident.unraw().to_string(), braces(block));
        let earlier =
            self.namesakes.entry(name.clone()).and_modify(|count| *count += 1).or_default();
        let key = Digest::of(self.unit).and(&name).and(earlier.to_le_bytes()).value();
        let own = self.sites.iter().filter(|site| body.contains(site.location));
        let sites = site::probed_sites_digest(own).value();
        let routine = MeteredFunction {
            key,
            name,
            body,
            whole_item: whole,
            sites_digest: sites,
            exposed_digest: self.exposure.of(block),
        };

        let probe = self.probe;
        let register = self.registry.map(|file| {
            let description = serde_json::to_string(&routine).unwrap_or_default();
            quote!(#probe::__routine!(#file #description);)
        });
        self.edits.extend(turns::edits(block, probe));
        self.edits.push(Edit::new(None, Node::statements(block, attrs), |kept| {
            let statements = kept.hole(Node::statements(block, attrs));
            quote!(#probe::__meter!(#key); #register #statements)
        }));
        self.routines.push(routine);
    }
}

fn braces(block: &Block) -> Location {
    locate(block.brace_token.span.join())
}

/// Whether each attribute marks a test, or is in one of `lists`.
fn all_among(attrs: &[Attribute], lists: &[&str]) -> bool {
    let is_listed = |word: &String| {
        word.ends_with("test")
            || lists.iter().flat_map(|list| list.split(' ')).any(|own| own == word)
    };
    let mut metas = attrs.iter().flat_map(|attr| attrs::unconditional(&attr.meta));
    metas.all(|meta| attrs::words(&meta).iter().any(is_listed))
}
