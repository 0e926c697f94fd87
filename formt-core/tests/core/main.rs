//! The calculus, held against direct evaluation and truth tables.

mod comparisons;
mod laws;
mod mutants;
mod notation;
mod proofs;

use formt_core::notation::{Names, parse_form};
use formt_core::{Change, Condition, Form, Item};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const VARIABLES: usize = 5;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1969), failure_persistence: None, ..Config::default() }
}

fn names() -> Vec<String> {
    (b'a'..).take(VARIABLES).map(|letter| char::from(letter).to_string()).collect()
}

/// Forms over few variables, so that they repeat, with empty marks among them.
fn forms() -> impl Strategy<Value = Form> {
    let item = (0..VARIABLES).prop_map(Item::Operand).prop_recursive(5, 24, 3, |item| {
        prop::collection::vec(item, 0..4).prop_map(|items| Item::Mark(Form(items)))
    });
    prop::collection::vec(item, 0..4).prop_map(Form)
}

/// Every assignment, as one bit for each variable.
fn inputs() -> std::ops::Range<u32> {
    0..1 << VARIABLES
}

fn value_of(name: &str, input: u32) -> bool {
    input >> (name.as_bytes()[0] - b'a') & 1 == 1
}

/// Whether the mutant's outcome differs from the original's on `input`.
fn differs(condition: &Condition, change: Change, input: u32) -> bool {
    let read = &mut |place: usize| value_of(&condition.operands()[place].text, input);
    condition.form().evaluate(read) != change.apply(condition.form()).evaluate(read)
}

fn condition(brackets: &str) -> Condition {
    let mut names = Names::default();
    let form = parse_form(brackets, &mut names).unwrap();
    Condition::of_variables(&form, &names)
}
