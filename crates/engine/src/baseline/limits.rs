//! What a case may use under a mutant. A run that goes past a limit kills the mutant.
//!
//! The limits are generous, since a mutant that only takes a slower path has not been killed.
//! `docs/verdicts.md` lists them for users.

use std::time::Duration;

use formt::protocol::{MutantLimit, UNCOUNTED_EVALUATIONS, WorkCounts};

use crate::context::Budget;
use crate::process::{LoopLimit, ProcessLimits};
use crate::records::CaseRecord;

/// The evaluations that a mutant may make, however few its case made.
const MIN_EVALUATIONS: u64 = 5_000_000;

/// A round of a loop with no condition in it is about this much quicker than an evaluation.
const TURNS_PER_EVALUATION: u64 = 8;

/// The limits of one run.
#[derive(Clone, Copy)]
pub(crate) struct RunLimits {
    /// Those that the engine enforces from outside.
    pub process: ProcessLimits,
    /// Those that the probes enforce, by counting.
    pub work: MutantLimit,
}

impl RunLimits {
    /// The limits of one run of the cases with these `records`, which have `tests` tests in all.
    pub(super) fn new(records: &[&CaseRecord], tests: u32, budget: Budget) -> Self {
        let time: Duration = records.iter().map(|record| record.time).sum();
        let memory = records.iter().map(|record| record.memory).max().unwrap_or(0);
        let evaluations: u64 = records.iter().map(|record| record.trace.evaluations).sum();
        let turns: u64 = records.iter().map(|record| record.trace.turns).sum();

        let mut process = ProcessLimits {
            time: Some(match budget.time {
                Some(per_test) => per_test.saturating_mul(tests),
                None => time_limit(time),
            }),
            memory: Some(budget.memory.unwrap_or(4 * memory + (1 << 30))),
            endless_loop: None,
        };
        if budget.time.is_none() && budget.evaluations.is_none() {
            // A loop with slow rounds would take very long to reach the limit of turns below.
            let time = 5 * time + Duration::from_secs(1);
            process.endless_loop = Some(LoopLimit { turns: 5 * turns + 100_000, time });
        }

        let set_evaluations =
            budget.evaluations.map(|per_test| per_test.saturating_mul(tests.into()));
        let usual_evaluations = 100 * evaluations.min(UNCOUNTED_EVALUATIONS) + MIN_EVALUATIONS;
        let min_turns =
            set_evaluations.unwrap_or(0).max(MIN_EVALUATIONS).saturating_mul(TURNS_PER_EVALUATION);
        let work = WorkCounts {
            evaluations: set_evaluations.unwrap_or(usual_evaluations),
            turns: min_turns.saturating_add(100 * turns),
        };
        Self {
            process,
            work: MutantLimit {
                work,
                counts_all_sites: set_evaluations.is_some(),
                short_function: None,
            },
        }
    }
}

/// How long to wait for something that once took `time`.
pub(super) fn time_limit(time: Duration) -> Duration {
    10 * time + Duration::from_secs(4)
}
