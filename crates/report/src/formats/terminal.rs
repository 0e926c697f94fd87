//! The report for a terminal, in the manner of the compiler's diagnostics.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use anstyle::{AnsiColor, Style};
use formt_core::Verdict;

use super::palette::{Palette, label_style};
use super::sections::{self, ALLOWED_LABEL, Section};
use super::snippet::{self, SnippetLine};
use crate::diagnostic::{Diagnostic, TOP_DIAGNOSTICS};
use crate::finding::{Finding, FindingStatus};
use crate::model::{Language, Report};
use crate::remedy::Remedy;
use crate::words::{self, code, count, position, printable};

const MAX_LEFTOVERS: usize = 200;
const MAX_FILES_IN_TABLE: usize = 20;

/// A report, ready to be displayed.
pub struct TerminalReport<'a> {
    /// The report.
    pub report: &'a Report,
    /// Its colours.
    pub palette: Palette,
    /// How much of it is shown.
    pub length: Length,
}

/// How much of a long report is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// The first diagnostics, and the start of each list.
    Short,
    /// Everything, except that the lists inside a diagnostic still have a limit.
    Full,
}

impl Length {
    /// The most diagnostics, and the most lines in a section.
    fn max_entries(self) -> usize {
        match self {
            Self::Short => TOP_DIAGNOSTICS,
            Self::Full => usize::MAX,
        }
    }

    /// The most remedies for one condition, and the most mutants for one remedy. Even a full report
    /// needs this limit, since their text grows with the square of a condition's size.
    fn max_details(self) -> usize {
        match self {
            Self::Short => 8,
            Self::Full => 200,
        }
    }
}

impl Display for TerminalReport<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { report, palette, length } = *self;
        let diagnostics = Diagnostic::ranked(report);
        for diagnostic in diagnostics.iter().take(length.max_entries()) {
            self.write_diagnostic(f, diagnostic)?;
        }
        if diagnostics.len() > length.max_entries() {
            self.write_table_of_files(f, &diagnostics)?;
        }

        for Section { label, title, lines } in sections::all(report) {
            // Every allowance is shown, so that a reviewer can see all that has been waived.
            let max = if label == ALLOWED_LABEL { usize::MAX } else { length.max_entries() };
            writeln!(f, "{}", palette.line(label, title))?;
            write_list(f, &lines, max, "  ")?;
            writeln!(f)?;
        }
        if !report.leftovers.is_empty() {
            let title =
                "mutants have created, changed or removed these paths; restore them by hand";
            let paths: Vec<_> = report.leftovers.iter().map(|path| printable(path)).collect();
            writeln!(f, "{}", palette.line("warning", title))?;
            write_list(f, &paths, MAX_LEFTOVERS, "  ")?;
            writeln!(f)?;
        }

        for line in sections::unexamined_lines(report) {
            writeln!(f, "{}", palette.line("not examined", line))?;
        }
        for warning in &report.warnings {
            writeln!(f, "{}", palette.line("warning", words::warning(warning)))?;
        }
        if let Some(reason) = &report.partial {
            writeln!(f, "{}", palette.line("partial run", printable(reason)))?;
        }
        writeln!(f, "{}", palette.line("formt", words::summary(&report.summary)))
    }
}

impl TerminalReport<'_> {
    fn write_diagnostic(&self, f: &mut Formatter<'_>, diagnostic: &Diagnostic<'_>) -> fmt::Result {
        let Diagnostic { spec, condition, status, .. } = *diagnostic;
        let label = diagnostic.verdict().name();
        let title = self.palette.paint(Style::new().bold(), diagnostic.title());
        write!(f, "{}{}", self.palette.line(label, title), status.title_suffix())?;
        if diagnostic.verdict() == Verdict::Unreached {
            write!(f, " [id {}]", condition.id)?;
        }
        writeln!(f)?;

        let lines = snippet::around(condition);
        let width = lines.last().map_or(1, |line| line.number.to_string().len());
        let gutter = Gutter { palette: self.palette, width };
        writeln!(f, "{} {}", gutter.sign("-->"), position(spec, condition.location))?;
        self.write_snippet(f, &gutter, &lines, label_style(label))?;
        self.write_remedies(f, &gutter, diagnostic)?;
        writeln!(f)
    }

    fn write_snippet(
        &self,
        f: &mut Formatter<'_>,
        gutter: &Gutter,
        lines: &[SnippetLine],
        underline_style: Style,
    ) -> fmt::Result {
        if !lines.is_empty() {
            writeln!(f, "{}", gutter.sign(" |"))?;
        }
        for (index, line) in lines.iter().enumerate() {
            let follows_omitted_lines = index > 0 && line.number > lines[index - 1].number + 1;
            if follows_omitted_lines {
                writeln!(f, "{}", gutter.sign(" :"))?;
            }
            writeln!(f, "{} {}", gutter.line_number(line.number), line.text)?;
            if line.underline_width > 0 {
                let indent = " ".repeat(line.underline_start);
                let carets = self.palette.paint(underline_style, "^".repeat(line.underline_width));
                writeln!(f, "{} {indent}{carets}", gutter.sign(" |"))?;
            }
        }
        Ok(())
    }

    fn write_remedies(
        &self,
        f: &mut Formatter<'_>,
        gutter: &Gutter,
        diagnostic: &Diagnostic<'_>,
    ) -> fmt::Result {
        let max = self.length.max_details();
        let indent = " ".repeat(gutter.width + 5);
        let mut previous_hints = Vec::new();
        for remedy in diagnostic.remedies.iter().take(max) {
            writeln!(f, "{} {}", gutter.sign(" ="), remedy.action)?;
            let hints = remedy.hints(self.report);
            if hints != previous_hints {
                for hint in &hints {
                    writeln!(f, "{indent}{hint}")?;
                }
            }
            previous_hints = hints;
            write_list(f, &self.survivor_lines(remedy, diagnostic.spec.language), max, &indent)?;
        }
        if diagnostic.remedies.len() > max {
            let more = count(diagnostic.remedies.len() - max, "more case");
            writeln!(f, "{} and {more}, which the map shows", gutter.sign(" ="))?;
        }
        Ok(())
    }

    /// A line for each survivor of `remedy`. Unreached mutants are not listed, as all of them have
    /// the same cause.
    fn survivor_lines(&self, remedy: &Remedy<'_>, language: Language) -> Vec<String> {
        let mut lines = Vec::new();
        for finding in remedy.findings() {
            let Finding::Survived(condition, mutant) = finding else { continue };
            let title = finding.title() + finding.status(self.report).title_suffix();
            lines.push(match language {
                Language::Rust => format!("survived: {title} [id {}]", mutant.id),
                // The form was simplified, so the change cannot be pointed out in the user's
                // formula.
                Language::Logic => format!(
                    "survived: {title}: the form {} becomes {}",
                    code(&condition.form),
                    code(&mutant.form.to_string())
                ),
            });
        }
        lines
    }

    /// Writes how many conditions of each file have findings, and how to see them all.
    fn write_table_of_files(
        &self,
        f: &mut Formatter<'_>,
        diagnostics: &[Diagnostic<'_>],
    ) -> fmt::Result {
        let mut by_file = BTreeMap::<&str, DiagnosticCounts>::new();
        for diagnostic in diagnostics {
            let counts = by_file.entry(&diagnostic.spec.file).or_default();
            match (diagnostic.status, diagnostic.verdict()) {
                (FindingStatus::New, Verdict::Unreached) => counts.unreached += 1,
                (FindingStatus::New, _) => counts.survived += 1,
                (FindingStatus::Note | FindingStatus::Accepted, _) => counts.accepted += 1,
            }
        }
        let mut files: Vec<_> = by_file.into_iter().collect();
        files.sort_by_key(|(_, counts)| Reverse(counts.survived + counts.unreached));
        let mut rows = Vec::new();
        for (file, DiagnosticCounts { survived, unreached, accepted }) in files {
            rows.push(format!("{survived:>8}  {unreached:>9}  {accepted:>8}  {}", printable(file)));
        }

        let title = format!(
            "those are the {TOP_DIAGNOSTICS} most important of {} conditions with findings",
            diagnostics.len()
        );
        writeln!(f, "{}", self.palette.line("more", title))?;
        writeln!(f, "  survived  unreached  accepted  file")?;
        write_list(f, &rows, MAX_FILES_IN_TABLE, "  ")?;
        writeln!(f, "  To see the rest, pass `--format full`, or open the map.\n")
    }
}

/// One row of the table of files.
#[derive(Default)]
struct DiagnosticCounts {
    survived: usize,
    unreached: usize,
    accepted: usize,
}

/// The left margin of a diagnostic, which holds the line numbers.
struct Gutter {
    palette: Palette,
    /// The width of the longest line number.
    width: usize,
}

impl Gutter {
    /// An empty margin, followed by `sign`.
    fn sign(&self, sign: &str) -> String {
        self.paint(" ".repeat(self.width) + sign)
    }

    fn line_number(&self, number: usize) -> String {
        self.paint(format!("{number:>width$} |", width = self.width))
    }

    fn paint(&self, text: String) -> String {
        self.palette.paint(AnsiColor::Blue.on_default().bold(), text)
    }
}

/// Writes the first `max` of `lines`, each after `indent`, and then how many were left out.
fn write_list(f: &mut Formatter<'_>, lines: &[String], max: usize, indent: &str) -> fmt::Result {
    for line in lines.iter().take(max) {
        writeln!(f, "{indent}{line}")?;
    }
    if lines.len() > max {
        writeln!(f, "{indent}and {} more", lines.len() - max)?;
    }
    Ok(())
}
