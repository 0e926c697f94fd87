//! The report for a terminal, in the manner of the compiler's diagnostics.

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Display, Formatter};

use anstyle::{AnsiColor, Style};
use formt_core::{CaseStatus, Cause, Verdict};

use super::palette::{Palette, style_of};
use super::snippet;
use crate::model::{Condition, Language, Mutant, Report, Spec};
use crate::words::{self, Finding, code, count, position, printable, with_verdict};

/// A list for one condition stops here. The map and the JSON have all of it.
const MOST_LISTED: usize = 40;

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
        self.unexamined(f)?;
        self.asides(f)?;
        for (spec, condition) in self.report.conditions() {
            self.findings(f, spec, condition)?;
        }
        self.idle_cases(f)?;
        if !self.report.leftovers.is_empty() {
            let title = "mutants have made, changed or removed these; put them right";
            let paths = self.report.leftovers.iter().map(|path| printable(path)).collect();
            writeln!(f, "{}{}\n", self.palette.line("warning", title), list(paths, "  "))?;
        }
        if let Some(reason) = &self.report.partial {
            writeln!(f, "{}", self.palette.line("partial run", printable(reason)))?;
        }
        writeln!(f, "{}", self.palette.line("formt", words::summary(&self.report.summary)))
    }
}

impl Terminal<'_> {
    /// One line for each reason. The JSON has every place.
    fn unexamined(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut by_reason = BTreeMap::new();
        for one in &self.report.unexamined {
            by_reason.entry(one.reason).or_insert((0, one)).0 += 1;
        }
        for (reason, (number, first)) in &by_reason {
            let place = format!("{}:{}", printable(&first.file), first.location.start.line);
            let text =
                format!("{} {}, as at {place}", count(*number, "decision"), reason.describe());
            writeln!(f, "{}", self.palette.line("not examined", text))?;
        }
        if by_reason.is_empty() { Ok(()) } else { writeln!(f) }
    }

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
            let excuse = finding.excuse(self.report);
            let excuse =
                excuse.map(|excuse| format!(" ({})", excuse.describe())).unwrap_or_default();
            let title = self.palette.paint(Style::new().bold(), finding.title());
            writeln!(f, "{}{excuse}", self.palette.line(finding.verdict().name(), title))?;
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
            self.palette.paint(AnsiColor::Blue.on_default().bold(), format!("{left:>width$}{sign}"))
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
                    let remedy =
                        mutant.advice.iter().map(|advice| format!("; {}", printable(advice)));
                    sections
                        .entry((
                            mutant.verdict.name(),
                            format!("{}{}", cause.describe(), String::from_iter(remedy)),
                        ))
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

fn list(mut lines: Vec<String>, bullet: &str) -> String {
    let more = lines.len().saturating_sub(MOST_LISTED);
    lines.truncate(MOST_LISTED);
    lines.extend((more > 0).then(|| format!("and {more} more")));
    lines.iter().flat_map(|line| ["\n", bullet, line]).collect()
}
