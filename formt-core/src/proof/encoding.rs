//! One condition in the solver, and the search for a model that shows one of its mutants.
//!
//! The [parent module](super) explains the two rules on which the search rests.

use std::collections::HashMap;

use batsat::Lit;

use super::nulls::NullGates;
use super::solver::{GateSolver, Model, has_value};
use super::theory::Theory;
use super::variables::Variables;
use crate::change::Change;
use crate::condition::Condition;
use crate::outline::Outline;

/// Up to this many nodes, each witness is the first in a fixed order of preference, whatever the
/// solver happens to find. That costs a solver call for each variable, so larger conditions go without.
const MAX_NODES_OF_SMALL_CONDITION: usize = 256;

/// A condition and its facts, as gates in a solver.
pub(super) struct EncodedCondition<'a> {
    pub condition: &'a Condition,
    pub solver: GateSolver,
    pub theory: Theory,
    /// The gate of each node of the form.
    pub node_gates: Vec<Lit>,
    pub variables: Variables,
    /// Set if the condition is SQL.
    pub nulls: Option<NullGates<'a>>,
}

/// A mutant, and the way in which it is to differ from the original. A model *shows* the goal if the
/// mutant differs in that way on the model's values.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub change: Change,
    pub difference: VisibleDifference,
}

/// How a test could tell a mutant from the original.
#[derive(Clone, Copy)]
pub(super) enum VisibleDifference {
    /// The condition has the other outcome.
    Outcome,
    /// The outcome may stay the same, but the short circuit evaluates different operands after the
    /// changed node, and some of those have side effects.
    SideEffects,
}

/// For each node, how much it matters in one model.
pub(super) struct NodeInfluence {
    /// The short circuit evaluates the node.
    is_evaluated: Vec<bool>,
    /// The outcome depends on the node's value.
    decides_outcome: Vec<bool>,
}

impl Goal {
    /// The goal that `change` alters the condition's outcome.
    pub(super) fn other_outcome(change: Change) -> Self {
        Self { change, difference: VisibleDifference::Outcome }
    }
}

impl<'a> EncodedCondition<'a> {
    pub(super) fn new(condition: &'a Condition) -> Self {
        let mut solver = GateSolver::new();
        let fact_operands = condition.facts().iter().flat_map(|fact| &fact.operands);
        let operands: Vec<_> = condition.operands().iter().chain(fact_operands).collect();
        let mut theory = Theory::new(&operands, &mut solver);
        let nulls = NullGates::encode(condition, &mut theory, &mut solver);
        let operand_gates = theory.value_gates();
        let node_gates = solver.encode_form(&condition.outline, &operand_gates);

        let mut fact_gates = &operand_gates[condition.operands().len()..];
        for fact in condition.facts() {
            let fact_holds = solver.encode_form(&Outline::new(&fact.form), fact_gates)[0];
            solver.require(&[fact_holds]);
            fact_gates = &fact_gates[fact.operands.len()..];
        }
        let variables = Variables::new(condition.operands());
        Self { condition, solver, theory, node_gates, variables, nulls }
    }

    /// Whether the condition is small enough for the slower searches that give better answers.
    pub(super) fn is_small(&self) -> bool {
        self.node_gates.len() <= MAX_NODES_OF_SMALL_CONDITION
    }

    /// A gate that is true when `operand` has `value`.
    pub(super) fn operand_has(&self, operand: usize, value: bool) -> Lit {
        has_value(self.theory.operands[operand].value, value)
    }

    /// One assumption for each variable to which `given` assigns a value.
    pub(super) fn assumptions_from(&self, given: &HashMap<&str, bool>) -> Vec<Lit> {
        let mut assumptions = Vec::new();
        for operand in self.variables.iter() {
            if let Some(&value) = given.get(self.condition.operands()[operand].text.as_str()) {
                assumptions.push(self.operand_has(operand, value));
            }
        }
        assumptions
    }

    /// Moves the solver to a model that shows `change`, and that is plausible if any such model is.
    /// Returns the goal that it shows and the assumptions that it satisfies, or `None` if the mutant
    /// is equivalent.
    pub(super) fn find_model(&mut self, change: Change) -> Option<(Goal, Vec<Lit>)> {
        if self.is_known_equivalent(change) {
            return None;
        }
        let later = &self.condition.operands()[self.condition.operand_range(change).end..];
        let differences: &[_] = if later.iter().any(|operand| operand.has_effects) {
            &[VisibleDifference::Outcome, VisibleDifference::SideEffects]
        } else {
            &[VisibleDifference::Outcome]
        };
        for &difference in differences {
            let goal = Goal { change, difference };
            let mut assumptions = self.assumptions_for(goal);
            let is_satisfiable = self.solver.solve(&assumptions);
            if is_satisfiable {
                self.solver.assume_if_possible(&mut assumptions, &[self.theory.plausible]);
                return Some((goal, assumptions));
            }
        }
        None
    }

    /// Moves the solver to the most preferred model that satisfies `assumptions`, if the condition
    /// is small. The current model must satisfy them.
    pub(super) fn apply_preferences(&mut self, assumptions: &mut Vec<Lit>) {
        if self.is_small() {
            for &preference in &self.theory.preferences {
                self.solver.assume_if_possible(assumptions, &[preference]);
            }
        }
    }

    /// Whether the code that built the condition has already proved the mutant equivalent.
    pub(super) fn is_known_equivalent(&self, change: Change) -> bool {
        let condition = self.condition;
        let is_harmless_tie = matches!(change, Change::Boundary(_))
            && condition.harmless_ties.contains(&condition.operand_range(change).start);
        let listed = condition.listed_mutant(change);
        is_harmless_tie || listed.is_some_and(|listed| listed.witness_in_words.is_none())
    }

    /// What a model must satisfy to show `goal`: the node changes, and its bystanders are false.
    pub(super) fn assumptions_for(&self, goal: Goal) -> Vec<Lit> {
        let false_bystanders = self.bystanders(goal).map(|node| !self.node_gates[node]);
        self.alters_its_node(goal.change).into_iter().chain(false_bystanders).collect()
    }

    /// The items that must be false for a model to show `goal`.
    pub(super) fn bystanders(&self, goal: Goal) -> impl Iterator<Item = usize> {
        let node = goal.change.node();
        self.condition.outline.bystanders(node).filter(move |&bystander| match goal.difference {
            VisibleDifference::Outcome => true,
            // The node only has to be evaluated, and later items cannot prevent that.
            VisibleDifference::SideEffects => bystander < node,
        })
    }

    /// Whether `model` shows `goal`. This asks the solver nothing, so it is cheap to try one model
    /// on many mutants. `influence` is [`Self::influence_in`] that model.
    pub(super) fn shows(&self, goal: Goal, model: &Model, influence: &NodeInfluence) -> bool {
        let node = goal.change.node();
        let node_matters = match goal.difference {
            VisibleDifference::Outcome => influence.decides_outcome[node],
            VisibleDifference::SideEffects => influence.is_evaluated[node],
        };
        node_matters && self.alters_its_node(goal.change).is_none_or(|gate| model.holds(gate))
    }

    /// Works out which nodes matter in `model`, in one pass from the outside in.
    pub(super) fn influence_in(&self, model: &Model) -> NodeInfluence {
        let outline = &self.condition.outline;
        let mut is_evaluated = vec![false; self.node_gates.len()];
        let mut decides_outcome = vec![false; self.node_gates.len()];
        is_evaluated[0] = true;
        decides_outcome[0] = true;
        for space in 0..self.node_gates.len() {
            if !is_evaluated[space] {
                continue;
            }
            let mut true_items =
                outline.children(space).filter(|&item| model.holds(self.node_gates[item]));
            let first_true = true_items.next();
            let has_two_true_items = true_items.next().is_some();
            for item in outline.children(space) {
                is_evaluated[item] = first_true.is_none_or(|first| item <= first);
                let others_are_false =
                    !has_two_true_items && first_true.is_none_or(|first| item == first);
                decides_outcome[item] = decides_outcome[space] && others_are_false;
            }
        }
        NodeInfluence { is_evaluated, decides_outcome }
    }

    /// A gate that is true when `change` alters its node's value, or `None` if it always does.
    fn alters_its_node(&self, change: Change) -> Option<Lit> {
        match change {
            // The negation of NULL is NULL, and any other value changes.
            Change::Delete(node) | Change::Wrap(node) => {
                self.nulls.as_ref().map(|nulls| !nulls.nodes[node])
            }
            Change::Force(node, value) => Some(has_value(self.node_gates[node], !value)),
            Change::Boundary(_) => {
                self.theory.operands[self.condition.operand_range(change).start].tie
            }
        }
    }
}
