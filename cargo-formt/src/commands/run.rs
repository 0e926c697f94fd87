//! `cargo formt` and `cargo formt accept`.

use std::time::Instant;

use formt_pipeline::Conclusion;
use formt_report::words::count;
use formt_report::{AcceptedFindings, Exit};

use super::conclude::print_conclusion;
use super::project_run::{FinishedRun, ProjectRun};
use crate::cli::RunArgs;
use crate::error::{CommandError, Result};
use crate::project::Project;
use crate::{snapshots, stderr};

/// Judges the project's mutants, and reports.
pub(super) fn run(args: &RunArgs) -> Result<Exit> {
    let start = Instant::now();
    let (project, settings) = Project::load_with_settings(args)?;
    let accepted = &snapshots::accepted_findings(&project)?;
    let run = ProjectRun { project: &project, settings: &settings, args, accepted, start };
    report(&run, run.build_and_judge()?, accepted)
}

/// Judges the project's mutants, writes the verdicts as snapshots, and reports.
pub(super) fn accept(args: &RunArgs) -> Result<Exit> {
    let select = &args.select;
    let chooses_within_files = !select.function.is_empty()
        || !select.exclude_function.is_empty()
        || !select.mutant.is_empty()
        || select.since.is_some()
        || select.shard.is_some();
    if chooses_within_files {
        return Err(CommandError::usage(
            "a snapshot covers a whole file; with `accept`, choose only by package or by `--file`",
        ));
    }
    let start = Instant::now();
    let (project, mut settings) = Project::load_with_settings(args)?;
    // Each finding is about to be accepted, so none may stop the run.
    settings.fail_fast = false;
    let accepted = &AcceptedFindings::default();
    let run = ProjectRun { project: &project, settings: &settings, args, accepted, start };
    let finished = run.build_and_judge()?;

    let run_report = &finished.run_report;
    if run_report.report.stopped {
        stderr::print_labelled(
            "warning",
            "no snapshot was written, because the run was stopped early",
        );
    } else if run_report.failures.is_empty() {
        let written =
            count(snapshots::write(&project, &run_report.report, &settings.kinds)?, "snapshot");
        stderr::print_labelled("accepted", format!("{written} in formt-snapshots; commit them"));
    } else {
        stderr::print_labelled(
            "warning",
            "no snapshot was written, because a case does not always pass",
        );
    }
    report(&run, finished, &snapshots::accepted_findings(&project)?)
}

fn report(
    run: &ProjectRun<'_>,
    finished: FinishedRun,
    accepted: &AcceptedFindings,
) -> Result<Exit> {
    let ProjectRun { project, settings, args, .. } = run;
    let conclusion = Conclusion::new(finished.run_report, accepted, &finished.sources, settings);
    print_conclusion(&conclusion, args.report.format, &project.root, Some(project))
}
