//! How each case did with no mutant active, and what follows for its part in judging.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::time::Duration;

use formt::protocol::Mark;
use formt_core::CaseStatus;
use formt_core::site::Key;
use serde::{Deserialize, Serialize};

use crate::case::{Case, Invocation};
use crate::launch::Budget;
use crate::process::Limits;
use crate::trace::Trace;

/// A binary that takes longer than this runs whole under a mutant only where its recording shows
/// that its tests affect each other.
const QUICK: Duration = Duration::from_secs(1);

/// How one case did by itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub status: CaseStatus,
    /// What it wrote when it failed.
    pub output: String,
    pub time: Duration,
    pub memory: u64,
    pub trace: Trace,
    /// It ran sealed, and so can run beside others.
    pub is_sealed: bool,
    pub unprobed: Option<PathBuf>,
}

/// How a case did with no mutant active, all in all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseResult {
    /// Whether it passes, by itself or together with others.
    pub status: CaseStatus,
    /// What it wrote when it failed.
    pub output: String,
}

/// How all cases did.
pub(crate) struct Recording {
    /// `None` for a group that there was no reason to run.
    records: Vec<Option<Record>>,
    roles: Vec<Duty>,
    /// For each site, the cases that reached it, whatever their status.
    reach: HashMap<Mark, Vec<usize>>,
    /// A program that a case starts, and that carries no mutant.
    pub unprobed: Option<PathBuf>,
}

/// A case's part in judging.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    /// It runs against the mutants that it could kill.
    Judge,
    /// It passes, and its group judges in its place.
    Member,
    /// It does not always pass, which puts in doubt what it could have killed.
    Unreliable,
    /// It is a group that adds nothing.
    Spare,
}

impl Recording {
    pub(crate) fn new(cases: &[Case], records: Vec<Option<Record>>) -> Self {
        let mut reach = HashMap::<_, Vec<_>>::new();
        for (case, record) in records.iter().enumerate() {
            let sites = record.iter().flat_map(|record| record.trace.sites());
            sites.for_each(|site| reach.entry(site).or_default().push(case));
        }
        // A runner may start the binary where it cannot see its log, as on another machine.
        let runner = cases.iter().find_map(|case| case.program.runner.first());
        let started = records.iter().flatten().find_map(|record| record.unprobed.clone());
        let unprobed = started.or(runner.filter(|_| reach.is_empty()).map(PathBuf::from));
        let mut recording = Self { records, roles: Vec::new(), reach, unprobed };
        recording.cast(cases);
        recording
    }

    /// Notes that `case` has failed unmutated after all.
    pub(crate) fn mark_flaky(&mut self, cases: &[Case], case: usize, output: String) {
        if let Some(record) = &mut self.records[case] {
            (record.status, record.output) = (CaseStatus::Flaky, output);
        }
        self.cast(cases);
    }

    /// Gives each case its role. A group comes after its members, and has the last word on them.
    fn cast(&mut self, cases: &[Case]) {
        self.roles.clear();
        for (index, case) in cases.iter().enumerate() {
            let has = |member: &usize, status| self.status_alone(*member) == Some(status);
            let passes = has(&index, CaseStatus::Passed);
            if !case.is_group() {
                self.roles.push(if passes { Duty::Judge } else { Duty::Unreliable });
                continue;
            }
            let all = descendants(cases, index);
            // Tests that fail only together are run apart by their users too, as with nextest.
            if !passes || all.iter().any(|member| has(member, CaseStatus::Flaky)) {
                self.roles.push(Duty::Spare);
                continue;
            }
            let is_needed = all.iter().any(|&member| self.roles[member] == Duty::Unreliable);
            let marks = |case: usize| self.record(case).trace.marks();
            let apart: BTreeSet<_> = case.members().iter().flat_map(|&one| marks(one)).collect();
            let adds = marks(index).any(|mark| !apart.contains(&mark));
            let differs = adds || marks(index).count() != apart.len();
            let is_ordered =
                matches!(case.invocation, Invocation::Together { is_ordered: true, .. });
            let is_quick = self.record(index).time <= QUICK;
            if is_needed || is_ordered && differs && is_quick {
                all.iter().for_each(|&member| self.roles[member] = Duty::Member);
            }
            self.roles.push(if is_needed || adds || is_quick { Duty::Judge } else { Duty::Spare });
        }
    }

    fn status_alone(&self, case: usize) -> Option<CaseStatus> {
        self.records[case].as_ref().map(|record| record.status)
    }

    pub(crate) fn record(&self, case: usize) -> &Record {
        self.records[case].as_ref().expect("only a group of groups may go unrecorded")
    }

    pub(crate) fn role(&self, case: usize) -> Duty {
        self.roles[case]
    }

    /// The cases with this `role` that reached `site`.
    pub(crate) fn reaching(&self, site: Key, role: Duty) -> impl Iterator<Item = usize> {
        let all = self.reach.get(&Mark::first_of(site)).into_iter().flatten().copied();
        all.filter(move |&case| self.roles[case] == role)
    }

    /// Whether a case fails each time, even with the others.
    pub(crate) fn has_failure(&self) -> bool {
        (0..self.roles.len()).any(|case| self.result(case).status == CaseStatus::Failed)
    }

    pub(crate) fn result(&self, case: usize) -> CaseResult {
        match self.roles[case] {
            Duty::Unreliable => {
                let Record { status, output, .. } = self.record(case);
                CaseResult { status: *status, output: output.clone() }
            }
            _ => CaseResult { status: CaseStatus::Passed, output: String::new() },
        }
    }

    /// The limits of one run of `cases`, and its limit of evaluations. They are generous, since a
    /// mutant that only takes a slower path has not been killed.
    pub(crate) fn limits(&self, all: &[Case], cases: &[usize], budget: Budget) -> (Limits, u64) {
        let records = || cases.iter().map(|&case| self.record(case));
        let count = cases.iter().map(|&case| all[case].members().len().max(1) as u32).sum();
        let time = patience(records().map(|record| record.time).sum());
        let memory = records().map(|record| record.memory).max().unwrap_or(0);
        let evaluated: u64 = records().map(|record| record.trace.evaluated).sum();
        let limits = Limits {
            time: Some(budget.time.map_or(time, |each| each.saturating_mul(count))),
            memory: Some(budget.memory.unwrap_or(4 * memory + (1 << 30))),
        };
        let evaluations = budget.evaluations.map(|each| each.saturating_mul(count.into()));
        (limits, evaluations.unwrap_or(100 * evaluated + 5_000_000))
    }
}

/// How long to wait for something that once took `time`.
pub(crate) fn patience(time: Duration) -> Duration {
    10 * time + Duration::from_secs(4)
}

/// The members of the group `case`, and theirs.
pub(crate) fn descendants(cases: &[Case], case: usize) -> Vec<usize> {
    let members = cases[case].members();
    members.iter().flat_map(|&member| cases[member].members()).chain(members).copied().collect()
}
