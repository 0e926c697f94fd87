//! Judges the mutants of a logic spec. No code runs: a case kills a mutant if the two forms differ
//! for some values that agree with the case's `given`.

use std::collections::HashMap;

use formt_core::{CaseStatus, Condition, Digest, Evidence, Form, MutantResult, Operator, Prover};
use formt_report::{
    Case, CaseFailure, CaseProblem, ConditionResults, Language, MutantText, MutatedCondition,
    Report, RunReport, Spec,
};

use crate::spec::{LogicCase, LogicSpec};

impl LogicSpec {
    /// Simplifies the form, makes its mutants, and judges them by the cases.
    pub fn judge(&self, operators: &[Operator]) -> RunReport {
        let form = self.simplify.run(self.form.clone(), |_, _| {});
        let id = Digest::of(&self.name).and(form.display(&self.names).to_string());
        let proved = MutatedCondition::new(
            id,
            Condition::of_variables(&form, &self.names),
            operators,
            |_| true,
        );
        let changes: Vec<_> = proved.killable_mutants().map(|(_, change)| change).collect();

        let mut cases = Vec::new();
        let mut failures = Vec::new();
        let mut reached_by = Vec::new();
        // For each change, the cases that kill its mutant.
        let mut killers = vec![Vec::new(); changes.len()];
        let mut prover = Prover::new(proved.condition());
        for (index, case) in self.cases.iter().enumerate() {
            let given = by_name(&case.given);
            let failure = self.failure_message(&form, case, &given);
            let status = if failure.is_some() { CaseStatus::Failed } else { CaseStatus::Passed };
            cases.push(Case { name: case.name.clone(), status, place: None });
            if let Some(output) = failure {
                failures.push(CaseFailure {
                    name: case.name.clone(),
                    problem: CaseProblem::AlwaysFails,
                    output,
                });
                continue;
            }
            // The case expects what the specification gives, so it fails wherever a mutant differs.
            reached_by.push(index);
            let kills = prover.distinguishes(&given, &changes);
            for (mutant_killers, is_killed) in killers.iter_mut().zip(kills) {
                if is_killed {
                    mutant_killers.push(index);
                }
            }
        }

        let results = killers.into_iter().map(|by| mutant_result(by, &cases)).collect();
        let spec = self.report(
            id,
            proved,
            ConditionResults {
                cases: &cases,
                reached_by,
                results,
                matrix: true,
                ..ConditionResults::default()
            },
        );
        RunReport { report: Report { cases, matrix: true, ..Report::new(vec![spec]) }, failures }
    }

    /// The spec's part of the report.
    fn report(&self, id: Digest, proved: MutatedCondition, judged: ConditionResults<'_>) -> Spec {
        let heading = formt_report::Condition {
            id: id.id(),
            function: self.name.clone(),
            location: self.location,
            excerpt: self.excerpt.clone(),
            text: self.text.clone(),
            ..formt_report::Condition::default()
        };
        let condition =
            proved.into_report(heading, Language::Logic, judged, &[], |condition, change| {
                let (original, changed) = condition.change_as_logic(change);
                MutantText { location: self.location, original, changed, replacement: None }
            });
        Spec {
            name: self.name.clone(),
            language: Language::Logic,
            package: None,
            file: self.file.clone(),
            conditions: vec![condition],
        }
    }

    /// The message that says why the unmutated `form` fails `case`, or `None` if it passes.
    fn failure_message(
        &self,
        form: &Form,
        case: &LogicCase,
        given: &HashMap<&str, bool>,
    ) -> Option<String> {
        // A case that sets every variable needs no solver to pass.
        let sets_every_variable = given.len() == self.names.len();
        if sets_every_variable && self.evaluate(form, given) == self.evaluate(&case.expect, given) {
            return None;
        }
        let counterexample = Prover::counterexample(form, &case.expect, &self.names, given)?;
        let actual = self.evaluate(form, &by_name(&counterexample));
        let values: Vec<_> =
            counterexample.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        Some(format!(
            "{}:{}:{}: the specification is {actual} where this case expects {}, at {{ {} }}; correct one of them",
            self.file,
            case.location.start.line,
            case.location.start.column,
            !actual,
            values.join(", ")
        ))
    }

    /// The value of `form`. A variable that is not in `values` counts as false.
    fn evaluate(&self, form: &Form, values: &HashMap<&str, bool>) -> bool {
        form.evaluate(&mut |variable| values.get(self.names[variable].as_str()) == Some(&true))
    }
}

/// The result of a mutant that the cases `killers`, which are indexes into `cases`, kill.
fn mutant_result(killers: Vec<usize>, cases: &[Case]) -> MutantResult {
    let first_failing_case = cases.iter().position(|case| case.status == CaseStatus::Failed);
    Evidence::of_evaluation(killers, cases.len(), first_failing_case).decide()
}

fn by_name(values: &[(String, bool)]) -> HashMap<&str, bool> {
    values.iter().map(|(name, value)| (name.as_str(), *value)).collect()
}
