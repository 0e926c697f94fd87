//! Sets up the engine, with real processes and with progress for the user.

use std::path::PathBuf;
use std::sync::Arc;

use formt_engine::{EngineContext, ProcessLauncher};
use formt_files::{Error, debug_log};

use crate::context::PipelineContext;
use crate::plan::PlannedMutant;
use crate::progress_adapter::ProgressAdapter;

/// What some work with the engine gave.
pub(crate) struct EngineOutput<T> {
    pub value: T,
    /// The files that mutants were seen to create, and that are still there.
    pub leftovers: Vec<PathBuf>,
}

/// Calls `work` with an engine for the cases of `context`. `mutants` are those that `work` judges.
pub(crate) fn with_engine<T>(
    context: &PipelineContext<'_>,
    mutants: &[PlannedMutant<'_>],
    work: impl FnOnce(EngineContext<'_>) -> Result<T, Error>,
) -> Result<EngineOutput<T>, Error> {
    let PipelineContext { cases, settings, workspace, folder, stop_token, .. } = *context;
    let files = Arc::clone(&context.files);
    let launcher = ProcessLauncher::new(cases, workspace, folder, files, stop_token)?;
    let cache_key = context.cache_key();
    let adapter = ProgressAdapter::new(context, mutants);
    let engine = EngineContext {
        cases,
        launcher: &launcher,
        jobs: job_count(context),
        matrix: settings.matrix,
        overlap: settings.overlap && !settings.test_concurrency.has_test_groups,
        budget: settings.budget(),
        folder,
        cache_key: cache_key.as_ref(),
        stop_token,
        on_failing_case: context.build.on_failing_case(),
        max_work: context.build.max_work(),
        observer: &adapter,
    };
    debug_log!("tests: {} cases, {} mutants, {} jobs", cases.len(), mutants.len(), engine.jobs);
    let value = adapter.estimate.show_during(context.progress, || work(engine))?;
    adapter.report_slowest_cases();
    Ok(EngineOutput { value, leftovers: launcher.leftovers() })
}

/// formt runs no more cases at once than the user lets libtest run.
fn job_count(context: &PipelineContext<'_>) -> usize {
    let by_variable = context.cases.iter().filter_map(|case| case.program.test_threads());
    let limits = by_variable.chain(context.settings.test_concurrency.threads);
    limits.fold(context.settings.job_count(), usize::min)
}
