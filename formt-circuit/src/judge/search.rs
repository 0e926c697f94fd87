//! Finds a witness for each mutant, or proves it equivalent. Random vectors find most, and the
//! solver is asked only about what they leave.

use std::collections::HashSet;
use std::rc::Rc;

use fastrand::Rng;

use super::miter::{Answer, Effort, Miter};
use super::mutants::{Mutants, shown};
use crate::circuit::Net;
use crate::simulator::{LANES, Simulator, Witness};

/// Random vectors are given up after so many rounds in a row with no kill.
const IDLE_ROUNDS: usize = 5;
/// The most rounds of random vectors.
const MOST_ROUNDS: usize = 200;

/// Most redundancy is local, and a small miter proves it much sooner than the whole circuit's.
const LOCAL: Effort = Effort { after: 24, before: 120, conflicts: 300 };

/// How many of the solver's answers are simulated together. Each also kills other mutants, about
/// which the solver then need not be asked.
const BATCH: usize = 8;

/// A mutant that some vector kills.
pub(super) struct Killable {
    pub mutant: usize,
    pub witness: Rc<Witness>,
    /// Roughly how many random vectors it takes.
    pub rarity: usize,
}

/// What a search made of some mutants. Those in neither list are undecided.
#[derive(Default)]
pub(super) struct Findings {
    pub killable: Vec<Killable>,
    pub equivalent: HashSet<usize>,
}

struct Search<'a, 'b> {
    mutants: &'a Mutants<'a>,
    simulator: &'b mut Simulator<'a>,
    rng: Rng,
    /// The mutants with no witness yet, in order.
    open: Vec<usize>,
    rounds: usize,
    findings: Findings,
}

/// Settles the mutants `open`, which are in order. The solver may have so many `conflicts` on each.
pub(super) fn search<'a>(
    mutants: &'a Mutants<'a>,
    simulator: &mut Simulator<'a>,
    open: Vec<usize>,
    conflicts: usize,
) -> Findings {
    let (rng, findings) = (Rng::with_seed(1), Findings::default());
    let mut search = Search { mutants, simulator, rng, open, rounds: 0, findings };
    search.guess();
    search.solve(Effort { after: usize::MAX, before: usize::MAX, conflicts });
    search.findings
}

impl Search<'_, '_> {
    fn guess(&mut self) {
        let mut idle = 0;
        while !self.open.is_empty() && idle < IDLE_ROUNDS && self.rounds < MOST_ROUNDS {
            let (rng, round) = (&mut self.rng, self.rounds);
            // A wide gate needs nearly all of its inputs alike, which even odds never give.
            self.simulator.fill(|_| match round % 4 {
                2 => rng.u64(..) & rng.u64(..) & rng.u64(..),
                3 => rng.u64(..) | rng.u64(..) | rng.u64(..),
                _ => rng.u64(..),
            });
            idle = if self.catch() == 0 { idle + 1 } else { 0 };
        }
    }

    fn solve(&mut self, whole: Effort) {
        let (mutants, left) = (self.mutants, self.open.clone());
        let efforts = [Effort { conflicts: LOCAL.conflicts.min(whole.conflicts), ..LOCAL }, whole];
        let mut answers = Vec::new();
        for group in left.chunk_by(|&one, &other| mutants.all[one].net == mutants.all[other].net) {
            let net = mutants.all[group[0]].net;
            let form = shown(mutants.circuit.gate(net));
            let mut miters = [None, None];
            for &index in group {
                let Ok(place) = self.open.binary_search(&index) else { continue };
                let mutant = mutants.all[index].apply(&form);
                let mut tries = miters.iter_mut().zip(efforts).map(|(miter, effort)| {
                    miter
                        .get_or_insert_with(|| Miter::new(mutants.circuit, net, effort))
                        .ask(&mutant)
                });
                match tries.find(|answer| !matches!(answer, Answer::Open)) {
                    Some(Answer::Shown(values)) => answers.push(values),
                    Some(Answer::Equivalent) => {
                        self.findings.equivalent.insert(self.open.remove(place));
                    }
                    _ => {}
                }
                if answers.len() == BATCH {
                    self.confirm(&std::mem::take(&mut answers));
                }
            }
        }
        self.confirm(&answers);
    }

    /// Simulates the solver's `answers`, so that no witness rests on the solver alone. Each gets
    /// several lanes: one as it is, and the others with a few inputs changed.
    fn confirm(&mut self, answers: &[Vec<(Net, bool)>]) {
        const SHARE: usize = LANES / BATCH;
        let inputs = self.mutants.circuit.inputs;
        let mut words: Vec<_> = (0..inputs).map(|_| self.rng.u64(..)).collect();
        for (first, values) in (0..).step_by(SHARE).zip(answers) {
            let lanes = ((1 << SHARE) - 1) << first;
            for &(input, value) in values {
                words[input] = if value { words[input] | lanes } else { words[input] & !lanes };
            }
            for lane in first + 1..first + SHARE {
                (first..lane).for_each(|_| words[self.rng.usize(..inputs)] ^= 1 << lane);
            }
        }
        self.simulator.fill(|input| words[input]);
        self.catch();
    }

    /// Notes the open mutants that the loaded vectors kill, and counts them.
    fn catch(&mut self) -> usize {
        self.rounds += 1;
        let catches = self.mutants.catch(self.simulator, &mut self.open);
        let count = catches.len();
        self.findings.killable.extend(catches.into_iter().map(|catch| Killable {
            mutant: catch.mutant,
            witness: catch.witness,
            rarity: self.rounds * LANES / catch.lanes.count_ones() as usize,
        }));
        count
    }
}
