//! Steps two and three: each mutant that has no verdict yet, the most useful first, and then the
//! killers once more.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use formt_core::{MutantResult, SkipReason};
use formt_files::Error;

use crate::bench::{Bench, Lapse, MOST_RECHECKS};
use crate::brake::Halt;
use crate::case::MOST_IN_BATCH;
use crate::change::Courses;
use crate::evidence::Evidence;
use crate::hints::Hints;
use crate::journal::{Journal, JournalLine, Memory};
use crate::observer::Phase;
use crate::pool::{lock, try_in_parallel};
use crate::ranking::Ranking;
use crate::record::{Duty, Recording};
use crate::rulings;
use crate::run::Setup;
use crate::trial::Court;
use crate::wiring::Wiring;

/// A case that has killed runs again unmutated, as often as fits into this time, and at least once.
const RECHECK_TIME: Duration = Duration::from_millis(100);

/// Work that takes no longer than this is done in the order of the source.
const SHORT: Duration = Duration::from_millis(250);

/// The mutants of one run, and what is known of each.
pub(crate) struct Docket<'a> {
    setup: Setup<'a>,
    bench: &'a Bench<'a>,
    journal: &'a Journal,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    mutant: &'a Wiring,
    is_edited: bool,
    state: Mutex<State>,
}

struct State {
    evidence: Evidence,
    /// Some run has told of it.
    is_known: bool,
    /// Its killers have passed again since.
    is_confirmed: bool,
}

/// An entry with work to do.
struct Item {
    entry: usize,
    effort: Duration,
    /// The effort for each finding that it can be expected to give.
    price: Duration,
}

impl<'a> Docket<'a> {
    pub(crate) fn new(
        setup: Setup<'a>,
        (bench, journal): (&'a Bench<'a>, &'a Journal),
        mutants: &'a [Wiring],
        mut memory: Memory,
    ) -> Self {
        let entry = |mutant: &'a Wiring| {
            let evidence = memory.evidence.remove(&mutant.digest());
            let state = State {
                is_known: evidence.is_some(),
                is_confirmed: !memory.unconfirmed.contains(&mutant.digest()),
                evidence: evidence.unwrap_or_default(),
            };
            let is_edited = mutant.routine.is_some_and(|key| memory.edited.contains(&key));
            Entry { mutant, is_edited, state: Mutex::new(state) }
        };
        Self { setup, bench, journal, entries: mutants.iter().map(entry).collect() }
    }

    /// Finds what the cases make of each mutant. A case that turns out to be flaky is marked in
    /// `recording`, and the mutants that it killed are tried again without it.
    pub(crate) fn settle(&self, recording: &mut Recording, hints: &mut Hints) -> Result<(), Halt> {
        loop {
            let court = self.court(recording, hints);
            let tried = self.try_all(&court, &self.agenda(&court));
            let mut kills = BTreeMap::<usize, u32>::new();
            for Entry { mutant, state, .. } in &self.entries {
                let State { evidence, is_confirmed, .. } = &mut *lock(state);
                if !std::mem::replace(is_confirmed, true) {
                    evidence
                        .kills
                        .iter()
                        .for_each(|kill| *kills.entry(kill.case).or_default() += 1);
                    match evidence.kills.first().map(|kill| &self.setup.cases[kill.case].name) {
                        Some(name) => hints.killers.insert(mutant.id.clone(), name.clone()),
                        None => hints.killers.remove(&mutant.id),
                    };
                }
            }
            let confirmed = tried.and_then(|()| self.confirm(recording, &kills));
            let has_changed = self.mark_flaky(recording)?;
            confirmed?;
            self.journal.add(&JournalLine::Confirmed)?;
            if !has_changed {
                return Ok(());
            }
        }
    }

    /// A guess at the evaluations and turns that it would take to judge every mutant.
    pub(crate) fn work(&self, recording: &Recording, hints: &Hints) -> u64 {
        let court = self.court(recording, hints);
        self.entries.iter().map(|entry| court.open(entry.mutant).work()).sum()
    }

    /// The verdict on each mutant, in order.
    pub(crate) fn rulings(&self, recording: &Recording, hints: &Hints) -> Vec<MutantResult> {
        let court = self.court(recording, hints);
        let rule = |entry: &Entry<'_>| {
            let (trial, evidence) = (court.open(entry.mutant), &mut lock(&entry.state).evidence);
            trial.sift(evidence);
            match trial.effort(evidence) {
                None => trial.rule(evidence),
                Some(_) => MutantResult::Skipped(SkipReason::NotJudged),
            }
        };
        self.entries.iter().map(rule).collect()
    }

    /// The mutants in a function that has changed since the last run.
    pub(crate) fn edited(&self) -> impl Iterator<Item = &'a Wiring> {
        self.entries.iter().filter(|entry| entry.is_edited).map(|entry| entry.mutant)
    }

    fn court<'c>(&'c self, recording: &'c Recording, hints: &'c Hints) -> Court<'c> {
        let (Setup { cases, matrix, .. }, bench) = (self.setup, self.bench);
        let ranking = Mutex::new(Ranking::new(cases.len()));
        Court { cases, recording, bench, hints, ranking, courses: Courses::default(), matrix }
    }

    /// What is left to do. The edited functions come first, and then what gives the most findings
    /// for its time.
    fn agenda(&self, court: &Court<'_>) -> Vec<Item> {
        let item = |(index, entry): (usize, &Entry<'_>)| {
            let (trial, state) = (court.open(entry.mutant), &mut *lock(&entry.state));
            trial.sift(&mut state.evidence);
            let effort =
                trial.effort(&state.evidence).or((!state.is_known).then_some(Duration::ZERO))?;
            let price = if trial.is_doomed() { 16 * effort } else { effort };
            Some(Item { entry: index, effort, price })
        };
        let mut items: Vec<_> = self.entries.iter().enumerate().filter_map(item).collect();
        let is_long = items.iter().map(|item| item.effort).sum::<Duration>() > SHORT;
        // Mutants of about one price stay in their order, in which each learns from the last.
        let class = |item: &Item| item.price.as_micros().checked_ilog2().filter(|_| is_long);
        items.sort_by_key(|item| (!self.entries[item.entry].is_edited, class(item)));
        items
    }

    fn try_all(&self, court: &Court<'_>, agenda: &[Item]) -> Result<(), Halt> {
        let Setup { observer, jobs, .. } = self.setup;
        let runs = agenda.iter().filter(|item| !item.effort.is_zero()).count();
        observer.begin(Phase::Mutating, runs, agenda.iter().map(|item| item.effort).sum());
        let hold = |&Item { entry, effort, .. }: &Item| {
            let Entry { mutant, state, .. } = &self.entries[entry];
            let (trial, state) = (court.open(mutant), &mut *lock(state));
            self.bench.check_brake()?;
            let held = trial.hold(&mut state.evidence);
            (state.is_known, state.is_confirmed) = (true, false);
            // Even half a trial saves the next run some work.
            let evidence = Cow::Borrowed(&state.evidence);
            self.journal.add(&JournalLine::Judged(mutant.digest(), evidence))?;
            held?;
            let verdict = trial.rule(&state.evidence).verdict();
            if verdict.is_gap() && !rulings::is_void(court.recording, mutant) {
                observer.found(entry, verdict);
            }
            if !effort.is_zero() {
                observer.advance(effort);
            }
            Ok(())
        };
        // A finding elsewhere must not cut the edited functions short.
        let is_edited = |item: &Item| self.entries[item.entry].is_edited;
        let (edited, others) = agenda.split_at(agenda.partition_point(is_edited));
        [edited, others]
            .into_iter()
            .try_for_each(|items| try_in_parallel(items, jobs, hold).map(drop))
    }

    /// Runs each case with its number of kills unmutated again.
    fn confirm(&self, recording: &Recording, kills: &BTreeMap<usize, u32>) -> Result<(), Halt> {
        let Setup { cases, observer, jobs, .. } = self.setup;
        let time = |case: usize| recording.record(case).time;
        let times = |(&case, &kills): (&usize, &u32)| {
            let affordable = RECHECK_TIME.div_duration_f64(time(case)) as u32;
            (case, (kills + 1).min(MOST_RECHECKS).min(affordable).max(1))
        };
        let due: Vec<_> = kills.iter().map(times).collect();
        // Tests that cannot affect each other may as well share their processes.
        let is_aloof =
            |case: usize| recording.is_aloof(case) && time(case) < RECHECK_TIME / MOST_RECHECKS;
        let are_kin = |&(one, _): &(usize, u32), &(other, _): &(usize, u32)| {
            is_aloof(one) && is_aloof(other) && cases[one].shares_process_with(&cases[other])
        };
        let batches: Vec<_> =
            due.chunk_by(are_kin).flat_map(|kin| kin.chunks(MOST_IN_BATCH)).collect();
        let effort = |&(case, times): &(usize, u32)| time(case) * times;
        observer.begin(Phase::Confirming, due.len(), due.iter().map(effort).sum());
        let recheck = |batch: &&[(usize, u32)]| {
            self.bench.recheck(recording, batch)?;
            batch.iter().for_each(|one| observer.advance(effort(one)));
            Ok(())
        };
        try_in_parallel(&batches, jobs, recheck).map(drop)
    }

    /// Returns whether there was any case to mark.
    fn mark_flaky(&self, recording: &mut Recording) -> Result<bool, Error> {
        let mut has_marked = false;
        for (case, lapse) in self.bench.lapses() {
            if let (Duty::Judge, Lapse::Flaky(output)) = (recording.role(case), lapse) {
                recording.mark_flaky(self.setup.cases, case, output);
                self.journal
                    .add(&JournalLine::Recorded(case, Cow::Borrowed(recording.record(case))))?;
                has_marked = true;
            }
        }
        Ok(has_marked)
    }
}
