//! The end of each command that has a report.

use std::path::{Path, PathBuf};

use formt_pipeline::Format;
use formt_report::formats::Palette;
use formt_report::{Exit, Objection, Outcome, Policy, words};

use crate::exit::{self, Result};
use crate::project::Project;

/// Prints the report, saves its map, and gives the exit code. The report's files are in `root`.
pub(super) fn conclude(
    outcome: &Outcome,
    policy: Policy,
    format: Format,
    root: &Path,
    project: Option<&Project>,
) -> Result<Exit> {
    let report = &outcome.report;
    let palette = Palette::detect(&std::io::stderr());
    outcome.failures.iter().for_each(|failure| exit::say(&palette.failure(failure)));
    format.print(report, root)?;
    if !matches!(format, Format::Text | Format::Full) {
        report.warnings.iter().for_each(|one| exit::tell("warning", words::warning(one)));
        exit::tell("formt", words::summary(&report.summary));
    }
    match formt_pipeline::save_map(report, &project.map_or_else(output, Project::output)) {
        Ok(path) => exit::tell("map", path.display()),
        Err(error) => exit::tell("warning", error),
    }
    let objections = formt_report::gate(report, policy);
    // The findings and the failures have spoken for themselves.
    let is_news = |one: &&Objection| {
        !matches!(
            one,
            Objection::Unaccepted { .. } | Objection::Unreliable(_) | Objection::Stopped(Some(_))
        )
    };
    let mut lines: Vec<_> = objections.iter().filter(is_news).map(ToString::to_string).collect();
    lines.dedup();
    lines.iter().for_each(|line| exit::tell("error", line));
    Ok(Exit::of(&objections))
}

/// `target/formt`, outside of any project.
fn output() -> PathBuf {
    let here = || std::env::current_dir().unwrap_or_default().join("target");
    std::env::var_os("CARGO_TARGET_DIR").map_or_else(here, PathBuf::from).join("formt")
}
