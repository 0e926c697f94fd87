//! Records the cases, prunes, and runs the mutants. The harness and `cargo formt` share it.

mod case;
mod demonstrate;
mod journal;
mod judge;
mod plan;
mod record;
mod run;
mod schedule;
mod trace;
mod verdicts;
mod wiring;

use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;
use crate::process::Supervisor;
use crate::report::{self, CaseStatus, Mutant, Report};
use crate::settings::Settings;
use journal::Journal;

pub use case::{Case, Entry, Program};
pub use demonstrate::{Demonstration, demonstrate};
pub use journal::forget;
pub use plan::{Plan, Selection, Source};

/// All that a run needs besides its plan.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    /// The cases, in a stable order.
    pub cases: &'a [Case],
    /// The settings.
    pub settings: &'a Settings,
    /// The workspace's root.
    pub workspace: &'a Path,
    /// A folder of formt's own, which no other run is using.
    pub folder: &'a Path,
    /// A digest of all that verdicts depend on. Work from an earlier run with the same key is
    /// reused. Without one, nothing is.
    pub key: Option<&'a str>,
    /// Whether to judge mutants when a case has failed unmutated.
    pub on_failure: OnFailure,
    /// If the unmutated cases evaluate more operands than this, the run stops there.
    pub budget: Option<u64>,
    /// Who is told of the progress.
    pub observer: &'a dyn Observer,
}

/// What follows when a case fails unmutated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnFailure {
    /// The other cases judge the mutants.
    GoOn,
    /// Nothing is judged, unless the case is merely flaky. Either way, the next run starts afresh.
    Stop,
}

/// Follows a run. It is called from several threads.
pub trait Observer: Sync {
    /// A stage with `steps` steps begins.
    fn begin(&self, stage: Stage, steps: usize);
    /// One step is done.
    fn advance(&self);
    /// No case has killed this mutant in `file`. Its verdict and advice are not filled in yet.
    fn survived(&self, _file: &str, _mutant: &Mutant) {}
}

/// A stage of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The cases run unmutated.
    Recording,
    /// The mutants run.
    Mutating,
    /// The cases that have killed run unmutated again.
    Confirming,
}

/// What a run gave.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The verdicts. It has no specs if the run stopped at a failure.
    pub report: Report,
    /// The cases that did not pass unmutated.
    pub failures: Vec<Failure>,
    /// The run stopped at its budget, and has found nothing.
    pub is_over_budget: bool,
}

/// A case that did not pass unmutated.
#[derive(Clone, Debug)]
pub struct Failure {
    /// Its name.
    pub name: String,
    /// Whether it always failed, or only at times.
    pub status: CaseStatus,
    /// What it wrote.
    pub output: String,
}

struct Engine<'a> {
    cases: &'a [Case],
    settings: &'a Settings,
    workspace: &'a Path,
    folder: &'a Path,
    observer: &'a dyn Observer,
    journal: Journal,
    supervisor: Supervisor,
    /// The log files that are free.
    logs: Mutex<Vec<run::Log>>,
    logs_made: AtomicUsize,
}

impl Stage {
    /// What is going on, in a few words.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Recording => "recording cases",
            Self::Mutating => "judging mutants",
            Self::Confirming => "confirming kills",
        }
    }
}

impl Outcome {
    /// Adds the specs and cases of `other`.
    pub fn append(&mut self, other: Self) {
        self.report.append(other.report);
        self.failures.extend(other.failures);
    }
}

impl<'a> Engine<'a> {
    fn start(setup: Setup<'a>) -> Result<(Self, journal::Memory), Error> {
        let Setup { cases, settings, workspace, folder, key, observer, .. } = setup;
        std::fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        let (journal, memory) = Journal::open(folder, key)?;
        let (supervisor, logs, logs_made) = Default::default();
        Ok((
            Self {
                cases,
                settings,
                workspace,
                folder,
                observer,
                journal,
                supervisor,
                logs,
                logs_made,
            },
            memory,
        ))
    }
}

/// Judges the mutants of `plan`.
pub fn run(mut plan: Plan, setup: Setup<'_>) -> Result<Outcome, Error> {
    let Setup { cases, settings, on_failure, budget, .. } = setup;
    let (engine, memory) = Engine::start(setup)?;
    let Some(mut recording) = engine.record(memory.records, budget)? else {
        return Ok(Outcome { is_over_budget: true, ..Outcome::default() });
    };
    let has_failed = recording.records.iter().any(|record| record.status == CaseStatus::Failed);
    if has_failed && on_failure == OnFailure::Stop {
        plan = Plan::default();
    }
    let findings = engine.judge(&plan, &mut recording, memory.findings)?;
    let failures = engine.failures(&recording);
    if !failures.is_empty() && on_failure == OnFailure::Stop {
        forget(engine.folder)?;
    }
    drop(engine);

    verdicts::pronounce(&mut plan, cases, &recording, findings, settings.matrix);
    let statuses = cases.iter().zip(&recording.records);
    let cases = statuses
        .map(|(case, record)| report::Case { name: case.name.clone(), status: record.status })
        .collect();
    Ok(Outcome {
        report: Report { cases, matrix: settings.matrix, ..plan.into_report() },
        failures,
        is_over_budget: false,
    })
}

/// A panic in another worker is passed on when it is joined, so a poisoned lock can be ignored.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
