//! Predicates: the `bool`s that functions and closures return with no operator in them.

use crate::support::{describe_sites, expect_lifted, lift, lift_body, prove_mutants};

#[test]
fn each_result_of_a_bool_function_is_a_condition() {
    for (body, expected) in [
        ("self.0.is_empty()", "predicate: self.0.is_empty()"),
        ("if a { return !b; } unsafe { c() }", "boolean: a; predicate: !b; predicate: c()"),
        (
            "match v { A(x) => *x, B(_) => true, C(_) => todo!() }",
            "OwnVariants: A(x); predicate: *x; OwnVariants: B(_)",
        ),
        ("a < b", "boolean: a < b"),
        ("matches!(c, '+' | '-')", "predicate: matches!(c, '+' | '-'); pattern: '+' | '-'"),
        ("g(|| { return a; }); async { return b; }; Self::ALWAYS", ""),
    ] {
        assert_eq!(describe_sites(&lift(&format!("fn f() -> bool {{ {body} }}"))), expected);
    }
    assert_eq!(describe_sites(&lift("fn f() -> u8 { g() }")), "");
}

#[test]
fn a_closure_is_a_predicate_where_a_bool_is_expected() {
    for (body, expected) in [
        ("v.filter(|w| !w.is_empty()).map(|w| w.len());", "predicate: !w.is_empty()"),
        ("v.map_or(false, |w| w.ok); v.map_or(0, |w| w.n);", "predicate: w.ok"),
        ("g(|w| -> bool { w.ok });", "predicate: w.ok"),
        ("s.filter(|w| future::ready(w.ok)).any(|w| async { w.ok }).find(|w| Some(w));", ""),
    ] {
        assert_eq!(describe_sites(&lift_body(body)), expected);
    }
}

#[test]
fn a_replacement_says_that_it_is_a_bool() {
    let mutants = prove_mutants(expect_lifted(&lift("fn f() -> bool { a.into() }").sites[0]));
    let replacements: Vec<_> =
        mutants.into_iter().map(|mutant| mutant.rewrite.replacement).collect();
    assert_eq!(replacements, ["!(a.into() && true)", "a.into() || true", "a.into() && false"]);
}
