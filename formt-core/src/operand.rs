//! Operands, and what is known about their values.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::number::Number;

/// A leaf of a condition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operand {
    /// The operand as written.
    pub text: String,
    /// What its text says.
    pub meaning: Meaning,
    /// A number for the stretch of code in which it is evaluated. Code that could change a value
    /// starts a new epoch, so two operands with the same text are only sure to be equal in one epoch.
    pub epoch: u32,
    /// Whether evaluating it could have side effects.
    pub has_effects: bool,
}

/// What an operand's text says about its value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Meaning {
    /// Nothing: it may be true or false.
    Flag,
    /// It is fixed before the program runs, as `true` and `cfg!(unix)` are, and gets no mutants.
    /// This holds its value, if that is known.
    Fixed(Option<bool>),
    /// It compares two values.
    Compare(Comparison),
}

/// A comparison. If only one side is a literal, the sides are ordered so that it is on the right.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    /// The left side's text.
    pub left: String,
    /// How the sides are compared.
    pub relation: Relation,
    /// The right side's text.
    pub right: String,
    /// What kind of value the right side is.
    pub right_kind: RightSideKind,
    /// Whether the left side is known to be a primitive integer, byte or char. A user's own type can
    /// be compared with integer literals and still hold a fraction or a NaN.
    pub is_primitive: bool,
}

/// What is known of a comparison's right side.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RightSideKind {
    /// Nothing. The order may be partial.
    Unknown,
    /// A string or a named constant, which probably differs from other such constants.
    Constant,
    /// A float literal, as its bits. The other side may be NaN.
    Float(u64),
    /// An integer, byte or char literal.
    Number(Number),
}

/// A comparison operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `==`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

impl Operand {
    /// A variable of a logic specification.
    pub fn variable(name: &str) -> Self {
        Self { text: name.to_owned(), meaning: Meaning::Flag, epoch: 0, has_effects: false }
    }

    /// The comparison, if the operand is one.
    pub fn comparison(&self) -> Option<&Comparison> {
        match &self.meaning {
            Meaning::Compare(comparison) => Some(comparison),
            Meaning::Flag | Meaning::Fixed(_) => None,
        }
    }

    /// The text of the values that it reads.
    pub fn terms(&self) -> Vec<&str> {
        match self.comparison() {
            Some(Comparison { left, right, right_kind: RightSideKind::Unknown, .. }) => {
                vec![left, right]
            }
            Some(comparison) => vec![&comparison.left],
            None => vec![&self.text],
        }
    }

    pub(crate) fn is_fixed(&self) -> bool {
        matches!(self.meaning, Meaning::Fixed(_))
    }
}

impl Relation {
    /// The Rust operator.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        }
    }

    /// Whether it holds between sides that compare as `order` says.
    pub fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }

    /// The ordering that differs from this one only where the sides are equal.
    pub fn twin(self) -> Option<Self> {
        match self {
            Self::Less => Some(Self::AtMost),
            Self::AtMost => Some(Self::Less),
            Self::AtLeast => Some(Self::Greater),
            Self::Greater => Some(Self::AtLeast),
            Self::Equal | Self::Unequal => None,
        }
    }

    /// The relation that says the same with the sides exchanged.
    #[must_use]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
            Self::Equal | Self::Unequal => self,
        }
    }

    /// The relation that holds wherever this one does not, provided that the sides are ordered.
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }
}
