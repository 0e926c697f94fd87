//! What is known at each point of a function: which conditions hold, and since when no value can
//! have changed. The prover uses this to show that a mutant is equivalent.
//!
//! An *epoch* is a part of the function in which no code runs that could change a value. Two
//! operands with the same text have the same value only if they are of the same epoch.

use std::collections::{HashMap, HashSet};

use formt_core::{Fact, Operand};

use crate::syntax::names::words_in;
use crate::syntax::primitive::PrimitiveType;

/// How many facts one site keeps. Without a limit, the sites of an `else if` chain would grow with
/// the square of its length.
const MAX_FACTS: usize = 32;

/// The knowledge at the point that the walk has reached.
#[derive(Default)]
pub(super) struct KnownValues {
    pub epoch: u32,
    /// The conditions that hold here, outermost first.
    pub facts: Vec<Fact>,
    /// The parameters that are integers or chars, and have not been shadowed.
    pub parameter_types: HashMap<String, PrimitiveType>,
    /// The highest epoch so far. `epoch` itself goes back where the walk turns to another branch.
    last_epoch: u32,
}

impl KnownValues {
    /// Notes that code may have run that changes any value.
    pub(super) fn start_new_epoch(&mut self) {
        self.last_epoch += 1;
        self.epoch = self.last_epoch;
    }

    /// Notes code that the walk does not read. It may change any value, and shadow any name.
    pub(super) fn note_unknown_code(&mut self) {
        self.start_new_epoch();
        self.parameter_types.clear();
    }

    /// Notes that a pattern or an item gives `name` a new meaning.
    pub(super) fn shadow(&mut self, name: &str) {
        self.parameter_types.remove(name);
        let is_in_current_fact = self.facts.iter().flat_map(|fact| &fact.operands).any(|operand| {
            operand.epoch == self.epoch && words_in(&operand.text).any(|word| word == name)
        });
        if is_in_current_fact {
            self.start_new_epoch();
        }
    }

    /// The facts that share a value with `operands`, innermost first.
    pub(super) fn facts_about(&self, operands: &[Operand]) -> Vec<Fact> {
        let wanted: HashSet<_> = operands.iter().flat_map(values_read).collect();
        let relevant = self.facts.iter().rev().filter(|fact| {
            fact.operands.iter().flat_map(values_read).any(|value| wanted.contains(&value))
        });
        relevant.take(MAX_FACTS).cloned().collect()
    }
}

/// The text and the epoch of each value that `operand` reads.
fn values_read(operand: &Operand) -> impl Iterator<Item = (&str, u32)> {
    operand.terms().into_iter().map(|term| (term, operand.epoch))
}
