//! What operands say about each other, as clauses.
//!
//! To the solver alone, `x > 5` and `x > 3` would be unrelated. So each operand's gate is built from
//! gates for the thing that it reads, its [`OperandSubject`], which other operands share.
//!
//! Two kinds of knowledge are kept apart. What is *certain* may prove a mutant equivalent. What is
//! only *plausible*, such as that `v.len()` is the same twice in a row, merely steers the choice
//! among witnesses: its clauses apply only while the gate [`Theory::plausible`] is assumed.

use std::collections::HashMap;

use batsat::Lit;

use super::solver::GateSolver;
use crate::number::{Number, NumberKind};
use crate::operand::{Comparison, Meaning, Operand, Relation, RightSideKind};

/// The gates behind a list of operands.
pub(super) struct Theory {
    /// One for each operand.
    pub operands: Vec<OperandGates>,
    /// Assuming this gate switches on the plausible knowledge.
    pub plausible: Lit,
    /// Gates that the most natural witness makes true, the most important first. Assuming each in
    /// turn, where that is possible, fixes the value of every variable.
    pub preferences: Vec<Lit>,
}

/// The gates of one operand.
#[derive(Clone, Copy)]
pub(super) struct OperandGates {
    /// True when the operand is.
    pub value: Lit,
    /// For a comparison: true when its sides are equal.
    pub tie: Option<Lit>,
}

impl Theory {
    pub(super) fn new(operands: &[&Operand], solver: &mut GateSolver) -> Self {
        let plausible = solver.new_variable();
        let mut builder = TheoryBuilder {
            theory: Self { operands: Vec::new(), plausible, preferences: Vec::new() },
            solver,
            operands,
            scales: Vec::new(),
            gates_by_epoch: HashMap::new(),
            latest_gates: HashMap::new(),
            constant_comparisons: Vec::new(),
        };
        for operand in operands {
            let gates = builder.encode_operand(operand);
            builder.theory.operands.push(gates);
        }
        builder.theory
    }

    /// For each operand, the gate that is true when it is.
    pub(super) fn value_gates(&self) -> Vec<Lit> {
        self.operands.iter().map(|gates| gates.value).collect()
    }
}

/// Something that operands read, identified by its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum OperandSubject<'a> {
    /// A boolean of which nothing is known.
    Flag(&'a str),
    /// How two values compare. They are sorted, so that `a < b` and `b > a` share a subject.
    Pair(&'a str, &'a str),
    /// A value that is compared with integer, byte or char literals.
    Numeric(&'a str),
}

/// The gates of an [`OperandSubject`] in one epoch.
#[derive(Clone, Copy)]
enum SubjectGates {
    Flag(Lit),
    Pair(OrderGates),
    /// An index into [`TheoryBuilder::scales`].
    Numeric(usize),
}

/// How one value compares with another. At most one gate is true. In a partial order, as with a
/// NaN, all three may be false.
#[derive(Clone, Copy)]
struct OrderGates {
    less: Lit,
    equal: Lit,
    greater: Lit,
}

impl OrderGates {
    /// The same comparison, seen from the other value.
    fn reversed(self) -> Self {
        Self { less: self.greater, equal: self.equal, greater: self.less }
    }

    /// The clauses that link how a value compares with one constant, and with a `higher` one.
    fn transitivity_clauses(self, higher: Self) -> [[Lit; 2]; 4] {
        [
            [!self.less, higher.less],
            [!self.equal, higher.less],
            [!higher.greater, self.greater],
            [!higher.equal, self.greater],
        ]
    }
}

/// One of the [numbers that stand for all values](representative_numbers) of a numeric subject.
struct ScaleStep {
    number: Number,
    /// How the subject compares with `number`.
    order: OrderGates,
}

/// A comparison with a float, a string or a named constant.
#[derive(Clone, Copy)]
struct ConstantComparison<'a> {
    comparison: &'a Comparison,
    epoch: u32,
    order: OrderGates,
}

struct TheoryBuilder<'a> {
    theory: Theory,
    solver: &'a mut GateSolver,
    operands: &'a [&'a Operand],
    /// For each numeric subject in each epoch, its steps in ascending order.
    scales: Vec<Vec<ScaleStep>>,
    gates_by_epoch: HashMap<(OperandSubject<'a>, u32), SubjectGates>,
    /// Each subject's gates in the epoch that was added last.
    latest_gates: HashMap<OperandSubject<'a>, SubjectGates>,
    constant_comparisons: Vec<ConstantComparison<'a>>,
}

impl<'a> TheoryBuilder<'a> {
    fn encode_operand(&mut self, operand: &'a Operand) -> OperandGates {
        let value = match &operand.meaning {
            Meaning::Compare(comparison) => {
                let order = self.order_of_sides(comparison, operand.epoch);
                let value = self.encode_relation(order, comparison.relation);
                return OperandGates { value, tie: Some(order.equal) };
            }
            Meaning::Fixed(Some(value)) => self.solver.constant(*value),
            Meaning::Flag | Meaning::Fixed(None) => {
                let gates = self.subject_gates(OperandSubject::Flag(&operand.text), operand.epoch);
                let SubjectGates::Flag(value) = gates else {
                    unreachable!("a flag has the gates of a flag")
                };
                value
            }
        };
        OperandGates { value, tie: None }
    }

    /// How the left side of `comparison` compares with its right side.
    fn order_of_sides(&mut self, comparison: &'a Comparison, epoch: u32) -> OrderGates {
        let Comparison { left, right, .. } = comparison;
        if let RightSideKind::Number(number) = comparison.right_kind {
            let gates = self.subject_gates(OperandSubject::Numeric(left), epoch);
            let SubjectGates::Numeric(scale) = gates else {
                unreachable!("a numeric subject has a scale")
            };
            return order_at(&self.scales[scale], number);
        }
        let subject = OperandSubject::Pair(left.min(right), left.max(right));
        let SubjectGates::Pair(order) = self.subject_gates(subject, epoch) else {
            unreachable!("a pair has the gates of a pair")
        };
        let order = if left > right { order.reversed() } else { order };
        if comparison.right_kind != RightSideKind::Unknown {
            self.add_constant_comparison(ConstantComparison { comparison, epoch, order });
        }
        order
    }

    fn encode_relation(&mut self, order: OrderGates, relation: Relation) -> Lit {
        match relation {
            Relation::Less => order.less,
            Relation::AtMost => self.solver.any(&[order.less, order.equal]),
            Relation::Equal => order.equal,
            Relation::Unequal => !order.equal,
            Relation::AtLeast => self.solver.any(&[order.greater, order.equal]),
            Relation::Greater => order.greater,
        }
    }

    /// The gates of `subject` in `epoch`, which are made on first use.
    fn subject_gates(&mut self, subject: OperandSubject<'a>, epoch: u32) -> SubjectGates {
        if let Some(gates) = self.gates_by_epoch.get(&(subject, epoch)) {
            return *gates;
        }
        let gates = match subject {
            OperandSubject::Flag(_) => SubjectGates::Flag(self.new_flag()),
            OperandSubject::Pair(..) => SubjectGates::Pair(self.new_pair()),
            OperandSubject::Numeric(text) => SubjectGates::Numeric(self.new_scale(text)),
        };
        self.gates_by_epoch.insert((subject, epoch), gates);
        let previous_gates = self.latest_gates.insert(subject, gates);
        if let Some(previous_gates) = previous_gates {
            // A value may change between epochs, but it plausibly stays the same.
            let previous = self.defining_gates(previous_gates);
            for (before, after) in previous.into_iter().zip(self.defining_gates(gates)) {
                self.require_plausibly(&[!before, after]);
                self.require_plausibly(&[before, !after]);
            }
        }
        gates
    }

    /// The gates that together tell a subject's value.
    fn defining_gates(&self, gates: SubjectGates) -> Vec<Lit> {
        match gates {
            SubjectGates::Flag(flag) => vec![flag],
            SubjectGates::Pair(order) => vec![order.less, order.equal, order.greater],
            SubjectGates::Numeric(scale) => {
                self.scales[scale].iter().map(|step| step.order.less).collect()
            }
        }
    }

    fn new_flag(&mut self) -> Lit {
        let flag = self.solver.new_variable();
        self.theory.preferences.push(!flag);
        flag
    }

    fn new_order(&mut self) -> OrderGates {
        let less = self.solver.new_variable();
        let equal = self.solver.new_variable();
        let greater = self.solver.new_variable();
        self.solver.require(&[!less, !equal]);
        self.solver.require(&[!less, !greater]);
        self.solver.require(&[!equal, !greater]);
        OrderGates { less, equal, greater }
    }

    fn new_pair(&mut self) -> OrderGates {
        let order = self.new_order();
        // The order may be partial, but most are total.
        self.require_plausibly(&[order.less, order.equal, order.greater]);
        self.theory.preferences.extend([order.less, order.greater, order.equal]);
        order
    }

    /// Makes the steps of the numeric subject `text`, and returns their index in `self.scales`.
    fn new_scale(&mut self, text: &str) -> usize {
        let mut literals = Vec::new();
        let mut is_primitive = true;
        for comparison in self.operands.iter().filter_map(|operand| operand.comparison()) {
            if comparison.left == text
                && let RightSideKind::Number(number) = comparison.right_kind
            {
                literals.push(number);
                is_primitive &= comparison.is_primitive;
            }
        }
        let preferred = representative_numbers(literals);
        let mut ascending = preferred.clone();
        ascending.sort_by_key(|number| number.value);
        ascending.dedup();

        let mut steps = Vec::new();
        for number in ascending {
            steps.push(ScaleStep { number, order: self.new_order() });
        }
        for pair in steps.windows(2) {
            for clause in pair[0].order.transitivity_clauses(pair[1].order) {
                self.solver.require(&clause);
            }
        }
        for clause in integer_clauses(&steps) {
            if is_primitive {
                self.solver.require(&clause);
            } else {
                self.require_plausibly(&clause);
            }
        }
        for number in preferred {
            self.theory.preferences.push(order_at(&steps, number).equal);
        }
        self.scales.push(steps);
        self.scales.len() - 1
    }

    /// Links `new` to the earlier comparisons of the same value with other constants.
    fn add_constant_comparison(&mut self, new: ConstantComparison<'a>) {
        for earlier in self.constant_comparisons.clone() {
            let is_same_value = earlier.comparison.left == new.comparison.left;
            if !is_same_value || earlier.comparison.right == new.comparison.right {
                continue;
            }
            // Constants that are written differently probably differ.
            self.require_plausibly(&[!new.order.equal, !earlier.order.equal]);
            let clauses = if is_surely_lower_float(new.comparison, earlier.comparison) {
                new.order.transitivity_clauses(earlier.order)
            } else if is_surely_lower_float(earlier.comparison, new.comparison) {
                earlier.order.transitivity_clauses(new.order)
            } else {
                continue;
            };
            for clause in clauses {
                if new.epoch == earlier.epoch {
                    self.solver.require(&clause);
                } else {
                    self.require_plausibly(&clause);
                }
            }
        }
        self.constant_comparisons.push(new);
    }

    /// Adds a clause that applies only while [`Theory::plausible`] is assumed.
    fn require_plausibly(&mut self, clause: &[Lit]) {
        self.solver.require(&[clause, &[!self.theory.plausible]].concat());
    }
}

/// How a numeric subject compares with `number`, which must be among its `steps`.
fn order_at(steps: &[ScaleStep], number: Number) -> OrderGates {
    steps[steps.partition_point(|step| step.number.value < number.value)].order
}

/// The clauses that make a subject equal to one of its `steps`. They hold for an integer, but not for
/// a user's type that can be a fraction or a NaN.
fn integer_clauses(steps: &[ScaleStep]) -> Vec<Vec<Lit>> {
    // It is neither below the first step nor above the last.
    let mut clauses = vec![vec![!steps[0].order.less], vec![!steps[steps.len() - 1].order.greater]];
    // It is comparable with each step.
    for ScaleStep { order, .. } in steps {
        clauses.push(vec![order.less, order.equal, order.greater]);
    }
    // It is not between two steps.
    for pair in steps.windows(2) {
        clauses.push(vec![!pair[0].order.greater, !pair[1].order.less]);
    }
    clauses
}

/// Whether both right sides are float literals, and that of `low` is smaller in every float type.
fn is_surely_lower_float(low: &Comparison, high: &Comparison) -> bool {
    let RightSideKind::Float(low) = low.right_kind else { return false };
    let RightSideKind::Float(high) = high.right_kind else { return false };
    // As `f32`, two literals that differ may be the same value. These are rounded twice, first to
    // `f64`, so each may also be one step away from where the compiler puts it.
    let low = f64::from_bits(low) as f32;
    let high = f64::from_bits(high) as f32;
    low.next_up() < high.next_down()
}

/// The numbers that stand for all values, since any other compares with the `literals` as one of
/// them does. The best witnesses come first: the literals, then the numbers just above them, then
/// those just below.
fn representative_numbers(mut literals: Vec<Number>) -> Vec<Number> {
    let narrowest = literals.iter().map(|number| number.kind).max().unwrap_or(NumberKind::Integer);
    for number in &mut literals {
        number.kind = narrowest;
    }
    let mut numbers = literals.clone();
    numbers.extend(literals.iter().filter_map(|number| number.above()));
    numbers.extend(literals.iter().filter_map(|number| number.below()));
    numbers
}
