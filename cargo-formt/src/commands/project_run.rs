//! One run over a project: it builds, judges the mutants, and starts over if it needs another build.

use std::path::PathBuf;
use std::time::Instant;

use formt_core::Digest;
use formt_core::site::Omission;
use formt_engine::{Case, StopToken};
use formt_files::debug_log;
use formt_pipeline::{
    PipelineContext, PipelineEnd, RepeatableBuild, Settings, SpecSources, TestBuild,
};
use formt_report::formats::Palette;
use formt_report::words::sql_hint;
use formt_report::{AcceptedFindings, CaseFailure, Report, RunReport, Shard};

use crate::build::{
    BuildReason, CargoRebuilder, HOW_TO_SKIP, ProbedBuild, ProjectBuilder, TestPrograms,
};
use crate::cli::RunArgs;
use crate::error::{CommandError, Result};
use crate::progress::ProgressDisplay;
use crate::project::Project;

/// A project, and what is asked of it.
pub(super) struct ProjectRun<'a> {
    pub project: &'a Project,
    pub settings: &'a Settings,
    pub args: &'a RunArgs,
    /// The findings that `--fail-fast` does not stop at.
    pub accepted: &'a AcceptedFindings,
    /// When the time limit began to count.
    pub start: Instant,
}

/// A run whose report has not been printed yet.
pub(super) struct FinishedRun {
    pub run_report: RunReport,
    pub sources: SpecSources,
    /// While this lives, Ctrl-C does not end the process, so that the report can be printed.
    _stop_token: StopToken,
}

impl ProjectRun<'_> {
    /// The unmutated tests run first, and may show that the build has to be optimised or needs more
    /// programs. The run then builds again.
    pub(super) fn build_and_judge(&self) -> Result<FinishedRun> {
        let progress = ProgressDisplay::new(self.args.cargo.quiet);
        let mut builder = ProjectBuilder::new(self.project, self.args, self.settings, &progress)?;
        let mut reason = BuildReason::First;
        let mut programs = TestPrograms::Likely;
        loop {
            let mut build = builder.build(reason, programs)?;
            let dependencies = std::mem::take(&mut build.dependencies_to_optimise);
            let sources = build.plan.sources();
            let stop_token = self.settings.stop_token(self.start);
            if build.plan.is_empty() && !self.may_have_no_mutant() {
                let report = build.plan.report_without_cases();
                return Err(CommandError::usage(why_no_mutant(self.args, &report)));
            }
            self.check_for_cases(&build.cases, &progress)?;
            match self.judge(&builder, build, programs, &progress, &stop_token)? {
                PipelineEnd::Judged(mut run_report) => {
                    self.finish_report(&mut run_report.report, &progress);
                    return Ok(FinishedRun {
                        run_report: *run_report,
                        sources,
                        _stop_token: stop_token,
                    });
                }
                PipelineEnd::TooMuchWork => {
                    builder.start_optimising(dependencies)?;
                    reason = BuildReason::Optimising;
                }
                PipelineEnd::CasesFail(failures) => {
                    for failure in &failures {
                        debug_log!("tests: {} fails with no mutant active", failure.name);
                    }
                    match programs.next() {
                        Some(more) if !builder.stage.missing_programs().is_empty() => {
                            programs = more
                        }
                        _ => return Err(failing_tests_error(&failures)),
                    }
                    reason = BuildReason::ProgramsNeeded;
                }
            }
        }
    }

    /// A change may touch no condition, and a shard may get none.
    fn may_have_no_mutant(&self) -> bool {
        self.args.select.since.is_some() || self.args.select.shard.is_some()
    }

    /// Having no case is an error if the user has named a test, and else gets a warning.
    fn check_for_cases(&self, cases: &[Case], progress: &ProgressDisplay) -> Result<()> {
        if cases.is_empty() {
            if let Some(name) = &self.args.filter {
                return Err(CommandError::usage(format!(
                    "no test matches `{name}`, and it is no subcommand; see `cargo formt --help`"
                )));
            }
            progress.warn("there is no test to judge the mutants");
        }
        Ok(())
    }

    /// Runs the cases of one build, unmutated and then under the mutants.
    fn judge(
        &self,
        builder: &ProjectBuilder<'_>,
        build: ProbedBuild,
        programs: TestPrograms,
        progress: &ProgressDisplay,
        stop_token: &StopToken,
    ) -> Result<PipelineEnd> {
        let _timer = debug_log::time("judging");
        let Self { project, settings, args, accepted, .. } = self;
        let shard = args.select.shard.map(|shard| Shard {
            index: shard.index,
            count: shard.count,
            run: self.run_id(&build),
        });
        let mut unprobed_programs: Vec<PathBuf> = Vec::new();
        let mut source_hashes = Some(&build.source_hashes);
        if programs == TestPrograms::AllAndUnprobed {
            unprobed_programs = builder.stage.missing_programs();
            // The hashes do not cover the user's programs, so no verdict may be reused.
            source_hashes = None;
        }
        let _links = builder.stage.link_users_programs(&unprobed_programs)?;
        // With no mutant, only a shard runs its cases, for the merged report.
        let cases: &[Case] =
            if build.plan.is_empty() && shard.is_none() { &[] } else { &build.cases };
        let rebuilder = CargoRebuilder::new(builder, build.files, programs);
        let context = PipelineContext {
            cases,
            build: TestBuild::Repeatable(RepeatableBuild {
                rebuilder: &rebuilder,
                max_work: builder.optimisation_threshold(),
                unprobed_program: unprobed_programs.first().map(PathBuf::as_path),
                build_time_packages: project.build_time_members().into_iter().collect(),
            }),
            settings,
            workspace: &builder.layout.staged(&project.root),
            files: builder.stage.clone(),
            folder: &builder.layout.engine_folder(),
            source_hashes,
            accepted,
            stop_token,
            progress,
        };
        let mut end = formt_pipeline::judge(build.plan, &context)?;
        if let PipelineEnd::Judged(run_report) = &mut end {
            run_report.report.shard = shard;
        }
        Ok(end)
    }

    /// Sorts the report, gives it its title, and notes the flags that made the run a partial one.
    fn finish_report(&self, report: &mut Report, progress: &ProgressDisplay) {
        report.specs.retain(|spec| !spec.conditions.is_empty());
        report.specs.sort_by(|left, right| left.file.cmp(&right.file));
        report.title = self.project.title();
        let select = &self.args.select;
        let shard_flag = select.shard.map(|shard| shard.to_string());
        let flags =
            select.narrowing_flags().into_iter().chain(shard_flag).collect::<Vec<_>>().join(" ");
        if report.summary.mutants == 0 {
            progress.warn(format!("nothing was judged: `{flags}` leaves no condition"));
        }
        if !flags.is_empty() {
            report.add_partial(flags);
        }
    }

    /// What `merge` compares to see that shards belong together. It has to be the same on every
    /// machine, so it is made from text, and not by `Hash`.
    fn run_id(&self, build: &ProbedBuild) -> String {
        let settings = self.settings;
        let cargo = &self.args.cargo;
        let mut digest = build.source_text_digest;
        digest = add_option(digest, "operators", &settings.operators);
        digest = add_option(digest, "kinds", &settings.kinds);
        digest = add_option(digest, "matrix", [settings.matrix]);
        digest = add_option(digest, "exclude-files", &settings.exclude_files);
        digest = add_option(digest, "exclude-functions", &settings.exclude_functions);
        digest = add_option(digest, "selection", self.args.select.narrowing_flags());
        digest = add_option(digest, "features", &settings.features);
        digest = add_option(digest, "all-features", [settings.all_features]);
        digest = add_option(digest, "no-default-features", [settings.no_default_features]);
        digest = add_option(digest, "profile", &cargo.profile);
        digest = add_option(digest, "release", [cargo.release]);
        digest = add_option(digest, "target", &cargo.target);
        add_option(digest, "cases", build.cases.iter().map(|case| &case.name)).id()
    }
}

/// Adds a part `name=value` to `digest` for each of the `values`.
fn add_option(
    digest: Digest,
    name: &str,
    values: impl IntoIterator<Item = impl std::fmt::Display>,
) -> Digest {
    values.into_iter().fold(digest, |digest, value| digest.and(format!("{name}={value}")))
}

fn failing_tests_error(failures: &[CaseFailure]) -> CommandError {
    let palette = Palette::detect(&std::io::stderr());
    let output: Vec<_> = failures.iter().map(|failure| palette.failure(failure)).collect();
    let message = format!("the tests have to pass before anything is mutated; {HOW_TO_SKIP}");
    CommandError::broken_project(message).with_tool_output(output.join("\n"))
}

/// The likeliest reason why `report` has no mutant, with a remedy.
fn why_no_mutant(args: &RunArgs, report: &Report) -> String {
    if let Some(flags) = args.select.narrowing_flags() {
        let hint = sql_hint(&report.summary);
        return format!("`{flags}` leaves no mutant; `cargo formt list` shows what there is{hint}");
    }
    if report.summary.sql > 0 {
        return "there is no condition but in SQL; `--sql` mutates that, on your tests' database"
            .to_owned();
    }
    for (spec, condition) in report.conditions() {
        if let Some(reason) = &condition.skipped {
            let file = &spec.file;
            return format!(
                "there is no mutant, as every condition is skipped; in {file}: {reason}"
            );
        }
    }
    if let Some(sql) = report.unexamined.iter().find(|entry| entry.reason == Omission::CheckedSql) {
        let place = sql.reason.describe();
        return format!(
            "there is no mutant; decisions {place} are not examined, as in {}",
            sql.file
        );
    }
    "there is no condition in the code that was built; check the packages, features and exclusions"
        .to_owned()
}
