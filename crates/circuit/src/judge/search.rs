//! Finds a witness for each mutant, or proves it equivalent.
//!
//! Random vectors kill most mutants cheaply, and the SAT solver is asked only about the rest. The
//! random numbers have a fixed seed, so that every run gives the same vectors.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::rc::Rc;

use fastrand::Rng;
use formt_core::Form;

use super::gate_form::form_with_all_pins;
use super::kills::take_killed;
use super::miter::{Miter, MiterAnswer, MiterSize};
use super::mutants::CircuitMutants;
use crate::circuit::Net;
use crate::simulator::{InputWitness, LANES, Simulator};

/// The most rounds of 64 random vectors.
const MAX_RANDOM_ROUNDS: usize = 200;
/// The random search stops sooner, after this many rounds in a row with no kill.
const MAX_ROUNDS_WITHOUT_KILL: usize = 8;

/// Most redundancy is local, and a small miter proves it much sooner than a complete one.
const LOCAL_MITER: MiterSize = MiterSize { max_cone_gates: 24, max_feeding_gates: 120 };
const COMPLETE_MITER: MiterSize =
    MiterSize { max_cone_gates: usize::MAX, max_feeding_gates: usize::MAX };

/// The conflicts that the solver gets for a quick attempt.
const QUICK_CONFLICTS: usize = 300;

/// How many of the solver's solutions are simulated together. Each also kills other mutants, about
/// which the solver then need not be asked.
const SOLUTIONS_PER_ROUND: usize = 8;
const LANES_PER_SOLUTION: usize = LANES / SOLUTIONS_PER_ROUND;

/// What the search has found out. A mutant that is in neither list is undecided.
#[derive(Default)]
pub(super) struct SearchedMutants {
    pub killable: Vec<KillableMutant>,
    pub equivalent: HashSet<usize>,
}

/// A mutant that some vector kills.
pub(super) struct KillableMutant {
    pub mutant: usize,
    pub witness: Rc<InputWitness>,
    /// Roughly how many random vectors it takes to kill it.
    pub rarity: usize,
}

/// How much work the solver may still spend on attempts that end with no answer. If one mutant is too
/// hard, thousands may be, and the run has to end.
#[derive(Clone, Copy)]
pub(super) struct SolverBudget {
    /// In conflicts times the nets of the miter.
    pub remaining: usize,
}

/// Searches for a witness or a proof for each of the `alive` mutants, which must be sorted.
pub(super) fn search_witnesses<'a>(
    mutants: &'a CircuitMutants<'a>,
    simulator: &mut Simulator<'a>,
    alive: Vec<usize>,
    budget: SolverBudget,
) -> SearchedMutants {
    let mut search = KillSearch {
        mutants,
        simulator,
        rng: Rng::with_seed(1),
        undecided: alive,
        rounds: 0,
        found: SearchedMutants::default(),
    };
    search.try_random_vectors();
    search.ask_solver(budget);
    search.found
}

impl SolverBudget {
    /// About a minute's worth.
    pub(super) const FULL: Self = Self { remaining: 1 << 30 };

    /// Lets the solver use a sixteenth of what is left. That is deducted only if it finds no answer.
    fn solve(&mut self, miter: &mut Miter<'_>, mutated_form: &Form) -> MiterAnswer {
        let max_conflicts = (self.remaining / 16 / miter.net_count()).max(QUICK_CONFLICTS);
        let answer = miter.solve(mutated_form, max_conflicts);
        if matches!(answer, MiterAnswer::Unknown) {
            self.remaining = self.remaining.saturating_sub(max_conflicts * miter.net_count());
        }
        answer
    }
}

struct KillSearch<'a, 'b> {
    mutants: &'a CircuitMutants<'a>,
    simulator: &'b mut Simulator<'a>,
    rng: Rng,
    /// The mutants with no witness and no proof yet, sorted.
    undecided: Vec<usize>,
    /// How often 64 vectors have been simulated.
    rounds: usize,
    found: SearchedMutants,
}

impl KillSearch<'_, '_> {
    fn try_random_vectors(&mut self) {
        let mut rounds_without_kill = 0;
        while !self.undecided.is_empty()
            && rounds_without_kill < MAX_ROUNDS_WITHOUT_KILL
            && self.rounds < MAX_RANDOM_ROUNDS
        {
            let words = self.random_inputs();
            let kill_count = self.simulate_round(&words);
            rounds_without_kill = if kill_count == 0 { rounds_without_kill + 1 } else { 0 };
        }
    }

    /// A random word for each primary input.
    ///
    /// Uniform bits almost never test a wide gate, which needs nearly all of its pins alike, or a long
    /// carry, which needs a run of equal bits in a bus. So some rounds are biased in those ways.
    fn random_inputs(&mut self) -> Vec<u64> {
        let rng = &mut self.rng;
        let mut words = vec![0; self.mutants.circuit.input_count];
        for word in &mut words {
            *word = match self.rounds % 8 {
                // Mostly zeros.
                2 => rng.u64(..) & rng.u64(..) & rng.u64(..),
                // Mostly ones.
                4 => rng.u64(..) | rng.u64(..) | rng.u64(..),
                _ => rng.u64(..),
            };
        }
        if self.rounds % 2 == 1 {
            for lane in 0..LANES {
                let run_count = 1 + lane % 3;
                for _ in 0..run_count {
                    write_random_run(rng, &mut words, lane);
                }
            }
        }
        words
    }

    fn ask_solver(&mut self, mut budget: SolverBudget) {
        let mutants = self.mutants;
        let circuit = mutants.circuit;
        let candidates = self.undecided.clone();
        let mut solutions = Vec::new();
        for same_gate in mutants.group_by_gate(&candidates) {
            let net = mutants.all[same_gate[0]].net;
            let form = form_with_all_pins(circuit.gate(net));
            let mut local_miter = LazyCell::new(|| Miter::new(circuit, net, LOCAL_MITER));
            let mut complete_miter = LazyCell::new(|| Miter::new(circuit, net, COMPLETE_MITER));
            for &mutant in same_gate {
                // The solution for an earlier mutant may have killed this one too.
                let Ok(position) = self.undecided.binary_search(&mutant) else { continue };
                let mutated_form = mutants.all[mutant].apply(&form);
                let mut answer = local_miter.solve(&mutated_form, QUICK_CONFLICTS);
                if matches!(answer, MiterAnswer::Unknown) && budget.remaining > 0 {
                    answer = budget.solve(&mut complete_miter, &mutated_form);
                }
                match answer {
                    MiterAnswer::KilledBy(inputs) => solutions.push(inputs),
                    MiterAnswer::Equivalent => {
                        self.undecided.remove(position);
                        self.found.equivalent.insert(mutant);
                    }
                    MiterAnswer::Unknown => {}
                }
                if solutions.len() == SOLUTIONS_PER_ROUND {
                    self.simulate_solutions(&solutions);
                    solutions.clear();
                }
            }
        }
        self.simulate_solutions(&solutions);
    }

    /// Simulates the solver's `solutions`, so that no witness rests on the solver alone. Each gets
    /// several lanes: the first has it as it is, and each later one has one more input flipped.
    fn simulate_solutions(&mut self, solutions: &[Vec<(Net, bool)>]) {
        let input_count = self.mutants.circuit.input_count;
        let mut words: Vec<u64> = (0..input_count).map(|_| self.rng.u64(..)).collect();
        for (index, solution) in solutions.iter().enumerate() {
            let first_lane = index * LANES_PER_SOLUTION;
            let lanes = ((1 << LANES_PER_SOLUTION) - 1) << first_lane;
            for &(input, value) in solution {
                words[input] = if value { words[input] | lanes } else { words[input] & !lanes };
            }
            for flip_count in 1..LANES_PER_SOLUTION {
                for _ in 0..flip_count {
                    words[self.rng.usize(..input_count)] ^= 1 << (first_lane + flip_count);
                }
            }
        }
        self.simulate_round(&words);
    }

    /// Simulates 64 vectors, notes the undecided mutants that they kill, and returns how many.
    fn simulate_round(&mut self, words: &[u64]) -> usize {
        self.simulator.load_words(words);
        self.rounds += 1;
        let kills = take_killed(self.mutants, self.simulator, &mut self.undecided);
        let kill_count = kills.len();
        for kill in kills {
            self.found.killable.push(KillableMutant {
                mutant: kill.mutant,
                witness: kill.witness,
                rarity: self.rounds * LANES / kill.lanes.count_ones() as usize,
            });
        }
        kill_count
    }
}

/// Gives a random range of neighbouring inputs one random value, in `lane` only.
fn write_random_run(rng: &mut Rng, words: &mut [u64], lane: usize) {
    let end = rng.usize(1..=words.len());
    let value = u64::from(rng.bool()) << lane;
    let length = rng.usize(1..=words.len().div_ceil(2));
    for word in &mut words[end.saturating_sub(length)..end] {
        *word = (*word & !(1 << lane)) | value;
    }
}
