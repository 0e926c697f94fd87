//! Finds, for all nodes of a form at once, the lanes in which negating the node flips the form.
//!
//! That takes two passes over the form. To evaluate it once for each mutant would be quadratic.

use formt_core::{Form, Item};

/// The result for one form, and buffers that are reused for the next.
#[derive(Default)]
pub(super) struct NodeSensitivity {
    nodes: Vec<EvaluatedNode>,
    /// For each node, the lanes in which negating it flips the form.
    sensitive_lanes: Vec<u64>,
}

#[derive(Clone, Copy)]
struct EvaluatedNode {
    /// The mark that the node is directly inside, or 0 if it is at the top of the form.
    parent: usize,
    value: u64,
    /// For a mark: the lanes in which at least one item inside it is true.
    any_item_true: u64,
    /// For a mark: the lanes in which at least two are.
    several_items_true: u64,
}

impl NodeSensitivity {
    /// Works out [`Self::lanes`] for every node of `form`.
    ///
    /// Negating a node flips the form where negating its parent does, and none of its siblings is true.
    pub(super) fn compute(&mut self, form: &Form, pin_value: &impl Fn(usize) -> u64) {
        self.nodes.clear();
        self.add_mark(0, form, pin_value);

        self.sensitive_lanes.clear();
        self.sensitive_lanes.push(u64::MAX);
        for node in &self.nodes[1..] {
            let parent = &self.nodes[node.parent];
            let no_sibling_true = !parent.several_items_true & (node.value | !parent.any_item_true);
            self.sensitive_lanes.push(self.sensitive_lanes[node.parent] & no_sibling_true);
        }
    }

    /// The lanes in which negating `node` flips the form that was last computed.
    pub(super) fn lanes(&self, node: usize) -> u64 {
        self.sensitive_lanes[node]
    }

    /// Adds a mark around `contents` and all nodes inside it, and returns the mark's value.
    fn add_mark(
        &mut self,
        parent: usize,
        contents: &Form,
        pin_value: &impl Fn(usize) -> u64,
    ) -> u64 {
        let mark = self.nodes.len();
        self.add_node(parent, 0);
        let mut any_item_true = 0;
        let mut several_items_true = 0;
        for item in &contents.0 {
            let value = match item {
                Item::Operand(pin) => {
                    let value = pin_value(*pin);
                    self.add_node(mark, value);
                    value
                }
                Item::Mark(inner) => self.add_mark(mark, inner, pin_value),
            };
            several_items_true |= any_item_true & value;
            any_item_true |= value;
        }
        let value = !any_item_true;
        self.nodes[mark] = EvaluatedNode { parent, value, any_item_true, several_items_true };
        value
    }

    fn add_node(&mut self, parent: usize, value: u64) {
        self.nodes.push(EvaluatedNode { parent, value, any_item_true: 0, several_items_true: 0 });
    }
}
