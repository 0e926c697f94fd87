//! Workflow commands that GitHub Actions shows as annotations.

use std::io::{self, Write};

use super::forge::repository_path;
use crate::model::Report;
use crate::words::{self, Finding};

/// One warning for each finding that is not accepted, and a notice with the counts.
pub fn write(report: &Report, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    for (spec, finding) in
        Finding::all(report).filter(|(_, finding)| finding.excuse(report).is_none())
    {
        let (start, end) = (finding.location().start, finding.location().end);
        let mut place = format!(
            "file={},line={},endLine={}",
            property(&repository_path(prefix, spec)),
            start.line,
            end.line
        );
        // GitHub takes columns on one line only, and counts the last one in.
        if start.line == end.line {
            place += &format!(",col={},endColumn={}", start.column, end.column.saturating_sub(1));
        }
        let text = [vec![finding.title()], finding.notes(Some(report))].concat().join("\n");
        writeln!(
            out,
            "::warning {place},title={}::{}",
            property(&format!("formt: {}", finding.verdict().name())),
            data(&text)
        )?;
    }
    let partial =
        report.partial.as_ref().map(|flags| format!(" (partial run: {flags})")).unwrap_or_default();
    writeln!(out, "::notice title=formt::{}", data(&(words::summary(&report.summary) + &partial)))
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
