//! Which variables of a function are sure to be integers.

use std::collections::HashMap;

use formt_core::Integer;
use syn::ext::IdentExt;
use syn::{BinOp, Expr, ExprLit, ExprPath, Lit, Pat, Type, UnOp};

use crate::meaning::Primitive;
use crate::operand::bare;
use crate::text::Text;

/// What is known of each name that has been bound so far, in the order of the source.
///
/// Scopes are not followed. A name counts only while each of its bindings is an integer, so it is
/// one whichever of them is in sight.
#[derive(Default)]
pub(super) struct Integers(HashMap<String, Known>);

/// What is known of a variable.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Known {
    Nothing,
    /// It is an integer, a byte or a `char`.
    Integer,
    /// It has this type.
    Type(Primitive),
}

impl Known {
    pub(super) fn of(ty: &Type) -> Self {
        let Type::Path(ty) = ty else { return Self::Nothing };
        let primitive = ty.path.get_ident().and_then(|name| Primitive::named(&name.to_string()));
        primitive.map_or(Self::Nothing, Self::Type)
    }
}

impl Integers {
    pub(super) fn bind(&mut self, name: &syn::Ident, now: Known) {
        let known = self.0.entry(name.unraw().to_string()).or_insert(now);
        if *known != now {
            let is_integer = ![*known, now].contains(&Known::Nothing);
            *known = if is_integer { Known::Integer } else { Known::Nothing };
        }
    }

    /// Whether `value` is sure to be one of the type of `expr`. Where a lint is allowed, any other
    /// literal wraps around.
    pub(super) fn fits(&self, expr: &Expr, value: Integer) -> bool {
        matches!(self.variable_in(expr), Known::Type(ty) if ty.has(value))
            || matches!(value.to_i32(), Some(0..=127))
    }

    fn variable_in(&self, expr: &Expr) -> Known {
        let Expr::Path(ExprPath { qself: None, path, .. }) = bare(expr) else {
            return Known::Nothing;
        };
        let known = path.get_ident().and_then(|name| self.0.get(&name.unraw().to_string()));
        known.copied().unwrap_or(Known::Nothing)
    }

    /// Code that is not understood may give any of the words in `text` a new meaning.
    pub(super) fn doubt(&mut self, text: &Text) {
        let words = text.0.iter().map(|piece| piece.text.trim_start_matches("r#"));
        self.0.extend(words.map(|word| (word.to_owned(), Known::Nothing)));
    }

    /// The variable that `pattern` is, and what is known of it. `value` is what it is given.
    pub(super) fn variable<'p>(
        &self,
        pattern: &'p Pat,
        value: Option<&Expr>,
    ) -> Option<(&'p syn::Ident, Known)> {
        match pattern {
            Pat::Type(typed) => Some((self.variable(&typed.pat, None)?.0, Known::of(&typed.ty))),
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                let is_integer = value.is_some_and(|value| self.has(value));
                Some((&name.ident, if is_integer { Known::Integer } else { Known::Nothing }))
            }
            _ => None,
        }
    }

    /// Whether the value of `expr` is an integer, a byte or a `char`.
    pub(super) fn has(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Lit(ExprLit { lit: Lit::Int(int), .. }) => !int.suffix().starts_with('f'),
            Expr::Lit(ExprLit { lit: Lit::Byte(_) | Lit::Char(_), .. }) => true,
            Expr::Path(_) => self.variable_in(expr) != Known::Nothing,
            Expr::Cast(cast) => Known::of(&cast.ty) != Known::Nothing,
            Expr::Unary(node) => matches!(node.op, UnOp::Neg(_)) && self.has(&node.expr),
            Expr::Binary(node) => {
                use BinOp::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub};
                let keeps_type = matches!(node.op, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_))
                    || matches!(node.op, BitAnd(_) | BitOr(_) | BitXor(_) | Shl(_) | Shr(_));
                keeps_type && self.has(&node.left) && self.has(&node.right)
            }
            _ => false,
        }
    }
}
