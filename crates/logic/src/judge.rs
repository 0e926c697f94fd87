//! Step 3 of the method, for logic: each case against each mutant, by meaning.

use std::collections::HashMap;

use formt_core::{
    CaseStatus, Cause, Condition, Digest, Form, MutantResult, Operator, Prover, SkipReason,
};
use formt_report::{
    Case, Failure, Judged, Language, Outcome, Proved, Report, Spec, Trouble, Wording,
};

use crate::spec::{LogicCase, LogicSpec};

impl LogicSpec {
    /// Simplifies the form, makes its mutants, and judges them by the cases.
    pub fn judge(&self, operators: &[Operator]) -> Outcome {
        let form = self.simplify.run(self.form.clone(), |_, _| {});
        let id = Digest::of(&self.name).and(form.display(&self.names).to_string());
        let proved =
            Proved::new(id, Condition::of_variables(&form, &self.names), operators, |_| true);
        let changes: Vec<_> = proved.true_mutants().map(|(_, change)| change).collect();

        let (mut cases, mut failures, mut reached_by) = (Vec::new(), Vec::new(), Vec::new());
        let mut killers = vec![Vec::new(); changes.len()];
        let mut prover = Prover::new(proved.condition());
        for (index, case) in self.cases.iter().enumerate() {
            let given = case.given.iter().map(|(name, value)| (name.as_str(), *value)).collect();
            let objection = self.objection(&form, case, &given);
            let status = if objection.is_some() { CaseStatus::Failed } else { CaseStatus::Passed };
            cases.push(Case { name: case.name.clone(), status, place: None });
            if let Some(output) = objection {
                failures.push(Failure { name: case.name.clone(), trouble: Trouble::Fails, output });
                continue;
            }
            // The specification is what the case expects, so a mutant fails wherever it differs.
            reached_by.push(index);
            let kills = killers.iter_mut().zip(prover.distinguishes(&given, &changes));
            kills.filter(|(_, is_killed)| *is_killed).for_each(|(by, _)| by.push(index));
        }

        let failed = cases.iter().position(|case| case.status == CaseStatus::Failed);
        let rule = |by: Vec<usize>| match failed {
            _ if !by.is_empty() => MutantResult::Killed { cause: Cause::CaseFailed, by },
            Some(case) => MutantResult::Skipped(SkipReason::UnreliableCase(case)),
            None if cases.is_empty() => MutantResult::Unreached,
            None => MutantResult::Survived { unnoticed_by: Vec::new() },
        };
        let rulings = killers.into_iter().map(rule).collect();
        let spec = self.report(
            id,
            proved,
            Judged { cases: &cases, reached_by, rulings, matrix: true, ..Judged::default() },
        );
        Outcome { report: Report { cases, matrix: true, ..Report::new(vec![spec]) }, failures }
    }

    fn report(&self, id: Digest, proved: Proved, judged: Judged<'_>) -> Spec {
        let heading = formt_report::Condition {
            id: id.id(),
            function: self.name.clone(),
            location: self.location,
            excerpt: self.excerpt.clone(),
            text: self.text.clone(),
            ..formt_report::Condition::default()
        };
        let condition =
            proved.report(heading, Language::Logic, judged, &[], |condition, change| {
                let (original, changed) = condition.retranslate(change);
                Wording { location: self.location, original, changed, replacement: None }
            });
        Spec {
            name: self.name.clone(),
            language: Language::Logic,
            package: None,
            file: self.file.clone(),
            conditions: vec![condition],
        }
    }

    /// Why the specification itself fails `case`, if it does.
    fn objection(
        &self,
        form: &Form,
        case: &LogicCase,
        given: &HashMap<&str, bool>,
    ) -> Option<String> {
        let value = |form: &Form, values: &HashMap<&str, bool>| {
            form.evaluate(&mut |variable| values.get(self.names[variable].as_str()) == Some(&true))
        };
        let is_complete = given.len() == self.names.len();
        if is_complete && value(form, given) == value(&case.expect, given) {
            return None;
        }
        let values = Prover::counterexample(form, &case.expect, &self.names, given)?;
        let actual =
            value(form, &values.iter().map(|(name, value)| (name.as_str(), *value)).collect());
        let values: Vec<_> =
            values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        Some(format!(
            "{}:{}:{}: the specification is {actual} where this case expects {}, at {{ {} }}; correct one of them",
            self.file,
            case.location.start.line,
            case.location.start.column,
            !actual,
            values.join(", ")
        ))
    }
}
