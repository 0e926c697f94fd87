//! Proofs about comparisons, checked against the values themselves.

use formt_core::{
    Change, Comparison, Condition, Fact, Form, Meaning, Number, NumberKind, Operand, Operator,
    Prover, Relation, RightSideKind,
};
use proptest::prelude::*;

use crate::support::{VARIABLES, forms, seeded_config};

const RELATIONS: &[Relation] = &[
    Relation::Less,
    Relation::AtMost,
    Relation::Equal,
    Relation::Unequal,
    Relation::AtLeast,
    Relation::Greater,
];

/// Values for `x` and `y`.
type SamplePoint = (f64, f64);

/// The type of `x`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum TypeOfX {
    Integer,
    Float,
    /// A float in a user's own type, which is compared with integer literals.
    UserDefined,
}

/// A comparison of `x` with the literal `right`. Instead of a literal, -1 compares `x` with `y`, and
/// -2 compares `y` with `x`.
fn operand(relation: Relation, right: i32, type_of_x: TypeOfX) -> Operand {
    let right_kind = match right {
        ..0 => RightSideKind::Unknown,
        _ if type_of_x == TypeOfX::Float => RightSideKind::Float(f64::from(right).to_bits()),
        _ => RightSideKind::Number(Number {
            value: i128::from(right).into(),
            kind: NumberKind::Integer,
        }),
    };
    let left = if right == -2 { "y" } else { "x" }.to_owned();
    let right = match right {
        -2 => "x".to_owned(),
        -1 => "y".to_owned(),
        literal => literal.to_string(),
    };
    let text = format!("{left} {} {right}", relation.symbol());
    let is_primitive = type_of_x == TypeOfX::Integer;
    let meaning = Meaning::Compare(Comparison { left, relation, right, right_kind, is_primitive });
    Operand { text, meaning, epoch: 0, has_effects: false }
}

fn holds(operand: &Operand, point: SamplePoint) -> bool {
    let comparison = operand.comparison().unwrap();
    sides_relate(comparison, comparison.relation, point)
}

fn twin_holds(operand: &Operand, point: SamplePoint) -> bool {
    let comparison = operand.comparison().unwrap();
    sides_relate(comparison, comparison.relation.twin().unwrap(), point)
}

fn sides_relate(comparison: &Comparison, relation: Relation, (x, y): SamplePoint) -> bool {
    let [left, right] = [&comparison.left, &comparison.right].map(|side| match side.as_str() {
        "x" => x,
        "y" => y,
        literal => literal.parse().unwrap(),
    });
    match relation {
        Relation::Less => left < right,
        Relation::AtMost => left <= right,
        Relation::Equal => left == right,
        Relation::Unequal => left != right,
        Relation::AtLeast => left >= right,
        Relation::Greater => left > right,
    }
}

/// Whether the mutant's outcome differs from the original's at `point`.
fn differs(condition: &Condition, change: Change, point: SamplePoint) -> bool {
    let operands = condition.operands();
    let original = condition.form().evaluate(&mut |index| holds(&operands[index], point));
    let mutant = change.apply(condition.form()).evaluate(&mut |index| match change {
        Change::Boundary(_) if index == condition.operand_range(change).start => {
            twin_holds(&operands[index], point)
        }
        _ => holds(&operands[index], point),
    });
    original != mutant
}

/// Points on, between and beyond the literals.
fn sample_points(type_of_x: TypeOfX) -> Vec<SamplePoint> {
    let mut xs: Vec<_> = (-2..12).map(|half| f64::from(half) / 2.0).collect();
    if type_of_x == TypeOfX::Integer {
        xs.retain(|x| x.fract() == 0.0);
    } else {
        xs.push(f64::NAN);
    }
    xs.into_iter().flat_map(|x| [x - 1.0, x, x + 1.0, f64::NAN].map(|y| (x, y))).collect()
}

proptest! {
    #![proptest_config(seeded_config(600))]

    #[test]
    fn equivalence_holds_for_all_values_and_is_complete_for_integers(
        form in forms(),
        pool in prop::collection::vec((prop::sample::select(RELATIONS), -2..5), VARIABLES + 1),
        type_of_x in prop::sample::select(&[TypeOfX::Integer, TypeOfX::Float, TypeOfX::UserDefined]),
        has_fact: bool,
    ) {
        let pool: Vec<_> = pool.into_iter().map(|(relation, right)| operand(relation, right, type_of_x)).collect();
        let mut operands = Vec::new();
        let form = form.map_operands(&mut |index| {
            operands.push(pool[index].clone());
            operands.len() - 1
        });
        let twins = (0..operands.len())
            .filter(|&index| operands[index].comparison().unwrap().relation.twin().is_some())
            .collect();
        let mut points = sample_points(type_of_x);
        let mut facts = Vec::new();
        if has_fact {
            let known = &pool[VARIABLES];
            facts.push(Fact { form: Form::operand(0), operands: vec![known.clone()] });
            points.retain(|&point| holds(known, point));
        }
        let condition = Condition::new(form, operands, twins, facts);

        let changes: Vec<_> = condition.mutants(&Operator::ALL).iter().map(|mutant| mutant.change).collect();
        for (&change, witness) in changes.iter().zip(Prover::new(&condition).witnesses(&changes)) {
            let killable = points.iter().any(|&point| differs(&condition, change, point));
            prop_assert!(witness.is_some() || !killable, "{change:?} is wrongly equivalent");
            if type_of_x == TypeOfX::Integer {
                prop_assert!(killable || witness.is_none(), "{change:?} is not proved equivalent");
            }
        }
    }
}
