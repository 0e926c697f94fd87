//! Proofs about source text, held against real values at the ends of every integer type.

use std::fmt::Debug;

use formt_core::site::Body;
use formt_core::{Change, Operator, Prover, Relation};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use crate::{lift, seeded};

const RELATIONS: &[Relation] = &[
    Relation::Less,
    Relation::AtMost,
    Relation::Equal,
    Relation::Unequal,
    Relation::AtLeast,
    Relation::Greater,
];

/// `n` against a literal.
#[derive(Clone, Copy, Debug)]
struct Test<T> {
    relation: Relation,
    literal: T,
    is_mirrored: bool,
    has_suffix: bool,
}

impl<T: Copy + Debug + Ord> Test<T> {
    fn holds(self, n: T, is_twin: bool) -> bool {
        match if is_twin { self.relation.twin().unwrap() } else { self.relation } {
            Relation::Less => n < self.literal,
            Relation::AtMost => n <= self.literal,
            Relation::Equal => n == self.literal,
            Relation::Unequal => n != self.literal,
            Relation::AtLeast => n >= self.literal,
            Relation::Greater => n > self.literal,
        }
    }

    fn text(self, ty: &str) -> String {
        let suffix = if self.has_suffix && ty != "char" { ty } else { "" };
        let literal = format!("{:?}{suffix}", self.literal);
        if self.is_mirrored {
            format!("{literal} {} n", self.relation.mirrored().symbol())
        } else {
            format!("n {} {literal}", self.relation.symbol())
        }
    }
}

/// Checks conditions over `literals`. `values` has those, and the values next to them.
fn check<T: Copy + Debug + Ord + 'static>(literals: Vec<T>, values: &[T]) {
    let ty = std::any::type_name::<T>();
    let test = (select(RELATIONS), select(literals), any::<bool>(), any::<bool>()).prop_map(
        |(relation, literal, is_mirrored, has_suffix)| Test {
            relation,
            literal,
            is_mirrored,
            has_suffix,
        },
    );
    let shapes = select(&["A", "A && B", "A || B", "A && !(B || C)", "A && B || C"][..]);
    let inputs = (shapes, prop::array::uniform4(test), any::<bool>());
    let proved = std::cell::Cell::new(0);
    let outcome = TestRunner::new(seeded(150)).run(&inputs, |(shape, tests, is_guarded)| {
        let write = |c: char| "ABC".find(c).map_or(c.to_string(), |place| tests[place].text(ty));
        let code: String = shape.chars().map(write).collect();
        let guard = if is_guarded { tests[3].text(ty) } else { "true".to_owned() };
        let source = format!("fn f(n: {ty}) {{ if {guard} {{ if {code} {{}} }} }}");
        let Body::Lifted(lifted) = lift(&source).sites.pop().unwrap().body else { panic!() };
        let condition = lifted.condition();
        let changes: Vec<_> = condition.mutants(&Operator::ALL).iter().map(|m| m.change).collect();

        let differs = |change: Change, n: T| {
            let twin = matches!(change, Change::Boundary(_))
                .then(|| condition.operand_range(change).start);
            let mutant = change.apply(condition.form());
            condition.form().evaluate(&mut |place| tests[place].holds(n, false))
                != mutant.evaluate(&mut |place| tests[place].holds(n, twin == Some(place)))
        };
        for (&change, witness) in changes.iter().zip(Prover::new(&condition).witnesses(&changes)) {
            if witness.is_none() {
                proved.set(proved.get() + 1);
                let mut possible =
                    values.iter().filter(|&&n| !is_guarded || tests[3].holds(n, false));
                let killer = possible.find(|&&n| differs(change, n));
                prop_assert!(killer.is_none(), "{killer:?} kills {change:?} in {source}");
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(proved.get() > 100, "only {} mutants of {ty} were equivalent", proved.get());
}

macro_rules! ends_of {
    ($($ty:ident)*) => {$(
        #[test]
        fn $ty() {
            // Half the range of an unsigned type is the end of its signed one.
            let anchors = [$ty::MIN, 0, $ty::MAX / 2, $ty::MAX];
            let near = |reach: $ty| -> Vec<$ty> {
                let around = |n: &$ty| n.saturating_sub(reach)..=n.saturating_add(reach);
                anchors.iter().flat_map(around).collect()
            };
            check(anchors.to_vec(), &near(1));
            check(near(1), &near(2));
        }
    )*};
}

mod no_proof_is_false_for {
    use super::check;

    ends_of!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

    #[test]
    fn char() {
        let literals = vec!['\0', '\u{d7ff}', '\u{e000}', char::MAX];
        let beside = ['\u{1}', '\u{d7fe}', '\u{e001}', '\u{10fffe}'];
        check(literals.clone(), &[&literals[..], &beside].concat());
    }
}
