//! A condition's part of the report, from its proofs to its suggested cases. Rust and logic share
//! all of it but the judging in between.

use std::sync::Arc;

use formt_core::{Change, Digest, Location, Operator, Prover, Witness};

use crate::report::{Cause, Condition, FormText, Language, Mutant, Suggestion, Verdict};

/// A condition whose mutants are each equivalent or, until they are judged, unreached.
pub(crate) struct Proved {
    pub condition: formt_core::Condition,
    /// The change of each mutant in `report`.
    pub changes: Vec<Change>,
    pub report: Condition,
    witnesses: Vec<Option<Witness>>,
}

/// A mutant in the words of its source.
pub(crate) struct Wording {
    pub location: Location,
    pub original: String,
    pub changed: String,
    pub replacement: Option<String>,
}

impl Proved {
    /// Fills in `report`, which has the condition's place and text, with the mutants whose ids
    /// `wanted` accepts. `id` is the condition's.
    pub(crate) fn new(
        mut report: Condition,
        id: Digest,
        condition: formt_core::Condition,
        operators: &[Operator],
        wanted: &dyn Fn(&str) -> bool,
        word: impl Fn(&formt_core::Condition, Change) -> Wording,
    ) -> Self {
        let identified =
            condition.mutants(operators).into_iter().map(|mutant| (mutant_id(id, &mutant), mutant));
        let mutants: Vec<_> = identified.filter(|(id, _)| wanted(id)).collect();
        let changes: Vec<_> = mutants.iter().map(|(_, mutant)| mutant.change).collect();
        let mut prover = Prover::new(&condition);
        let witnesses = prover.witnesses(&changes);

        let origin = Arc::new((condition.form().clone(), condition.names()));
        report.form = origin.0.display(&origin.1).to_string();
        (report.tree, report.operands) = (*origin).clone();
        for ((id, mutant), witness) in mutants.into_iter().zip(&witnesses) {
            let change = mutant.change;
            let Wording { location, original, changed, replacement } = word(&condition, change);
            let form = match change {
                Change::Boundary(_) => {
                    let mut names = origin.1.clone();
                    names[condition.places(change).start].clone_from(&changed);
                    FormText::Written(origin.0.display(&names).to_string())
                }
                _ => FormText::Derived { origin: Arc::clone(&origin), change },
            };
            report.mutants.push(Mutant {
                id,
                operator: change.operator(),
                node: change.node(),
                deletes: mutant.deletes,
                wraps: mutant.wraps,
                forced: if let Change::Force(_, value) = change { Some(value) } else { None },
                form,
                location,
                original,
                changed,
                replacement,
                verdict: if witness.is_some() { Verdict::Unreached } else { Verdict::Equivalent },
                cause: witness.as_ref().map(|_| Cause::NotReached),
                witness: witness
                    .as_ref()
                    .map(|witness| prover.values(witness).into_iter().collect()),
                advice: None,
                killed_by: Vec::new(),
                unnoticed_by: Vec::new(),
                kill_share: None,
            });
        }
        Self { condition, changes, report, witnesses }
    }

    /// Adds the advice and the suggested cases for the verdicts as they now stand.
    pub(crate) fn finish(mut self, language: Language) -> Condition {
        let mutants = &mut self.report.mutants;
        let gaps: Vec<_> =
            (0..mutants.len()).filter(|&index| mutants[index].verdict.is_gap()).collect();
        if gaps.is_empty() {
            return self.report;
        }
        let mut prover = Prover::new(&self.condition);
        for &index in &gaps {
            let when = self.witnesses[index]
                .as_ref()
                .map(|witness| prover.describe(witness))
                .unwrap_or_default();
            mutants[index].advice = Some(match (mutants[index].cause, when.as_str()) {
                (Some(Cause::Unnoticed), "") => "assert on what this condition decides".to_owned(),
                (Some(Cause::Unnoticed), _) => {
                    format!("assert on what this condition decides when {when}")
                }
                (_, "") => "add a case that depends on this condition".to_owned(),
                _ => format!("add a case where {when}"),
            });
        }
        for case in
            prover.suggest(&gaps.iter().map(|&index| self.changes[index]).collect::<Vec<_>>())
        {
            // A logic case needs every variable to have an outcome. A Rust case needs what matters.
            let values = if language == Language::Logic { &case.complete } else { &case.witness };
            self.report.suggested_cases.push(prover.values(values).into_iter().collect());
            let kills = case.kills.iter().map(|&gap| mutants[gaps[gap]].id.clone()).collect();
            self.report
                .suggestions
                .push(Suggestion { when: prover.describe(&case.witness), kills });
        }
        self.report
    }
}

/// The same whether `delete` or `wrap` stands for the mutant.
fn mutant_id(condition: Digest, mutant: &formt_core::Mutant) -> String {
    let change = match mutant.change {
        Change::Delete(_) | Change::Wrap(_) => format!("negate {}", mutant.wraps[0]),
        Change::Force(node, value) => format!("force {node} {value}"),
        Change::Boundary(node) => format!("boundary {node}"),
    };
    condition.and(change).id()
}
