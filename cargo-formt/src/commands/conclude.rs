//! Prints the end of each command that has a report.

use std::path::{Path, PathBuf};

use formt_pipeline::{Conclusion, Format};
use formt_report::formats::Palette;
use formt_report::{Exit, words};

use crate::error::Result;
use crate::project::Project;
use crate::stderr;

/// Prints the report to stdout and all else to stderr, saves the map, and gives the exit code. The
/// report's files are in `root`.
pub(super) fn print_conclusion(
    conclusion: &Conclusion,
    format: Format,
    root: &Path,
    project: Option<&Project>,
) -> Result<Exit> {
    let report = conclusion.report();
    let palette = Palette::detect(&std::io::stderr());
    for failed_case in conclusion.failed_cases(palette) {
        stderr::print_line(&failed_case);
    }
    format.print(report, root)?;
    // The text formats have the warnings and the summary in them.
    if !matches!(format, Format::Text | Format::Full) {
        for warning in &report.warnings {
            stderr::print_labelled("warning", words::warning(warning));
        }
        stderr::print_labelled("formt", words::summary(&report.summary));
    }
    stderr::print_line(&conclusion.save_map(&output_folder(project), palette));
    for failure in conclusion.unexplained_failures() {
        stderr::print_labelled("error", failure);
    }
    Ok(conclusion.exit())
}

fn output_folder(project: Option<&Project>) -> PathBuf {
    if let Some(project) = project {
        return project.output_folder();
    }
    let target = match std::env::var_os("CARGO_TARGET_DIR") {
        Some(folder) => PathBuf::from(folder),
        None => std::env::current_dir().unwrap_or_default().join("target"),
    };
    target.join("formt")
}
