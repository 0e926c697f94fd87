//! Builds the report of a plan.

use formt_core::site::{ProbeKey, Site, SiteStatus};
use formt_core::{CaseRuns, Evidence, Lines};
use formt_report::{
    Condition, ConditionResults, Language, Report, SourceLine, Spec, Unexamined,
    suggest_nearby_cases,
};

use super::allowances::{self, MutantsJudged};
use super::mutant::mutant_text;
use super::planned::{Plan, PlannedCondition};

impl Plan {
    /// The report of a run with no cases: each mutant is equivalent or unreached.
    pub fn report_without_cases(self) -> Report {
        let unreached = Evidence::new(CaseRuns::NoneReachesIt).decide();
        self.into_report(|_, mutant_count| ConditionResults {
            results: vec![unreached.clone(); mutant_count],
            ..ConditionResults::default()
        })
    }

    /// Builds the report. `results_of` is asked once for each lifted condition, in order. It is given
    /// the condition's key, and the number of its [mutants to judge](Self::mutants_to_judge).
    pub(crate) fn into_report<'a>(
        self,
        mut results_of: impl FnMut(ProbeKey, usize) -> ConditionResults<'a>,
    ) -> Report {
        let judged = if self.is_incomplete { MutantsJudged::Some } else { MutantsJudged::All };
        let mut specs = Vec::new();
        let mut unexamined = Vec::new();
        let mut warnings = Vec::new();
        let mut all_planned = self.conditions.into_iter().peekable();
        for (index, source) in self.sources.iter().enumerate() {
            let lines = Lines::new(&source.text);
            // Judging has refused a malformed allowance already, and a mere list has no use for any.
            let allowances = allowances::read(source).unwrap_or_default();
            let mut conditions = Vec::new();
            while let Some(planned) = all_planned.next_if(|planned| planned.source == index) {
                let site = &source.sites[planned.site];
                let condition = without_mutants(&planned, site, &lines);
                match &site.status {
                    SiteStatus::Lifted(lifted) => {
                        let mutants =
                            planned.mutants.expect("a lifted condition is planned with its proofs");
                        let results = results_of(site.key, mutants.killable_mutants().count());
                        conditions.push(mutants.into_report(
                            condition,
                            Language::Rust,
                            results,
                            &allowances,
                            |logic, change| mutant_text(site, lifted, logic, change),
                        ));
                    }
                    SiteStatus::Skipped(reason) => {
                        conditions.push(Condition { skipped: Some(reason.clone()), ..condition });
                    }
                    &SiteStatus::Unexamined(reason) => unexamined.push(Unexamined {
                        reason,
                        file: source.file.clone(),
                        location: condition.location,
                        text: condition.text,
                    }),
                }
            }
            suggest_nearby_cases(&mut conditions);
            warnings.extend(allowances::warn_of_unused(source, &allowances, &conditions, judged));
            specs.push(Spec {
                name: source.name.clone(),
                language: Language::Rust,
                package: source.package.clone(),
                file: source.file.clone(),
                conditions,
            });
        }
        unexamined.sort();
        let mut report = Report { unexamined, warnings, ..Report::new(specs) };
        report.recount();
        report
    }
}

/// What the report says about a condition's place in the source.
fn without_mutants(planned: &PlannedCondition, site: &Site, lines: &Lines<'_>) -> Condition {
    Condition {
        id: planned.id.id(),
        kind: site.kind,
        function: site.function.clone(),
        location: site.location,
        excerpt: lines.excerpt(site.location),
        way: site.context.enclosing_lines.iter().map(|&line| source_line(lines, line)).collect(),
        guarded: site.context.guarded_line.map(|line| source_line(lines, line)),
        branches: site.context.branches.clone(),
        noise: site.context.noise,
        text: site.text.clone(),
        is_edited: planned.is_edited,
        ..Condition::default()
    }
}

fn source_line(lines: &Lines<'_>, line: usize) -> SourceLine {
    SourceLine { line, text: lines.line(line).to_owned() }
}
