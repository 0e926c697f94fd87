//! What attributes say about the code that they stand on.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{AttrStyle, Attribute, Expr, ImplItem, Item, LitBool, Meta, Stmt, Token, TraitItem};

use super::names::path_segments;
use super::tokens::is_punct;

/// Whether the code is *left out*, and gets no sites: the user skips it, or it is test code.
pub(crate) fn leaves_out(attrs: &[Attribute]) -> bool {
    has_skip(attrs) || attrs.iter().any(|attr| marks_test_code(&attr.meta))
}

/// As [`leaves_out`], for tokens that end with attributes.
pub(crate) fn tokens_leave_out(tokens: TokenStream) -> bool {
    let attributes = tokens.into_iter().skip_while(|token| !is_punct(token, '#')).collect();
    Attribute::parse_outer.parse2(attributes).is_ok_and(|attrs| leaves_out(&attrs))
}

/// Whether there is a `#[formt::skip]`. In a `cfg_attr` it counts whatever the predicate is, so
/// that `cfg_attr(any(), formt::skip)` works in a crate that does not depend on formt.
pub(crate) fn has_skip(attrs: &[Attribute]) -> bool {
    all_metas(attrs).any(|meta| match &path_segments(meta.path())[..] {
        [name] => name == "skip",
        // The user may have renamed formt, so any crate counts but the tool with its own `skip`.
        [owner, name] => name == "skip" && owner != "rustfmt",
        _ => false,
    })
}

/// Whether `attr` is a `#[formt::spec]`, in a crate that knows formt as `formt_name`.
pub(crate) fn is_spec(attr: &Attribute, formt_name: &str) -> bool {
    let [meta] = &expand_cfg_attr(&attr.meta)[..] else { return false };
    let path = path_segments(meta.path());
    path == [formt_name, "spec"] || path == ["spec"]
}

/// Whether there is a `#[macro_export]`.
pub(crate) fn has_macro_export(attrs: &[Attribute]) -> bool {
    all_metas(attrs).any(|meta| meta.path().is_ident("macro_export"))
}

/// Whether a `cfg` may remove the code.
pub(crate) fn has_cfg(attrs: &[Attribute]) -> bool {
    all_metas(attrs).any(|meta| meta.path().is_ident("cfg"))
}

/// Whether `attr` stands before its code, and not inside it.
pub(crate) fn is_outer(attr: &Attribute) -> bool {
    matches!(attr.style, AttrStyle::Outer)
}

/// The tokens of the attributes that stand before their code.
pub(crate) fn outer_tokens(attrs: &[Attribute]) -> TokenStream {
    attrs.iter().filter(|attr| is_outer(attr)).map(ToTokens::to_token_stream).collect()
}

/// The contents of `attrs`, as if the predicate of every `cfg_attr` held.
pub(crate) fn all_metas(attrs: &[Attribute]) -> impl Iterator<Item = Meta> {
    attrs.iter().flat_map(|attr| expand_cfg_attr(&attr.meta))
}

/// Syntax that attributes can stand on.
pub(crate) trait Attributed {
    /// Its attributes.
    fn attrs(&self) -> &[Attribute];

    /// See [`leaves_out`].
    fn is_left_out(&self) -> bool {
        leaves_out(self.attrs())
    }
}

/// An item of a module, of an impl block or of a trait.
pub(crate) trait AnyItem: Attributed {
    /// Removes the attributes for which `keep` is false.
    fn retain_attrs(&mut self, keep: impl FnMut(&Attribute) -> bool);
}

/// The attribute itself, or those inside it if it is a `cfg_attr`.
fn expand_cfg_attr(meta: &Meta) -> Vec<Meta> {
    if meta.path().is_ident("cfg_attr") {
        nested_metas(meta).iter().skip(1).flat_map(expand_cfg_attr).collect()
    } else {
        vec![meta.clone()]
    }
}

fn marks_test_code(meta: &Meta) -> bool {
    let name = path_segments(meta.path()).pop().unwrap_or_default();
    match name.as_str() {
        "cfg" => nested_metas(meta).iter().any(holds_only_in_tests),
        "case" | "bench" | "quickcheck" | "test_case" => true,
        _ => name.ends_with("test"),
    }
}

/// Whether a `cfg` predicate can only hold in a test build.
fn holds_only_in_tests(predicate: &Meta) -> bool {
    let parts = nested_metas(predicate);
    match path_segments(predicate.path()).concat().as_str() {
        "test" | "doctest" => true,
        "all" => parts.iter().any(holds_only_in_tests),
        "any" => !parts.is_empty() && parts.iter().all(holds_only_in_tests),
        _ => false,
    }
}

/// The arguments in the parentheses of `meta`, or none if they do not parse.
fn nested_metas(meta: &Meta) -> Vec<Meta> {
    let Meta::List(list) = meta else { return Vec::new() };
    let parsed = list.parse_args_with(|input: ParseStream<'_>| {
        Punctuated::<Meta, Token![,]>::parse_terminated_with(input, parse_nested_meta)
    });
    parsed.unwrap_or_default().into_iter().collect()
}

fn parse_nested_meta(input: ParseStream<'_>) -> syn::Result<Meta> {
    match input.parse::<Option<LitBool>>()? {
        // The predicates `true` and `false` are keywords, which a `Meta` cannot hold. A name that
        // means nothing takes their place.
        Some(_) => Ok(syn::parse_quote!(literal)),
        None => input.parse(),
    }
}

/// Implements both traits for enums whose listed variants have an `attrs` field.
macro_rules! impl_any_item {
    ($($item:ident: $($variant:ident)*;)*) => {$(
        impl Attributed for $item {
            fn attrs(&self) -> &[Attribute] {
                attrs_in!(self: $($variant)*)
            }
        }

        impl AnyItem for $item {
            fn retain_attrs(&mut self, keep: impl FnMut(&Attribute) -> bool) {
                match self {
                    $(Self::$variant(node) => node.attrs.retain(keep),)*
                    _ => {}
                }
            }
        }
    )*};
}

/// The attributes of `$value`, if it is one of these variants of `Self`.
macro_rules! attrs_in {
    ($value:ident: $($variant:ident)*) => {
        match $value {
            $(Self::$variant(node) => &node.attrs,)*
            _ => &[],
        }
    };
}

impl_any_item! {
    Item: Const Enum Fn Impl Macro Mod Static Struct Trait Type Union;
    ImplItem: Const Fn Macro Type;
    TraitItem: Const Fn Macro Type;
}

impl Attributed for Stmt {
    fn attrs(&self) -> &[Attribute] {
        match self {
            Self::Expr(expr, _) => expr.attrs(),
            _ => attrs_in!(self: Local Macro),
        }
    }
}

impl Attributed for Expr {
    fn attrs(&self) -> &[Attribute] {
        // syn hands the attributes of a statement such as `a = b` to its leftmost part.
        match self {
            Self::Assign(syn::ExprAssign { attrs, left, .. })
            | Self::Binary(syn::ExprBinary { attrs, left, .. })
            | Self::Cast(syn::ExprCast { attrs, expr: left, .. }) => {
                if attrs.is_empty() {
                    left.attrs()
                } else {
                    attrs
                }
            }
            _ => attrs_in!(self: Array Async Await Block Break Call Closure Const Field ForLoop If
                Index Lit Loop Macro Match MethodCall Paren Path Reference Repeat Return Struct Try
                Tuple Unary Unsafe While),
        }
    }
}
