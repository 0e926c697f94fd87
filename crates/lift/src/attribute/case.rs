//! `#[formt::case]`.
//!
//! The macro cannot tell a libtest target from one with `harness = false`, which drops each
//! `#[test]`. So it writes both a `#[test]` and a registration, and they call one copy of the body.

use std::collections::HashMap;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{Attribute, Item, ItemFn, LitStr, Meta, MetaNameValue};

use super::{ALREADY_LIFTED, keyword, manifest, refuse_options, source_of, spec, with_error};
use crate::meter::Meters;
use crate::operand::KeepPrecedence;
use crate::{attrs, splice, write};

/// The option with which the attribute comes back after the other macros have run.
const LAST: &str = "__last";

/// The attributes that the compiler handles itself.
const BUILT_IN: &[&str] = &[
    "allow",
    "cfg",
    "deny",
    "doc",
    "expect",
    "forbid",
    "ignore",
    "inline",
    "rustfmt",
    "should_panic",
    "warn",
];

/// Whether a case gets a meter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metering {
    /// It does, as the build has probes.
    On,
    /// It does not.
    Off,
}

/// Makes `item` a test, and registers it as a case.
pub fn case(options: TokenStream, item: TokenStream, metering: Metering) -> TokenStream {
    let expanded = match syn::parse2(item.clone()) {
        Ok(Item::Fn(function)) => expand(options, function, metering),
        Ok(_) => Err(syn::Error::new(keyword(&item), "`#[formt::case]` goes on a test function")),
        Err(_) => return item,
    };
    expanded.unwrap_or_else(|error| with_error(&error, &item))
}

fn expand(
    options: TokenStream,
    mut function: ItemFn,
    metering: Metering,
) -> syn::Result<TokenStream> {
    let formt = write::crate_path(&manifest::name_of_formt());
    KeepPrecedence.visit_item_fn_mut(&mut function);
    function.attrs.retain(|attr| !is_libtest(attr));
    if options.to_string() != LAST {
        refuse_options("case", options)?;
        // A macro such as `#[tokio::test]` has to see the function first.
        if function
            .attrs
            .iter()
            .any(|attr| !BUILT_IN.contains(&attrs::words(&attr.meta)[0].as_str()))
        {
            let last = format_ident!("{LAST}");
            function.attrs.push(syn::parse_quote!(#[#formt::case(#last)]));
            return Ok(quote!(#function));
        }
    }
    validate(&function)?;
    if metering == Metering::On && std::env::var_os(ALREADY_LIFTED).is_none() {
        function = metered(function, &formt);
    }

    let is_for_libtest =
        |attr: &Attribute| attr.path().is_ident("ignore") || attr.path().is_ident("should_panic");
    let for_libtest: Vec<_> = function.attrs.extract_if(.., |attr| is_for_libtest(attr)).collect();
    let ignored = for_libtest.iter().any(|attr| attr.path().is_ident("ignore"));
    let panic = match for_libtest.iter().find(|attr| attr.path().is_ident("should_panic")) {
        Some(attr) => expected_message(attr).map(|message| quote!(Expected(#message)))?,
        None => quote!(Forbidden),
    };
    let (name, output) = (&function.sig.ident, &function.sig.output);
    let (text, holder) = (
        name.to_string(),
        format_ident!("__formt_case_{}", name.unraw(), span = Span::call_site()),
    );
    let line = proc_macro2::Literal::usize_unsuffixed(name.span().start().line);
    // The body keeps the test's name, from which insta names its snapshots.
    Ok(quote! {
        #[cfg(test)]
        struct #holder;
        #[cfg(test)]
        impl #holder {
            #[allow(clippy::items_after_statements, clippy::unnecessary_wraps, clippy::new_ret_no_self, clippy::wrong_self_convention)]
            #function
        }
        #[cfg(test)]
        #formt::__case!(#text #line #ignored [#panic] #holder::#name);

        #[::core::prelude::v1::test]
        #(#for_libtest)*
        fn #name() #output {
            let __formt_turn = #formt::__private::RunLock::acquire_for_case();
            #holder::#name()
        }
    })
}

fn metered(function: ItemFn, formt: &TokenStream) -> ItemFn {
    let (keyword, name) = (function.sig.fn_token.span, function.sig.ident.to_string());
    let (file, source) = (Span::call_site().file(), source_of(keyword));
    let (unit, mut item) = (super::unit(&file, &source, keyword, &name), Item::Fn(function));
    let macros = [&spec::own_macros(&item, &source)];
    let mut meters = Meters::new(&unit, formt, &macros, &[], Some(&file));
    if let Item::Fn(function) = &item {
        meters.free_function(function);
    }
    splice::tokens::splice(&mut item, meters.edits, HashMap::new());
    let Item::Fn(function) = item else { unreachable!("a meter goes inside its function") };
    function
}

/// Whether this is `#[test]`, as the user or another macro writes it.
fn is_libtest(attr: &Attribute) -> bool {
    let words = attrs::words(&attr.meta);
    words == ["test"]
        || words.last().is_some_and(|name| name == "test")
            && words.iter().any(|word| word == "prelude")
}

fn validate(function: &ItemFn) -> syn::Result<()> {
    let signature = &function.sig;
    if let Some(keyword) = signature.asyncness {
        Err(syn::Error::new(
            keyword.span,
            "an async case needs a runtime; add an attribute such as `#[tokio::test]`",
        ))
    } else if let Some(argument) = signature.inputs.first() {
        Err(syn::Error::new_spanned(
            argument,
            "a case takes no arguments; call a helper from one case per input",
        ))
    } else if let Some(parameter) = signature.generics.params.first() {
        Err(syn::Error::new_spanned(
            parameter,
            "a case cannot be generic; call a helper from one case per type",
        ))
    } else {
        Ok(())
    }
}

fn expected_message(attr: &Attribute) -> syn::Result<String> {
    let text = |MetaNameValue { value, .. }| {
        syn::parse2::<LitStr>(quote!(#value)).map(|text| text.value())
    };
    let message = match &attr.meta {
        Meta::Path(_) => Ok(String::new()),
        Meta::NameValue(pair) => text(pair.clone()),
        Meta::List(list) => list.parse_args().and_then(|pair: MetaNameValue| {
            if pair.path.is_ident("expected") {
                text(pair)
            } else {
                Err(syn::Error::new_spanned(pair.path, ""))
            }
        }),
    };
    message.map_err(|error| {
        syn::Error::new(
            error.span(),
            "write `#[should_panic]` or `#[should_panic(expected = \"…\")]`",
        )
    })
}
