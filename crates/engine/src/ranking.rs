//! Which case to try first: the one with the most kills per second.

use std::collections::HashMap;

use formt_core::site::Key;

use crate::case::Case;
use crate::record::Recording;
use crate::wiring::Wiring;

/// What the run has learnt so far. It decides the order of cases, and never a verdict.
pub(crate) struct Ranking {
    /// For each case, how many mutants it was tried against, and how many it killed.
    scores: Vec<(u32, u32)>,
    /// For each site, the cases that killed one of its mutants.
    local_killers: HashMap<Key, Vec<usize>>,
}

/// What is known of one mutant before it runs.
pub(crate) struct Suspect<'a> {
    pub mutant: &'a Wiring,
    /// The cases in which it is known to change its condition's outcome, in order.
    pub flipped: &'a [usize],
    /// The name of the case that killed it in an earlier run.
    pub last_killer: Option<&'a String>,
}

impl Ranking {
    pub(crate) fn new(cases: usize) -> Self {
        Self { scores: vec![(0, 0); cases], local_killers: HashMap::new() }
    }

    /// Notes that `case` has run against `mutant`.
    pub(crate) fn note(&mut self, case: usize, mutant: &Wiring, killed: bool) {
        self.scores[case].0 += 1;
        if killed {
            self.scores[case].1 += 1;
            self.local_killers.entry(mutant.site).or_default().push(case);
        }
    }

    /// Sorts `candidates`, the most promising first.
    pub(crate) fn sort(
        &self,
        candidates: &mut [usize],
        Suspect { mutant, flipped, last_killer }: Suspect<'_>,
        (cases, recording): (&[Case], &Recording),
    ) {
        let local_killers = self.local_killers.get(&mutant.site);
        candidates.sort_by_cached_key(|&case| {
            let (tries, kills) = self.scores[case];
            let hints = [
                flipped.binary_search(&case).is_ok(),
                local_killers.is_some_and(|killers| killers.contains(&case)),
                recording.record(case).is_sealed,
            ];
            let odds = f64::from(kills + 1) / f64::from(tries + 2)
                * hints.map(|hint| if hint { 4.0 } else { 1.0 }).iter().product::<f64>();
            (
                last_killer != Some(&cases[case].name),
                // A test of its own tells the user more than its whole binary does.
                cases[case].is_group(),
                cases[case].is_doctest(),
                recording.record(case).time.div_f64(odds),
            )
        });
    }
}
