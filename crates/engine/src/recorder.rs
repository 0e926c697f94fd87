//! Step one: each case once, unmutated.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use formt::protocol::{Task, Work};
use formt_core::CaseStatus;

use crate::bench::Bench;
use crate::brake::Halt;
use crate::case::{Case, Invocation};
use crate::hints::Hints;
use crate::journal::{Journal, JournalLine};
use crate::launch::{Isolation, Run};
use crate::observer::{Observer, Phase};
use crate::pool::try_in_parallel;
use crate::process::Limits;
use crate::record::{Record, Recording, descendants, patience};

/// What a case is expected to take if it has never run.
const USUAL_TIME: Duration = Duration::from_millis(1);

type Records = HashMap<usize, Record>;

/// Records cases.
pub(crate) struct Recorder<'a> {
    pub cases: &'a [Case],
    pub bench: &'a Bench<'a>,
    pub journal: &'a Journal,
    pub hints: &'a Hints,
    pub observer: &'a dyn Observer,
    pub jobs: usize,
    /// How many more operands and turns the cases may have.
    pub allowance: AtomicU64,
    /// Those of a case that has none of its own.
    pub limits: Limits,
}

impl Recorder<'_> {
    /// Records the cases that `known` lacks.
    pub(crate) fn record(&self, mut known: Records) -> Result<Recording, Halt> {
        // A failure may have had its cause outside, unless the case passes with the others.
        let passes =
            |case: &usize| known.get(case).is_some_and(|one| one.status == CaseStatus::Passed);
        let sound: HashSet<_> = (0..self.cases.len())
            .filter(passes)
            .flat_map(|case| descendants(self.cases, case).into_iter().chain([case]))
            .collect();
        known.retain(|case, _| sound.contains(case));

        let is_together = |how: &Invocation| matches!(how, Invocation::Together { .. });
        let is_single =
            |how: &Invocation| !is_together(how) && !matches!(how, Invocation::InTurn(_));
        let binaries = self.missing(&known, is_together);
        // A binary that is no more than its tests need not run whole, once they are known to end.
        let may_be_sum = |&binary: &usize| {
            let members = || self.cases[binary].members().iter();
            !self.bench.shares_memory(binary)
                && members().all(|member| known.get(member).is_none_or(Record::is_harmless))
                && members()
                    .any(|&member| known.contains_key(&member) || self.hint(member).is_some())
        };
        let (hoped, needed): (Vec<_>, Vec<_>) = binaries.into_iter().partition(may_be_sum);
        let singles = self.missing(&known, is_single);
        let effort = singles.iter().chain(&needed).map(|&case| self.effort(case)).sum();
        self.observer.begin(Phase::Recording, singles.len() + needed.len(), effort);

        // The binaries go first, since a test that waits for another never ends by itself.
        known.extend(self.record_all(&needed, |_| self.limits)?);
        let members = hoped.iter().flat_map(|&binary| self.cases[binary].members());
        let members: Vec<_> = members.copied().filter(|case| !known.contains_key(case)).collect();
        known.extend(self.try_all(&members)?);
        let is_more = |&binary: &usize| {
            self.cases[binary].members().iter().any(|member| !known.contains_key(member))
        };
        let more: Vec<_> = hoped.iter().copied().filter(is_more).collect();
        known.extend(self.record_all(&more, |_| self.limits)?);

        let passing = known.iter().filter(|(_, record)| record.status == CaseStatus::Passed);
        let waits: HashMap<_, _> = passing
            .flat_map(|(&group, record)| {
                self.cases[group].members().iter().map(move |&member| (member, record.time))
            })
            .collect();
        let limits =
            |case| waits.get(&case).map_or(self.limits, |&time| Limits::of_time(patience(time)));
        known.extend(self.record_all(&self.missing(&known, is_single), limits)?);

        let recording = |known: Records| {
            Recording::new(self.cases, known, |case| self.bench.shares_memory(case))
        };
        let rows = self.missing(&known, |how| matches!(how, Invocation::InTurn(_)));
        if known.values().any(|record| record.status == CaseStatus::Failed)
            && recording(known.clone()).has_failure()
        {
            known.extend(self.record_all(&rows, |_| self.limits)?);
        }
        Ok(recording(known))
    }

    fn missing(&self, known: &Records, wanted: impl Fn(&Invocation) -> bool) -> Vec<usize> {
        let all = (0..self.cases.len()).filter(|&case| wanted(&self.cases[case].invocation));
        all.filter(|case| !known.contains_key(case)).collect()
    }

    fn hint(&self, case: usize) -> Option<Duration> {
        self.hints.times.get(&self.cases[case].name).copied()
    }

    fn effort(&self, case: usize) -> Duration {
        self.hint(case).unwrap_or(USUAL_TIME * self.cases[case].members().len().max(1) as u32)
    }

    fn record_all(
        &self,
        cases: &[usize],
        limits: impl Fn(usize) -> Limits + Sync,
    ) -> Result<Vec<(usize, Record)>, Halt> {
        self.for_each(cases, |case| {
            let limits = limits(case);
            let mut record =
                self.note(case, self.bench.run(&[case], self.task(), limits, true)?)?;
            let may_be_flaky = record.status == CaseStatus::Failed && !self.cases[case].is_group();
            if may_be_flaky && self.bench.run(&[case], Task::Idle, limits, false)?.0.passed() {
                record.status = CaseStatus::Flaky;
            }
            Ok(Some(record))
        })
    }

    /// Records those of `cases` that pass sealed, in about the time that they last took.
    fn try_all(&self, cases: &[usize]) -> Result<Vec<(usize, Record)>, Halt> {
        self.for_each(cases, |case| {
            let limits = Limits::of_time(patience(self.hint(case).unwrap_or_default()));
            let Some(run) = self.bench.sealed(&[case], self.task(), limits)? else {
                return Ok(None);
            };
            Ok(Some(self.note(case, (run, Isolation::Sealed))?).filter(Record::is_harmless))
        })
    }

    /// The slowest go first, so that none is left to run by itself at the end.
    fn for_each(
        &self,
        cases: &[usize],
        record: impl Fn(usize) -> Result<Option<Record>, Halt> + Sync,
    ) -> Result<Vec<(usize, Record)>, Halt> {
        let mut cases = cases.to_vec();
        cases.sort_by_cached_key(|&case| Reverse(self.effort(case).as_millis() / 10));
        let records = try_in_parallel(&cases, self.jobs, |&case| {
            let Some(record) = record(case)? else { return Ok(None) };
            self.journal.add(&JournalLine::Recorded(case, Cow::Borrowed(&record)))?;
            self.observer.advance(self.effort(case));
            Ok::<_, Halt>(Some((case, record)))
        })?;
        Ok(records.into_iter().flatten().collect())
    }

    fn task(&self) -> Task<'static> {
        let left = self.allowance.load(Relaxed);
        Task::Record { limit: Work { evaluations: left, turns: left } }
    }

    /// The record of a `run` of `case`, whose work is taken from the allowance.
    fn note(&self, case: usize, (run, isolation): (Run, Isolation)) -> Result<Record, Halt> {
        let spent = if self.cases[case].is_group() { 0 } else { run.trace.work() };
        let left = self.allowance.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(spent));
        if run.trace.is_runaway || left.is_err() {
            return Err(Halt::Heavy);
        }
        let passed = run.passed();
        Ok(Record {
            status: if passed { CaseStatus::Passed } else { CaseStatus::Failed },
            footprint: self.bench.footprint(&run),
            output: if passed { String::new() } else { run.output },
            time: run.time,
            memory: run.memory,
            trace: run.trace,
            is_sealed: isolation == Isolation::Sealed,
            unprobed: run.unprobed,
        })
    }
}
