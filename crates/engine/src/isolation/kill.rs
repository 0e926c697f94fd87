//! When the failure of one case is a kill.
//!
//! A case that fails under a mutant has killed it only if nothing else can explain the failure.
//! [`Executor::classify_failure`] lists the other explanations, and [`Executor::run_until_sure`]
//! repeats the run until none is left. Every kill by a run with probes comes from here: if a batch of
//! cases fails, they are tried one by one.
//!
//! Two later steps can change the result:
//!
//! - `mutants/confirm.rs` runs the case unmutated again. If it turns out to be flaky, its kills go.
//! - If a constant may use the mutated code, a real build overrules the probes. That can take a kill
//!   back, or add one. See [`Rebuild`](formt_core::Rebuild).

use std::path::PathBuf;

use formt::protocol::Task;
use formt_core::Cause;

use super::executor::{AloneReason, Executor, Sealing, Settled};
use super::reliability::{LastPass, Unreliable};
use crate::launch::{Isolation, Request, RunEnd, TestRun};
use crate::process::ProcessLimits;
use crate::runnable::RunnableMutant;
use crate::stop::Halt;

/// One case that is to run under one mutant.
pub(crate) struct Attempt<'a> {
    pub case: usize,
    pub mutant: &'a RunnableMutant,
    /// The task that activates the mutant.
    pub task: Task<'a>,
    pub limits: ProcessLimits,
    pub sealing: Sealing,
    pub expected: Expected,
}

/// A guess at the end of an attempt. A right guess saves a run, and a wrong one changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expected {
    Kill,
    Pass,
}

/// What one case made of one mutant.
pub(crate) enum AttemptEnd {
    Passed(TestRun, Isolation),
    Killed(TestRun, Cause),
    /// The case has also failed with no mutant to blame, so it cannot judge.
    CaseUnreliable,
    /// The run was stopped before it wrote to this path of the user's.
    WriteRefused(PathBuf),
}

/// What a failure under a mutant means.
enum FailureMeaning {
    /// Another run may have disturbed this one.
    MaybeCollision,
    /// The case may have failed on what an earlier mutant left behind.
    MaybeLeftovers,
    /// The mutant had no effect on the run, so the case fails at random.
    CaseIsFlaky,
    /// Nothing but the mutant explains it.
    MutantsDoing,
}

/// When a case whose last pass is outdated runs unmutated again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Recheck {
    BeforeMutant,
    OnlyAfterFailure,
}

impl Executor<'_> {
    /// Runs a case under a mutant, as often as it takes to be sure of the result.
    pub(crate) fn attempt(&self, attempt: &Attempt<'_>) -> Result<AttemptEnd, Halt> {
        let settled = match &attempt.sealing {
            Sealing::Try => self.attempt_beside_others(attempt, Isolation::Sealed)?,
            Sealing::Skip(_) if self.context.overlap => {
                self.attempt_beside_others(attempt, Isolation::Overlapping)?
            }
            Sealing::Skip(reason) => Settled::OnlyAlone(reason.clone()),
        };
        let reason = match settled {
            Settled::Yes(end) => return Ok(end),
            Settled::OnlyAlone(reason) => reason,
        };
        let _exclusive = self.exclusive(&[attempt.case], &reason);
        match self.run_until_sure(attempt, Isolation::Alone, self.recheck_when_alone(attempt))? {
            Settled::Yes(end) => Ok(end),
            Settled::OnlyAlone(_) => unreachable!("the case has run alone"),
        }
    }

    fn attempt_beside_others(
        &self,
        attempt: &Attempt<'_>,
        isolation: Isolation,
    ) -> Result<Settled<AttemptEnd>, Halt> {
        let _shared = self.shared();
        self.run_until_sure(attempt, isolation, Recheck::OnlyAfterFailure)
    }

    fn recheck_when_alone(&self, attempt: &Attempt<'_>) -> Recheck {
        if matches!(attempt.sealing, Sealing::Try) {
            return Recheck::OnlyAfterFailure;
        }
        // Where writes are not undone, the case might even pass only because of what another mutant
        // left. An unmutated run first puts the case's own files in order.
        if !self.context.launcher.undoes_writes() {
            return Recheck::BeforeMutant;
        }
        match attempt.expected {
            // The failure would need the unmutated run anyway, and would then have to be repeated.
            Expected::Kill => Recheck::BeforeMutant,
            Expected::Pass => Recheck::OnlyAfterFailure,
        }
    }

    /// Repeats the run until it passes, or until only the mutant can explain its failure. The caller
    /// must hold the lock that `isolation` needs.
    fn run_until_sure(
        &self,
        attempt: &Attempt<'_>,
        isolation: Isolation,
        mut recheck: Recheck,
    ) -> Result<Settled<AttemptEnd>, Halt> {
        let Attempt { case, task, limits, .. } = *attempt;
        // The tests of a group run on threads, which may race. So a group has to fail twice.
        let mut failures_needed = if self.context.cases[case].is_group() { 2 } else { 1 };
        loop {
            if self.reliability.is_unreliable(case) {
                return Ok(Settled::Yes(AttemptEnd::CaseUnreliable));
            }
            if recheck == Recheck::BeforeMutant
                && self.reliability.last_pass(case) == LastPass::Outdated
            {
                let passes = self.recheck_unmutated(case, limits, isolation)?;
                if !passes && isolation == Isolation::Alone {
                    return Ok(Settled::Yes(AttemptEnd::CaseUnreliable));
                } else if !passes {
                    return Ok(Settled::OnlyAlone(AloneReason::FailedUnmutated));
                }
            }

            // Read before the run, since an unsealed run outdates every pass, its own case's too.
            let last_pass = self.reliability.last_pass(case);
            let run = match self.launch(Request { cases: &[case], task, limits, isolation })? {
                Settled::Yes(run) => run,
                Settled::OnlyAlone(reason) => return Ok(Settled::OnlyAlone(reason)),
            };
            let cause = match run.end {
                RunEnd::Passed => return Ok(Settled::Yes(AttemptEnd::Passed(run, isolation))),
                RunEnd::WriteRefused(path) => {
                    return Ok(Settled::Yes(AttemptEnd::WriteRefused(path)));
                }
                RunEnd::Failed(cause) => cause,
            };

            match self.classify_failure(attempt.mutant, &run, isolation, last_pass) {
                FailureMeaning::MaybeCollision => {
                    return Ok(Settled::OnlyAlone(AloneReason::FailedBesideOthers));
                }
                // The next round shows whether the case still passes without the mutant.
                FailureMeaning::MaybeLeftovers => recheck = Recheck::BeforeMutant,
                FailureMeaning::CaseIsFlaky => {
                    self.reliability
                        .note_unreliable(case, Unreliable::Flaky { output: run.output });
                    return Ok(Settled::Yes(AttemptEnd::CaseUnreliable));
                }
                FailureMeaning::MutantsDoing => {
                    failures_needed -= 1;
                    if failures_needed == 0 {
                        return Ok(Settled::Yes(AttemptEnd::Killed(run, cause)));
                    }
                    // The failed run may have left something behind for the second one.
                    recheck = Recheck::BeforeMutant;
                }
            }
        }
    }

    /// What it means that `run` failed under `mutant`. `last_pass` is the case's, before that run.
    fn classify_failure(
        &self,
        mutant: &RunnableMutant,
        run: &TestRun,
        isolation: Isolation,
        last_pass: LastPass,
    ) -> FailureMeaning {
        if self.may_have_collided(isolation) {
            FailureMeaning::MaybeCollision
        } else if last_pass == LastPass::Outdated {
            FailureMeaning::MaybeLeftovers
        } else if mutant.had_no_effect_on(&run.trace) {
            FailureMeaning::CaseIsFlaky
        } else {
            FailureMeaning::MutantsDoing
        }
    }
}
