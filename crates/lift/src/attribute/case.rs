//! `#[formt::case]`.
//!
//! The macro cannot tell a libtest target from one with `harness = false`, which drops each
//! `#[test]`. So it writes both a `#[test]` and a registration, and they call one copy of the body.

use std::collections::HashMap;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{Attribute, Item, ItemFn, LitStr, Meta, MetaNameValue};

use super::environment::{is_already_lifted, key_namespace, project_macros, read_source};
use super::errors::{item_with_error, misplaced, refuse_options};
use super::manifest;
use crate::meter::{MeterPass, MeterRegistry};
use crate::syntax::expr::KeepPrecedence;
use crate::syntax::names::{is_listed, path_segments};
use crate::{splice, write};

/// The option with which the attribute puts itself back, to run after the function's other macros.
const RUN_LAST_OPTION: &str = "__last";

/// The attributes that the compiler handles itself. Any other may be a macro.
const BUILT_IN_ATTRIBUTES: &str =
    "allow cfg deny doc expect forbid ignore inline rustfmt should_panic warn";

/// Whether a case gets a meter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metering {
    /// It gets one, since the build has probes.
    On,
    /// It gets none.
    Off,
}

/// Makes `item` a test, and registers it as a case.
pub fn case(options: TokenStream, item: TokenStream, metering: Metering) -> TokenStream {
    let expanded = match syn::parse2(item.clone()) {
        Ok(Item::Fn(function)) => expand(options, function, metering),
        Ok(_) => Err(misplaced(&item, "`#[formt::case]` goes on a test function")),
        Err(_) => return item,
    };
    expanded.unwrap_or_else(|error| item_with_error(&error, &item))
}

fn expand(
    options: TokenStream,
    mut function: ItemFn,
    metering: Metering,
) -> syn::Result<TokenStream> {
    let formt = write::crate_path(&manifest::name_of_formt());
    KeepPrecedence.visit_item_fn_mut(&mut function);
    function.attrs.retain(|attr| !is_test_attribute(attr));
    if options.to_string() != RUN_LAST_OPTION {
        refuse_options("case", options)?;
        // A macro such as `#[tokio::test]` has to see the function first.
        if !function.attrs.iter().all(is_built_in) {
            let run_last = format_ident!("{RUN_LAST_OPTION}");
            function.attrs.push(syn::parse_quote!(#[#formt::case(#run_last)]));
            return Ok(quote!(#function));
        }
    }
    validate(&function)?;
    if metering == Metering::On && !is_already_lifted() {
        function = with_meter(function, &formt);
    }
    test_and_registration(function, &formt)
}

fn test_and_registration(mut function: ItemFn, formt: &TokenStream) -> syn::Result<TokenStream> {
    let libtest_attrs: Vec<_> = function
        .attrs
        .extract_if(.., |attr| {
            attr.path().is_ident("ignore") || attr.path().is_ident("should_panic")
        })
        .collect();
    let is_ignored = libtest_attrs.iter().any(|attr| attr.path().is_ident("ignore"));
    let panic = match libtest_attrs.iter().find(|attr| attr.path().is_ident("should_panic")) {
        Some(attr) => {
            let message = expected_panic_message(attr)?;
            quote!(Expected(#message))
        }
        None => quote!(Forbidden),
    };
    let name = &function.sig.ident;
    let name_text = name.to_string();
    let output = &function.sig.output;
    let line = Literal::usize_unsuffixed(name.span().start().line);
    // The body goes into an impl block, where it can keep the test's name. insta names its
    // snapshots after that.
    let holder = format_ident!("__formt_case_{}", name.unraw(), span = Span::call_site());
    Ok(quote! {
        #[cfg(test)]
        struct #holder;
        #[cfg(test)]
        impl #holder {
            #[allow(clippy::items_after_statements, clippy::unnecessary_wraps, clippy::new_ret_no_self, clippy::wrong_self_convention)]
            #function
        }
        #[cfg(test)]
        #formt::__case!(#name_text #line #is_ignored [#panic] #holder::#name);

        #[::core::prelude::v1::test]
        #(#libtest_attrs)*
        fn #name() #output {
            let __formt_turn = #formt::__private::RunLock::acquire_for_case();
            #holder::#name()
        }
    })
}

fn with_meter(function: ItemFn, formt: &TokenStream) -> ItemFn {
    let keyword = function.sig.fn_token.span;
    let file = Span::call_site().file();
    let source = read_source(keyword);
    let namespace = key_namespace(&file, &source, keyword, &function.sig.ident.to_string());
    // Edits point at nodes by address, so the function goes into its item before they are made.
    let mut item = Item::Fn(function);
    let macros = [&project_macros(&item, &source)];
    let registry = MeterRegistry::TestBinary { file: &file };
    let mut meters = MeterPass::new(&namespace, formt, &macros, &[], registry);
    if let Item::Fn(function) = &item {
        meters.add_free_function(function);
    }
    splice::apply_to_item(&mut item, meters.edits, HashMap::new());
    let Item::Fn(function) = item else { unreachable!("a meter goes inside its function") };
    function
}

/// Whether `attr` is `#[test]`, as the user or another macro writes it.
fn is_test_attribute(attr: &Attribute) -> bool {
    match &path_segments(attr.path())[..] {
        [name] => name == "test",
        [modules @ .., name] => name == "test" && modules.iter().any(|module| module == "prelude"),
        [] => false,
    }
}

fn is_built_in(attr: &Attribute) -> bool {
    is_listed(BUILT_IN_ATTRIBUTES, &path_segments(attr.path())[0])
}

fn validate(function: &ItemFn) -> syn::Result<()> {
    let signature = &function.sig;
    if let Some(keyword) = signature.asyncness {
        let message = "an async case needs a runtime; add an attribute such as `#[tokio::test]`";
        return Err(syn::Error::new(keyword.span, message));
    }
    if let Some(argument) = signature.inputs.first() {
        let message = "a case takes no arguments; call a helper from one case per input";
        return Err(syn::Error::new_spanned(argument, message));
    }
    if let Some(parameter) = signature.generics.params.first() {
        let message = "a case cannot be generic; call a helper from one case per type";
        return Err(syn::Error::new_spanned(parameter, message));
    }
    Ok(())
}

/// The text that `#[should_panic]` expects in the panic's message. It is empty if any will do.
fn expected_panic_message(attr: &Attribute) -> syn::Result<String> {
    let pair = match &attr.meta {
        Meta::Path(_) => return Ok(String::new()),
        Meta::NameValue(pair) => pair.clone(),
        Meta::List(list) => {
            let pair: MetaNameValue = list.parse_args().map_err(malformed_should_panic)?;
            if !pair.path.is_ident("expected") {
                return Err(malformed_should_panic(syn::Error::new_spanned(pair.path, "")));
            }
            pair
        }
    };
    let message: LitStr =
        syn::parse2(pair.value.to_token_stream()).map_err(malformed_should_panic)?;
    Ok(message.value())
}

/// An error at the place of `cause` that says what to write.
fn malformed_should_panic(cause: syn::Error) -> syn::Error {
    syn::Error::new(cause.span(), "write `#[should_panic]` or `#[should_panic(expected = \"…\")]`")
}
