//! Step two: one mutant against the cases that could kill it.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::Duration;

use formt_files::Error;

use crate::bench::{Attempt, Bench};
use crate::case::{Case, MOST_IN_BATCH};
use crate::change::ChangeSearch;
use crate::evidence::Evidence;
use crate::pool::lock;
use crate::ranking::Ranking;
use crate::record::{Duty, Recording};
use crate::wiring::Wiring;

/// A mutant that outlives this many cases will likely survive, and gets the rest in batches.
const TRIES_APART: usize = 3;

/// What the trials of all mutants share.
pub(crate) struct Court<'a> {
    pub cases: &'a [Case],
    pub recording: &'a Recording,
    pub bench: &'a Bench<'a>,
    pub ranking: &'a Mutex<Ranking>,
    /// Every case runs, even after a kill.
    pub matrix: bool,
}

impl Court<'_> {
    /// Runs cases under `mutant` until one kills it.
    pub(crate) fn try_mutant(&self, mutant: &Wiring) -> Result<Evidence, Error> {
        let trace = |case: usize| &self.recording.record(case).trace;
        let reaching = self.recording.reaching(mutant.site, Duty::Judge);
        let mut candidates: Vec<_> = reaching.filter(|&case| mutant.touches(trace(case))).collect();
        // A group speaks for its members only where none of them can.
        let has_single = candidates.iter().any(|&case| !self.cases[case].is_group());
        let mut speakers = candidates.clone();
        speakers.retain(|&case| self.cases[case].is_group() != has_single);
        let changed: Vec<_> =
            speakers.iter().copied().filter(|&case| mutant.flips(trace(case))).collect();
        lock(self.ranking).sort(&mut candidates, &changed, mutant, (self.cases, self.recording));

        let mut evidence = Evidence { changed, ..Evidence::default() };
        let mut pending = VecDeque::from(candidates);
        let (mut tries, mut may_screen) = (0, !self.matrix);
        while let Some(&case) = pending.front() {
            let is_settled = !self.matrix || self.cases[case].is_group();
            if is_settled && !evidence.kills.is_empty() {
                break;
            }
            if may_screen && tries >= TRIES_APART {
                let (batch, covered) = self.batch(&pending);
                if covered.len() > 1 {
                    // A batch does not say which case failed, nor that it would have failed apart.
                    may_screen = self.bench.screen(self.recording, &batch, mutant)?;
                    pending.retain(|case| !may_screen || covered.binary_search(case).is_err());
                    continue;
                }
            }
            pending.pop_front();
            let attempt = self.bench.attempt(self.recording, case, mutant, tries == 0)?;
            tries += 1;
            lock(self.ranking).note(case, mutant, matches!(attempt, Attempt::Killed(_)));
            match attempt {
                Attempt::Passed => {}
                Attempt::Killed(cause) => evidence.kills.push((case, cause)),
                Attempt::Lapsed if self.cases[case].is_group() && has_single => {}
                Attempt::Lapsed => evidence.lapsed = Some(case),
                Attempt::Refused(path) => evidence.refused = Some(path),
            }
        }
        if evidence.kills.is_empty() && evidence.changed.is_empty() && evidence.refused.is_none() {
            let Self { cases, recording, bench, .. } = *self;
            evidence
                .changed
                .extend(ChangeSearch { cases, recording, bench, mutant }.first(&speakers)?);
        }
        Ok(evidence)
    }

    /// One run that takes in the first of `pending`, and in order, the cases that it settles.
    fn batch(&self, pending: &VecDeque<usize>) -> (Vec<usize>, Vec<usize>) {
        let (first, time) = (pending[0], |case: usize| self.recording.record(case).time);
        let kin = pending
            .iter()
            .copied()
            .filter(|&case| self.cases[first].shares_process_with(&self.cases[case]));
        // A survivor has to meet the whole binary anyway.
        let whole =
            pending.iter().copied().find(|&case| self.cases[case].members().contains(&first));
        let apart: Duration = kin.clone().map(time).sum();
        let mut covered: Vec<_>;
        let batch = match whole.filter(|&whole| time(whole) <= 4 * apart) {
            Some(whole) => {
                covered = kin.chain([whole]).collect();
                vec![whole]
            }
            None => {
                // A slow test waits, in case a quick one kills.
                let affordable = 2 * time(first) + Duration::from_millis(5);
                covered =
                    kin.filter(|&case| time(case) <= affordable).take(MOST_IN_BATCH).collect();
                covered.clone()
            }
        };
        covered.sort_unstable();
        (batch, covered)
    }
}
