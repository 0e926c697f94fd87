//! A job summary in GitHub's Markdown.

use std::io::{self, Write};

use formt_core::{Location, Verdict};

use crate::diagnostic::{Diagnostic, TOP_DIAGNOSTICS};
use crate::finding::{AllowedGap, FindingStatus, NoisyCondition};
use crate::model::{Counts, Report, Spec};
use crate::remedy::Remedy;
use crate::words::{self, count, position, printable};

/// GitHub drops a summary of more than a megabyte, so each table has a limit.
const MAX_TABLE_BYTES: usize = 150_000;
const MAX_SPECS: usize = 400;
/// The most remedies for one condition, and the most survivors for one remedy.
const MAX_DETAILS: usize = 12;

const FINDINGS_HEADER: &str = "| place | verdict | what | what to do |\n|---|---|---|---|";
const EXEMPTIONS_HEADER: &str = "| place | what |\n|---|---|";
const SPECS_HEADER: &str =
    "| spec | killed | survived | unreached | equivalent | score |\n|---|--:|--:|--:|--:|--:|";

/// Writes the summary, the findings, the exempt gaps, and a table of the specs.
pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "## formt: {}\n\n{}.", escape(&report.title), words::summary(&report.summary))?;
    if let Some(reason) = &report.partial {
        writeln!(out, "\nThis is a partial run: {}", code_element(reason))?;
    }
    for warning in &report.warnings {
        writeln!(out, "\nWarning: {}", sentence(&words::warning(warning)))?;
    }
    write_findings(report, out)?;
    write_exemptions(report, out)?;
    write_specs(&report.specs, out)
}

/// Writes a table of the first new findings, and folded tables of all others.
fn write_findings(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut new = Vec::new();
    let mut notes = Vec::new();
    let mut accepted = Vec::new();
    for diagnostic in Diagnostic::ranked(report) {
        let row = diagnostic_row(report, &diagnostic);
        match diagnostic.status {
            FindingStatus::New => new.push(row),
            FindingStatus::Note => notes.push(row),
            FindingStatus::Accepted => accepted.push(row),
        }
    }
    let (top, rest) = new.split_at(new.len().min(TOP_DIAGNOSTICS));
    if !new.is_empty() {
        writeln!(out, "\n### {} to test\n", count(new.len(), "condition"))?;
        write_table(FINDINGS_HEADER, top, out)?;
    }
    write_folded_table("more condition", FINDINGS_HEADER, rest, out)?;
    write_folded_table("note", FINDINGS_HEADER, &notes, out)?;
    write_folded_table("accepted condition", FINDINGS_HEADER, &accepted, out)
}

fn write_exemptions(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut allowed = Vec::new();
    for gap in AllowedGap::all_in(report) {
        allowed.push(exemption_row(gap.spec, gap.mutant.location, &gap.describe()));
    }
    write_folded_table("allowed mutant", EXEMPTIONS_HEADER, &allowed, out)?;

    let mut noisy = Vec::new();
    for NoisyCondition { spec, condition, noise } in NoisyCondition::all_in(report) {
        let description = format!("{}: {}", words::code(&condition.text), noise.describe());
        noisy.push(exemption_row(spec, condition.location, &description));
    }
    write_folded_table("logging or capacity condition", EXEMPTIONS_HEADER, &noisy, out)
}

fn write_specs(specs: &[Spec], out: &mut dyn Write) -> io::Result<()> {
    if specs.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n{SPECS_HEADER}")?;
    for spec in specs.iter().take(MAX_SPECS) {
        let Counts { killed, survived, unreached, equivalent, score, .. } =
            Counts::of(&spec.conditions);
        let name = code_element(&spec.name);
        let score = score.map(|score| format!("{score}%")).unwrap_or_default();
        writeln!(out, "| {name} | {killed} | {survived} | {unreached} | {equivalent} | {score} |")?;
    }
    write_omitted_count(specs.len().saturating_sub(MAX_SPECS), out)
}

fn diagnostic_row(report: &Report, diagnostic: &Diagnostic<'_>) -> String {
    let remedies = diagnostic.remedies.iter().take(MAX_DETAILS);
    let paragraphs: Vec<_> =
        remedies.map(|remedy| remedy_paragraph(report, diagnostic, remedy)).collect();
    format!(
        "| {} | {} | {} | {} |",
        code_element(&position(diagnostic.spec, diagnostic.condition.location)),
        diagnostic.verdict().name(),
        sentence(&diagnostic.title()),
        paragraphs.join("<br>")
    )
}

/// The action in bold, followed by a line for each hint and each survivor.
fn remedy_paragraph(report: &Report, diagnostic: &Diagnostic<'_>, remedy: &Remedy<'_>) -> String {
    let mut lines = remedy.hints(report);
    let survivors = remedy.findings().filter(|finding| finding.verdict() == Verdict::Survived);
    for survivor in survivors.take(MAX_DETAILS) {
        let mut line = format!("• {}", survivor.title());
        // In the other tables, the heading gives the status.
        if diagnostic.status == FindingStatus::New {
            line += survivor.status(report).title_suffix();
        }
        lines.push(line);
    }

    let mut paragraph = format!("<b>{}</b>", sentence(&remedy.action));
    for line in lines {
        paragraph += &format!("<br>{}", sentence(&line));
    }
    paragraph
}

fn exemption_row(spec: &Spec, location: Location, description: &str) -> String {
    format!("| {} | {} |", code_element(&position(spec, location)), sentence(description))
}

/// Writes a table that is hidden until the reader opens it. `noun` says what each row is.
fn write_folded_table(
    noun: &str,
    header: &str,
    rows: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n<details><summary>{}</summary>\n", count(rows.len(), noun))?;
    write_table(header, rows, out)?;
    writeln!(out, "\n</details>")
}

fn write_table(header: &str, rows: &[String], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{header}")?;
    let mut bytes = 0;
    for (index, row) in rows.iter().enumerate() {
        bytes += row.len();
        if bytes > MAX_TABLE_BYTES {
            return write_omitted_count(rows.len() - index, out);
        }
        writeln!(out, "{row}")?;
    }
    Ok(())
}

fn write_omitted_count(omitted: usize, out: &mut dyn Write) -> io::Result<()> {
    if omitted > 0 {
        writeln!(out, "\nThe JSON report has {omitted} more.")?;
    }
    Ok(())
}

/// Converts one of formt's sentences, in which code stands between backticks.
///
/// The user's code may have backticks too, and then the parts are told apart wrongly. That is
/// harmless, because both prose and code are escaped in full.
fn sentence(text: &str) -> String {
    let backticks_are_paired = text.matches('`').count().is_multiple_of(2);
    if !backticks_are_paired {
        return escape(text);
    }
    text.split('`')
        .enumerate()
        .map(|(index, part)| if index % 2 == 1 { code_element(part) } else { escape(part) })
        .collect()
}

fn code_element(source: &str) -> String {
    format!("<code>{}</code>", escape(source))
}

/// Escapes with character references, because those work alike in a table, in HTML and in running
/// text. Backslashes do not.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        if "&<>|`*_[]\\~$@#".contains(c) {
            escaped += &format!("&#{};", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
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
