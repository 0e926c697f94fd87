//! The lists that follow the diagnostics in the terminal's report. None of them asks for a new
//! case.

use std::collections::{BTreeMap, HashSet};

use formt_core::{CaseStatus, Cause, Operator, Verdict};

use crate::finding::{AllowedGap, NoisyCondition};
use crate::model::{Case, Condition, Mutant, Report, Spec};
use crate::words::{self, code, count, position, printable};

/// The label of the section with the allowed mutants.
pub(super) const ALLOWED_LABEL: &str = "allowed";

/// A heading of the form `label: title`, and the lines beneath it.
pub(super) struct Section {
    pub label: &'static str,
    pub title: String,
    pub lines: Vec<String>,
}

/// The sections for skipped conditions and mutants, unusual kills, equivalent mutants, exempt gaps,
/// and cases that kill nothing. They are sorted by their headings.
pub(super) fn all(report: &Report) -> Vec<Section> {
    let mut sections = LinesByHeading::default();
    for (spec, condition) in report.conditions() {
        if let Some(reason) = &condition.skipped {
            sections.add("skipped", reason, condition_line(spec, condition));
        }
        for mutant in &condition.mutants {
            if let Some(title) = title_for(mutant) {
                let place = position(spec, mutant.location);
                let change = words::change_in(condition, mutant);
                sections.add(mutant.verdict.name(), &title, format!("{place} {change}"));
            }
        }
    }
    for NoisyCondition { spec, condition, noise } in NoisyCondition::all_in(report) {
        let title = format!("{}, so its unkilled mutants do not fail the run", noise.describe());
        sections.add("noise", &title, condition_line(spec, condition));
    }
    for gap in AllowedGap::all_in(report) {
        let line = format!("{} {}", position(gap.spec, gap.mutant.location), gap.describe());
        sections.add(ALLOWED_LABEL, "a comment says why these need no case", line);
    }
    for case in cases_that_kill_nothing(report) {
        sections.add("note", "these cases kill nothing", printable(&case.name));
    }
    sections.0.into_iter().map(|((label, title), lines)| Section { label, title, lines }).collect()
}

/// One line for each reason why decisions were not examined. Only the JSON lists every place.
pub(super) fn unexamined_lines(report: &Report) -> Vec<String> {
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    for decision in &report.unexamined {
        by_reason.entry(decision.reason).or_default().push(decision);
    }
    let mut lines = Vec::new();
    for (reason, decisions) in by_reason {
        let first = decisions[0];
        let place = format!("{}:{}", printable(&first.file), first.location.start.line);
        let number = count(decisions.len(), "decision");
        lines.push(format!("{number} {}, for example at {place}", reason.describe()));
    }
    lines
}

/// The lines of each section, by its label and title.
#[derive(Default)]
struct LinesByHeading(BTreeMap<(&'static str, String), Vec<String>>);

impl LinesByHeading {
    fn add(&mut self, label: &'static str, title: &str, line: String) {
        self.0.entry((label, title.to_owned())).or_default().push(line);
    }
}

fn condition_line(spec: &Spec, condition: &Condition) -> String {
    format!("{} {}", position(spec, condition.location), code(&condition.text))
}

/// The title of the section that lists `mutant`, if one does.
fn title_for(mutant: &Mutant) -> Option<String> {
    match mutant.verdict {
        // Gaps have diagnostics instead.
        Verdict::Survived | Verdict::Unreached => None,
        Verdict::Equivalent if mutant.operator == Operator::Boundary => Some(
            "no case can kill these, as the two sides are never equal, \
             or it makes no difference when they are"
                .to_owned(),
        ),
        Verdict::Equivalent => {
            Some("no case can kill these, so a part of the condition may be redundant".to_owned())
        }
        // The line that says that the run is partial counts these.
        Verdict::Skipped if mutant.cause == Some(Cause::NotJudged) => None,
        Verdict::Killed | Verdict::Skipped => {
            let cause = mutant.cause?;
            if cause == Cause::CaseFailed {
                // This is an ordinary kill.
                return None;
            }
            Some(match &mutant.advice {
                Some(advice) => format!("{}; {}", cause.describe(), printable(advice)),
                None => cause.describe().to_owned(),
            })
        }
    }
}

fn cases_that_kill_nothing(report: &Report) -> Vec<&Case> {
    // Without the full matrix, only the first case that kills each mutant is known.
    if !report.matrix {
        return Vec::new();
    }
    let mutants = report.conditions().flat_map(|(_, condition)| &condition.mutants);
    let killers: HashSet<_> = mutants.flat_map(|mutant| &mutant.killed_by).collect();
    let mut cases = Vec::new();
    for (index, case) in report.cases.iter().enumerate() {
        if case.status == CaseStatus::Passed && !killers.contains(&index) {
            cases.push(case);
        }
    }
    cases
}
