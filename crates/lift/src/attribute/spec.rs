//! `#[formt::spec]`.

use std::collections::HashSet;

use formt_core::Digest;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ImplItem, Item, ItemMod, Stmt, TraitItem, TraitItemFn};

use super::environment::{is_already_lifted, key_namespace, project_macros, read_source};
use super::errors::{item_with_error, misplaced, refuse_options};
use super::manifest;
use super::surroundings::{self, WrittenPath};
use crate::find::{FindOptions, Finder};
use crate::item_path::ItemSegment;
use crate::meter::{MeterPass, MeterRegistry};
use crate::pattern::NamingLints;
use crate::splice;
use crate::syntax::attrs::{self, AnyItem, Attributed};
use crate::syntax::expr::KeepPrecedence;
use crate::syntax::tokens::span_location;
use crate::write::{self, ProbeWriter, SiteRegistry};

const IN_CONST_FN: &str = "it is in a `const fn`, which only `cargo formt` can mutate";

/// Puts probes into the conditions of `item`, and registers it as a spec. Any `skip` attributes in
/// it stay.
pub fn spec(options: TokenStream, item: TokenStream) -> TokenStream {
    match refuse_options("spec", options).and_then(|()| parse(&item)) {
        Ok(Some(parsed)) if !is_already_lifted() => expand(parsed),
        Ok(_) => item,
        Err(error) => item_with_error(&error, &item),
    }
}

/// The result is `None` if the item does not parse. The compiler has the better error for that.
fn parse(tokens: &TokenStream) -> syn::Result<Option<Item>> {
    let message = match syn::parse2(tokens.clone()) {
        Ok(Item::Mod(ItemMod { content: None, .. })) => {
            "`#[formt::spec]` cannot see into another file; put it on the items there, or run `cargo formt`"
        }
        Ok(item @ (Item::Fn(_) | Item::Impl(_) | Item::Trait(_) | Item::Mod(_))) => {
            return Ok(Some(item));
        }
        _ if is_method_without_body(tokens) => {
            "this function has no body to lift; put `#[formt::spec]` on its implementations"
        }
        Ok(Item::Verbatim(_)) | Err(_) => return Ok(None),
        Ok(_) => {
            "`#[formt::spec]` goes on a function, a method, an impl block, a trait or an inline module"
        }
    };
    Err(misplaced(tokens, message))
}

fn is_method_without_body(tokens: &TokenStream) -> bool {
    syn::parse2::<TraitItemFn>(tokens.clone()).is_ok_and(|method| method.default.is_none())
}

fn expand(mut item: Item) -> TokenStream {
    let formt_name = manifest::name_of_formt();
    let probe_crate = write::crate_path(&formt_name);
    let file = Span::call_site().file();
    let name = ItemSegment::for_item(&item).name.unwrap_or_default();
    // This only joins the sites to their spec within one binary. No user stores it.
    let spec_key = Digest::of(&file).and(&name).and_value(span_location(Span::call_site())).value();

    KeepPrecedence.visit_item_mut(&mut item);
    if attrs::has_skip(item.attrs()) {
        return quote!(#item);
    }
    visit_mut::visit_item_mut(&mut RemoveInnerSpecs { formt_name: &formt_name }, &mut item);

    let keyword = item_keyword(&item);
    let source = read_source(keyword);
    let macros = project_macros(&item, &source);
    let namespace = key_namespace(&file, &source, keyword, &name);
    let mut finder = Finder::new(FindOptions {
        macros: &macros,
        naming_lints: NamingLints::in_source(&source),
        const_fn_skip_reason: Some(IN_CONST_FN),
        can_edit_macro_bodies: false,
    });
    let path = item_path(&item, &source, keyword);
    finder.read_spec(&item, path.around, path.item);
    let found = finder.finish(&namespace);

    let writer = ProbeWriter {
        found: &found,
        probe_crate: probe_crate.clone(),
        registry: SiteRegistry::Spec(spec_key),
        untouched: &HashSet::new(),
    };
    let mut edits = write::probe_edits(&writer);
    let other_sites = writer.registrations(&found.unregistered);

    let macros = [&macros];
    let registry = MeterRegistry::TestBinary { file: &file };
    let mut meters = MeterPass::new(&namespace, &probe_crate, &macros, &found.sites, registry);
    meters.add_item(&item);
    edits.extend(meters.edits);
    splice::apply_to_item(&mut item, edits, found.macro_arguments);

    let allow = allow_lints_of_probes();
    match &mut item {
        // The function may be a method of a trait impl, which can have no other item beside it.
        Item::Fn(function) => {
            let registration =
                quote!(#probe_crate::__spec!(function #spec_key #file #name); #other_sites);
            function.block.stmts.insert(0, Stmt::Expr(Expr::Verbatim(registration), None));
            quote!(#allow #item)
        }
        _ => quote!(#allow #item #probe_crate::__spec!(other #spec_key #file #name); #other_sites),
    }
}

/// Allows the lints that probes would set off in correct code. The compiler no longer sees that a
/// constant condition keeps a branch from running. Nor does clippy see that a `match` with probes
/// ends in a brace, or that a meter is not the user's code.
fn allow_lints_of_probes() -> TokenStream {
    quote!(#[allow(
        arithmetic_overflow,
        unconditional_panic,
        clippy::items_after_statements,
        clippy::non_canonical_clone_impl,
        clippy::non_canonical_partial_ord_impl,
        clippy::semicolon_if_nothing_returned
    )])
}

fn item_keyword(item: &Item) -> Span {
    match item {
        Item::Fn(node) => node.sig.fn_token.span,
        Item::Impl(node) => node.impl_token.span,
        Item::Trait(node) => node.trait_token.span,
        Item::Mod(node) => node.mod_token.span,
        _ => Span::call_site(),
    }
}

/// The path of `item` as `cargo formt` reads it from `source`, so that both give the same ids.
fn item_path(item: &Item, source: &str, keyword: Span) -> WrittenPath {
    let segment = ItemSegment::for_item(item);
    match surroundings::read_path(source, span_location(keyword).start) {
        Some(written) if written.item.name == segment.name => written,
        // Another macro has made the item, or renamed it.
        _ => WrittenPath { around: Vec::new(), item: segment },
    }
}

/// Removes each `spec` attribute inside a spec, since the outer one does its work.
struct RemoveInnerSpecs<'a> {
    /// The user's name for formt.
    formt_name: &'a str,
}

impl RemoveInnerSpecs<'_> {
    fn remove_in<I: AnyItem>(&mut self, item: &mut I, visit_children: fn(&mut Self, &mut I)) {
        item.retain_attrs(|attr| !attrs::is_spec(attr, self.formt_name));
        if !item.is_left_out() {
            visit_children(self, item);
        }
    }
}

impl VisitMut for RemoveInnerSpecs<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        self.remove_in(item, visit_mut::visit_item_mut);
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        self.remove_in(item, visit_mut::visit_impl_item_mut);
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        self.remove_in(item, visit_mut::visit_trait_item_mut);
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        if !statement.is_left_out() {
            visit_mut::visit_stmt_mut(self, statement);
        }
    }
}
