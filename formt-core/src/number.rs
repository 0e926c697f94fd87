//! The values of integer, byte and char literals.

use std::fmt;

use serde::{Deserialize, Serialize};

/// An integer, byte or char value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Number {
    /// The value.
    pub value: Integer,
    /// Its type, as far as that is known.
    pub kind: NumberKind,
}

/// The type of a [`Number`]. Later kinds have fewer values, so the greater of two is the narrower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum NumberKind {
    /// Any integer.
    Integer,
    /// An integer that cannot be negative.
    Unsigned,
    /// A `char`.
    Char,
    /// A `u8` written as `b'a'`.
    Byte,
}

/// A value of any of Rust's integer types, from `i128::MIN` to `u128::MAX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Integer(SignedValue);

/// `Negative` comes first, so that the derived order is the order of the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum SignedValue {
    Negative(i128),
    NonNegative(u128),
}

impl Number {
    /// The next value of the same type, unless this is the last.
    pub fn above(self) -> Option<Self> {
        self.step(Integer::next)
    }

    /// The previous value of the same type, unless this is the first.
    pub fn below(self) -> Option<Self> {
        self.step(Integer::previous)
    }

    fn step(self, step: fn(Integer) -> Option<Integer>) -> Option<Self> {
        let mut value = step(self.value)?;
        // The surrogates are a gap in the middle of `char`'s range.
        while self.kind == NumberKind::Char && matches!(value.to_u128(), Some(0xd800..0xe000)) {
            value = step(value)?;
        }
        let is_in_range = match self.kind {
            NumberKind::Integer => true,
            NumberKind::Unsigned => value.to_u128().is_some(),
            NumberKind::Char => matches!(value.to_u128(), Some(..=0x10_ffff)),
            NumberKind::Byte => matches!(value.to_u128(), Some(..=0xff)),
        };
        if is_in_range { Some(Self { value, ..self }) } else { None }
    }
}

impl Integer {
    /// The value, unless it is negative.
    pub fn to_u128(self) -> Option<u128> {
        match self.0 {
            SignedValue::Negative(_) => None,
            SignedValue::NonNegative(value) => Some(value),
        }
    }

    /// The value, if an `i32` can hold it.
    pub fn to_i32(self) -> Option<i32> {
        match self.0 {
            SignedValue::Negative(value) => value.try_into().ok(),
            SignedValue::NonNegative(value) => value.try_into().ok(),
        }
    }

    /// The value with the other sign, if some type has it.
    pub fn negated(self) -> Option<Self> {
        match self.0 {
            SignedValue::Negative(value) => Some(value.unsigned_abs().into()),
            SignedValue::NonNegative(value) => 0_i128.checked_sub_unsigned(value).map(Self::from),
        }
    }

    fn next(self) -> Option<Self> {
        match self.0 {
            SignedValue::Negative(value) => Some((value + 1).into()),
            SignedValue::NonNegative(value) => value.checked_add(1).map(Self::from),
        }
    }

    fn previous(self) -> Option<Self> {
        match self.0 {
            SignedValue::Negative(value) => value.checked_sub(1).map(Self::from),
            SignedValue::NonNegative(0) => Some((-1_i128).into()),
            SignedValue::NonNegative(value) => Some((value - 1).into()),
        }
    }
}

impl From<u128> for Integer {
    fn from(value: u128) -> Self {
        Self(SignedValue::NonNegative(value))
    }
}

impl From<i128> for Integer {
    fn from(value: i128) -> Self {
        match u128::try_from(value) {
            Ok(value) => Self(SignedValue::NonNegative(value)),
            Err(_) => Self(SignedValue::Negative(value)),
        }
    }
}

/// Writes the value as a Rust literal.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = match self.value.0 {
            SignedValue::Negative(value) => return write!(f, "{value}"),
            SignedValue::NonNegative(value) => value,
        };
        if self.kind == NumberKind::Byte
            && let Ok(byte) = u8::try_from(value)
        {
            write!(f, "b'{}'", byte.escape_ascii())
        } else if self.kind == NumberKind::Char
            && let Some(character) = u32::try_from(value).ok().and_then(char::from_u32)
        {
            write!(f, "{character:?}")
        } else {
            write!(f, "{value}")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn neighbours(kind: NumberKind, value: impl Into<Integer>) -> [String; 2] {
        let number = Number { value: value.into(), kind };
        [number.below(), number.above()].map(|next| match next {
            Some(next) => next.to_string(),
            None => "none".to_owned(),
        })
    }

    #[test]
    fn neighbours_stay_inside_their_type() {
        assert_eq!(neighbours(NumberKind::Integer, 0_i128), ["-1", "1"]);
        assert_eq!(neighbours(NumberKind::Integer, -1_i128), ["-2", "0"]);
        assert_eq!(neighbours(NumberKind::Integer, 0xd7ff_i128)[1], "55296");
        assert_eq!(neighbours(NumberKind::Integer, i128::MIN)[0], "none");
        assert_eq!(neighbours(NumberKind::Integer, i128::MAX)[1], (1_u128 << 127).to_string());
        assert_eq!(neighbours(NumberKind::Unsigned, u128::MAX)[1], "none");
        assert_eq!(neighbours(NumberKind::Unsigned, 0_u128), ["none", "1"]);
        assert_eq!(neighbours(NumberKind::Byte, 9_u128)[1], r"b'\n'");
        assert_eq!(neighbours(NumberKind::Byte, 255_u128)[1], "none");
        assert_eq!(neighbours(NumberKind::Char, 0xd7ff_u128)[1], r"'\u{e000}'");
        assert_eq!(neighbours(NumberKind::Char, 0xe000_u128)[0], r"'\u{d7ff}'");
        assert_eq!(neighbours(NumberKind::Char, 0x10_ffff_u128)[1], "none");
    }

    #[test]
    fn only_the_values_of_an_i128_can_be_negative() {
        assert_eq!(Integer::from(1_u128 << 127).negated(), Some(i128::MIN.into()));
        assert_eq!(Integer::from(u128::MAX).negated(), None);
        assert_eq!(Integer::from(0_u128).negated(), Some(0_u128.into()));
    }
}
