//! What attributes say about the code that they stand on.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{AttrStyle, Attribute, Expr, ImplItem, Item, Meta, Stmt, Token, TraitItem};

/// Whether the code is left out: the user skips it, or it is test code.
pub(crate) fn leaves_out(attrs: &[Attribute]) -> bool {
    skips(attrs) || attrs.iter().any(|attr| is_test_code(&attr.meta))
}

/// As [`leaves_out`], for tokens that end with attributes.
pub(crate) fn tokens_leave_out(tokens: TokenStream) -> bool {
    let attributes = tokens.into_iter().skip_while(|token| token.to_string() != "#").collect();
    syn::parse::Parser::parse2(Attribute::parse_outer, attributes)
        .is_ok_and(|attrs| leaves_out(&attrs))
}

/// Whether there is a `#[formt::skip]`. In a `cfg_attr` it counts whatever the predicate is, so
/// that `cfg_attr(any(), formt::skip)` works in a crate that does not depend on formt.
pub(crate) fn skips(attrs: &[Attribute]) -> bool {
    let is_skip = |meta: &Meta| match &words(meta)[..] {
        [name] => name == "skip",
        [owner, name] => name == "skip" && owner != "rustfmt",
        _ => false,
    };
    attrs.iter().any(|attr| unconditional(&attr.meta).iter().any(is_skip))
}

/// Whether this is a `#[formt::spec]`, where the user calls formt `formt`.
pub(crate) fn is_spec(attr: &Attribute, formt: &str) -> bool {
    matches!(&unconditional(&attr.meta)[..], [meta] if words(meta) == [formt, "spec"] || words(meta) == ["spec"])
}

/// Whether there is a `#[macro_export]`.
pub(crate) fn is_exported(attrs: &[Attribute]) -> bool {
    has(attrs, "macro_export")
}

/// Whether a `cfg` may remove the code.
pub(crate) fn has_cfg(attrs: &[Attribute]) -> bool {
    has(attrs, "cfg")
}

fn has(attrs: &[Attribute], name: &str) -> bool {
    attrs.iter().flat_map(|attr| unconditional(&attr.meta)).any(|meta| meta.path().is_ident(name))
}

/// Whether it stands before its code, and not inside it.
pub(crate) fn is_outer(attr: &Attribute) -> bool {
    matches!(attr.style, AttrStyle::Outer)
}

/// The attributes that stand before their code.
pub(crate) fn outer(attrs: &[Attribute]) -> TokenStream {
    attrs.iter().filter(|attr| is_outer(attr)).map(ToTokens::to_token_stream).collect()
}

/// The attribute itself, or those inside it if it is a `cfg_attr`.
pub(crate) fn unconditional(meta: &Meta) -> Vec<Meta> {
    if meta.path().is_ident("cfg_attr") {
        arguments(meta).iter().skip(1).flat_map(unconditional).collect()
    } else {
        vec![meta.clone()]
    }
}

/// The segments of an attribute's path.
pub(crate) fn words(meta: &Meta) -> Vec<String> {
    meta.path().segments.iter().map(|segment| segment.ident.to_string()).collect()
}

fn is_test_code(meta: &Meta) -> bool {
    let name = words(meta).pop().unwrap_or_default();
    match name.as_str() {
        "cfg" => arguments(meta).iter().any(needs_test),
        "case" | "bench" | "quickcheck" | "test_case" => true,
        _ => name.ends_with("test"),
    }
}

/// Whether a `cfg` predicate can only hold in a test build.
fn needs_test(predicate: &Meta) -> bool {
    let parts = arguments(predicate);
    match words(predicate).concat().as_str() {
        "test" | "doctest" => true,
        "all" => parts.iter().any(needs_test),
        "any" => !parts.is_empty() && parts.iter().all(needs_test),
        _ => false,
    }
}

fn arguments(meta: &Meta) -> Vec<Meta> {
    let Meta::List(list) = meta else { return Vec::new() };
    // The predicates `true` and `false` are keywords, which a path cannot hold.
    let argument =
        |input: syn::parse::ParseStream<'_>| match input.parse::<Option<syn::LitBool>>()? {
            Some(_) => Ok(syn::parse_quote!(literal)),
            None => input.parse::<Meta>(),
        };
    let parsed = list.parse_args_with(|input: syn::parse::ParseStream<'_>| {
        Punctuated::<Meta, Token![,]>::parse_terminated_with(input, argument)
    });
    parsed.map(Vec::from_iter).unwrap_or_default()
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

/// An item, of a module or of an impl block or a trait.
pub(crate) trait Member: Attributed {
    /// Removes the attributes that `keep` refuses.
    fn retain_attrs(&mut self, keep: impl FnMut(&Attribute) -> bool);
}

/// Implements both traits for enums whose listed variants have an `attrs` field.
macro_rules! members {
    ($($member:ident: $($variant:ident)*;)*) => {$(
        impl Attributed for $member {
            fn attrs(&self) -> &[Attribute] {
                attrs_in!(self: $($variant)*)
            }
        }

        impl Member for $member {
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

members! {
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
