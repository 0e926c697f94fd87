//! Which boolean expressions are lifted from a text, and what can be proved about them.

use formt_core::site::{Site, SiteStatus};
use formt_core::{Change, Kind, Prover};
use formt_lift::file::ProbedFile;

use crate::support::{ProvedMutant, expect_lifted, lift, lift_body, prove_mutants};

fn boolean_sites(probed: &ProbedFile) -> impl Iterator<Item = &Site> {
    probed.sites.iter().filter(|site| site.kind == Kind::Boolean)
}

/// Each condition's form, or `skipped` and its text.
fn forms(probed: &ProbedFile) -> Vec<String> {
    let forms = boolean_sites(probed).map(|site| match &site.status {
        SiteStatus::Lifted(lifted) => {
            let condition = lifted.condition();
            condition.form().display(&condition.names()).to_string()
        }
        _ => format!("skipped {}", site.text),
    });
    forms.collect()
}

/// The mutants of the last condition in `body`.
fn mutants(body: &str) -> Vec<ProvedMutant> {
    prove_mutants(expect_lifted(boolean_sites(&lift_body(body)).last().expect(body)))
}

fn replacements(body: &str) -> Vec<String> {
    mutants(body).into_iter().map(|mutant| mutant.rewrite.replacement).collect()
}

/// The changes of the equivalent mutants.
fn equivalent(body: &str) -> Vec<String> {
    mutants(body)
        .iter()
        .filter(|mutant| mutant.witness.is_none())
        .map(ProvedMutant::change)
        .collect()
}

/// The witness of the last mutant that makes `change`.
fn witness(body: &str, change: &str) -> String {
    let mutant = mutants(body).into_iter().rfind(|mutant| mutant.change() == change);
    mutant.unwrap().witness.unwrap()
}

fn line_of(text: &str, word: &str) -> Option<usize> {
    text.lines().position(|line| line.contains(word))
}

/// The length of the probed text of a condition that is nested `depth` times.
fn size_of_nested(depth: usize) -> usize {
    let body = (0..depth).fold("x".to_owned(), |inner, _| format!("g(|| a && {inner}) < 1"));
    lift_body(&body).text.len()
}

/// The length of the probed text of a condition with so many `operands`.
fn size_of_chain(operands: usize) -> usize {
    lift_body(&vec!["x < y"; operands].join(" && ")).text.len()
}

#[test]
fn connectives_become_forms_and_only_double_marks_cancel() {
    for (condition, form) in [
        ("a && b && c", "((a)(b)(c))"),
        ("a || b", "a b"),
        ("!a", "(a)"),
        ("!!a", "a"),
        ("a && !(b || c)", "((a) b c)"),
        ("(a && (b && c)) || a", "((a)(b)(c)) a"),
        ("!(x<1) && v\n  .is_empty() // why\n", "(\"x<1\" (\"v.is_empty()\"))"),
    ] {
        assert_eq!(forms(&lift_body(&format!("if {condition} {{}}"))), [form]);
    }
}

#[test]
fn conditions_are_found_wherever_they_stand() {
    for (body, expected) in [
        ("if a {} else if b {} while c {} match x { 1 if d => {} _ => {} }", "a; b; c; d"),
        (
            "let x = a || b; g(|| c && d); let y = !e; let z = f & g; return h == 1;",
            "a b; ((c)(d)); \"h == 1\"",
        ),
        ("if a && b && let P = p && c && d && e && let Q = q {}", "((a)(b)); ((c)(d)(e))"),
        ("if let P = g(a || b) {}", "a b"),
        ("if g(a || b) {}", "\"g(a || b)\"; a b"),
        (
            "format!(\"{x}\", x = a || b); vec![c || d; 2]; std::write!(w, \"{}\", e || f);",
            "a b; c d; e f",
        ),
        ("matches!(x, Some(y) if y,);", "y"),
        ("static S: L = L::new(|| a || b);", "a b"),
        ("if cfg!(unix) && a {}", "((\"cfg!(unix)\")(a))"),
    ] {
        assert_eq!(forms(&lift_body(body)).join("; "), expected);
    }
}

#[test]
fn assertions_constants_skipped_code_and_tests_have_no_boolean_condition() {
    for body in [
        "assert!(a && b); debug_assert_eq!(a < b, c); dbg!(a || b); own!(a && b);",
        "if true {} if cfg!(unix) || false {} while !cfg!(test) {}",
        "macro_rules! vec { ($($t:tt)*) => {} } vec![a && b];",
        "#[formt::skip] if a { b && c } #[formt::skip] let x = a < b; #[formt::skip] y = a < b;",
        "match x { #[cfg_attr(any(), formt::skip)] 1 if a => {} _ => {} }",
        "#[cfg(test)] fn g() { a && b } #[cfg(all(unix, test))] { a && b } #[tokio::test] fn h() { a && b }",
    ] {
        assert_eq!(forms(&lift_body(body)), [""; 0], "{body}");
    }
    assert_eq!(
        forms(&lift_body("#[rustfmt::skip] if a {} #[cfg(any(test, unix))] if b {}")),
        ["a", "b"]
    );
}

#[test]
fn a_condition_that_cannot_be_lifted_is_listed_as_skipped() {
    for (body, skipped) in [
        ("const { A < B };", "A < B"),
        ("const C: bool = A < B;", "A < B"),
        ("[0; (A < B) as usize];", "A < B"),
        ("let x: [u8; (A < B) as usize];", "A < B"),
        ("g::<{ A < B }>();", "A < B"),
        ("&(A < 2);", "A < 2"),
        ("[A < 2].as_slice();", "A < 2"),
        ("if 1 < 2 {}", "1 < 2"),
        ("if a && { x = 1; true } {}", "a && { x = 1; true }"),
    ] {
        assert_eq!(forms(&lift_body(body)), [format!("skipped {skipped}")]);
    }
}

#[test]
fn a_condition_is_named_after_the_items_around_it() {
    let probed = lift(
        "mod m { impl<T> Rule for Cart<T> { fn f() { fn g() { a || b } } } trait T { fn h() { a || b } } }",
    );
    let functions: Vec<_> = probed.sites.iter().map(|site| site.function.as_str()).collect();
    assert_eq!(functions, ["m::<Cart as Rule>::f::g", "m::T::h"]);
}

#[test]
fn a_replacement_keeps_its_operands_and_fits_its_place() {
    assert_eq!(replacements("if !r {}"), ["!!r", "!r && false", "!r || true"]);
    assert_eq!(
        replacements("a as u8 <= b"),
        ["!(a as u8 <= b)", "a as u8 <= b || true", "a as u8 <= b && false", "(a as u8) < b"]
    );
    assert_eq!(replacements("if let P = p && a {}"), ["!a", "(a || true)", "a && false"]);
    assert_eq!(replacements("!(a == b) as u8")[0], "(a == b)");
    assert_eq!(replacements("if a < b || c < d {}").last().unwrap(), "a < b || c <= d");
    assert_eq!(replacements("if !a && b {}")[0], "!(!a && b)");
    assert!(
        replacements("if cfg!(unix) && a {}").iter().all(|code| code.contains("cfg!(unix) && "))
    );
    assert_eq!(replacements("if (a == S {}) {}")[1], "(a == S {}) || true");
    assert_eq!(
        replacements("if a && b {}")[..4],
        ["!(a && b)", "!a && b", "(a || true) && b", "a && false && b"]
    );
}

#[test]
fn the_mutants_of_a_redundant_operand_are_equivalent() {
    for (condition, expected) in [
        ("x < 3 && x < 10", "x < 10 -> true; x < 10 -> x <= 10"),
        ("3 > x && x < 10", "x < 10 -> true; x < 10 -> x <= 10"),
        ("x < 3.0 && x < 10.0", "x < 10.0 -> true; x < 10.0 -> x <= 10.0"),
        ("c == 'a' && c != 'b'", "c != 'b' -> true"),
        ("s.a && s.a", "s.a -> true; s.a -> true"),
        ("n >= 0", "n >= 0 -> true"),
        ("i > 3 && i != 3", "i > 3 -> i >= 3; i != 3 -> true"),
        (
            "i == 3 || i == 4 || i < 3 || i > 4",
            "i == 3 -> true; i == 4 -> true; i < 3 -> true; i < 3 -> i <= 3; i > 4 -> true; i > 4 -> i >= 4",
        ),
    ] {
        assert_eq!(equivalent(&format!("if {condition} {{}}")).join("; "), expected);
    }
}

#[test]
fn what_could_differ_is_never_equivalent() {
    for body in [
        "if it.next().is_some() && it.next().is_some() {}",
        "if a && flip(&mut a) && a {}",
        "if x < 3 && v[x] && x < 10 {}",
        "if i >= 0 {}",
        "let n = -1; if n >= 0 {}",
        "if x < 1.0 || x >= 1.0 {}",
        "if a < b || a >= b {}",
        "if x < 1.0 && y < 2.0 {}",
        "if x < 1.0 && g() && x < 2.0 {}",
        "if own < 1 || own >= 1 {}",
        "if own <= 0 || own >= 1 {}",
        "if span.len() >= 0 {}",
        "if own < 'a' || own >= 'a' {}",
        "if own <= b'\\xff' {}",
        "if i == 0x8000_0000 && i > 0 {}",
        "if x == 0xff_i8 && x > 0 {}",
        "if x < 16777217.0 && x >= 16777216.0 && y {}",
    ] {
        let forced_true: Vec<_> =
            equivalent(body).into_iter().filter(|change| change.ends_with("-> true")).collect();
        assert_eq!(forced_true, [""; 0], "{body}");
    }
}

#[test]
fn a_mutant_that_only_changes_which_effects_run_is_not_equivalent() {
    assert!(!equivalent("if (a || log()) && b && !b {}").contains(&"a -> true".to_owned()));
    assert!(equivalent("if (a || c) && b && !b {}").contains(&"a -> true".to_owned()));
}

#[test]
fn a_mutant_that_only_changes_effects_has_a_witness_and_a_case_that_reach_it() {
    let body = "if (a || c || log()) && b && !b {}";
    assert_eq!(witness(body, "c -> true"), "`a` is false and `c` is false");
    let condition = expect_lifted(&lift_body(body).sites[0]).condition();
    let forced = [true, false].map(|value| Change::Force(4, value));
    let mut prover = Prover::new(&condition);
    let cases: Vec<_> =
        prover.suggest(&forced).iter().map(|case| prover.describe(&case.witness)).collect();
    assert_eq!(cases, ["`a` is false and `c` is false", "`a` is false and `c` is true"]);
}

#[test]
fn an_enclosing_or_earlier_test_can_make_a_mutant_equivalent() {
    for body in [
        "if a.x != b.x { return a.x > b.x; }",
        "if a.x == b.x { g() } else if z { g() } else { g(a.x > b.x) }",
        "if b.x != a.x { let y = z; if y { a.x > b.x } }",
        "if a.x == b.x { g(); return; } a.x > b.x",
        "match p { P if a.x != b.x => a.x > b.x }",
        "while g() && a.x != b.x { y = a.x > b.x; }",
    ] {
        assert_eq!(equivalent(body), ["a.x > b.x -> a.x >= b.x"], "{body}");
    }
}

#[test]
fn an_earlier_test_is_forgotten_when_anything_could_have_changed() {
    for body in [
        "if a != b { g(); a > b }",
        "if a != b { a = c; a > b }",
        "if a != b { a += 1; a > b }",
        "if a != b { let a = c; a > b }",
        "if a != b { match c { a => a > b } }",
        "if a != b { if let Some(b) = c { a > b } }",
        "if a != b { own!(); a > b }",
        "if a != b && g() { a > b }",
        "if a != b || c { a > b }",
        "if a != b { g(h(), a > b) }",
        "if a != b { v[(a > b) as usize] = g(); }",
        "if a != b { || a > b }",
        "if a != b { loop { y = a > b; g(); } }",
        "if a != b { x.await; a > b }",
        "if a != b { { let _dropped = guard; } a > b }",
        "if a != b { let _ = { guard }; a > b }",
        "if a != b { let (y, _) = (z, guard); a > b }",
        "if a != b { if c { g() } a > b }",
        "if a != b { #[formt::skip] g(); a > b }",
        "if a != b { y = a > b; use c as a; }",
        "if a != b {} a > b",
        "if a == b { #[cfg(x)] return; } a > b",
        "#[cfg(x)] if a == b { return; } a > b",
        "if let P = p && a == b {} else { a > b }",
        "match p { P if a == b => {} _ => a > b }",
    ] {
        assert_eq!(equivalent(body), [""; 0], "{body}");
    }
}

#[test]
fn a_witness_gives_values() {
    for (condition, change, expected) in [
        ("age >= 18 && !banned", "age >= 18 -> age > 18", "`age == 18` and `banned` is false"),
        ("age >= 18 && !banned", "age >= 18 -> true", "`age < 18` and `banned` is false"),
        ("c == 'a' || c == 'b'", "c == 'b' -> false", "`c == 'b'`"),
        ("b >= b'0' && b <= b'9'", "b <= b'9' -> true", "`b > b'9'`"),
        ("v.len() > 3 && v.len() < 9", "v.len() < 9 -> true", "`v.len() >= 9`"),
        ("v.len() < 1 && z", "z -> true", "`v.len() < 1` and `z` is false"),
        ("i < 5 && x > 9 && z", "z -> true", "`i < 5`, `x > 9` and `z` is false"),
        ("i > 5 && x < 7", "i > 5 -> false", "`i > 5` and `x < 7`"),
        ("a < b && c < d", "a < b -> true", "`a >= b` and `c < d`"),
        ("cfg!(unix) && a", "a -> true", "`a` is false"),
        ("a < b", "a < b -> a <= b", "`a == b`"),
        ("g() && g()", "g() -> true", "`g()` is true and then `g()` is false"),
    ] {
        assert_eq!(witness(&format!("if {condition} {{}}"), change), expected);
    }
}

#[test]
fn every_token_stays_on_its_line() {
    let text = "\u{feff}fn f() {\r\n  if é && // why\r\n    g(\"one\r\ntwo\", || x\r\n < y) < z\r\n  { here }\r\n  if a &&\n\n second {} last }";
    let probed = lift(text);
    for word in ["é", "one", "here", "second", "last"] {
        assert_eq!(line_of(&probed.text, word), line_of(text, word), "{word}");
    }
    assert!(probed.text.contains(r#""one\ntwo""#));
}

#[test]
fn the_expansion_grows_no_faster_than_size_times_depth() {
    assert!(size_of_nested(12) < 4 * size_of_nested(6));
    assert!(size_of_chain(200) < 11 * size_of_chain(20));
}

#[test]
fn an_included_file_may_be_one_expression() {
    let probed = lift("\u{feff}// A table.\n[a || b, if c { 1 } else { 2 }]\n");
    assert_eq!(forms(&probed), ["a b", "c"]);
    assert!(probed.text.starts_with("\u{feff}// A table.\n[ ::"), "{}", probed.text);
}
