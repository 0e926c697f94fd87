//! Suggests a few cases that together kill many mutants.
//!
//! Finding the fewest is a set cover problem, so this is greedy. It takes the assumptions of one
//! mutant, adds those of as many others as the solver can satisfy at once, makes a case of the model,
//! and repeats with the mutants that are left. That is called *packing*. The result depends on the
//! order of the mutants, so a small condition is packed in several orders, and the best one wins.

use std::cmp::Reverse;

use super::encoding::{EncodedCondition, Goal};
use super::extract::{all_values, needed_values};
use super::solver::Model;
use super::witness::Witness;
use crate::change::Change;

/// A case to add.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NewCase {
    /// The values that matter.
    pub witness: Witness,
    /// A value for every variable.
    pub complete: Witness,
    /// The mutants that it is there to kill, as indexes into the list of changes.
    pub kills: Vec<usize>,
}

/// Roughly how many gates the solver may visit to pack the cases of a large condition.
const PACKING_BUDGET: usize = 20_000_000;

/// How many more orders are tried for a small condition.
const REPACKING_ROUNDS: usize = 6;

/// A mutant that still needs a case.
#[derive(Clone, Copy)]
struct Uncovered {
    /// Its index in the list of changes.
    index: usize,
    goal: Goal,
}

/// An input that may become a case.
struct CandidateInput {
    model: Model,
    /// The mutants that it kills, as indexes into the list of changes.
    kills: Vec<usize>,
}

/// Cases that together kill every mutant of `changes` that is not equivalent.
pub(super) fn suggest_cases(
    encoded: &mut EncodedCondition<'_>,
    changes: &[Change],
) -> Vec<NewCase> {
    if encoded.condition.is_pattern() {
        return cases_for_pattern(encoded, changes);
    }
    let mut mutants = uncovered_mutants(encoded, changes);
    let inputs = best_packing(encoded, &mut mutants);

    // Several inputs may kill a mutant. It is credited to the first.
    let mut uncredited_goals = vec![None; changes.len()];
    for mutant in mutants {
        uncredited_goals[mutant.index] = Some(mutant.goal);
    }
    let mut cases = Vec::new();
    for input in inputs {
        let mut kills = Vec::new();
        let mut goals = Vec::new();
        for index in input.kills {
            if let Some(goal) = uncredited_goals[index].take() {
                kills.push(index);
                goals.push(goal);
            }
        }
        cases.push(new_case(encoded, &goals, &input.model, kills));
    }
    cases.sort_by_key(|case| case.kills.first().copied());
    cases
}

/// The goal of each change. Equivalent mutants may be among them, and packing passes over those.
fn uncovered_mutants(encoded: &mut EncodedCondition<'_>, changes: &[Change]) -> Vec<Uncovered> {
    let can_differ_in_effects = encoded.condition.operands().iter().any(|each| each.has_effects);
    let mut mutants = Vec::new();
    for (index, &change) in changes.iter().enumerate() {
        if !can_differ_in_effects {
            mutants.push(Uncovered { index, goal: Goal::other_outcome(change) });
        } else if let Some((goal, _)) = encoded.find_model(change) {
            mutants.push(Uncovered { index, goal });
        }
    }
    mutants
}

/// Packs `mutants` in several orders, and returns the shortest result.
fn best_packing(
    encoded: &mut EncodedCondition<'_>,
    mutants: &mut [Uncovered],
) -> Vec<CandidateInput> {
    // Any case that kills a mutant inside a negated part kills the negation too, so negations come
    // last. Among the rest, those with the most bystanders are the hardest to fit in.
    mutants.sort_by_cached_key(|mutant| {
        (mutant.goal.change.is_negation(), Reverse(encoded.bystanders(mutant.goal).count()))
    });
    let mut best = pack(encoded, mutants);
    if !encoded.is_small() || best.len() <= 2 {
        return best;
    }
    put_late_kills_first(mutants, &best);
    for _ in 0..REPACKING_ROUNDS {
        let inputs = pack(encoded, mutants);
        put_late_kills_first(mutants, &inputs);
        if inputs.len() < best.len() {
            best = inputs;
        }
    }
    best
}

/// The mutants that only the last of `inputs` kill were hard to fit in, so they go first next time.
fn put_late_kills_first(mutants: &mut [Uncovered], inputs: &[CandidateInput]) {
    mutants.sort_by_cached_key(|mutant| {
        let first_killer = inputs.iter().position(|input| input.kills.contains(&mutant.index));
        (mutant.goal.change.is_negation(), Reverse(first_killer))
    });
}

/// Makes an input for the first mutant that is still alive, fits as many later ones into it as it
/// can, and repeats.
fn pack(encoded: &mut EncodedCondition<'_>, mutants: &[Uncovered]) -> Vec<CandidateInput> {
    let max_attempts = if encoded.is_small() {
        usize::MAX
    } else {
        PACKING_BUDGET / (encoded.node_gates.len() * mutants.len().max(1))
    };
    let mut is_alive = vec![true; mutants.len()];
    let mut inputs = Vec::new();
    for first in 0..mutants.len() {
        if !is_alive[first] {
            continue;
        }
        let Some((_, mut assumptions)) = encoded.find_model(mutants[first].goal.change) else {
            continue;
        };
        let later_alive = (first + 1..mutants.len()).filter(|&later| is_alive[later]);
        for later in later_alive.take(max_attempts) {
            let wanted = encoded.assumptions_for(mutants[later].goal);
            encoded.solver.assume_if_possible(&mut assumptions, &wanted);
        }
        encoded.apply_preferences(&mut assumptions);

        let model = encoded.solver.model().clone();
        let influence = encoded.influence_in(&model);
        let mut kills = Vec::new();
        for (mutant, is_alive) in mutants.iter().zip(&mut is_alive) {
            // A large condition notes only the first kill of each mutant, to save memory.
            let is_worth_noting = *is_alive || encoded.is_small();
            if is_worth_noting && encoded.shows(mutant.goal, &model, &influence) {
                *is_alive = false;
                kills.push(mutant.index);
            }
        }
        inputs.push(CandidateInput { model, kills });
    }
    without_redundant(inputs)
}

/// Drops each input whose mutants are all killed by the inputs that remain.
fn without_redundant(inputs: Vec<CandidateInput>) -> Vec<CandidateInput> {
    let last_mutant = inputs.iter().flat_map(|input| &input.kills).max();
    let mut killer_counts = vec![0; last_mutant.map_or(0, |last| last + 1)];
    for &mutant in inputs.iter().flat_map(|input| &input.kills) {
        killer_counts[mutant] += 1;
    }
    let mut needed = Vec::new();
    for input in inputs {
        if input.kills.iter().any(|&mutant| killer_counts[mutant] == 1) {
            needed.push(input);
        } else {
            for &mutant in &input.kills {
                killer_counts[mutant] -= 1;
            }
        }
    }
    needed
}

/// The operands of a pattern exclude each other in ways that the solver is not told, so packing
/// could ask for a value that does not exist. Each mutant gets a case of its own instead, which it
/// shares only with the mutants that drop a part of the pattern around it.
fn cases_for_pattern(encoded: &mut EncodedCondition<'_>, changes: &[Change]) -> Vec<NewCase> {
    let condition = encoded.condition;
    // The mutant with the fewest operands comes last, and so is taken first.
    let mut alive: Vec<_> = (0..changes.len()).collect();
    alive.sort_by_key(|&index| {
        let change = changes[index];
        Reverse((condition.operand_range(change).len(), drops_its_part(change), index))
    });
    let mut cases = Vec::new();
    while let Some(index) = alive.pop() {
        let Some((goal, mut assumptions)) = encoded.find_model(changes[index]) else { continue };
        encoded.apply_preferences(&mut assumptions);
        let model = encoded.solver.model();
        let influence = encoded.influence_in(model);
        let first_operand = condition.operand_range(goal.change).start;
        let also_killed = alive.extract_if(.., |other| {
            let change = changes[*other];
            drops_its_part(change)
                && condition.operand_range(change).contains(&first_operand)
                && encoded.shows(Goal { change, ..goal }, model, &influence)
        });
        let kills = also_killed.chain([index]).collect();
        cases.push(new_case(encoded, &[goal], model, kills));
    }
    cases.sort_by_key(|case| case.kills.last().copied());
    cases
}

/// Whether `change` makes a part of a pattern match nothing.
fn drops_its_part(change: Change) -> bool {
    matches!(change, Change::Force(_, false))
}

fn new_case(
    encoded: &EncodedCondition<'_>,
    goals: &[Goal],
    model: &Model,
    mut kills: Vec<usize>,
) -> NewCase {
    kills.sort_unstable();
    let witness = needed_values(encoded, goals, model);
    NewCase { witness, complete: all_values(encoded, model), kills }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_is_dropped_only_while_the_others_kill_all_that_it_does() {
        let inputs = [[0, 1], [0, 2], [1, 2]]
            .map(|kills| CandidateInput { model: Model::default(), kills: kills.into() });
        let needed = without_redundant(inputs.into());
        let kills: Vec<_> = needed.into_iter().map(|input| input.kills).collect();
        assert_eq!(kills, [[0, 2], [1, 2]]);
    }
}
