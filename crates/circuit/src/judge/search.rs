//! Finds a witness for each mutant, or proves it equivalent. Random vectors find most, and the
//! solver is asked only about what they leave.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::rc::Rc;

use fastrand::Rng;
use formt_core::Form;

use super::miter::{Answer, Extent, Miter};
use super::mutants::{Mutants, shown};
use crate::circuit::Net;
use crate::simulator::{LANES, Simulator, Witness};

/// Random vectors are given up after so many rounds in a row with no kill.
const IDLE_ROUNDS: usize = 8;
/// The most rounds of random vectors.
const MOST_ROUNDS: usize = 200;

/// Most redundancy is local, and a small miter proves it much sooner than the whole circuit's.
const LOCAL: Extent = Extent { after: 24, before: 120 };
const WHOLE: Extent = Extent { after: usize::MAX, before: usize::MAX };

/// The conflicts of a search that is only worth a try.
const FEW_CONFLICTS: usize = 300;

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

/// The work that the solver may still spend in vain, in conflicts times nets. Where one mutant is
/// too hard, thousands may be, and the run has to end.
#[derive(Clone, Copy)]
pub(super) struct Patience(pub usize);

impl Patience {
    /// About a minute's worth.
    pub(super) const FULL: Self = Self(1 << 30);

    /// Stakes a share of what is left on `mutant`.
    fn ask(&mut self, miter: &mut Miter<'_>, mutant: &Form) -> Answer {
        let conflicts = (self.0 / 16 / miter.nets()).max(FEW_CONFLICTS);
        let answer = miter.ask(mutant, conflicts);
        if matches!(answer, Answer::Open) {
            self.0 = self.0.saturating_sub(conflicts * miter.nets());
        }
        answer
    }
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

/// Settles the mutants `open`, which are in order.
pub(super) fn search<'a>(
    mutants: &'a Mutants<'a>,
    simulator: &mut Simulator<'a>,
    open: Vec<usize>,
    patience: Patience,
) -> Findings {
    let (rng, findings) = (Rng::with_seed(1), Findings::default());
    let mut search = Search { mutants, simulator, rng, open, rounds: 0, findings };
    search.guess();
    search.solve(patience);
    search.findings
}

impl Search<'_, '_> {
    fn guess(&mut self) {
        let mut idle = 0;
        while !self.open.is_empty() && idle < IDLE_ROUNDS && self.rounds < MOST_ROUNDS {
            let words = self.random_inputs();
            self.simulator.fill(|input| words[input]);
            idle = if self.catch() == 0 { idle + 1 } else { 0 };
        }
    }

    /// A word for each input. A wide gate needs nearly all of its inputs alike, and a long carry a
    /// run of like bits in a bus. Even odds never give those, so the rounds take turns.
    fn random_inputs(&mut self) -> Vec<u64> {
        let (inputs, rng, round) = (self.mutants.circuit.inputs, &mut self.rng, self.rounds);
        let word = |_| match round % 8 {
            2 => rng.u64(..) & rng.u64(..) & rng.u64(..),
            4 => rng.u64(..) | rng.u64(..) | rng.u64(..),
            _ => rng.u64(..),
        };
        let mut words: Vec<_> = (0..inputs).map(word).collect();
        for lane in (0..LANES).filter(|_| round % 2 == 1) {
            for _ in 0..=lane % 3 {
                let (end, value) = (rng.usize(1..=inputs), u64::from(rng.bool()) << lane);
                let run = &mut words[end.saturating_sub(rng.usize(1..=inputs.div_ceil(2)))..end];
                run.iter_mut().for_each(|word| *word = *word & !(1 << lane) | value);
            }
        }
        words
    }

    fn solve(&mut self, mut patience: Patience) {
        let (mutants, left) = (self.mutants, self.open.clone());
        let mut answers = Vec::new();
        for group in left.chunk_by(|&one, &other| mutants.all[one].net == mutants.all[other].net) {
            let net = mutants.all[group[0]].net;
            let form = shown(mutants.circuit.gate(net));
            let miter = |extent| LazyCell::new(move || Miter::new(mutants.circuit, net, extent));
            let (mut local, mut whole) = (miter(LOCAL), miter(WHOLE));
            for &index in group {
                let Ok(place) = self.open.binary_search(&index) else { continue };
                let mutant = mutants.all[index].apply(&form);
                let answer = match local.ask(&mutant, FEW_CONFLICTS) {
                    Answer::Open if patience.0 > 0 => patience.ask(&mut whole, &mutant),
                    answer => answer,
                };
                match answer {
                    Answer::Shown(values) => answers.push(values),
                    Answer::Equivalent => {
                        self.findings.equivalent.insert(self.open.remove(place));
                    }
                    Answer::Open => {}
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
