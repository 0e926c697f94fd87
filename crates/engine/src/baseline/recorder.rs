//! Runs each case unmutated, unless a record of an earlier run still holds.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use formt::protocol::{Task, WorkCounts};
use formt_core::CaseStatus;
use formt_files::debug_log;

use super::limits::time_limit;
use super::results::Baseline;
use crate::case::{Case, Invocation};
use crate::isolation::{AloneReason, Executor, Sealing};
use crate::launch::{Isolation, TestRun};
use crate::observer::Phase;
use crate::parallel::try_in_parallel;
use crate::process::ProcessLimits;
use crate::records::CaseRecord;
use crate::reuse::{Hints, Journal};
use crate::stop::Halt;

/// What a test is expected to take if it has never run.
const USUAL_TIME: Duration = Duration::from_millis(1);

/// Records by the indexes of their cases.
type Records = HashMap<usize, CaseRecord>;

/// Makes the [`Baseline`].
pub(crate) struct Recorder<'r, 'a> {
    cases: &'a [Case],
    executor: &'r Executor<'a>,
    journal: &'r Journal,
    hints: &'r Hints,
    /// The limits of a case, where nothing says how long it should take.
    default_limits: ProcessLimits,
    /// How many more evaluations and turns the cases may take.
    work_left: AtomicU64,
}

/// The kinds of case, which are recorded at different times.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CaseKind {
    SingleTest,
    WholeBinary,
    Sequence,
}

impl<'r, 'a> Recorder<'r, 'a> {
    pub(crate) fn new(
        executor: &'r Executor<'a>,
        journal: &'r Journal,
        hints: &'r Hints,
        default_limits: ProcessLimits,
    ) -> Self {
        let work_left = AtomicU64::new(executor.context.max_work.unwrap_or(u64::MAX));
        Self { cases: executor.context.cases, executor, journal, hints, default_limits, work_left }
    }

    /// Records the cases that have no entry in the `records` of earlier runs.
    pub(crate) fn record(&self, mut records: Records) -> Result<Baseline<'a>, Halt> {
        let _timer = debug_log::time("running the cases unmutated");
        let context = self.executor.context;
        debug_log!(
            "reuse: {} of {} cases keep their unmutated run",
            records.len(),
            self.cases.len()
        );

        let (optional_binaries, needed_binaries): (Vec<_>, Vec<_>) = self
            .unrecorded(&records, CaseKind::WholeBinary)
            .into_iter()
            .partition(|&binary| self.may_be_independent(binary, &records));
        let tests = self.unrecorded(&records, CaseKind::SingleTest);
        let effort = tests.iter().chain(&needed_binaries).map(|&case| self.effort(case)).sum();
        context.observer.begin_phase(Phase::Recording, tests.len() + needed_binaries.len(), effort);

        // Binaries go first. A test that waits for another one never ends by itself, and the time of
        // its binary tells how long to wait for it.
        records.extend(self.record_all(&needed_binaries, &HashMap::new())?);
        self.record_optional_binaries(&optional_binaries, &mut records)?;

        let tests = self.unrecorded(&records, CaseKind::SingleTest);
        let binary_times = self.binary_times(&records);
        records.extend(self.record_all(&tests, &binary_times)?);

        // A binary that fails by itself may need the files that an earlier binary writes.
        if records.values().any(|record| record.status == CaseStatus::Failed)
            && Baseline::new(context, records.clone()).has_failing_case()
        {
            let sequences = self.unrecorded(&records, CaseKind::Sequence);
            records.extend(self.record_all(&sequences, &HashMap::new())?);
        }
        Ok(Baseline::new(context, records))
    }

    /// Whether the tests of `binary` may well be independent, so that it need not run whole. One of
    /// them must have run before, since no test could be given a time limit otherwise.
    fn may_be_independent(&self, binary: usize, records: &Records) -> bool {
        let tests = self.cases[binary].members();
        !self.executor.context.launcher.has_process_state(binary)
            && tests.iter().all(|test| records.get(test).is_none_or(CaseRecord::passed_sealed))
            && tests
                .iter()
                .any(|&test| records.contains_key(&test) || self.last_time(test).is_some())
    }

    /// Tries the tests of `binaries` sealed, and runs a binary whole only if one of its tests does
    /// not pass so.
    fn record_optional_binaries(
        &self,
        binaries: &[usize],
        records: &mut Records,
    ) -> Result<(), Halt> {
        let tests = binaries.iter().flat_map(|&binary| self.cases[binary].members()).copied();
        let tests: Vec<_> = tests.filter(|test| !records.contains_key(test)).collect();
        records.extend(self.for_each_case(&tests, |test| self.record_if_sealed(test))?);

        let mut incomplete = binaries.to_vec();
        incomplete.retain(|&binary| {
            self.cases[binary].members().iter().any(|test| !records.contains_key(test))
        });
        records.extend(self.record_all(&incomplete, &HashMap::new())?);
        Ok(())
    }

    /// For each member of a group that passes, how long that group took.
    fn binary_times(&self, records: &Records) -> HashMap<usize, Duration> {
        let mut times = HashMap::new();
        for (&group, record) in records {
            if record.status == CaseStatus::Passed {
                times.extend(self.cases[group].members().iter().map(|&test| (test, record.time)));
            }
        }
        times
    }

    /// Records each of `cases`. One that is in `binary_times` gets a time limit from there.
    fn record_all(
        &self,
        cases: &[usize],
        binary_times: &HashMap<usize, Duration>,
    ) -> Result<Records, Halt> {
        self.for_each_case(cases, |case| {
            let limits = match binary_times.get(&case) {
                Some(&time) => ProcessLimits::of_time(time_limit(time)),
                None => self.default_limits,
            };
            self.record_case(case, limits).map(Some)
        })
    }

    fn record_case(&self, case: usize, limits: ProcessLimits) -> Result<CaseRecord, Halt> {
        let (run, isolation) = self.executor.run(&[case], self.task(), limits, Sealing::Try)?;
        let mut record = self.record_of_run(case, run, isolation)?;
        if record.status == CaseStatus::Failed && !self.cases[case].is_group() {
            let sealing = Sealing::Skip(AloneReason::FailedUnmutated);
            let (second_run, _) = self.executor.run(&[case], Task::Idle, limits, sealing)?;
            if second_run.passed() {
                record.status = CaseStatus::Flaky;
            }
        }
        Ok(record)
    }

    /// The record of `test`, if it passes sealed and in about the time that it last took.
    fn record_if_sealed(&self, test: usize) -> Result<Option<CaseRecord>, Halt> {
        let limits = ProcessLimits::of_time(time_limit(self.last_time(test).unwrap_or_default()));
        let Some(run) = self.executor.run_sealed(&[test], self.task(), limits)? else {
            return Ok(None);
        };
        let record = self.record_of_run(test, run, Isolation::Sealed)?;
        Ok(Some(record).filter(CaseRecord::passed_sealed))
    }

    /// Calls `record` for `cases` in parallel, and adds each record to the journal.
    fn for_each_case(
        &self,
        cases: &[usize],
        record: impl Fn(usize) -> Result<Option<CaseRecord>, Halt> + Sync,
    ) -> Result<Records, Halt> {
        let context = self.executor.context;
        // The slowest go first, so that no core is left idle while one of them ends the phase.
        let mut cases = cases.to_vec();
        cases.sort_by_cached_key(|&case| Reverse(self.effort(case).as_millis() / 10));
        let records = try_in_parallel(&cases, context.jobs, |&case| -> Result<_, Halt> {
            let Some(record) = record(case)? else { return Ok(None) };
            self.journal.add_case(case, &record)?;
            context.observer.finish_step(self.effort(case));
            Ok(Some((case, record)))
        })?;
        Ok(records.into_iter().flatten().collect())
    }

    fn record_of_run(
        &self,
        case: usize,
        run: TestRun,
        isolation: Isolation,
    ) -> Result<CaseRecord, Halt> {
        // A group only repeats the work of its members, which is counted with them.
        let work = if self.cases[case].is_group() { 0 } else { run.trace.work() };
        let work_left =
            self.work_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(work));
        if run.trace.is_runaway || work_left.is_err() {
            return Err(Halt::TooMuchWork);
        }
        let passed = run.passed();
        Ok(CaseRecord {
            status: if passed { CaseStatus::Passed } else { CaseStatus::Failed },
            footprint: self.executor.functions.footprint(&run),
            output: if passed { String::new() } else { run.output },
            time: run.time,
            memory: run.memory,
            trace: run.trace,
            is_sealed: isolation == Isolation::Sealed,
            unprobed_program: run.unprobed_program,
        })
    }

    fn task(&self) -> Task<'static> {
        let left = self.work_left.load(Relaxed);
        Task::Record { limit: WorkCounts { evaluations: left, turns: left } }
    }

    fn unrecorded(&self, records: &Records, kind: CaseKind) -> Vec<usize> {
        let of_kind = (0..self.cases.len()).filter(|&case| CaseKind::of(&self.cases[case]) == kind);
        of_kind.filter(|case| !records.contains_key(case)).collect()
    }

    /// How long `case` took in an earlier run.
    fn last_time(&self, case: usize) -> Option<Duration> {
        self.hints.times.get(&self.cases[case].name).copied()
    }

    /// A guess at how long `case` takes.
    fn effort(&self, case: usize) -> Duration {
        let tests = self.cases[case].members().len().max(1) as u32;
        self.last_time(case).unwrap_or(USUAL_TIME * tests)
    }
}

impl CaseKind {
    fn of(case: &Case) -> Self {
        match case.invocation {
            Invocation::Test(_) | Invocation::Binary(_) | Invocation::Doctest { .. } => {
                Self::SingleTest
            }
            Invocation::Together { .. } => Self::WholeBinary,
            Invocation::InSequence(_) => Self::Sequence,
        }
    }
}
