//! A condition that is a boolean expression.

use serde::{Deserialize, Serialize};

use super::Rewrite;
use crate::change::Change;
use crate::condition::{Condition, Fact};
use crate::formula::{Dialect, Formula};
use crate::operand::Operand;
use crate::place::Location;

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
    /// How many `!` the probe evaluates with it. In `!x`, `x` need not be a `bool`.
    pub nots: usize,
    /// The operand with its comparison moved across the boundary, if the probe can run that.
    pub twin: Option<String>,
    /// Whether the probe notes when the comparison's sides are equal. With no twin, it notes in that
    /// way that the operand is no `bool` after all.
    pub notes_ties: bool,
    /// Whether the probe notes the values of those sides.
    pub shows_sides: bool,
    /// Both branches are proved to do the same when those sides are equal.
    pub has_harmless_tie: bool,
    /// It looks as if it is fixed at compile time. No verdict rests on that.
    pub is_constant: bool,
}

/// The expressions that can replace a condition without parentheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Slot {
    /// Any.
    Free,
    /// Any that says by itself that it is a `bool`. The condition may rely on being asked for one.
    Result,
    /// None with an outer `||`: the condition is part of a let chain.
    Chain,
    /// None with an outer binary operator: the condition is the operand of one.
    Tight,
}

impl Expression {
    /// The condition without its places in the source.
    pub(super) fn condition(&self) -> Condition {
        let operands = self.leaves.iter().map(|leaf| leaf.operand.clone()).collect();
        let places = |has: fn(&Leaf) -> bool| {
            Vec::from_iter((0..self.leaves.len()).filter(|&place| has(&self.leaves[place])))
        };
        let (form, twins) = (self.formula.form(), places(|leaf| leaf.twin.is_some()));
        let mut condition = Condition::new(form, operands, twins, self.facts.clone());
        condition.harmless_ties = places(|leaf| leaf.has_harmless_tie);
        condition.constants = places(|leaf| leaf.is_constant);
        condition
    }

    /// Shows `change` as an edit of the user's own expression. `condition` is [`Self::condition`].
    pub(super) fn rewrite(&self, condition: &Condition, change: Change) -> Rewrite {
        let places = condition.places(change);
        let leaf = &self.leaves[places.start];
        let write = |formula: &Formula, twin: bool| {
            formula.write(Dialect::Rust, &|place| match &self.leaves[place] {
                Leaf { twin: Some(text), .. } if twin && place == places.start => text.as_str(),
                other => other.operand.text.as_str(),
            })
        };
        let twin = matches!(change, Change::Boundary(_));

        let mut whole = self.formula.clone();
        let Some(part) = whole.part_mut(&places) else {
            unreachable!("each node of a formula's form spans one part of the formula")
        };
        let (original, changed);
        match change {
            Change::Delete(_) | Change::Wrap(_) => {
                original = write(part, false);
                changed = write(&part.clone().negated(), false);
                // Dropping the `!` from `!x` would not compile where `x` is a `&bool`.
                let keeps_not = places.len() == 1 && leaf.nots > 0;
                *part = if keeps_not {
                    Formula::Not(Box::new(part.clone()))
                } else if self.slot == Slot::Result {
                    Formula::And(vec![part.clone(), Formula::Constant(true)]).negated()
                } else {
                    part.clone().negated()
                };
            }
            Change::Force(_, value) => {
                (original, changed) = (leaf.operand.text.clone(), value.to_string());
                let outcome = part.form().evaluate(&mut |_| value);
                let parts = vec![part.clone(), Formula::Constant(outcome)];
                *part = if outcome { Formula::Or(parts) } else { Formula::And(parts) };
            }
            Change::Boundary(_) => {
                original = leaf.operand.text.clone();
                changed = write(&Formula::Operand(places.start), true);
            }
        }

        let text = write(&whole, twin);
        let replacement = match (self.slot, &whole) {
            (_, Formula::Not(_)) | (Slot::Free | Slot::Result, _) => text,
            (Slot::Chain, Formula::Or(_)) | (Slot::Tight, _) => format!("({text})"),
            (Slot::Chain, _) => text,
        };
        let is_whole = original == write(&self.formula, false) && places.len() == self.leaves.len();
        let end = self.leaves[places.end - 1].location.end;
        let location = (!is_whole).then_some(Location { start: leaf.location.start, end });
        Rewrite { location, original, changed, replacement }
    }
}
