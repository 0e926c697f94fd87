//! A form laid out flat, so that its nodes can be looked up by number.

use std::ops::Range;

use crate::form::{Form, Item};

/// The nodes of a form in reading order. A node's descendants directly follow it.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    nodes: Vec<FormNode>,
}

/// The outermost space, a mark or an operand.
#[derive(Clone, Debug)]
pub(crate) struct FormNode {
    pub kind: NodeKind,
    /// The enclosing mark, or 0 for the outermost space.
    pub parent: usize,
    /// The first node after this one's descendants.
    pub end: usize,
    /// The indexes of the operands at or below this node.
    pub operands: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    OutermostSpace,
    Mark,
    Operand,
}

impl Outline {
    pub(crate) fn new(form: &Form) -> Self {
        let mut outline = Self { nodes: Vec::new() };
        outline.add_node(NodeKind::OutermostSpace, &form.0, 0, &mut 0);
        outline
    }

    pub(crate) fn nodes(&self) -> &[FormNode] {
        &self.nodes
    }

    /// The items directly inside `node`.
    pub(crate) fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let end = self.nodes[node].end;
        let mut next = node + 1;
        std::iter::from_fn(move || {
            if next == end {
                return None;
            }
            let child = next;
            next = self.nodes[child].end;
            Some(child)
        })
    }

    /// The node's child, if it has exactly one.
    pub(crate) fn only_child(&self, node: usize) -> Option<usize> {
        self.children(node).next().filter(|&child| self.nodes[child].end == self.nodes[node].end)
    }

    /// The items that share a space with `node` or with a mark around it, innermost first. The
    /// form's value depends on `node` exactly when all of them are false.
    pub(crate) fn bystanders(&self, node: usize) -> impl Iterator<Item = usize> {
        self.path_outwards(node).flat_map(|step| {
            self.children(self.nodes[step].parent).filter(move |&item| item != step)
        })
    }

    /// Whether an odd number of marks is around `node`.
    pub(crate) fn is_negated(&self, node: usize) -> bool {
        self.path_outwards(node).skip(1).count() % 2 == 1
    }

    /// `node` and the marks around it, innermost first. The outermost space is never included.
    fn path_outwards(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&inner| Some(self.nodes[inner].parent))
            .take_while(|&step| step != 0)
    }

    /// Adds a node and its descendants. `operand_count` is the number of operands added so far.
    fn add_node(
        &mut self,
        kind: NodeKind,
        items: &[Item],
        parent: usize,
        operand_count: &mut usize,
    ) {
        let node = self.nodes.len();
        let first_operand = *operand_count;
        self.nodes.push(FormNode { kind, parent, end: 0, operands: 0..0 });
        if kind == NodeKind::Operand {
            *operand_count += 1;
        }
        for item in items {
            match item {
                Item::Operand(_) => self.add_node(NodeKind::Operand, &[], node, operand_count),
                Item::Mark(inner) => self.add_node(NodeKind::Mark, &inner.0, node, operand_count),
            }
        }
        self.nodes[node].end = self.nodes.len();
        self.nodes[node].operands = first_operand..*operand_count;
    }
}
