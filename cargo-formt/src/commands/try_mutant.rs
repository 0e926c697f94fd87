//! `cargo formt try`.

use std::io;
use std::sync::Arc;

use formt_engine::StopToken;
use formt_pipeline::{PipelineContext, TestBuild, to_stdout};
use formt_report::formats::Palette;
use formt_report::words::{code, count};
use formt_report::{AcceptedFindings, Exit};

use super::inspect::{args_for_one_mutant, unknown_id_error};
use crate::build::{BuildReason, ProjectBuilder, TestPrograms};
use crate::cli::CargoArgs;
use crate::error::{CommandError, Result};
use crate::progress::ProgressDisplay;
use crate::project::Project;
use crate::stderr;

/// Runs the tests whose names contain one of `tests`, or else all, under the mutant `id`, and shows
/// their output.
pub(super) fn try_mutant(
    id: String,
    tests: &[String],
    sql: bool,
    cargo: CargoArgs,
) -> Result<Exit> {
    let mut args = args_for_one_mutant(&id, cargo);
    args.select.sql = sql;
    let (project, settings) = Project::load_with_settings(&args)?;
    let progress = ProgressDisplay::new(args.cargo.quiet);
    let builder = ProjectBuilder::new(&project, &args, &settings, &progress)?;
    let build = builder.build(BuildReason::First, TestPrograms::Likely)?;
    if build.plan.is_empty() {
        return Err(unknown_id_error(&id));
    }
    let mut cases = build.cases;
    if !tests.is_empty() {
        cases.retain(|case| !case.is_group() && tests.iter().any(|part| case.name.contains(part)));
        if cases.is_empty() {
            let names = code(&tests.join(" "));
            return Err(CommandError::usage(format!(
                "no test matches {names}; name none to try them all"
            )));
        }
    }
    let tried = cases.iter().filter(|case| !case.is_group()).count();
    // The user wants to see the output of a test that passes or crashes too.
    for case in &mut cases {
        Arc::make_mut(&mut case.program)
            .variables
            .push(("RUST_TEST_NOCAPTURE".to_owned(), "1".into()));
    }
    let runs = formt_pipeline::try_mutant(
        &build.plan,
        &PipelineContext {
            cases: &cases,
            build: TestBuild::Fixed,
            settings: &settings,
            workspace: &builder.layout.staged(&project.root),
            files: builder.stage.clone(),
            folder: &builder.layout.engine_folder(),
            source_hashes: None,
            accepted: &AcceptedFindings::default(),
            stop_token: &StopToken::new(None),
            progress: &progress,
        },
    )?;
    // Neither the lock nor the bar may stay while the output is printed.
    drop(builder);
    drop(progress);
    let Some(runs) = runs else {
        stderr::print_labelled("equivalent", "no case can kill this mutant");
        return Ok(Exit::NotPassed);
    };

    let palette = Palette::detect(&io::stdout());
    to_stdout(|out| {
        for run in &runs {
            let line = match run.failure {
                Some(cause) => {
                    palette.line("killed", format!("by {} ({})", code(&run.name), cause.describe()))
                }
                None => palette.line("passed", code(&run.name)),
            };
            writeln!(out, "{line}\n{}\n", run.output.trim_matches('\n'))?;
        }
        Ok(())
    })?;
    if runs.is_empty() {
        stderr::print_labelled(
            "unreached",
            format!("no passing case among {} reaches this mutant", count(tried, "test")),
        );
    }
    Ok(if runs.iter().any(|run| run.failure.is_some()) { Exit::Success } else { Exit::NotPassed })
}
