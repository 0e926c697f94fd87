//! The parts of the text report that call for no new case.

use std::collections::{BTreeMap, HashSet};

use formt_core::{CaseStatus, Cause, Operator, Verdict};

use crate::finding::{self, Allowed};
use crate::model::{Mutant, Report};
use crate::words::{self, code, count, position, printable};

/// A heading, and the lines beneath it.
pub(super) struct Section {
    pub label: &'static str,
    pub title: String,
    pub lines: Vec<String>,
}

/// The label of the section whose lines the user has written, and which is never cut short.
pub(super) const ALLOWED: &str = "allowed";

/// Skipped conditions, unusual kills, equivalent mutants, gaps that are set apart, and idle cases.
pub(super) fn sections(report: &Report) -> Vec<Section> {
    let mut sections = BTreeMap::<(&str, String), Vec<String>>::new();
    let mut add = |label, title: &str, line| {
        sections.entry((label, title.to_owned())).or_default().push(line);
    };
    for (spec, condition) in report.conditions() {
        if let Some(reason) = &condition.skipped {
            let at = position(spec, condition.location);
            add("skipped", reason, format!("{at} {}", code(&condition.text)));
        }
        for mutant in &condition.mutants {
            if let Some(title) = remark(mutant) {
                let change = words::change_in(condition, mutant);
                add(
                    mutant.verdict.name(),
                    &title,
                    format!("{} {change}", position(spec, mutant.location)),
                );
            }
        }
    }
    for (spec, condition, noise) in finding::noise(report) {
        let at = position(spec, condition.location);
        let title = format!("{}, so its unkilled mutants do not fail the run", noise.describe());
        add("noise", &title, format!("{at} {}", code(&condition.text)));
    }
    for one in Allowed::all(report) {
        let line = format!("{} {}", position(one.spec, one.mutant.location), one.describe());
        add(ALLOWED, "a comment says why these need no case", line);
    }
    idle_cases(report).for_each(|name| add("note", "these cases kill nothing", name));
    sections.into_iter().map(|((label, title), lines)| Section { label, title, lines }).collect()
}

/// One line for each reason why decisions were not examined. The JSON has every place.
pub(super) fn unexamined(report: &Report) -> impl Iterator<Item = String> {
    let mut by_reason = BTreeMap::new();
    for one in &report.unexamined {
        by_reason.entry(one.reason).or_insert((0, one)).0 += 1;
    }
    by_reason.into_iter().map(|(reason, (number, first))| {
        let place = format!("{}:{}", printable(&first.file), first.location.start.line);
        format!("{} {}, for example at {place}", count(number, "decision"), reason.describe())
    })
}

/// What there is to say about a mutant that is no gap.
fn remark(mutant: &Mutant) -> Option<String> {
    match (mutant.verdict, mutant.operator) {
        (Verdict::Equivalent, Operator::Boundary) => Some(
            "no case can kill these, as the two sides are never equal, or it makes no difference when they are".to_owned(),
        ),
        (Verdict::Equivalent, _) => {
            Some("no case can kill these, so a part of the condition may be redundant".to_owned())
        }
        // The last lines of the report count these.
        (Verdict::Skipped, _) if mutant.cause == Some(Cause::NotJudged) => None,
        (Verdict::Killed | Verdict::Skipped, _) => {
            let mut title =
                mutant.cause.filter(|&one| one != Cause::CaseFailed)?.describe().to_owned();
            title.extend(mutant.advice.iter().map(|advice| format!("; {}", printable(advice))));
            Some(title)
        }
        (Verdict::Survived | Verdict::Unreached, _) => None,
    }
}

/// Only the full matrix shows that a case kills nothing.
fn idle_cases(report: &Report) -> impl Iterator<Item = String> {
    let mutants = report.conditions().flat_map(|(_, condition)| &condition.mutants);
    let killers: HashSet<_> = mutants.flat_map(|mutant| &mutant.killed_by).collect();
    let cases = report.cases.iter().enumerate().filter(move |(index, case)| {
        report.matrix && case.status == CaseStatus::Passed && !killers.contains(index)
    });
    cases.map(|(_, case)| printable(&case.name))
}
