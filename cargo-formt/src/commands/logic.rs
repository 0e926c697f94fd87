//! `cargo formt logic`.

use std::path::{Path, PathBuf};

use formt_engine::in_parallel;
use formt_files::paths::with_slashes;
use formt_judge::{Settings, Sources};
use formt_report::snapshot::file_stem;
use formt_report::{Exit, Ledger, Outcome, Report, Scope};

use super::conclude::conclude;
use crate::cli::{OperatorArgs, ReportArgs};
use crate::exit::{Fault, Result};
use crate::project::Project;
use crate::snapshots;

pub(super) fn check(
    paths: &[PathBuf],
    operators: &OperatorArgs,
    args: &ReportArgs,
) -> Result<Exit> {
    let mut settings = Settings::default();
    settings.read_environment()?;
    operators.apply(&mut settings);
    args.apply(&mut settings)?;

    let names: Vec<_> = paths.iter().map(|path| with_slashes(path)).collect();
    let mut specs = Vec::new();
    for (path, name) in paths.iter().zip(&names) {
        specs.extend(formt_logic::load(path, name)?);
    }
    let mut outcome = Outcome::default();
    in_parallel(&specs, settings.job_count(), |spec| spec.judge(&settings.operators))
        .into_iter()
        .for_each(|one| outcome.append(one));
    outcome.report.title = names.join(", ");
    if outcome.report.summary.mutants == 0 {
        return Err(Fault::usage(
            "these operators make no mutant of these specs; leave out `--operator`",
        ));
    }
    let project = Project::here();
    if let Some(project) = &project {
        accept(project, &mut outcome.report)?;
    }
    conclude(&outcome, settings.policy, args.format, Path::new(""), project.as_ref())
}

/// Notes in `report` what the harness has accepted of the same specs.
fn accept(project: &Project, report: &mut Report) -> Result<()> {
    let mut ledger = Ledger::default();
    for (path, stored) in snapshots::of_harness(project)? {
        // The harness names a snapshot after the logic file and the spec.
        let own = report.specs.iter().find(|spec| {
            let file = Path::new(&spec.file).file_stem().unwrap_or_default().display();
            path.to_string_lossy().ends_with(&file_stem(&format!("::{file}::{}.snap", spec.name)))
        });
        own.inspect(|spec| ledger.add(stored.about(&spec.file), Scope::Functions));
    }
    ledger.apply(report, &Sources::default());
    Ok(())
}
