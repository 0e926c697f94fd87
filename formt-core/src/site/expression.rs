//! A condition that is a boolean expression.

use serde::{Deserialize, Serialize};

use super::rewrite::Rewrite;
use crate::change::Change;
use crate::condition::{Condition, Fact};
use crate::formula::{Dialect, Formula};
use crate::location::Location;
use crate::operand::Operand;

/// A boolean expression with probes in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Expression {
    /// Its connectives. The leaves are `0, 1, 2…` in source order.
    pub formula: Formula,
    /// Its operands.
    pub leaves: Vec<Leaf>,
    /// What is known whenever it is evaluated.
    pub facts: Vec<Fact>,
    /// What its surroundings allow in its place.
    pub slot: Slot,
}

/// An operand in the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Leaf {
    /// The operand.
    pub operand: Operand,
    /// Where it is.
    pub location: Location,
    /// How many `!` stand directly before it. The probe evaluates them together with the operand,
    /// because the `x` in `!x` need not be a `bool`.
    pub negation_count: usize,
    /// The operand with its comparison moved across the boundary, if the probe can run that.
    pub twin: Option<String>,
    /// When the probe notes a tie.
    pub tie_signal: TieSignal,
    /// Whether the probe notes the values of the comparison's sides.
    pub shows_sides: bool,
    /// Whether both branches are proved to do the same when the comparison's sides are equal.
    pub has_harmless_tie: bool,
    /// Whether it looks as if it is fixed at compile time. That is a guess, so no verdict depends on it.
    pub is_constant: bool,
}

/// When an operand's probe notes a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TieSignal {
    /// It never does.
    Never,
    /// When the sides of the comparison are equal, so that its twin differs from it.
    EqualSides,
    /// When the operand turns out not to be a `bool`. Such an operand has no twin, so the event is
    /// free for this use.
    NotBoolean,
}

/// Which expressions can replace a condition as they are, given the code around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Slot {
    /// Any expression can.
    Free,
    /// The condition is a result, whose type may be inferred from the `bool` that is expected there.
    /// A replacement must still make it a `bool`, which a bare `!` in front does not.
    Result,
    /// The condition is part of a let chain, so an outer `||` needs parentheses.
    Chain,
    /// The condition is an operand of a binary operator, so any outer binary operator needs
    /// parentheses.
    Tight,
}

impl Expression {
    /// The condition, without its locations in the source.
    pub(super) fn condition(&self) -> Condition {
        let operands = self.leaves.iter().map(|leaf| leaf.operand.clone()).collect();
        let twins = self.leaves_where(|leaf| leaf.twin.is_some());
        let mut condition =
            Condition::new(self.formula.form(), operands, twins, self.facts.clone());
        condition.harmless_ties = self.leaves_where(|leaf| leaf.has_harmless_tie);
        condition.likely_constants = self.leaves_where(|leaf| leaf.is_constant);
        condition
    }

    /// Shows `change` as an edit of the user's own expression. `condition` is [`Self::condition`].
    pub(super) fn rewrite(&self, condition: &Condition, change: Change) -> Rewrite {
        let operands = condition.operand_range(change);
        let first_leaf = &self.leaves[operands.start];
        let last_leaf = &self.leaves[operands.end - 1];

        let mut mutant = self.formula.clone();
        let Some(part) = mutant.part_mut(&operands) else {
            unreachable!("each node of a formula's form spans one part of the formula")
        };
        let original;
        let changed;
        let replacement;
        match change {
            Change::Delete(_) | Change::Wrap(_) => {
                original = self.write(part);
                changed = self.write(&part.clone().negated());
                *part = self.negation_that_compiles(part.clone(), &self.leaves[operands.clone()]);
                replacement = self.write(&mutant);
            }
            Change::Force(_, value) => {
                original = first_leaf.operand.text.clone();
                changed = value.to_string();
                *part = with_forced_operand(part.clone(), value);
                replacement = self.write(&mutant);
            }
            Change::Boundary(_) => {
                original = first_leaf.operand.text.clone();
                changed = self.write_with_twin(&Formula::Operand(operands.start), operands.start);
                replacement = self.write_with_twin(&mutant, operands.start);
            }
        }

        let needs_parentheses = match self.slot {
            Slot::Free | Slot::Result => false,
            Slot::Chain => matches!(mutant, Formula::Or(_)),
            Slot::Tight => !matches!(mutant, Formula::Not(_)),
        };
        let replacement = if needs_parentheses { format!("({replacement})") } else { replacement };
        let is_whole_condition =
            original == self.write(&self.formula) && operands.len() == self.leaves.len();
        let location = if is_whole_condition {
            None
        } else {
            Some(Location { start: first_leaf.location.start, end: last_leaf.location.end })
        };
        Rewrite { location, original, changed, replacement }
    }

    /// The negation of `part`, which has these `leaves`, in a shape that keeps the types as they are.
    fn negation_that_compiles(&self, part: Formula, leaves: &[Leaf]) -> Formula {
        if matches!(leaves, [leaf] if leaf.negation_count > 0) {
            // Dropping the `!` from `!x` would not compile where `x` is a `&bool`.
            Formula::Not(Box::new(part))
        } else if self.slot == Slot::Result {
            // The `&& true` tells the compiler that the part is a `bool`.
            Formula::And(vec![part, Formula::Constant(true)]).negated()
        } else {
            part.negated()
        }
    }

    /// The indexes of the leaves that pass `test`.
    fn leaves_where(&self, test: fn(&Leaf) -> bool) -> Vec<usize> {
        (0..self.leaves.len()).filter(|&index| test(&self.leaves[index])).collect()
    }

    /// `formula` as Rust code.
    fn write(&self, formula: &Formula) -> String {
        formula.write(Dialect::Rust, &|index| self.leaves[index].operand.text.as_str())
    }

    /// `formula` as Rust code, with the operand `replaced` written as its twin.
    fn write_with_twin(&self, formula: &Formula, replaced: usize) -> String {
        formula.write(Dialect::Rust, &|index| match &self.leaves[index].twin {
            Some(twin) if index == replaced => twin.as_str(),
            _ => self.leaves[index].operand.text.as_str(),
        })
    }
}

/// A formula that acts as if the only operand of `part` had `value`, but still evaluates it.
fn with_forced_operand(part: Formula, value: bool) -> Formula {
    let outcome = part.form().evaluate(&mut |_| value);
    let parts = vec![part, Formula::Constant(outcome)];
    if outcome { Formula::Or(parts) } else { Formula::And(parts) }
}
