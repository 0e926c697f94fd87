//! The mutants of patterns.

use formt_core::site::Body;
use formt_core::{Operator, Prover};

use crate::{in_function, sites};

/// The replacement of each mutant of the first site, with `=` before an equivalent one.
fn replacements(body: &str) -> Vec<String> {
    let mark = |(code, advice): (String, Option<_>)| {
        if advice.is_some() { code } else { format!("= {code}") }
    };
    mutants(body, 0).into_iter().map(mark).collect()
}

/// The replacement and the advice of each mutant of one site.
fn mutants(body: &str, site: usize) -> Vec<(String, Option<String>)> {
    let Body::Lifted(lifted) = in_function(body).sites.remove(site).body else { panic!("{body}") };
    let condition = lifted.condition();
    let changes: Vec<_> = condition.mutants(&Operator::ALL).iter().map(|one| one.change).collect();
    let mut prover = Prover::new(&condition);
    let witnesses = prover.witnesses(&changes);
    let mutant = |(&change, witness): (_, Option<_>)| {
        (
            lifted.rewrite(&condition, change).replacement,
            witness.map(|witness| prover.describe(&witness)),
        )
    };
    changes.iter().zip(witnesses).map(mutant).collect()
}

#[test]
fn a_pattern_is_a_form() {
    let Body::Lifted(lifted) =
        in_function("if let Some('a' | 'x'..='z') = c {}").sites.remove(0).body
    else {
        panic!()
    };
    let condition = lifted.condition();
    assert_eq!(
        condition.form().display(&["Some", "a", "from", "to"]).to_string(),
        "((Some)(a ((from)(to))))"
    );
    assert_eq!(condition.names(), ["Some", "'a'", "'x'..", "..='z'"]);
}

#[test]
fn an_arm_vanishes_loses_an_alternative_opens_or_moves_an_end() {
    for (pattern, expected) in [
        ("' ' | '\\t'", "' ' | '\\t' if false; '\\t'; ' '"),
        ("'0'..='9'", "'0'..='9' if false; '1'..='9'; '0'..'9'"),
        ("0x10u8..0x20", "0x10u8..0x20 if false; 0x11u8..0x20; 0x10u8..0x1f"),
        ("LOW..=HIGH", "LOW..=HIGH if false; LOW..HIGH"),
        ("Some(n @ -1..)", "Some(n @ -1..) if false; Some(n); Some(n @ 0..)"),
        ("&[b'a', .., LAST]", "&[b'a', .., LAST] if false; &[_, .., LAST]; &[b'a', .., _]"),
        ("S { a: 0, b }", "S { a: 0, b } if false; S { a: _, b }"),
        ("(\"a\" | \"b\",)", "(\"a\" | \"b\",) if false; (_,); (\"b\",); (\"a\",)"),
        ("A(x, 1) | B(x, _)", "A(x, 1) | B(x, _) if false; B(x, _); A(x, _) | B(x, _); A(x, 1)"),
        ("Err(fmt::Error)", "Err(fmt::Error) if false"),
        // Which alternative matches decides what `x` is.
        ("(0, x) | (x, 0)", "(0, x) | (x, 0) if false"),
    ] {
        let body = format!("match v {{ {pattern} => (n, b, x), _ => 2 }}");
        assert_eq!(replacements(&body).join("; "), expected);
    }
}

#[test]
fn an_arm_is_examined_only_if_later_arms_cover_it() {
    for (arms, expected) in [
        ("Red => 1, Green => 2", "OwnVariants: Red"),
        ("0..=9 => 1, 10..=255 => 2", "NoLaterArm: 0..=9"),
        ("Some(0) => 1, Some(_) => 2, None => 3", "pattern: Some(0); OwnVariants: Some(_)"),
        (
            "(Red | Tan, 1) => 1, (Red, _) => 2, (Tan, ..) => 3",
            "pattern: (Red | Tan, 1); OwnVariants: (Red, _)",
        ),
        (
            "Self::Big { size: 0, .. } => 1, Shape::Big { name, .. } => name",
            "pattern: Self::Big { size: 0, .. }",
        ),
        ("[1, _] => 1, [_, _, ..] => 2", "pattern: [1, _]"),
        ("[1, ..] => 1, [_, _, ..] => 2", "NoLaterArm: [1, ..]"),
        ("1 => 1, #[cfg(x)] _ => 2", "NoLaterArm: 1"),
        ("1 => 1, _ if a => 2", "NoLaterArm: 1; boolean: a"),
        ("1 | 2 if a => 1, 3 if b => 2", "pattern: 1 | 2; boolean: a; boolean: b"),
    ] {
        assert_eq!(sites(&in_function(&format!("match v {{ {arms} }}"))), expected);
    }
}

#[test]
fn a_mutant_that_other_arms_make_harmless_is_equivalent() {
    for (arms, expected) in [
        ("1 | 2 => a(), 2..=5 => a(), _ => b()", "1 | 2 if false; 2; = 1"),
        ("1 => a(), 2 => b(), _ => a()", "= 1 if false"),
        ("1 => a(), _ if c => b(), _ => a()", "1 if false"),
        // `ONE` is probably not 2, so its mutant is neither proved nor shown.
        ("ONE => a(), 2 => b(), _ => a()", "2 if false"),
        ("1 => line!(), _ => line!()", "1 if false"),
        ("Some(1) => a(), Some(_x) => a()", "Some(1) if false; Some(_)"),
        ("3 | 1..=5 => a(), _ => b()", "3 | 1..=5 if false; = 1..=5; 3; 3 | 2..=5; 3 | 1..5"),
    ] {
        assert_eq!(replacements(&format!("match v {{ {arms} }}")).join("; "), expected, "{arms}");
    }
    let opened = |arms| mutants(&format!("match v {{ {arms} }}"), 1).pop().unwrap();
    assert_eq!(opened("(a, true) => a, (1, false) => 2, _ => 3"), ("(1, _)".to_owned(), None));
    // `Some` and `None` may be two of a type's three variants.
    assert_eq!(opened("(a, Some(_)) => a, (1, None) => 2, _ => 3").0, "(_, None)");
}

#[test]
fn a_name_that_may_be_a_constant_covers_nothing() {
    for (name, body, expected) in [
        ("limit", "0", "NoLaterArm: Some(1)"),
        ("kLimit", "kLimit", "NoLaterArm: Some(1)"),
        ("limit", "print!(\"{limit}\")", "pattern: Some(1)"),
        ("_limit", "0", "pattern: Some(1)"),
    ] {
        let body = format!("match v {{ Some(1) => 1, Some({name}) => {body} }}");
        assert_eq!(sites(&in_function(&body)), expected, "{body}");
    }
}

#[test]
fn advice_names_the_value_to_try() {
    let advice = |body| Vec::from_iter(mutants(body, 0).into_iter().filter_map(|mutant| mutant.1));
    assert_eq!(advice("match c { ' ' | '\\t' => 1, _ => 2 }")[2], "`c` is `'\\t'`");
    assert_eq!(
        advice("if let Big { size: n @ 1..=9, name } = shape { name }")[1..],
        [
            "`shape` is `Big { .. }` but not `Big { size: 1..=9, .. }`",
            "`shape` is `Big { size: 1, .. }`",
            "`shape` is `Big { size: 9, .. }`",
        ]
    );
}

#[test]
fn each_test_of_one_pattern_is_a_condition() {
    for (body, expected) in [
        (
            "if let Some(x) = a { x } while let [1] = b {}",
            "pattern: let Some(x) = a; pattern: let [1] = b",
        ),
        (
            "if let Ok(x) = a && x && let 1 = b {}",
            "pattern: let Ok(x) = a; boolean: x; pattern: let 1 = b",
        ),
        ("let Some(x) = a else { return }; let (y, z) = b;", "pattern: let Some(x) = a"),
        ("let Some(x) = &g() else { return };", "Delicate: let Some(x) = &g()"),
        ("if let own!(x) = a {}", "Delicate: let own!(x) = a"),
        ("let b = matches!(a, None);", "pattern: None"),
        // The `if` has a mutant in which it never matches.
        ("if matches!(a, None) {}", "boolean: matches!(a, None)"),
        (
            "const fn g() { if let 1 = a {} } const C: u8 = match A { 1 => 1, _ => 2 };",
            "const-fn: let 1 = a; Constant: 1",
        ),
    ] {
        assert_eq!(sites(&in_function(body)), expected);
    }
    assert_eq!(replacements("if let Some(x) = g() { x }"), ["let (Some(x), true) = (g(), false)"]);
    assert_eq!(replacements("let (1 | 2 | 3) = g() else { return };")[1], "let (2 | 3) = g()");
}
