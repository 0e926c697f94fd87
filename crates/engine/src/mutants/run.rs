//! Runs one mutant against the cases that could kill it, until one does.

use std::collections::VecDeque;
use std::time::Duration;

use formt_core::Evidence;

use super::evidence;
use super::outcome_search::{OutcomeCache, OutcomeSearch};
use super::ranking::{CaseRanking, RankingHints};
use crate::baseline::{Baseline, CaseRole};
use crate::case::MAX_BATCH_SIZE;
use crate::isolation::{Attempt, AttemptEnd, Executor, Expected, Sealing};
use crate::launch::{Isolation, TestRun};
use crate::records::{Footprint, Kill, MutantRecord, Pass};
use crate::runnable::{OutcomeTracking, RunnableMutant};
use crate::stop::Halt;

/// A mutant that this many cases have not killed will likely survive, so the rest run in batches.
const SINGLE_RUNS: usize = 3;

/// One mutant, and the cases that matter to it. Each list of cases is sorted.
pub(super) struct MutantRun<'a> {
    executor: &'a Executor<'a>,
    pub baseline: &'a Baseline<'a>,
    mutant: &'a RunnableMutant,
    /// The name of the case that killed it in an earlier run.
    last_killer: Option<&'a String>,
    /// The cases that could kill it: those whose unmutated runs it would have changed.
    candidates: Vec<usize>,
    /// The candidates that a report may name: the single tests, or the groups if there is no such test.
    reported_cases: Vec<usize>,
    /// The reported cases whose unmutated runs already show that it changes the condition's outcome.
    outcome_changes_in: Vec<usize>,
}

/// One run that stands for several cases.
struct Batch {
    /// What is started: some tests, or their whole binary.
    to_run: Vec<usize>,
    /// The cases that have passed if that run passes, sorted.
    covered: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Batching {
    Allowed,
    /// Each case needs a result of its own: for the matrix, or to find the one that failed a batch.
    Off,
}

impl<'a> MutantRun<'a> {
    pub(super) fn new(
        executor: &'a Executor<'a>,
        baseline: &'a Baseline<'a>,
        mutant: &'a RunnableMutant,
        last_killer: Option<&'a String>,
    ) -> Self {
        let judges = baseline.cases_at(mutant.site, CaseRole::Judge);
        let candidates: Vec<_> =
            judges.filter(|&case| mutant.affects(baseline.trace(case))).collect();
        let reported_cases = evidence::prefer_single_tests(baseline, &candidates);
        let mut outcome_changes_in = reported_cases.clone();
        outcome_changes_in.retain(|&case| mutant.changes_outcome_in(baseline.trace(case)));
        Self {
            executor,
            baseline,
            mutant,
            last_killer,
            candidates,
            reported_cases,
            outcome_changes_in,
        }
    }

    /// Runs cases under the mutant until one kills it, and adds each result to `record`.
    pub(super) fn run(
        &self,
        record: &mut MutantRecord,
        ranking: &CaseRanking,
        outcome_cache: &OutcomeCache,
    ) -> Result<(), Halt> {
        let was_sealed = record.all_passes_were_sealed();
        self.run_cases(record, ranking)?;
        let has_broken_seal = was_sealed && !record.all_passes_were_sealed();
        if has_broken_seal && !record.is_blocked() {
            // A binary whose tests are independent was left out above. Under this mutant, a test has
            // had a side effect that the others might notice, so the binary has to run after all.
            self.run_cases(record, ranking)?;
        }
        // A large run keeps tens of thousands of these lists.
        record.kills.shrink_to_fit();
        record.passes.shrink_to_fit();

        if self.needs_outcome_search(record) && record.refused_write.is_none() {
            let search = OutcomeSearch {
                executor: self.executor,
                baseline: self.baseline,
                cache: outcome_cache,
                mutant: self.mutant,
                passes: &record.passes,
            };
            record.outcome_change = Some(Box::new(search.run(&self.reported_cases)?));
        }
        Ok(())
    }

    /// What a complete `record` says about the mutant.
    pub(super) fn evidence(&self, record: &MutantRecord) -> Evidence {
        let mut unnoticed_by = self.outcome_changes_in.clone();
        if unnoticed_by.is_empty() {
            unnoticed_by.extend(record.outcome_change.as_ref().and_then(|change| change.found_in));
        }
        evidence::of_runs(self.baseline, self.mutant, record, unnoticed_by)
    }

    /// Drops from `record` what rests on a case that no longer judges.
    pub(super) fn drop_unusable_results(&self, record: &mut MutantRecord) {
        record.kills.retain(|kill| self.baseline.role(kill.case) == CaseRole::Judge);
        record.blocked_by_case.take_if(|case| self.baseline.role(*case) != CaseRole::Judge);
        let reported_cases = self.reported_cases.iter().copied();
        record.outcome_change.take_if(|change| !change.searched.iter().eq(reported_cases));
    }

    /// A guess at the time that it takes to complete `record`. `None` if there is nothing left to do.
    pub(super) fn effort_left(&self, record: &MutantRecord) -> Option<Duration> {
        if record.is_blocked() {
            return None;
        }
        let pending = self.pending_cases(record);
        let Some(quickest) = pending.iter().map(|&case| self.baseline.time(case)).min() else {
            if self.needs_outcome_search(record) {
                return Some(self.total_time(&self.reported_cases));
            }
            return None;
        };
        let chance_that_all_run = if self.executor.context.matrix {
            1.0
        } else if self.last_killer.is_some() {
            0.02
        } else {
            0.25
        };
        Some(quickest + self.total_time(&pending).mul_f64(chance_that_all_run))
    }

    /// A guess at the evaluations and turns that the mutant takes. It meets at least one case, and
    /// about one mutant in eight meets all of its cases.
    pub(super) fn estimate_work(&self) -> u64 {
        let work = self.reported_cases.iter().map(|&case| self.baseline.trace(case).work());
        work.clone().min().unwrap_or(0) + work.sum::<u64>() / 8
    }

    /// Whether the mutant is of a sort that is nearly always killed.
    pub(super) fn is_likely_killed(&self) -> bool {
        self.mutant.is_negation() || self.last_killer.is_some()
    }

    /// The candidates that have yet to run.
    fn pending_cases(&self, record: &MutantRecord) -> Vec<usize> {
        let is_sealed = record.all_passes_were_sealed();
        let mut pending = self.candidates.clone();
        pending.retain(|&case| {
            let only_repeats_its_tests = is_sealed
                && self.baseline.cases[case].is_group()
                && self.baseline.is_independent(case);
            !only_repeats_its_tests && self.is_needed(case, record) && !record.has_result_of(case)
        });
        pending
    }

    /// After a kill, only the matrix needs more results, and only those of single tests.
    fn is_needed(&self, case: usize, record: &MutantRecord) -> bool {
        record.kills.is_empty()
            || (self.executor.context.matrix && !self.baseline.cases[case].is_group())
    }

    fn needs_outcome_search(&self, record: &MutantRecord) -> bool {
        let is_answered = !self.outcome_changes_in.is_empty() || record.outcome_change.is_some();
        record.kills.is_empty() && !is_answered && !self.reported_cases.is_empty()
    }

    /// Runs the pending cases, the most promising first.
    fn run_cases(&self, record: &mut MutantRecord, ranking: &CaseRanking) -> Result<(), Halt> {
        let mut pending = self.pending_cases(record);
        let hints = RankingHints {
            site: self.mutant.site,
            outcome_changes_in: &self.outcome_changes_in,
            last_killer: self.last_killer,
        };
        ranking.sort(&mut pending, &hints, self.baseline);

        let mut pending = VecDeque::from(pending);
        let mut batching =
            if self.executor.context.matrix { Batching::Off } else { Batching::Allowed };
        let mut single_runs = 0;
        while let Some(&case) = pending.front()
            && self.is_needed(case, record)
        {
            if batching == Batching::Allowed
                && single_runs >= SINGLE_RUNS
                && let Some(batch) = self.next_batch(&pending)
            {
                if let Some(pass) = self.run_batch(&batch)? {
                    pending.retain(|case| batch.covered.binary_search(case).is_err());
                    record.passes.push(pass);
                } else {
                    batching = Batching::Off;
                }
                continue;
            }
            pending.pop_front();
            let kills_before = record.kills.len();
            let expected = if single_runs == 0 { Expected::Kill } else { Expected::Pass };
            self.run_case(case, expected, record)?;
            single_runs += 1;
            ranking.note_run(case);
            if record.kills.len() > kills_before {
                ranking.note_kill(case, self.mutant.site);
            }
        }
        Ok(())
    }

    /// Runs one case under the mutant, and adds the result to `record`.
    fn run_case(
        &self,
        case: usize,
        expected: Expected,
        record: &mut MutantRecord,
    ) -> Result<(), Halt> {
        let tracking = if expected == Expected::Kill && self.is_likely_killed() {
            OutcomeTracking::Off
        } else {
            self.tracking_for_survivor()
        };
        let limits = self.baseline.limits_under(self.mutant, &[case]);
        let attempt = Attempt {
            case,
            mutant: self.mutant,
            task: self.mutant.task(limits.work, tracking),
            limits: limits.process,
            sealing: self.baseline.sealing(&[case]),
            expected,
        };
        match self.executor.attempt(&attempt)? {
            AttemptEnd::Passed(run, isolation) => {
                record.passes.push(self.pass(&[case], &run, isolation, tracking));
            }
            AttemptEnd::Killed(run, cause) => {
                let footprint = self.footprint(&[case], &run);
                record.kills.push(Kill { case, cause, footprint });
            }
            AttemptEnd::CaseUnreliable if self.reported_cases.contains(&case) => {
                record.blocked_by_case = Some(case);
            }
            AttemptEnd::CaseUnreliable => record.passes.push(self.excuse_group(case)),
            AttemptEnd::WriteRefused(path) => record.refused_write = Some(path),
        }
        Ok(())
    }

    /// One run for the first of `pending` and at least one more of them, if there can be such a run.
    fn next_batch(&self, pending: &VecDeque<usize>) -> Option<Batch> {
        let cases = self.baseline.cases;
        let first = pending[0];
        let mut covered: Vec<_> = pending.iter().copied().collect();
        covered.retain(|&case| cases[first].can_share_process_with(&cases[case]));

        let group = pending.iter().copied().find(|&case| cases[case].members().contains(&first));
        let to_run = match group {
            // A survivor has to meet the whole binary anyway, so that run can stand for the tests too.
            Some(group) if self.baseline.time(group) <= 4 * self.total_time(&covered) => {
                covered.push(group);
                vec![group]
            }
            _ => {
                // A slow test waits, in case a quick one kills.
                let max_time = 2 * self.baseline.time(first) + Duration::from_millis(2);
                covered.retain(|&case| self.baseline.time(case) <= max_time);
                covered.truncate(MAX_BATCH_SIZE);
                covered.clone()
            }
        };
        if covered.len() < 2 {
            return None;
        }
        covered.sort_unstable();
        Some(Batch { to_run, covered })
    }

    /// `None` unless the whole batch passes. A failure is no kill, since it shows neither which case
    /// failed nor that the mutant was the cause.
    fn run_batch(&self, batch: &Batch) -> Result<Option<Pass>, Halt> {
        let sealing = self.baseline.sealing(&batch.to_run);
        if matches!(sealing, Sealing::Skip(_)) && !self.executor.context.launcher.undoes_writes() {
            // The cases might pass only because of what another mutant has left behind.
            return Ok(None);
        }
        let limits = self.baseline.limits_under(self.mutant, &batch.to_run);
        let tracking = self.tracking_for_survivor();
        let task = self.mutant.task(limits.work, tracking);
        let (run, isolation) = self.executor.run(&batch.to_run, task, limits.process, sealing)?;
        if !run.passed() {
            return Ok(None);
        }
        let pass = self.pass(&batch.to_run, &run, isolation, tracking);
        Ok(Some(Pass { cases: batch.covered.iter().copied().collect(), ..pass }))
    }

    /// If the mutant survives, the outcome search needs its outcomes, unless the baseline has already
    /// answered that question. Following them now saves a run then.
    fn tracking_for_survivor(&self) -> OutcomeTracking {
        if self.outcome_changes_in.is_empty() { OutcomeTracking::On } else { OutcomeTracking::Off }
    }

    fn pass(
        &self,
        cases: &[usize],
        run: &TestRun,
        isolation: Isolation,
        tracking: OutcomeTracking,
    ) -> Pass {
        Pass {
            cases: cases.iter().copied().collect(),
            is_sealed: isolation == Isolation::Sealed,
            outcomes: match tracking {
                OutcomeTracking::On => Some(run.trace.outcomes),
                OutcomeTracking::Off => None,
            },
            footprint: self.footprint(cases, run),
        }
    }

    /// An entry for a `group` that cannot judge, although some of its tests can. Their results stand
    /// without it, so it is filed with the passes, which keeps it from running again.
    fn excuse_group(&self, group: usize) -> Pass {
        Pass {
            cases: [group].into_iter().collect(),
            is_sealed: true,
            outcomes: None,
            footprint: self.baseline.record(group).footprint.clone(),
        }
    }

    fn footprint(&self, cases: &[usize], run: &TestRun) -> Footprint {
        let unmutated = cases.iter().map(|&case| self.baseline.record(case));
        self.executor.functions.footprint_under_mutant(run, unmutated)
    }

    fn total_time(&self, cases: &[usize]) -> Duration {
        cases.iter().map(|&case| self.baseline.time(case)).sum()
    }
}
