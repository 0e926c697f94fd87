//! A condition that is a predicate in SQL.

use serde::{Deserialize, Serialize};

use super::Rewrite;
use crate::change::Change;
use crate::condition::Condition;
use crate::form::Form;
use crate::operand::Operand;
use crate::rows::{Candidate, Nullity, Rows};

/// A predicate in a string. Each of its mutants is another string, which the probe picks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    /// Its form. The leaves are `0, 1, 2…` in source order.
    pub form: Form,
    /// Its operands.
    pub terms: Vec<Term>,
    /// What it decides about.
    pub candidate: Candidate,
    /// Its mutants, in the order in which the probe numbers them.
    pub variants: Vec<(Change, Rewrite)>,
}

/// An operand in SQL.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Term {
    /// What it says where nothing is NULL.
    pub operand: Operand,
    /// When it is NULL.
    pub nullity: Nullity,
    /// Whether it has a boundary to move.
    pub has_twin: bool,
    /// A change to it, or to a part around it, might not be valid SQL.
    pub is_pinned: bool,
}

impl Query {
    /// The condition without its places in the source.
    pub fn condition(&self) -> Condition {
        let places = |has: fn(&Term) -> bool| {
            Vec::from_iter((0..self.terms.len()).filter(|&place| has(&self.terms[place])))
        };
        let operands = self.terms.iter().map(|term| term.operand.clone()).collect();
        let nullities = self.terms.iter().map(|term| term.nullity.clone()).collect();
        let twins = places(|term| term.has_twin);
        let mut condition = Condition::new(self.form.clone(), operands, twins, Vec::new());
        condition.pinned = places(|term| term.is_pinned);
        condition.rows = Some(Rows { candidate: self.candidate, nullities });
        condition
    }

    /// The number of the variant that `change` makes. `condition` is [`Self::condition`].
    ///
    /// # Panics
    ///
    /// If `change` is not one of that condition's mutants.
    pub fn variant(&self, condition: &Condition, change: Change) -> usize {
        // One negation may be called a deletion or a wrapping, at any node of a chain.
        let is_same = |(own, _): &(Change, Rewrite)| {
            *own == change
                || own.is_negation()
                    && change.is_negation()
                    && condition.places(*own) == condition.places(change)
        };
        self.variants.iter().position(is_same).expect("a query has a variant for each mutant")
    }
}
