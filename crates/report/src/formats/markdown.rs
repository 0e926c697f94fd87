//! A job summary in GitHub's Markdown.

use std::io::{self, Write};

use formt_core::Verdict;

use crate::counts::Counts;
use crate::diagnostic::{Diagnostic, LEADING, Remedy};
use crate::finding::{self, Allowed, Excuse, Finding};
use crate::model::Report;
use crate::words::{self, count, position, printable};

/// The most for one table. GitHub drops a summary of more than a megabyte.
const MOST_BYTES: usize = 150_000;
const MOST_SPECS: usize = 400;
/// The most remedies for one condition, and survivors for one remedy.
const MOST_IN_ROW: usize = 12;

const TO_DO: &str = "| place | verdict | what | what to do |\n|---|---|---|---|";
const APART: &str = "| place | what |\n|---|---|";

/// The counts, the findings, and a table of the specs.
pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "## formt: {}\n\n{}.", text(&report.title), words::summary(&report.summary))?;
    if let Some(flags) = &report.partial {
        writeln!(out, "\nThis is a partial run: {}", code(flags))?;
    }
    for warning in &report.warnings {
        writeln!(out, "\nWarning: {}", sentence(&words::warning(warning)))?;
    }
    let diagnostics = Diagnostic::ranked(report);
    let with = |excuse| {
        let own = diagnostics.iter().filter(|one| one.excuse == excuse);
        Vec::from_iter(own.map(|diagnostic| row(report, diagnostic)))
    };
    let mut new = with(None);
    let rest = new.split_off(new.len().min(LEADING));
    if !new.is_empty() {
        writeln!(out, "\n### {} to test\n", count(new.len() + rest.len(), "condition"))?;
        write_table(TO_DO, &new, out)?;
    }
    let apart =
        |spec, at, what: String| format!("| {} | {} |", code(&position(spec, at)), sentence(&what));
    let allowed =
        Allowed::all(report).map(|one| apart(one.spec, one.mutant.location, one.describe()));
    let noise = finding::noise(report).map(|(spec, condition, noise)| {
        apart(
            spec,
            condition.location,
            format!("{}: {}", words::code(&condition.text), noise.describe()),
        )
    });
    for (noun, heading, rows) in [
        ("more condition", TO_DO, rest),
        ("note", TO_DO, with(Some(Excuse::Newer))),
        ("accepted condition", TO_DO, with(Some(Excuse::Accepted))),
        ("allowed mutant", APART, allowed.collect()),
        ("logging or capacity condition", APART, noise.collect()),
    ] {
        if !rows.is_empty() {
            writeln!(out, "\n<details><summary>{}</summary>\n", count(rows.len(), noun))?;
            write_table(heading, &rows, out)?;
            writeln!(out, "\n</details>")?;
        }
    }
    if !report.specs.is_empty() {
        writeln!(
            out,
            "\n| spec | killed | survived | unreached | equivalent | score |\n|---|--:|--:|--:|--:|--:|"
        )?;
    }
    for spec in report.specs.iter().take(MOST_SPECS) {
        let Counts { killed, survived, unreached, equivalent, score, .. } =
            Counts::of(&spec.conditions);
        let score = score.map(|score| format!("{score}%")).unwrap_or_default();
        writeln!(
            out,
            "| {} | {killed} | {survived} | {unreached} | {equivalent} | {score} |",
            code(&spec.name)
        )?;
    }
    write_rest(report.specs.len().saturating_sub(MOST_SPECS), out)
}

/// A condition, with a paragraph for each remedy.
fn row(report: &Report, diagnostic: &Diagnostic<'_>) -> String {
    let survivor = |finding: Finding<'_>| {
        let excuse = finding.excuse(report).filter(|_| diagnostic.excuse.is_none());
        let excuse = excuse.map(|excuse| format!(" ({})", excuse.describe())).unwrap_or_default();
        (finding.verdict() == Verdict::Survived).then(|| format!("• {}{excuse}", finding.title()))
    };
    let paragraph = |remedy: &Remedy<'_>| {
        let survivors = remedy.findings().filter_map(survivor).take(MOST_IN_ROW);
        let details = remedy.hints(Some(report)).into_iter().chain(survivors);
        let details: String = details.map(|line| format!("<br>{}", sentence(&line))).collect();
        format!("<b>{}</b>{details}", sentence(&remedy.action))
    };
    format!(
        "| {} | {} | {} | {} |",
        code(&position(diagnostic.spec, diagnostic.condition.location)),
        diagnostic.verdict().name(),
        sentence(&diagnostic.title()),
        Vec::from_iter(diagnostic.remedies.iter().take(MOST_IN_ROW).map(paragraph)).join("<br>")
    )
}

fn write_table(heading: &str, rows: &[String], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{heading}")?;
    let mut bytes = 0;
    let fits = |row: &&String| {
        bytes += row.len();
        bytes <= MOST_BYTES
    };
    let shown: Vec<_> = rows.iter().take_while(fits).collect();
    shown.iter().try_for_each(|row| writeln!(out, "{row}"))?;
    write_rest(rows.len() - shown.len(), out)
}

fn write_rest(more: usize, out: &mut dyn Write) -> io::Result<()> {
    if more > 0 { writeln!(out, "\nThe JSON report has {more} more.") } else { Ok(()) }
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
