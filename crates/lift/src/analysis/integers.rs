//! Which variables of a function are sure to be integers. Bytes and `char`s count as integers here.

use std::collections::HashMap;

use formt_core::Integer;
use syn::ext::IdentExt;
use syn::{BinOp, Expr, ExprLit, ExprPath, Ident, Lit, Pat, Type, UnOp};

use crate::syntax::expr::strip_parens;
use crate::syntax::primitive::PrimitiveType;
use crate::syntax::tokens::FlatTokens;

/// What is known of each name that has been bound so far, in the order of the source.
///
/// Scopes are not followed. A name counts as an integer only while each of its bindings is one, so
/// it does not matter which of them is in scope.
#[derive(Default)]
pub(super) struct IntegerVariables {
    types: HashMap<String, InferredType>,
}

/// What is known of the type of a variable.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum InferredType {
    Unknown,
    SomeInteger,
    Exactly(PrimitiveType),
}

impl InferredType {
    pub(super) fn from_type(ty: &Type) -> Self {
        PrimitiveType::from_type(ty).map_or(Self::Unknown, Self::Exactly)
    }
}

impl IntegerVariables {
    /// Notes one more binding of `name`.
    pub(super) fn bind(&mut self, name: &Ident, new_type: InferredType) {
        let known = self.types.entry(name.unraw().to_string()).or_insert(new_type);
        *known = match (*known, new_type) {
            (earlier, _) if earlier == new_type => earlier,
            (InferredType::Unknown, _) | (_, InferredType::Unknown) => InferredType::Unknown,
            _ => InferredType::SomeInteger,
        };
    }

    /// Notes `code` that is not understood. It may give any word in it a new meaning.
    pub(super) fn forget_names_in(&mut self, code: &FlatTokens) {
        for word in code.texts() {
            self.types.insert(word.trim_start_matches("r#").to_owned(), InferredType::Unknown);
        }
    }

    /// The name and the type, if `pattern` is one plain variable. `value` is what it is given.
    pub(super) fn plain_variable<'p>(
        &self,
        pattern: &'p Pat,
        value: Option<&Expr>,
    ) -> Option<(&'p Ident, InferredType)> {
        match pattern {
            Pat::Type(typed) => {
                let (name, _) = self.plain_variable(&typed.pat, None)?;
                Some((name, InferredType::from_type(&typed.ty)))
            }
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => match value {
                Some(value) if self.is_integer(value) => {
                    Some((&name.ident, InferredType::SomeInteger))
                }
                _ => Some((&name.ident, InferredType::Unknown)),
            },
            _ => None,
        }
    }

    /// Whether the value of `expr` is sure to be an integer.
    pub(super) fn is_integer(&self, expr: &Expr) -> bool {
        match strip_parens(expr) {
            Expr::Lit(ExprLit { lit: Lit::Int(int), .. }) => !int.suffix().starts_with('f'),
            Expr::Lit(ExprLit { lit: Lit::Byte(_) | Lit::Char(_), .. }) => true,
            Expr::Path(_) => self.variable_type(expr) != InferredType::Unknown,
            Expr::Cast(cast) => PrimitiveType::from_type(&cast.ty).is_some(),
            Expr::Unary(node) => matches!(node.op, UnOp::Neg(_)) && self.is_integer(&node.expr),
            Expr::Binary(node) => {
                gives_integer(&node.op)
                    && self.is_integer(&node.left)
                    && self.is_integer(&node.right)
            }
            _ => false,
        }
    }

    /// Whether the type of `expr` is sure to hold `value`, so that such a literal cannot wrap around.
    pub(super) fn can_hold(&self, expr: &Expr, value: Integer) -> bool {
        let fits_every_type = matches!(value.to_i32(), Some(0..=127));
        fits_every_type
            || matches!(self.variable_type(expr), InferredType::Exactly(ty) if ty.can_hold(value))
    }

    fn variable_type(&self, expr: &Expr) -> InferredType {
        let Expr::Path(ExprPath { qself: None, path, .. }) = strip_parens(expr) else {
            return InferredType::Unknown;
        };
        let known = path.get_ident().and_then(|name| self.types.get(&name.unraw().to_string()));
        known.copied().unwrap_or(InferredType::Unknown)
    }
}

/// Whether `op` gives an integer when both of its operands are integers.
fn gives_integer(op: &BinOp) -> bool {
    use BinOp::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub};
    matches!(op, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_))
        || matches!(op, BitAnd(_) | BitOr(_) | BitXor(_) | Shl(_) | Shr(_))
}
