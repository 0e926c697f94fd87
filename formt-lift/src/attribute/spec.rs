//! `#[formt::spec]`.

use formt_core::Digest;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{Item, ItemMod, TraitItemFn, parse_quote};

use super::{ALREADY_LIFTED, keyword, manifest, refuse_options, with_error};
use crate::attrs::{self, Attributed};
use crate::emit::{self, Emitter};
use crate::lifter::{Lifter, item_name};
use crate::operand::KeepPrecedence;
use crate::text::locate;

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
    let name = item_name(&item).unwrap_or_default();
    let id = Digest::of(&file).and(&name).and(format!("{:?}", locate(Span::call_site()))).value();
    let probe = emit::crate_path(&formt);

    KeepPrecedence.visit_item_mut(&mut item);
    if item.attrs().is_some_and(|attrs| attrs::skips(attrs)) {
        return quote!(#item);
    }
    let mut lifter = Lifter::new(Emitter { probe: probe.clone(), spec: Some(id) }, &file);
    lifter.formt = Some(&formt);
    lifter.lift_root(&mut item);

    // The compiler no longer sees that a constant condition keeps a branch from running.
    let allow = quote!(#[allow(arithmetic_overflow, unconditional_panic)]);
    match &mut item {
        // A method of a trait impl can have no item beside it.
        Item::Fn(function) => {
            function
                .block
                .stmts
                .insert(0, parse_quote!(#probe::__spec!(function #id #file #name);));
            quote!(#allow #item)
        }
        _ => quote!(#allow #item #probe::__spec!(other #id #file #name);),
    }
}
