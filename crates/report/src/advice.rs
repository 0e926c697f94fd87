//! What to do about the gaps of one condition: which cases to add, and which to start from.

use std::cmp::Reverse;

use formt_core::{
    CaseObservation, Cause, Change, Number, NumberKind, Operand, OperandObservation, Prover, Side,
    Table, Witness,
};

use crate::hints::{Closest, Obstacle, Suggestion};
use crate::model::{Condition, Language, Mutant};
use crate::words::{code, list};

/// The values of this many operands are told.
const MOST_VALUES: usize = 6;

/// A survived or unreached mutant.
pub(crate) struct Gap {
    /// Its index among its condition's mutants.
    pub index: usize,
    pub witness: Witness,
}

/// Advises on the gaps of one condition.
pub(crate) struct Adviser<'a> {
    condition: &'a formt_core::Condition,
    prover: Prover<'a>,
    sightings: &'a [CaseObservation],
    table: Table,
    /// The value in this build of each constant operand that a case has evaluated.
    constants: Vec<(usize, bool)>,
}

impl<'a> Adviser<'a> {
    /// `prover` is that of `condition`.
    pub(crate) fn new(
        condition: &'a formt_core::Condition,
        mut prover: Prover<'a>,
        sightings: &'a [CaseObservation],
    ) -> Self {
        let value = |place: usize| {
            let had = |value| sightings.iter().any(|one| one.operands[place].had(value));
            Some((
                place,
                OperandObservation {
                    values: [false, true].map(had),
                    ..OperandObservation::default()
                }
                .only()?,
            ))
        };
        let places = (0..condition.operands().len()).filter(|&place| condition.is_constant(place));
        let constants: Vec<_> = places.filter_map(value).collect();
        constants.iter().for_each(|&(place, value)| prover.fix(place, value));
        Self { condition, prover, sightings, table: Table::new(condition.form()), constants }
    }

    /// Gives each of the `gaps` of `report` its advice, and `report` its suggested cases.
    pub(crate) fn advise(mut self, report: &mut Condition, gaps: Vec<Gap>, language: Language) {
        // The fewest cases are sought within each group, so that a doubtful mutant, or one that
        // needs no case, never makes the case for another harder to write.
        let (mut missing, mut doubtful, mut aside) = (Vec::new(), Vec::new(), Vec::new());
        let mut unnoticed = Vec::new();
        for Gap { index, witness } in gaps {
            let is_aside = report.aside(&report.mutants[index]).is_some();
            let mutant = &mut report.mutants[index];
            self.advise_on(mutant, witness);
            match (mutant.obstacle, mutant.cause) {
                (Some(Obstacle::Constant), _) => {}
                _ if is_aside => aside.push(index),
                (_, Some(Cause::Unnoticed)) => unnoticed.push(index),
                (Some(_), _) => doubtful.push(index),
                (None, _) => missing.push(index),
            }
        }
        let unnoticed = self.by_input(&report.mutants, unnoticed);
        for group in [vec![missing, doubtful], unnoticed, vec![aside]].concat() {
            let changes: Vec<_> = group.iter().map(|&gap| report.mutants[gap].change()).collect();
            for case in self.prover.suggest(&changes) {
                let prey: Vec<_> = case.kills.iter().map(|&k| &report.mutants[group[k]]).collect();
                // A logic case needs every variable to have an outcome. A Rust case needs what matters.
                let given =
                    if language == Language::Logic { &case.complete } else { &case.witness };
                report.suggested_cases.push(self.prover.values(given).into_iter().collect());
                report.suggestions.push(Suggestion {
                    when: self.prover.describe(&case.witness),
                    kills: prey.iter().map(|mutant| mutant.id.clone()).collect(),
                    closest: prey.first().and_then(|first| self.closest(&case.witness, first)),
                });
            }
        }
    }

    /// Groups the `unnoticed` ones of `mutants` by the input that some case has for them. Where a
    /// change to an operand shows, so does each negation around it.
    fn by_input(&self, mutants: &[Mutant], unnoticed: Vec<usize>) -> Vec<Vec<usize>> {
        let places = |index: usize| self.condition.places(mutants[index].change());
        let is_negation = |&index: &usize| !mutants[index].wraps.is_empty();
        let (negations, others): (Vec<_>, Vec<_>) = unnoticed.into_iter().partition(is_negation);
        let mut groups: Vec<_> = others.into_iter().map(|index| vec![index]).collect();
        for negation in negations {
            let is_inside = |group: &&mut Vec<usize>| {
                !is_negation(&group[0]) && places(negation).contains(&places(group[0]).start)
            };
            match groups.iter_mut().find(is_inside) {
                Some(group) => group.push(negation),
                None => groups.push(vec![negation]),
            }
        }
        groups
    }

    fn advise_on(&mut self, mutant: &mut Mutant, witness: Witness) {
        let (change, is_unnoticed) = (mutant.change(), !mutant.unnoticed_by.is_empty());
        let in_this_build = match self.constants[..] {
            [] => Some(witness),
            _ => self.prover.witnesses(&[change]).pop().flatten(),
        };
        let Some(witness) = in_this_build else {
            let name = |&(place, _): &(usize, bool)| code(&self.condition.operands()[place].text);
            let fixed = list(self.constants.iter().map(name).collect());
            mutant.obstacle = Some(Obstacle::Constant);
            mutant.advice = Some(format!("allow it: no input changes {fixed} in this build"));
            return;
        };
        mutant.obstacle = (!witness.is_plausible() && !is_unnoticed).then_some(Obstacle::Unlikely);
        mutant.gives = self.outcome(change, &mutant.unnoticed_by);
        mutant.advice = Some(match (is_unnoticed, self.prover.describe(&witness).as_str()) {
            (true, "") => "assert on what this condition decides".to_owned(),
            (true, when) => format!("assert on what this condition decides when {when}"),
            (false, "") => "add a case that depends on this condition".to_owned(),
            (false, row) if self.condition.is_query() => format!("add {row}"),
            (false, when) => format!("add a case where {when}"),
        });
    }

    /// The outcome that a mutant gives where it differs, if that is always the same.
    fn outcome(&self, change: Change, unnoticed_by: &[usize]) -> Option<bool> {
        self.condition.bias(change).or_else(|| {
            let mut original = self.among(unnoticed_by).map(|one| one.only_outcome(&self.table));
            let first = original.next()??;
            (!unnoticed_by.is_empty() && original.all(|one| one == Some(first))).then_some(!first)
        })
    }

    /// The sightings by `cases`, which are in order. With none given, all.
    fn among(&self, cases: &[usize]) -> impl Iterator<Item = &'a CaseObservation> {
        let is_in =
            |one: &&CaseObservation| cases.is_empty() || cases.binary_search(&one.case).is_ok();
        self.sightings.iter().filter(is_in)
    }

    /// The case that takes the least change to give the input `witness`.
    fn closest(&self, witness: &Witness, mutant: &Mutant) -> Option<Closest> {
        let own = self.condition.places(mutant.change());
        let nearness = |sighting: &&CaseObservation| {
            let seen = |place: usize| sighting.operands[place];
            let unmet = || witness.needs().filter(|&(place, value)| !seen(place).had(value));
            let gap = |place| seen(place).sides.map(|[left, right]| left.abs_diff(right));
            (
                // A case that has all but the mutated operand's value is one step away.
                unmet().filter(|(place, _)| !own.contains(place)).count(),
                Reverse(own.clone().any(|place| seen(place).values != [false; 2])),
                own.clone().filter_map(gap).min().unwrap_or(u32::MAX),
                witness.needs().filter(|&(place, value)| seen(place).only() != Some(value)).count(),
                sighting.size,
            )
        };
        let best = self.among(&mutant.unnoticed_by).min_by_key(nearness)?;
        let operands = self.condition.operands();
        let mut values = Vec::new();
        // The operands of a pattern are its parts, and the user's own words for them say nothing.
        // Those of a query have no values but in the database.
        if !self.condition.is_pattern() && !self.condition.is_query() {
            // What the case has right already need not be told.
            let differs =
                |&(place, value): &(usize, bool)| best.operands[place].only() != Some(value);
            let places = witness.needs().filter(differs).map(|(place, _)| place);
            let places = places.chain(own.take(1));
            for place in places.filter(|&place| !self.condition.is_constant(place)) {
                let told = values_of(&operands[place], best.operands[place]);
                let news: Vec<_> = told.into_iter().filter(|one| !values.contains(one)).collect();
                values.extend(news);
                if values.len() >= MOST_VALUES {
                    break;
                }
            }
        }
        Some(Closest { case: best.case, values, stops_at: None })
    }
}

/// What `operand` was, or its sides if they are known, as pairs of code and value.
fn values_of(operand: &Operand, seen: OperandObservation) -> Vec<(String, String)> {
    if let (Some(comparison), Some([left, right])) = (operand.comparison(), seen.sides) {
        let (kind, has_literal) = match comparison.side {
            Side::Number(number) => (number.kind, true),
            _ => (NumberKind::Integer, false),
        };
        let show = |value: i32| Number { value: i128::from(value).into(), kind };
        let sides =
            [Some((&comparison.left, left)), (!has_literal).then_some((&comparison.right, right))];
        let told = sides.into_iter().flatten();
        return told.map(|(side, value)| (side.clone(), show(value).to_string())).collect();
    }
    let value = match seen.values {
        [false, false] => "not evaluated",
        [true, false] => "false",
        [false, true] => "true",
        [true, true] => "both true and false",
    };
    vec![(operand.text.clone(), value.to_owned())]
}

/// Points each unreached one of a spec's `conditions` to a case that gets near it: one that reaches
/// an earlier condition of its function, on the way there if it can be.
pub fn point_to_neighbours(conditions: &mut [Condition]) {
    for index in 0..conditions.len() {
        let (earlier, [own, ..]) = conditions.split_at_mut(index) else { continue };
        // A pattern that no case matches may have cases that try it, which come closer still.
        let is_tried =
            |one: &Suggestion| one.closest.as_ref().is_some_and(|c| c.stops_at.is_none());
        if !own.reached_by.is_empty() || own.suggestions.iter().all(is_tried) {
            continue;
        }
        let kin = earlier.iter().rev().take_while(|other| other.function == own.function);
        let mut reached = kin.filter(|other| !other.reached_by.is_empty());
        let is_on_way =
            |other: &&Condition| own.way.iter().any(|step| step.line == other.location.start.line);
        let Some(neighbour) = reached.clone().find(is_on_way).or_else(|| reached.next()) else {
            continue;
        };
        let stops_at = Some(neighbour.location.start.line);
        for suggestion in &mut own.suggestions {
            suggestion.closest =
                Some(Closest { case: neighbour.reached_by[0], values: Vec::new(), stops_at });
        }
    }
}
