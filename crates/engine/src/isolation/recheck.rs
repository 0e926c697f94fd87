//! Runs a case unmutated again, to find out whether it can still be trusted.

use formt::protocol::Task;

use super::executor::{AloneReason, Executor, Sealing, Settled};
use super::reliability::{LastPass, Unreliable};
use crate::launch::{Isolation, Request};
use crate::process::ProcessLimits;
use crate::stop::Halt;

/// The most unmutated runs in a row that a case needs to pass, in order to be trusted.
pub(crate) const MAX_RECHECKS: u32 = 5;

impl Executor<'_> {
    /// Runs `case` unmutated `times` times, and notes it as unreliable if it does not keep passing.
    pub(crate) fn check_for_flakiness(
        &self,
        case: usize,
        limits: ProcessLimits,
        sealing: &Sealing,
        times: u32,
    ) -> Result<(), Halt> {
        for _ in 0..times {
            if self.reliability.is_unreliable(case) {
                break;
            }
            let (run, _) = self.run(&[case], Task::Idle, limits, sealing.clone())?;
            if run.passed() {
                self.reliability.note_pass(case);
            } else if self.reliability.last_pass(case) == LastPass::Current {
                // No mutant can have left anything behind since it last passed.
                self.reliability.note_unreliable(case, Unreliable::Flaky { output: run.output });
            } else {
                let _exclusive = self.exclusive(&[case], &AloneReason::FailedUnmutated);
                self.investigate_failure(case, limits)?;
            }
        }
        Ok(())
    }

    /// Runs `case` unmutated, and returns whether it passes. If it is alone and does not pass, it is
    /// noted as unreliable. The caller must hold the lock that `isolation` needs.
    pub(super) fn recheck_unmutated(
        &self,
        case: usize,
        limits: ProcessLimits,
        isolation: Isolation,
    ) -> Result<bool, Halt> {
        match self.launch(Request { cases: &[case], task: Task::Idle, limits, isolation })? {
            Settled::Yes(run) if run.passed() => {
                self.reliability.note_pass(case);
                Ok(true)
            }
            _ if isolation == Isolation::Alone => self.investigate_failure(case, limits),
            _ => Ok(false),
        }
    }

    /// Finds out why `case` has just failed unmutated, and returns whether it can be trusted again.
    ///
    /// It may have failed on what a mutant left behind, and have cleared that away as it did. So it
    /// runs several more times. If it always passes, it is trusted again. If it always fails, it is
    /// polluted. Otherwise it is flaky. The caller must hold [`Self::exclusive`].
    fn investigate_failure(&self, case: usize, limits: ProcessLimits) -> Result<bool, Halt> {
        let mut last = self.launch_alone(&[case], Task::Idle, limits)?;
        for _ in 1..MAX_RECHECKS {
            let next = self.launch_alone(&[case], Task::Idle, limits)?;
            if next.passed() != last.passed() {
                let failed = if next.passed() { last } else { next };
                self.reliability.note_unreliable(case, Unreliable::Flaky { output: failed.output });
                return Ok(false);
            }
            last = next;
        }
        if !last.passed() {
            self.reliability.note_unreliable(case, Unreliable::Polluted { output: last.output });
            return Ok(false);
        }
        self.reliability.note_pass(case);
        Ok(true)
    }
}
