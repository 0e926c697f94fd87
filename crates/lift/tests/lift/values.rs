//! Random matches, held against the values of their type.
//!
//! The type is `(u8, Option<u8>)`, with numbers below 4. A small interpreter of the patterns' text
//! stands in for the compiler.

use formt_core::site::Body;
use formt_core::{Operator, Prover};
use proptest::prelude::*;
use proptest::sample::select;
use syn::parse::Parser;
use syn::{Expr, Lit, Pat};

use crate::{in_function, seeded};

#[derive(Clone, Debug)]
enum Value {
    Number(u8),
    Variant(&'static str, Vec<Value>),
}

fn values() -> impl Iterator<Item = Value> {
    let options = || {
        (0..4)
            .map(|n| Value::Variant("Some", vec![Value::Number(n)]))
            .chain([Value::Variant("None", vec![])])
    };
    (0..4).flat_map(move |n| {
        options().map(move |option| Value::Variant("", vec![Value::Number(n), option]))
    })
}

fn fits(pattern: &Pat, value: &Value) -> bool {
    let number = |literal: &Lit| {
        if let Lit::Int(int) = literal { int.base10_parse::<u8>().unwrap() } else { panic!() }
    };
    let end = |end: &Option<Box<Expr>>| {
        if let Expr::Lit(end) = end.as_deref()? { Some(number(&end.lit)) } else { panic!() }
    };
    match (pattern, value) {
        (Pat::Wild(_), _) => true,
        (Pat::Or(or), _) => or.cases.iter().any(|case| fits(case, value)),
        (Pat::Lit(literal), Value::Number(n)) => number(&literal.lit) == *n,
        (Pat::Range(range), Value::Number(n)) => {
            let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
            end(&range.start).is_none_or(|start| start <= *n)
                && end(&range.end).is_none_or(|end| *n < end + u8::from(is_closed))
        }
        (Pat::Ident(none), Value::Variant(name, _)) => none.ident == name,
        (
            Pat::Tuple(syn::PatTuple { elems, .. })
            | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }),
            Value::Variant(name, fields),
        ) => {
            *name != "None" && elems.iter().zip(fields).all(|(pattern, field)| fits(pattern, field))
        }
        _ => panic!("{value:?}"),
    }
}

/// The body that `arms` choose for each value, if one matches.
fn choices(arms: &[(String, u8)]) -> Vec<Option<u8>> {
    let live = arms.iter().filter(|(pattern, _)| !pattern.ends_with("if false"));
    let live: Vec<_> =
        live.map(|(pattern, body)| (Pat::parse_multi.parse_str(pattern).unwrap(), *body)).collect();
    values()
        .map(|value| live.iter().find(|(pattern, _)| fits(pattern, &value)).map(|arm| arm.1))
        .collect()
}

fn patterns() -> impl Strategy<Value = String> {
    let number = || {
        select(&["_", "_", "0", "1", "3", "0 | 2", "1..=2", "..2", "2..", "0..3", "1 | 1..=3"][..])
    };
    let option = prop_oneof![
        select(&["_", "None", "None | Some(1)"][..]).prop_map(String::from),
        number().prop_map(|n| format!("Some({n})"))
    ];
    let pair = (number(), option).prop_map(|(number, option)| format!("({number}, {option})"));
    prop::collection::vec(pair, 1..3).prop_map(|pairs| pairs.join(" | "))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_mutant_leaves_its_match_complete_and_no_proof_is_false(
        mut arms in prop::collection::vec((patterns(), 0..2_u8), 2..5),
        has_default: bool,
    ) {
        arms.extend(has_default.then(|| ("_".to_owned(), 0)));
        let text: String = arms.iter().map(|(pattern, body)| format!("\n{pattern} => {body},")).collect();
        let original = choices(&arms);
        for site in in_function(&format!("match v {{ {text} }}")).sites {
            let Body::Lifted(lifted) = site.body else { continue };
            let condition = lifted.condition();
            let changes: Vec<_> = condition.mutants(&Operator::ALL).iter().map(|one| one.change).collect();
            for (&change, witness) in changes.iter().zip(Prover::new(&condition).witnesses(&changes)) {
                let mut mutant = arms.clone();
                mutant[site.location.start.line - 2].0 = lifted.rewrite(&condition, change).replacement;
                for (before, after) in original.iter().zip(choices(&mutant)).filter(|(before, _)| before.is_some()) {
                    prop_assert!(after.is_some(), "{mutant:?} is not complete");
                    prop_assert!(witness.is_some() || *before == after, "{mutant:?} is not equivalent");
                }
            }
        }
    }
}
