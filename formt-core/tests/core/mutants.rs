//! Mutants and their jump tables.

use std::collections::HashSet;

use formt_core::{Change, Condition, Edge, Operator, Table, Target};
use proptest::prelude::*;

use crate::{condition, forms, inputs, names, seeded, value_of};

fn mutants(brackets: &str, operators: &[Operator]) -> Vec<String> {
    let condition = condition(brackets);
    let show = |change: Change| {
        format!(
            "{}: {}",
            change.operator(),
            change.apply(condition.form()).display(&condition.names())
        )
    };
    condition.mutants(operators).iter().map(|mutant| show(mutant.change)).collect()
}

#[test]
fn the_papers_example_has_one_deletion() {
    assert_eq!(mutants("(q s) p r", &[Operator::Delete]), ["delete: q s p r"]);
}

#[test]
fn a_change_that_two_operators_make_is_one_mutant() {
    assert_eq!(
        mutants("((a) b)", &Operator::ALL),
        [
            "delete: (a) b",
            "delete: (a b)",
            "force: ((()) b)",
            "force: (() b)",
            "wrap: ((a)(b))",
            "force: ((a)())",
            "force: ((a))"
        ]
    );
    assert_eq!(
        mutants("(a) b", &[Operator::Wrap]),
        ["wrap: ((a) b)", "wrap: ((a)) b", "wrap: (a)(b)"]
    );
}

#[test]
fn an_operator_is_read_by_its_name() {
    assert_eq!(Operator::ALL.map(|one| one.to_string().parse()), Operator::ALL.map(Ok));
    assert!("swap".parse::<Operator>().is_err());
}

#[test]
fn a_mutant_lists_every_way_to_make_it() {
    let mutants = condition("((a) b)").mutants(&Operator::ALL);
    assert_eq!((&mutants[0].deletes, &mutants[0].wraps), (&vec![1], &vec![1]));
    assert_eq!((&mutants[1].deletes, &mutants[1].wraps), (&vec![2], &vec![2, 3]));
}

#[test]
fn forcing_an_operand_rewires_only_its_other_edge() {
    let condition = condition("a b");
    let rewired = Table::new(condition.form()).rewired(&condition.table(Change::Force(2, true)));
    assert_eq!(rewired, [Edge { operand: 1, value: false }]);
}

/// The outcome, and the operands read on the way.
fn walk(table: &Table, value: impl Fn(usize) -> bool) -> (bool, Vec<usize>) {
    let (mut at, mut read) = (table.start(), Vec::new());
    loop {
        match at {
            Target::Exit(outcome) => return (outcome, read),
            Target::Operand(operand) => {
                read.push(operand);
                at = table.target(Edge { operand, value: value(operand) });
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_table_agrees_with_its_form_in_value_and_order(form in forms()) {
        let condition = Condition::of_variables(&form, &names());
        for mutant in condition.mutants(&Operator::ALL) {
            let (change, table) = (mutant.change, condition.table(mutant.change));
            // A forced operand is still evaluated, so it keeps its place in the form that is read.
            let (form, forced) = match change {
                Change::Force(_, value) => (condition.form().clone(), Some((condition.places(change).start, value))),
                _ => (change.apply(condition.form()), None),
            };
            for input in inputs() {
                let value = |place: usize| value_of(&condition.operands()[place].text, input);
                let mut read = Vec::new();
                let outcome = form.evaluate(&mut |place| {
                    read.push(place);
                    forced.filter(|(at, _)| *at == place).map_or(value(place), |(_, forced)| forced)
                });
                prop_assert_eq!(walk(&table, value), (outcome, read));
                prop_assert_eq!(outcome, change.apply(condition.form()).evaluate(&mut |place| value(place)));
            }
        }
    }

    #[test]
    fn every_deletion_and_wrap_is_exactly_one_mutant(form in forms()) {
        let condition = Condition::of_variables(&form, &names());
        let mutants = condition.mutants(&[Operator::Delete, Operator::Wrap]);
        let mut wrapped = HashSet::new();
        for mutant in &mutants {
            let deletions = mutant.deletes.iter().copied().map(Change::Delete);
            for change in deletions.chain(mutant.wraps.iter().copied().map(Change::Wrap)) {
                prop_assert_eq!(condition.table(change), condition.table(mutant.change));
            }
            prop_assert!(mutant.wraps.iter().all(|node| wrapped.insert(*node)));
        }
        prop_assert!((1..=form.size()).all(|node| wrapped.contains(&node)));
    }
}
