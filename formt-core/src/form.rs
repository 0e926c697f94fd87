//! Forms: conditions in Spencer-Brown's notation.
//!
//! The notation has one sign, the *mark*, written as brackets. A mark negates what it holds, and items
//! side by side in one *space* are joined by OR. So `a b` is `a || b`, `(a)` is `!a`, and `((a)(b))`
//! is `a && b`.

use serde::{Deserialize, Serialize};

/// Items side by side in one space. The form is true when any item is, so the blank form is false.
///
/// The *nodes* of a form are numbered in reading order: node 0 is the outermost space, and each
/// operand and each opening bracket takes the next number.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Form(pub Vec<Item>);

/// One thing in a space.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Item {
    /// A leaf, as an index into a list that the form's owner keeps.
    Operand(usize),
    /// Brackets around a space, which negate it.
    Mark(Form),
}

impl Form {
    /// A single operand.
    pub fn operand(index: usize) -> Self {
        Self(vec![Item::Operand(index)])
    }

    /// `()` for true, and the blank form for false.
    pub fn constant(value: bool) -> Self {
        if value { Self::default().marked() } else { Self::default() }
    }

    /// This form inside one more mark.
    #[must_use]
    pub fn marked(self) -> Self {
        Self(vec![Item::Mark(self)])
    }

    /// The negation, with `((a)) = a` applied where the new mark would double an old one.
    #[must_use]
    pub fn negated(mut self) -> Self {
        match self.0.as_mut_slice() {
            [Item::Mark(inner)] => std::mem::take(inner),
            _ => self.marked(),
        }
    }

    /// The forms side by side: their disjunction.
    pub fn any(forms: impl IntoIterator<Item = Self>) -> Self {
        Self(forms.into_iter().flat_map(|form| form.0).collect())
    }

    /// The number of operands and marks.
    pub fn size(&self) -> usize {
        self.0.iter().map(Item::size).sum()
    }

    /// The number of marks around the innermost space.
    pub fn depth(&self) -> usize {
        self.0.iter().map(Item::depth).max().unwrap_or(0)
    }

    /// Reads the form left to right and leaves each space at its first true item, which is Rust's
    /// short circuit.
    pub fn evaluate(&self, read: &mut impl FnMut(usize) -> bool) -> bool {
        self.0.iter().any(|item| match item {
            Item::Operand(index) => read(*index),
            Item::Mark(inner) => !inner.evaluate(read),
        })
    }

    /// The same shape with each leaf replaced, in reading order.
    #[must_use]
    pub fn map_operands(&self, map: &mut impl FnMut(usize) -> usize) -> Self {
        let items = self.0.iter().map(|item| match item {
            Item::Operand(index) => Item::Operand(map(*index)),
            Item::Mark(inner) => Item::Mark(inner.map_operands(map)),
        });
        Self(items.collect())
    }
}

impl Item {
    /// The number of operands and marks, this one included.
    pub fn size(&self) -> usize {
        match self {
            Self::Operand(_) => 1,
            Self::Mark(inner) => 1 + inner.size(),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Self::Operand(_) => 0,
            Self::Mark(inner) => 1 + inner.depth(),
        }
    }
}
