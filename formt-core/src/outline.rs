//! A form laid out flat, so that its nodes can be looked up by number.

use std::ops::Range;

use crate::form::{Form, Item};

/// The nodes of a form in reading order. A node's descendants directly follow it.
#[derive(Clone, Debug)]
pub(crate) struct Outline(Vec<Node>);

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub part: Part,
    /// The enclosing mark, or 0 for the outermost space.
    pub parent: usize,
    /// The first node after this one's descendants.
    pub end: usize,
    /// The places, in reading order, of the operands at or below this node.
    pub places: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Space,
    Mark,
    Operand,
}

impl Outline {
    pub(crate) fn new(form: &Form) -> Self {
        let mut outline = Self(Vec::new());
        outline.add(Part::Space, &form.0, 0, &mut 0);
        outline
    }

    fn add(&mut self, part: Part, items: &[Item], parent: usize, places: &mut usize) {
        let (node, first) = (self.0.len(), *places);
        self.0.push(Node { part, parent, end: 0, places: 0..0 });
        *places += usize::from(part == Part::Operand);
        for item in items {
            match item {
                Item::Operand(_) => self.add(Part::Operand, &[], node, places),
                Item::Mark(inner) => self.add(Part::Mark, &inner.0, node, places),
            }
        }
        self.0[node].end = self.0.len();
        self.0[node].places = first..*places;
    }

    pub(crate) fn nodes(&self) -> &[Node] {
        &self.0
    }

    pub(crate) fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let inside = move |child: usize| (child < self.0[node].end).then_some(child);
        std::iter::successors(inside(node + 1), move |&child| inside(self.0[child].end))
    }

    /// The node's child, if it has exactly one.
    pub(crate) fn only_child(&self, node: usize) -> Option<usize> {
        self.children(node).next().filter(|&child| self.0[child].end == self.0[node].end)
    }

    /// The items that share a space with `node` or with a mark around it, innermost first. The
    /// form's value depends on `node` exactly when all of them are false.
    pub(crate) fn bystanders(&self, node: usize) -> impl Iterator<Item = usize> {
        let path = std::iter::successors(Some(node), |&node| Some(self.0[node].parent));
        path.take_while(|&node| node != 0)
            .flat_map(|node| self.children(self.0[node].parent).filter(move |&item| item != node))
    }
}
