//! How each case did with no mutant active, and what follows for its part in judging.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::time::Duration;

use formt::protocol::{COUNTLESS, Event, Limit, Work};
use formt_core::CaseStatus;
use formt_core::site::Key;
use serde::{Deserialize, Serialize};

use crate::basis::Footprint;
use crate::case::{Case, Invocation};
use crate::launch::Budget;
use crate::process::{Limits, Spin};
use crate::trace::Trace;
use crate::wiring::Wiring;

/// A binary that takes longer than this runs whole under a mutant only where its recording shows
/// that its tests affect each other.
const QUICK: Duration = Duration::from_secs(1);

/// What a mutant may evaluate, however little its case did.
const LEAST_EVALUATIONS: u64 = 5_000_000;

/// A turn of a loop with no condition is about this much quicker than one with.
const TURNS_PER_EVALUATION: u64 = 8;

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
    pub footprint: Footprint,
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
    /// The cases that leave nothing for any other, in memory or outside. Such a group is only the sum
    /// of its members.
    aloof: Vec<bool>,
    /// For each site, the cases that reached it, whatever their status.
    reach: HashMap<Event, Vec<usize>>,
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

impl Record {
    /// Whether it passes, and can disturb no other process.
    pub(crate) fn is_harmless(&self) -> bool {
        self.status == CaseStatus::Passed && self.is_sealed
    }

    /// The record that the harmless `parts` would have together, if they share no memory.
    fn sum<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let mut footprint = Footprint::default();
        parts.clone().for_each(|part| footprint.add_all(&part.footprint));
        Self {
            status: CaseStatus::Passed,
            output: String::new(),
            time: parts.clone().map(|part| part.time).sum(),
            memory: parts.clone().map(|part| part.memory).sum(),
            trace: Trace::sum(parts.map(|part| &part.trace)),
            is_sealed: true,
            unprobed: None,
            footprint,
        }
    }
}

impl Recording {
    /// `shares_memory` is [`crate::Launcher::shares_memory`].
    pub(crate) fn new(
        cases: &[Case],
        mut known: HashMap<usize, Record>,
        shares_memory: impl Fn(usize) -> bool,
    ) -> Self {
        let mut records: Vec<_> = (0..cases.len()).map(|case| known.remove(&case)).collect();
        let mut aloof = Vec::new();
        for (index, case) in cases.iter().enumerate() {
            let is_harmless = records[index].as_ref().is_none_or(Record::is_harmless);
            let is_aloof = match &case.invocation {
                Invocation::Test(_) => is_harmless && !shares_memory(index),
                Invocation::Together { members, .. } => {
                    is_harmless && members.iter().all(|&one| aloof[one])
                }
                _ => false,
            };
            if is_aloof && case.is_group() {
                records[index] =
                    Some(Record::sum(case.members().iter().flat_map(|&one| &records[one])));
            }
            aloof.push(is_aloof);
        }
        let mut reach = HashMap::<_, Vec<_>>::new();
        for (case, record) in records.iter().enumerate() {
            let sites = record.iter().flat_map(|record| record.trace.sites());
            sites.for_each(|site| reach.entry(site).or_default().push(case));
        }
        // A runner may start the binary where it cannot see its log, as on another machine.
        let runner = cases.iter().find_map(|case| case.program.runner.first());
        let started = records.iter().flatten().find_map(|record| record.unprobed.clone());
        let unprobed = started.or(runner.filter(|_| reach.is_empty()).map(PathBuf::from));
        let mut recording = Self { records, roles: Vec::new(), aloof, reach, unprobed };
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
            if self.aloof[index] {
                self.roles.push(Duty::Judge);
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

    pub(crate) fn is_aloof(&self, case: usize) -> bool {
        self.aloof[case]
    }

    /// Each case that has run, and how long that took.
    pub(crate) fn times(&self) -> impl Iterator<Item = (usize, Duration)> {
        self.records.iter().enumerate().filter_map(|(case, one)| Some((case, one.as_ref()?.time)))
    }

    pub(crate) fn role(&self, case: usize) -> Duty {
        self.roles[case]
    }

    /// The cases with this `role` that reached `site`.
    pub(crate) fn reaching(&self, site: Key, role: Duty) -> impl Iterator<Item = usize> {
        let all = self.reach.get(&Event::first_of(site)).into_iter().flatten().copied();
        all.filter(move |&case| self.roles[case] == role)
    }

    /// Whether a case fails each time, even with the others.
    pub(crate) fn has_failure(&self) -> bool {
        (0..self.roles.len()).any(|case| self.result(case).status == CaseStatus::Failed)
    }

    pub(crate) fn results(&self) -> Vec<CaseResult> {
        (0..self.roles.len()).map(|case| self.result(case)).collect()
    }

    fn result(&self, case: usize) -> CaseResult {
        match self.roles[case] {
            Duty::Unreliable => {
                let Record { status, output, .. } = self.record(case);
                CaseResult { status: *status, output: output.clone() }
            }
            _ => CaseResult { status: CaseStatus::Passed, output: String::new() },
        }
    }

    /// The limits of one run of `cases`, and of its work. They are generous, since a mutant that only
    /// takes a slower path has not been killed.
    pub(crate) fn limits(&self, all: &[Case], cases: &[usize], budget: Budget) -> (Limits, Limit) {
        let records = || cases.iter().map(|&case| self.record(case));
        let count = cases.iter().map(|&case| all[case].members().len().max(1) as u32).sum();
        let time: Duration = records().map(|record| record.time).sum();
        let memory = records().map(|record| record.memory).max().unwrap_or(0);
        let evaluated: u64 = records().map(|record| record.trace.evaluated).sum();
        let turns: u64 = records().map(|record| record.trace.turns).sum();
        // Where the case or each turn is slow, the count would come no sooner than the clock.
        let spin = Spin { turns: 5 * turns + 100_000, time: 5 * time + Duration::from_secs(1) };
        let limits = Limits {
            time: Some(budget.time.map_or(patience(time), |each| each.saturating_mul(count))),
            memory: Some(budget.memory.unwrap_or(4 * memory + (1 << 30))),
            spin: (budget.time.is_none() && budget.evaluations.is_none()).then_some(spin),
        };
        let given = budget.evaluations.map(|each| each.saturating_mul(count.into()));
        let spare = given.unwrap_or(0).max(LEAST_EVALUATIONS).saturating_mul(TURNS_PER_EVALUATION);
        let evaluations = given.unwrap_or(100 * evaluated.min(COUNTLESS) + LEAST_EVALUATIONS);
        let work = Work { evaluations, turns: spare.saturating_add(100 * turns) };
        (limits, Limit { work, counts_all: given.is_some(), brief: None })
    }

    /// The same under `mutant`. However much the cases do, its own function may be known to be brief.
    pub(crate) fn limits_under(
        &self,
        mutant: &Wiring,
        all: &[Case],
        cases: &[usize],
        budget: Budget,
    ) -> (Limits, Limit) {
        let (limits, limit) = self.limits(all, cases, budget);
        let is_long = |routine| {
            cases.iter().any(|&case| self.record(case).trace.has(Event::of_long_call(routine)))
        };
        let brief =
            mutant.routine.filter(|&routine| budget.evaluations.is_none() && !is_long(routine));
        (limits, Limit { brief, ..limit })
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
