//! A condition as it stands in Rust source: what the lifter hands to the runner.

mod id;

use serde::{Deserialize, Serialize};

use crate::change::Change;
use crate::condition::{Condition, Fact};
use crate::formula::{Dialect, Formula};
use crate::kind::Kind;
use crate::operand::Operand;
use crate::place::Location;

pub use id::{Identity, former_ids, ids};

/// One condition in a Rust file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// What the compiled probe calls it.
    pub key: Key,
    /// What sort of decision it is.
    pub kind: Kind,
    /// The function around it, from the top of its file, such as `Cart::total`.
    pub function: String,
    /// Where it is.
    pub location: Location,
    /// The condition as written, on one line.
    pub text: String,
    /// What its id is made of.
    pub identity: Identity,
    /// What the lifter made of it.
    pub body: Body,
}

/// The number by which a probe and the runner name a site. It holds for one build only.
pub type Key = u64;

/// A lifted condition, or the reason why it was left alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Body {
    /// It has probes.
    Lifted(Lifted),
    /// It has none, for this reason.
    Skipped(String),
}

/// A condition with probes in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lifted {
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
    /// Whether the probe notes when the comparison's sides are equal.
    pub notes_ties: bool,
}

/// The expressions that can replace a condition without parentheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Slot {
    /// Any.
    Free,
    /// None with an outer `||`: the condition is part of a let chain.
    Chain,
    /// None with an outer binary operator: the condition is the operand of one.
    Tight,
}

/// A mutant in the words of its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rewrite {
    /// The changed part, before.
    pub original: String,
    /// The changed part, after.
    pub changed: String,
    /// Code for the whole condition that behaves as the mutant does.
    pub replacement: String,
}

impl Lifted {
    /// The condition without its places in the source.
    pub fn condition(&self) -> Condition {
        let operands = self.leaves.iter().map(|leaf| leaf.operand.clone()).collect();
        let twins = (0..self.leaves.len()).filter(|&place| self.leaves[place].twin.is_some());
        Condition::new(self.formula.form(), operands, twins.collect(), self.facts.clone())
    }

    /// Shows `change` as an edit of the user's own expression. `condition` is [`Self::condition`].
    pub fn rewrite(&self, condition: &Condition, change: Change) -> Rewrite {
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
            (_, Formula::Not(_)) | (Slot::Free, _) => text,
            (Slot::Chain, Formula::Or(_)) | (Slot::Tight, _) => format!("({text})"),
            (Slot::Chain, _) => text,
        };
        Rewrite { original, changed, replacement }
    }
}
