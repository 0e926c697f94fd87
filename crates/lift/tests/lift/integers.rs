//! Checks proofs of equivalence against real values, at the ends of every integer type.

use std::fmt::Debug;

use formt_core::{Change, Condition, Operator, Prover, Relation};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use crate::support::{expect_lifted, lift, seeded};

const RELATIONS: &[Relation] = &[
    Relation::Less,
    Relation::AtMost,
    Relation::Equal,
    Relation::Unequal,
    Relation::AtLeast,
    Relation::Greater,
];

/// A comparison of the variable `n` with a literal.
#[derive(Clone, Copy, Debug)]
struct LiteralComparison<T> {
    relation: Relation,
    literal: T,
    is_mirrored: bool,
    has_suffix: bool,
}

impl<T: Copy + Debug + Ord> LiteralComparison<T> {
    /// The same comparison with its boundary moved.
    fn twin(self) -> Self {
        Self { relation: self.relation.twin().unwrap(), ..self }
    }

    fn holds(self, n: T) -> bool {
        match self.relation {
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

/// Whether the mutant `change` of `condition`, whose operands are `comparisons`, differs from it at `n`.
fn kills<T: Copy + Debug + Ord>(
    n: T,
    change: Change,
    condition: &Condition,
    comparisons: &[LiteralComparison<T>],
) -> bool {
    let mut mutated = comparisons.to_vec();
    if matches!(change, Change::Boundary(_)) {
        let index = condition.operand_range(change).start;
        mutated[index] = comparisons[index].twin();
    }
    let original = condition.form().evaluate(&mut |index| comparisons[index].holds(n));
    original != change.apply(condition.form()).evaluate(&mut |index| mutated[index].holds(n))
}

/// Checks that none of `values` kills an equivalent mutant of a random condition over `literals`.
/// `values` has the literals, and the values next to them.
fn check_proofs<T: Copy + Debug + Ord + 'static>(literals: Vec<T>, values: &[T]) {
    let ty = std::any::type_name::<T>();
    let comparison = (select(RELATIONS), select(literals), any::<bool>(), any::<bool>()).prop_map(
        |(relation, literal, is_mirrored, has_suffix)| LiteralComparison {
            relation,
            literal,
            is_mirrored,
            has_suffix,
        },
    );
    let templates = select(&["A", "A && B", "A || B", "A && !(B || C)", "A && B || C"][..]);
    let inputs = (templates, prop::array::uniform4(comparison), any::<bool>());
    let proved = std::cell::Cell::new(0);
    let outcome =
        TestRunner::new(seeded(150)).run(&inputs, |(template, comparisons, is_guarded)| {
            let code: String = template
                .chars()
                .map(|c| match "ABC".find(c) {
                    Some(index) => comparisons[index].text(ty),
                    None => c.to_string(),
                })
                .collect();
            let guard = if is_guarded { comparisons[3].text(ty) } else { "true".to_owned() };
            let source = format!("fn f(n: {ty}) {{ if {guard} {{ if {code} {{}} }} }}");
            let condition = expect_lifted(lift(&source).sites.last().unwrap()).condition();
            let changes: Vec<_> =
                condition.mutants(&Operator::ALL).iter().map(|mutant| mutant.change).collect();

            for (&change, witness) in
                changes.iter().zip(Prover::new(&condition).witnesses(&changes))
            {
                if witness.is_none() {
                    proved.set(proved.get() + 1);
                    let mut possible =
                        values.iter().filter(|&&n| !is_guarded || comparisons[3].holds(n));
                    let killer = possible.find(|&&n| kills(n, change, &condition, &comparisons));
                    prop_assert!(killer.is_none(), "{killer:?} kills {change:?} in {source}");
                }
            }
            Ok(())
        });
    outcome.unwrap();
    assert!(proved.get() > 100, "only {} mutants of {ty} were equivalent", proved.get());
}

/// Makes a test for each integer type.
macro_rules! ends_of {
    ($($ty:ident)*) => {$(
        #[test]
        fn $ty() {
            // Half the range of an unsigned type is the end of its signed one.
            const ENDS: [$ty; 4] = [$ty::MIN, 0, $ty::MAX / 2, $ty::MAX];
            fn near_ends(distance: $ty) -> Vec<$ty> {
                let ranges = ENDS.map(|n| n.saturating_sub(distance)..=n.saturating_add(distance));
                ranges.into_iter().flatten().collect()
            }
            check_proofs(ENDS.to_vec(), &near_ends(1));
            check_proofs(near_ends(1), &near_ends(2));
        }
    )*};
}

mod no_proof_is_false_for {
    use super::check_proofs;

    ends_of!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

    #[test]
    fn char() {
        let literals = vec!['\0', '\u{d7ff}', '\u{e000}', char::MAX];
        let beside = ['\u{1}', '\u{d7fe}', '\u{e001}', '\u{10fffe}'];
        check_proofs(literals.clone(), &[&literals[..], &beside].concat());
    }
}
