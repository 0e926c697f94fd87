//! Puts a witness into words that ask for no more than it needs.
//!
//! A model has one value for each number, but most others would do as well, and that one may be
//! out of the type's range. So the words hold only the user's own comparisons, or their opposites.

use std::cmp::Ordering;

use super::witness::{RequiredValue, Witness};
use crate::condition::Condition;
use crate::number::Number;
use crate::operand::{Comparison, Operand, Relation, RightSideKind};

/// A sentence with more phrases than this is cut short.
const MAX_PHRASES: usize = 24;

/// The witness in words. It is empty when any input will do.
pub(super) fn describe_witness(condition: &Condition, witness: &Witness) -> String {
    if let Some(description) = &witness.description {
        return description.clone();
    }
    let mut constraints = Vec::new();
    for &required in &witness.requirements {
        if !condition.is_constant(required.operand()) {
            let operand = &condition.operands()[required.operand()];
            constraints.push(InputConstraint::new(operand, required, witness));
        }
    }
    // An equality implies most other constraints on its value, so trying those first is quicker.
    let mut search_order: Vec<_> = (0..constraints.len()).collect();
    search_order.sort_by_key(|&index| !constraints[index].is_equality());

    let mut phrases = Vec::new();
    for (index, &constraint) in constraints.iter().enumerate() {
        if phrases.len() == MAX_PHRASES {
            let left_out = constraints.len() - index;
            phrases.push(format!("{left_out} more values, which the JSON report lists"));
            break;
        }
        if search_order.iter().any(|&other| makes_redundant(&constraints, other, index, witness)) {
            continue;
        }
        let value_has_changed = !witness.is_plausible()
            && constraints[..index].iter().any(|&earlier| constraint.reads_again(earlier));
        let prefix = if value_has_changed { "then " } else { "" };
        phrases.push(format!("{prefix}{}", constraint.phrase()));
    }
    join_phrases(&phrases, "and")
}

/// Joins `phrases` as in "a, b and c", with `conjunction` before the last.
pub(super) fn join_phrases(phrases: &[String], conjunction: &str) -> String {
    match phrases {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// Whether the constraint `weaker` need not be said, given the constraint `stronger`. Of two that
/// imply each other, the earlier one stays.
fn makes_redundant(
    constraints: &[InputConstraint<'_>],
    stronger: usize,
    weaker: usize,
    witness: &Witness,
) -> bool {
    let is_earlier = stronger < weaker;
    let stronger = constraints[stronger];
    let weaker = constraints[weaker];
    // In a plausible witness, no value changes between epochs.
    let read_same_values = witness.is_plausible() || stronger.operand.epoch == weaker.operand.epoch;
    read_same_values && stronger.implies(weaker) && (is_earlier || !weaker.implies(stronger))
}

/// What a witness asks of one operand.
#[derive(Clone, Copy)]
struct InputConstraint<'a> {
    operand: &'a Operand,
    value: bool,
    /// The operand's comparison and how its sides must compare, if the constraint can be put that way.
    required_relation: Option<(&'a Comparison, Relation)>,
}

impl<'a> InputConstraint<'a> {
    fn new(operand: &'a Operand, required: RequiredValue, witness: &Witness) -> Self {
        let required_relation = operand.comparison().and_then(|comparison| {
            Some((comparison, relation_to_ask_for(comparison.relation, required, witness)?))
        });
        Self { operand, value: required.value, required_relation }
    }

    fn is_equality(self) -> bool {
        matches!(self.required_relation, Some((_, Relation::Equal)))
    }

    fn phrase(self) -> String {
        let Some((comparison, mut relation)) = self.required_relation else {
            return format!("`{}` is {}", self.operand.text, self.value);
        };
        // For an unsigned `n`, `n == 0` is plainer than `n <= 0`.
        if relation == Relation::AtMost
            && let RightSideKind::Number(number) = comparison.right_kind
            && number.below().is_none()
        {
            relation = Relation::Equal;
        }
        format!("`{} {} {}`", comparison.left, relation.symbol(), comparison.right)
    }

    /// Whether it reads the same values as `earlier`, after they may have changed.
    fn reads_again(self, earlier: Self) -> bool {
        self.operand.epoch != earlier.operand.epoch
            && self.operand.terms() == earlier.operand.terms()
    }

    /// Whether every input that meets this constraint meets `other` too.
    fn implies(self, other: Self) -> bool {
        let relations = self.required_relation.zip(other.required_relation);
        let Some(((given, given_relation), (wanted, wanted_relation))) = relations else {
            return self.operand.text == other.operand.text && self.value == other.value;
        };
        if given.left != wanted.left {
            return false;
        }
        match (&given.right_kind, &wanted.right_kind) {
            (&RightSideKind::Number(given_bound), &RightSideKind::Number(wanted_bound)) => {
                // Any number compares with both bounds as one of these does.
                let mut samples = with_neighbours(given_bound).chain(with_neighbours(wanted_bound));
                samples.all(|Number { value, .. }| {
                    !given_relation.admits(value.cmp(&given_bound.value))
                        || wanted_relation.admits(value.cmp(&wanted_bound.value))
                })
            }
            _ if given.right == wanted.right => {
                [Ordering::Less, Ordering::Equal, Ordering::Greater]
                    .into_iter()
                    .all(|order| !given_relation.admits(order) || wanted_relation.admits(order))
            }
            (RightSideKind::Constant, RightSideKind::Constant) => {
                given_relation == Relation::Equal && wanted_relation == Relation::Unequal
            }
            _ => false,
        }
    }
}

/// The relation that gives a comparison with the `written` relation its `required` value.
fn relation_to_ask_for(
    written: Relation,
    required: RequiredValue,
    witness: &Witness,
) -> Option<Relation> {
    if required.is_tie {
        Some(Relation::Equal)
    } else if required.value {
        Some(written)
    } else if matches!(written, Relation::Equal | Relation::Unequal) || witness.is_plausible() {
        Some(written.opposite())
    } else {
        // The witness may need a NaN, for which an ordering and its opposite are both false.
        None
    }
}

fn with_neighbours(number: Number) -> impl Iterator<Item = Number> {
    [number.below(), Some(number), number.above()].into_iter().flatten()
}
