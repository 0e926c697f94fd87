//! A condition that is a pattern.

use serde::{Deserialize, Serialize};

use super::rewrite::Rewrite;
use crate::change::Change;
use crate::condition::{Condition, ListedMutant};
use crate::form::Form;
use crate::operand::Operand;

/// A pattern with probes in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern {
    /// Its form. The leaves are `0, 1, 2…` in source order.
    pub form: Form,
    /// The tests that it makes of a value.
    pub operands: Vec<Operand>,
    /// Its mutants, in reading order.
    pub mutants: Vec<(ListedMutant, Rewrite)>,
}

impl Pattern {
    /// The condition, without its locations in the source.
    pub(super) fn condition(&self) -> Condition {
        let listed = self.mutants.iter().map(|(listed, _)| listed.clone()).collect();
        Condition::with_mutants(self.form.clone(), self.operands.clone(), listed)
    }

    /// Shows `change`, which must be one of its mutants, as an edit of the user's own pattern.
    pub(super) fn rewrite(&self, change: Change) -> Rewrite {
        let mutant = self.mutants.iter().find(|(listed, _)| listed.change == change);
        let (_, rewrite) = mutant.expect("a pattern has no other mutants than it lists");
        rewrite.clone()
    }
}
