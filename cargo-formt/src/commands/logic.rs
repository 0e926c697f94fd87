//! `cargo formt logic`.

use std::path::{Path, PathBuf};

use formt_runner::engine::Outcome;
use formt_runner::process::in_parallel;
use formt_runner::settings::Settings;
use formt_runner::{files, logic};

use super::conclude;
use crate::cli::{CargoArgs, GateArgs, OperatorArgs};
use crate::exit::{Exit, Fault, Result};
use crate::project::Project;

pub(super) fn check(paths: &[PathBuf], operators: &OperatorArgs, gate: &GateArgs) -> Result<Exit> {
    let mut settings = Settings::default();
    settings.read_environment()?;
    operators.apply(&mut settings);
    gate.apply(&mut settings)?;

    let names: Vec<_> = paths.iter().map(|path| files::with_slashes(path)).collect();
    let mut specs = Vec::new();
    for (path, name) in paths.iter().zip(&names) {
        specs.extend(logic::load(path, name)?);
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
    conclude(&outcome, &settings, gate.format, Path::new(""), Some(&output()))
}

/// `target/formt`: the project's if there is one here, and else in the current folder.
pub(super) fn output() -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    let is_in_project = here.ancestors().any(|folder| folder.join("Cargo.toml").exists());
    let project = is_in_project.then(|| Project::load(&CargoArgs::default()).ok()).flatten();
    let target =
        || std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| here.join("target"), PathBuf::from);
    project.map_or_else(|| target().join("formt"), |project| project.output())
}
