//! The mutants of a condition.

use crate::change::{Change, Operator};
use crate::condition::Condition;
use crate::operand::{Operand, Relation};
use crate::outline::{FormNode, NodeKind};

/// One change to a form, with the other changes that make the same mutant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormMutant {
    /// The change that stands for all of them.
    pub change: Change,
    /// The marks whose deletion gives this mutant.
    pub deletes: Vec<usize>,
    /// The nodes whose wrapping gives this mutant.
    pub wraps: Vec<usize>,
}

impl Condition {
    /// The mutants that `operators` make, in reading order. No two have the same jump table and
    /// twin.
    pub fn mutants(&self, operators: &[Operator]) -> Vec<FormMutant> {
        let mut mutants = Vec::new();
        if let Some(listed_mutants) = &self.listed_mutants {
            for listed in listed_mutants {
                mutants.extend(mutant_if_enabled(listed.change, operators));
            }
            return mutants;
        }
        for (index, node) in self.outline.nodes().iter().enumerate() {
            if !self.may_change(node) {
                continue;
            }
            // The negation of an only child is the same mutant as that of its parent.
            let is_only_child = index != 0 && self.outline.only_child(node.parent).is_some();
            if !is_only_child {
                mutants.extend(self.negation_mutant(index, operators));
            }
            if node.kind == NodeKind::Operand {
                mutants.extend(mutant_if_enabled(Change::Force(index, true), operators));
                mutants.extend(mutant_if_enabled(Change::Force(index, false), operators));
                if self.twins.contains(&node.operands.start) {
                    mutants.extend(mutant_if_enabled(Change::Boundary(index), operators));
                }
            }
        }
        mutants
    }

    /// The outcome that the mutant of `change` has on every input where it differs from the original.
    /// It is `None` for a negation, which can give either outcome.
    pub fn outcome_where_mutant_differs(&self, change: Change) -> Option<bool> {
        let new_value = match change {
            Change::Delete(_) | Change::Wrap(_) => return None,
            Change::Force(_, value) => value,
            Change::Boundary(_) => {
                // A twin differs only where the sides are equal. There, `<` becomes a true `<=`.
                let comparison = self.operands()[self.operand_range(change).start].comparison()?;
                matches!(comparison.relation, Relation::Less | Relation::Greater)
            }
        };
        Some(if self.outline.is_negated(change.node()) { !new_value } else { new_value })
    }

    fn may_change(&self, node: &FormNode) -> bool {
        let operands = &self.operands()[node.operands.clone()];
        let is_fixed = !operands.is_empty() && operands.iter().all(Operand::is_fixed);
        let has_pinned_operand = self.pinned.iter().any(|pinned| node.operands.contains(pinned));
        !is_fixed && !has_pinned_operand
    }

    /// Deleting a mark and wrapping it both negate it, and so does negating its only item. So one
    /// mutant stands for `top` and the whole chain of only children below it.
    fn negation_mutant(&self, top: usize, operators: &[Operator]) -> Option<FormMutant> {
        let mut deletes = Vec::new();
        let mut wraps = Vec::new();
        for node in std::iter::successors(Some(top), |&node| self.outline.only_child(node)) {
            if self.outline.nodes()[node].kind == NodeKind::Mark {
                deletes.push(node);
            }
            wraps.push(node);
        }
        if top == 0 && wraps.len() > 1 {
            // The outermost space and its only item are the same expression.
            wraps.remove(0);
        }
        let change = match deletes.first() {
            Some(&mark) if operators.contains(&Operator::Delete) => Change::Delete(mark),
            _ if operators.contains(&Operator::Wrap) => Change::Wrap(wraps[0]),
            _ => return None,
        };
        Some(FormMutant { change, deletes, wraps })
    }
}

/// The mutant that `change` alone makes, if its operator is among `operators`.
fn mutant_if_enabled(change: Change, operators: &[Operator]) -> Option<FormMutant> {
    if !operators.contains(&change.operator()) {
        return None;
    }
    Some(FormMutant { change, deletes: Vec::new(), wraps: Vec::new() })
}
