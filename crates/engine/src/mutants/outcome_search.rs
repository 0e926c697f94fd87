//! Finds out whether a survivor changes its condition's outcome in some case.
//!
//! If it does, the tests lack an assertion. If not, they lack an input. The baseline often shows
//! which. Where it does not, the cases run with the mutant and without it, while the probes follow
//! the condition's outcomes. The two runs are the same until the mutant changes an outcome, so any
//! difference in their histories shows such a change.
//!
//! This only words the advice: the mutant has survived either way.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::time::Duration;

use formt::protocol::OutcomeHistory;
use formt_core::site::ProbeKey;

use crate::baseline::Baseline;
use crate::case::MAX_BATCH_SIZE;
use crate::isolation::Executor;
use crate::launch::RunKind;
use crate::parallel::lock;
use crate::records::{Footprint, OutcomeChange, Pass};
use crate::runnable::{OutcomeTracking, RunnableMutant};
use crate::stop::Halt;

/// How often the unmutated run has to repeat its order of outcomes, before a difference in the order
/// alone is believed. Threads and hash maps vary that order by themselves.
const REPEATS_FOR_ORDER: usize = 3;

/// A case that takes this long is not worth asking again once it has been erratic.
const SLOW_CASE: Duration = Duration::from_millis(200);

/// A site, and the cases of one run.
type SiteInCases = (ProbeKey, Vec<usize>);

/// What the searches so far have found out, so that no run is made twice.
#[derive(Default)]
pub(super) struct OutcomeCache {
    /// The outcomes with no mutant. `None` if that run failed.
    unmutated: Mutex<HashMap<SiteInCases, Option<OutcomeHistory>>>,
    /// The slow cases whose numbers of outcomes differ from run to run, as with random input.
    erratic_cases: Mutex<HashSet<usize>>,
}

/// The search for one survivor.
pub(super) struct OutcomeSearch<'a> {
    pub executor: &'a Executor<'a>,
    pub baseline: &'a Baseline<'a>,
    pub cache: &'a OutcomeCache,
    pub mutant: &'a RunnableMutant,
    /// The mutant's runs so far. Some have followed the outcomes already.
    pub passes: &'a [Pass],
}

impl OutcomeSearch<'_> {
    /// Finds the first of `candidates` in which the outcome changes.
    pub(super) fn run(&self, candidates: &[usize]) -> Result<OutcomeChange, Halt> {
        let mut left = candidates.to_vec();
        for pass in self.passes {
            if self.is_unchanged_batch(pass)? {
                left.retain(|&case| !pass.cases.contains(case));
            }
        }
        left.retain(|case| !lock(&self.cache.erratic_cases).contains(case));

        let mut found_in = None;
        let batches = left.chunk_by(|&first, &second| self.can_share_batch(first, second));
        for batch in batches.flat_map(|batch| batch.chunks(MAX_BATCH_SIZE)) {
            found_in = self.search(batch)?;
            if found_in.is_some() {
                break;
            }
        }

        let mut footprint = Footprint::default();
        for pass in self.passes {
            footprint.add_all(&pass.footprint);
        }
        Ok(OutcomeChange { searched: candidates.iter().copied().collect(), found_in, footprint })
    }

    /// Whether `pass` is a run of several tests that had the same outcomes as without the mutant.
    fn is_unchanged_batch(&self, pass: &Pass) -> Result<bool, Halt> {
        let cases: Vec<_> = pass.cases.iter().collect();
        // The tests of a group run on threads, so their outcomes have no fixed order.
        let has_group = cases.iter().any(|&case| self.baseline.cases[case].is_group());
        if pass.outcomes.is_none() || cases.len() < 2 || has_group {
            return Ok(false);
        }
        Ok(self.unmutated_outcomes(&cases)? == pass.outcomes)
    }

    /// A case whose outcomes under the mutant are known stays by itself, which saves a run.
    fn can_share_batch(&self, first: usize, second: usize) -> bool {
        self.baseline.cases[first].can_share_process_with(&self.baseline.cases[second])
            && self.known_outcomes(&[first]).is_none()
            && self.known_outcomes(&[second]).is_none()
    }

    /// Finds the first case of `batch` in which the outcome changes, by halving.
    fn search(&self, batch: &[usize]) -> Result<Option<usize>, Halt> {
        let mutated = match self.known_outcomes(batch) {
            Some(outcomes) => Some(outcomes),
            None => self.follow(batch, RunKind::Mutated)?,
        };
        let unmutated = self.unmutated_outcomes(batch)?;
        if mutated.is_some() && mutated == unmutated {
            return Ok(None);
        }
        if let &[case] = batch {
            return match (unmutated, mutated) {
                (Some(unmutated), Some(mutated))
                    if self.is_due_to_mutant(case, unmutated, mutated)? =>
                {
                    Ok(Some(case))
                }
                _ => Ok(None),
            };
        }
        let (front, back) = batch.split_at(batch.len() / 2);
        match self.search(front)? {
            Some(case) => Ok(Some(case)),
            None => self.search(back),
        }
    }

    /// Whether the difference between two histories of `case` is the mutant's doing. It is if the
    /// unmutated run repeats itself in the respect in which they differ.
    fn is_due_to_mutant(
        &self,
        case: usize,
        unmutated: OutcomeHistory,
        mutated: OutcomeHistory,
    ) -> Result<bool, Halt> {
        let differs_only_in_order = unmutated.counts == mutated.counts;
        let repeats = if differs_only_in_order { REPEATS_FOR_ORDER } else { 1 };
        for _ in 0..repeats {
            let again = self.follow(&[case], RunKind::Unmutated)?;
            if again.is_none_or(|again| again.counts != unmutated.counts) {
                if self.baseline.time(case) > SLOW_CASE {
                    lock(&self.cache.erratic_cases).insert(case);
                }
                return Ok(false);
            }
            if differs_only_in_order && again != Some(unmutated) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The outcomes in the mutant's earlier run of just these `cases`, if that run followed them.
    fn known_outcomes(&self, cases: &[usize]) -> Option<OutcomeHistory> {
        self.passes.iter().find(|pass| pass.cases.iter().eq(cases.iter().copied()))?.outcomes
    }

    fn unmutated_outcomes(&self, cases: &[usize]) -> Result<Option<OutcomeHistory>, Halt> {
        let key = (self.mutant.site, cases.to_vec());
        if let Some(&known) = lock(&self.cache.unmutated).get(&key) {
            return Ok(known);
        }
        let outcomes = self.follow(cases, RunKind::Unmutated)?;
        lock(&self.cache.unmutated).insert(key, outcomes);
        Ok(outcomes)
    }

    /// The outcomes in a new run of `cases`, if that run passes.
    fn follow(&self, cases: &[usize], kind: RunKind) -> Result<Option<OutcomeHistory>, Halt> {
        let limits = self.baseline.limits(cases);
        let task = match kind {
            RunKind::Mutated => self.mutant.task(limits.work, OutcomeTracking::On),
            RunKind::Unmutated => self.mutant.unmutated_task(limits.work),
        };
        let (run, _) =
            self.executor.run(cases, task, limits.process, self.baseline.sealing(cases))?;
        if run.passed() { Ok(Some(run.trace.outcomes)) } else { Ok(None) }
    }
}
