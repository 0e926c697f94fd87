//! Workflow commands that GitHub Actions shows as annotations.

use std::io::{self, Write};

use formt_core::{Location, Verdict};

use super::repository::repository_path;
use crate::diagnostic::{Diagnostic, TOP_DIAGNOSTICS};
use crate::finding::{AllowedGap, FindingStatus};
use crate::model::{Report, Warning};
use crate::words::{self, count, position};

/// Writes a warning for each of the first conditions that have a new finding, and notices with the
/// summary and the allowed mutants. `prefix` leads from the repository's root to the workspace.
///
/// GitHub shows only ten warnings for a step, so whatever does not fit is mentioned in the summary.
pub fn write(report: &Report, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut diagnostics = Diagnostic::ranked(report);
    diagnostics.retain(|diagnostic| diagnostic.status == FindingStatus::New);
    for diagnostic in diagnostics.iter().take(TOP_DIAGNOSTICS) {
        write_diagnostic(report, diagnostic, prefix, out)?;
    }
    let room_for_warnings = TOP_DIAGNOSTICS.saturating_sub(diagnostics.len());
    for Warning { place, message } in report.warnings.iter().take(room_for_warnings) {
        let file = escape_property(&repository_path(prefix, &place.file));
        let line = place.line;
        writeln!(out, "::warning file={file},line={line},title=formt::{}", escape_data(message))?;
    }

    let mut summary = words::summary(&report.summary);
    if let Some(reason) = &report.partial {
        summary += &format!(" (partial run: {reason})");
    }
    if diagnostics.len() > TOP_DIAGNOSTICS {
        let more = count(diagnostics.len() - TOP_DIAGNOSTICS, "more condition");
        summary += &format!("\nNot annotated: {more}. `--format markdown` has them all.");
    }
    for warning in report.warnings.iter().skip(room_for_warnings) {
        summary += &format!("\n{}", words::warning(warning));
    }
    writeln!(out, "::notice title=formt::{}", escape_data(&summary))?;

    let allowed: Vec<_> = AllowedGap::all_in(report)
        .into_iter()
        .map(|gap| format!("{} {}", position(gap.spec, gap.mutant.location), gap.describe()))
        .collect();
    if !allowed.is_empty() {
        writeln!(out, "::notice title=formt%3A allowed::{}", escape_data(&allowed.join("\n")))?;
    }
    Ok(())
}

fn write_diagnostic(
    report: &Report,
    diagnostic: &Diagnostic<'_>,
    prefix: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Location { start, end } = diagnostic.condition.location;
    let file = escape_property(&repository_path(prefix, &diagnostic.spec.file));
    let mut place = format!("file={file},line={},endLine={}", start.line, end.line);
    // GitHub accepts columns only within one line, and its end column is inclusive.
    if start.line == end.line {
        place += &format!(",col={},endColumn={}", start.column, end.column.saturating_sub(1));
    }
    let title = escape_property(&format!("formt: {}", diagnostic.verdict().name()));
    let message = escape_data(&annotation_text(report, diagnostic));
    writeln!(out, "::warning {place},title={title}::{message}")
}

/// The remedies for the new findings of `diagnostic`, each with its hints and its survivors.
fn annotation_text(report: &Report, diagnostic: &Diagnostic<'_>) -> String {
    let mut lines = Vec::new();
    if diagnostic.verdict() == Verdict::Unreached {
        lines.push(diagnostic.title());
    }
    for remedy in &diagnostic.remedies {
        let new_findings: Vec<_> = remedy
            .findings()
            .filter(|finding| finding.status(report) == FindingStatus::New)
            .collect();
        if new_findings.is_empty() {
            continue;
        }
        lines.push(remedy.action.clone());
        for hint in remedy.hints(report) {
            lines.push(format!("  {hint}"));
        }
        for finding in new_findings {
            if finding.verdict() == Verdict::Survived {
                lines.push(format!("  - {}", finding.title()));
            }
        }
    }
    lines.join("\n")
}

/// Escapes the message of a workflow command.
fn escape_data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

/// Escapes the value of a workflow command's `name=value` property.
fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_end_a_command_or_start_another() {
        assert_eq!(escape_data("50%0A\r\n::error::x"), "50%250A%0D%0A::error::x");
        assert_eq!(escape_property("a,b::c\n"), "a%2Cb%3A%3Ac%0A");
    }
}
