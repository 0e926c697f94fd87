//! The mutants of patterns.

use crate::support::{ProvedMutant, describe_sites, expect_lifted, lift_body, prove_mutants};

/// The mutants of the site at `site_index` in `body`.
fn mutants(body: &str, site_index: usize) -> Vec<ProvedMutant> {
    prove_mutants(expect_lifted(&lift_body(body).sites[site_index]))
}

/// The replacement of each mutant of the first site, with `=` before an equivalent one.
fn replacements(body: &str) -> Vec<String> {
    mutants(body, 0).into_iter().map(replacement).collect()
}

/// As [`replacements`], for the last mutant of the second of `arms`.
fn last_replacement_of_second_arm(arms: &str) -> String {
    replacement(mutants(&format!("match v {{ {arms} }}"), 1).pop().unwrap())
}

fn replacement(mutant: ProvedMutant) -> String {
    match mutant.witness {
        Some(_) => mutant.rewrite.replacement,
        None => format!("= {}", mutant.rewrite.replacement),
    }
}

/// The witnesses of the mutants of the first site.
fn advice(body: &str) -> Vec<String> {
    mutants(body, 0).into_iter().filter_map(|mutant| mutant.witness).collect()
}

#[test]
fn a_pattern_is_a_form() {
    let probed = lift_body("if let Some('a' | 'x'..='z') = c {}");
    let condition = expect_lifted(&probed.sites[0]).condition();
    assert_eq!(
        condition.form().display(&["Some", "a", "from", "to"]).to_string(),
        "((Some)(a ((from)(to))))"
    );
    assert_eq!(condition.names(), ["Some", "'a'", "'x'..", "..='z'"]);
}

#[test]
fn a_mutant_never_matches_drops_an_alternative_has_a_wildcard_or_moves_an_end() {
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
        assert_eq!(describe_sites(&lift_body(&format!("match v {{ {arms} }}"))), expected);
    }
}

#[test]
fn a_mutant_that_other_arms_make_harmless_is_equivalent() {
    for (arms, expected) in [
        ("1 | 2 => a(), 2..=5 => a(), _ => b()", "1 | 2 if false; 2; = 1"),
        ("1 => a(), 2 => b(), _ => a()", "= 1 if false"),
        ("1 => a(), _ if c => b(), _ => a()", "1 if false"),
        // `ONE` is probably not 2, so its mutant is probably equivalent, and is left out.
        ("ONE => a(), 2 => b(), _ => a()", "2 if false"),
        ("1 => line!(), _ => line!()", "1 if false"),
        ("Some(1) => a(), Some(_x) => a()", "Some(1) if false; Some(_)"),
        ("3 | 1..=5 => a(), _ => b()", "3 | 1..=5 if false; = 1..=5; 3; 3 | 2..=5; 3 | 1..5"),
    ] {
        assert_eq!(replacements(&format!("match v {{ {arms} }}")).join("; "), expected, "{arms}");
    }
    assert_eq!(
        last_replacement_of_second_arm("(a, true) => a, (1, false) => 2, _ => 3"),
        "= (1, _)"
    );
    // `Some` and `None` may be two of a type's three variants.
    let replacement = last_replacement_of_second_arm("(a, Some(_)) => a, (1, None) => 2, _ => 3");
    assert_eq!(replacement, "(_, None)");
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
        assert_eq!(describe_sites(&lift_body(&body)), expected, "{body}");
    }
}

#[test]
fn advice_names_the_value_to_try() {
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
        assert_eq!(describe_sites(&lift_body(body)), expected);
    }
    assert_eq!(replacements("if let Some(x) = g() { x }"), ["let (Some(x), true) = (g(), false)"]);
    assert_eq!(replacements("let (1 | 2 | 3) = g() else { return };")[1], "let (2 | 3) = g()");
}
