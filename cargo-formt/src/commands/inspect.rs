//! `cargo formt list`, `show` and `try`.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use formt_core::{Kind, Lines};
use formt_engine::{OnFailure, StopToken};
use formt_pipeline::{Format, Hearing, to_stdout};
use formt_report::formats::Palette;
use formt_report::words::{self, code, count, position, printable};
use formt_report::{Condition, Exit, Mutant, Report, Spec, Verdict};

use super::run::load;
use crate::build::{Builder, Lessons, Programs};
use crate::cli::{CargoArgs, RunArgs, SelectArgs};
use crate::exit::{self, Fault, Result};
use crate::progress::Bar;
use crate::selection::Choice;

pub(super) fn list(args: &RunArgs) -> Result<Exit> {
    let (project, report) = unjudged(args)?;
    match args.report.format {
        Format::Text | Format::Full => to_stdout(|out| write_list(&report, out))?,
        Format::Json => Format::Json.print(&report, &project.root)?,
        _ => {
            return Err(Fault::usage(
                "`list` has no verdicts to draw; use `--format text` or `--format json`",
            ));
        }
    }
    Ok(Exit::Clean)
}

pub(super) fn show(id: String, cargo: CargoArgs) -> Result<Exit> {
    // An id is unique in the workspace, so the user need not know its package.
    let workspace = cargo.package.is_empty();
    let (project, report) = unjudged(&only(id.clone(), true, CargoArgs { workspace, ..cargo }))?;
    let Some((spec, condition)) = report.conditions().next() else { return Err(unknown(&id)) };
    let package = spec
        .package
        .as_ref()
        .filter(|_| project.members.len() > 1)
        .map(|name| format!(" -p {name}"))
        .unwrap_or_default();
    let sql = if condition.kind == Kind::Sql { " --sql" } else { "" };
    to_stdout(|out| {
        for mutant in &condition.mutants {
            writeln!(out, "{} {}: {}", mutant.id, mutant.operator, words::change(mutant))?;
            write_diff(spec, condition, mutant, out)?;
            match (&mutant.advice, mutant.verdict) {
                (_, Verdict::Equivalent) => {
                    writeln!(out, "\nIt is equivalent: no case can kill it.")?
                }
                (advice, _) => writeln!(
                    out,
                    "\nTo kill it, {}.",
                    printable(advice.as_deref().unwrap_or_default())
                )?,
            }
            writeln!(
                out,
                "To run a test under it: cargo formt try {}{package}{sql} [TEST]\n",
                mutant.id
            )?;
        }
        Ok(())
    })?;
    Ok(Exit::Clean)
}

pub(super) fn try_mutant(
    id: String,
    tests: &[String],
    sql: bool,
    cargo: CargoArgs,
) -> Result<Exit> {
    let args = only(id.clone(), sql, cargo);
    let (project, settings) = load(&args)?;
    let bar = Bar::new(args.cargo.quiet);
    let builder = Builder::new(&project, &args, &settings, &bar)?;
    let built = builder.build(Programs::Likely)?;
    if built.plan.is_empty() {
        return Err(unknown(&id));
    }
    let is_named = |name: &str| tests.is_empty() || tests.iter().any(|part| name.contains(part));
    let tried = built.cases.iter().filter(|case| !case.is_group() && is_named(&case.name)).count();
    if tried == 0 && !tests.is_empty() {
        let names = code(&tests.join(" "));
        return Err(Fault::usage(format!("no test matches {names}; name none to try them all")));
    }
    let mut cases = built.cases;
    if !tests.is_empty() {
        cases.retain(|case| !case.is_group() && is_named(&case.name));
    }
    // Here the output matters, of a test that passes or crashes too.
    for case in &mut cases {
        Arc::make_mut(&mut case.program)
            .variables
            .push(("RUST_TEST_NOCAPTURE".to_owned(), "1".into()));
    }
    let runs = built.plan.demonstrate(&Hearing {
        cases: &cases,
        settings: &settings,
        workspace: &builder.layout.staged(&project.root),
        surroundings: builder.stage.clone(),
        folder: &builder.layout.run(),
        grounds: None,
        brake: &StopToken::new(None),
        accept: &|_, _| {},
        on_failure: OnFailure::GoOn,
        heavy: None,
        doubt: &|_| None,
        rebuilder: None,
        progress: &bar,
    })?;
    drop(builder);
    drop(bar);
    let Some(runs) = runs else {
        exit::tell("equivalent", "no case can kill this mutant");
        return Ok(Exit::Gaps);
    };

    let palette = Palette::detect(&io::stdout());
    to_stdout(|out| {
        runs.iter().try_for_each(|run| {
            let line = match run.failure {
                Some(cause) => {
                    palette.line("killed", format!("by {} ({})", code(&run.name), cause.describe()))
                }
                None => palette.line("passed", code(&run.name)),
            };
            writeln!(out, "{line}\n{}\n", run.output.trim_matches('\n'))
        })
    })?;
    if runs.is_empty() {
        exit::tell(
            "unreached",
            format!("no passing case among {} reaches this mutant", count(tried, "test")),
        );
    }
    Ok(if runs.iter().any(|run| run.failure.is_some()) { Exit::Clean } else { Exit::Gaps })
}

fn only(id: String, sql: bool, cargo: CargoArgs) -> RunArgs {
    RunArgs {
        cargo,
        select: SelectArgs { mutant: vec![id], sql, ..SelectArgs::default() },
        ..RunArgs::default()
    }
}

fn unknown(id: &str) -> Fault {
    Fault::usage(format!(
        "no mutant has the id `{id}`; an id changes with its condition, and `cargo formt list` shows them all; one of SQL needs `--sql`"
    ))
}

/// The mutants with their proofs, before any build.
fn unjudged(args: &RunArgs) -> Result<(crate::project::Project, Report)> {
    let (project, settings) = load(args)?;
    let mut lessons = Lessons::load(&project);
    lessons.forget();
    let files = lessons.read(&project, &Path::to_owned, &settings);
    let mut report =
        Choice::new(&args.select, &settings, &project, &files)?.plan(&files).without_cases();
    report.specs.retain(|spec| !spec.conditions.is_empty());
    (report.title, report.partial) = (project.title(), Some("listed, not run".to_owned()));
    Ok((project, report))
}

fn write_list(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    for (spec, condition) in report.conditions() {
        writeln!(
            out,
            "{} in {}: {}",
            position(spec, condition.location),
            printable(&condition.function),
            code(&condition.text)
        )?;
        if let Some(reason) = &condition.skipped {
            writeln!(out, "  skipped: {reason}")?;
        }
        for mutant in &condition.mutants {
            let aside = if mutant.verdict == Verdict::Equivalent { " (equivalent)" } else { "" };
            writeln!(
                out,
                "  {} {:8} {}{aside}",
                mutant.id,
                mutant.operator,
                words::change_in(condition, mutant)
            )?;
        }
    }
    let (conditions, mutants) =
        (count(report.summary.conditions, "condition"), count(report.summary.mutants, "mutant"));
    let sql = words::sql_hint(&report.summary);
    writeln!(out, "{conditions}, {mutants}; a run leaves out those that `#[cfg]` removes{sql}")
}

/// A unified diff of the condition's lines.
fn write_diff(
    spec: &Spec,
    condition: &Condition,
    mutant: &Mutant,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (before, mut place) = (&condition.excerpt, condition.location);
    let first = place.start.line;
    (place.start.line, place.end.line) = (1, place.end.line + 1 - first);
    let lines = Lines::new(before);
    let replacement = mutant.replacement.as_deref().unwrap_or_default();
    let after =
        [&before[..lines.offset(place.start)], replacement, &before[lines.offset(place.end)..]]
            .concat();
    writeln!(out, "--- a/{0}\n+++ b/{0}", spec.file)?;
    writeln!(
        out,
        "@@ -{first},{} +{first},{} @@ {}",
        before.lines().count(),
        after.lines().count(),
        condition.function
    )?;
    before.lines().try_for_each(|line| writeln!(out, "-{line}"))?;
    after.lines().try_for_each(|line| writeln!(out, "+{line}"))
}
