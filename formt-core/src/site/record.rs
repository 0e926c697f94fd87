//! All that the lifter records about one condition.

use serde::{Deserialize, Serialize};

use super::context::SiteContext;
use super::expression::{Expression, TieSignal};
use super::key::ProbeKey;
use super::omission::Omission;
use super::pattern::Pattern;
use super::query::Query;
use super::rewrite::Rewrite;
use crate::change::Change;
use crate::condition::Condition;
use crate::kind::Kind;
use crate::location::Location;

/// One condition in a Rust file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// The number by which its probes name it.
    pub key: ProbeKey,
    /// What sort of decision it is.
    pub kind: Kind,
    /// The function around it, as a path from the top of its file, such as `Cart::total`.
    pub function: String,
    /// Where it is.
    pub location: Location,
    /// The condition as written, on one line.
    pub text: String,
    /// What its id is made of.
    pub identity: Identity,
    /// What the lifter made of it.
    pub status: SiteStatus,
    /// The code around it.
    pub context: SiteContext,
}

/// What tells a condition from every other in its function. Nothing in it depends on layout, or on
/// the condition's position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// Its tokens, with no space between them.
    pub spelling: String,
    /// What tells it from other conditions with the same spelling, in a function of the same name.
    /// It holds the `cfg`s and an impl's type arguments around it, the kind of its syntax unless that is `boolean`,
    /// and for copies in one function, the code around each.
    pub distinction: String,
    /// The function's name as [legacy ids](crate::site::legacy_ids) have it. It is `None` for a
    /// condition that the first release did not find.
    pub legacy_function: Option<String>,
}

/// A lifted condition, or the reason why it was left alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SiteStatus {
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

impl Lifted {
    /// The condition, without its locations in the source.
    pub fn condition(&self) -> Condition {
        match self {
            Self::Expression(expression) => expression.condition(),
            Self::Pattern(pattern) => pattern.condition(),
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
            Self::Pattern(pattern) => pattern.rewrite(change),
            Self::Query(query) => query.rewrite(condition, change),
        }
    }

    /// Whether the lifter could only guess that the expression is a `bool`. Its probe reports a
    /// wrong guess as a tie: see [`TieSignal::NotBoolean`].
    pub fn may_not_be_boolean(&self) -> bool {
        let Self::Expression(expression) = self else { return false };
        expression.leaves[0].tie_signal == TieSignal::NotBoolean
    }

    /// Whether this operand's probe notes ties.
    pub fn notes_ties(&self, operand: usize) -> bool {
        match self {
            Self::Expression(expression) => {
                expression.leaves[operand].tie_signal != TieSignal::Never
            }
            Self::Pattern(_) => true,
            Self::Query(_) => false,
        }
    }
}
