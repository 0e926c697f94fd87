//! Hands a plan to the engine, and builds the report from its verdicts.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use formt_core::{CaseStatus, Cause, Doubt, Ruling};
use formt_engine::process::Limits;
use formt_engine::{
    Case, CaseResult, Judgement, Observer, OnFailure, Phase, Processes, RunEnd, Setup, Surroundings,
};
use formt_files::{Error, paths};
use formt_report::words::{code, printable};
use formt_report::{Failure, Judged, LEADING, Outcome, Report, Trouble};

use crate::plan::{Open, Plan, wirings};
use crate::progress::Progress;
use crate::retrial::{self, Rebuilder};
use crate::settings::Settings;
use crate::source::Source;
use crate::whereabouts;

/// All that judging needs besides a plan.
#[derive(Clone)]
pub struct Hearing<'a> {
    /// The cases, in a stable order.
    pub cases: &'a [Case],
    /// The settings.
    pub settings: &'a Settings,
    /// The workspace's root, as the cases see it.
    pub workspace: &'a Path,
    /// The files around the cases.
    pub surroundings: Arc<dyn Surroundings>,
    /// A folder of formt's own, which no other run is using.
    pub folder: &'a Path,
    /// See [`Setup::key`].
    pub key: Option<&'a str>,
    /// See [`Setup::on_failure`].
    pub on_failure: OnFailure,
    /// See [`Setup::heavy`].
    pub heavy: Option<u64>,
    /// Why the cases cannot show that a mutant of a spec survives, if they cannot.
    pub doubt: &'a dyn Fn(&Source) -> Option<Doubt>,
    /// What judges the mutants that a probe cannot, if anything does.
    pub rebuilder: Option<&'a dyn Rebuilder>,
    /// Who is told of the progress.
    pub progress: &'a dyn Progress,
}

/// How judging ended.
#[derive(Debug)]
pub enum Ending {
    /// With a report.
    Judged(Box<Outcome>),
    /// These cases fail unmutated, and [`OnFailure::Stop`] was asked for.
    Broken(Vec<Failure>),
    /// The cases are past [`Hearing::heavy`].
    Heavy,
}

/// One case under a mutant, for the user to watch.
#[derive(Clone, Debug)]
pub struct Shown {
    /// The case's name.
    pub name: String,
    /// Why it failed, if it did.
    pub failure: Option<Cause>,
    /// What it wrote.
    pub output: String,
}

/// Puts what the engine says into words.
struct Relay<'a> {
    progress: &'a dyn Progress,
    /// Each mutant, unless it would not be called a survivor.
    mutants: Vec<Option<Open<'a>>>,
    /// How many survivors there have been. The first few show that the run is worth waiting for.
    survivors: AtomicUsize,
}

impl Plan {
    /// Judges the mutants.
    pub fn judge(mut self, hearing: &Hearing<'_>) -> Result<Ending, Error> {
        self.check_allowances()?;
        let open: Vec<_> = self.open().collect();
        let (judgement, leftovers) =
            hearing.convene(&open, |setup| formt_engine::judge(&wirings(&open), setup))?;
        let (results, mut rulings, mut reach, mut sightings, spoilt) = match judgement {
            Judgement::Made { cases, rulings, reach, sightings, spoilt } => {
                (cases, rulings, reach, sightings, spoilt)
            }
            Judgement::Broken(results) => return Ok(Ending::Broken(hearing.failures(&results))),
            Judgement::Heavy => return Ok(Ending::Heavy),
        };
        if let Some(rebuilder) = hearing.rebuilder {
            let rerun = |cases: &[Case]| hearing.failing(cases);
            retrial::hold(&open, &mut rulings, rebuilder, hearing.settings.rebuilds, &rerun)?;
        }
        let is_condition = Vec::from_iter(open.iter().map(|one| reach.contains_key(&one.site.key)));
        let void = open.iter().map(|one| one.site.key).filter(|key| !reach.contains_key(key));
        let void: HashSet<_> = void.collect();
        let rulings = rulings
            .into_iter()
            .zip(is_condition)
            .filter_map(|(ruling, is_kept)| is_kept.then_some(ruling));
        self.retain(|key| !void.contains(&key));

        // Much that a run makes is harmless, so it is named only where a case may fail on it.
        let leftovers = leftovers.iter().filter(|_| !spoilt.is_empty());
        let leftovers = leftovers.map(|path| paths::with_slashes(path)).collect();
        let mut failures = hearing.failures(&results);
        failures.extend(spoilt.into_iter().map(|(case, output)| Failure {
            name: hearing.cases[case].name.clone(),
            trouble: Trouble::Spoilt,
            output,
        }));
        let named = hearing.cases.iter().zip(results);
        let cases: Vec<_> = named
            .map(|(case, result)| formt_report::Case {
                name: case.name.clone(),
                status: result.status,
                place: None,
            })
            .collect();

        let (mut rulings, matrix) = (rulings, hearing.settings.matrix);
        let report = self.report(|source, site, mutants| {
            let withhold = |ruling: Ruling| match (hearing.doubt)(source) {
                Some(doubt) if ruling.verdict().is_gap() => Ruling::Skipped(doubt),
                _ => ruling,
            };
            let rulings = rulings.by_ref().take(mutants).map(withhold).collect();
            Judged {
                cases: &cases,
                reached_by: reach.remove(&site).unwrap_or_default(),
                sightings: sightings.remove(&site).unwrap_or_default(),
                rulings,
                matrix,
            }
        });
        let mut report = Report { cases, matrix, leftovers, ..report };
        whereabouts::locate(&mut report, hearing.cases, hearing.workspace);
        let report = without_idle_groups(report, hearing.cases);
        Ok(Ending::Judged(Box::new(Outcome { report, failures })))
    }

    /// Runs each passing case that reaches the first mutant, with that mutant active. `None` if
    /// every mutant is equivalent.
    pub fn demonstrate(&self, hearing: &Hearing<'_>) -> Result<Option<Vec<Shown>>, Error> {
        let Some(mutant) = wirings(&Vec::from_iter(self.open().take(1))).pop() else {
            return Ok(None);
        };
        let (runs, _) = hearing.convene(&[], |setup| formt_engine::demonstrate(&mutant, setup))?;
        let show = |one: formt_engine::Demonstration| Shown {
            name: hearing.cases[one.case].name.clone(),
            failure: match one.run.end {
                RunEnd::Passed => None,
                RunEnd::Failed(cause) => Some(cause),
                RunEnd::Refused(_) => Some(Cause::WritesToProject),
            },
            output: one.run.output,
        };
        Ok(Some(runs.into_iter().map(show).collect()))
    }
}

impl Hearing<'_> {
    /// Those of this hearing's cases whose likenesses in `rebuilt` fail. `None` if that is not
    /// clear, because they run on and on, one is flaky, or one is unknown.
    fn failing(&self, rebuilt: &[Case]) -> Result<Option<Vec<usize>>, Error> {
        // A mutant may make a case endless. These stop that, far beyond what one usually needs.
        const LIMITS: Limits =
            Limits { time: Some(Duration::from_secs(600)), memory: Some(8 << 30) };
        let (folder, heavy) = (&self.folder.join("rebuilt"), Some(1_000_000_000));
        let again = Hearing { cases: rebuilt, folder, key: None, heavy, ..self.clone() };
        let (results, _) = again.convene(&[], |setup| formt_engine::results(setup, LIMITS))?;
        let original = |(case, result): (&Case, CaseResult)| {
            let index = self.cases.iter().position(|own| own.name == case.name);
            index.filter(|_| result.status == CaseStatus::Failed)
        };
        Ok(results.and_then(|results| {
            let troubled =
                rebuilt.iter().zip(results).filter(|(_, one)| one.status != CaseStatus::Passed);
            troubled.map(original).collect()
        }))
    }

    /// Sets up the engine for `work`. Returns its result, and what mutants were seen to leave.
    fn convene<T>(
        &self,
        mutants: &[Open<'_>],
        work: impl FnOnce(Setup<'_>) -> Result<T, Error>,
    ) -> Result<(T, Vec<PathBuf>), Error> {
        let Self { cases, settings, folder, key, on_failure, heavy, progress, .. } = *self;
        let launcher =
            Processes::new(cases, self.workspace, folder, Arc::clone(&self.surroundings))?;
        let is_final = |one: &Open<'_>| {
            (self.doubt)(one.source).is_none()
                && !self.rebuilder.is_some_and(|rebuilder| rebuilder.may_be_constant(one.site))
                && one.site.scene.noise.is_none()
        };
        let mutants = mutants.iter().map(|one| is_final(one).then_some(*one));
        let threads = cases.iter().filter_map(|case| case.program.test_threads());
        let jobs = threads.chain(settings.test_threads).fold(settings.job_count(), usize::min);
        let result = work(Setup {
            cases,
            launcher: &launcher,
            jobs,
            matrix: settings.matrix,
            overlap: settings.overlap && !settings.has_test_groups,
            budget: settings.budget,
            folder,
            key,
            on_failure,
            heavy,
            observer: &Relay { progress, mutants: mutants.collect(), survivors: 0.into() },
        })?;
        Ok((result, launcher.leftovers()))
    }

    fn failures(&self, results: &[CaseResult]) -> Vec<Failure> {
        let failure = |(case, result): (&Case, &CaseResult)| {
            let trouble = Trouble::of(result.status)?;
            Some(Failure { name: case.name.clone(), trouble, output: result.output.clone() })
        };
        self.cases.iter().zip(results).filter_map(failure).collect()
    }
}

/// The user wrote no such test, so a group is listed only where something refers to it.
fn without_idle_groups(mut report: Report, cases: &[Case]) -> Report {
    let used: HashSet<_> = (report.conditions())
        .flat_map(|(_, condition)| {
            let of_mutants = condition
                .mutants
                .iter()
                .flat_map(|one| one.killed_by.iter().chain(&one.unnoticed_by));
            of_mutants.chain(&condition.reached_by).copied()
        })
        .collect();
    let kept: Vec<_> =
        (0..cases.len()).filter(|case| !cases[*case].is_group() || used.contains(case)).collect();
    report.renumber_cases(|case| kept.partition_point(|&other| other < case));
    report.cases = kept.iter().map(|&case| report.cases[case].clone()).collect();
    report
}

impl Observer for Relay<'_> {
    fn begin(&self, phase: Phase, steps: usize) {
        self.progress.begin(phase, steps);
    }

    fn advance(&self) {
        self.progress.advance();
    }

    fn survived(&self, mutant: usize) {
        let Some(mutant) = self.mutants[mutant] else { return };
        if self.survivors.fetch_add(1, Relaxed) >= LEADING {
            return;
        }
        let (file, words) = (printable(&mutant.source.file), mutant.wording());
        let (at, original, changed) =
            (words.location.start, code(&words.original), code(&words.changed));
        self.progress
            .found(&format!("{file}:{}:{} {original} changed to {changed}", at.line, at.column));
    }
}
