//! SQL's third value, and witnesses as rows.
//!
//! A predicate lets a row through only if it is true. So an item in the outermost space counts where
//! it is true, one inside a mark where it is not false, and so on in turn. With each operand read in
//! that way, the form has two values again, and all that holds of forms holds of it.

use std::collections::BTreeMap;
use std::ops::Range;

use batsat::Lit;

use super::gates::{Circuit, Model};
use super::theory::Theory;
use super::witness::Need;
use super::{Goal, Prover, encode};
use crate::condition::Condition;
use crate::outline::{Outline, Part};
use crate::rows::{Nullity, Rows};

/// A longer list of operands is cut short.
const MOST_NAMED: usize = 12;

/// The gates that tell what is NULL.
pub(super) struct Nulls<'a> {
    rows: &'a Rows,
    /// For each column or parameter: it is NULL.
    values: BTreeMap<&'a str, Lit>,
    /// For each operand: it is NULL.
    operands: Vec<Lit>,
    /// For each node: it is NULL.
    nodes: Vec<Lit>,
}

/// What a row has to be like, in phrases.
#[derive(Default)]
struct Likeness {
    matched: Vec<String>,
    missed: Vec<String>,
    /// Values that it has to have.
    with: Vec<String>,
    /// It has to match those parts of the predicate that are not named.
    has_rest: bool,
}

impl<'a> Nulls<'a> {
    /// Makes each atom of `theory` what the form has to read in its place. `None` if `condition`
    /// is not SQL.
    pub(super) fn admit(
        condition: &'a Condition,
        theory: &mut Theory,
        gates: &mut Circuit,
    ) -> Option<Self> {
        let rows = condition.rows.as_ref()?;
        let (mut values, mut own) = (BTreeMap::new(), BTreeMap::new());
        let (mut operands, mut opposites) = (Vec::new(), Vec::new());
        for (place, is_negated) in negated(&condition.outline).into_iter().enumerate() {
            let (atom, operand) = (&mut theory.atoms[place], &condition.operands()[place]);
            let mut null = |value: &'a String| *values.entry(&**value).or_insert(gates.input());
            let causes = match &rows.nullities[place] {
                Nullity::Follows(causes) => causes.iter().map(null).collect(),
                Nullity::Open(causes) => {
                    let mut causes = Vec::from_iter(causes.iter().map(null));
                    causes
                        .push(*own.entry((&operand.text, operand.epoch)).or_insert(gates.input()));
                    causes
                }
                Nullity::Tests(value, is_null) => {
                    atom.value = null(value) ^ !is_null;
                    Vec::new()
                }
            };
            let is_null = gates.any(&causes);
            let is_true = !gates.any(&[is_null, !atom.value]);
            let is_not_false = gates.any(&[is_null, atom.value]);
            atom.value = if is_negated { is_not_false } else { is_true };
            atom.tie = atom.tie.map(|tie| !gates.any(&[is_null, !tie]));
            opposites.push(if is_negated { is_true } else { is_not_false });
            operands.push(is_null);
        }
        theory.preferences.splice(..0, values.values().chain(own.values()).map(|&null| !null));

        // A node is NULL where the two ways to read it disagree.
        let read = Vec::from_iter(theory.atoms.iter().map(|atom| atom.value));
        let [one, other] = [read, opposites].map(|rail| encode(&condition.outline, &rail, gates));
        let differ = |(one, other): (Lit, Lit)| {
            let ways = [!gates.any(&[one, !other]), !gates.any(&[!one, other])];
            gates.any(&ways)
        };
        let nodes = one.into_iter().zip(other).map(differ).collect();
        Some(Self { rows, values, operands, nodes })
    }

    /// What must hold for the negation of `node` to alter its value.
    pub(super) fn is_known(&self, node: usize) -> Lit {
        !self.nodes[node]
    }

    /// The values of which each makes the operand at `place` NULL, if it is.
    fn inputs(&self, place: usize) -> &[String] {
        match &self.rows.nullities[place] {
            Nullity::Follows(values) | Nullity::Open(values) => values,
            Nullity::Tests(..) => &[],
        }
    }

    /// Those of them that are NULL in `model`.
    fn causes(&self, place: usize, model: &Model) -> Vec<&str> {
        let inputs = self.inputs(place).iter().map(String::as_str);
        inputs.filter(|value| model.holds(self.values[value])).collect()
    }
}

/// For each operand, whether an odd number of marks is around it.
fn negated(outline: &Outline) -> Vec<bool> {
    let nodes = outline.nodes();
    let mut is_odd = vec![false; nodes.len()];
    for (index, node) in nodes.iter().enumerate().skip(1) {
        is_odd[index] = is_odd[node.parent] != (nodes[node.parent].part == Part::Mark);
    }
    let leaves = nodes.iter().zip(is_odd).filter(|(node, _)| node.part == Part::Operand);
    leaves.map(|(_, is_odd)| is_odd).collect()
}

impl Prover<'_> {
    /// The row that `needs` ask for, such as "a row that matches all but `tenant = ?1`". `None` if
    /// the condition is not SQL.
    pub(super) fn row(&self, goals: &[Goal], needs: &[Need], model: &Model) -> Option<String> {
        let (nulls, operands) = (self.nulls.as_ref()?, self.condition.operands());
        let (named, has_rest) = self.focus(goals);
        let first = &self.variables.first;
        let is_named = |need: &&Need| {
            let place = need.place as usize;
            !self.condition.is_constant(place)
                && named.iter().cloned().flatten().any(|other| first[other] == place)
        };
        let needs = || needs.iter().filter(is_named);
        let is_tested = |value: &&str| {
            let mut nullities = needs().map(|need| &nulls.rows.nullities[need.place as usize]);
            nullities.any(|nullity| matches!(nullity, Nullity::Tests(own, _) if own == value))
        };
        // What matches is not NULL, and that need not be said.
        let is_implied = |need: &&Need| match &nulls.rows.nullities[need.place as usize] {
            Nullity::Tests(value, true) if !need.value => needs()
                .any(|other| other.value && nulls.inputs(other.place as usize).contains(value)),
            _ => false,
        };
        let mut row = Likeness { has_rest, ..Likeness::default() };
        for need in needs().filter(|need| !is_implied(need)) {
            let (place, operand) = (need.place as usize, &operands[need.place as usize]);
            let (list, phrase) = if model.holds(nulls.operands[place]) {
                let causes = nulls.causes(place, model);
                if causes.iter().any(is_tested) {
                    continue;
                }
                (&mut row.with, format!("NULL for `{}`", causes.first().unwrap_or(&&*operand.text)))
            } else if let Some(sides) = operand.comparison().filter(|_| need.tie) {
                (&mut row.with, format!("`{} = {}`", sides.left, sides.right))
            } else {
                let list = if need.value { &mut row.matched } else { &mut row.missed };
                (list, format!("`{}`", operand.text))
            };
            if !list.contains(&phrase) {
                list.push(phrase);
            }
        }
        Some(nulls.rows.candidate.describe().to_owned() + &row.describe())
    }

    /// The operands that have to be named for `goals`, and whether there are others. Those are in
    /// parts that are joined by AND, and only have to hold.
    fn focus(&self, goals: &[Goal]) -> (Vec<Range<usize>>, bool) {
        let outline = &self.condition.outline;
        let places = |node: usize| outline.nodes()[node].places.clone();
        let conjunction = outline.only_child(0).filter(|&node| places(node).len() > 1);
        let parts = conjunction.map_or(vec![0], |mark| outline.children(mark).collect());
        // A negation of a whole part shows wherever the others hold.
        let is_at = |part: &Range<usize>, counts_negations: bool| {
            goals.iter().any(|goal| {
                let own = places(goal.change.node());
                let is_whole = goal.change.is_negation() && own.len() >= part.len();
                own.start < part.end && part.start < own.end && (counts_negations || !is_whole)
            })
        };
        let has_focus = parts.iter().any(|&part| is_at(&places(part), false));
        let (named, mut rest): (Vec<_>, Vec<_>) =
            parts.into_iter().map(places).partition(|part| is_at(part, !has_focus));
        rest.retain(|part| part.clone().any(|place| !self.condition.is_constant(place)));
        (named, !rest.is_empty())
    }
}

impl Likeness {
    /// The words that follow "a row".
    fn describe(self) -> String {
        let Self { mut matched, missed, with, has_rest } = self;
        let is_all_but = has_rest && matched.is_empty() && !missed.is_empty();
        matched.extend(has_rest.then(|| "the rest".to_owned()));
        let that = match (matched.is_empty(), missed.is_empty()) {
            _ if is_all_but => format!(" that matches all but {}", join(missed, "and")),
            (true, true) => String::new(),
            (true, false) => format!(" that does not match {}", join(missed, "or")),
            (false, true) => format!(" that matches {}", join(matched, "and")),
            (false, false) => {
                format!(" that matches {}, but not {}", join(matched, "and"), join(missed, "or"))
            }
        };
        match (with.is_empty(), that.is_empty()) {
            (true, _) => that,
            (false, true) => format!(" with {}", join(with, "and")),
            (false, false) => format!("{that}, with {}", join(with, "and")),
        }
    }
}

fn join(mut phrases: Vec<String>, word: &str) -> String {
    if phrases.len() > MOST_NAMED + 1 {
        let more = phrases.drain(MOST_NAMED - 1..phrases.len() - 1).count();
        phrases.insert(MOST_NAMED - 1, format!("{more} more that the JSON report lists"));
    }
    match phrases.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {word} {last}", rest.join(", ")),
        _ => phrases.concat(),
    }
}
