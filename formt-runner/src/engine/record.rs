//! Step one: each case once, unmutated, in a process of its own.

use std::collections::HashMap;
use std::time::Duration;

use formt::__private::protocol::Task;
use formt_core::site::Key;
use serde::{Deserialize, Serialize};

use super::journal::Entry;
use super::trace::Trace;
use super::{Engine, Failure, Stage};
use crate::Error;
use crate::process::{Limits, in_parallel};
use crate::report::CaseStatus;

/// How one case did.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Record {
    pub status: CaseStatus,
    /// What it wrote when it failed.
    pub output: String,
    pub time: Duration,
    pub memory: u64,
    pub trace: Trace,
}

/// How all cases did.
pub(super) struct Recording {
    pub records: Vec<Record>,
    /// For each site, the cases that reached it, whatever their status.
    reach: HashMap<Key, Vec<usize>>,
}

impl Recording {
    pub(super) fn reaching(&self, site: Key) -> impl Iterator<Item = usize> {
        self.reach.get(&site).into_iter().flatten().copied()
    }

    pub(super) fn passes(&self, case: usize) -> bool {
        self.records[case].status == CaseStatus::Passed
    }
}

impl Engine<'_> {
    /// Records the cases that `known` lacks.
    pub(super) fn record(&self, mut known: HashMap<usize, Record>) -> Result<Recording, Error> {
        let new: Vec<_> = (0..self.cases.len()).filter(|case| !known.contains_key(case)).collect();
        self.observer.begin(Stage::Recording, new.len());
        let recorded = in_parallel(&new, self.settings.job_count(), |&case| {
            let run = self.run(&[case], Task::Record, Limits::default())?;
            let (status, output) = if run.passed {
                (CaseStatus::Passed, String::new())
            } else {
                (CaseStatus::Failed, run.finished.output)
            };
            let record = Record {
                status,
                output,
                time: run.finished.time,
                memory: run.finished.memory,
                trace: run.trace,
            };
            if run.passed {
                self.journal.add(|| Entry::Recorded(case, record.clone()))?;
            }
            self.observer.advance();
            Ok(record)
        });
        for (case, record) in new.into_iter().zip(recorded) {
            let mut record: Record = record?;
            if record.status == CaseStatus::Failed {
                // Alone this time, in case it only failed beside another.
                if self.run(&[case], Task::Idle, Limits::default())?.passed {
                    record.status = CaseStatus::Flaky;
                }
                self.journal.add(|| Entry::Recorded(case, record.clone()))?;
            }
            known.insert(case, record);
        }

        let records: Vec<_> =
            (0..self.cases.len()).filter_map(|case| known.remove(&case)).collect();
        let mut reach = HashMap::<_, Vec<_>>::new();
        for (case, record) in records.iter().enumerate() {
            record.trace.sites().for_each(|site| reach.entry(site).or_default().push(case));
        }
        Ok(Recording { records, reach })
    }

    pub(super) fn failures(&self, recording: &Recording) -> Vec<Failure> {
        let failed = self
            .cases
            .iter()
            .zip(&recording.records)
            .filter(|(_, record)| record.status != CaseStatus::Passed);
        failed
            .map(|(case, record)| Failure {
                name: case.name.clone(),
                status: record.status,
                output: record.output.clone(),
            })
            .collect()
    }
}
