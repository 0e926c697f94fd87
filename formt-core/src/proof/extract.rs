//! Cuts a model, which gives every variable a value, down to a witness with only those that matter.

use super::describe_row::describe_row;
use super::encoding::{EncodedCondition, Goal};
use super::solver::Model;
use super::witness::{RequiredValue, Witness};
use crate::change::Change;
use crate::outline::NodeKind;

/// The values in `model` that show all `goals`, whatever the other variables are.
pub(super) fn needed_values(
    encoded: &EncodedCondition<'_>,
    goals: &[Goal],
    model: &Model,
) -> Witness {
    let mut needed_nodes = Vec::new();
    let mut tied_variables = Vec::new();
    for &goal in goals {
        match goal.change {
            // A negation changes any value of its node, except for SQL's NULL.
            Change::Delete(node) | Change::Wrap(node) => {
                if encoded.nulls.is_some() {
                    needed_nodes.push(node);
                }
            }
            Change::Force(node, _) => needed_nodes.push(node),
            Change::Boundary(node) => {
                needed_nodes.push(node);
                tied_variables.push(variable_at(encoded, node));
            }
        }
        needed_nodes.extend(encoded.bystanders(goal));
    }

    let is_needed = variables_that_decide(encoded, needed_nodes, model);
    let needed_variables = (0..is_needed.len()).filter(|&variable| is_needed[variable]);
    let mut witness = read_variables(encoded, needed_variables, model);
    for required in &mut witness.requirements {
        required.is_tie = tied_variables.contains(&required.operand());
    }
    let listed = goals.first().and_then(|goal| encoded.condition.listed_mutant(goal.change));
    witness.description = match listed {
        Some(listed) => listed.witness_in_words.clone(),
        None => describe_row(encoded, goals, &witness.requirements, model),
    };
    witness
}

/// The value of every variable in `model`.
pub(super) fn all_values(encoded: &EncodedCondition<'_>, model: &Model) -> Witness {
    read_variables(encoded, encoded.variables.iter(), model)
}

/// For each variable, whether it is needed to give the `nodes` the values that they have in `model`.
fn variables_that_decide(
    encoded: &EncodedCondition<'_>,
    mut nodes: Vec<usize>,
    model: &Model,
) -> Vec<bool> {
    let outline = &encoded.condition.outline;
    let mut is_needed = vec![false; encoded.condition.operands().len()];
    while let Some(node) = nodes.pop() {
        if outline.nodes()[node].kind == NodeKind::Operand {
            is_needed[variable_at(encoded, node)] = true;
            continue;
        }
        // One true item makes a space true, but a false space needs all of its items.
        match outline.children(node).find(|&item| model.holds(encoded.node_gates[item])) {
            Some(true_item) => nodes.push(true_item),
            None => nodes.extend(outline.children(node)),
        }
    }
    is_needed
}

/// The variable of `node`, which is an operand.
fn variable_at(encoded: &EncodedCondition<'_>, node: usize) -> usize {
    encoded.variables.first_operand[encoded.condition.outline.nodes()[node].operands.start]
}

fn read_variables(
    encoded: &EncodedCondition<'_>,
    variables: impl Iterator<Item = usize>,
    model: &Model,
) -> Witness {
    let mut requirements = Vec::new();
    for operand in variables {
        let value = model.holds(encoded.theory.operands[operand].value);
        requirements.push(RequiredValue::new(operand, value));
    }
    let has_plausible_model = model.holds(encoded.theory.plausible);
    Witness { requirements, has_plausible_model, description: None }
}
