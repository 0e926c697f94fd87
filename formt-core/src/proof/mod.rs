//! Proves each mutant equivalent, or finds values that tell it from its origin.
//!
//! A change alters the value of one node, and a space is the OR of its items. So the change shows
//! exactly when that node's value differs and every item beside the path to it is false. That is a
//! list of assumptions about the *original* form, so one encoding serves all of its mutants.

mod cover;
mod gates;
mod rows;
mod theory;
mod variables;
mod witness;
mod words;

use std::collections::HashMap;

use batsat::Lit;

use crate::change::Change;
use crate::condition::Condition;
use crate::form::Form;
use crate::outline::{Outline, Part};
use gates::{Circuit, Model};
use rows::Nulls;
use theory::Theory;
use variables::Variables;

pub use cover::NewCase;
pub use witness::Witness;

/// Up to this many nodes, each witness is the first in a fixed order of preference, whatever the
/// solver happens to find. That costs a solver call for each variable.
const SMALL: usize = 256;

/// Answers questions about one condition and its mutants.
pub struct Prover<'a> {
    condition: &'a Condition,
    gates: Circuit,
    theory: Theory,
    /// The gate of each node.
    nodes: Vec<Lit>,
    variables: Variables,
    /// Only SQL has any.
    nulls: Option<Nulls<'a>>,
}

/// A way in which a mutant can show.
#[derive(Clone, Copy)]
struct Goal {
    change: Change,
    /// The outcome may stay the same, as long as the operands after the change are read differently.
    by_effects: bool,
}

/// For each node, what one model makes of it.
struct Sensitivity {
    /// The node is evaluated.
    reached: Vec<bool>,
    /// The outcome depends on the node.
    decisive: Vec<bool>,
}

impl<'a> Prover<'a> {
    /// Encodes `condition` and its facts.
    pub fn new(condition: &'a Condition) -> Self {
        let mut gates = Circuit::new();
        let known = condition.facts().iter().flat_map(|fact| &fact.operands);
        let operands: Vec<_> = condition.operands().iter().chain(known).collect();
        let mut theory = Theory::new(&operands, &mut gates);
        let nulls = Nulls::admit(condition, &mut theory, &mut gates);
        let values: Vec<_> = theory.atoms.iter().map(|atom| atom.value).collect();
        let nodes = encode(&condition.outline, &values, &mut gates);
        let mut rest = &values[condition.operands().len()..];
        for fact in condition.facts() {
            let holds = encode(&Outline::new(&fact.form), rest, &mut gates)[0];
            gates.require(&[holds]);
            rest = &rest[fact.operands.len()..];
        }
        let variables = Variables::new(condition.operands());
        Self { condition, gates, theory, nodes, variables, nulls }
    }

    /// From now on, takes the operand at `place` to have `value`.
    pub fn fix(&mut self, place: usize, value: bool) {
        self.gates.require(&[self.theory.atoms[place].value ^ !value]);
    }

    /// For each change, values on which it shows, or `None` where the mutant is equivalent.
    pub fn witnesses(&mut self, changes: &[Change]) -> Vec<Option<Witness>> {
        let mut witnesses = vec![None; changes.len()];
        for (index, &change) in changes.iter().enumerate() {
            if witnesses[index].is_some() {
                continue;
            }
            let Some((goal, mut assumptions)) = self.attain(change) else { continue };
            self.settle(&mut assumptions);
            let model = self.gates.model();
            witnesses[index] = Some(self.witness(&[goal], model));
            if !self.is_small() {
                // One model serves many mutants, which saves most calls to the solver.
                let sensitivity = self.sensitivity(model);
                for (later, &change) in witnesses.iter_mut().zip(changes).skip(index) {
                    let goal = Goal { change, by_effects: false };
                    if later.is_none()
                        && self.shows(goal, model, &sensitivity)
                        && !self.is_known_equivalent(change)
                    {
                        *later = Some(self.witness(&[goal], model));
                    }
                }
            }
        }
        witnesses
    }

    /// For each change, whether it shows for some values of the variables that `given` leaves open.
    pub fn distinguishes(&mut self, given: &HashMap<&str, bool>, changes: &[Change]) -> Vec<bool> {
        let fixed = self.assume(given);
        let is_complete = fixed.len() == self.variables.len();
        let mut shown = vec![false; changes.len()];
        for (index, &change) in changes.iter().enumerate() {
            if shown[index] {
                continue;
            }
            let goal = if is_complete {
                Vec::new()
            } else {
                self.demands(Goal { change, by_effects: false })
            };
            if self.gates.solve(&[&fixed[..], &goal].concat()) {
                let (model, sensitivity) =
                    (self.gates.model(), self.sensitivity(self.gates.model()));
                for (shown, &change) in shown.iter_mut().zip(changes) {
                    *shown |= self.shows(Goal { change, by_effects: false }, model, &sensitivity);
                }
            }
            if is_complete {
                break;
            }
        }
        shown
    }

    /// Values that agree with `given` and on which two forms over `names` differ, if there are any.
    pub fn counterexample(
        one: &Form,
        other: &Form,
        names: &[String],
        given: &HashMap<&str, bool>,
    ) -> Option<Vec<(String, bool)>> {
        let only = |a: &Form, b: &Form| Form::any([a.clone().marked(), b.clone()]).marked();
        let condition =
            Condition::of_variables(&Form::any([only(one, other), only(other, one)]), names);
        let mut prover = Prover::new(&condition);
        let mut assumptions = prover.assume(given);
        assumptions.push(prover.nodes[0]);
        prover.gates.solve(&assumptions).then(|| {
            prover.settle(&mut assumptions);
            let values = prover.values(&prover.everything(prover.gates.model()));
            values.into_iter().map(|(name, value)| (name.to_string(), value)).collect()
        })
    }

    fn assume(&self, given: &HashMap<&str, bool>) -> Vec<Lit> {
        let value = |place: usize| given.get(self.condition.operands()[place].text.as_str());
        let fixed = self
            .variables
            .places()
            .filter_map(|place| Some(self.theory.atoms[place].value ^ !*value(place)?));
        fixed.collect()
    }

    /// Finds a model in which `change` shows, and returns the assumptions that it satisfies.
    fn attain(&mut self, change: Change) -> Option<(Goal, Vec<Lit>)> {
        if self.is_known_equivalent(change) {
            return None;
        }
        let later = &self.condition.operands()[self.condition.places(change).end..];
        let ways: &[bool] =
            if later.iter().any(|operand| operand.effects) { &[false, true] } else { &[false] };
        ways.iter().find_map(|&by_effects| {
            let goal = Goal { change, by_effects };
            let mut assumptions = self.demands(goal);
            self.gates.solve(&assumptions).then(|| {
                self.gates.extend(&mut assumptions, &[self.theory.plausible]);
                (goal, assumptions)
            })
        })
    }

    fn is_known_equivalent(&self, change: Change) -> bool {
        let is_harmless = matches!(change, Change::Boundary(_))
            && self.condition.harmless_ties.contains(&self.condition.places(change).start);
        is_harmless || self.condition.listed(change).is_some_and(|listed| listed.when.is_none())
    }

    /// Moves to the most preferred model that satisfies `assumptions`.
    fn settle(&mut self, assumptions: &mut Vec<Lit>) {
        if self.is_small() {
            for &preference in &self.theory.preferences {
                self.gates.extend(assumptions, &[preference]);
            }
        }
    }

    /// What must hold for `goal` to show.
    fn demands(&self, goal: Goal) -> Vec<Lit> {
        let quiet = self.bystanders(goal).map(|node| !self.nodes[node]);
        self.trigger(goal.change).into_iter().chain(quiet).collect()
    }

    /// What must hold for `change` to alter its node's value. A negation does unless that is NULL.
    fn trigger(&self, change: Change) -> Option<Lit> {
        match change {
            Change::Delete(node) | Change::Wrap(node) => Some(self.nulls.as_ref()?.is_known(node)),
            Change::Force(node, value) => Some(self.nodes[node] ^ value),
            Change::Boundary(_) => self.theory.atoms[self.condition.places(change).start].tie,
        }
    }

    /// The items that must be false for `goal` to show.
    fn bystanders(&self, goal: Goal) -> impl Iterator<Item = usize> {
        let node = goal.change.node();
        self.condition
            .outline
            .bystanders(node)
            .filter(move |&other| !goal.by_effects || other < node)
    }

    fn shows(&self, goal: Goal, model: &Model, sensitivity: &Sensitivity) -> bool {
        let matters = if goal.by_effects { &sensitivity.reached } else { &sensitivity.decisive };
        matters[goal.change.node()] && self.trigger(goal.change).is_none_or(|lit| model.holds(lit))
    }

    fn sensitivity(&self, model: &Model) -> Sensitivity {
        let outline = &self.condition.outline;
        let mut reached = vec![false; self.nodes.len()];
        let mut decisive = reached.clone();
        (reached[0], decisive[0]) = (true, true);
        for space in 0..self.nodes.len() {
            if !reached[space] {
                continue;
            }
            let mut true_items =
                outline.children(space).filter(|&item| model.holds(self.nodes[item]));
            let (first, second) = (true_items.next(), true_items.next());
            for item in outline.children(space) {
                reached[item] = first.is_none_or(|first| item <= first);
                decisive[item] =
                    decisive[space] && second.is_none() && first.is_none_or(|first| item == first);
            }
        }
        Sensitivity { reached, decisive }
    }

    fn is_small(&self) -> bool {
        self.nodes.len() <= SMALL
    }
}

/// Builds the gate of each node from the gates of the operands.
fn encode(outline: &Outline, operands: &[Lit], gates: &mut Circuit) -> Vec<Lit> {
    let mut nodes = vec![gates.constant(false); outline.nodes().len()];
    for (index, node) in outline.nodes().iter().enumerate().rev() {
        let items: Vec<_> = outline.children(index).map(|child| nodes[child]).collect();
        nodes[index] = match node.part {
            Part::Operand => operands[node.places.start],
            Part::Mark => !gates.any(&items),
            Part::Space => gates.any(&items),
        };
    }
    nodes
}
