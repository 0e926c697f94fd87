//! The report for a terminal, in the manner of the compiler's diagnostics.

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Display, Formatter};
use std::io::IsTerminal;

use formt_core::Location;
use owo_colors::{OwoColorize, Style};

use super::snippet;
use super::words::{self, Finding, code, count, printable, with_verdict};
use crate::engine::Failure;
use crate::report::{CaseStatus, Cause, Condition, Language, Mutant, Report, Spec, Verdict};

/// A list for one condition stops here. The map and the JSON have all of it.
const MOST_LISTED: usize = 40;

/// Whether output has colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette {
    /// It has.
    pub is_on: bool,
}

impl Palette {
    /// Colours for a terminal, unless `NO_COLOR`, `CLICOLOR_FORCE` or `CARGO_TERM_COLOR` say otherwise.
    pub fn detect(stream: &impl IsTerminal) -> Self {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let is_on = match variable("CARGO_TERM_COLOR").as_str() {
            _ if !variable("NO_COLOR").is_empty() => false,
            "always" => true,
            "never" => false,
            _ => {
                !["", "0"].contains(&variable("CLICOLOR_FORCE").as_str())
                    || stream.is_terminal() && variable("TERM") != "dumb"
            }
        };
        Self { is_on }
    }

    fn paint(self, style: Style, text: impl Display) -> String {
        if self.is_on { text.style(style).to_string() } else { text.to_string() }
    }

    /// `label: text`, with the label in the colour of its meaning.
    pub fn line(self, label: &str, text: impl Display) -> String {
        format!("{}: {text}", self.paint(style_of(label), label))
    }

    /// A case that fails unmutated, with what it wrote.
    pub fn failure(self, failure: &Failure) -> String {
        let name = code(&failure.name);
        let title = match failure.status {
            CaseStatus::Flaky => format!(
                "{name} is flaky: it both passed and failed with no mutant active, so no verdict rests on it\n  \
                 = if it shares a file or a port with another case, set `jobs` to 1; if a mutant left files behind, remove them"
            ),
            _ => format!("{name} fails with no mutant active, so no verdict rests on it"),
        };
        format!("{}\n{}\n", self.line("error", title), failure.output.trim_matches('\n'))
    }
}

fn style_of(label: &str) -> Style {
    match label {
        "survived" | "error" => Style::new().red().bold(),
        "unreached" | "warning" => Style::new().yellow().bold(),
        "killed" | "formt" => Style::new().green().bold(),
        _ => Style::new().cyan().bold(),
    }
}

/// A report, ready to be displayed.
pub struct Terminal<'a> {
    /// The report.
    pub report: &'a Report,
    /// Its colours.
    pub palette: Palette,
    /// Whether findings show their ids, for `cargo formt show`.
    pub shows_ids: bool,
}

impl Display for Terminal<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.asides(f)?;
        for (spec, condition) in self.report.conditions() {
            self.findings(f, spec, condition)?;
        }
        self.idle_cases(f)?;
        if let Some(reason) = &self.report.partial {
            writeln!(f, "{}", self.palette.line("partial run", printable(reason)))?;
        }
        writeln!(f, "{}", self.palette.line("formt", words::summary(&self.report.summary)))
    }
}

impl Terminal<'_> {
    fn findings(&self, f: &mut Formatter<'_>, spec: &Spec, condition: &Condition) -> fmt::Result {
        let total = Finding::of(condition).count();
        let is_logic = spec.language == Language::Logic;
        let most = if is_logic { MOST_LISTED } else { total };
        for (index, finding) in Finding::of(condition).take(most).enumerate() {
            let mut notes = finding.notes(Some(self.report));
            // A simplified form has no place in the formula to underline, so the mutant stands in.
            if let (true, Finding::Survived(_, mutant)) = (is_logic, finding) {
                let [origin, mutant] =
                    [&condition.form, &mutant.form.to_string()].map(|form| code(form));
                notes.insert(0, format!("the form {origin} becomes {mutant}"));
            }
            notes.extend(self.shows_ids.then(|| format!("id {}", finding.id())));
            if index + 1 == total.min(most) {
                notes.extend((total > most).then(|| {
                    format!("and {} in this condition", count(total - most, "more survivor"))
                }));
                notes.extend(
                    words::suggestions(condition)
                        .map(|(heading, lines)| format!("{heading}:{}", list(lines, "      - "))),
                );
            }
            let accepted =
                if self.report.accepted.contains(finding.id()) { " (accepted)" } else { "" };
            let title = self.palette.paint(Style::new().bold(), finding.title());
            writeln!(f, "{}{accepted}", self.palette.line(finding.verdict().name(), title))?;
            let rows = if is_logic && index > 0 {
                Vec::new()
            } else {
                snippet::rows(&condition.excerpt, condition.location.start.line, finding.location())
            };
            self.place(f, spec, finding, &rows, &notes)?;
        }
        Ok(())
    }

    fn place(
        &self,
        f: &mut Formatter<'_>,
        spec: &Spec,
        finding: Finding<'_>,
        rows: &[snippet::Row],
        notes: &[String],
    ) -> fmt::Result {
        let width = rows.last().map_or(1, |row| row.number.to_string().len());
        let frame = |left: &str, sign: &str| {
            self.palette.paint(Style::new().blue().bold(), format!("{left:>width$}{sign}"))
        };
        writeln!(f, "{} {}", frame("", "-->"), position(spec, finding.location()))?;
        if !rows.is_empty() {
            writeln!(f, "{}", frame("", " |"))?;
        }
        for row in rows {
            let carets =
                self.palette.paint(style_of(finding.verdict().name()), "^".repeat(row.underline.1));
            writeln!(f, "{} {}", frame(&row.number.to_string(), " |"), row.text)?;
            writeln!(f, "{} {}{carets}", frame("", " |"), " ".repeat(row.underline.0))?;
        }
        notes.iter().try_for_each(|note| writeln!(f, "{} {note}", frame("", " =")))?;
        writeln!(f)
    }

    /// What needs no new case: skipped conditions, unusual kills, and equivalent mutants.
    fn asides(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut sections = BTreeMap::<(&str, String), Vec<String>>::new();
        for (spec, condition) in self.report.conditions() {
            if let Some(reason) = &condition.skipped {
                let line =
                    format!("{} {}", position(spec, condition.location), code(&condition.text));
                sections.entry(("skipped", reason.clone())).or_default().push(line);
            }
            let line = |mutant: &Mutant| {
                format!(
                    "{} {}",
                    position(spec, mutant.location),
                    words::change_in(condition, mutant)
                )
            };
            let redundant = with_verdict(condition, Verdict::Equivalent).count();
            if redundant > 0 {
                let reason = "no case can kill these, so a part of the condition may be redundant"
                    .to_owned();
                let lines = sections.entry(("equivalent", reason)).or_default();
                lines.extend(
                    with_verdict(condition, Verdict::Equivalent).take(MOST_LISTED).map(line),
                );
                lines.extend(
                    (redundant > MOST_LISTED)
                        .then(|| format!("and {} more", redundant - MOST_LISTED)),
                );
            }
            for mutant in with_verdict(condition, Verdict::Killed)
                .chain(with_verdict(condition, Verdict::Skipped))
            {
                if let Some(cause) = mutant.cause.filter(|cause| *cause != Cause::CaseFailed) {
                    sections
                        .entry((mutant.verdict.name(), cause.describe().to_owned()))
                        .or_default()
                        .push(line(mutant));
                }
            }
        }
        for ((label, reason), lines) in sections {
            writeln!(f, "{}\n  {}\n", self.palette.line(label, reason), lines.join("\n  "))?;
        }
        Ok(())
    }

    /// Only the full matrix shows that a case kills nothing.
    fn idle_cases(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mutants = self.report.conditions().flat_map(|(_, condition)| &condition.mutants);
        let killers: HashSet<_> = mutants.flat_map(|mutant| &mutant.killed_by).collect();
        let idle =
            self.report.cases.iter().enumerate().filter(|(index, case)| {
                case.status == CaseStatus::Passed && !killers.contains(index)
            });
        let idle: Vec<_> = idle.map(|(_, case)| printable(&case.name)).collect();
        if !self.report.matrix || idle.is_empty() {
            return Ok(());
        }
        writeln!(
            f,
            "{}\n  {}\n",
            self.palette.line("note", "these cases kill nothing"),
            idle.join("\n  ")
        )
    }
}

/// `file:line:column`.
pub fn position(spec: &Spec, location: Location) -> String {
    format!("{}:{}:{}", printable(&spec.file), location.start.line, location.start.column)
}

fn list(mut lines: Vec<String>, bullet: &str) -> String {
    let more = lines.len().saturating_sub(MOST_LISTED);
    lines.truncate(MOST_LISTED);
    lines.extend((more > 0).then(|| format!("and {more} more")));
    lines.iter().flat_map(|line| ["\n", bullet, line]).collect()
}
