//! Step 3 of the method, for logic: each case against each mutant, by meaning.

use std::collections::HashMap;

use formt_core::{Condition, Digest, Form, Operator, Prover};

use super::{LogicCase, LogicSpec};
use crate::engine::{Failure, Outcome};
use crate::proved::{Proved, Wording};
use crate::report::{self, CaseStatus, Cause, Language, Report, Spec, Verdict};

impl LogicSpec {
    /// Simplifies the form, makes its mutants, and judges them by the cases.
    pub fn judge(&self, operators: &[Operator]) -> Outcome {
        let form = self.simplify.run(self.form.clone(), |_, _| {});
        let mut proved = self.prove(&form, operators);
        let mut outcome = Outcome::default();
        let mut prover = Prover::new(&proved.condition);
        for (index, case) in self.cases.iter().enumerate() {
            let given = case.given.iter().map(|(name, value)| (name.as_str(), *value)).collect();
            let objection = self.objection(&form, case, &given);
            let status = if objection.is_some() { CaseStatus::Failed } else { CaseStatus::Passed };
            outcome.report.cases.push(report::Case { name: case.name.clone(), status });
            if let Some(output) = objection {
                outcome.failures.push(Failure { name: case.name.clone(), status, output });
                continue;
            }
            // The specification is what the case expects, so a mutant fails wherever it differs.
            proved.report.reached_by.push(index);
            let kills = prover.distinguishes(&given, &proved.changes);
            let killed =
                proved.report.mutants.iter_mut().zip(kills).filter(|(_, is_killed)| *is_killed);
            killed.for_each(|(mutant, _)| mutant.killed_by.push(index));
        }

        let passing = proved.report.reached_by.len();
        for mutant in
            proved.report.mutants.iter_mut().filter(|mutant| mutant.verdict != Verdict::Equivalent)
        {
            (mutant.verdict, mutant.cause) = match outcome.failures.first() {
                _ if !mutant.killed_by.is_empty() => (Verdict::Killed, Some(Cause::CaseFailed)),
                Some(failure) => {
                    mutant.advice = Some(format!("make `{}` pass", failure.name));
                    (Verdict::Skipped, Some(Cause::UnreliableCase))
                }
                None if passing > 0 => (Verdict::Survived, Some(Cause::MissingInput)),
                None => continue,
            };
            mutant.kill_share =
                (passing > 0).then(|| mutant.killed_by.len() as f64 / passing as f64);
        }
        let conditions = vec![proved.finish(Language::Logic)];
        let spec = Spec {
            name: self.name.clone(),
            language: Language::Logic,
            package: None,
            file: self.file.clone(),
            conditions,
        };
        outcome.report =
            Report { cases: outcome.report.cases, matrix: true, ..Report::new(vec![spec]) };
        outcome
    }

    fn prove(&self, form: &Form, operators: &[Operator]) -> Proved {
        let id = Digest::of(&self.name).and(form.display(&self.names).to_string());
        let report = report::Condition {
            id: id.id(),
            function: self.name.clone(),
            location: self.location,
            excerpt: self.excerpt.clone(),
            text: self.text.clone(),
            ..report::Condition::default()
        };
        Proved::new(
            report,
            id,
            Condition::of_variables(form, &self.names),
            operators,
            &|_| true,
            |condition, change| {
                let (original, changed) = condition.retranslate(change);
                Wording { location: self.location, original, changed, replacement: None }
            },
        )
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
