//! What is lifted from a text, and what can be proved about it.

use formt_core::site::{Body, Lifted, Site};
use formt_core::{Change, Kind, Operator, Prover};
use formt_lift::file::Probed;

use crate::{in_function, lift};

/// The sites of the kind `boolean`.
fn booleans(probed: &Probed) -> impl Iterator<Item = &Site> {
    probed.sites.iter().filter(|site| site.kind == Kind::Boolean)
}

/// Each condition's form, or `skipped` and its text.
fn forms(probed: &Probed) -> Vec<String> {
    let show = |site: &Site| match &site.body {
        Body::Lifted(lifted) => {
            let condition = lifted.condition();
            condition.form().display(&condition.names()).to_string()
        }
        _ => format!("skipped {}", site.text),
    };
    booleans(probed).map(show).collect()
}

/// For each mutant of the last condition: its change, its replacement, and its witness.
fn mutants(body: &str) -> Vec<(String, String, Option<String>)> {
    let Some(Body::Lifted(lifted)) =
        booleans(&in_function(body)).last().map(|site| site.body.clone())
    else {
        panic!("{body}")
    };
    let condition = Lifted::condition(&lifted);
    let changes: Vec<_> =
        condition.mutants(&Operator::ALL).iter().map(|mutant| mutant.change).collect();
    let mut prover = Prover::new(&condition);
    let witnesses = prover.witnesses(&changes);
    let describe = |(&change, witness): (_, Option<_>)| {
        let rewrite = lifted.rewrite(&condition, change);
        let change = format!("{} -> {}", rewrite.original, rewrite.changed);
        (change, rewrite.replacement, witness.map(|witness| prover.describe(&witness)))
    };
    changes.iter().zip(witnesses).map(describe).collect()
}

fn equivalent(body: &str) -> Vec<String> {
    mutants(body)
        .into_iter()
        .filter(|(_, _, witness)| witness.is_none())
        .map(|(change, ..)| change)
        .collect()
}

fn witness(body: &str, change: &str) -> String {
    mutants(body)
        .into_iter()
        .rfind(|mutant| mutant.0 == change)
        .and_then(|mutant| mutant.2)
        .unwrap()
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
        assert_eq!(forms(&in_function(&format!("if {condition} {{}}"))), [form]);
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
        assert_eq!(forms(&in_function(body)).join("; "), expected);
    }
}

#[test]
fn some_code_has_no_boolean_condition() {
    for body in [
        "assert!(a && b); debug_assert_eq!(a < b, c); dbg!(a || b); own!(a && b);",
        "if true {} if cfg!(unix) || false {} while !cfg!(test) {}",
        "macro_rules! vec { ($($t:tt)*) => {} } vec![a && b];",
        "#[formt::skip] if a { b && c } #[formt::skip] let x = a < b; #[formt::skip] y = a < b;",
        "match x { #[cfg_attr(any(), formt::skip)] 1 if a => {} _ => {} }",
        "#[cfg(test)] fn g() { a && b } #[cfg(all(unix, test))] { a && b } #[tokio::test] fn h() { a && b }",
    ] {
        assert_eq!(forms(&in_function(body)), [""; 0], "{body}");
    }
    assert_eq!(
        forms(&in_function("#[rustfmt::skip] if a {} #[cfg(any(test, unix))] if b {}")),
        ["a", "b"]
    );
}

#[test]
fn what_cannot_be_lifted_is_listed() {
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
        assert_eq!(forms(&in_function(body)), [format!("skipped {skipped}")]);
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
    let replacements = |body| mutants(body).into_iter().map(|mutant| mutant.1).collect::<Vec<_>>();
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
fn a_redundant_operand_is_proved_so() {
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
fn a_mutant_that_only_changes_which_effects_run_is_a_true_mutant() {
    assert!(!equivalent("if (a || log()) && b && !b {}").contains(&"a -> true".to_owned()));
    assert!(equivalent("if (a || c) && b && !b {}").contains(&"a -> true".to_owned()));
}

#[test]
fn a_mutant_that_only_changes_effects_has_a_witness_and_a_case_that_reach_it() {
    let body = "if (a || c || log()) && b && !b {}";
    assert_eq!(witness(body, "c -> true"), "`a` is false and `c` is false");
    let Body::Lifted(lifted) = in_function(body).sites.remove(0).body else { panic!() };
    let condition = lifted.condition();
    let forced = [true, false].map(|value| Change::Force(4, value));
    let mut prover = Prover::new(&condition);
    let cases: Vec<_> =
        prover.suggest(&forced).iter().map(|case| prover.describe(&case.witness)).collect();
    assert_eq!(cases, ["`a` is false and `c` is false", "`a` is false and `c` is true"]);
}

#[test]
fn the_guard_just_passed_is_known() {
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
fn the_guard_is_forgotten_when_anything_could_have_changed() {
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
    let line_of = |text: &str, word| text.lines().position(|line| line.contains(word));
    for word in ["é", "one", "here", "second", "last"] {
        assert_eq!(line_of(&probed.text, word), line_of(text, word), "{word}");
    }
    assert!(probed.text.contains(r#""one\ntwo""#));
}

#[test]
fn the_expansion_grows_no_faster_than_size_times_depth() {
    let nested =
        |depth| (0..depth).fold("x".to_owned(), |inner, _| format!("g(|| a && {inner}) < 1"));
    let size = |body: String| in_function(&body).text.len();
    assert!(size(nested(12)) < 4 * size(nested(6)));
    let chain = |operands| vec!["x < y"; operands].join(" && ");
    assert!(size(chain(200)) < 11 * size(chain(20)));
}

#[test]
fn an_included_file_may_be_one_expression() {
    let probed = lift("\u{feff}// A table.\n[a || b, if c { 1 } else { 2 }]\n");
    assert_eq!(forms(&probed), ["a b", "c"]);
    assert!(probed.text.starts_with("\u{feff}// A table.\n[ ::"), "{}", probed.text);
}
