//! Keeps runs from disturbing each other, and knows when a failure is a mutant's doing.
//!
//! Sealed runs go side by side. Any other runs alone, and under a mutant it may leave anything
//! behind. So each such run starts a new *era*, and a case's failure counts only if the case has
//! passed unmutated in the same era.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, RwLock};

use formt::protocol::Task;
use formt_core::Cause;
use formt_files::Error;

use crate::case::Case;
use crate::launch::{Budget, Isolation, Launch, Launcher, Request, Run, RunEnd};
use crate::pool::lock;
use crate::process::Limits;
use crate::record::Recording;
use crate::wiring::Wiring;

/// A case that has once failed unmutated has to pass this many times in a row.
pub(crate) const MOST_RECHECKS: u32 = 5;

/// Where cases run.
pub(crate) struct Bench<'a> {
    cases: &'a [Case],
    launcher: &'a dyn Launcher,
    budget: Budget,
    /// The user has declared that cases do not disturb each other.
    overlap: bool,
    /// A run that is not sealed has gone beside others, so each failure is repeated alone.
    has_overlapped: AtomicBool,
    floor: RwLock<()>,
    era: AtomicU64,
    /// For each case, the last era in which it passed unmutated.
    vouched: Vec<AtomicU64>,
    lapses: Mutex<Vec<(usize, Lapse)>>,
}

/// How a case that passed its recording has failed unmutated, and what it wrote.
#[derive(Clone, Debug)]
pub(crate) enum Lapse {
    /// It fails at random.
    Flaky(String),
    /// It has failed ever since some mutant ran.
    Spoilt(String),
}

/// What one case made of one mutant.
pub(crate) enum Attempt {
    Passed,
    Killed(Cause),
    /// The case has a [`Lapse`].
    Lapsed,
    /// The run was stopped before it wrote to this path.
    Refused(PathBuf),
}

/// One case, ready to run with or without one mutant.
#[derive(Clone, Copy)]
struct Pairing<'a> {
    case: usize,
    limits: Limits,
    mutated: Task<'a>,
}

impl<'a> Bench<'a> {
    pub(crate) fn new(
        cases: &'a [Case],
        launcher: &'a dyn Launcher,
        budget: Budget,
        overlap: bool,
    ) -> Self {
        Self {
            cases,
            launcher,
            budget,
            overlap,
            has_overlapped: AtomicBool::new(false),
            floor: RwLock::new(()),
            era: AtomicU64::new(0),
            vouched: cases.iter().map(|_| AtomicU64::new(0)).collect(),
            lapses: Mutex::default(),
        }
    }

    /// Runs sealed if `try_sealed` and if that works, and else in the way that the cases need.
    /// Returns the run, and how it was isolated.
    pub(crate) fn run(
        &self,
        cases: &[usize],
        task: Task<'_>,
        limits: Limits,
        try_sealed: bool,
    ) -> Result<(Run, Isolation), Error> {
        let request = |isolation| Request { cases, task, limits, isolation };
        let shared = [(try_sealed, Isolation::Sealed), (self.overlap, Isolation::Beside)];
        for (_, isolation) in shared.into_iter().filter(|(is_open, _)| *is_open) {
            let _floor = self.floor.read().unwrap_or_else(PoisonError::into_inner);
            match self.launch(request(isolation))? {
                Some(run) if run.passed() || !self.has_overlapped.load(Relaxed) => {
                    return Ok((run, isolation));
                }
                _ => {}
            }
        }
        let _floor = self.floor.write().unwrap_or_else(PoisonError::into_inner);
        Ok((self.alone(cases, task, limits)?, Isolation::Alone))
    }

    /// Whether all of `cases` pass under `mutant`. A failure here is no verdict.
    pub(crate) fn screen(
        &self,
        recording: &Recording,
        cases: &[usize],
        mutant: &Wiring,
    ) -> Result<bool, Error> {
        let (limits, evaluations) = recording.limits(self.cases, cases, self.budget);
        let is_sealed = cases.iter().all(|&case| recording.record(case).is_sealed);
        if !is_sealed && !self.launcher.undoes_writes() {
            // They might pass on what another mutant has left.
            return Ok(false);
        }
        Ok(self.run(cases, mutant.task(evaluations), limits, is_sealed)?.0.passed())
    }

    /// Runs `cases` for the sake of their trace. `task` is given the limit of evaluations.
    pub(crate) fn observe<'t>(
        &self,
        recording: &Recording,
        cases: &[usize],
        task: impl FnOnce(u64) -> Task<'t>,
    ) -> Result<Run, Error> {
        let (limits, evaluations) = recording.limits(self.cases, cases, self.budget);
        let is_sealed = cases.iter().all(|&case| recording.record(case).is_sealed);
        Ok(self.run(cases, task(evaluations), limits, is_sealed)?.0)
    }

    /// Runs `case` under `mutant`, as often as it takes to be sure. With `expects_kill`, the case
    /// is vouched for at once, which saves a run if it does kill.
    pub(crate) fn attempt(
        &self,
        recording: &Recording,
        case: usize,
        mutant: &Wiring,
        expects_kill: bool,
    ) -> Result<Attempt, Error> {
        let (limits, evaluations) = recording.limits(self.cases, &[case], self.budget);
        let pairing = Pairing { case, limits, mutated: mutant.task(evaluations) };
        let is_sealed = recording.record(case).is_sealed;
        // Where nothing is undone, a pass may rest on leftovers too. The unmutated case clears its own.
        let vouches_first = !is_sealed && (expects_kill || !self.launcher.undoes_writes());
        if is_sealed || self.overlap {
            let _floor = self.floor.read().unwrap_or_else(PoisonError::into_inner);
            let isolation = if is_sealed { Isolation::Sealed } else { Isolation::Beside };
            if let Some(attempt) = self.contest(pairing, mutant, isolation, false)? {
                return Ok(attempt);
            }
        }
        let _floor = self.floor.write().unwrap_or_else(PoisonError::into_inner);
        let attempt = self.contest(pairing, mutant, Isolation::Alone, vouches_first)?;
        Ok(attempt.unwrap_or(Attempt::Lapsed))
    }

    /// `None` if the question can be settled only alone.
    fn contest(
        &self,
        pairing: Pairing<'_>,
        mutant: &Wiring,
        isolation: Isolation,
        mut vouches_first: bool,
    ) -> Result<Option<Attempt>, Error> {
        let Pairing { case, limits, mutated } = pairing;
        // The threads of a whole binary may race, so it has to fail twice.
        let mut needs_repeat = self.cases[case].is_group();
        loop {
            if self.lapse(case).is_some() {
                return Ok(Some(Attempt::Lapsed));
            }
            if vouches_first && !self.is_vouched(case) && !self.vouch(case, limits, isolation)? {
                return Ok(None);
            }
            let was_vouched = self.is_vouched(case);
            let request = Request { cases: &[case], task: mutated, limits, isolation };
            let Some(run) = self.launch(request)? else { return Ok(None) };
            let cause = match run.end {
                RunEnd::Passed => return Ok(Some(Attempt::Passed)),
                RunEnd::Refused(path) => return Ok(Some(Attempt::Refused(path))),
                RunEnd::Failed(cause) => cause,
            };
            if isolation != Isolation::Alone && self.has_overlapped.load(Relaxed) {
                return Ok(None);
            } else if was_vouched && mutant.was_dormant(&run.trace) {
                lock(&self.lapses).push((case, Lapse::Flaky(run.output)));
            } else if was_vouched && !std::mem::take(&mut needs_repeat) {
                return Ok(Some(Attempt::Killed(cause)));
            }
            vouches_first = true;
        }
    }

    /// Runs `case` unmutated, and returns whether it can be trusted in this era. Alone, a case
    /// that cannot gets its [`Lapse`].
    fn vouch(&self, case: usize, limits: Limits, isolation: Isolation) -> Result<bool, Error> {
        let request = Request { cases: &[case], task: Task::Idle, limits, isolation };
        let passes = self.launch(request)?.is_some_and(|run| run.passed());
        if passes {
            self.vouched[case].store(self.era.load(Relaxed), Relaxed);
        }
        Ok(passes || isolation == Isolation::Alone && self.inquire(case, limits)?)
    }

    /// `case` has failed unmutated. That failure may have cleared away what a mutant left.
    fn inquire(&self, case: usize, limits: Limits) -> Result<bool, Error> {
        let mut run = self.alone(&[case], Task::Idle, limits)?;
        let passes = run.passed();
        for _ in 1..MOST_RECHECKS {
            let next = self.alone(&[case], Task::Idle, limits)?;
            if next.passed() != passes {
                let failed = if passes { next } else { run };
                lock(&self.lapses).push((case, Lapse::Flaky(failed.output)));
                return Ok(false);
            }
            run = next;
        }
        if !passes {
            lock(&self.lapses).push((case, Lapse::Spoilt(run.output)));
            return Ok(false);
        }
        self.vouched[case].store(self.era.load(Relaxed), Relaxed);
        Ok(true)
    }

    /// Runs `case` unmutated `times` times, to find out whether it fails at random.
    pub(crate) fn recheck(
        &self,
        recording: &Recording,
        case: usize,
        times: u32,
    ) -> Result<(), Error> {
        let limits = recording.limits(self.cases, &[case], self.budget).0;
        for _ in 0..times {
            if self.lapse(case).is_some() {
                break;
            }
            let is_sealed = recording.record(case).is_sealed;
            let (run, _) = self.run(&[case], Task::Idle, limits, is_sealed)?;
            if run.passed() {
                self.vouched[case].store(self.era.load(Relaxed), Relaxed);
            } else if self.is_vouched(case) {
                lock(&self.lapses).push((case, Lapse::Flaky(run.output)));
            } else {
                let _floor = self.floor.write().unwrap_or_else(PoisonError::into_inner);
                self.inquire(case, limits)?;
            }
        }
        Ok(())
    }

    pub(crate) fn lapse(&self, case: usize) -> Option<Lapse> {
        lock(&self.lapses).iter().find(|(own, _)| *own == case).map(|(_, lapse)| lapse.clone())
    }

    fn is_vouched(&self, case: usize) -> bool {
        self.vouched[case].load(Relaxed) == self.era.load(Relaxed)
    }

    /// The caller has the floor to itself.
    fn alone(&self, cases: &[usize], task: Task<'_>, limits: Limits) -> Result<Run, Error> {
        let run = self.launch(Request { cases, task, limits, isolation: Isolation::Alone })?;
        Ok(run.expect("only a sealed run can break its seal"))
    }

    /// `None` if the run broke its seal.
    fn launch(&self, request: Request<'_>) -> Result<Option<Run>, Error> {
        self.has_overlapped.fetch_or(request.isolation == Isolation::Beside, Relaxed);
        let launch = self.launcher.launch(request)?;
        if request.isolation != Isolation::Sealed && matches!(request.task, Task::Mutate { .. }) {
            self.era.fetch_add(1, Relaxed);
        }
        Ok(match launch {
            Launch::Ran(run) => Some(run),
            Launch::Unsealable => None,
        })
    }
}
