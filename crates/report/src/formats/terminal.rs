//! The report for a terminal, in the manner of the compiler's diagnostics.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use anstyle::{AnsiColor, Style};
use formt_core::Verdict;

use super::asides::{self, ALLOWED, Section};
use super::palette::{Palette, style_of};
use super::snippet::{self, Row};
use crate::diagnostic::{Diagnostic, LEADING, Remedy};
use crate::finding::{Excuse, Finding};
use crate::model::{Language, Report};
use crate::words::{self, code, count, position, printable};

/// A report, ready to be displayed.
pub struct Terminal<'a> {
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
    /// The leading diagnostics, and the start of each list.
    Short,
    /// All diagnostics, and all lists that do not grow with the square of a condition's size.
    Full,
}

impl Length {
    /// The most remedies for one condition, and mutants for one remedy.
    fn most_listed(self) -> usize {
        match self {
            Self::Short => 8,
            Self::Full => 200,
        }
    }

    /// `short`, or no limit.
    fn limit(self, short: usize) -> usize {
        if self == Self::Short { short } else { usize::MAX }
    }
}

impl Display for Terminal<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { report, palette, length } = *self;
        let diagnostics = Diagnostic::ranked(report);
        let shown = diagnostics.len().min(length.limit(LEADING));
        diagnostics[..shown].iter().try_for_each(|diagnostic| self.diagnostic(f, diagnostic))?;
        if shown < diagnostics.len() {
            self.table(f, &diagnostics)?;
        }
        for Section { label, title, lines } in asides::sections(report) {
            let most = if label == ALLOWED { usize::MAX } else { length.limit(LEADING) };
            writeln!(f, "{}\n{}", palette.line(label, title), listed(lines, most, "  "))?;
        }
        if !report.leftovers.is_empty() {
            let title =
                "mutants have created, changed or removed these paths; restore them by hand";
            let paths = report.leftovers.iter().map(|path| printable(path)).collect();
            writeln!(f, "{}\n{}", palette.line("warning", title), listed(paths, 200, "  "))?;
        }
        for line in asides::unexamined(report) {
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

impl Terminal<'_> {
    fn diagnostic(&self, f: &mut Formatter<'_>, diagnostic: &Diagnostic<'_>) -> fmt::Result {
        let Diagnostic { spec, condition, excuse, ref remedies } = *diagnostic;
        let label = diagnostic.verdict().name();
        let title = self.palette.paint(Style::new().bold(), diagnostic.title());
        let id = (diagnostic.verdict() == Verdict::Unreached).then_some(condition.id.as_str());
        writeln!(f, "{}{}", self.palette.line(label, title), tags(excuse, id))?;

        let rows = snippet::around(condition);
        let width = rows.last().map_or(1, |row| row.number.to_string().len());
        let frame = |left: &str, sign: &str| {
            self.palette.paint(AnsiColor::Blue.on_default().bold(), format!("{left:>width$}{sign}"))
        };
        writeln!(f, "{} {}", frame("", "-->"), position(spec, condition.location))?;
        if !rows.is_empty() {
            writeln!(f, "{}", frame("", " |"))?;
        }
        let mut next = None;
        for Row { number, text, underline: (before, marked) } in rows {
            if next.replace(number + 1).is_some_and(|next| next < number) {
                writeln!(f, "{}", frame("", " :"))?;
            }
            writeln!(f, "{} {text}", frame(&number.to_string(), " |"))?;
            if marked > 0 {
                let carets = self.palette.paint(style_of(label), "^".repeat(marked));
                writeln!(f, "{} {}{carets}", frame("", " |"), " ".repeat(before))?;
            }
        }

        let (most, indent) = (self.length.most_listed(), " ".repeat(width + 5));
        let mut given = Vec::new();
        for remedy in remedies.iter().take(most) {
            let before = std::mem::replace(&mut given, remedy.hints(Some(self.report)));
            writeln!(f, "{} {}", frame("", " ="), remedy.action)?;
            if given != before {
                given.iter().try_for_each(|hint| writeln!(f, "{indent}{hint}"))?;
            }
            f.write_str(&listed(self.survivors(diagnostic, remedy), most, &indent))?;
        }
        if remedies.len() > most {
            let more = count(remedies.len() - most, "more case");
            writeln!(f, "{} and {more}, which the map shows", frame("", " ="))?;
        }
        writeln!(f)
    }

    /// A line for each survivor of `remedy`. Those of an unreached condition would say nothing.
    fn survivors(&self, diagnostic: &Diagnostic<'_>, remedy: &Remedy<'_>) -> Vec<String> {
        let line = |finding: Finding<'_>| {
            let Finding::Survived(condition, mutant) = finding else { return None };
            let excuse = finding.excuse(self.report);
            Some(match diagnostic.spec.language {
                Language::Rust => {
                    format!("survived: {}{}", finding.title(), tags(excuse, Some(&mutant.id)))
                }
                // A simplified form has no place in the formula, so the mutant's form stands in.
                Language::Logic => format!(
                    "survived: {}{}: the form {} becomes {}",
                    finding.title(),
                    tags(excuse, None),
                    code(&condition.form),
                    code(&mutant.form.to_string())
                ),
            })
        };
        remedy.findings().filter_map(line).collect()
    }

    /// How many conditions of each file have findings, and how to see them.
    fn table(&self, f: &mut Formatter<'_>, diagnostics: &[Diagnostic<'_>]) -> fmt::Result {
        const MOST_FILES: usize = 20;
        let mut files = BTreeMap::<&str, [usize; 3]>::new();
        for diagnostic in diagnostics {
            let column = match (diagnostic.excuse, diagnostic.verdict()) {
                (Some(_), _) => 2,
                (None, Verdict::Unreached) => 1,
                (None, _) => 0,
            };
            files.entry(&diagnostic.spec.file).or_default()[column] += 1;
        }
        let mut files = Vec::from_iter(files);
        files.sort_by_key(|(_, [survived, unreached, _])| Reverse(survived + unreached));
        let row = |(file, [survived, unreached, accepted]): (&str, [usize; 3])| {
            format!("{survived:>8}  {unreached:>9}  {accepted:>8}  {}", printable(file))
        };
        let title = format!(
            "those are the {LEADING} most important of {} conditions with findings",
            diagnostics.len()
        );
        writeln!(f, "{}\n  survived  unreached  accepted  file", self.palette.line("more", title))?;
        f.write_str(&listed(files.into_iter().map(row).collect(), MOST_FILES, "  "))?;
        writeln!(f, "  To see the rest, pass `--format full`, or open the map.\n")
    }
}

/// What follows a title.
fn tags(excuse: Option<Excuse>, id: Option<&str>) -> String {
    let excuse = excuse.map(|excuse| format!(" ({})", excuse.describe()));
    excuse.into_iter().chain(id.map(|id| format!(" [id {id}]"))).collect()
}

/// The first `most` of `lines`, each on a line of its own after `indent`.
fn listed(mut lines: Vec<String>, most: usize, indent: &str) -> String {
    let more = lines.len().saturating_sub(most);
    lines.truncate(most);
    lines.extend((more > 0).then(|| format!("and {more} more")));
    lines.iter().flat_map(|line| [indent, line, "\n"]).collect()
}
