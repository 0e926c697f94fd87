//! A witness: operand values on which a mutant and the original differ.

/// Operand values on which a mutant and the original differ. The [`Prover`](crate::Prover) that
/// found it can [list](crate::Prover::values) or [describe](crate::Prover::describe) it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// One for each variable that matters, in reading order.
    pub(super) requirements: Vec<RequiredValue>,
    /// Whether its model also satisfies the knowledge that is only plausible.
    pub(super) has_plausible_model: bool,
    /// For a pattern or SQL: a description that says it better than the values do.
    pub(super) description: Option<String>,
}

/// The value that a witness gives to one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RequiredValue {
    /// A narrow type, because the witnesses of a large condition hold millions of these.
    operand: u32,
    pub value: bool,
    /// The operand is a comparison whose sides must be equal.
    pub is_tie: bool,
}

impl Witness {
    /// The index of each operand that matters, and its value.
    pub fn required_values(&self) -> impl Iterator<Item = (usize, bool)> {
        self.requirements.iter().map(|required| (required.operand(), required.value))
    }

    /// Whether ordinary code can have these values. If not, it takes something like a NaN, or a call
    /// that gives another result the second time.
    pub fn is_plausible(&self) -> bool {
        self.has_plausible_model || self.description.is_some()
    }
}

impl RequiredValue {
    pub(super) fn new(operand: usize, value: bool) -> Self {
        Self { operand: operand as u32, value, is_tie: false }
    }

    /// The index of the variable's first operand.
    pub(super) fn operand(self) -> usize {
        self.operand as usize
    }
}
