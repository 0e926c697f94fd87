//! What operands say about each other.
//!
//! Two kinds of knowledge are kept apart. What is *certain* may prove a mutant equivalent. What is
//! only *plausible*, such as that `v.len()` is the same twice in a row, merely steers the choice
//! among witnesses.

use std::collections::HashMap;

use batsat::Lit;

use super::gates::Circuit;
use crate::number::{Number, NumberKind};
use crate::operand::{Comparison, Meaning, Operand, Relation, Side};

/// The variables behind a list of operands.
pub(super) struct Theory {
    /// One for each operand.
    pub atoms: Vec<Atom>,
    /// Assuming this switches on the plausible knowledge.
    pub plausible: Lit,
    /// Choices that, tried in order, settle every variable in the most natural way.
    pub preferences: Vec<Lit>,
    scales: Vec<Scale>,
}

/// The gates of one operand.
#[derive(Clone, Copy)]
pub(super) struct Atom {
    pub value: Lit,
    /// For a comparison: its sides are equal.
    pub tie: Option<Lit>,
}

/// How two values compare. In a partial order all three may be false.
#[derive(Clone, Copy)]
struct Order {
    less: Lit,
    equal: Lit,
    greater: Lit,
}

/// A value that is compared with numbers. Those numbers and their neighbours stand for all values.
struct Scale {
    /// Each candidate in ascending order, and how the value compares with it.
    steps: Vec<(Number, Order)>,
}

/// Something that operands read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject<'a> {
    Flag(&'a str),
    Pair(&'a str, &'a str),
    Scale(&'a str),
}

/// A subject's variables in one epoch.
#[derive(Clone, Copy)]
enum SubjectState {
    Flag(Lit),
    Pair(Order),
    Scale(usize),
}

impl Theory {
    pub(super) fn new(operands: &[&Operand], gates: &mut Circuit) -> Self {
        let theory = Self {
            atoms: Vec::new(),
            plausible: gates.input(),
            preferences: Vec::new(),
            scales: Vec::new(),
        };
        let mut builder = TheoryBuilder {
            theory,
            gates,
            operands,
            states: HashMap::new(),
            latest: HashMap::new(),
            constants: Vec::new(),
        };
        for operand in operands {
            let atom = builder.atom(operand);
            builder.theory.atoms.push(atom);
        }
        builder.theory
    }
}

impl Order {
    /// The clauses that join how a value compares with one constant, and with a `higher` one.
    fn transitive(self, higher: Self) -> [[Lit; 2]; 4] {
        [
            [!self.less, higher.less],
            [!self.equal, higher.less],
            [!higher.greater, self.greater],
            [!higher.equal, self.greater],
        ]
    }
}

struct TheoryBuilder<'a> {
    theory: Theory,
    gates: &'a mut Circuit,
    operands: &'a [&'a Operand],
    states: HashMap<(Subject<'a>, u32), SubjectState>,
    /// Each subject's state in the epoch that was met last.
    latest: HashMap<Subject<'a>, SubjectState>,
    /// The comparisons with floats and other constants so far.
    constants: Vec<(&'a Comparison, u32, Order)>,
}

impl<'a> TheoryBuilder<'a> {
    fn atom(&mut self, operand: &'a Operand) -> Atom {
        let plain = |value| Atom { value, tie: None };
        let comparison = match &operand.meaning {
            Meaning::Fixed(Some(value)) => return plain(self.gates.constant(*value)),
            Meaning::Flag | Meaning::Fixed(None) => None,
            Meaning::Compare(comparison) => Some(comparison),
        };
        let subject = match comparison {
            None => Subject::Flag(&operand.text),
            Some(Comparison { left, side: Side::Number(_), .. }) => Subject::Scale(left),
            Some(Comparison { left, right, .. }) => Subject::Pair(left.min(right), left.max(right)),
        };
        match (self.state(subject, operand.epoch), comparison) {
            (SubjectState::Flag(value), _) => plain(value),
            (
                SubjectState::Scale(scale),
                Some(Comparison { relation, side: Side::Number(number), .. }),
            ) => {
                let steps = &self.theory.scales[scale].steps;
                let order = steps[steps.partition_point(|(step, _)| step.value < number.value)].1;
                self.compare(order, *relation)
            }
            (SubjectState::Pair(mut order), Some(comparison)) => {
                if comparison.left > comparison.right {
                    (order.less, order.greater) = (order.greater, order.less);
                }
                self.relate_constants(comparison, operand.epoch, order);
                self.compare(order, comparison.relation)
            }
            _ => unreachable!("a state is of the same kind as its subject"),
        }
    }

    fn compare(&mut self, order: Order, relation: Relation) -> Atom {
        let value = match relation {
            Relation::Less => order.less,
            Relation::AtMost => self.gates.any(&[order.less, order.equal]),
            Relation::Equal => order.equal,
            Relation::Unequal => !order.equal,
            Relation::AtLeast => self.gates.any(&[order.greater, order.equal]),
            Relation::Greater => order.greater,
        };
        Atom { value, tie: Some(order.equal) }
    }

    fn state(&mut self, subject: Subject<'a>, epoch: u32) -> SubjectState {
        if let Some(state) = self.states.get(&(subject, epoch)) {
            return *state;
        }
        let state = match subject {
            Subject::Flag(_) => {
                let flag = self.gates.input();
                self.theory.preferences.push(!flag);
                SubjectState::Flag(flag)
            }
            Subject::Pair(..) => SubjectState::Pair(self.pair()),
            Subject::Scale(term) => SubjectState::Scale(self.scale(term)),
        };
        self.states.insert((subject, epoch), state);
        if let Some(earlier) = self.latest.insert(subject, state) {
            for (before, now) in self.variables(earlier).into_iter().zip(self.variables(state)) {
                self.plausibly(&[!before, now]);
                self.plausibly(&[before, !now]);
            }
        }
        state
    }

    fn variables(&self, state: SubjectState) -> Vec<Lit> {
        match state {
            SubjectState::Flag(flag) => vec![flag],
            SubjectState::Pair(order) => vec![order.less, order.equal, order.greater],
            SubjectState::Scale(scale) => {
                self.theory.scales[scale].steps.iter().map(|(_, order)| order.less).collect()
            }
        }
    }

    fn order(&mut self) -> Order {
        let [less, equal, greater] = [(); 3].map(|()| self.gates.input());
        for (one, other) in [(less, equal), (less, greater), (equal, greater)] {
            self.gates.require(&[!one, !other]);
        }
        Order { less, equal, greater }
    }

    fn pair(&mut self) -> Order {
        let order @ Order { less, equal, greater } = self.order();
        self.plausibly(&[less, equal, greater]);
        self.theory.preferences.extend([less, greater, equal]);
        order
    }

    fn scale(&mut self, term: &str) -> usize {
        let comparisons = self.operands.iter().filter_map(|operand| operand.comparison());
        let (numbers, primitive): (Vec<_>, Vec<_>) = comparisons
            .filter(|comparison| comparison.left == term)
            .filter_map(|comparison| match comparison.side {
                Side::Number(number) => Some((number, comparison.is_primitive)),
                _ => None,
            })
            .unzip();
        let preferred = candidates(numbers);
        let mut ascending = preferred.clone();
        ascending.sort_by_key(|number| number.value);
        ascending.dedup();

        let steps: Vec<_> = ascending.iter().map(|number| (*number, self.order())).collect();
        // An integer is ordered against each candidate, and is neither between nor beyond them.
        let mut of_integers = vec![vec![!steps[0].1.less], vec![!steps[steps.len() - 1].1.greater]];
        of_integers.extend(steps.iter().map(|(_, at)| vec![at.less, at.equal, at.greater]));
        for ((_, low), (_, high)) in steps.iter().zip(&steps[1..]) {
            low.transitive(*high).iter().for_each(|clause| self.gates.require(clause));
            of_integers.push(vec![!low.greater, !high.less]);
        }
        for clause in of_integers {
            self.assume(!primitive.contains(&false), &clause);
        }
        for number in preferred {
            let step = ascending.partition_point(|step| step.value < number.value);
            self.theory.preferences.push(steps[step].1.equal);
        }
        self.theory.scales.push(Scale { steps });
        self.theory.scales.len() - 1
    }

    /// Relates a comparison with a constant to the earlier ones of the same value.
    fn relate_constants(&mut self, comparison: &'a Comparison, epoch: u32, order: Order) {
        if comparison.side == Side::Unknown {
            return;
        }
        for (other, other_epoch, other_order) in self.constants.clone() {
            if other.left != comparison.left || other.right == comparison.right {
                continue;
            }
            self.plausibly(&[!order.equal, !other_order.equal]);
            let (Side::Float(own), Side::Float(others)) = (&comparison.side, &other.side) else {
                continue;
            };
            // As `f32`, two literals that differ may be the same value. These have been rounded
            // twice, so they may also be one step from where the compiler puts them.
            let [own, others] = [own, others].map(|bits| f64::from_bits(*bits) as f32);
            let (low, high) = if own.next_up() < others.next_down() {
                (order, other_order)
            } else if others.next_up() < own.next_down() {
                (other_order, order)
            } else {
                continue;
            };
            for clause in low.transitive(high) {
                self.assume(epoch == other_epoch, &clause);
            }
        }
        self.constants.push((comparison, epoch, order));
    }

    fn assume(&mut self, is_certain: bool, clause: &[Lit]) {
        if is_certain { self.gates.require(clause) } else { self.plausibly(clause) }
    }

    fn plausibly(&mut self, clause: &[Lit]) {
        self.gates.require(&[clause, &[!self.theory.plausible]].concat());
    }
}

/// The values that stand for all others, best witness first: the literals, then the values just
/// above them, then those just below.
fn candidates(mut literals: Vec<Number>) -> Vec<Number> {
    let kind = literals.iter().map(|number| number.kind).max().unwrap_or(NumberKind::Integer);
    for number in &mut literals {
        number.kind = kind;
    }
    let beside = |step: fn(Number) -> _| literals.iter().copied().filter_map(step);
    literals.iter().copied().chain(beside(Number::above)).chain(beside(Number::below)).collect()
}
