//! Verdicts and witnesses, checked against truth tables.

use std::collections::{HashMap, HashSet};

use formt_core::{Change, Condition, Form, Operator, Prover};
use proptest::prelude::*;

use crate::support::{condition, differs, forms, inputs, names, seeded_config, value_of};

fn changes(condition: &Condition) -> Vec<Change> {
    condition.mutants(&Operator::ALL).iter().map(|mutant| mutant.change).collect()
}

/// Whether `input` gives each variable of `values` its value there.
fn agrees(values: &[(impl AsRef<str>, bool)], input: u32) -> bool {
    values.iter().all(|(name, value)| value_of(name.as_ref(), input) == *value)
}

#[test]
fn repeated_variables_make_equivalent_mutants() {
    let condition = condition("((p) q)((r) s)(q s) p r");
    let witnesses =
        Prover::new(&condition).witnesses(&[Change::Wrap(4), Change::Wrap(8), Change::Wrap(10)]);
    assert_eq!(witnesses.iter().map(Option::is_some).collect::<Vec<_>>(), [false, false, true]);
}

#[test]
fn a_conjunction_needs_one_case_more_than_it_has_operands() {
    for operands in [2, 5, 200] {
        let marks: String = (0..operands).map(|index| format!("(v{index})")).collect();
        let condition = condition(&format!("({marks})"));
        assert_eq!(Prover::new(&condition).suggest(&changes(&condition)).len(), operands + 1);
    }
}

#[test]
fn a_long_witness_is_cut_short_in_words() {
    let condition = condition(&(0..30).map(|index| format!("v{index} ")).collect::<String>());
    let mut prover = Prover::new(&condition);
    let witness = prover.witnesses(&[Change::Force(1, true)]).remove(0).unwrap();
    assert!(
        prover
            .describe(&witness)
            .ends_with("`v23` is false and 6 more values, which the JSON report lists")
    );
}

/// Checks the witnesses, the equivalent mutants and the suggested cases of `form`.
fn check_proofs(form: &Form) -> Result<(), TestCaseError> {
    let condition = Condition::of_variables(form, &names());
    let changes = changes(&condition);
    let mut prover = Prover::new(&condition);
    let witnesses = prover.witnesses(&changes);
    let mut unkilled: Vec<_> = witnesses.iter().map(Option::is_some).collect();
    for (&change, witness) in changes.iter().zip(&witnesses) {
        let Some(witness) = witness else {
            prop_assert!(inputs().all(|input| !differs(&condition, change, input)));
            continue;
        };
        let values = prover.values(witness);
        prop_assert!(inputs().any(|input| agrees(&values, input)));
        prop_assert!(
            inputs().all(|input| !agrees(&values, input) || differs(&condition, change, input))
        );
    }
    for case in prover.suggest(&changes) {
        let needed = prover.values(&case.witness);
        let complete = prover.values(&case.complete);
        prop_assert!(!case.kills.is_empty() && needed.iter().all(|value| complete.contains(value)));
        for index in case.kills {
            prop_assert!(unkilled[index]);
            unkilled[index] = false;
            prop_assert!(
                inputs()
                    .all(|input| !agrees(&needed, input)
                        || differs(&condition, changes[index], input))
            );
        }
    }
    prop_assert!(!unkilled.contains(&true));
    Ok(())
}

/// Packed only in the first order, this condition would need more cases.
#[test]
fn cases_are_packed_again_in_other_orders() {
    let condition = condition("(((f b d)(a e d)(c f d))((d a)(a a) c))");
    assert_eq!(Prover::new(&condition).suggest(&changes(&condition)).len(), 7);
}

proptest! {
    #![proptest_config(seeded_config(300))]

    #[test]
    fn a_witness_is_the_first_input_that_shows_its_mutant(form in forms()) {
        let condition = Condition::of_variables(&form, &names());
        let changes = changes(&condition);
        let mut prover = Prover::new(&condition);
        let operands = condition.names();
        for (&change, witness) in changes.iter().zip(prover.witnesses(&changes)) {
            let first = inputs().filter(|&input| differs(&condition, change, input)).min_by_key(|&input| {
                operands.iter().map(|name| value_of(name, input)).collect::<Vec<_>>()
            });
            if let Some(witness) = witness && let Some(first) = first {
                prop_assert!(agrees(&prover.values(&witness), first));
            }
        }
    }

    #[test]
    fn each_suggested_case_sets_each_variable_once_and_cannot_be_spared(form in forms()) {
        let condition = Condition::of_variables(&form, &names());
        let changes = changes(&condition);
        let mut prover = Prover::new(&condition);
        let mut cases = Vec::new();
        for case in prover.suggest(&changes) {
            let values = prover.values(&case.complete);
            prop_assert_eq!(values.len(), condition.names().iter().collect::<HashSet<_>>().len());
            cases.extend(inputs().find(|&input| agrees(&values, input)));
        }
        let mut only_killers = Vec::new();
        for &change in &changes {
            let killers: Vec<_> = cases.iter().filter(|&&case| differs(&condition, change, case)).collect();
            if let [only_killer] = killers[..] {
                only_killers.push(only_killer);
            }
        }
        prop_assert!(cases.iter().all(|case| only_killers.contains(&case)));
    }

    #[test]
    fn verdicts_witnesses_and_suggested_cases_match_the_truth_table(form in forms()) {
        check_proofs(&form)?;
    }

    #[test]
    fn a_partial_case_kills_what_one_of_its_completions_kills(form in forms(), given_mask in inputs(), input in inputs()) {
        let names = names();
        let condition = Condition::of_variables(&form, &names);
        let given: HashMap<_, _> =
            names.iter().filter(|name| value_of(name, given_mask)).map(|name| (name.as_str(), value_of(name, input))).collect();
        let completions: Vec<_> = inputs().filter(|other| other & given_mask == input & given_mask).collect();
        let changes = changes(&condition);
        let expected: Vec<_> =
            changes.iter().map(|&change| completions.iter().any(|&other| differs(&condition, change, other))).collect();
        prop_assert_eq!(Prover::new(&condition).distinguishes(&given, &changes), expected);
    }

    #[test]
    fn a_counterexample_exists_exactly_where_two_forms_differ(first in forms(), second in forms()) {
        let names = names();
        let mut agreeing_inputs = Vec::new();
        for input in inputs() {
            let [first, second] = [&first, &second].map(|form| form.evaluate(&mut |index| value_of(&names[index], input)));
            if first == second {
                agreeing_inputs.push(input);
            }
        }
        match Prover::counterexample(&first, &second, &names, &HashMap::new()) {
            None => prop_assert_eq!(agreeing_inputs.len(), inputs().len()),
            Some(values) => prop_assert!(!agreeing_inputs.iter().any(|&input| agrees(&values, input))),
        }
    }
}

proptest! {
    #![proptest_config(seeded_config(4))]

    /// Past 256 nodes the prover takes a quicker way. The padding `(() …)` is false whatever it
    /// holds, so it only adds nodes.
    #[test]
    fn large_forms_match_the_truth_table_too(form in forms()) {
        let padding = Form::any(std::iter::once(Form::constant(true)).chain((0..256).map(|_| Form::operand(0))));
        check_proofs(&Form::any([form, padding.marked()]))?;
    }
}
