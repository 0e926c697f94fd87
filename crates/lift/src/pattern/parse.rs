//! Builds a [`PatternTree`] from syntax.
//!
//! The hard part is a lone name, which may be a variable or a constant. Only the compiler knows, so
//! this goes by the name's case and by its uses, and makes a doubtful name opaque.

use formt_core::{Number, NumberKind, RightSideKind};
use proc_macro2::Span;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Expr, ExprLit, Lit, Pat, PatIdent, RangeLimits};

use super::tree::{
    NonNumericLiteral, PatternKind, PatternRange, PatternTree, PatternValue, PatternValueKind,
    PatternVariable, UserTokens,
};
use crate::syntax::meaning::classify_side;
use crate::syntax::tokens::{FlatTokens, location_of, one_line};

/// Whether the compiler's lints see to it that no variable starts with a capital.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NamingLints {
    On,
    MaybeOff,
}

impl NamingLints {
    /// The state in the file with the text `source`.
    pub(crate) fn in_source(source: &str) -> Self {
        let lints = ["non_snake_case", "nonstandard_style", "bad_style"];
        if lints.iter().any(|lint| source.contains(lint)) { Self::MaybeOff } else { Self::On }
    }
}

impl PatternTree {
    /// The tree of `pattern`.
    pub(crate) fn parse(pattern: &Pat, lints: NamingLints) -> Self {
        let written = UserTokens::new(pattern);
        let first_token = written.tokens.clone().into_iter().next();
        let span = first_token.map_or(Span::call_site(), |token| token.span());
        let location = location_of(pattern);
        let mut parts = Vec::new();
        let kind = match pattern {
            Pat::Paren(inner) => return Self::parse(&inner.pat, lints),
            Pat::Wild(_) => PatternKind::Wildcard,
            Pat::Rest(_) => PatternKind::Rest,
            Pat::Ident(node) => {
                parts = Self::parse_all(node.subpat.iter().map(|(_, inner)| &**inner), lints);
                classify_name(node, written, lints)
            }
            Pat::Lit(node) => PatternKind::Value(PatternValue::new(&Expr::Lit(node.clone()))),
            Pat::Path(_) => {
                PatternKind::Value(PatternValue { written, kind: PatternValueKind::Path })
            }
            Pat::Range(node) => PatternKind::Range(PatternRange {
                start: node.start.as_deref().map(PatternValue::new),
                end: node.end.as_deref().map(PatternValue::new),
                is_inclusive: matches!(node.limits, RangeLimits::Closed(_)),
            }),
            Pat::Reference(syn::PatReference { and_token, mutability, pat, .. }) => {
                parts.push(Self::parse(pat, lints));
                PatternKind::Reference(UserTokens::new(&quote!(#and_token #mutability)))
            }
            Pat::Tuple(node) => {
                parts = Self::parse_all(&node.elems, lints);
                PatternKind::Tuple
            }
            Pat::Slice(node) => {
                parts = Self::parse_all(&node.elems, lints);
                PatternKind::Slice
            }
            Pat::TupleStruct(node) if node.qself.is_none() => {
                parts = Self::parse_all(&node.elems, lints);
                PatternKind::TupleStruct(UserTokens::new(&node.path))
            }
            Pat::Struct(node)
                if node.qself.is_none()
                    && node.fields.iter().all(|field| field.attrs.is_empty()) =>
            {
                parts = Self::parse_all(node.fields.iter().map(|field| &*field.pat), lints);
                if node.rest.is_some() {
                    parts.push(Self { kind: PatternKind::Rest, parts: Vec::new(), location, span });
                }
                let field_names = node.fields.iter().map(|field| UserTokens::new(&field.member));
                PatternKind::Struct {
                    path: UserTokens::new(&node.path),
                    field_names: field_names.collect(),
                }
            }
            Pat::Or(node) => {
                for alternative in Self::parse_all(&node.cases, lints) {
                    if alternative.is_or() {
                        parts.extend(alternative.parts);
                    } else {
                        parts.push(alternative);
                    }
                }
                // `| A` has only one alternative.
                if parts.len() == 1 {
                    return parts.remove(0);
                }
                PatternKind::Or
            }
            _ => PatternKind::Opaque(written),
        };
        Self { kind, parts, location, span }
    }

    /// The tree of a pattern whose variables only the code `scope` can use. The compiler would warn
    /// of a variable that is not used there, so such a name may well be a constant's.
    pub(crate) fn parse_with_scope(
        pattern: &Pat,
        lints: NamingLints,
        scope: &impl ToTokens,
    ) -> Self {
        let tree = Self::parse(pattern, lints);
        if tree.binds_nothing() {
            tree
        } else {
            tree.with_unused_names_opaque(&FlatTokens::new(scope))
        }
    }

    fn parse_all<'p>(patterns: impl IntoIterator<Item = &'p Pat>, lints: NamingLints) -> Vec<Self> {
        patterns.into_iter().map(|pattern| Self::parse(pattern, lints)).collect()
    }

    fn with_unused_names_opaque(&self, scope: &FlatTokens) -> Self {
        if let PatternKind::Variable(PatternVariable { by_ref: None, mutability: None, name }) =
            &self.kind
            && self.parts.is_empty()
        {
            let text = name.unraw().to_string();
            if !text.starts_with('_') && !scope.uses_variable(&text) {
                return self.replaced_by(PatternKind::Opaque(UserTokens::new(name)));
            }
        }
        self.map_parts(|part| part.with_unused_names_opaque(scope))
    }
}

/// Whether the name in `node` is a variable, a constant, or possibly either.
fn classify_name(node: &PatIdent, written: UserTokens, lints: NamingLints) -> PatternKind {
    let PatIdent { by_ref, mutability, ident, subpat, .. } = node;
    let variable =
        PatternVariable { by_ref: *by_ref, mutability: *mutability, name: ident.clone() };
    if by_ref.is_some() || mutability.is_some() || subpat.is_some() {
        return PatternKind::Variable(variable);
    }
    let name = ident.unraw().to_string();
    let is_capitalised = name.starts_with(char::is_uppercase);
    let is_doubtful = if is_capitalised {
        name != "None" && (lints == NamingLints::MaybeOff || name.len() == 1)
    } else {
        // As `kLimit` is.
        name.contains(char::is_uppercase)
    };
    if is_doubtful || written.text.starts_with('$') {
        PatternKind::Opaque(written)
    } else if is_capitalised {
        PatternKind::Value(PatternValue { written, kind: PatternValueKind::Path })
    } else {
        PatternKind::Variable(variable)
    }
}

impl PatternValue {
    /// A literal for `number`, with the suffix of this one, and in hex if this one is.
    pub(super) fn with_number(&self, number: Number) -> Option<Self> {
        let suffix = match syn::parse2(self.written.tokens.clone()) {
            Ok(Lit::Int(int)) => int.suffix().to_owned(),
            _ => String::new(),
        };
        let is_integer = matches!(number.kind, NumberKind::Integer | NumberKind::Unsigned);
        let text = match number.value.to_u128() {
            Some(value) if is_integer && self.written.text.starts_with("0x") => {
                format!("{value:#x}{suffix}")
            }
            _ => format!("{number}{suffix}"),
        };
        let written = UserTokens { tokens: text.parse().ok()?, text };
        Some(Self { written, kind: PatternValueKind::Number(number) })
    }

    fn new(expr: &Expr) -> Self {
        let kind = match (classify_side(expr), expr) {
            (RightSideKind::Number(number), _) => PatternValueKind::Number(number),
            (_, Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) => {
                PatternValueKind::Literal(NonNumericLiteral::Str(text.value()))
            }
            (_, Expr::Lit(ExprLit { lit: Lit::ByteStr(bytes), .. })) => {
                PatternValueKind::Literal(NonNumericLiteral::ByteStr(bytes.value()))
            }
            (_, Expr::Lit(ExprLit { lit: Lit::Bool(flag), .. })) => {
                PatternValueKind::Literal(NonNumericLiteral::Bool(flag.value))
            }
            // Two float literals that differ may round to one `f32`, so a float counts as unknown.
            _ => PatternValueKind::Path,
        };
        Self { written: UserTokens::new(expr), kind }
    }
}

impl UserTokens {
    fn new(node: &impl ToTokens) -> Self {
        Self { tokens: node.to_token_stream(), text: one_line(node) }
    }
}
