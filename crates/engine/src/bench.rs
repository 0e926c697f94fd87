//! Keeps runs from disturbing each other, and knows when a failure is a mutant's doing.
//!
//! Sealed runs go side by side. Any other runs alone, and under a mutant it may leave anything
//! behind. So each such run starts a new *era*, and a case's failure counts only if the case has
//! passed unmutated in the same era.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, RwLock};

use formt::protocol::{Limit, Task};
use formt_core::Cause;

use crate::basis::{Footprint, Surveyor};
use crate::brake::Halt;
use crate::evidence::{Kill, Pass};
use crate::launch::{Isolation, Launch, Request, Run, RunEnd};
use crate::pool::lock;
use crate::process::Limits;
use crate::record::Recording;
use crate::run::Setup;
use crate::wiring::Wiring;

/// A case that has once failed unmutated has to pass this many times in a row.
pub(crate) const MOST_RECHECKS: u32 = 5;

/// Where cases run.
pub(crate) struct Bench<'a> {
    setup: Setup<'a>,
    surveyor: Surveyor,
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
    Passed(Pass),
    Killed(Kill),
    /// The case has a [`Lapse`].
    Lapsed,
    /// The run was stopped before it wrote to this path.
    Refused(PathBuf),
}

/// What is expected of an attempt. A right guess saves a run.
#[derive(Clone, Copy)]
pub(crate) struct Expectation {
    /// The case will kill, so it is vouched for at once.
    pub kills: bool,
    /// The condition's outcomes will be asked for, so they are followed.
    pub is_followed: bool,
}

/// One case, ready to run with or without one mutant.
#[derive(Clone, Copy)]
struct Pairing<'a> {
    recording: &'a Recording,
    case: usize,
    limits: Limits,
    mutated: Task<'a>,
}

impl<'a> Bench<'a> {
    pub(crate) fn new(setup: Setup<'a>) -> Self {
        Self {
            setup,
            surveyor: setup.basis.map(Surveyor::new).unwrap_or_default(),
            has_overlapped: AtomicBool::new(false),
            floor: RwLock::new(()),
            era: AtomicU64::new(0),
            vouched: setup.cases.iter().map(|_| AtomicU64::new(0)).collect(),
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
    ) -> Result<(Run, Isolation), Halt> {
        let request = |isolation| Request { cases, task, limits, isolation };
        let shared = [(try_sealed, Isolation::Sealed), (self.setup.overlap, Isolation::Beside)];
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

    /// Runs sealed. `None` if that does not work.
    pub(crate) fn sealed(
        &self,
        cases: &[usize],
        task: Task<'_>,
        limits: Limits,
    ) -> Result<Option<Run>, Halt> {
        let _floor = self.floor.read().unwrap_or_else(PoisonError::into_inner);
        self.launch(Request { cases, task, limits, isolation: Isolation::Sealed })
    }

    /// `None` unless all of `cases` pass under `mutant`. A failure here is no verdict.
    pub(crate) fn screen(
        &self,
        recording: &Recording,
        cases: &[usize],
        mutant: &Wiring,
        is_followed: bool,
    ) -> Result<Option<Pass>, Halt> {
        let (limits, work) =
            recording.limits_under(mutant, self.setup.cases, cases, self.setup.budget);
        let is_sealed = cases.iter().all(|&case| recording.record(case).is_sealed);
        if !is_sealed && !self.setup.launcher.undoes_writes() {
            // They might pass on what another mutant has left.
            return Ok(None);
        }
        let task = mutant.task(work, is_followed);
        let (run, isolation) = self.run(cases, task, limits, is_sealed)?;
        Ok(run
            .passed()
            .then(|| self.pass(recording, Request { cases, task, limits, isolation }, &run)))
    }

    /// Runs `cases` for the sake of their trace. `task` is given the limit.
    pub(crate) fn observe<'t>(
        &self,
        recording: &Recording,
        cases: &[usize],
        task: impl FnOnce(Limit) -> Task<'t>,
    ) -> Result<Run, Halt> {
        let (limits, work) = recording.limits(self.setup.cases, cases, self.setup.budget);
        let is_sealed = cases.iter().all(|&case| recording.record(case).is_sealed);
        Ok(self.run(cases, task(work), limits, is_sealed)?.0)
    }

    /// Runs `case` under `mutant`, as often as it takes to be sure.
    pub(crate) fn attempt(
        &self,
        recording: &Recording,
        case: usize,
        mutant: &Wiring,
        expectation: Expectation,
    ) -> Result<Attempt, Halt> {
        let (limits, work) =
            recording.limits_under(mutant, self.setup.cases, &[case], self.setup.budget);
        let pairing = Pairing {
            recording,
            case,
            limits,
            mutated: mutant.task(work, expectation.is_followed),
        };
        let is_sealed = recording.record(case).is_sealed;
        // Where nothing is undone, a pass may rest on leftovers too. The unmutated case clears its own.
        let vouches_first =
            !is_sealed && (expectation.kills || !self.setup.launcher.undoes_writes());
        if is_sealed || self.setup.overlap {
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
    ) -> Result<Option<Attempt>, Halt> {
        let Pairing { recording, case, limits, mutated } = pairing;
        // The threads of a whole binary may race, so it has to fail twice.
        let mut needs_repeat = self.setup.cases[case].is_group();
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
                RunEnd::Passed => {
                    return Ok(Some(Attempt::Passed(self.pass(recording, request, &run))));
                }
                RunEnd::Refused(path) => return Ok(Some(Attempt::Refused(path))),
                RunEnd::Failed(cause) => cause,
            };
            if isolation != Isolation::Alone && self.has_overlapped.load(Relaxed) {
                return Ok(None);
            } else if was_vouched && mutant.was_dormant(&run.trace) {
                lock(&self.lapses).push((case, Lapse::Flaky(run.output)));
            } else if was_vouched && !std::mem::take(&mut needs_repeat) {
                // What comes after a failed assertion does not matter, but it counts towards a limit.
                let limiting: &[usize] = if cause == Cause::CaseFailed { &[] } else { &[case] };
                let footprint = self.footprint_with(recording, limiting, &run);
                return Ok(Some(Attempt::Killed(Kill { case, cause, footprint })));
            }
            vouches_first = true;
        }
    }

    /// Runs `case` unmutated, and returns whether it can be trusted in this era. Alone, a case
    /// that cannot gets its [`Lapse`].
    fn vouch(&self, case: usize, limits: Limits, isolation: Isolation) -> Result<bool, Halt> {
        let request = Request { cases: &[case], task: Task::Idle, limits, isolation };
        let passes = self.launch(request)?.is_some_and(|run| run.passed());
        if passes {
            self.vouched[case].store(self.era.load(Relaxed), Relaxed);
        }
        Ok(passes || isolation == Isolation::Alone && self.inquire(case, limits)?)
    }

    /// `case` has failed unmutated. That failure may have cleared away what a mutant left.
    fn inquire(&self, case: usize, limits: Limits) -> Result<bool, Halt> {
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

    /// Runs each of the `due` cases unmutated as often as it says, to find out whether it fails at
    /// random. Several have to be aloof, and in one binary.
    pub(crate) fn recheck(&self, recording: &Recording, due: &[(usize, u32)]) -> Result<(), Halt> {
        if let &[(case, times)] = due {
            return self.recheck_one(recording, case, times);
        }
        for round in 0..MOST_RECHECKS {
            let left = due.iter().filter(|&&(_, times)| round < times).map(|&(case, _)| case);
            let cases = Vec::from_iter(left);
            if cases.is_empty() {
                break;
            }
            let limits = recording.limits(self.setup.cases, &cases, self.setup.budget).0;
            if !self.sealed(&cases, Task::Idle, limits)?.is_some_and(|run| run.passed()) {
                // One of them is flaky, and it must not slip through a second time.
                let each = |&case: &usize| self.recheck_one(recording, case, 8 * MOST_RECHECKS);
                return cases.iter().try_for_each(each);
            }
        }
        Ok(())
    }

    fn recheck_one(&self, recording: &Recording, case: usize, times: u32) -> Result<(), Halt> {
        let limits = recording.limits(self.setup.cases, &[case], self.setup.budget).0;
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

    pub(crate) fn shares_memory(&self, case: usize) -> bool {
        self.setup.launcher.shares_memory(case)
    }

    pub(crate) fn check_brake(&self) -> Result<(), Halt> {
        self.setup.brake.reason().map_or(Ok(()), |_| Err(Halt::Braked))
    }

    pub(crate) fn footprint(&self, run: &Run) -> Footprint {
        self.surveyor.footprint(run)
    }

    /// The footprint of `run`, and those that the recording has for `cases`.
    fn footprint_with(&self, recording: &Recording, cases: &[usize], run: &Run) -> Footprint {
        let mut footprint = self.footprint(run);
        cases.iter().for_each(|&case| footprint.add_all(&recording.record(case).footprint));
        footprint
    }

    fn pass(&self, recording: &Recording, request: Request<'_>, run: &Run) -> Pass {
        let Request { cases, task, isolation, .. } = request;
        Pass {
            course: matches!(task, Task::Mutate { is_followed: true, .. })
                .then_some(run.trace.course),
            cases: cases.iter().copied().collect(),
            is_sealed: isolation == Isolation::Sealed,
            footprint: self.footprint_with(recording, cases, run),
        }
    }

    /// The first lapse of each case that has one, in the order of the cases.
    pub(crate) fn lapses(&self) -> BTreeMap<usize, Lapse> {
        lock(&self.lapses).iter().rev().cloned().collect()
    }

    fn lapse(&self, case: usize) -> Option<Lapse> {
        lock(&self.lapses).iter().find(|(own, _)| *own == case).map(|(_, lapse)| lapse.clone())
    }

    fn is_vouched(&self, case: usize) -> bool {
        self.vouched[case].load(Relaxed) == self.era.load(Relaxed)
    }

    /// The caller has the floor to itself.
    fn alone(&self, cases: &[usize], task: Task<'_>, limits: Limits) -> Result<Run, Halt> {
        let run = self.launch(Request { cases, task, limits, isolation: Isolation::Alone })?;
        Ok(run.expect("only a sealed run can break its seal"))
    }

    /// `None` if the run broke its seal.
    fn launch(&self, request: Request<'_>) -> Result<Option<Run>, Halt> {
        self.check_brake()?;
        self.has_overlapped.fetch_or(request.isolation == Isolation::Beside, Relaxed);
        let launch = self.setup.launcher.launch(request)?;
        if request.isolation != Isolation::Sealed && matches!(request.task, Task::Mutate { .. }) {
            self.era.fetch_add(1, Relaxed);
        }
        let run = match launch {
            Launch::Ran(run) => run,
            Launch::Unsealable => return Ok(None),
            Launch::Braked => return Err(Halt::Braked),
        };
        // The cases of a batch are of about one length.
        let share = run.time / request.cases.len() as u32;
        request.cases.iter().for_each(|&case| self.setup.observer.spent(case, share));
        Ok(Some(run))
    }
}
