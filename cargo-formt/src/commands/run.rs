//! `cargo formt` and `cargo formt accept`.

use formt_core::Digest;
use formt_runner::engine::{self, Case, OnFailure, Outcome, Setup};
use formt_runner::render::terminal::Palette;
use formt_runner::report::{self, CaseStatus, Cause, Report};
use formt_runner::settings::Settings;

use super::{conclude, snapshots};
use crate::build::{Builder, Built, HOW_TO_SKIP};
use crate::cli::RunArgs;
use crate::exit::{self, Exit, Fault, Result};
use crate::progress::Progress;
use crate::project::Project;

/// Variables that differ between two runs in one shell, or two shells, and mean nothing to a test.
const VOLATILE: &[&str] =
    &["_", "OLDPWD", "SHLVL", "COLUMNS", "LINES", "WINDOWID", "TMUX_PANE", "TERM_SESSION_ID"];

pub(super) fn run(args: &RunArgs) -> Result<Exit> {
    let (project, settings) = load(args)?;
    let mut outcome = judge(&project, &settings, args)?;
    snapshots::read(&project, &mut outcome.report)?;
    conclude(&outcome, &settings, args.gate.format, &project.root, Some(&project.output()))
}

pub(super) fn accept(args: &RunArgs) -> Result<Exit> {
    let select = &args.select;
    let splits_files = [&select.function, &select.exclude_function, &select.mutant]
        .iter()
        .any(|values| !values.is_empty());
    if splits_files || select.since.is_some() || select.shard.is_some() {
        return Err(Fault::usage(
            "a snapshot covers a whole file; with `accept`, choose only by package or by `--file`",
        ));
    }
    let (project, settings) = load(args)?;
    let mut outcome = judge(&project, &settings, args)?;
    if outcome.failures.is_empty() {
        snapshots::write(&project, &outcome.report)?;
    } else {
        exit::tell("warning", "no snapshot was written, because a case is flaky");
    }
    snapshots::read(&project, &mut outcome.report)?;
    conclude(&outcome, &settings, args.gate.format, &project.root, Some(&project.output()))
}

/// The project, and its settings under the flags.
pub(super) fn load(args: &RunArgs) -> Result<(Project, Settings)> {
    let project = Project::load(&args.cargo)?;
    let mut settings = project.settings()?;
    args.apply(&mut settings)?;
    Ok((project, settings))
}

fn judge(project: &Project, settings: &Settings, args: &RunArgs) -> Result<Outcome> {
    let progress = Progress::new();
    let builder = Builder::new(project, args, settings, &progress)?;
    let attempt = || build_and_run(&builder, project, settings, args, &progress);
    let mut outcome = attempt()?;
    if outcome.is_over_budget {
        builder.optimise()?;
        outcome = attempt()?;
    }
    if outcome.failures.iter().any(|failure| failure.status == CaseStatus::Failed) {
        let palette = Palette::detect(&std::io::stderr());
        let output: Vec<_> =
            outcome.failures.iter().map(|failure| palette.failure(failure)).collect();
        return Err(Fault::broken(
            output.join("\n"),
            format!("the tests have to pass before anything is mutated; {HOW_TO_SKIP}"),
        ));
    }

    let report = &mut outcome.report;
    report.specs.retain(|spec| !spec.conditions.is_empty());
    withhold_build_time_gaps(project, report);
    let share = args.select.shard.map(|shard| format!("--shard {}/{}", shard.index, shard.count));
    let flags = args.select.describe().into_iter().chain(share).collect::<Vec<_>>().join(" ");
    if report.summary.mutants == 0 {
        progress.tell("warning", format!("nothing was judged: `{flags}` leaves no condition"));
    }
    (report.title, report.partial) = (project.title(), (!flags.is_empty()).then_some(flags));
    Ok(outcome)
}

fn build_and_run(
    builder: &Builder<'_>,
    project: &Project,
    settings: &Settings,
    args: &RunArgs,
    progress: &Progress,
) -> Result<Outcome> {
    let built = builder.build()?;
    let may_be_empty = args.select.since.is_some() || args.select.shard.is_some();
    if built.plan.is_empty() && !may_be_empty {
        return Err(nothing_to_mutate(args, &built.plan.into_report()));
    }
    if built.cases.is_empty() {
        progress.tell("warning", "there is no test to judge the mutants");
    }
    let shard = args.select.shard.map(|shard| report::Shard {
        index: shard.index,
        count: shard.count,
        run: run_id(&built, settings, args),
    });

    let folder = project.output().join("run");
    if args.judge.fresh {
        engine::forget(&folder)?;
    }
    let key = reuse_key(project, &built, settings);
    let cases: &[Case] = if built.plan.is_empty() && shard.is_none() { &[] } else { &built.cases };
    let setup = Setup {
        cases,
        settings,
        workspace: &project.root,
        folder: &folder,
        key: Some(&key),
        on_failure: OnFailure::Stop,
        budget: builder.budget(),
        observer: progress,
    };
    let mut outcome = engine::run(built.plan, setup)?;
    outcome.report.shard = shard;
    Ok(outcome)
}

fn nothing_to_mutate(args: &RunArgs, report: &Report) -> Fault {
    let skipped = report
        .conditions()
        .find_map(|(spec, condition)| Some((&spec.file, condition.skipped.as_ref()?)));
    Fault::usage(match (args.select.describe(), skipped) {
        (Some(flags), _) => format!("`{flags}` leaves no mutant; `cargo formt list` shows what there is"),
        (None, Some((file, reason))) => format!("there is no mutant, as every condition is skipped; in {file}: {reason}"),
        (None, None) => "there is no condition in the code that was built; check the packages, features and exclusions".to_owned(),
    })
}

/// A mutant of code that also runs during the build might change what is built. Tests that pass
/// with the unmutated build's output prove nothing about it.
fn withhold_build_time_gaps(project: &Project, report: &mut Report) {
    let members = project.build_time_members();
    let specs = report
        .specs
        .iter_mut()
        .filter(|spec| spec.package.as_deref().is_some_and(|package| members.contains(package)));
    for condition in specs.flat_map(|spec| &mut spec.conditions) {
        condition.withhold_gaps(Cause::BuildTime, "the build would have to run again to judge it");
    }
    report.recount();
}

/// The same on every machine that runs a shard of the same run.
fn run_id(built: &Built, settings: &Settings, args: &RunArgs) -> String {
    let Settings { operators, matrix, exclude_files, exclude_functions, .. } = settings;
    let cargo = &args.cargo;
    let features = (
        &cargo.features,
        cargo.all_features,
        cargo.no_default_features,
        &cargo.profile,
        cargo.release,
    );
    let options = format!(
        "{:?}",
        (operators, matrix, exclude_files, exclude_functions, args.select.describe(), features)
    );
    built.cases.iter().fold(built.code.and(options), |digest, case| digest.and(&case.name)).id()
}

/// A digest of everything that a verdict can depend on.
fn reuse_key(project: &Project, built: &Built, settings: &Settings) -> String {
    let mut variables: Vec<_> = std::env::vars_os()
        .filter(|(name, _)| !VOLATILE.iter().any(|volatile| name == volatile))
        .collect();
    variables.sort();
    let Settings { matrix, timeout, memory, evaluations, overlap, .. } = settings;
    let mut digest = project.stamp().and(format!(
        "{:?}",
        (built.code, built.binaries, variables, matrix, timeout, memory, evaluations, overlap)
    ));
    for case in &built.cases {
        digest = digest.and(&case.name);
    }
    let programs: std::collections::BTreeSet<_> = built
        .cases
        .iter()
        .filter(|case| !case.is_late())
        .map(|case| &case.program.variables)
        .collect();
    let own: Digest = Project::stamp_file(
        digest.and(format!("{programs:?}")),
        &std::env::current_exe().unwrap_or_default(),
    );
    format!("{:016x}", own.value())
}
