//! Builds the report of a plan.

use formt_core::site::{Body, Key, Site};
use formt_core::{CaseRuns, Evidence, Lines};
use formt_report::{
    Condition, Judged, Language, Report, SourceLine, Spec, Unexamined, point_to_neighbours,
};

use super::allowances::{self, MutantsJudged};
use super::mutant::wording;
use super::planned::{Plan, PlannedCondition};

impl Plan {
    /// The report of a run with no cases: each mutant is equivalent or unreached.
    pub fn report_without_cases(self) -> Report {
        let unreached = Evidence::new(CaseRuns::NoneReachesIt).decide();
        self.into_report(|_, mutant_count| Judged {
            rulings: vec![unreached.clone(); mutant_count],
            ..Judged::default()
        })
    }

    /// Builds the report. `results_of` is asked once for each lifted condition, in order. It is given
    /// the condition's key, and the number of its [mutants to judge](Self::mutants_to_judge).
    pub(crate) fn into_report<'a>(
        self,
        mut results_of: impl FnMut(Key, usize) -> Judged<'a>,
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
                match &site.body {
                    Body::Lifted(lifted) => {
                        let proved =
                            planned.proved.expect("a lifted condition is planned with its proofs");
                        let results = results_of(site.key, proved.true_mutants().count());
                        conditions.push(proved.report(
                            condition,
                            Language::Rust,
                            results,
                            &allowances,
                            |logic, change| wording(site, lifted, logic, change),
                        ));
                    }
                    Body::Skipped(reason) => {
                        conditions.push(Condition { skipped: Some(reason.clone()), ..condition });
                    }
                    &Body::Unexamined(reason) => unexamined.push(Unexamined {
                        reason,
                        file: source.file.clone(),
                        location: condition.location,
                        text: condition.text,
                    }),
                }
            }
            point_to_neighbours(&mut conditions);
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
        way: site.scene.way.iter().map(|&line| source_line(lines, line)).collect(),
        guarded: site.scene.guarded.map(|line| source_line(lines, line)),
        branches: site.scene.branches.clone(),
        noise: site.scene.noise,
        text: site.text.clone(),
        is_edited: planned.is_edited,
        ..Condition::default()
    }
}

fn source_line(lines: &Lines<'_>, line: usize) -> SourceLine {
    SourceLine { line, text: lines.line(line).to_owned() }
}
