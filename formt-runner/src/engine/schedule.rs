//! Decides which case runs against which mutant next. It starts no process itself.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Case;
use super::journal::Killers;
use super::plan::Plan;
use super::record::Recording;
use super::wiring::Wiring;
use crate::report::Cause;
use crate::settings::Settings;

/// How many begun mutants may wait for a busy case before the workers wait too.
const MOST_WAITING: usize = 64;
/// A mutant that outlives this many cases will likely survive, and gets the rest in batches.
const TRIES_ALONE: usize = 3;
/// A mutant with fewer candidates than this runs each of them alone.
const FEWEST_TO_BATCH: usize = 8;
/// The most cases in one process, which keeps the command line short.
const MOST_IN_BATCH: usize = 48;
/// How many cases are watched for a changed outcome, where the recording does not show one.
const WATCHED: usize = 4;

/// One mutant of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MutantRef {
    pub condition: usize,
    pub mutant: usize,
}

/// What running a mutant showed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Finding {
    /// The cases that failed, and how.
    pub kills: Vec<(usize, Cause)>,
    /// The cases in which the condition's outcome changed.
    pub changed: Vec<usize>,
}

/// A mutant that has been begun.
pub(super) struct Job {
    pub mutant: MutantRef,
    pub wiring: Wiring,
    pub finding: Finding,
    /// The candidates that have not run, the most promising first.
    pending: VecDeque<usize>,
    /// These run alone, so that their own traces can be compared. They do not depend on timing,
    /// and so neither does the report.
    pub watched: Vec<usize>,
    /// How many more cases run alone before batches start.
    alone: usize,
}

/// What a worker is to do.
pub(super) enum Next {
    /// Run these cases, in one process, against the job's mutant. None at all if it is settled.
    Run(Box<Job>, Vec<usize>),
    /// Wait until another worker has finished.
    Wait,
    Done,
}

/// The state that the workers share.
pub(super) struct Schedule<'a> {
    plan: &'a Plan,
    cases: &'a [Case],
    recording: &'a Recording,
    settings: &'a Settings,
    last_killers: &'a Killers,
    fresh: VecDeque<MutantRef>,
    begun: VecDeque<Job>,
    running: usize,
    busy: Vec<bool>,
    /// For each case, how many mutants it was tried against, and how many it killed.
    scores: Vec<(u32, u32)>,
    /// For each condition, the cases that killed one of its mutants.
    local_killers: HashMap<usize, Vec<usize>>,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        cases: &'a [Case],
        recording: &'a Recording,
        settings: &'a Settings,
        last_killers: &'a Killers,
        mutants: Vec<MutantRef>,
    ) -> Self {
        Self {
            plan,
            cases,
            recording,
            settings,
            last_killers,
            fresh: mutants.into(),
            begun: VecDeque::new(),
            running: 0,
            busy: vec![false; cases.len()],
            scores: vec![(0, 0); cases.len()],
            local_killers: HashMap::new(),
        }
    }

    pub(super) fn next(&mut self) -> Next {
        for index in 0..MOST_WAITING {
            if index == self.begun.len() {
                let Some(mutant) = self.fresh.pop_front() else { break };
                self.begun.push_back(self.begin(mutant));
            }
            if let Some(cases) = self.choose(&self.begun[index])
                && let Some(mut job) = self.begun.remove(index)
            {
                job.pending.retain(|case| !cases.contains(case));
                job.alone = job.alone.saturating_sub(1);
                cases.iter().for_each(|&case| self.busy[case] = !self.settings.overlap);
                self.running += 1;
                return Next::Run(Box::new(job), cases);
            }
        }
        if self.running == 0 { Next::Done } else { Next::Wait }
    }

    /// Takes a job back after `cases` ran. Returns it if its mutant is settled.
    pub(super) fn finish(&mut self, mut job: Job, cases: &[usize], passed: bool) -> Option<Job> {
        self.running -= 1;
        cases.iter().for_each(|&case| self.busy[case] = false);
        match cases {
            &[case] => {
                self.scores[case].0 += 1;
                if !passed {
                    self.scores[case].1 += 1;
                    self.local_killers.entry(job.mutant.condition).or_default().push(case);
                }
            }
            // A batch does not say which case failed, nor that it would have failed alone.
            _ if !passed => {
                job.alone = usize::MAX;
                cases.iter().rev().for_each(|&case| job.pending.push_front(case));
            }
            _ => {}
        }
        if job.pending.is_empty() || !job.finding.kills.is_empty() && !self.settings.matrix {
            return Some(job);
        }
        self.begun.push_front(job);
        None
    }

    /// Ends the run, after an error.
    pub(super) fn abandon(&mut self) {
        self.running -= 1;
        self.fresh.clear();
        self.begun.clear();
    }

    /// Prunes the cases that cannot kill `mutant`, and ranks the rest by kills per second.
    fn begin(&self, mutant: MutantRef) -> Job {
        let planned = &self.plan.conditions[mutant.condition];
        let wiring = Wiring::new(planned, planned.proved.changes[mutant.mutant]);
        let trace = |case: usize| &self.recording.records[case].trace;
        let mut candidates: Vec<_> = self
            .recording
            .reaching(planned.key)
            .filter(|&case| self.recording.passes(case) && wiring.touches(trace(case)))
            .collect();
        let changed: Vec<_> =
            candidates.iter().copied().filter(|&case| wiring.flips(trace(case))).collect();
        let watched =
            candidates.iter().copied().take(if changed.is_empty() { WATCHED } else { 0 }).collect();

        let last_killer = self.last_killers.0.get(&planned.proved.report.mutants[mutant.mutant].id);
        let local_killers = self.local_killers.get(&mutant.condition);
        candidates.sort_by_cached_key(|&case| {
            let (tries, kills) = self.scores[case];
            let hints = [
                changed.binary_search(&case).is_ok(),
                local_killers.is_some_and(|cases| cases.contains(&case)),
            ];
            let odds = f64::from(kills + 1) / f64::from(tries + 2)
                * hints.map(|hint| if hint { 4.0 } else { 1.0 }).iter().product::<f64>();
            (
                last_killer != Some(&self.cases[case].name),
                self.cases[case].is_late(),
                self.time(case).div_f64(odds),
            )
        });
        let alone = if self.settings.matrix || candidates.len() < FEWEST_TO_BATCH {
            usize::MAX
        } else {
            TRIES_ALONE
        };
        Job {
            mutant,
            wiring,
            finding: Finding { kills: Vec::new(), changed },
            pending: candidates.into(),
            watched,
            alone,
        }
    }

    /// The cases to run next for `job`, or `None` if the ones worth running are busy.
    fn choose(&self, job: &Job) -> Option<Vec<usize>> {
        let Some(&best) = job.pending.front() else { return Some(Vec::new()) };
        // Waiting for a quick case is better than starting a slow one.
        let affordable = 2 * self.time(best) + Duration::from_millis(5);
        let mut free = job.pending.iter().copied().filter(|&case| {
            !self.busy[case]
                && self.time(case) <= affordable
                && self.cases[case].is_late() == self.cases[best].is_late()
        });
        let first = free.next()?;
        let can_batch = |case: usize| job.alone == 0 && !job.watched.contains(&case);
        let room = if can_batch(first) { MOST_IN_BATCH - 1 } else { 0 };
        let others = free.filter(|&case| {
            can_batch(case) && self.cases[first].shares_process_with(&self.cases[case])
        });
        Some(std::iter::once(first).chain(others.take(room)).collect())
    }

    fn time(&self, case: usize) -> Duration {
        self.recording.records[case].time
    }
}
