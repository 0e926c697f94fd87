//! Step one: each case once, unmutated, in a process of its own.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use formt::__private::protocol::Task;
use formt_core::site::Key;
use serde::{Deserialize, Serialize};

use super::journal::Entry;
use super::run::Run;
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
    /// Records the cases that `known` lacks. `None` if they evaluate more than `budget` operands.
    pub(super) fn record(
        &self,
        mut known: HashMap<usize, Record>,
        budget: Option<u64>,
    ) -> Result<Option<Recording>, Error> {
        let new: Vec<_> = (0..self.cases.len()).filter(|case| !known.contains_key(case)).collect();
        self.observer.begin(Stage::Recording, new.len());
        let (budget, spent) = (budget.unwrap_or(u64::MAX), AtomicU64::new(0));
        let recorded = in_parallel(&new, self.settings.job_count(), |&case| {
            let Some(limit) = budget.checked_sub(spent.load(Relaxed)) else { return Ok(None) };
            let record = self.record_case(case, limit)?;
            let evaluated = record.as_ref().map(|record| record.trace.evaluated);
            spent.fetch_add(evaluated.unwrap_or(limit.saturating_add(1)), Relaxed);
            Ok(record)
        });
        let Some(recorded) = recorded.into_iter().collect::<Result<Option<Vec<_>>, Error>>()?
        else {
            return Ok(None);
        };
        for (case, mut record) in new.into_iter().zip(recorded) {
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
        Ok(Some(Recording { records, reach }))
    }

    /// `None` if the case evaluates more than `limit` operands.
    fn record_case(&self, case: usize, limit: u64) -> Result<Option<Record>, Error> {
        let Run { passed, finished, trace } =
            self.run(&[case], Task::Record { limit }, Limits::default())?;
        if trace.runaway {
            return Ok(None);
        }
        let (status, output) = if passed {
            (CaseStatus::Passed, String::new())
        } else {
            (CaseStatus::Failed, finished.output)
        };
        let record = Record { status, output, time: finished.time, memory: finished.memory, trace };
        if passed {
            self.journal.add(|| Entry::Recorded(case, record.clone()))?;
        }
        self.observer.advance();
        Ok(Some(record))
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
