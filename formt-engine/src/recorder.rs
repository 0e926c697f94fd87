//! Step one: each case once, unmutated.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use formt::protocol::Task;
use formt_core::CaseStatus;
use formt_files::Error;

use crate::bench::Bench;
use crate::case::{Case, Invocation};
use crate::journal::{Journal, JournalLine};
use crate::launch::Isolation;
use crate::observer::{Observer, Phase};
use crate::pool::try_in_parallel;
use crate::process::Limits;
use crate::record::{Record, Recording, patience};

/// Records cases.
pub(crate) struct Recorder<'a> {
    pub cases: &'a [Case],
    pub bench: &'a Bench<'a>,
    pub journal: &'a Journal,
    pub observer: &'a dyn Observer,
    pub jobs: usize,
    /// How many more operands the cases may evaluate.
    pub allowance: AtomicU64,
    /// Those of a case that has none of its own.
    pub limits: Limits,
}

/// Why recording has stopped.
pub(crate) enum Stop {
    /// The cases evaluate more operands than allowed.
    Heavy,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Recorder<'_> {
    /// Records the cases that `known` lacks.
    pub(crate) fn record(&self, mut known: HashMap<usize, Record>) -> Result<Recording, Stop> {
        let new = |known: &HashMap<_, _>, wanted: fn(&Invocation) -> bool| -> Vec<usize> {
            let all = (0..self.cases.len()).filter(|&case| wanted(&self.cases[case].invocation));
            all.filter(|case| !known.contains_key(case)).collect()
        };
        let binaries = new(&known, |how| matches!(how, Invocation::Together { .. }));
        let singles =
            new(&known, |how| !matches!(how, Invocation::Together { .. } | Invocation::InTurn(_)));
        self.observer.begin(Phase::Recording, binaries.len() + singles.len());

        // The binaries go first, since a test that waits for another never ends by itself.
        known.extend(self.record_all(&binaries, &HashMap::new())?);
        let passing = known.iter().filter(|(_, record)| record.status == CaseStatus::Passed);
        let limits = passing.flat_map(|(&group, record)| {
            let limits = Limits { time: Some(patience(record.time)), memory: None };
            self.cases[group].members().iter().map(move |&member| (member, limits))
        });
        known.extend(self.record_all(&singles, &limits.collect())?);

        let recording = |known: &HashMap<_, Record>| {
            let records = (0..self.cases.len()).map(|case| known.get(&case).cloned());
            Recording::new(self.cases, records.collect())
        };
        let rows = new(&known, |how| matches!(how, Invocation::InTurn(_)));
        if known.values().any(|record| record.status == CaseStatus::Failed)
            && recording(&known).has_failure()
        {
            known.extend(self.record_all(&rows, &HashMap::new())?);
        }
        let records = (0..self.cases.len()).map(|case| known.remove(&case));
        Ok(Recording::new(self.cases, records.collect()))
    }

    fn record_all(
        &self,
        cases: &[usize],
        limits: &HashMap<usize, Limits>,
    ) -> Result<Vec<(usize, Record)>, Stop> {
        try_in_parallel(cases, self.jobs, |&case| {
            let record =
                self.record_one(case, limits.get(&case).copied().unwrap_or(self.limits))?;
            self.journal.add(|| JournalLine::Recorded(case, record.clone()))?;
            self.observer.advance();
            Ok((case, record))
        })
    }

    fn record_one(&self, case: usize, limits: Limits) -> Result<Record, Stop> {
        let is_group = self.cases[case].is_group();
        let task = Task::Record { limit: self.allowance.load(Relaxed) };
        let (run, isolation) = self.bench.run(&[case], task, limits, true)?;
        let spent = if is_group { 0 } else { run.trace.evaluated };
        let left = self.allowance.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(spent));
        if run.trace.is_runaway || left.is_err() {
            return Err(Stop::Heavy);
        }
        let status = if run.passed() {
            CaseStatus::Passed
        } else if !is_group && self.bench.run(&[case], Task::Idle, limits, false)?.0.passed() {
            CaseStatus::Flaky
        } else {
            CaseStatus::Failed
        };
        Ok(Record {
            status,
            output: if run.passed() { String::new() } else { run.output },
            time: run.time,
            memory: run.memory,
            trace: run.trace,
            is_sealed: isolation == Isolation::Sealed,
            unprobed: run.unprobed,
        })
    }
}
