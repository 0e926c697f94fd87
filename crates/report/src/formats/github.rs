//! Workflow commands that GitHub Actions shows as annotations.

use std::io::{self, Write};

use formt_core::{Location, Verdict};

use super::forge::repository_path;
use crate::diagnostic::{Diagnostic, LEADING};
use crate::finding::Allowed;
use crate::hints::Warning;
use crate::model::Report;
use crate::words::{self, count, position};

/// A warning for each of the leading conditions that has a new finding, and notices of the rest.
/// GitHub shows only ten annotations of each kind for a step.
pub fn write(report: &Report, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut new = Diagnostic::ranked(report);
    new.retain(|diagnostic| diagnostic.excuse.is_none());
    for diagnostic in new.iter().take(LEADING) {
        let Location { start, end } = diagnostic.condition.location;
        let file = property(&repository_path(prefix, &diagnostic.spec.file));
        let mut place = format!("file={file},line={},endLine={}", start.line, end.line);
        // GitHub takes columns on one line only, and counts the last one in.
        if start.line == end.line {
            place += &format!(",col={},endColumn={}", start.column, end.column.saturating_sub(1));
        }
        let title = property(&format!("formt: {}", diagnostic.verdict().name()));
        writeln!(out, "::warning {place},title={title}::{}", data(&text(report, diagnostic)))?;
    }
    let room = LEADING.saturating_sub(new.len());
    for Warning { place, message } in report.warnings.iter().take(room) {
        let (file, line) = (property(&repository_path(prefix, &place.file)), place.line);
        writeln!(out, "::warning file={file},line={line},title=formt::{}", data(message))?;
    }

    let mut summary = words::summary(&report.summary);
    summary.extend(report.partial.iter().map(|flags| format!(" (partial run: {flags})")));
    if new.len() > LEADING {
        let more = count(new.len() - LEADING, "more condition");
        summary += &format!("\nNot annotated: {more}. `--format markdown` has them all.");
    }
    summary
        .extend(report.warnings.iter().skip(room).map(|one| format!("\n{}", words::warning(one))));
    writeln!(out, "::notice title=formt::{}", data(&summary))?;
    let line = |one: Allowed<'_>| {
        format!("{} {}", position(one.spec, one.mutant.location), one.describe())
    };
    match Vec::from_iter(Allowed::all(report).map(line)).join("\n") {
        allowed if allowed.is_empty() => Ok(()),
        allowed => writeln!(out, "::notice title=formt%3A allowed::{}", data(&allowed)),
    }
}

fn text(report: &Report, diagnostic: &Diagnostic<'_>) -> String {
    let mut lines = Vec::new();
    lines.extend((diagnostic.verdict() == Verdict::Unreached).then(|| diagnostic.title()));
    for remedy in &diagnostic.remedies {
        let new: Vec<_> = remedy.findings().filter(|one| one.excuse(report).is_none()).collect();
        if !new.is_empty() {
            lines.push(remedy.action.clone());
            lines.extend(remedy.hints(Some(report)).iter().map(|hint| format!("  {hint}")));
            let survivors = new.iter().filter(|one| one.verdict() == Verdict::Survived);
            lines.extend(survivors.map(|one| format!("  - {}", one.title())));
        }
    }
    lines.join("\n")
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_end_a_command_or_start_another() {
        assert_eq!(data("50%0A\r\n::error::x"), "50%250A%0D%0A::error::x");
        assert_eq!(property("a,b::c\n"), "a%2Cb%3A%3Ac%0A");
    }
}
