//! Jump tables: a form as the order in which it evaluates its operands.
//!
//! For `a && b`, the table says: start at `a`; if it is false, exit with false, and otherwise go on
//! to `b`; exit with the value of `b`. Probes follow a table at run time. Most mutants are just
//! another table over the same operands, so one build serves them all.

use crate::change::Change;
use crate::condition::Condition;
use crate::form::{Form, Item};

/// For each operand, where to go when it is false and when it is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct JumpTable {
    start: JumpTarget,
    rows: Vec<[JumpTarget; 2]>,
}

/// Where a jump leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum JumpTarget {
    /// On to this operand.
    Operand(usize),
    /// To the end, with this outcome.
    Exit(bool),
}

/// An operand with one of its values. Evaluating the operand takes one of its two edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    /// The operand's index.
    pub operand: usize,
    /// Its value.
    pub value: bool,
}

impl JumpTarget {
    /// The number by which probes know it: 0 for false, 1 for true, and operands from 2.
    pub fn code(self) -> usize {
        match self {
            Self::Exit(outcome) => usize::from(outcome),
            Self::Operand(index) => index + 2,
        }
    }
}

impl JumpTable {
    /// The table of a form whose leaves are `0, 1, 2…` in reading order.
    pub fn new(form: &Form) -> Self {
        let mut rows = Vec::new();
        let start = add_rows(form, JumpTarget::Exit(false), JumpTarget::Exit(true), &mut rows);
        rows.reverse();
        Self { start, rows }
    }

    /// Where evaluation begins.
    pub fn start(&self) -> JumpTarget {
        self.start
    }

    /// Where `edge` leads.
    pub fn target(&self, edge: Edge) -> JumpTarget {
        self.rows[edge.operand][usize::from(edge.value)]
    }

    /// Every edge, by operand and with false before true.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + use<> {
        (0..self.rows.len()).flat_map(|operand| [false, true].map(|value| Edge { operand, value }))
    }

    /// The edges that lead elsewhere in `other`. A run that takes none of them is the same run
    /// under both tables.
    pub fn rewired(&self, other: &Self) -> Vec<Edge> {
        self.edges().filter(|&edge| self.target(edge) != other.target(edge)).collect()
    }
}

impl Condition {
    /// The jump table of the mutant that `change` makes.
    pub fn table(&self, change: Change) -> JumpTable {
        match change {
            Change::Delete(_) | Change::Wrap(_) => JumpTable::new(&change.apply(self.form())),
            Change::Boundary(_) => JumpTable::new(self.form()),
            Change::Force(node, value) => {
                // The forced part is still evaluated, but every way out of it leads to one target.
                let mut table = JumpTable::new(self.form());
                let forced = self.operand_range(change);
                let way_out = self.target_after(node, value);
                for target in table.rows[forced.clone()].as_flattened_mut() {
                    let stays_inside =
                        matches!(target, JumpTarget::Operand(next) if forced.contains(next));
                    if !stays_inside {
                        *target = way_out;
                    }
                }
                table
            }
        }
    }

    /// Where evaluation goes on when `node` has `value`.
    fn target_after(&self, node: usize, value: bool) -> JumpTarget {
        if node == 0 {
            return JumpTarget::Exit(value);
        }
        let nodes = self.outline.nodes();
        let parent = nodes[node].parent;
        let is_last_item = nodes[node].end == nodes[parent].end;
        if !value && !is_last_item {
            return self.target_at_start(nodes[node].end);
        }
        // The node's space now has `value` too. A mark around that space negates it.
        let parent_value = if parent == 0 { value } else { !value };
        self.target_after(parent, parent_value)
    }

    /// Where evaluation of `node` begins.
    fn target_at_start(&self, node: usize) -> JumpTarget {
        let operands = &self.outline.nodes()[node].operands;
        match self.outline.children(node).next() {
            Some(first_item) => self.target_at_start(first_item),
            // An empty mark is true, and has nothing to evaluate.
            None if operands.is_empty() => self.target_after(node, true),
            None => JumpTarget::Operand(operands.start),
        }
    }
}

/// Adds the rows of `form`, last operand first, and returns where its evaluation begins.
fn add_rows(
    form: &Form,
    if_false: JumpTarget,
    if_true: JumpTarget,
    rows: &mut Vec<[JumpTarget; 2]>,
) -> JumpTarget {
    // A true item ends the space, and a false one leads on to the next item.
    let mut next = if_false;
    for item in form.0.iter().rev() {
        next = match item {
            Item::Operand(index) => {
                rows.push([next, if_true]);
                JumpTarget::Operand(*index)
            }
            // A mark is true where its contents are false, so the targets change places.
            Item::Mark(inner) => add_rows(inner, if_true, next, rows),
        };
    }
    next
}
