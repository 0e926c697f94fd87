//! Merges the witnesses of many mutants into a few vectors.
//!
//! To find the fewest vectors is the set cover problem, so this is greedy. It makes a vector for the
//! rarest mutant that is left, and tunes it to kill as many others as it can.

use std::cmp::Reverse;

use fastrand::Rng;

use super::kills::visit_kills;
use super::mutants::CircuitMutants;
use super::search::KillableMutant;
use crate::circuit::InputVector;
use crate::simulator::{LANES, Simulator, in_all_lanes, lane_indexes};

/// How often a vector is compared with 63 random variations of it.
const TUNING_ROUNDS: usize = 6;

/// A vector is tuned for at most this many mutants, the rarest first.
const MAX_TARGETS: usize = 2_000;

/// Vectors that kill all of the `killable` mutants. Each kills one that no earlier vector does.
pub(super) fn pack_vectors(
    mutants: &CircuitMutants<'_>,
    simulator: &mut Simulator<'_>,
    mut killable: Vec<KillableMutant>,
) -> Vec<InputVector> {
    let all_killable = sorted_indexes(&killable);
    killable.sort_by_key(|target| (Reverse(target.rarity), target.mutant));
    let mut packer = VectorPacker { mutants, simulator, rng: Rng::with_seed(2) };
    let mut vectors = Vec::new();
    while !killable.is_empty() {
        let vector = packer.make_vector(&killable[..killable.len().min(MAX_TARGETS)]);
        packer.remove_killed(&vector, &mut killable);
        vectors.push(vector);
    }
    // The last vectors were made for only a few mutants, but by chance they may also kill all that
    // an early one does. Going through them backwards finds that out.
    vectors.reverse();
    packer.without_redundant(&vectors, all_killable)
}

struct VectorPacker<'a, 'b, 'c> {
    mutants: &'a CircuitMutants<'a>,
    simulator: &'b mut Simulator<'c>,
    rng: Rng,
}

/// The mutants that one vector is tuned for.
struct TuningGoal {
    /// The vector has to kill this mutant.
    required: usize,
    /// It should kill as many of these as it can. They are sorted.
    wanted: Vec<usize>,
    /// The score for killing each of `wanted`. A rare mutant is worth more.
    scores: Vec<usize>,
}

impl VectorPacker<'_, '_, '_> {
    /// A vector that kills the first of `targets`, and many of the others.
    fn make_vector(&mut self, targets: &[KillableMutant]) -> InputVector {
        let goal = TuningGoal::new(targets);
        let mut words = Vec::new();
        for value in self.merge_witnesses(targets) {
            words.push(match value {
                Some(bit) => in_all_lanes(bit),
                None => self.rng.u64(..),
            });
        }
        let mut best = self.best_vector(&words, &goal);
        for _ in 0..TUNING_ROUNDS {
            let variations = self.variations(&best);
            best = self.best_vector(&variations, &goal);
        }
        best
    }

    /// For each input, the value that the witnesses give it, if any does. A witness that contradicts
    /// an earlier one is left out.
    fn merge_witnesses(&self, targets: &[KillableMutant]) -> Vec<Option<bool>> {
        let mut merged = vec![None; self.mutants.circuit.input_count];
        for target in targets {
            let values = &target.witness.values;
            let contradicts = values.iter().any(|&(input, value)| merged[input] == Some(!value));
            if !contradicts {
                for &(input, value) in values {
                    merged[input] = Some(value);
                }
            }
        }
        merged
    }

    /// A word for each input. Lane 0 has `vector`, and the others have it with one to four random flips.
    fn variations(&mut self, vector: &[bool]) -> Vec<u64> {
        let mut words: Vec<u64> = vector.iter().map(|&bit| in_all_lanes(bit)).collect();
        for lane in 1..LANES {
            let flip_count = 1 + lane % 4;
            for _ in 0..flip_count {
                words[self.rng.usize(..vector.len())] ^= 1 << lane;
            }
        }
        words
    }

    /// Of the 64 vectors in `words` that kill the required mutant, the one with the highest score.
    fn best_vector(&mut self, words: &[u64], goal: &TuningGoal) -> InputVector {
        self.simulator.load_words(words);
        let mut lane_scores = [0; LANES];
        let mut eligible_lanes = 0;
        visit_kills(self.mutants, self.simulator, &goal.wanted, |mutant, lanes| {
            let score = goal.scores[goal.wanted.partition_point(|&other| other < mutant)];
            for lane in lane_indexes(lanes) {
                lane_scores[lane] += score;
            }
            if mutant == goal.required {
                eligible_lanes = lanes;
            }
        });
        // Among equal scores, this takes the last lane and not lane 0. So the search keeps moving
        // even when no variation is better.
        let best_lane = lane_indexes(eligible_lanes).max_by_key(|&lane| lane_scores[lane]);
        self.simulator.inputs_in_lane(best_lane.unwrap_or(0))
    }

    /// Removes from `killable` the mutants that `vector` kills.
    fn remove_killed(&mut self, vector: &InputVector, killable: &mut Vec<KillableMutant>) {
        self.simulator.load_vectors([vector]);
        let mut is_killed = vec![false; self.mutants.all.len()];
        // The vector was made for this one. To remove it in any case ensures that the packing ends.
        is_killed[killable[0].mutant] = true;
        visit_kills(self.mutants, self.simulator, &sorted_indexes(killable), |mutant, _| {
            is_killed[mutant] = true;
        });
        killable.retain(|target| !is_killed[target.mutant]);
    }

    /// Those of `vectors` that are the first to kill one of the `alive` mutants, which are sorted.
    fn without_redundant(
        &mut self,
        vectors: &[InputVector],
        mut alive: Vec<usize>,
    ) -> Vec<InputVector> {
        let mut kept = Vec::new();
        for block in vectors.chunks(LANES) {
            self.simulator.load_vectors(block);
            let mut useful_lanes = 0;
            let mut killed = Vec::new();
            visit_kills(self.mutants, self.simulator, &alive, |mutant, lanes| {
                useful_lanes |= 1 << lanes.trailing_zeros();
                killed.push(mutant);
            });
            alive.retain(|mutant| killed.binary_search(mutant).is_err());
            kept.extend(lane_indexes(useful_lanes).map(|lane| block[lane].clone()));
        }
        kept
    }
}

impl TuningGoal {
    /// The goal to kill the first of `targets`, and many of the others.
    fn new(targets: &[KillableMutant]) -> Self {
        let mut sorted: Vec<_> = targets.iter().collect();
        sorted.sort_unstable_by_key(|target| target.mutant);
        Self {
            required: targets[0].mutant,
            wanted: sorted.iter().map(|target| target.mutant).collect(),
            scores: sorted.iter().map(|target| target.rarity.isqrt()).collect(),
        }
    }
}

fn sorted_indexes(killable: &[KillableMutant]) -> Vec<usize> {
    let mut indexes: Vec<usize> = killable.iter().map(|target| target.mutant).collect();
    indexes.sort_unstable();
    indexes
}
