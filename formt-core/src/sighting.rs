//! What a case showed of a condition, with no mutant active.

use crate::change::Change;
use crate::condition::Condition;
use crate::operand::Relation;
use crate::outline::Part;
use crate::table::{Edge, Table, Target};

/// One case's visits to one condition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CaseObservation {
    /// The case's index.
    pub case: usize,
    /// Roughly how much code the case runs. A smaller case is easier to copy.
    pub size: u64,
    /// One for each operand.
    pub operands: Vec<OperandObservation>,
}

/// What one operand was, over all of its evaluations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperandObservation {
    /// Whether it was ever false, and whether it was ever true.
    pub values: [bool; 2],
    /// The left and the right side of its [`Comparison`](crate::Comparison), when they were nearest.
    pub sides: Option<[i32; 2]>,
}

impl OperandObservation {
    /// Whether it ever had `value`.
    pub fn had(self, value: bool) -> bool {
        self.values[usize::from(value)]
    }

    /// Its value, if it had exactly one.
    pub fn only(self) -> Option<bool> {
        (self.had(false) != self.had(true)).then_some(self.had(true))
    }
}

impl CaseObservation {
    /// The outcome of the condition with this `table`, if it was the same each time.
    pub fn only_outcome(&self, table: &Table) -> Option<bool> {
        let taken = || table.edges().filter(|edge| self.operands[edge.operand].had(edge.value));
        let ends = |outcome| taken().any(|edge: Edge| table.target(edge) == Target::Exit(outcome));
        OperandObservation { values: [false, true].map(ends), ..OperandObservation::default() }
            .only()
    }
}

impl Condition {
    /// The outcome that a mutant gives wherever it differs. A negation can give either.
    pub fn bias(&self, change: Change) -> Option<bool> {
        let value = match change {
            Change::Delete(_) | Change::Wrap(_) => return None,
            Change::Force(_, value) => value,
            Change::Boundary(_) => {
                let comparison = self.operands()[self.places(change).start].comparison()?;
                matches!(comparison.relation, Relation::Less | Relation::Greater)
            }
        };
        let nodes = self.outline.nodes();
        let parent = |&node: &usize| (node != 0).then_some(nodes[node].parent);
        let around = std::iter::successors(parent(&change.node()), parent);
        Some(value ^ (around.filter(|&node| nodes[node].part == Part::Mark).count() % 2 == 1))
    }
}
