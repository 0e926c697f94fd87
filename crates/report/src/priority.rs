//! How useful it would be to test a gap. This orders the findings, and affects nothing else.
//!
//! The points are estimates of two things: how likely it is that a test can kill the mutant, and
//! how much it matters that the test is missing.

use formt_core::site::Ending;
use formt_core::{Cause, Kind, Operator};

use crate::model::{Condition, Mutant, Obstacle};

/// Words in a condition or its branches that suggest a state which a test can hardly bring about.
const HARD_TO_TEST_WORDS: [&str; 18] = [
    "alloc",
    "capacity",
    "cfg",
    "Interrupted",
    "is_null",
    "is_poisoned",
    "isize",
    "Layout",
    "layout",
    "MAX",
    "MIN",
    "max",
    "needs_drop",
    "OutOfMemory",
    "overflow",
    "panicking",
    "size_of",
    "usize",
];

/// Gives points to the gaps of one condition. More points come first in a report.
pub(crate) struct GapPriority<'a> {
    condition: &'a Condition,
    /// The points that all of its gaps share. They are worked out once, since a large condition has
    /// both a long text and thousands of gaps.
    shared_points: i32,
}

impl<'a> GapPriority<'a> {
    pub(crate) fn new(condition: &'a Condition) -> Self {
        // Each enclosing branch is one more thing for a test to get right, and may rule the input out.
        let mut shared_points = -3 * condition.way.len().min(5) as i32;
        if looks_hard_to_test(condition) {
            shared_points -= 40;
        }
        Self { condition, shared_points }
    }

    /// The points of `mutant`, which is an open gap of the condition.
    pub(crate) fn points(&self, mutant: &Mutant) -> i32 {
        if mutant.obstacle == Some(Obstacle::Constant) {
            // No test can kill it in this build.
            return -100;
        }
        self.shared_points
            + points_for_cause(self.condition, mutant)
            + points_for_branches(self.condition, mutant)
    }
}

/// Points for the reason why no case killed `mutant`.
fn points_for_cause(condition: &Condition, mutant: &Mutant) -> i32 {
    if mutant.obstacle == Some(Obstacle::Unlikely) {
        return -20;
    }
    match (mutant.cause, mutant.operator) {
        // No case comes near, which suggests that none even enters the function.
        (Some(Cause::NotReached), _) if condition.closest_cases().next().is_none() => 90,
        (Some(Cause::NotReached), _) => 70,
        (Some(Cause::Unnoticed), Operator::Boundary) => 0,
        // A negation went unnoticed, so no assertion depends on the condition at all.
        (Some(Cause::Unnoticed), Operator::Delete | Operator::Wrap) => 25,
        (Some(Cause::Unnoticed), _) => 15,
        (_, Operator::Boundary) => 40,
        // A widened pattern often differs only on values that cannot occur.
        _ if condition.kind == Kind::Pattern && mutant.gives == Some(true) => 40,
        _ => 60,
    }
}

/// Points for how the two branches end: the one that `mutant` skips, and the one that it runs
/// instead.
fn points_for_branches(condition: &Condition, mutant: &Mutant) -> i32 {
    let is_unreached = mutant.cause == Some(Cause::NotReached);
    let Some(branches) = &condition.branches else {
        // The outcome is used as a value, which a test can usually see.
        return if is_unreached { 0 } else { 10 };
    };
    let mutant_outcome = mutant.gives.unwrap_or(false);
    let skipped = branches.on(!mutant_outcome).ending;
    let run_instead = branches.on(mutant_outcome).ending;
    match (skipped, run_instead) {
        (Ending::Impossible, _) => -60,
        (_, Ending::Impossible) => -30,
        _ if is_unreached => 0,
        (Ending::Failure, Ending::Failure) => 5,
        // The mutant removes an error that no case provokes.
        (Ending::Failure, _) => 25,
        (_, Ending::Failure) => 15,
        // An early exit, or doing nothing, is often only a shortcut to the same result.
        (Ending::Jump | Ending::Empty, _) => -15,
        _ => 0,
    }
}

fn looks_hard_to_test(condition: &Condition) -> bool {
    has_hard_to_test_word(&condition.text)
        || condition.branches.as_ref().is_some_and(|branches| {
            has_hard_to_test_word(&branches.if_true.does)
                || has_hard_to_test_word(&branches.if_false.does)
        })
}

fn has_hard_to_test_word(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.any(|word| HARD_TO_TEST_WORDS.contains(&word))
}
