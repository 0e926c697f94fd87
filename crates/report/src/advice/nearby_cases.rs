//! Finds a case to start from for a condition that no case reaches.

use crate::model::{Closest, Condition, Suggestion};

/// Points the suggestions of each unreached condition to a case that reaches an earlier condition
/// in the same function. `conditions` are those of one spec, in source order.
pub fn suggest_nearby_cases(conditions: &mut [Condition]) {
    for index in 0..conditions.len() {
        let condition = &conditions[index];
        // A pattern that no case matches counts as unreached, yet there may be cases that try it.
        // Those come closer than any case of an earlier condition.
        if !condition.reached_by.is_empty() || condition.suggestions.iter().all(has_case_that_tries)
        {
            continue;
        }
        let Some(neighbour) = reached_neighbour(condition, &conditions[..index]) else { continue };
        let closest = Closest {
            case: neighbour.reached_by[0],
            values: Vec::new(),
            stops_at: Some(neighbour.location.start.line),
        };
        for suggestion in &mut conditions[index].suggestions {
            suggestion.closest = Some(closest.clone());
        }
    }
}

/// Whether `suggestion` starts from a case that gets as far as its condition.
fn has_case_that_tries(suggestion: &Suggestion) -> bool {
    suggestion.closest.as_ref().is_some_and(|closest| closest.stops_at.is_none())
}

/// The last of the `earlier` conditions that is reached and in the same function as `unreached`.
/// One whose branch encloses `unreached` is preferred.
fn reached_neighbour<'a>(unreached: &Condition, earlier: &'a [Condition]) -> Option<&'a Condition> {
    let mut candidates = earlier
        .iter()
        .rev()
        .take_while(|other| other.function == unreached.function)
        .filter(|other| !other.reached_by.is_empty());
    let enclosing = candidates
        .clone()
        .find(|other| unreached.way.iter().any(|step| step.line == other.location.start.line));
    enclosing.or_else(|| candidates.next())
}
