//! Puts a witness into words that ask for no more than it needs.
//!
//! A model has one value for each number, but most others would do as well, and that one may be
//! out of the type's range. So the words hold only the user's own comparisons, or their opposites.

use std::cmp::Ordering;

use super::Prover;
use super::witness::{Need, Witness};
use crate::number::Number;
use crate::operand::{Comparison, Operand, Relation, Side};

/// A longer sentence is cut short.
const MOST_PHRASES: usize = 24;

/// One need, as something to ask for.
#[derive(Clone, Copy)]
struct Demand<'a> {
    operand: &'a Operand,
    value: bool,
    /// The operand's sides, and how they have to compare.
    sides: Option<(&'a Comparison, Relation)>,
}

impl Prover<'_> {
    /// The witness in words, such as "`age == 18` and `banned` is false". It is empty when any
    /// input will do.
    pub fn describe(&self, witness: &Witness) -> String {
        if let Some(words) = &witness.words {
            return words.clone();
        }
        let is_open = |need: &&Need| !self.condition.is_constant(need.place as usize);
        let demand = |need: &Need| {
            Demand::new(&self.condition.operands()[need.place as usize], *need, witness)
        };
        let demands: Vec<_> = witness.needs.iter().filter(is_open).map(demand).collect();
        // An equality settles most others, so the search for a stronger demand tries those first.
        let mut rivals: Vec<_> = (0..demands.len()).collect();
        rivals.sort_by_key(|&index| !matches!(demands[index].sides, Some((_, Relation::Equal))));
        let is_implied = |&index: &usize| {
            let own = demands[index];
            let is_stronger = |&other: &usize| {
                let rival = demands[other];
                (witness.is_plausible() || rival.operand.epoch == own.operand.epoch)
                    && rival.implies(own)
                    && (other < index || !own.implies(rival))
            };
            rivals.iter().any(is_stronger)
        };

        let (mut open, mut phrases) = (0..demands.len(), Vec::new());
        for index in open.by_ref().filter(|index| !is_implied(index)).take(MOST_PHRASES) {
            let has_changed = !witness.is_plausible()
                && demands[..index].iter().any(|earlier| demands[index].reads_again(*earlier));
            let then = if has_changed { "then " } else { "" };
            phrases.push(format!("{then}{}", demands[index].phrase()));
        }
        if !open.is_empty() {
            phrases.push(format!("{} more values, which the JSON report lists", open.len()));
        }
        match phrases.split_last() {
            Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
            _ => phrases.concat(),
        }
    }
}

impl<'a> Demand<'a> {
    fn new(operand: &'a Operand, need: Need, witness: &Witness) -> Self {
        let relation = |sides: &Comparison| match sides.relation {
            _ if need.tie => Some(Relation::Equal),
            relation if need.value => Some(relation),
            relation @ (Relation::Equal | Relation::Unequal) => Some(relation.opposite()),
            // Otherwise it may take a NaN, of which the opposite is false too.
            relation => witness.is_plausible().then_some(relation.opposite()),
        };
        let sides = operand.comparison().and_then(|sides| Some((sides, relation(sides)?)));
        Self { operand, value: need.value, sides }
    }

    fn phrase(self) -> String {
        match self.sides {
            Some((Comparison { left, right, side, .. }, relation)) => {
                let is_least = matches!(side, Side::Number(number) if number.below().is_none());
                let relation = if is_least && relation == Relation::AtMost {
                    Relation::Equal
                } else {
                    relation
                };
                format!("`{left} {} {right}`", relation.symbol())
            }
            None => format!("`{}` is {}", self.operand.text, self.value),
        }
    }

    /// Whether it reads what `earlier` does, after that may have changed.
    fn reads_again(self, earlier: Self) -> bool {
        self.operand.epoch != earlier.operand.epoch
            && self.operand.terms() == earlier.operand.terms()
    }

    /// Whether `other` goes without saying, once this is asked for.
    fn implies(self, other: Self) -> bool {
        let (Some((own, given)), Some((others, wanted))) = (self.sides, other.sides) else {
            return (&self.operand.text, self.value) == (&other.operand.text, other.value);
        };
        if own.left != others.left {
            return false;
        }
        match (&own.side, &others.side) {
            (&Side::Number(one), &Side::Number(another)) => {
                let around = |number: Number| [number.below(), Some(number), number.above()];
                let mut points = [one, another].into_iter().flat_map(around).flatten();
                points.all(|Number { value, .. }| {
                    !given.admits(value.cmp(&one.value)) || wanted.admits(value.cmp(&another.value))
                })
            }
            _ if own.right == others.right => [Ordering::Less, Ordering::Equal, Ordering::Greater]
                .into_iter()
                .all(|order| !given.admits(order) || wanted.admits(order)),
            (Side::Constant, Side::Constant) => {
                (given, wanted) == (Relation::Equal, Relation::Unequal)
            }
            _ => false,
        }
    }
}

impl Relation {
    /// Whether it holds between sides that compare as `order` says.
    pub fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }

    /// The relation that holds between ordered sides wherever this one does not.
    fn opposite(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }
}
