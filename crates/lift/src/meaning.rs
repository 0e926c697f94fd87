//! What the text of an operand says about its value. Proofs rest on this, so it claims nothing
//! that an unusual type could make false.

use std::collections::HashMap;

use formt_core::{Comparison, Integer, Meaning, Number, NumberKind, Relation, RightSideKind};
use syn::{Expr, ExprBinary, ExprLit, ExprUnary, FnArg, Lit, Pat, Type, UnOp};

use crate::operand::{self, bare, is_place};
use crate::text::Text;

/// An integer type, or `char`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Primitive {
    kind: NumberKind,
    bits: u32,
}

impl Primitive {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let (kind, bits) = match name.split_at_checked(1)? {
            ("i", bits) => (NumberKind::Integer, bits),
            ("u", bits) => (NumberKind::Unsigned, bits),
            ("c", "har") => (NumberKind::Char, "32"),
            _ => return None,
        };
        let bits = if bits == "size" { 64 } else { bits.parse().ok()? };
        [8, 16, 32, 64, 128].contains(&bits).then_some(Self { kind, bits })
    }

    /// Whether the type has this value. Where a lint is allowed, any other literal wraps around.
    pub(crate) fn has(self, value: Integer) -> bool {
        let (least, most) = self.ends();
        (least..=most).contains(&value)
    }

    /// How each value of the type compares with `end`, if that is its first or its last.
    pub(crate) fn bounded_by(self, end: Integer) -> Option<Relation> {
        let (least, most) = self.ends();
        (end == least).then_some(Relation::AtLeast).or((end == most).then_some(Relation::AtMost))
    }

    fn ends(self) -> (Integer, Integer) {
        let spare = u128::BITS - self.bits;
        match self.kind {
            NumberKind::Integer => ((i128::MIN >> spare).into(), (i128::MAX >> spare).into()),
            _ => (u128::MIN.into(), (u128::MAX >> spare).into()),
        }
    }
}

/// The name and type of a parameter, if that is primitive.
pub(crate) fn parameter(parameter: &FnArg) -> Option<(String, Primitive)> {
    let FnArg::Typed(parameter) = parameter else { return None };
    let (Pat::Ident(name), Type::Path(ty)) = (&*parameter.pat, &*parameter.ty) else { return None };
    let primitive = Primitive::named(&ty.path.get_ident()?.to_string())?;
    parameter.attrs.is_empty().then(|| (name.ident.to_string(), primitive))
}

/// What `expr` says. `primitives` are the variables whose types are known.
pub(crate) fn of(expr: &Expr, primitives: &HashMap<String, Primitive>) -> Meaning {
    let Some((binary, mut relation)) = operand::comparison(expr) else {
        return operand::fixed(expr).unwrap_or(Meaning::Flag);
    };
    let (mut left, mut right) = (&*binary.left, &*binary.right);
    if side(right) == RightSideKind::Unknown && side(left) != RightSideKind::Unknown {
        (left, right, relation) = (right, left, relation.mirrored());
    }
    let left_text = Text::of(left).line();
    let declared = primitives.get(&left_text);
    let side = match side(right) {
        RightSideKind::Number(number) if declared.is_some_and(|ty| !ty.has(number.value)) => {
            RightSideKind::Unknown
        }
        RightSideKind::Number(Number { value, kind }) => {
            let is_unsigned =
                declared.is_some_and(|ty| ty.kind == NumberKind::Unsigned) || is_length(left);
            let is_unsigned = is_unsigned && value.to_u128().is_some();
            let kind = if is_unsigned { kind.max(NumberKind::Unsigned) } else { kind };
            RightSideKind::Number(Number { value, kind })
        }
        other => other,
    };
    Meaning::Compare(Comparison {
        left: left_text,
        relation,
        right: Text::of(right).line(),
        right_kind: side,
        is_primitive: declared.is_some(),
    })
}

/// Whether the comparison can be made a second time unnoticed: it reads a place, and compares that
/// with a number.
pub(crate) fn can_repeat(binary: &ExprBinary) -> bool {
    let is_numeric =
        |expr| matches!(side(expr), RightSideKind::Number(_) | RightSideKind::Float(_));
    is_numeric(&binary.right) && is_place(&binary.left)
        || is_numeric(&binary.left) && is_place(&binary.right)
}

/// What kind of value `expr` is.
pub(crate) fn side(expr: &Expr) -> RightSideKind {
    match bare(expr) {
        Expr::Lit(ExprLit { lit, .. }) => literal(lit, false),
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => match bare(expr) {
            Expr::Lit(ExprLit { lit: lit @ (Lit::Int(_) | Lit::Float(_)), .. }) => {
                literal(lit, true)
            }
            _ => RightSideKind::Unknown,
        },
        _ if operand::is_capitalised(expr) => RightSideKind::Constant,
        _ => RightSideKind::Unknown,
    }
}

fn literal(literal: &Lit, is_negated: bool) -> RightSideKind {
    let number = |value: u128, kind| RightSideKind::Number(Number { value: value.into(), kind });
    let float = |digits: &str| match digits.parse::<f64>() {
        Ok(value) => RightSideKind::Float(if is_negated { -value } else { value }.to_bits()),
        Err(_) => RightSideKind::Unknown,
    };
    match literal {
        Lit::Int(int) if int.suffix().starts_with('f') => float(int.base10_digits()),
        Lit::Int(int) => {
            integer(int, is_negated).map_or(RightSideKind::Unknown, RightSideKind::Number)
        }
        Lit::Float(literal) => float(literal.base10_digits()),
        Lit::Byte(byte) => number(byte.value().into(), NumberKind::Byte),
        Lit::Char(c) => number(c.value().into(), NumberKind::Char),
        _ => RightSideKind::Constant,
    }
}

fn integer(literal: &syn::LitInt, is_negated: bool) -> Option<Number> {
    // In a pattern, the sign is part of the literal.
    let written = literal.base10_parse::<u128>().map(Integer::from);
    let written = written.or_else(|_| literal.base10_parse::<i128>().map(Integer::from)).ok()?;
    let value = if is_negated { written.negated()? } else { written };
    match Primitive::named(literal.suffix()) {
        Some(ty) => ty.has(value).then_some(Number { value, kind: ty.kind }),
        None => Some(Number { value, kind: NumberKind::Integer }),
    }
}

/// Whether it is `….len()`, which is probably not negative.
fn is_length(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::MethodCall(call) if call.method == "len" && call.args.is_empty())
}
