//! From syntax to shapes.

use formt_core::{Number, NumberKind, RightSideKind};
use proc_macro2::Span;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Expr, ExprLit, Lit, Pat, PatIdent, RangeLimits};

use super::{Binding, Head, Range, Shape, Sort, Value, Words};
use crate::meaning;
use crate::text::Text;

/// Whether a name's first letter tells a constant from a variable.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Naming {
    /// The compiler's lints see to that.
    #[default]
    Usual,
    /// They may be switched off.
    Free,
}

impl Naming {
    /// The naming in the file with this text.
    pub(crate) fn of(source: &str) -> Self {
        let lints = ["non_snake_case", "nonstandard_style", "bad_style"];
        if lints.iter().any(|lint| source.contains(lint)) { Self::Free } else { Self::Usual }
    }
}

impl Shape {
    /// The shape of a pattern whose variables only `scope` can use. The compiler would warn of one
    /// that is not used there, so such a name may well be a constant's.
    pub(crate) fn for_scope(pattern: &Pat, naming: Naming, scope: &impl ToTokens) -> Self {
        let shape = Self::of(pattern, naming);
        if shape.binds_nothing() { shape } else { shape.doubting_unused(&Text::of(scope)) }
    }

    fn doubting_unused(&self, scope: &Text) -> Self {
        let Head::Binding(Binding { by_ref: None, mutability: None, name }) = &self.head else {
            return self.map_parts(|_, part| part.doubting_unused(scope));
        };
        let word = name.unraw().to_string();
        let is_used = word.starts_with('_') || scope.uses(&word);
        if is_used || !self.parts.is_empty() {
            self.map_parts(|_, part| part.doubting_unused(scope))
        } else {
            self.leaf(Head::Opaque(Words::of(name)))
        }
    }

    pub(crate) fn of(pattern: &Pat, naming: Naming) -> Self {
        let all = |parts: &mut dyn Iterator<Item = &Pat>| -> Vec<_> {
            parts.map(|part| Self::of(part, naming)).collect()
        };
        let words = Words::of(pattern);
        let span =
            words.tokens.clone().into_iter().next().map_or(Span::call_site(), |first| first.span());
        let shape = Self {
            head: Head::Any,
            parts: Vec::new(),
            location: Text::of(pattern).location(),
            span,
        };
        let (head, parts) = match pattern {
            Pat::Paren(inner) => return Self::of(&inner.pat, naming),
            Pat::Wild(_) => (Head::Any, Vec::new()),
            Pat::Rest(_) => (Head::Rest, Vec::new()),
            Pat::Ident(node) => {
                (name(node, words, naming), all(&mut node.subpat.iter().map(|(_, inner)| &**inner)))
            }
            Pat::Lit(node) => (Head::Value(Value::of(&Expr::Lit(node.clone()))), Vec::new()),
            Pat::Path(_) => (Head::Value(Value { words, sort: Sort::Path }), Vec::new()),
            Pat::Range(node) => {
                let [start, end] =
                    [&node.start, &node.end].map(|end| end.as_deref().map(Value::of));
                let is_inclusive = matches!(node.limits, RangeLimits::Closed(_));
                (Head::Range(Range { start, end, is_inclusive }), Vec::new())
            }
            Pat::Reference(syn::PatReference { and_token, mutability, pat, .. }) => {
                let words = Words::of(&quote!(#and_token #mutability));
                (Head::Reference(words), vec![Self::of(pat, naming)])
            }
            Pat::Tuple(node) => (Head::Tuple, all(&mut node.elems.iter())),
            Pat::Slice(node) => (Head::Slice, all(&mut node.elems.iter())),
            Pat::TupleStruct(node) if node.qself.is_none() => {
                (Head::Call(Words::of(&node.path)), all(&mut node.elems.iter()))
            }
            Pat::Struct(node)
                if node.qself.is_none()
                    && node.fields.iter().all(|field| field.attrs.is_empty()) =>
            {
                let names = node.fields.iter().map(|field| Words::of(&field.member)).collect();
                let mut parts = all(&mut node.fields.iter().map(|field| &*field.pat));
                parts.extend(node.rest.as_ref().map(|_| shape.leaf(Head::Rest)));
                (Head::Struct(Words::of(&node.path), names), parts)
            }
            Pat::Or(node) => {
                let flatten = |part: Self| match part.head {
                    Head::Either => part.parts,
                    _ => vec![part],
                };
                let mut parts: Vec<_> =
                    all(&mut node.cases.iter()).into_iter().flat_map(flatten).collect();
                if parts.len() == 1 {
                    return parts.remove(0);
                }
                (Head::Either, parts)
            }
            _ => (Head::Opaque(words), Vec::new()),
        };
        Self { head, parts, ..shape }
    }
}

/// What a lone name is. Only the compiler knows for sure.
fn name(node: &PatIdent, words: Words, naming: Naming) -> Head {
    let PatIdent { by_ref, mutability, ident, subpat, .. } = node;
    let name = ident.unraw().to_string();
    let is_bare = by_ref.is_none() && mutability.is_none() && subpat.is_none();
    let has_inner_capital =
        !name.starts_with(char::is_uppercase) && name.contains(char::is_uppercase);
    if is_bare && (words.text.starts_with('$') || has_inner_capital) {
        Head::Opaque(words)
    } else if !is_bare || !name.starts_with(char::is_uppercase) {
        Head::Binding(Binding { by_ref: *by_ref, mutability: *mutability, name: ident.clone() })
    } else if name != "None" && (naming == Naming::Free || name.len() == 1) {
        Head::Opaque(words)
    } else {
        Head::Value(Value { words, sort: Sort::Path })
    }
}

impl Value {
    fn of(expr: &Expr) -> Self {
        let sort = match (meaning::side(expr), expr) {
            (RightSideKind::Number(number), _) => Sort::Number(number),
            (_, Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) => {
                Sort::Literal(format!("{:?}", text.value()))
            }
            (_, Expr::Lit(ExprLit { lit: Lit::ByteStr(bytes), .. })) => {
                Sort::Literal(format!("{:?}", bytes.value()))
            }
            (_, Expr::Lit(ExprLit { lit: Lit::Bool(flag), .. })) => {
                Sort::Literal(flag.value.to_string())
            }
            // Two floats that differ may be one `f32`, so no more is known of one than of a constant.
            _ => Sort::Path,
        };
        Self { words: Words::of(expr), sort }
    }

    /// The literal for `number`, written as this one is.
    pub(super) fn moved_to(&self, number: Number) -> Option<Self> {
        let suffix = match syn::parse2(self.words.tokens.clone()) {
            Ok(Lit::Int(int)) => int.suffix().to_owned(),
            _ => String::new(),
        };
        let text = match (number.kind, number.value.to_u128()) {
            (NumberKind::Integer | NumberKind::Unsigned, Some(value))
                if self.words.text.starts_with("0x") =>
            {
                format!("{value:#x}{suffix}")
            }
            _ => format!("{number}{suffix}"),
        };
        Some(Self { words: Words { tokens: text.parse().ok()?, text }, sort: Sort::Number(number) })
    }
}

impl Words {
    fn of(node: &impl ToTokens) -> Self {
        Self { tokens: node.to_token_stream(), text: Text::of(node).line() }
    }
}
