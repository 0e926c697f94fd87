//! Random forms, and their truth tables.

use formt_core::notation::{Names, parse_form};
use formt_core::{Change, Condition, Form, Item};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) const VARIABLES: usize = 5;

/// Runs this many cases, and the same ones each time.
pub(crate) fn seeded_config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1969), failure_persistence: None, ..Config::default() }
}

/// The names of the variables: `a`, `b` and so on.
pub(crate) fn names() -> Vec<String> {
    (b'a'..).take(VARIABLES).map(|letter| char::from(letter).to_string()).collect()
}

/// Forms over few variables, so that they repeat, with empty marks among them.
pub(crate) fn forms() -> impl Strategy<Value = Form> {
    let item = (0..VARIABLES).prop_map(Item::Operand).prop_recursive(5, 24, 3, |item| {
        prop::collection::vec(item, 0..4).prop_map(|items| Item::Mark(Form(items)))
    });
    prop::collection::vec(item, 0..4).prop_map(Form)
}

/// Every assignment, as one bit for each variable.
pub(crate) fn inputs() -> std::ops::Range<u32> {
    0..1 << VARIABLES
}

/// The value that `input` gives to the variable `name`.
pub(crate) fn value_of(name: &str, input: u32) -> bool {
    input >> (name.as_bytes()[0] - b'a') & 1 == 1
}

/// Whether the mutant's outcome differs from the original's on `input`.
pub(crate) fn differs(condition: &Condition, change: Change, input: u32) -> bool {
    outcome(condition, condition.form(), input)
        != outcome(condition, &change.apply(condition.form()), input)
}

/// The value on `input` of a form over the operands of `condition`.
pub(crate) fn outcome(condition: &Condition, form: &Form, input: u32) -> bool {
    form.evaluate(&mut |operand| value_of(&condition.operands()[operand].text, input))
}

/// The condition that is written as `brackets`.
pub(crate) fn condition(brackets: &str) -> Condition {
    let mut names = Names::default();
    let form = parse_form(brackets, &mut names).unwrap();
    Condition::of_variables(&form, &names)
}
