//! The questions that the prover answers about a condition and its mutants.

use std::collections::HashMap;
use std::sync::Arc;

use batsat::Lit;

use super::describe::describe_witness;
use super::encoding::{EncodedCondition, Goal};
use super::extract::{all_values, needed_values};
use super::suggest::{NewCase, suggest_cases};
use super::witness::Witness;
use crate::change::Change;
use crate::condition::Condition;
use crate::form::Form;

/// Answers questions about one condition and its mutants.
pub struct Prover<'a> {
    encoded: EncodedCondition<'a>,
}

impl<'a> Prover<'a> {
    /// Encodes `condition` and its facts.
    pub fn new(condition: &'a Condition) -> Self {
        Self { encoded: EncodedCondition::new(condition) }
    }

    /// From now on, takes the operand with this index to have `value`.
    pub fn assume_operand(&mut self, operand: usize, value: bool) {
        let gate = self.encoded.operand_has(operand, value);
        self.encoded.solver.require(&[gate]);
    }

    /// For each change, a witness of its mutant, or `None` if the mutant is equivalent.
    pub fn witnesses(&mut self, changes: &[Change]) -> Vec<Option<Witness>> {
        let encoded = &mut self.encoded;
        let mut witnesses = vec![None; changes.len()];
        for (index, &change) in changes.iter().enumerate() {
            if witnesses[index].is_some() {
                continue;
            }
            let Some((goal, mut assumptions)) = encoded.find_model(change) else { continue };
            encoded.apply_preferences(&mut assumptions);
            let model = encoded.solver.model();
            witnesses[index] = Some(needed_values(encoded, &[goal], model));
            if encoded.is_small() {
                continue;
            }
            // One model usually shows many mutants, which saves most calls to the solver.
            let influence = encoded.influence_in(model);
            for (witness, &later_change) in witnesses.iter_mut().zip(changes).skip(index) {
                let goal = Goal::other_outcome(later_change);
                if witness.is_none()
                    && encoded.shows(goal, model, &influence)
                    && !encoded.is_known_equivalent(later_change)
                {
                    *witness = Some(needed_values(encoded, &[goal], model));
                }
            }
        }
        witnesses
    }

    /// A small set of cases that together kill every mutant of `changes` that is not equivalent.
    pub fn suggest(&mut self, changes: &[Change]) -> Vec<NewCase> {
        suggest_cases(&mut self.encoded, changes)
    }

    /// For each change, whether its mutant has another outcome for some values that agree with
    /// `given`.
    pub fn distinguishes(&mut self, given: &HashMap<&str, bool>, changes: &[Change]) -> Vec<bool> {
        let given = self.encoded.assumptions_from(given);
        let mut is_shown = vec![false; changes.len()];
        if given.len() == self.encoded.variables.iter().count() {
            // Every variable has a value, so one model answers for all changes.
            self.note_shown_mutants(&given, changes, &mut is_shown);
            return is_shown;
        }
        for (index, &change) in changes.iter().enumerate() {
            if !is_shown[index] {
                let mut assumptions = given.clone();
                assumptions.extend(self.encoded.assumptions_for(Goal::other_outcome(change)));
                self.note_shown_mutants(&assumptions, changes, &mut is_shown);
            }
        }
        is_shown
    }

    /// Values that agree with `given` and on which two forms over `names` differ, if there are any.
    pub fn counterexample(
        first: &Form,
        second: &Form,
        names: &[String],
        given: &HashMap<&str, bool>,
    ) -> Option<Vec<(String, bool)>> {
        let forms_differ = Form::any([and_not(first, second), and_not(second, first)]);
        let condition = Condition::of_variables(&forms_differ, names);
        let mut prover = Prover::new(&condition);
        let encoded = &mut prover.encoded;
        let mut assumptions = encoded.assumptions_from(given);
        assumptions.push(encoded.node_gates[0]);
        let is_satisfiable = encoded.solver.solve(&assumptions);
        if !is_satisfiable {
            return None;
        }
        encoded.apply_preferences(&mut assumptions);
        let witness = all_values(encoded, encoded.solver.model());
        let values = prover.values(&witness);
        Some(values.into_iter().map(|(name, value)| (name.to_string(), value)).collect())
    }

    /// The witness as variables and their values. A tie adds the variable `left == right`.
    pub fn values(&self, witness: &Witness) -> Vec<(Arc<str>, bool)> {
        let mut values = Vec::with_capacity(witness.requirements.len());
        for required in &witness.requirements {
            let index = required.operand();
            values.push((Arc::clone(&self.encoded.variables.names[index]), required.value));
            if required.is_tie
                && let Some(comparison) = self.encoded.condition.operands()[index].comparison()
            {
                values.push((format!("{} == {}", comparison.left, comparison.right).into(), true));
            }
        }
        values
    }

    /// The witness in words, such as "`age == 18` and `banned` is false". It is empty when any
    /// input will do.
    pub fn describe(&self, witness: &Witness) -> String {
        describe_witness(self.encoded.condition, witness)
    }

    /// Looks for a model of `assumptions`, and sets `is_shown` for each change that it shows.
    fn note_shown_mutants(
        &mut self,
        assumptions: &[Lit],
        changes: &[Change],
        is_shown: &mut [bool],
    ) {
        let is_satisfiable = self.encoded.solver.solve(assumptions);
        if !is_satisfiable {
            return;
        }
        let model = self.encoded.solver.model();
        let influence = self.encoded.influence_in(model);
        for (is_shown, &change) in is_shown.iter_mut().zip(changes) {
            *is_shown |= self.encoded.shows(Goal::other_outcome(change), model, &influence);
        }
    }
}

/// The form `((a) b)`, which is true where `a` is and `b` is not.
fn and_not(a: &Form, b: &Form) -> Form {
    Form::any([a.clone().marked(), b.clone()]).marked()
}
