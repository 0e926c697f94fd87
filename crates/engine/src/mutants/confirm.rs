//! Runs the cases that have killed unmutated again, since a kill by a flaky case may have been chance.
//!
//! A case that fails now is flaky, unless what a mutant left behind can explain that. See
//! [`Executor::check_for_flakiness`].

use std::collections::BTreeMap;
use std::time::Duration;

use formt::protocol::Task;
use formt_files::debug_log;

use crate::baseline::Baseline;
use crate::case::MAX_BATCH_SIZE;
use crate::isolation::{Executor, MAX_RECHECKS};
use crate::observer::Phase;
use crate::parallel::try_in_parallel;
use crate::stop::Halt;

/// A case runs again only as often as fits into this time, but at least once.
const TIME_PER_CASE: Duration = Duration::from_millis(100);

/// How often each case of a batch runs by itself after the batch has failed. One of them is known to
/// be flaky, and must not be missed.
const RUNS_AFTER_FAILED_BATCH: u32 = 8 * MAX_RECHECKS;

/// A case that has to pass again, and how often.
#[derive(Clone, Copy)]
struct Killer {
    case: usize,
    runs: u32,
}

/// Runs each case in `kills_by_case` again. The more kills rest on a case, the more often it runs.
/// The `executor` notes the cases that fail.
pub(super) fn confirm_killers(
    executor: &Executor<'_>,
    baseline: &Baseline<'_>,
    kills_by_case: &BTreeMap<usize, u32>,
) -> Result<(), Halt> {
    let _timer = debug_log::time("confirming the kills");
    let context = executor.context;
    let mut killers = Vec::new();
    for (&case, &kills) in kills_by_case {
        let affordable = TIME_PER_CASE.div_duration_f64(baseline.time(case)) as u32;
        killers.push(Killer { case, runs: (kills + 1).min(MAX_RECHECKS).min(affordable).max(1) });
    }
    let effort = killers.iter().map(|killer| killer.effort(baseline)).sum();
    context.observer.begin_phase(Phase::Confirming, killers.len(), effort);

    let batches = killers.chunk_by(|a, b| can_share_batch(baseline, a.case, b.case));
    let batches: Vec<_> = batches.flat_map(|batch| batch.chunks(MAX_BATCH_SIZE)).collect();
    try_in_parallel(&batches, context.jobs, |batch| -> Result<(), Halt> {
        match batch {
            [killer] => confirm_one(executor, baseline, *killer)?,
            _ => confirm_batch(executor, baseline, batch)?,
        }
        for killer in *batch {
            context.observer.finish_step(killer.effort(baseline));
        }
        Ok(())
    })?;
    Ok(())
}

/// To be checked in one batch, cases must be quick, and share a binary and no state.
fn can_share_batch(baseline: &Baseline<'_>, first: usize, second: usize) -> bool {
    let max_time = TIME_PER_CASE / MAX_RECHECKS;
    [first, second]
        .iter()
        .all(|&case| baseline.is_independent(case) && baseline.time(case) < max_time)
        && baseline.cases[first].can_share_process_with(&baseline.cases[second])
}

fn confirm_one(
    executor: &Executor<'_>,
    baseline: &Baseline<'_>,
    killer: Killer,
) -> Result<(), Halt> {
    let limits = baseline.limits(&[killer.case]).process;
    executor.check_for_flakiness(
        killer.case,
        limits,
        &baseline.sealing(&[killer.case]),
        killer.runs,
    )
}

fn confirm_batch(
    executor: &Executor<'_>,
    baseline: &Baseline<'_>,
    batch: &[Killer],
) -> Result<(), Halt> {
    let rounds = batch.iter().map(|killer| killer.runs).max().unwrap_or(0);
    for round in 0..rounds {
        let due = batch.iter().filter(|killer| round < killer.runs);
        let cases: Vec<_> = due.map(|killer| killer.case).collect();
        let run = executor.run_sealed(&cases, Task::Idle, baseline.limits(&cases).process)?;
        if run.is_none_or(|run| !run.passed()) {
            for case in cases {
                confirm_one(executor, baseline, Killer { case, runs: RUNS_AFTER_FAILED_BATCH })?;
            }
            break;
        }
    }
    Ok(())
}

impl Killer {
    fn effort(self, baseline: &Baseline<'_>) -> Duration {
        baseline.time(self.case) * self.runs
    }
}
