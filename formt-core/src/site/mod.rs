//! A condition as it stands in Rust source: what the lifter hands to the runner.

mod expression;
mod id;
pub mod lexical;
mod omission;
mod query;
mod routine;
mod scene;

use serde::{Deserialize, Serialize};

use crate::change::Change;
use crate::condition::{Condition, Listed};
use crate::form::Form;
use crate::kind::Kind;
use crate::operand::Operand;
use crate::place::Location;

pub use expression::{Expression, Leaf, Slot};
pub use id::{Identity, digest, former_ids, ids};
pub use omission::Omission;
pub use query::{Query, Term};
pub use routine::MeteredFunction;
pub use scene::{Branch, Branches, Ending, Noise, SiteContext};

/// One condition in a Rust file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// What the compiled probe calls it.
    pub key: Key,
    /// What sort of decision it is.
    pub kind: Kind,
    /// The function around it, from the top of its file, such as `Cart::total`.
    pub function: String,
    /// Where it is.
    pub location: Location,
    /// The condition as written, on one line.
    pub text: String,
    /// What its id is made of.
    pub identity: Identity,
    /// What the lifter made of it.
    pub body: Body,
    /// The code around it.
    pub scene: SiteContext,
}

/// The number by which a probe and the runner name a site or a routine. Edits elsewhere leave it
/// as it is, but no user stores it.
pub type Key = u64;

/// A lifted condition, or the reason why it was left alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Body {
    /// It has probes.
    Lifted(Lifted),
    /// It should have probes and has none, for this reason.
    Skipped(String),
    /// It is of a sort that formt does not examine.
    Unexamined(Omission),
}

/// A condition with probes in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lifted {
    /// A boolean expression, whose mutants follow from its form.
    Expression(Expression),
    /// A pattern, whose mutants are only those that are patterns too.
    Pattern(Pattern),
    /// A predicate in SQL, whose mutants are other strings.
    Query(Query),
}

/// A pattern with probes in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern {
    /// Its form. The leaves are `0, 1, 2…` in source order.
    pub form: Form,
    /// Its tests.
    pub operands: Vec<Operand>,
    /// Its mutants, in reading order.
    pub mutants: Vec<(Listed, Rewrite)>,
}

/// A mutant in the words of its source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    /// Where the changed part is, unless it is the whole condition.
    pub location: Option<Location>,
    /// The changed part, before.
    pub original: String,
    /// The changed part, after.
    pub changed: String,
    /// Code for the whole condition that behaves as the mutant does.
    pub replacement: String,
}

impl Lifted {
    /// The condition without its places in the source.
    pub fn condition(&self) -> Condition {
        match self {
            Self::Expression(expression) => expression.condition(),
            Self::Pattern(Pattern { form, operands, mutants }) => {
                let listed = mutants.iter().map(|(listed, _)| listed.clone()).collect();
                Condition::with_mutants(form.clone(), operands.clone(), listed)
            }
            Self::Query(query) => query.condition(),
        }
    }

    /// Shows `change` as an edit of the user's own code. `condition` is [`Self::condition`].
    ///
    /// # Panics
    ///
    /// If `change` is not one of that condition's mutants.
    pub fn rewrite(&self, condition: &Condition, change: Change) -> Rewrite {
        match self {
            Self::Expression(expression) => expression.rewrite(condition, change),
            Self::Pattern(pattern) => {
                let found = pattern.mutants.iter().find(|(listed, _)| listed.change == change);
                found.expect("a pattern has no other mutants than it lists").1.clone()
            }
            Self::Query(query) => query.variants[query.variant(condition, change)].1.clone(),
        }
    }

    /// Whether it is only probably a condition. Its probe notes a tie if it is none.
    pub fn is_guess(&self) -> bool {
        matches!(self, Self::Expression(own) if own.leaves[0].notes_ties && own.leaves[0].twin.is_none())
    }

    /// Whether the probe notes when the sides of this operand's comparison are equal.
    pub fn notes_ties(&self, operand: usize) -> bool {
        match self {
            Self::Expression(expression) => expression.leaves[operand].notes_ties,
            Self::Pattern(_) => true,
            Self::Query(_) => false,
        }
    }
}
