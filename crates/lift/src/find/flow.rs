//! What is known at each point of a function: which conditions hold, and since when nothing can
//! have changed.

use std::collections::{HashMap, HashSet};

use formt_core::{Fact, Operand};

use crate::meaning::Primitive;

/// A long `else if` chain would otherwise make the descriptions grow with its square.
const MOST_FACTS: usize = 32;

/// The knowledge at the point that the walk has reached, in the order of evaluation.
#[derive(Default)]
pub(crate) struct Flow {
    /// Equal text has an equal value for as long as this stays the same.
    pub epoch: u32,
    /// The enclosing conditions, outermost first.
    pub facts: Vec<Fact>,
    /// The parameters that are integers or chars and have not been shadowed.
    pub primitives: HashMap<String, Primitive>,
    epochs: u32,
}

impl Flow {
    /// Code may have run that changes any value.
    pub(crate) fn disturb(&mut self) {
        self.epochs += 1;
        self.epoch = self.epochs;
    }

    /// Code that is not looked at may do or bind anything.
    pub(crate) fn forget(&mut self) {
        self.disturb();
        self.primitives.clear();
    }

    /// A pattern gives `name` a new meaning.
    pub(crate) fn bind(&mut self, name: &str) {
        self.primitives.remove(name);
        let mentions = |operand: &Operand| {
            operand.epoch == self.epoch
                && operand
                    .text
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .any(|word| word == name)
        };
        if self.facts.iter().flat_map(|fact| &fact.operands).any(mentions) {
            self.disturb();
        }
    }

    /// The facts that say something about `operands`.
    pub(crate) fn facts_about(&self, operands: &[Operand]) -> Vec<Fact> {
        let read: HashSet<_> = operands.iter().flat_map(values).collect();
        let is_relevant =
            |fact: &&Fact| fact.operands.iter().flat_map(values).any(|value| read.contains(&value));
        self.facts.iter().rev().filter(is_relevant).take(MOST_FACTS).cloned().collect()
    }
}

fn values(operand: &Operand) -> impl Iterator<Item = (&str, u32)> {
    operand.terms().into_iter().map(|term| (term, operand.epoch))
}
