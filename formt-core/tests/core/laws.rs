//! Simplification by Spencer-Brown's laws.

use formt_core::notation::{Names, parse_form};
use formt_core::{Form, Simplify};
use proptest::prelude::*;

use crate::support::{forms, inputs, seeded_config};

fn simplified(level: Simplify, brackets: &str) -> String {
    let mut names = Names::default();
    let form = parse_form(brackets, &mut names).unwrap();
    level.run(form, |_, _| {}).display(&names).to_string()
}

#[test]
fn the_papers_example_simplifies_as_the_paper_says() {
    let translated = "((((p) q)((r) s)(q s))) p r";
    assert_eq!(simplified(Simplify::None, translated), translated);
    assert_eq!(simplified(Simplify::Axioms, translated), "((p) q)((r) s)(q s) p r");
    assert_eq!(simplified(Simplify::Full, translated), "(q s) p r");
}

#[test]
fn the_axioms_keep_every_operand() {
    for (before, after) in
        [("()()()", "()"), ("((()))", "()"), ("(()) a", "a"), ("((a)) a ()", "a a ()")]
    {
        assert_eq!(simplified(Simplify::Axioms, before), after);
    }
}

#[test]
fn the_algebra_has_spencer_browns_consequences() {
    for (before, after) in [
        ("((p) p)", ""),
        ("(a b) b", "(a) b"),
        ("() a", "()"),
        ("((a) b) a", "a"),
        ("a a", "a"),
        ("(a b)(b a)", "(a b)"),
        ("((a)(b))((a) b)", "a"),
        ("((a) b)((a)(b))", "a"),
        ("(a)(a b)", "(a)"),
        ("(a b)((b a) c)", "(a b)(c)"),
    ] {
        assert_eq!(simplified(Simplify::Full, before), after, "{before}");
    }
}

fn truth_table(form: &Form) -> Vec<bool> {
    inputs().map(|input| form.evaluate(&mut |variable| input >> variable & 1 == 1)).collect()
}

proptest! {
    #![proptest_config(seeded_config(2000))]

    #[test]
    fn every_step_keeps_the_meaning(form in forms()) {
        let expected = truth_table(&form);
        for level in [Simplify::Axioms, Simplify::Full] {
            let result = level.run(form.clone(), |law, step| assert_eq!(truth_table(step), expected, "{law:?}"));
            prop_assert!(result.size() <= form.size());
        }
    }
}
