//! Finds, for the gaps of one condition, a few new cases that would kill them all.

use std::ops::Range;

use formt_core::{CaseObservation, Cause, Change, JumpTable, Prover, Witness};

use super::closest_case::closest_case;
use crate::model::{Closest, Condition, Language, Mutant, Obstacle, Suggestion};
use crate::words::{code, list};

/// A survived or unreached mutant.
pub(crate) struct Gap {
    /// Its index among its condition's mutants.
    pub index: usize,
    pub witness: Witness,
}

/// Writes the advice for the gaps of one condition.
pub(crate) struct Adviser<'a> {
    condition: &'a formt_core::Condition,
    prover: Prover<'a>,
    observations: &'a [CaseObservation],
    table: JumpTable,
    /// The operands that are fixed at compile time, and whose value some case has shown.
    constant_operands: Vec<usize>,
}

impl<'a> Adviser<'a> {
    /// `prover` must be the prover of `condition`.
    pub(crate) fn new(
        condition: &'a formt_core::Condition,
        mut prover: Prover<'a>,
        observations: &'a [CaseObservation],
    ) -> Self {
        // No case can change a constant, so the prover must not suggest an input that needs that.
        let mut constant_operands = Vec::new();
        for operand in 0..condition.operands().len() {
            if condition.is_constant(operand)
                && let Some(value) = only_observed_value(observations, operand)
            {
                prover.assume_operand(operand, value);
                constant_operands.push(operand);
            }
        }
        let table = JumpTable::new(condition.form());
        Self { condition, prover, observations, table, constant_operands }
    }

    /// Gives each of the `gaps` of `reported` its advice, and gives `reported` its suggested cases.
    pub(crate) fn advise(mut self, reported: &mut Condition, gaps: Vec<Gap>, language: Language) {
        let mut indexes = Vec::new();
        for Gap { index, witness } in gaps {
            self.advise_on_mutant(&mut reported.mutants[index], witness);
            indexes.push(index);
        }
        for group in self.group_gaps(reported, indexes) {
            self.suggest_cases(reported, &group, language);
        }
    }

    /// Sets the `advice`, `obstacle` and `gives` of `mutant`.
    fn advise_on_mutant(&mut self, mutant: &mut Mutant, witness: Witness) {
        let change = mutant.change();
        let witness_in_this_build = if self.constant_operands.is_empty() {
            Some(witness)
        } else {
            self.prover.witnesses(&[change]).pop().flatten()
        };
        let Some(witness) = witness_in_this_build else {
            let operands = self.condition.operands();
            let names = self.constant_operands.iter().map(|&operand| code(&operands[operand].text));
            let constants = list(names.collect());
            mutant.obstacle = Some(Obstacle::Constant);
            mutant.advice = Some(format!("allow it: no input changes {constants} in this build"));
            return;
        };

        let some_case_has_input = !mutant.unnoticed_by.is_empty();
        if !some_case_has_input && !witness.is_plausible() {
            mutant.obstacle = Some(Obstacle::Unlikely);
        }
        mutant.gives = self.outcome_where_it_differs(change, &mutant.unnoticed_by);

        let input = self.prover.describe(&witness);
        let advice = if some_case_has_input && input.is_empty() {
            "assert on what this condition decides".to_owned()
        } else if some_case_has_input {
            format!("assert on what this condition decides when {input}")
        } else if input.is_empty() {
            "add a case that depends on this condition".to_owned()
        } else if self.condition.is_query() {
            // For SQL, the input is described as a row.
            format!("add {input}")
        } else {
            format!("add a case where {input}")
        };
        mutant.advice = Some(advice);
    }

    /// A mutant's outcome on the inputs where it differs from the condition, if that is always the
    /// same.
    fn outcome_where_it_differs(&self, change: Change, unnoticed_by: &[usize]) -> Option<bool> {
        if let Some(outcome) = self.condition.outcome_where_mutant_differs(change) {
            return Some(outcome);
        }
        // A negation can give either outcome. But if the condition had only one outcome in the
        // cases where the mutant differed, then the mutant had the other.
        let mut original_outcomes = self
            .observations
            .iter()
            .filter(|observation| unnoticed_by.binary_search(&observation.case).is_ok())
            .map(|observation| observation.only_outcome(&self.table));
        let first = original_outcomes.next()??;
        if original_outcomes.all(|outcome| outcome == Some(first)) { Some(!first) } else { None }
    }

    /// Splits `gaps` into groups, each of which gets suggested cases of its own.
    ///
    /// One suggested case kills as many gaps of its group as it can. Without the groups, a gap that
    /// is unlikely or exempt could make the case for an ordinary gap harder to write.
    fn group_gaps(&self, reported: &Condition, gaps: Vec<usize>) -> Vec<Vec<usize>> {
        let mut missing_input = Vec::new();
        let mut unlikely = Vec::new();
        let mut unnoticed = Vec::new();
        let mut exempt = Vec::new();
        for index in gaps {
            let mutant = &reported.mutants[index];
            if mutant.obstacle == Some(Obstacle::Constant) {
                // No case can kill it.
                continue;
            }
            if reported.exemption(mutant).is_some() {
                exempt.push(index);
            } else if mutant.cause == Some(Cause::Unnoticed) {
                unnoticed.push(index);
            } else if mutant.obstacle.is_some() {
                unlikely.push(index);
            } else {
                missing_input.push(index);
            }
        }
        let mut groups = vec![missing_input, unlikely];
        groups.extend(self.group_unnoticed(&reported.mutants, unnoticed));
        groups.push(exempt);
        groups
    }

    /// Groups the `unnoticed` gaps, so that an existing case has the input for a whole group.
    ///
    /// An input on which changing an operand changes the outcome does the same for each negation
    /// around that operand. So a negation joins the group of a change inside it.
    fn group_unnoticed(&self, mutants: &[Mutant], unnoticed: Vec<usize>) -> Vec<Vec<usize>> {
        let (negations, others): (Vec<_>, Vec<_>) =
            unnoticed.into_iter().partition(|&index| !mutants[index].wraps.is_empty());
        let mut groups: Vec<_> = others.iter().map(|&index| vec![index]).collect();
        for negation in negations {
            let negated = self.changed_operands(&mutants[negation]);
            let inner = others
                .iter()
                .position(|&other| negated.contains(&self.changed_operands(&mutants[other]).start));
            match inner {
                Some(group) => groups[group].push(negation),
                None => groups.push(vec![negation]),
            }
        }
        groups
    }

    /// Adds to `reported` a few cases that together kill the mutants whose indexes are in `group`.
    fn suggest_cases(&mut self, reported: &mut Condition, group: &[usize], language: Language) {
        let changes: Vec<_> = group.iter().map(|&index| reported.mutants[index].change()).collect();
        for case in self.prover.suggest(&changes) {
            // A case in a logic file has to give each variable a value. For Rust, only the operands
            // that matter are named.
            let input = match language {
                Language::Logic => &case.complete,
                Language::Rust => &case.witness,
            };
            reported.suggested_cases.push(self.prover.values(input).into_iter().collect());

            let killed: Vec<_> =
                case.kills.iter().map(|&member| &reported.mutants[group[member]]).collect();
            reported.suggestions.push(Suggestion {
                when: self.prover.describe(&case.witness),
                kills: killed.iter().map(|mutant| mutant.id.clone()).collect(),
                closest: killed.first().and_then(|first| self.closest_case(&case.witness, first)),
            });
        }
    }

    /// The existing case to start from, to write one with the input `witness` that kills `mutant`.
    fn closest_case(&self, witness: &Witness, mutant: &Mutant) -> Option<Closest> {
        // If some cases have the input already, it is one of those that needs the assertion.
        let unnoticed_by = &mutant.unnoticed_by;
        let candidates = self.observations.iter().filter(|observation| {
            unnoticed_by.is_empty() || unnoticed_by.binary_search(&observation.case).is_ok()
        });
        closest_case(self.condition, candidates, witness, self.changed_operands(mutant))
    }

    fn changed_operands(&self, mutant: &Mutant) -> Range<usize> {
        self.condition.operand_range(mutant.change())
    }
}

/// The value of `operand`, if some case evaluated it and it never had another.
fn only_observed_value(observations: &[CaseObservation], operand: usize) -> Option<bool> {
    let was_true = observations.iter().any(|case| case.operands[operand].had(true));
    let was_false = observations.iter().any(|case| case.operands[operand].had(false));
    if was_true == was_false { None } else { Some(was_true) }
}
