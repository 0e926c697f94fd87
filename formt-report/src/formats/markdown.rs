//! A job summary in GitHub's Markdown.

use std::io::{self, Write};

use crate::counts::Counts;
use crate::model::{Report, Spec};
use crate::words::{self, Excuse, Finding, count, position, printable};

/// GitHub drops a summary of more than a megabyte.
const MOST_ROWS: usize = 400;

/// The counts, the findings, and a table of the specs.
pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "## formt: {}\n\n{}.", text(&report.title), words::summary(&report.summary))?;
    if let Some(flags) = &report.partial {
        writeln!(out, "\nThis is a partial run: {}", code(flags))?;
    }
    let with = |excuse| {
        Vec::from_iter(Finding::all(report).filter(|(_, one)| one.excuse(report) == excuse))
    };
    let new = with(None);
    if !new.is_empty() {
        writeln!(out, "\n### {}\n", count(new.len(), "finding"))?;
        write_findings(report, &new, out)?;
    }
    for (excuse, noun) in [(Excuse::Newer, "note"), (Excuse::Accepted, "accepted finding")] {
        let findings = with(Some(excuse));
        if !findings.is_empty() {
            writeln!(out, "\n<details><summary>{}</summary>\n", count(findings.len(), noun))?;
            write_findings(report, &findings, out)?;
            writeln!(out, "\n</details>")?;
        }
    }
    if !report.specs.is_empty() {
        writeln!(
            out,
            "\n| spec | killed | survived | unreached | equivalent | score |\n|---|--:|--:|--:|--:|--:|"
        )?;
    }
    for spec in report.specs.iter().take(MOST_ROWS) {
        let Counts { killed, survived, unreached, equivalent, score, .. } =
            Counts::of(&spec.conditions);
        let score = score.map(|score| format!("{score}%")).unwrap_or_default();
        writeln!(
            out,
            "| {} | {killed} | {survived} | {unreached} | {equivalent} | {score} |",
            code(&spec.name)
        )?;
    }
    write_rest(report.specs.len(), out)
}

fn write_findings(
    report: &Report,
    findings: &[(&Spec, Finding<'_>)],
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "| place | verdict | what | what to do |\n|---|---|---|---|")?;
    for (spec, finding) in findings.iter().take(MOST_ROWS) {
        let (place, notes) =
            (code(&position(spec, finding.location())), finding.notes(Some(report)).join("; "));
        writeln!(
            out,
            "| {place} | {} | {} | {} |",
            finding.verdict().name(),
            sentence(&finding.title()),
            sentence(&notes)
        )?;
    }
    write_rest(findings.len(), out)
}

fn write_rest(rows: usize, out: &mut dyn Write) -> io::Result<()> {
    if rows > MOST_ROWS {
        writeln!(out, "\nThe JSON report has {} more.", rows - MOST_ROWS)
    } else {
        Ok(())
    }
}

/// A sentence of formt's, in which code is between backticks. The user's code may have backticks
/// too, so both kinds of part are escaped in full.
fn sentence(words: &str) -> String {
    if words.matches('`').count() % 2 == 1 {
        return text(words);
    }
    words
        .split('`')
        .enumerate()
        .map(|(index, part)| if index % 2 == 1 { code(part) } else { text(part) })
        .collect()
}

fn code(source: &str) -> String {
    format!("<code>{}</code>", text(source))
}

/// Character references mean the same in a table, in HTML and in running text. Backslashes do not.
fn text(source: &str) -> String {
    let mut out = String::new();
    for c in printable(source).chars() {
        if "&<>|`*_[]\\~$@#".contains(c) {
            out += &format!("&#{};", u32::from(c))
        } else {
            out.push(c)
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_cannot_leave_its_cell() {
        assert_eq!(
            sentence("`a || <b>` is *x*"),
            "<code>a &#124;&#124; &#60;b&#62;</code> is &#42;x&#42;"
        );
        assert_eq!(sentence("`c == '`'`\n"), "&#96;c == '&#96;'&#96;\\n".replace('\\', "&#92;"));
    }
}
