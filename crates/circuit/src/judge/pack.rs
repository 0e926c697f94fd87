//! Finds few vectors that kill many mutants. The fewest are a set cover, so this packs greedily.

use std::cmp::Reverse;

use fastrand::Rng;

use super::mutants::Mutants;
use super::search::Killable;
use crate::circuit::Vector;
use crate::simulator::{LANES, Simulator, everywhere, lanes_of};

/// How often a vector is tried against 63 variations of it.
const ROUNDS: usize = 6;

/// The most mutants, the rarest first, that have a say in one vector.
const MOST_HEARD: usize = 2_000;

/// Vectors that kill all of `prey`. Each kills one that no earlier vector does.
pub(super) fn pack(
    mutants: &Mutants<'_>,
    simulator: &mut Simulator<'_>,
    mut prey: Vec<Killable>,
) -> Vec<Vector> {
    prey.sort_by_key(|one| (Reverse(one.rarity), one.mutant));
    let mut all: Vec<_> = prey.iter().map(|one| one.mutant).collect();
    all.sort_unstable();
    let mut packer = Packer { mutants, simulator, rng: Rng::with_seed(2) };
    let mut vectors = Vec::new();
    while !prey.is_empty() {
        vectors.push(packer.vector_for(&prey[..prey.len().min(MOST_HEARD)]));
        packer.simulator.load(vectors.last());
        let mut is_dead = vec![false; mutants.all.len()];
        is_dead[prey[0].mutant] = true;
        let mut alive: Vec<_> = prey.iter().map(|one| one.mutant).collect();
        alive.sort_unstable();
        mutants.kills(packer.simulator, &alive, |mutant, _| is_dead[mutant] = true);
        prey.retain(|one| !is_dead[one.mutant]);
    }
    // The last vectors are made for the fewest mutants, and may do all that an early one does.
    vectors.reverse();
    packer.drop_idle(vectors, all)
}

struct Packer<'a, 'b, 'c> {
    mutants: &'a Mutants<'a>,
    simulator: &'b mut Simulator<'c>,
    rng: Rng,
}

impl Packer<'_, '_, '_> {
    /// A vector that kills the first of `prey`, and many of the others.
    fn vector_for(&mut self, prey: &[Killable]) -> Vector {
        let mut merged = vec![None; self.mutants.circuit.inputs];
        for Killable { witness, .. } in prey {
            if witness.values.iter().all(|&(input, value)| merged[input] != Some(!value)) {
                witness.values.iter().for_each(|&(input, value)| merged[input] = Some(value));
            }
        }
        let mut by_index: Vec<_> = prey.iter().collect();
        by_index.sort_unstable_by_key(|one| one.mutant);

        let rng = &mut self.rng;
        self.simulator.fill(|input| merged[input].map_or_else(|| rng.u64(..), everywhere));
        let mut best = self.best(&by_index, prey[0].mutant);
        for _ in 0..ROUNDS {
            let mut words: Vec<_> = best.iter().map(|&bit| everywhere(bit)).collect();
            for lane in 1..LANES {
                (0..=lane % 4).for_each(|_| words[self.rng.usize(..best.len())] ^= 1 << lane);
            }
            self.simulator.fill(|input| words[input]);
            best = self.best(&by_index, prey[0].mutant);
        }
        best
    }

    /// Of the loaded vectors that kill `target`, the one that kills the most and the rarest `prey`.
    fn best(&mut self, prey: &[&Killable], target: usize) -> Vector {
        let indexes: Vec<_> = prey.iter().map(|one| one.mutant).collect();
        let (mut scores, mut allowed) = ([0; LANES], 0);
        self.mutants.kills(self.simulator, &indexes, |mutant, lanes| {
            let rarity = prey[indexes.partition_point(|&other| other < mutant)].rarity;
            lanes_of(lanes).for_each(|lane| scores[lane] += rarity.isqrt());
            allowed |= if mutant == target { lanes } else { 0 };
        });
        // Among equals the last is taken, so that the search can cross level ground.
        self.simulator.vector(lanes_of(allowed).max_by_key(|&lane| scores[lane]).unwrap_or(0))
    }

    /// Those of `vectors` that are the first to kill one of `prey`, which are in order.
    fn drop_idle(&mut self, vectors: Vec<Vector>, mut prey: Vec<usize>) -> Vec<Vector> {
        let mut kept = Vec::new();
        for block in vectors.chunks(LANES) {
            self.simulator.load(block);
            let (mut used, mut dead) = (0, Vec::new());
            self.mutants.kills(self.simulator, &prey, |mutant, lanes| {
                used |= 1 << lanes.trailing_zeros();
                dead.push(mutant);
            });
            prey.retain(|mutant| dead.binary_search(mutant).is_err());
            kept.extend(lanes_of(used).map(|lane| block[lane].clone()));
        }
        kept
    }
}
