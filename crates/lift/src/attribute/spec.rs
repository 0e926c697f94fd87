//! `#[formt::spec]`.

use std::collections::HashSet;
use std::path::Path;

use formt_core::Digest;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ImplItem, Item, ItemMod, Stmt, TraitItem, TraitItemFn};

use super::{
    ALREADY_LIFTED, keyword, manifest, refuse_options, source_of, surroundings, with_error,
};
use crate::attrs::{self, Attributed, Member};
use crate::find::{Finder, Setting};
use crate::macros::{self, Family, Macros};
use crate::meter::Meters;
use crate::operand::KeepPrecedence;
use crate::scope::Heading;
use crate::shape::Naming;
use crate::splice;
use crate::text::locate;
use crate::write::{self, Registry, Writer};

const IN_CONST_FN: &str = "it is in a `const fn`, which only `cargo formt` can mutate";

/// Puts probes into the conditions of `item`, and registers it. Its `skip` attributes stay.
pub fn spec(options: TokenStream, item: TokenStream) -> TokenStream {
    match refuse_options("spec", options).and_then(|()| parse(&item)) {
        Ok(Some(parsed)) if std::env::var_os(ALREADY_LIFTED).is_none() => expand(parsed),
        Ok(_) => item,
        Err(error) => with_error(&error, &item),
    }
}

/// `None` if the item does not parse. The compiler's own error for that is the better one.
fn parse(tokens: &TokenStream) -> syn::Result<Option<Item>> {
    let misplaced = |message: &str| Err(syn::Error::new(keyword(tokens), message));
    match syn::parse2(tokens.clone()) {
        Ok(Item::Mod(ItemMod { content: None, .. })) => misplaced(
            "`#[formt::spec]` cannot see into another file; put it on the items there, or run `cargo formt`",
        ),
        Ok(item @ (Item::Fn(_) | Item::Impl(_) | Item::Trait(_) | Item::Mod(_))) => Ok(Some(item)),
        _ if syn::parse2::<TraitItemFn>(tokens.clone())
            .is_ok_and(|method| method.default.is_none()) =>
        {
            misplaced(
                "this function has no body to lift; put `#[formt::spec]` on its implementations",
            )
        }
        Ok(Item::Verbatim(_)) | Err(_) => Ok(None),
        Ok(_) => misplaced(
            "`#[formt::spec]` goes on a function, a method, an impl block, a trait or an inline module",
        ),
    }
}

fn expand(mut item: Item) -> TokenStream {
    let (formt, file) = (manifest::name_of_formt(), Span::call_site().file());
    let name = Heading::of_item(&item).name.unwrap_or_default();
    let id = Digest::of(&file).and(&name).and(format!("{:?}", locate(Span::call_site()))).value();
    let probe = write::crate_path(&formt);

    KeepPrecedence.visit_item_mut(&mut item);
    if attrs::skips(item.attrs()) {
        return quote!(#item);
    }
    visit_mut::visit_item_mut(&mut InnerSpecs { formt: &formt }, &mut item);

    let keyword = item_keyword(&item);
    let source = source_of(keyword);
    let (around, own) = headings(&item, &source, keyword);
    let (macros, naming) = (&own_macros(&item, &source), Naming::of(&source));
    let no_const_probes = Some(IN_CONST_FN);
    let mut finder = Finder::new(Setting { macros, naming, no_const_probes, edits_macros: false });
    finder.annotated(&item, around, own);
    let unit = super::unit(&file, &source, keyword, &name);
    let found = finder.finish(&unit);
    let (registry, untouched) = (Registry::Spec(id), &HashSet::new());
    let writer = Writer { found: &found, probe: probe.clone(), registry, untouched };
    let (mut edits, unmarked) = (writer.edits(), writer.mention(&found.unmarked));
    let macros = [macros];
    let mut meters = Meters::new(&unit, &probe, &macros, &found.sites, Some(&file));
    meters.item(&item);
    edits.append(&mut meters.edits);
    splice::tokens::splice(&mut item, edits, found.arguments);

    // The compiler no longer sees that a constant condition keeps a branch from running. Nor does
    // clippy see that a `match` with probes ends in a brace, or that a meter is not the user's.
    let allow = quote!(#[allow(
        arithmetic_overflow,
        unconditional_panic,
        clippy::items_after_statements,
        clippy::non_canonical_clone_impl,
        clippy::non_canonical_partial_ord_impl,
        clippy::semicolon_if_nothing_returned
    )]);
    match &mut item {
        // A method of a trait impl can have no item beside it.
        Item::Fn(function) => {
            let register = quote!(#probe::__spec!(function #id #file #name); #unmarked);
            function.block.stmts.insert(0, Stmt::Expr(Expr::Verbatim(register), None));
            quote!(#allow #item)
        }
        _ => quote!(#allow #item #probe::__spec!(other #id #file #name); #unmarked),
    }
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

/// The headings around `item`, and its own, as `cargo formt` reads them from `source`.
fn headings(item: &Item, source: &str, keyword: Span) -> (Vec<Heading>, Heading) {
    let own = Heading::of_item(item);
    let written = surroundings::headings(source, locate(keyword).start);
    // Another macro may have made the item, or renamed it.
    written.filter(|(_, written)| written.name == own.name).unwrap_or((Vec::new(), own))
}

/// The macros of the file `source`, and those of its package if `item` may call one of them.
pub(super) fn own_macros(item: &Item, source: &str) -> Macros {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_macro(&mut self, call: &syn::Macro) {
            let family = Family::of(&macros::name(call));
            self.0 |= !matches!(
                family,
                Some(Family::Standard | Family::Matches | Family::Assertion | Family::Text)
            );
        }
    }
    let (mut macros, mut search) = (Macros::default(), Search(false));
    search.visit_item(item);
    macros.add(source);
    if let Some(package) = std::env::var_os("CARGO_MANIFEST_DIR").filter(|_| search.0) {
        macros.add_folder(&Path::new(&package).join("src"));
    }
    macros
}

/// Removes each `spec` attribute inside a spec, where it has no work left.
struct InnerSpecs<'a> {
    /// The user's name for formt.
    formt: &'a str,
}

impl InnerSpecs<'_> {
    fn member<M: Member>(&mut self, member: &mut M, visit: fn(&mut Self, &mut M)) {
        member.retain_attrs(|attr| !attrs::is_spec(attr, self.formt));
        if !member.is_left_out() {
            visit(self, member);
        }
    }
}

impl VisitMut for InnerSpecs<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        self.member(item, visit_mut::visit_item_mut);
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        self.member(item, visit_mut::visit_impl_item_mut);
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        self.member(item, visit_mut::visit_trait_item_mut);
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        if !statement.is_left_out() {
            visit_mut::visit_stmt_mut(self, statement);
        }
    }
}
