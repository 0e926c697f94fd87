//! Proofs about comparisons, held against the values themselves.

use formt_core::{
    Change, Comparison, Condition, Fact, Form, Meaning, Number, NumberKind, Operand, Operator,
    Prover, Relation, Side,
};
use proptest::prelude::*;

use crate::{VARIABLES, forms, seeded};

const RELATIONS: &[Relation] = &[
    Relation::Less,
    Relation::AtMost,
    Relation::Equal,
    Relation::Unequal,
    Relation::AtLeast,
    Relation::Greater,
];

/// Values on and between the literals, for `x` and `y`.
type Point = (f64, f64);

/// What `x` is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Type {
    Integer,
    Float,
    /// A float in a type of the user's, which is compared with integer literals.
    Own,
}

/// `x` against a literal, or against `y` either way round.
fn operand(relation: Relation, right: i32, of: Type) -> Operand {
    let (left, right, side) = match right {
        -2 => ("y", "x".to_owned(), Side::Unknown),
        -1 => ("x", "y".to_owned(), Side::Unknown),
        _ if of == Type::Float => ("x", right.to_string(), Side::Float(f64::from(right).to_bits())),
        _ => (
            "x",
            right.to_string(),
            Side::Number(Number { value: i128::from(right).into(), kind: NumberKind::Integer }),
        ),
    };
    let text = format!("{left} {} {right}", relation.symbol());
    let (left, is_primitive) = (left.to_owned(), of == Type::Integer);
    let meaning = Meaning::Compare(Comparison { left, relation, right, side, is_primitive });
    Operand { text, meaning, epoch: 0, effects: false }
}

fn holds(operand: &Operand, twin: bool, (x, y): Point) -> bool {
    let comparison = operand.comparison().unwrap();
    let [left, right] = [&comparison.left, &comparison.right].map(|side| match side.as_str() {
        "x" => x,
        "y" => y,
        literal => literal.parse().unwrap(),
    });
    match if twin { comparison.relation.twin().unwrap() } else { comparison.relation } {
        Relation::Less => left < right,
        Relation::AtMost => left <= right,
        Relation::Equal => left == right,
        Relation::Unequal => left != right,
        Relation::AtLeast => left >= right,
        Relation::Greater => left > right,
    }
}

fn differs(condition: &Condition, change: Change, point: Point) -> bool {
    let twin = matches!(change, Change::Boundary(_)).then(|| condition.places(change).start);
    let value = |place: usize, twin: bool| holds(&condition.operands()[place], twin, point);
    condition.form().evaluate(&mut |place| value(place, false))
        != change.apply(condition.form()).evaluate(&mut |place| value(place, twin == Some(place)))
}

fn points(floats: bool) -> Vec<Point> {
    let xs = (-2..12).map(|half| f64::from(half) / 2.0).filter(|x| floats || x.fract() == 0.0);
    let xs = xs.chain(floats.then_some(f64::NAN));
    xs.flat_map(|x| [x - 1.0, x, x + 1.0, f64::NAN].map(|y| (x, y))).collect()
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn equivalence_holds_for_all_values_and_is_complete_for_integers(
        form in forms(),
        pool in prop::collection::vec((prop::sample::select(RELATIONS), -2..5), VARIABLES + 1),
        of in prop::sample::select(&[Type::Integer, Type::Float, Type::Own]),
        guarded: bool,
    ) {
        let floats = of != Type::Integer;
        let pool: Vec<_> = pool.into_iter().map(|(relation, right)| operand(relation, right, of)).collect();
        let mut operands = Vec::new();
        let form = form.map_operands(&mut |index| {
            operands.push(pool[index].clone());
            operands.len() - 1
        });
        let has_twin = |place: &usize| operands[*place].comparison().unwrap().relation.twin().is_some();
        let twins = (0..operands.len()).filter(has_twin).collect();
        let guard = guarded.then(|| Fact { form: Form::operand(0), operands: vec![pool[VARIABLES].clone()] });
        let condition = Condition::new(form, operands, twins, guard.into_iter().collect());

        let mut points = points(floats);
        points.retain(|&point| !guarded || holds(&pool[VARIABLES], false, point));
        let changes: Vec<_> = condition.mutants(&Operator::ALL).iter().map(|mutant| mutant.change).collect();
        for (&change, witness) in changes.iter().zip(Prover::new(&condition).witnesses(&changes)) {
            let killable = points.iter().any(|&point| differs(&condition, change, point));
            prop_assert!(witness.is_some() || !killable, "{change:?} is wrongly equivalent");
            prop_assert!(floats || killable || witness.is_none(), "{change:?} is not proved equivalent");
        }
    }
}
