//! `cargo formt list` and `cargo formt show`, which need no build.

use std::io::{self, Write};
use std::path::Path;

use formt_core::{Kind, Lines};
use formt_pipeline::{Format, to_stdout};
use formt_report::words::{self, code, count, position, printable};
use formt_report::{Condition, Exit, Mutant, Report, Spec, Verdict};

use crate::build::BuildMemo;
use crate::cli::{CargoArgs, RunArgs, SelectArgs};
use crate::error::{CommandError, Result};
use crate::project::Project;
use crate::selection::MutantFilter;

/// Prints the chosen conditions and their mutants.
pub(super) fn list(args: &RunArgs) -> Result<Exit> {
    let (project, report) = report_without_build(args)?;
    match args.report.format {
        Format::Text | Format::Full => to_stdout(|out| write_list(&report, out))?,
        Format::Json => Format::Json.print(&report, &project.root)?,
        _ => {
            return Err(CommandError::usage(
                "`list` has no verdicts to draw; use `--format text` or `--format json`",
            ));
        }
    }
    Ok(Exit::Success)
}

/// Prints the mutant `id` as a diff, or each mutant of the condition `id`.
pub(super) fn show(id: String, cargo: CargoArgs) -> Result<Exit> {
    let mut args = args_for_one_mutant(&id, cargo);
    // An id is unique in the workspace, so the user need not know its package or its kind.
    args.cargo.workspace = args.cargo.package.is_empty();
    args.select.sql = true;
    let (project, report) = report_without_build(&args)?;
    let Some((spec, condition)) = report.conditions().next() else {
        return Err(unknown_id_error(&id));
    };
    let package_flag = match &spec.package {
        Some(name) if project.members.len() > 1 => format!(" -p {name}"),
        _ => String::new(),
    };
    let sql_flag = if condition.kind == Kind::Sql { " --sql" } else { "" };
    to_stdout(|out| {
        for mutant in &condition.mutants {
            let id = &mutant.id;
            writeln!(out, "{id} {}: {}", mutant.operator, words::change(mutant))?;
            write_diff(spec, condition, mutant, out)?;
            if mutant.verdict == Verdict::Equivalent {
                writeln!(out, "\nIt is equivalent: no case can kill it.")?;
            } else {
                let advice = printable(mutant.advice.as_deref().unwrap_or_default());
                writeln!(out, "\nTo kill it, {advice}.")?;
            }
            writeln!(
                out,
                "To run a test under it: cargo formt try {id}{package_flag}{sql_flag} [TEST]\n"
            )?;
        }
        Ok(())
    })?;
    Ok(Exit::Success)
}

/// The arguments of a run with `--mutant ID`.
pub(super) fn args_for_one_mutant(id: &str, cargo: CargoArgs) -> RunArgs {
    let select = SelectArgs { mutant: vec![id.to_owned()], ..SelectArgs::default() };
    RunArgs { cargo, select, ..RunArgs::default() }
}

pub(super) fn unknown_id_error(id: &str) -> CommandError {
    CommandError::usage(format!(
        "no mutant has the id `{id}`; an id changes with its condition, and `cargo formt list` shows them all; one of SQL needs `--sql`"
    ))
}

/// The chosen mutants with their proofs, from the user's own files.
fn report_without_build(args: &RunArgs) -> Result<(Project, Report)> {
    let (project, settings) = Project::load_with_settings(args)?;
    let mut memo = BuildMemo::load(&project);
    memo.forget_workarounds();
    let files = memo.read_sources(&project, &Path::to_owned, &settings);
    let filter = MutantFilter::new(&args.select, &settings, &project, &files)?;
    let mut report = filter.plan(&files).report_without_cases();
    report.specs.retain(|spec| !spec.conditions.is_empty());
    report.title = project.title();
    report.partial = Some("listed, not run".to_owned());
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
    let conditions = count(report.summary.conditions, "condition");
    let mutants = count(report.summary.mutants, "mutant");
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
    let before = &condition.excerpt;
    let first = condition.location.start.line;
    // The excerpt starts at the condition's first line, so its place there counts from that line.
    let mut place = condition.location;
    place.start.line = 1;
    place.end.line = place.end.line + 1 - first;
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
    for line in before.lines() {
        writeln!(out, "-{line}")?;
    }
    for line in after.lines() {
        writeln!(out, "+{line}")?;
    }
    Ok(())
}
