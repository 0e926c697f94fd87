//! Steps two and three: run the mutants, and make sure of the cases that killed them.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use formt::__private::protocol::Task;

use super::journal::{Entry, Killers};
use super::plan::Plan;
use super::record::Recording;
use super::schedule::{Finding, Job, MutantRef, Next, Schedule};
use super::{Engine, Stage, lock};
use crate::Error;
use crate::process::{in_parallel, on_threads};
use crate::report::{CaseStatus, Mutant, Verdict};

/// A case that has killed runs again unmutated, once for each kill up to this many times.
const MOST_RECHECKS: u32 = 5;
/// …but only as often as fits into this time, and at least once.
const RECHECK_TIME: Duration = Duration::from_millis(100);

pub(super) type Findings = HashMap<MutantRef, Finding>;

/// A case that failed with no mutant at work, and what it wrote.
type Lapse = (usize, String);

/// What one worker found.
#[derive(Default)]
struct Harvest {
    findings: Vec<(MutantRef, Finding)>,
    lapses: Vec<Lapse>,
}

impl Plan {
    pub(super) fn mutant(&self, at: MutantRef) -> &Mutant {
        &self.conditions[at.condition].proved.report.mutants[at.mutant]
    }

    /// The mutants that are not equivalent.
    pub(super) fn true_mutants(&self) -> impl Iterator<Item = MutantRef> {
        let all = self.conditions.iter().enumerate().flat_map(|(condition, planned)| {
            (0..planned.proved.changes.len()).map(move |mutant| MutantRef { condition, mutant })
        });
        all.filter(|&at| self.mutant(at).verdict != Verdict::Equivalent)
    }
}

impl Engine<'_> {
    /// Finds what the cases make of each mutant. A case that turns out to be flaky is marked in
    /// `recording`, and the mutants that it killed are judged again without it.
    pub(super) fn judge(
        &self,
        plan: &Plan,
        recording: &mut Recording,
        mut remembered: HashMap<String, (Finding, bool)>,
    ) -> Result<Findings, Error> {
        let mut findings = Findings::new();
        let mut unconfirmed = Vec::new();
        for at in plan.true_mutants() {
            if let Some((finding, confirmed)) = remembered.remove(&plan.mutant(at).id) {
                unconfirmed.extend((!confirmed).then_some(at));
                findings.insert(at, finding);
            }
        }
        loop {
            findings
                .retain(|_, finding| finding.kills.iter().all(|&(case, _)| recording.passes(case)));
            let open: Vec<_> =
                plan.true_mutants().filter(|at| !findings.contains_key(at)).collect();
            if open.is_empty() && unconfirmed.is_empty() {
                return Ok(findings);
            }
            unconfirmed.extend(&open);
            let mut killers = Killers::load(self.folder);
            let mut lapses = Vec::new();
            for harvest in self.run_mutants(plan, recording, &killers, open)? {
                findings.extend(harvest.findings);
                lapses.extend(harvest.lapses);
            }

            let mut kills = BTreeMap::<usize, u32>::new();
            for (at, finding) in
                unconfirmed.drain(..).filter_map(|at| Some((at, findings.get(&at)?)))
            {
                finding.kills.iter().for_each(|&(case, _)| *kills.entry(case).or_default() += 1);
                killers.0.extend(
                    finding.kills.first().map(|&(case, _)| {
                        (plan.mutant(at).id.clone(), self.cases[case].name.clone())
                    }),
                );
            }
            killers.save(self.folder)?;
            lapses.extend(self.recheck(recording, kills.into_iter().collect())?);
            for (case, output) in lapses {
                let record = &mut recording.records[case];
                (record.status, record.output) = (CaseStatus::Flaky, output);
                self.journal.add(|| Entry::Recorded(case, record.clone()))?;
            }
            self.journal.add(|| Entry::Confirmed)?;
        }
    }

    fn run_mutants(
        &self,
        plan: &Plan,
        recording: &Recording,
        killers: &Killers,
        open: Vec<MutantRef>,
    ) -> Result<Vec<Harvest>, Error> {
        self.observer.begin(Stage::Mutating, open.len());
        let schedule =
            Mutex::new(Schedule::new(plan, self.cases, recording, self.settings, killers, open));
        let changed = Condvar::new();
        let worker = || {
            let mut harvest = Harvest::default();
            while let Some((mut job, cases)) = take(&schedule, &changed) {
                let attempt = self.attempt(&mut job, &cases, recording, &mut harvest.lapses);
                let settled = match attempt {
                    Ok(passed) => lock(&schedule).finish(job, &cases, passed),
                    Err(_) => {
                        lock(&schedule).abandon();
                        None
                    }
                };
                changed.notify_all();
                attempt?;
                if let Some(Job { mutant, finding, .. }) = settled {
                    self.announce(plan, recording, mutant, &finding)?;
                    harvest.findings.push((mutant, finding));
                }
            }
            Ok(harvest)
        };
        on_threads(self.settings.job_count(), worker).into_iter().collect()
    }

    /// Runs `cases` against the job's mutant, and notes what that shows. Returns whether they passed.
    fn attempt(
        &self,
        job: &mut Job,
        cases: &[usize],
        recording: &Recording,
        lapses: &mut Vec<Lapse>,
    ) -> Result<bool, Error> {
        if cases.is_empty() {
            return Ok(true);
        }
        let (limits, evaluations) = self.limits(cases.iter().map(|&case| &recording.records[case]));
        let run = self.run(cases, job.wiring.task(evaluations), limits)?;
        if let &[case] = cases {
            if run.passed {
                if job.watched.contains(&case)
                    && job.wiring.changed(&recording.records[case].trace, &run.trace)
                {
                    job.finding.changed.push(case);
                }
            } else if job.wiring.was_dormant(&run.trace) {
                lapses.push((case, run.finished.output));
            } else {
                job.finding.kills.push((case, run.cause()));
            }
        }
        Ok(run.passed)
    }

    fn announce(
        &self,
        plan: &Plan,
        recording: &Recording,
        at: MutantRef,
        finding: &Finding,
    ) -> Result<(), Error> {
        let planned = &plan.conditions[at.condition];
        if finding.kills.is_empty()
            && recording.reaching(planned.key).any(|case| recording.passes(case))
        {
            self.observer.survived(&plan.specs[planned.spec].0.file, plan.mutant(at));
        }
        self.observer.advance();
        self.journal.add(|| Entry::Judged(plan.mutant(at).id.clone(), finding.clone()))
    }

    /// Runs the cases that have killed once more with no mutant, to find those that fail at random.
    fn recheck(
        &self,
        recording: &Recording,
        kills: Vec<(usize, u32)>,
    ) -> Result<Vec<Lapse>, Error> {
        self.observer.begin(Stage::Confirming, kills.len());
        let lapses = in_parallel(&kills, self.settings.job_count(), |&(case, kills)| {
            let record = &recording.records[case];
            let affordable = RECHECK_TIME.div_duration_f64(record.time) as u32;
            for _ in 0..(kills + 1).min(MOST_RECHECKS).min(affordable).max(1) {
                let run = self.run(&[case], Task::Idle, self.limits(std::iter::once(record)).0)?;
                if !run.passed {
                    return Ok(Some((case, run.finished.output)));
                }
            }
            self.observer.advance();
            Ok(None)
        });
        lapses.into_iter().filter_map(Result::transpose).collect()
    }
}

/// Waits for work. `None` when there is no more.
fn take(schedule: &Mutex<Schedule<'_>>, changed: &Condvar) -> Option<(Job, Vec<usize>)> {
    let mut schedule = lock(schedule);
    loop {
        match schedule.next() {
            Next::Run(job, cases) => return Some((*job, cases)),
            Next::Wait => schedule = changed.wait(schedule).unwrap_or_else(PoisonError::into_inner),
            Next::Done => return None,
        }
    }
}
