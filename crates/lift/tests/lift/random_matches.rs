//! Checks the mutants of random `match`es against every value of the matched type.
//!
//! The type is `(u8, Option<u8>)`, with numbers below 4. A small interpreter of the patterns' text
//! stands in for the compiler.

use formt_core::site::SiteStatus;
use proptest::prelude::*;
use proptest::sample::select;
use syn::parse::Parser;
use syn::{Expr, Lit, Pat};

use crate::support::{lift_body, prove_mutants, seeded};

const NUMBER_PATTERNS: &[&str] =
    &["_", "_", "0", "1", "3", "0 | 2", "1..=2", "..2", "2..", "0..3", "1 | 1..=3"];

#[derive(Clone, Debug)]
enum MatchedValue {
    Number(u8),
    /// A variant with its fields. A tuple is one with no name.
    Variant(&'static str, Vec<MatchedValue>),
}

fn all_values() -> Vec<MatchedValue> {
    let mut options: Vec<_> =
        (0..4).map(|n| MatchedValue::Variant("Some", vec![MatchedValue::Number(n)])).collect();
    options.push(MatchedValue::Variant("None", Vec::new()));
    let mut values = Vec::new();
    for n in 0..4 {
        for option in &options {
            values.push(MatchedValue::Variant("", vec![MatchedValue::Number(n), option.clone()]));
        }
    }
    values
}

fn literal_number(literal: &Lit) -> u8 {
    let Lit::Int(int) = literal else { panic!("the patterns have only integer literals") };
    int.base10_parse().unwrap()
}

fn range_end(end: &Expr) -> u8 {
    let Expr::Lit(end) = end else { panic!("the ends of the ranges are literals") };
    literal_number(&end.lit)
}

fn matches(pattern: &Pat, value: &MatchedValue) -> bool {
    match (pattern, value) {
        (Pat::Wild(_), _) => true,
        (Pat::Or(or), _) => or.cases.iter().any(|case| matches(case, value)),
        (Pat::Lit(literal), MatchedValue::Number(n)) => literal_number(&literal.lit) == *n,
        (Pat::Range(range), MatchedValue::Number(n)) => {
            let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
            range.start.as_deref().is_none_or(|start| range_end(start) <= *n)
                && range.end.as_deref().is_none_or(|end| *n < range_end(end) + u8::from(is_closed))
        }
        (Pat::Ident(none), MatchedValue::Variant(name, _)) => none.ident == name,
        (
            Pat::Tuple(syn::PatTuple { elems, .. })
            | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }),
            MatchedValue::Variant(name, fields),
        ) => {
            *name != "None"
                && elems.iter().zip(fields).all(|(pattern, field)| matches(pattern, field))
        }
        _ => panic!("a pattern does not have the type of {value:?}"),
    }
}

/// For each of [`all_values`], the body of the first of `arms` that matches it, if any does.
fn chosen_bodies(arms: &[(String, u8)]) -> Vec<Option<u8>> {
    let parsed_arms: Vec<_> = arms
        .iter()
        .filter(|(pattern, _)| !pattern.ends_with("if false"))
        .map(|(pattern, body)| (Pat::parse_multi.parse_str(pattern).unwrap(), *body))
        .collect();
    let mut bodies = Vec::new();
    for value in all_values() {
        let arm = parsed_arms.iter().find(|(pattern, _)| matches(pattern, &value));
        bodies.push(arm.map(|&(_, body)| body));
    }
    bodies
}

fn patterns() -> impl Strategy<Value = String> {
    let option = prop_oneof![
        select(&["_", "None", "None | Some(1)"][..]).prop_map(String::from),
        select(NUMBER_PATTERNS).prop_map(|n| format!("Some({n})"))
    ];
    let pair = (select(NUMBER_PATTERNS), option)
        .prop_map(|(number, option)| format!("({number}, {option})"));
    prop::collection::vec(pair, 1..3).prop_map(|pairs| pairs.join(" | "))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_mutant_leaves_its_match_complete_and_no_proof_is_false(
        mut arms in prop::collection::vec((patterns(), 0..2_u8), 2..5),
        has_default: bool,
    ) {
        if has_default {
            arms.push(("_".to_owned(), 0));
        }
        let text: String =
            arms.iter().map(|(pattern, body)| format!("\n{pattern} => {body},")).collect();
        let original = chosen_bodies(&arms);
        for site in lift_body(&format!("match v {{ {text} }}")).sites {
            let SiteStatus::Lifted(lifted) = site.status else { continue };
            // Each arm has a line of its own, from the second on.
            let arm_index = site.location.start.line - 2;
            for mutant in prove_mutants(&lifted) {
                let mut mutated = arms.clone();
                mutated[arm_index].0 = mutant.rewrite.replacement;
                for (&before, after) in original.iter().zip(chosen_bodies(&mutated)) {
                    if before.is_none() {
                        continue;
                    }
                    prop_assert!(after.is_some(), "{mutated:?} is not complete");
                    if mutant.witness.is_none() {
                        prop_assert_eq!(before, after, "{:?} is not equivalent", mutated);
                    }
                }
            }
        }
    }
}
