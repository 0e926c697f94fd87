//! How all cases did with no mutant active.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use formt::protocol::Event;
use formt_core::CaseStatus;
use formt_core::site::ProbeKey;

use super::limits::RunLimits;
use super::roles::{self, CaseRole};
use crate::case::{Case, Invocation};
use crate::context::{Budget, EngineContext};
use crate::isolation::{AloneReason, Sealing};
use crate::records::CaseRecord;
use crate::runnable::RunnableMutant;
use crate::trace::Trace;

/// How a case did with no mutant active.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseResult {
    /// Whether it passes, either by itself or in a group.
    pub status: CaseStatus,
    /// Its output, if it does not pass.
    pub output: String,
}

/// The unmutated runs of all cases, and what follows from them.
pub(crate) struct Baseline<'a> {
    pub cases: &'a [Case],
    /// A program that a case starts, and in which no mutant can be active.
    pub unprobed_program: Option<PathBuf>,
    budget: Budget,
    /// For each case, its record. A group has none if there was no reason to run it.
    records: Vec<Option<CaseRecord>>,
    roles: Vec<CaseRole>,
    /// For each case, whether it is independent. See [`Self::is_independent`].
    independent: Vec<bool>,
    /// For each site, the cases that were there, whether they pass or not.
    cases_by_site: HashMap<Event, Vec<usize>>,
}

impl<'a> Baseline<'a> {
    pub(super) fn new(context: EngineContext<'a>, mut known: HashMap<usize, CaseRecord>) -> Self {
        let cases = context.cases;
        let mut records: Vec<_> = (0..cases.len()).map(|case| known.remove(&case)).collect();
        let independent = find_independent(context, &records);
        for (index, case) in cases.iter().enumerate() {
            if case.is_group() && independent[index] {
                let members = case.members().iter().flat_map(|&member| &records[member]);
                records[index] = Some(CaseRecord::sum(members));
            }
        }

        let mut cases_by_site = HashMap::<_, Vec<_>>::new();
        for (case, record) in records.iter().enumerate() {
            for site in record.iter().flat_map(|record| record.trace.sites()) {
                cases_by_site.entry(site).or_default().push(case);
            }
        }

        let mut unprobed_program =
            records.iter().flatten().find_map(|record| record.unprobed_program.clone());
        if unprobed_program.is_none() && cases_by_site.is_empty() {
            // No probe has reported. If cargo has a `runner`, that may start the tests where they
            // cannot reach formt's shared memory, such as on another machine.
            unprobed_program =
                cases.iter().find_map(|case| case.program.runner.first()).map(PathBuf::from);
        }

        let roles = roles::assign(cases, &records, &independent);
        let budget = context.budget;
        Self { cases, unprobed_program, budget, records, roles, independent, cases_by_site }
    }

    /// Notes that `case` has failed unmutated after all, so that it no longer judges.
    pub(crate) fn set_flaky(&mut self, case: usize, output: String) {
        if let Some(record) = &mut self.records[case] {
            record.status = CaseStatus::Flaky;
            record.output = output;
        }
        self.roles = roles::assign(self.cases, &self.records, &self.independent);
    }

    pub(crate) fn record(&self, case: usize) -> &CaseRecord {
        self.records[case].as_ref().expect("a group that has no record is never used")
    }

    pub(crate) fn trace(&self, case: usize) -> &Trace {
        &self.record(case).trace
    }

    pub(crate) fn time(&self, case: usize) -> Duration {
        self.record(case).time
    }

    pub(crate) fn role(&self, case: usize) -> CaseRole {
        self.roles[case]
    }

    /// Whether `case` leaves nothing behind for any other case, in its process or outside of it. A
    /// group of such cases does just what its members do one by one.
    pub(crate) fn is_independent(&self, case: usize) -> bool {
        self.independent[case]
    }

    /// Each case that has a record, and how long it took.
    pub(crate) fn times(&self) -> impl Iterator<Item = (usize, Duration)> {
        let records = self.records.iter().enumerate();
        records.filter_map(|(case, record)| Some((case, record.as_ref()?.time)))
    }

    /// The cases with this `role` whose unmutated runs were at `site`, in order.
    pub(crate) fn cases_at(&self, site: ProbeKey, role: CaseRole) -> impl Iterator<Item = usize> {
        let cases = self.cases_by_site.get(&Event::site_start(site)).into_iter().flatten().copied();
        cases.filter(move |&case| self.roles[case] == role)
    }

    /// A run of `cases` is worth trying sealed only if each of them has run sealed before.
    pub(crate) fn sealing(&self, cases: &[usize]) -> Sealing {
        if cases.iter().all(|&case| self.record(case).is_sealed) {
            Sealing::Try
        } else {
            Sealing::Skip(AloneReason::UnsealedInBaseline)
        }
    }

    /// The limits of one run of `cases`.
    pub(crate) fn limits(&self, cases: &[usize]) -> RunLimits {
        let records: Vec<_> = cases.iter().map(|&case| self.record(case)).collect();
        let tests = cases.iter().map(|&case| self.cases[case].members().len().max(1) as u32).sum();
        RunLimits::new(&records, tests, self.budget)
    }

    /// The limits of one run of `cases` under `mutant`.
    ///
    /// If no unmutated call of the mutated function was long, then a very long call is an endless
    /// loop. That stops such a loop early, even in a case that does a great deal of other work.
    pub(crate) fn limits_under(&self, mutant: &RunnableMutant, cases: &[usize]) -> RunLimits {
        let mut limits = self.limits(cases);
        if let Some(function) = mutant.function
            && self.budget.evaluations.is_none()
            && !cases.iter().any(|&case| self.trace(case).has(Event::long_call(function)))
        {
            limits.work.short_function = Some(function);
        }
        limits
    }

    /// Whether some case fails each time, both by itself and in its groups.
    pub(crate) fn has_failing_case(&self) -> bool {
        (0..self.cases.len()).any(|case| self.result(case).status == CaseStatus::Failed)
    }

    pub(crate) fn results(&self) -> Vec<CaseResult> {
        (0..self.cases.len()).map(|case| self.result(case)).collect()
    }

    fn result(&self, case: usize) -> CaseResult {
        if self.roles[case] != CaseRole::Unreliable {
            return CaseResult { status: CaseStatus::Passed, output: String::new() };
        }
        let record = self.record(case);
        CaseResult { status: record.status, output: record.output.clone() }
    }
}

/// For each case, what [`Baseline::is_independent`] says.
fn find_independent(context: EngineContext<'_>, records: &[Option<CaseRecord>]) -> Vec<bool> {
    let mut independent: Vec<bool> = Vec::new();
    for (index, case) in context.cases.iter().enumerate() {
        let passed_sealed = records[index].as_ref().is_none_or(CaseRecord::passed_sealed);
        let is_independent = match &case.invocation {
            Invocation::Test(_) => passed_sealed && !context.launcher.has_process_state(index),
            Invocation::Together { members, .. } => {
                passed_sealed && members.iter().all(|&member| independent[member])
            }
            Invocation::Binary(_) | Invocation::Doctest { .. } | Invocation::InSequence(_) => false,
        };
        independent.push(is_independent);
    }
    independent
}
