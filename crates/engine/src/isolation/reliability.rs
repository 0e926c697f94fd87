//! Which cases can be trusted at the moment.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::parallel::lock;

/// What is known about the cases that passed in the baseline.
pub(super) struct Reliability {
    /// How many runs under a mutant have not been sealed. Each may have left something behind.
    unsealed_mutant_runs: AtomicU64,
    /// For each case, what that count was when the case last passed unmutated.
    passed_at: Vec<AtomicU64>,
    unreliable: Mutex<BTreeMap<usize, Unreliable>>,
}

/// Whether a case is known to pass unmutated, as things are now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LastPass {
    /// It has passed, and no mutant can have left anything behind since.
    Current,
    /// A mutant has run unsealed since it last passed.
    Outdated,
}

/// How a case that passed in the baseline has since failed with no mutant to blame.
#[derive(Clone, Debug)]
pub(crate) enum Unreliable {
    /// It fails at random.
    Flaky { output: String },
    /// It has failed each time since some mutant ran, so that mutant has left something behind.
    Polluted { output: String },
}

impl Reliability {
    /// At first, the pass of each case in the baseline is current.
    pub(super) fn new(case_count: usize) -> Self {
        Self {
            unsealed_mutant_runs: AtomicU64::new(0),
            passed_at: (0..case_count).map(|_| AtomicU64::new(0)).collect(),
            unreliable: Mutex::default(),
        }
    }

    pub(super) fn last_pass(&self, case: usize) -> LastPass {
        if self.passed_at[case].load(Relaxed) == self.unsealed_mutant_runs.load(Relaxed) {
            LastPass::Current
        } else {
            LastPass::Outdated
        }
    }

    /// Notes that `case` has just passed unmutated.
    pub(super) fn note_pass(&self, case: usize) {
        self.passed_at[case].store(self.unsealed_mutant_runs.load(Relaxed), Relaxed);
    }

    /// Outdates the last pass of every case.
    pub(super) fn note_unsealed_mutant_run(&self) {
        self.unsealed_mutant_runs.fetch_add(1, Relaxed);
    }

    /// Stops trusting `case`. The first reason is kept.
    pub(super) fn note_unreliable(&self, case: usize, reason: Unreliable) {
        lock(&self.unreliable).entry(case).or_insert(reason);
    }

    pub(super) fn is_unreliable(&self, case: usize) -> bool {
        lock(&self.unreliable).contains_key(&case)
    }

    pub(super) fn unreliable_cases(&self) -> BTreeMap<usize, Unreliable> {
        lock(&self.unreliable).clone()
    }
}
