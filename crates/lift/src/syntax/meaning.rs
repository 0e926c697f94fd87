//! What the text of an operand says about its value.
//!
//! Proofs of equivalence rest on this, so it claims nothing that an unusual type could make false.

use std::collections::HashMap;

use formt_core::{Comparison, Integer, Meaning, Number, NumberKind, RightSideKind};
use syn::{Expr, ExprBinary, ExprLit, ExprUnary, Lit, LitInt, UnOp};

use super::expr::{as_comparison, fixed_meaning, is_capitalised, is_place, strip_parens};
use super::primitive::PrimitiveType;
use super::tokens::one_line;

/// What the operand `expr` says. `variable_types` has the variables whose types are known.
pub(crate) fn operand_meaning(
    expr: &Expr,
    variable_types: &HashMap<String, PrimitiveType>,
) -> Meaning {
    let Some((binary, mut relation)) = as_comparison(expr) else {
        return fixed_meaning(expr).unwrap_or(Meaning::Flag);
    };
    let mut left = &*binary.left;
    let mut right = &*binary.right;
    // The side of which more is known goes on the right, so that `3 > x` is read as `x < 3`.
    if classify_side(right) == RightSideKind::Unknown
        && classify_side(left) != RightSideKind::Unknown
    {
        std::mem::swap(&mut left, &mut right);
        relation = relation.mirrored();
    }
    let left_text = one_line(left);
    let left_type = variable_types.get(&left_text);
    let side = match classify_side(right) {
        RightSideKind::Number(number) if left_type.is_some_and(|ty| !ty.can_hold(number.value)) => {
            RightSideKind::Unknown
        }
        RightSideKind::Number(mut number) => {
            let left_is_unsigned =
                left_type.is_some_and(|ty| ty.kind == NumberKind::Unsigned) || is_len_call(left);
            if left_is_unsigned && number.value.to_u128().is_some() {
                number.kind = number.kind.max(NumberKind::Unsigned);
            }
            RightSideKind::Number(number)
        }
        other => other,
    };
    Meaning::Compare(Comparison {
        left: left_text,
        relation,
        right: one_line(right),
        right_kind: side,
        is_primitive: left_type.is_some(),
    })
}

/// Whether a probe can make the comparison a second time with no effect on the program. That is so
/// if it compares a place with a number.
pub(crate) fn can_compare_twice(comparison: &ExprBinary) -> bool {
    let ExprBinary { left, right, .. } = comparison;
    (is_number(right) && is_place(left)) || (is_number(left) && is_place(right))
}

/// What sort of value `expr` is, as a side of a comparison.
pub(crate) fn classify_side(expr: &Expr) -> RightSideKind {
    match strip_parens(expr) {
        Expr::Lit(ExprLit { lit, .. }) => classify_literal(lit, LiteralSign::Plus),
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => match strip_parens(expr) {
            Expr::Lit(ExprLit { lit: lit @ (Lit::Int(_) | Lit::Float(_)), .. }) => {
                classify_literal(lit, LiteralSign::Minus)
            }
            _ => RightSideKind::Unknown,
        },
        _ if is_capitalised(expr) => RightSideKind::Constant,
        _ => RightSideKind::Unknown,
    }
}

/// Whether a `-` stands before a literal.
#[derive(Clone, Copy)]
enum LiteralSign {
    Plus,
    Minus,
}

fn classify_literal(literal: &Lit, sign: LiteralSign) -> RightSideKind {
    match literal {
        Lit::Int(int) if int.suffix().starts_with('f') => parse_float(int.base10_digits(), sign),
        Lit::Int(int) => {
            parse_integer(int, sign).map_or(RightSideKind::Unknown, RightSideKind::Number)
        }
        Lit::Float(float) => parse_float(float.base10_digits(), sign),
        Lit::Byte(byte) => RightSideKind::Number(Number {
            value: u128::from(byte.value()).into(),
            kind: NumberKind::Byte,
        }),
        Lit::Char(c) => RightSideKind::Number(Number {
            value: u128::from(c.value()).into(),
            kind: NumberKind::Char,
        }),
        _ => RightSideKind::Constant,
    }
}

fn parse_float(digits: &str, sign: LiteralSign) -> RightSideKind {
    let Ok(value) = digits.parse::<f64>() else { return RightSideKind::Unknown };
    match sign {
        LiteralSign::Plus => RightSideKind::Float(value.to_bits()),
        LiteralSign::Minus => RightSideKind::Float((-value).to_bits()),
    }
}

fn parse_integer(literal: &LitInt, sign: LiteralSign) -> Option<Number> {
    let written = match literal.base10_parse::<u128>() {
        Ok(value) => Integer::from(value),
        // In a pattern, the `-` is part of the literal.
        Err(_) => Integer::from(literal.base10_parse::<i128>().ok()?),
    };
    let value = match sign {
        LiteralSign::Plus => written,
        LiteralSign::Minus => written.negated()?,
    };
    match PrimitiveType::from_name(literal.suffix()) {
        Some(ty) if ty.can_hold(value) => Some(Number { value, kind: ty.kind }),
        Some(_) => None,
        None => Some(Number { value, kind: NumberKind::Integer }),
    }
}

fn is_number(expr: &Expr) -> bool {
    matches!(classify_side(expr), RightSideKind::Number(_) | RightSideKind::Float(_))
}

/// Whether it is `….len()`, which is probably not negative.
fn is_len_call(expr: &Expr) -> bool {
    let Expr::MethodCall(call) = strip_parens(expr) else { return false };
    call.method == "len" && call.args.is_empty()
}
