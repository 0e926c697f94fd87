//! The primitive integer types and `char`, with the values that each can hold.

use formt_core::{Integer, NumberKind, Relation};
use syn::{FnArg, Pat, Type};

/// An integer type, or `char`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PrimitiveType {
    pub kind: NumberKind,
    bits: u32,
}

/// The name and the type of `parameter`, if it is a plain variable of a primitive type.
pub(crate) fn primitive_parameter(parameter: &FnArg) -> Option<(String, PrimitiveType)> {
    let FnArg::Typed(parameter) = parameter else { return None };
    let Pat::Ident(name) = &*parameter.pat else { return None };
    // An attribute may be a `cfg` that removes the parameter.
    if !parameter.attrs.is_empty() {
        return None;
    }
    Some((name.ident.to_string(), PrimitiveType::from_type(&parameter.ty)?))
}

impl PrimitiveType {
    pub(crate) fn from_type(ty: &Type) -> Option<Self> {
        let Type::Path(ty) = ty else { return None };
        Self::from_name(&ty.path.get_ident()?.to_string())
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        if name == "char" {
            return Some(Self { kind: NumberKind::Char, bits: 32 });
        }
        let (kind, bits) = match name.split_at_checked(1)? {
            ("i", bits) => (NumberKind::Integer, bits),
            ("u", bits) => (NumberKind::Unsigned, bits),
            _ => return None,
        };
        let bits = if bits == "size" { 64 } else { bits.parse().ok()? };
        if [8, 16, 32, 64, 128].contains(&bits) { Some(Self { kind, bits }) } else { None }
    }

    /// Whether `value` is in the range of the type. A literal outside of it still compiles where
    /// `overflowing_literals` is allowed, and then wraps around to another value.
    pub(crate) fn can_hold(self, value: Integer) -> bool {
        let (min, max) = self.min_and_max();
        (min..=max).contains(&value)
    }

    /// How every value of the type compares with `limit`, if that is its minimum or its maximum.
    pub(crate) fn relation_to_limit(self, limit: Integer) -> Option<Relation> {
        let (min, max) = self.min_and_max();
        if limit == min {
            Some(Relation::AtLeast)
        } else if limit == max {
            Some(Relation::AtMost)
        } else {
            None
        }
    }

    fn min_and_max(self) -> (Integer, Integer) {
        let unused_bits = u128::BITS - self.bits;
        match self.kind {
            NumberKind::Integer => {
                ((i128::MIN >> unused_bits).into(), (i128::MAX >> unused_bits).into())
            }
            _ => (u128::MIN.into(), (u128::MAX >> unused_bits).into()),
        }
    }
}
