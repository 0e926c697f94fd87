//! Finds few cases that kill many mutants.

use std::cmp::Reverse;

use super::gates::Model;
use super::{Goal, Prover, Witness};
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

/// A mutant that some case can kill.
#[derive(Clone, Copy)]
struct Prey {
    index: usize,
    goal: Goal,
}

/// One input, and all the prey that it kills.
struct Shot {
    model: Model,
    hits: Vec<usize>,
}

/// Roughly how many gates the solver may visit to pack the cases of a large condition.
const PACKING_BUDGET: usize = 20_000_000;

/// The most rounds in which a small condition's cases are packed again.
const ROUNDS: usize = 6;

impl Prover<'_> {
    /// A small set of cases that together kill every mutant of `changes` that is not equivalent.
    ///
    /// The fewest cases are a set cover, so this packs greedily, and again in other orders.
    pub fn suggest(&mut self, changes: &[Change]) -> Vec<NewCase> {
        if self.condition.listed.is_some() {
            return self.one_for_each(changes);
        }
        let goal = |prover: &mut Self, change| {
            let has_effects = prover.condition.operands().iter().any(|operand| operand.effects);
            if has_effects {
                prover.attain(change).map(|(goal, _)| goal)
            } else {
                Some(Goal { change, by_effects: false })
            }
        };
        let mut prey: Vec<_> = (0..changes.len())
            .filter_map(|index| Some(Prey { index, goal: goal(self, changes[index])? }))
            .collect();
        // A negation shows in any case that kills a mutant inside it, so it can wait.
        prey.sort_by_cached_key(|prey| {
            (prey.goal.change.is_negation(), Reverse(self.bystanders(prey.goal).count()))
        });

        let mut best = self.pack(&prey);
        let mut last = best.iter().map(|shot| shot.hits.clone()).collect::<Vec<_>>();
        for _ in 0..if self.is_small() && best.len() > 2 { ROUNDS } else { 0 } {
            // The mutants that were left for the last cases are the hard ones, so they go first.
            let case_of = |index| last.iter().position(|hits| hits.contains(&index));
            prey.sort_by_cached_key(|prey| {
                (prey.goal.change.is_negation(), Reverse(case_of(prey.index)))
            });
            let shots = self.pack(&prey);
            last = shots.iter().map(|shot| shot.hits.clone()).collect();
            if shots.len() < best.len() {
                best = shots;
            }
        }

        let mut open = vec![None; changes.len()];
        for prey in prey {
            open[prey.index] = Some(prey.goal);
        }
        let mut cases = Vec::new();
        for Shot { model, hits } in best {
            let (mut kills, goals): (Vec<_>, Vec<_>) =
                hits.into_iter().filter_map(|index| Some((index, open[index].take()?))).unzip();
            kills.sort_unstable();
            cases.push(NewCase {
                witness: self.witness(&goals, &model),
                complete: self.everything(&model),
                kills,
            });
        }
        cases.sort_by_key(|case| case.kills.first().copied());
        cases
    }

    /// The operands of a pattern exclude each other in ways that the solver is not told. So mutants
    /// share a case only with those that drop a part around them.
    fn one_for_each(&mut self, changes: &[Change]) -> Vec<NewCase> {
        let condition = self.condition;
        let places = |index: usize| condition.places(changes[index]);
        let drops = |index: usize| matches!(changes[index], Change::Force(_, false));
        // The narrowest comes last, and is taken first.
        let mut alive: Vec<_> = (0..changes.len()).collect();
        alive.sort_by_key(|&index| Reverse((places(index).len(), drops(index), index)));
        let mut cases = Vec::new();
        while let Some(index) = alive.pop() {
            let Some((goal, mut assumptions)) = self.attain(changes[index]) else { continue };
            self.settle(&mut assumptions);
            let model = self.gates.model();
            let sensitivity = self.sensitivity(model);
            let is_killed_too = |&mut other: &mut usize| {
                drops(other)
                    && places(other).contains(&places(index).start)
                    && self.shows(Goal { change: changes[other], ..goal }, model, &sensitivity)
            };
            let mut kills = Vec::from_iter(alive.extract_if(.., is_killed_too).chain([index]));
            kills.sort_unstable();
            cases.push(NewCase {
                witness: self.witness(&[goal], model),
                complete: self.everything(model),
                kills,
            });
        }
        cases.sort_by_key(|case| case.kills.last().copied());
        cases
    }

    /// Makes a case for the first mutant still alive, and fits as many later ones into it as it can.
    fn pack(&mut self, prey: &[Prey]) -> Vec<Shot> {
        let tries = if self.is_small() {
            usize::MAX
        } else {
            PACKING_BUDGET / (self.nodes.len() * prey.len().max(1))
        };
        let mut alive = vec![true; prey.len()];
        let mut shots = Vec::new();
        for first in 0..prey.len() {
            if !alive[first] {
                continue;
            }
            let Some((_, mut assumptions)) = self.attain(prey[first].goal.change) else { continue };
            for later in (first + 1..prey.len()).filter(|&later| alive[later]).take(tries) {
                let demands = self.demands(prey[later].goal);
                self.gates.extend(&mut assumptions, &demands);
            }
            self.settle(&mut assumptions);

            let model = self.gates.model().clone();
            let sensitivity = self.sensitivity(&model);
            let mut hits = Vec::new();
            for (prey, alive) in prey.iter().zip(&mut alive) {
                // A large condition keeps first hits only, or the lists would outgrow its memory.
                if (*alive || self.is_small()) && self.shows(prey.goal, &model, &sensitivity) {
                    *alive = false;
                    hits.push(prey.index);
                }
            }
            shots.push(Shot { model, hits });
        }
        drop_redundant(&mut shots);
        shots
    }
}

/// Drops each case whose mutants the remaining ones all kill.
fn drop_redundant(shots: &mut Vec<Shot>) {
    let hits = || shots.iter().flat_map(|shot| &shot.hits);
    let mut killers = vec![0; hits().max().map_or(0, |last| last + 1)];
    hits().for_each(|&index| killers[index] += 1);
    shots.retain(|shot| {
        let needed = shot.hits.iter().any(|&index| killers[index] == 1);
        if !needed {
            shot.hits.iter().for_each(|&index| killers[index] -= 1);
        }
        needed
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_is_dropped_only_while_the_others_kill_all_that_it_does() {
        let shot = |hits: &[usize]| Shot { model: Model::default(), hits: hits.to_vec() };
        let mut shots = vec![shot(&[0, 1]), shot(&[0, 2]), shot(&[1, 2])];
        drop_redundant(&mut shots);
        assert_eq!(Vec::from_iter(shots.iter().map(|shot| &shot.hits[..])), [[0, 2], [1, 2]]);
    }
}
