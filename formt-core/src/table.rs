//! Jump tables: a form as the order in which it reads its operands.

use crate::change::Change;
use crate::condition::Condition;
use crate::form::{Form, Item};

/// For each operand, where to go when it is false and when it is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    start: Target,
    rows: Vec<[Target; 2]>,
}

/// Where a jump leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// On to this operand.
    Operand(usize),
    /// To the end, with this outcome.
    Exit(bool),
}

/// An operand and a value of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    /// The operand's place.
    pub operand: usize,
    /// Its value.
    pub value: bool,
}

impl Target {
    /// The number by which probes know it: 0 for false, 1 for true, and operands from 2.
    pub fn code(self) -> usize {
        match self {
            Self::Exit(outcome) => usize::from(outcome),
            Self::Operand(place) => place + 2,
        }
    }
}

impl Table {
    /// The table of a form whose leaves are `0, 1, 2…` in reading order.
    pub fn new(form: &Form) -> Self {
        let mut rows = Vec::new();
        let start = compile(form, Target::Exit(false), Target::Exit(true), &mut rows);
        rows.reverse();
        Self { start, rows }
    }

    /// Where evaluation begins.
    pub fn start(&self) -> Target {
        self.start
    }

    /// Where `edge` leads.
    pub fn target(&self, edge: Edge) -> Target {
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
    pub fn table(&self, change: Change) -> Table {
        match change {
            Change::Delete(_) | Change::Wrap(_) => Table::new(&change.apply(self.form())),
            Change::Boundary(_) => Table::new(self.form()),
            Change::Force(_, value) => {
                let mut table = Table::new(self.form());
                let places = self.places(change);
                let exit = self.exit(change.node(), value);
                let stays = |target: Target| matches!(target, Target::Operand(next) if places.contains(&next));
                for target in table.rows[places.clone()].as_flattened_mut() {
                    *target = if stays(*target) { *target } else { exit };
                }
                table
            }
        }
    }

    /// Where evaluation goes on when `node` has `value`.
    fn exit(&self, node: usize, value: bool) -> Target {
        if node == 0 {
            return Target::Exit(value);
        }
        let nodes = self.outline.nodes();
        let (space, after) = (nodes[node].parent, nodes[node].end);
        if value || after == nodes[space].end {
            // The space is settled, and a mark around it has the other value.
            self.exit(space, value == (space == 0))
        } else {
            self.entry(after)
        }
    }

    /// Where evaluation of `node` begins.
    fn entry(&self, node: usize) -> Target {
        match self.outline.children(node).next() {
            Some(first) => self.entry(first),
            None if self.outline.nodes()[node].places.is_empty() => self.exit(node, true),
            None => Target::Operand(self.outline.nodes()[node].places.start),
        }
    }
}

/// Adds the rows of `form`, last operand first, and returns where it is entered.
fn compile(form: &Form, if_false: Target, if_true: Target, rows: &mut Vec<[Target; 2]>) -> Target {
    form.0.iter().rev().fold(if_false, |next, item| match item {
        Item::Operand(place) => {
            rows.push([next, if_true]);
            Target::Operand(*place)
        }
        Item::Mark(inner) => compile(inner, if_true, next, rows),
    })
}
