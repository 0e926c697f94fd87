//! The engine's entry points. Each takes the steps of a run in order.

use std::collections::{HashMap, HashSet};

use formt_core::site::ProbeKey;
use formt_core::{CaseObservation, Evidence};
use formt_files::Error;

use crate::baseline::{Baseline, CaseResult, CaseRole, Recorder};
use crate::context::{EngineContext, OnFailingCase};
use crate::isolation::{AloneReason, Executor, Sealing, Unreliable};
use crate::launch::TestRun;
use crate::mutants::{self, MutantQueue};
use crate::process::ProcessLimits;
use crate::reuse::{self, Hints, Journal};
use crate::runnable::{OutcomeTracking, RunnableMutant};
use crate::stop::Halt;

/// How [`judge`] ended.
#[derive(Clone, Debug)]
pub enum EngineEnd {
    /// The mutants have run, all of them unless the run was stopped.
    Judged(Box<EngineResults>),
    /// The run was stopped before each case had run unmutated.
    StoppedInBaseline,
    /// A case fails unmutated, and [`OnFailingCase::Stop`] was asked for.
    CaseFails(Vec<CaseResult>),
    /// The cases take more than [`EngineContext::max_work`].
    TooMuchWork,
}

/// What the engine found out about the cases and the mutants.
#[derive(Clone, Debug, Default)]
pub struct EngineResults {
    /// The run was not stopped early.
    pub is_complete: bool,
    /// For each case, how it did unmutated.
    pub cases: Vec<CaseResult>,
    /// For each mutant, what its verdict follows from.
    pub evidence: Vec<Evidence>,
    /// For each mutant's site, the passing cases that reach it. A site is missing if a run has shown
    /// that it is no condition.
    pub reached_by: HashMap<ProbeKey, Vec<usize>>,
    /// For each site with a gap, what the cases saw of it.
    pub observations: HashMap<ProbeKey, Vec<CaseObservation>>,
    /// The tests that have failed ever since some mutant ran, and their output.
    pub polluted_cases: Vec<(usize, String)>,
    /// The sites in functions that have changed since the last run.
    pub edited_sites: HashSet<ProbeKey>,
}

/// The run of one case under a mutant.
#[derive(Clone, Debug)]
pub struct CaseRun {
    /// The case's index.
    pub case: usize,
    /// Its run.
    pub run: TestRun,
}

/// Runs the cases against `mutants`, none of which is known to be equivalent.
pub fn judge(mutants: &[RunnableMutant], context: EngineContext<'_>) -> Result<EngineEnd, Error> {
    let (journal, mut earlier) = Journal::open(context.folder, context.cache_key)?;
    let mut hints = Hints::load(context.folder);
    let executor = Executor::new(context);

    let recorder = Recorder::new(&executor, &journal, &hints, ProcessLimits::default());
    let mut baseline = match recorder.record(earlier.take_case_records(context.cases)) {
        Ok(baseline) => baseline,
        Err(Halt::Stopped) => return Ok(EngineEnd::StoppedInBaseline),
        Err(Halt::TooMuchWork) => return Ok(EngineEnd::TooMuchWork),
        Err(Halt::Failed(error)) => return Err(error),
    };
    if context.on_failing_case == OnFailingCase::Stop && baseline.has_failing_case() {
        return Ok(EngineEnd::CaseFails(baseline.results()));
    }
    for (case, time) in baseline.times() {
        hints.times.insert(context.cases[case].name.clone(), time);
    }

    let queue = MutantQueue::new(&executor, &journal, mutants, earlier);
    if context.max_work.is_some_and(|max| queue.estimate_work(&baseline, &hints) > max) {
        return Ok(EngineEnd::TooMuchWork);
    }
    let ran = queue.run_all(&mut baseline, &mut hints);
    hints.save(context.folder)?;

    let mut results = EngineResults {
        is_complete: Halt::none_if_stopped(ran)?.is_some(),
        cases: baseline.results(),
        evidence: queue.evidence(&baseline, &hints),
        polluted_cases: polluted_tests(&executor),
        edited_sites: queue.edited_sites(),
        ..EngineResults::default()
    };
    if !results.polluted_cases.is_empty() {
        reuse::forget(context.folder, "a case fails on what a mutant left behind")?;
    }
    describe_sites(&mut results, mutants, &baseline);
    Ok(EngineEnd::Judged(Box::new(results)))
}

/// How each case does within `limits`, with no mutant active. `None` if the run is stopped, or if
/// the cases take more than [`EngineContext::max_work`].
pub fn run_unmutated(
    context: EngineContext<'_>,
    limits: ProcessLimits,
) -> Result<Option<Vec<CaseResult>>, Error> {
    let (journal, mut earlier) = Journal::open(context.folder, context.cache_key)?;
    let executor = Executor::new(context);
    let baseline = Recorder::new(&executor, &journal, &Hints::default(), limits)
        .record(earlier.take_case_records(context.cases));
    Ok(Halt::none_if_stopped(baseline)?.map(|baseline| baseline.results()))
}

/// Runs each passing case that reaches `mutant` once, for the user to read its output.
pub fn try_mutant(
    mutant: &RunnableMutant,
    context: EngineContext<'_>,
) -> Result<Vec<CaseRun>, Error> {
    let runs = run_reaching_cases(mutant, &Executor::new(context));
    Ok(Halt::none_if_stopped(runs)?.unwrap_or_default())
}

fn run_reaching_cases(
    mutant: &RunnableMutant,
    executor: &Executor<'_>,
) -> Result<Vec<CaseRun>, Halt> {
    let journal = Journal::none();
    let hints = Hints::default();
    let baseline = Recorder::new(executor, &journal, &hints, ProcessLimits::default())
        .record(HashMap::new())?;

    let mut runs: Vec<CaseRun> = Vec::new();
    for case in baseline.cases_at(mutant.site, CaseRole::Judge) {
        let limits = baseline.limits(&[case]);
        let task = mutant.task(limits.work, OutcomeTracking::Off);
        let sealing = Sealing::Skip(AloneReason::ShownToUser);
        let (run, _) = executor.run(&[case], task, limits.process, sealing)?;
        // A whole binary repeats its tests' output, so it is shown only if it tells something new.
        let is_first_failure = !run.passed() && runs.iter().all(|earlier| earlier.run.passed());
        if !baseline.cases[case].is_group() || runs.is_empty() || is_first_failure {
            runs.push(CaseRun { case, run });
        }
    }
    Ok(runs)
}

/// The tests that have failed ever since some mutant ran, and their output.
fn polluted_tests(executor: &Executor<'_>) -> Vec<(usize, String)> {
    let mut polluted = Vec::new();
    for (case, unreliable) in executor.unreliable_cases() {
        if let Unreliable::Polluted { output } = unreliable
            && !executor.context.cases[case].is_group()
        {
            polluted.push((case, output));
        }
    }
    polluted
}

/// Adds what the report says about each site: which cases reach it, and what they saw there.
fn describe_sites(
    results: &mut EngineResults,
    mutants: &[RunnableMutant],
    baseline: &Baseline<'_>,
) {
    for (mutant, evidence) in mutants.iter().zip(&results.evidence) {
        if !mutants::is_no_condition(baseline, mutant) {
            let entry = results.reached_by.entry(mutant.site);
            entry.or_insert_with(|| mutants::reached_by(baseline, mutant));
        }
        if evidence.decide().verdict().is_gap() {
            let entry = results.observations.entry(mutant.site);
            entry.or_insert_with(|| mutants::observations(baseline, mutant));
        }
    }
}
