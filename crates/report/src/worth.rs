//! How much a gap is worth a test. It orders the report, and decides nothing else.
//!
//! The points are a judgement of two things: how likely it is that a test can kill the mutant, and
//! how much that test would be missed.

use formt_core::site::Ending;
use formt_core::{Cause, Kind, Operator};

use crate::hints::Obstacle;
use crate::model::{Condition, Mutant};

/// Words in a condition or its branch that mark a state which a test can hardly bring about.
const REMOTE: &str = "alloc capacity cfg Interrupted is_null is_poisoned isize Layout layout \
    MAX MIN max needs_drop OutOfMemory overflow panicking size_of usize";

/// The points of the open gap `mutant` of `condition`.
pub(crate) fn worth(condition: &Condition, mutant: &Mutant) -> i32 {
    // The branch that the mutant keeps from running, and the one that it runs.
    let endings = condition.branches.as_ref().map(|branches| {
        let gives = mutant.gives.unwrap_or(false);
        (branches.on(!gives).ending, branches.on(gives).ending)
    });
    let is_unreached = mutant.cause == Some(Cause::NotReached);
    let base = match (mutant.obstacle, mutant.cause, mutant.operator) {
        (Some(Obstacle::Constant), ..) => return -100,
        (Some(Obstacle::Unlikely), ..) => -20,
        // No case even enters the function.
        (_, Some(Cause::NotReached), _) if condition.closest_cases().next().is_none() => 90,
        (_, Some(Cause::NotReached), _) => 70,
        (_, Some(Cause::Unnoticed), Operator::Boundary) => 0,
        // No assertion depends on the condition at all.
        (_, Some(Cause::Unnoticed), Operator::Delete | Operator::Wrap) => 25,
        (_, Some(Cause::Unnoticed), _) => 15,
        (_, _, Operator::Boundary) => 40,
        // A pattern that matches more often takes only values that cannot occur.
        _ if condition.kind == Kind::Pattern && mutant.gives == Some(true) => 40,
        _ => 60,
    };
    let stakes = match endings {
        Some((Ending::Impossible, _)) => -60,
        Some((_, Ending::Impossible)) => -30,
        _ if is_unreached => 0,
        // A check that no case fails.
        Some((Ending::Failure, Ending::Failure)) => 5,
        Some((Ending::Failure, _)) => 25,
        Some((_, Ending::Failure)) => 15,
        // An early exit, or doing nothing, is often only a shortcut.
        Some((Ending::Jump | Ending::Empty, _)) => -15,
        Some(_) => 0,
        // The outcome is a value, which a case can mostly see.
        None => 10,
    };
    // Each branch on the way is one more thing to get right, and may rule the input out.
    let depth = 3 * condition.way.len().min(5) as i32;
    base + stakes - depth - if is_remote(condition) { 40 } else { 0 }
}

fn is_remote(condition: &Condition) -> bool {
    let branches = condition.branches.iter().flat_map(|both| [&both.if_true, &both.if_false]);
    let texts = branches.map(|branch| &branch.does).chain([&condition.text]);
    let mut words = texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    words.any(|word| REMOTE.split(' ').any(|remote| remote == word))
}
