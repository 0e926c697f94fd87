//! The mutants of a condition.

use crate::change::{Change, Operator};
use crate::condition::Condition;
use crate::outline::Part;

/// One change, with the other ways to make the same mutant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutant {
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
    pub fn mutants(&self, operators: &[Operator]) -> Vec<Mutant> {
        let alone = |change: Change| {
            let is_wanted = operators.contains(&change.operator());
            is_wanted.then(|| Mutant { change, deletes: Vec::new(), wraps: Vec::new() })
        };
        if let Some(listed) = &self.listed {
            return listed.iter().filter_map(|listed| alone(listed.change)).collect();
        }
        let mut mutants = Vec::new();
        for (node, outlined) in self.outline.nodes().iter().enumerate() {
            let operands = &self.operands()[outlined.places.clone()];
            if !operands.is_empty() && operands.iter().all(|operand| operand.is_fixed())
                || self.pinned.iter().any(|place| outlined.places.contains(place))
            {
                continue;
            }
            if node == 0 || self.outline.only_child(outlined.parent).is_none() {
                mutants.extend(self.negation(node, operators));
            }
            if outlined.part == Part::Operand {
                let twin =
                    self.twins.contains(&outlined.places.start).then_some(Change::Boundary(node));
                let changes =
                    [Change::Force(node, true), Change::Force(node, false)].into_iter().chain(twin);
                mutants.extend(changes.filter_map(alone));
            }
        }
        mutants
    }

    /// Deleting a mark and wrapping it both negate it, and so does negating its only item. So one
    /// mutant stands for a whole chain of only children.
    fn negation(&self, top: usize, operators: &[Operator]) -> Option<Mutant> {
        let chain = || std::iter::successors(Some(top), |&node| self.outline.only_child(node));
        let is_mark = |node: &usize| self.outline.nodes()[*node].part == Part::Mark;
        let deletes: Vec<_> = chain().filter(is_mark).collect();
        let mut wraps: Vec<_> = chain().collect();
        if matches!(wraps[..], [0, _, ..]) {
            // The outermost space and its only item are the same expression.
            wraps.remove(0);
        }
        let change = match deletes.first() {
            Some(&mark) if operators.contains(&Operator::Delete) => Change::Delete(mark),
            _ if operators.contains(&Operator::Wrap) => Change::Wrap(wraps[0]),
            _ => return None,
        };
        Some(Mutant { change, deletes, wraps })
    }
}
