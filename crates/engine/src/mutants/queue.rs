//! Goes through all mutants that have work left, the most useful first.

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;
use std::time::Duration;

use formt_core::site::ProbeKey;
use formt_core::{CaseRuns, Evidence};
use formt_files::{Error, debug_log};

use super::confirm::confirm_killers;
use super::evidence::is_no_condition;
use super::outcome_search::OutcomeCache;
use super::ranking::CaseRanking;
use super::run::MutantRun;
use crate::baseline::{Baseline, CaseRole};
use crate::isolation::{Executor, Unreliable};
use crate::observer::Phase;
use crate::parallel::{lock, try_in_parallel};
use crate::records::MutantRecord;
use crate::reuse::{EarlierResults, Hints, Journal, ReuseLog};
use crate::runnable::RunnableMutant;
use crate::stop::Halt;

/// If all the work takes no longer than this, its order does not matter, and is that of the source.
const SHORT_RUN: Duration = Duration::from_millis(250);

/// A mutant that is nearly sure to be killed is this much less likely to give a finding.
const LIKELY_KILL_PENALTY: u32 = 16;

/// The mutants of one run, and what is known of each.
pub(crate) struct MutantQueue<'a> {
    executor: &'a Executor<'a>,
    journal: &'a Journal,
    entries: Vec<Entry<'a>>,
    reuse_log: ReuseLog,
}

struct Entry<'a> {
    mutant: &'a RunnableMutant,
    /// Its function has changed since the last run.
    is_edited: bool,
    state: Mutex<EntryState>,
}

struct EntryState {
    record: MutantRecord,
    stage: EntryStage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum EntryStage {
    /// It has no record from this run or an earlier one.
    New,
    /// It has run. The cases that killed it have yet to pass again unmutated.
    Unconfirmed,
    /// Those cases have been checked.
    Confirmed,
}

/// The work that is left for one entry.
struct PendingMutant {
    entry: usize,
    /// A guess at its time.
    effort: Duration,
    /// A guess at its time for each finding that it gives.
    cost_per_finding: Duration,
}

impl<'a> MutantQueue<'a> {
    pub(crate) fn new(
        executor: &'a Executor<'a>,
        journal: &'a Journal,
        mutants: &'a [RunnableMutant],
        mut earlier: EarlierResults,
    ) -> Self {
        let mut entries = Vec::with_capacity(mutants.len());
        for mutant in mutants {
            let digest = mutant.digest();
            let record = earlier.mutants.remove(&digest);
            let stage = match record {
                None => EntryStage::New,
                Some(_) if earlier.unconfirmed.contains(&digest) => EntryStage::Unconfirmed,
                Some(_) => EntryStage::Confirmed,
            };
            entries.push(Entry {
                mutant,
                is_edited: mutant
                    .function
                    .is_some_and(|key| earlier.edited_functions.contains(&key)),
                state: Mutex::new(EntryState { record: record.unwrap_or_default(), stage }),
            });
        }
        Self { executor, journal, entries, reuse_log: earlier.log }
    }

    /// Completes the record of each mutant. If a case turns out to be flaky, `baseline` is told, and
    /// the mutants that the case has killed run again without it.
    pub(crate) fn run_all(
        &self,
        baseline: &mut Baseline<'_>,
        hints: &mut Hints,
    ) -> Result<(), Halt> {
        let mut pending = self.pending(baseline, hints);
        self.log_reuse(&pending);
        loop {
            // If the run is stopped here, its hints and its flaky cases are still worth keeping.
            let ran = self.run_pending(&pending, baseline, hints);
            let kills_by_case = self.count_unconfirmed_kills();
            self.remember_killers(hints);
            let confirmed =
                ran.and_then(|()| confirm_killers(self.executor, baseline, &kills_by_case));
            let newly_flaky = self.retire_flaky_cases(baseline)?;
            confirmed?;
            self.note_confirmation()?;
            if newly_flaky == 0 {
                return Ok(());
            }
            pending = self.pending(baseline, hints);
        }
    }

    /// A guess at the evaluations and turns that it would take to judge every mutant.
    pub(crate) fn estimate_work(&self, baseline: &Baseline<'_>, hints: &Hints) -> u64 {
        let runs = self.entries.iter().map(|entry| self.prepare(entry, baseline, hints));
        runs.map(|run| run.estimate_work()).sum()
    }

    /// The evidence on each mutant, in order.
    pub(crate) fn evidence(&self, baseline: &Baseline<'_>, hints: &Hints) -> Vec<Evidence> {
        let mut all = Vec::with_capacity(self.entries.len());
        for entry in &self.entries {
            let run = self.prepare(entry, baseline, hints);
            let record = &mut lock(&entry.state).record;
            run.drop_unusable_results(record);
            all.push(match run.effort_left(record) {
                None => run.evidence(record),
                Some(_) => Evidence::new(CaseRuns::Unfinished),
            });
        }
        all
    }

    /// The sites in functions that have changed since the last run.
    pub(crate) fn edited_sites(&self) -> HashSet<ProbeKey> {
        self.entries.iter().filter(|entry| entry.is_edited).map(|entry| entry.mutant.site).collect()
    }

    fn prepare<'r>(
        &'r self,
        entry: &'r Entry<'_>,
        baseline: &'r Baseline<'r>,
        hints: &'r Hints,
    ) -> MutantRun<'r> {
        MutantRun::new(self.executor, baseline, entry.mutant, hints.killers.get(&entry.mutant.id))
    }

    /// What is left to do. The mutants of edited functions come first, and then those that give the
    /// most findings for their time.
    fn pending(&self, baseline: &Baseline<'_>, hints: &Hints) -> Vec<PendingMutant> {
        let mut pending = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let run = self.prepare(entry, baseline, hints);
            let mut state = lock(&entry.state);
            run.drop_unusable_results(&mut state.record);
            let effort = match run.effort_left(&state.record) {
                Some(effort) => effort,
                // No case has to run, but the observer has yet to hear of its verdict.
                None if state.stage == EntryStage::New => Duration::ZERO,
                None => continue,
            };
            let penalty = if run.is_likely_killed() { LIKELY_KILL_PENALTY } else { 1 };
            pending.push(PendingMutant {
                entry: index,
                effort,
                cost_per_finding: penalty * effort,
            });
        }
        if pending.iter().map(|mutant| mutant.effort).sum::<Duration>() > SHORT_RUN {
            // Costs are compared only roughly. The mutants of one condition then stay together, and
            // the case that kills one is tried first on the next.
            pending.sort_by_key(|mutant| mutant.cost_per_finding.as_micros().checked_ilog2());
        }
        pending.sort_by_key(|mutant| !self.entries[mutant.entry].is_edited);
        pending
    }

    fn log_reuse(&self, pending: &[PendingMutant]) {
        let to_run = pending.iter().filter(|mutant| !mutant.effort.is_zero());
        let to_run: HashSet<_> = to_run.map(|mutant| mutant.entry).collect();
        let mut ids_by_reason = BTreeMap::<_, Vec<_>>::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let reason = if to_run.contains(&index) {
                self.reuse_log.why_it_runs(entry.mutant.digest())
            } else if lock(&entry.state).stage == EntryStage::New {
                "need no run, because no case could kill them"
            } else {
                "keep their results, because nothing that their runs depend on has changed"
            };
            ids_by_reason.entry(reason).or_default().push(&*entry.mutant.id);
        }
        for (reason, ids) in ids_by_reason {
            for line in ids.chunks(8) {
                debug_log!("reuse: mutants {} {reason}", line.join(" "));
            }
        }
    }

    fn run_pending(
        &self,
        pending: &[PendingMutant],
        baseline: &Baseline<'_>,
        hints: &Hints,
    ) -> Result<(), Halt> {
        let _timer = debug_log::time("running the mutants");
        let context = self.executor.context;
        let steps = pending.iter().filter(|mutant| !mutant.effort.is_zero()).count();
        let effort = pending.iter().map(|mutant| mutant.effort).sum();
        context.observer.begin_phase(Phase::Mutating, steps, effort);

        let ranking = CaseRanking::new(context.cases.len());
        let outcome_cache = OutcomeCache::default();
        // Under `fail-fast`, a finding elsewhere must not cut the edited functions short.
        let edited_count = pending.partition_point(|mutant| self.entries[mutant.entry].is_edited);
        for part in [&pending[..edited_count], &pending[edited_count..]] {
            try_in_parallel(part, context.jobs, |mutant| {
                let run = self.prepare(&self.entries[mutant.entry], baseline, hints);
                self.run_one(mutant, &run, &ranking, &outcome_cache)
            })?;
        }
        Ok(())
    }

    fn run_one(
        &self,
        pending: &PendingMutant,
        run: &MutantRun<'_>,
        ranking: &CaseRanking,
        outcome_cache: &OutcomeCache,
    ) -> Result<(), Halt> {
        let context = self.executor.context;
        let entry = &self.entries[pending.entry];
        let mut state = lock(&entry.state);
        context.stop_token.check()?;
        let ran = run.run(&mut state.record, ranking, outcome_cache);
        state.stage = EntryStage::Unconfirmed;
        // Even the record of a run that was stopped saves the next run some work.
        self.journal.add_mutant(entry.mutant.digest(), &state.record)?;
        ran?;

        let evidence = run.evidence(&state.record);
        if evidence.decide().verdict().is_gap() && !is_no_condition(run.baseline, entry.mutant) {
            context.observer.found_gap(pending.entry, &evidence);
        }
        if !pending.effort.is_zero() {
            context.observer.finish_step(pending.effort);
        }
        Ok(())
    }

    /// For each case, how many of its kills have yet to be confirmed.
    fn count_unconfirmed_kills(&self) -> BTreeMap<usize, u32> {
        let mut kills_by_case = BTreeMap::new();
        for entry in self.unconfirmed_entries() {
            for kill in &lock(&entry.state).record.kills {
                *kills_by_case.entry(kill.case).or_default() += 1;
            }
        }
        kills_by_case
    }

    /// Notes which case has just killed each mutant, so that the next run tries that case first.
    fn remember_killers(&self, hints: &mut Hints) {
        for entry in self.unconfirmed_entries() {
            if let Some(first) = lock(&entry.state).record.kills.first() {
                let killer = &self.executor.context.cases[first.case].name;
                hints.killers.insert(entry.mutant.id.clone(), killer.clone());
            } else {
                hints.killers.remove(&entry.mutant.id);
            }
        }
    }

    fn note_confirmation(&self) -> Result<(), Error> {
        for entry in self.unconfirmed_entries() {
            lock(&entry.state).stage = EntryStage::Confirmed;
        }
        self.journal.add_confirmation()
    }

    fn unconfirmed_entries(&self) -> impl Iterator<Item = &Entry<'a>> {
        self.entries.iter().filter(|entry| lock(&entry.state).stage == EntryStage::Unconfirmed)
    }

    /// Stops the cases that have turned out to be flaky from judging. Returns how many there were.
    fn retire_flaky_cases(&self, baseline: &mut Baseline<'_>) -> Result<usize, Error> {
        let mut count = 0;
        for (case, unreliable) in self.executor.unreliable_cases() {
            if let Unreliable::Flaky { output } = unreliable
                && baseline.role(case) == CaseRole::Judge
            {
                debug_log!(
                    "reuse: `{}` is flaky, so its kills are dropped",
                    baseline.cases[case].name
                );
                baseline.set_flaky(case, output);
                self.journal.add_case(case, baseline.record(case))?;
                count += 1;
            }
        }
        Ok(count)
    }
}
