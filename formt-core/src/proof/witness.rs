//! Cuts a model down to the values that matter, and puts them into words.

use std::collections::HashMap;
use std::sync::Arc;

use super::gates::Model;
use super::{Goal, Prover};
use crate::change::Change;
use crate::number::Number;
use crate::operand::Operand;
use crate::outline::Part;

/// Operand values on which a mutant and its origin differ. The [`Prover`] that found it can
/// [list](Prover::values) or [describe](Prover::describe) it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// In reading order, one for each variable that matters.
    needs: Vec<Need>,
    /// For the needs that compare with a number: the operand's place and its left side's value.
    numbers: Vec<(usize, Number)>,
    /// The words of the condition's owner, which say it better than the values do.
    words: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Need {
    /// The first operand of the variable. Narrow, as a large condition has millions of needs.
    place: u32,
    value: bool,
    /// The sides of the comparison must be equal.
    tie: bool,
}

/// Operands with the same text in the same epoch are one variable.
pub(super) struct Variables {
    /// For each operand, the first operand of its variable.
    first: Vec<usize>,
    /// For each operand, its variable's name: the text, and a number from its second use on.
    names: Vec<Arc<str>>,
}

impl Variables {
    pub(super) fn new(operands: &[Operand]) -> Self {
        let mut variables = Self { first: Vec::new(), names: Vec::new() };
        let mut known = HashMap::new();
        let mut uses = HashMap::<&str, usize>::new();
        for (place, Operand { text, epoch, .. }) in operands.iter().enumerate() {
            let (first, name) = known.entry((text, epoch)).or_insert_with(|| {
                let name: Arc<str> =
                    match *uses.entry(text).and_modify(|uses| *uses += 1).or_insert(1) {
                        1 => text.as_str().into(),
                        nth => format!("{text} #{nth}").into(),
                    };
                (place, name)
            });
            variables.first.push(*first);
            variables.names.push(Arc::clone(name));
        }
        variables
    }

    /// The first operand of each variable.
    pub(super) fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.first.len()).filter(|&place| self.first[place] == place)
    }

    pub(super) fn len(&self) -> usize {
        self.places().count()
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

    /// The witness in words, such as "`age == 18` and `banned` is false". It is empty when any
    /// input will do.
    pub fn describe(&self, witness: &Witness) -> String {
        const MOST: usize = 24;
        if let Some(words) = &witness.words {
            return words.clone();
        }
        let mut phrases: Vec<(&str, String)> = Vec::new();
        let mut left_out = 0;
        for need in &witness.needs {
            let operand = &self.condition.operands()[need.place as usize];
            if phrases.len() == MOST {
                left_out += 1;
            } else if !operand.is_fixed() {
                let number =
                    witness.numbers.iter().find(|(place, _)| *place == need.place as usize);
                let (subject, phrase) = phrase(operand, *need, number.map(|(_, number)| *number));
                match phrases.iter().rfind(|(earlier, _)| *earlier == subject) {
                    Some((_, earlier)) if earlier.trim_start_matches("then ") == phrase => {}
                    Some(_) => phrases.push((subject, format!("then {phrase}"))),
                    None => phrases.push((subject, phrase)),
                }
            }
        }
        let mut phrases: Vec<_> = phrases.into_iter().map(|(_, phrase)| phrase).collect();
        phrases.extend(
            (left_out > 0).then(|| format!("{left_out} more values, which the JSON report lists")),
        );
        match phrases.split_last() {
            Some((last, [])) => last.clone(),
            Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
            None => String::new(),
        }
    }

    /// The values in `model` that make all `goals` show, whatever the others are.
    pub(super) fn witness(&self, goals: &[Goal], model: &Model) -> Witness {
        let outline = &self.condition.outline;
        let mut ties = Vec::new();
        let mut open = Vec::new();
        for &goal in goals {
            match goal.change {
                Change::Delete(_) | Change::Wrap(_) => {}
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
        Witness {
            words,
            ..self.read(model, (0..needed.len()).filter(|&place| needed[place]), &ties)
        }
    }

    /// The value of every variable in `model`.
    pub(super) fn everything(&self, model: &Model) -> Witness {
        self.read(model, self.variables.places(), &[])
    }

    fn read(&self, model: &Model, places: impl Iterator<Item = usize>, ties: &[usize]) -> Witness {
        let mut witness = Witness { needs: Vec::new(), numbers: Vec::new(), words: None };
        for place in places {
            let value = model.holds(self.theory.atoms[place].value);
            witness.needs.push(Need { place: place as u32, value, tie: ties.contains(&place) });
            witness.numbers.extend(self.theory.number(place, model).map(|number| (place, number)));
        }
        witness
    }
}

/// What a need is about, and the need in words.
fn phrase(operand: &Operand, need: Need, number: Option<Number>) -> (&str, String) {
    let text = &operand.text;
    match (operand.comparison(), number) {
        (Some(sides), Some(number)) => (&sides.left, format!("`{} == {number}`", sides.left)),
        (Some(sides), None) if need.tie => (text, format!("`{} == {}`", sides.left, sides.right)),
        (Some(_), None) if need.value => (text, format!("`{text}`")),
        _ => (text, format!("`{text}` is {}", need.value)),
    }
}
