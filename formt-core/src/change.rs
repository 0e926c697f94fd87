//! The changes that turn a form into a mutant.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::form::{Form, Item};

/// A kind of change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Operator {
    /// Removes a mark.
    Delete,
    /// Adds a mark around an operand, a mark or a whole space.
    Wrap,
    /// Replaces an operand's value by true or false. The operand is still evaluated.
    Force,
    /// Exchanges `<` with `<=`, or `>` with `>=`.
    Boundary,
}

impl Operator {
    /// Every operator.
    pub const ALL: [Self; 4] = [Self::Delete, Self::Wrap, Self::Force, Self::Boundary];

    /// The name in options and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Delete => "delete",
            Self::Wrap => "wrap",
            Self::Force => "force",
            Self::Boundary => "boundary",
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Operator {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|operator| operator.name() == name).ok_or_else(|| {
            format!("`{name}` is not an operator; use delete, wrap, force or boundary")
        })
    }
}

/// One change at one node of a form. [`Form`] says how nodes are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Change {
    /// Removes this mark.
    Delete(usize),
    /// Adds a mark around this node.
    Wrap(usize),
    /// Gives this node a fixed value. The node is an operand, except in a pattern, where it may be a
    /// larger part.
    Force(usize, bool),
    /// Replaces this comparison by its twin.
    Boundary(usize),
}

impl Change {
    /// The kind of this change.
    pub fn operator(self) -> Operator {
        match self {
            Self::Delete(_) => Operator::Delete,
            Self::Wrap(_) => Operator::Wrap,
            Self::Force(..) => Operator::Force,
            Self::Boundary(_) => Operator::Boundary,
        }
    }

    /// Whether it negates its node, as both a deletion and a wrapping do.
    pub fn is_negation(self) -> bool {
        matches!(self, Self::Delete(_) | Self::Wrap(_))
    }

    /// The node that changes.
    pub fn node(self) -> usize {
        match self {
            Self::Delete(node) | Self::Wrap(node) | Self::Force(node, _) | Self::Boundary(node) => {
                node
            }
        }
    }

    /// The mutant's form. A boundary change is inside an operand, so it leaves the form as it is.
    pub fn apply(self, form: &Form) -> Form {
        match self {
            Self::Wrap(0) => form.clone().marked(),
            Self::Force(0, value) => Form::constant(value),
            _ => self.rewrite(form, &mut 0),
        }
    }

    /// Copies `form` with the change made. `last_node` is the number of the node that was copied last.
    fn rewrite(self, form: &Form, last_node: &mut usize) -> Form {
        let mut items = Vec::with_capacity(form.0.len());
        for item in &form.0 {
            *last_node += 1;
            let is_changed_node = *last_node == self.node();
            let item = match item {
                Item::Operand(index) => Item::Operand(*index),
                Item::Mark(inner) => Item::Mark(self.rewrite(inner, last_node)),
            };
            if !is_changed_node {
                items.push(item);
                continue;
            }
            match (self, item) {
                (Self::Delete(_), Item::Mark(inner)) => items.extend(inner.0),
                (Self::Wrap(_), item) => items.push(Item::Mark(Form(vec![item]))),
                (Self::Force(_, value), _) => items.extend(Form::constant(value).0),
                (_, item) => items.push(item),
            }
        }
        Form(items)
    }
}
