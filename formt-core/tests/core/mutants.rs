//! Mutants and their jump tables.

use std::collections::HashSet;

use formt_core::{Change, Condition, Edge, FormMutant, JumpTable, JumpTarget, Operator};
use proptest::prelude::*;

use crate::support::{condition, forms, inputs, names, outcome, seeded_config, value_of};

/// Each mutant of the condition `brackets`, as its operator and its form.
fn mutants(brackets: &str, operators: &[Operator]) -> Vec<String> {
    let condition = condition(brackets);
    let mut shown = Vec::new();
    for FormMutant { change, .. } in condition.mutants(operators) {
        let form = change.apply(condition.form());
        shown.push(format!("{}: {}", change.operator(), form.display(&condition.names())));
    }
    shown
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
    assert_eq!(Operator::ALL.map(|operator| operator.to_string().parse()), Operator::ALL.map(Ok));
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
    let rewired =
        JumpTable::new(condition.form()).rewired(&condition.table(Change::Force(2, true)));
    assert_eq!(rewired, [Edge { operand: 1, value: false }]);
}

/// Follows `table` on `input`. Returns the outcome, and the operands that were read on the way.
fn follow_table(condition: &Condition, table: &JumpTable, input: u32) -> (bool, Vec<usize>) {
    let mut target = table.start();
    let mut read = Vec::new();
    loop {
        match target {
            JumpTarget::Exit(outcome) => return (outcome, read),
            JumpTarget::Operand(operand) => {
                read.push(operand);
                let value = value_of(&condition.operands()[operand].text, input);
                target = table.target(Edge { operand, value });
            }
        }
    }
}

/// Evaluates the mutant of `change` on `input`, with no table. Returns what [`follow_table`] does.
fn evaluate_mutant(condition: &Condition, change: Change, input: u32) -> (bool, Vec<usize>) {
    // A forced operand is still evaluated, so it keeps its place in the form.
    let form = match change {
        Change::Force(..) => condition.form().clone(),
        _ => change.apply(condition.form()),
    };
    let mut read = Vec::new();
    let outcome = form.evaluate(&mut |operand| {
        read.push(operand);
        match change {
            Change::Force(_, value) if operand == condition.operand_range(change).start => value,
            _ => value_of(&condition.operands()[operand].text, input),
        }
    });
    (outcome, read)
}

proptest! {
    #![proptest_config(seeded_config(200))]

    #[test]
    fn a_table_agrees_with_its_form_in_value_and_order(form in forms()) {
        let condition = Condition::of_variables(&form, &names());
        for FormMutant { change, .. } in condition.mutants(&Operator::ALL) {
            let table = condition.table(change);
            for input in inputs() {
                let (value, read) = evaluate_mutant(&condition, change, input);
                prop_assert_eq!(follow_table(&condition, &table, input), (value, read));
                prop_assert_eq!(value, outcome(&condition, &change.apply(condition.form()), input));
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
