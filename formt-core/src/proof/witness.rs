//! Cuts a model down to the values that matter, and puts them into words.

use std::sync::Arc;

use super::gates::Model;
use super::{Goal, Prover};
use crate::change::Change;
use crate::outline::Part;

/// Operand values on which a mutant and its origin differ. The [`Prover`] that found it can
/// [list](Prover::values) or [describe](Prover::describe) it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// In reading order, one for each variable that matters.
    pub(super) needs: Vec<Need>,
    /// Whether it holds to all that is only plausible.
    is_plausible: bool,
    /// The words of the condition's owner, which say it better than the values do.
    pub(super) words: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Need {
    /// The first operand of the variable. Narrow, as a large condition has millions of needs.
    pub place: u32,
    pub value: bool,
    /// The sides of the comparison must be equal.
    pub tie: bool,
}

impl Witness {
    /// The place of each operand that matters, and its value.
    pub fn needs(&self) -> impl Iterator<Item = (usize, bool)> {
        self.needs.iter().map(|need| (need.place as usize, need.value))
    }

    /// Whether ordinary types have such values, with no call that gives another result the second
    /// time.
    pub fn is_plausible(&self) -> bool {
        self.is_plausible || self.words.is_some()
    }
}

impl Prover<'_> {
    /// The witness as variables and their values. A tie adds the variable `left == right`.
    pub fn values(&self, witness: &Witness) -> Vec<(Arc<str>, bool)> {
        let mut values = Vec::with_capacity(witness.needs.len());
        for need in &witness.needs {
            let place = need.place as usize;
            values.push((Arc::clone(&self.variables.names[place]), need.value));
            if let Some(sides) = self.condition.operands()[place].comparison().filter(|_| need.tie)
            {
                values.push((format!("{} == {}", sides.left, sides.right).into(), true));
            }
        }
        values
    }

    /// The values in `model` that make all `goals` show, whatever the others are.
    pub(super) fn witness(&self, goals: &[Goal], model: &Model) -> Witness {
        let outline = &self.condition.outline;
        let mut ties = Vec::new();
        let mut open = Vec::new();
        for &goal in goals {
            match goal.change {
                // In SQL, it matters that the node is not NULL.
                Change::Delete(node) | Change::Wrap(node) => {
                    open.extend(self.nulls.as_ref().map(|_| node))
                }
                Change::Force(node, _) => open.push(node),
                Change::Boundary(node) => {
                    open.push(node);
                    ties.push(self.variables.first[outline.nodes()[node].places.start]);
                }
            }
            open.extend(self.bystanders(goal));
        }
        // One true item settles a space. A false space needs all of its items.
        let mut needed = vec![false; self.variables.first.len()];
        while let Some(node) = open.pop() {
            if outline.nodes()[node].part == Part::Operand {
                needed[self.variables.first[outline.nodes()[node].places.start]] = true;
            } else if let Some(item) =
                outline.children(node).find(|&item| model.holds(self.nodes[item]))
            {
                open.push(item);
            } else {
                open.extend(outline.children(node));
            }
        }
        let words = goals.first().and_then(|goal| self.condition.listed(goal.change)?.when.clone());
        let witness = self.read(model, (0..needed.len()).filter(|&place| needed[place]), &ties);
        Witness { words: words.or_else(|| self.row(goals, &witness.needs, model)), ..witness }
    }

    /// The value of every variable in `model`.
    pub(super) fn everything(&self, model: &Model) -> Witness {
        self.read(model, self.variables.places(), &[])
    }

    fn read(&self, model: &Model, places: impl Iterator<Item = usize>, ties: &[usize]) -> Witness {
        let is_plausible = model.holds(self.theory.plausible);
        let mut witness = Witness { needs: Vec::new(), is_plausible, words: None };
        for place in places {
            let value = model.holds(self.theory.atoms[place].value);
            witness.needs.push(Need { place: place as u32, value, tie: ties.contains(&place) });
        }
        witness
    }
}
