//! A condition that is a predicate in SQL.

use serde::{Deserialize, Serialize};

use super::rewrite::Rewrite;
use crate::change::Change;
use crate::condition::Condition;
use crate::form::Form;
use crate::operand::Operand;
use crate::sql::{FilterSubject, Nullity, SqlDetails};

/// A predicate in a string. Each of its mutants is another string, which the probe picks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    /// Its form. The leaves are `0, 1, 2…` in source order.
    pub form: Form,
    /// Its operands.
    pub terms: Vec<Term>,
    /// What it lets through or keeps out.
    pub filter_subject: FilterSubject,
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
    /// Whether it has to stay as it is, because a change to it, or to a part that contains it, might
    /// not be valid SQL.
    pub is_pinned: bool,
}

impl Query {
    /// The condition, without its locations in the source.
    pub fn condition(&self) -> Condition {
        let operands = self.terms.iter().map(|term| term.operand.clone()).collect();
        let nullities = self.terms.iter().map(|term| term.nullity.clone()).collect();
        let twins = self.terms_where(|term| term.has_twin);
        let mut condition = Condition::new(self.form.clone(), operands, twins, Vec::new());
        condition.pinned = self.terms_where(|term| term.is_pinned);
        condition.sql = Some(SqlDetails { filter_subject: self.filter_subject, nullities });
        condition
    }

    /// The number of the variant that `change` makes. `condition` is [`Self::condition`].
    ///
    /// # Panics
    ///
    /// If `change` is not one of that condition's mutants.
    pub fn variant(&self, condition: &Condition, change: Change) -> usize {
        let mut changes = self.variants.iter().map(|(variant_change, _)| *variant_change);
        let variant = changes.position(|other| is_same_mutant(condition, other, change));
        variant.expect("a query has a variant for each mutant")
    }

    /// Shows `change` as an edit of the user's own SQL. `condition` is [`Self::condition`].
    pub(super) fn rewrite(&self, condition: &Condition, change: Change) -> Rewrite {
        let (_, rewrite) = &self.variants[self.variant(condition, change)];
        rewrite.clone()
    }

    /// The indexes of the terms that pass `test`.
    fn terms_where(&self, test: fn(&Term) -> bool) -> Vec<usize> {
        (0..self.terms.len()).filter(|&index| test(&self.terms[index])).collect()
    }
}

/// Depending on the operators in use, one negation is called a deletion or a wrapping, of any of the
/// nodes that span the same operands.
fn is_same_mutant(condition: &Condition, first: Change, second: Change) -> bool {
    if first.is_negation() && second.is_negation() {
        condition.operand_range(first) == condition.operand_range(second)
    } else {
        first == second
    }
}
