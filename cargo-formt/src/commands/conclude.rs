//! The end of each command that has a report.

use std::path::{Path, PathBuf};

use formt_pipeline::Format;
use formt_report::formats::Palette;
use formt_report::{Exit, Objection, Outcome, Policy, words};

use crate::error::Result;
use crate::project::Project;
use crate::stderr;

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
    for failure in &outcome.failures {
        stderr::print_line(&palette.failure(failure));
    }
    format.print(report, root)?;
    // The text formats have the warnings and the summary in them.
    if !matches!(format, Format::Text | Format::Full) {
        for warning in &report.warnings {
            stderr::print_labelled("warning", words::warning(warning));
        }
        stderr::print_labelled("formt", words::summary(&report.summary));
    }
    let output_folder = match project {
        Some(project) => project.output_folder(),
        None => output_folder_without_project(),
    };
    match formt_pipeline::save_map(report, &output_folder) {
        Ok(path) => stderr::print_labelled("map", path.display()),
        Err(error) => stderr::print_labelled("warning", error),
    }
    let objections = formt_report::gate(report, policy);
    let unreported = objections.iter().filter(|objection| !is_already_shown(objection));
    let mut lines: Vec<_> = unreported.map(ToString::to_string).collect();
    lines.dedup();
    for line in lines {
        stderr::print_labelled("error", line);
    }
    Ok(Exit::of(&objections))
}

/// Whether the findings or failures that were printed have said the same.
fn is_already_shown(objection: &Objection) -> bool {
    matches!(
        objection,
        Objection::Unaccepted { .. } | Objection::Unreliable(_) | Objection::Stopped(Some(_))
    )
}

fn output_folder_without_project() -> PathBuf {
    let target = match std::env::var_os("CARGO_TARGET_DIR") {
        Some(folder) => PathBuf::from(folder),
        None => std::env::current_dir().unwrap_or_default().join("target"),
    };
    target.join("formt")
}
