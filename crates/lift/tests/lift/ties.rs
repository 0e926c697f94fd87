//! Boundary mutants at whose tie both branches do the same.

use std::fmt::Write;
use std::fs::File;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use formt_core::site::SiteStatus;
use formt_core::{Lines, Operator, Prover};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{lift, seeded};

/// `source` under each of its boundary mutants that is proved equivalent.
fn equivalent_sources(source: &str) -> Vec<String> {
    let lines = Lines::new(source);
    let mut mutated = Vec::new();
    for site in lift(source).sites {
        let SiteStatus::Lifted(lifted) = &site.status else { continue };
        let condition = lifted.condition();
        let start = lines.offset(site.location.start);
        let end = lines.offset(site.location.end);
        for change in condition.mutants(&[Operator::Boundary]).iter().map(|mutant| mutant.change) {
            if Prover::new(&condition).witnesses(&[change])[0].is_none() {
                let code = lifted.rewrite(&condition, change).replacement;
                mutated.push([&source[..start], &code, &source[end..]].concat());
            }
        }
    }
    mutated
}

/// How many boundary mutants of a function are proved equivalent.
fn count_equivalent(parameters: &str, body: &str) -> usize {
    equivalent_sources(&format!("fn f({parameters}) -> T {{ {body} }}")).len()
}

#[test]
fn a_minimum_a_clamp_and_a_distance_of_integers_have_equivalent_boundary_mutants() {
    for (body, expected) in [
        ("if a < b { a } else { b }", 1),
        ("if a >= b { Some(a - b) } else { Some(b - a) }", 1),
        ("if a < b { (a, b) } else { (b, a) }", 1),
        ("if a > b { return a; } b", 1),
        ("if a > 100 { a = 100; } a", 1),
        ("if 0 > a { -a } else { a }", 1),
        ("if a < 0 { 0 } else if a > 255 { 255 } else { a }", 2),
        ("if on && a > b { a } else { b }", 1),
        ("if a > b { a - b } else { 0 }", 1),
        ("let c = x as u8; let mut d: u8 = g(); if c > d { d = c; } d", 1),
        // The other branch gives these their types.
        ("let n = v.len(); if n > 10 { 10 } else { n }", 1),
        ("if a > MAX { MAX } else { a }", 1),
        ("if self.n > a { a } else { self.n }", 1),
    ] {
        assert_eq!(count_equivalent("mut a: i32, b: i32, on: bool", body), expected, "{body}");
    }
}

#[test]
fn nothing_is_proved_where_equal_values_or_the_branches_may_differ() {
    for ty in ["f64", "T", "Own", "&u32", "Wrapping<u32>"] {
        assert_eq!(
            count_equivalent(&format!("a: {ty}, b: {ty}"), "if a > b { a } else { b }"),
            0,
            "{ty}"
        );
    }
    for body in [
        "if a > b { count(); a } else { b }",
        "if a > b { f(a) } else { f(b) }",
        "if a > b { &a } else { &b }",
        "if a > b && tick() { a } else { b }",
        "if a > b { (a, true) } else { (b, false) }",
        "if a > b { a - 1 } else { b }",
        "if a > b { a + 1 - 1 } else { b }",
        "if a > 1 { -a } else { a }",
        "if a < b { b } else if a > c { c } else { a + 1 }",
        "if a > self.most { self.most = a; }",
        "if a > b { #[cfg(x)] return a; } b",
        "let c = { if a > b { return a; } b }; c + 1",
        "let a = a as f64; let b = b as f64; if a > b { a } else { b }",
        "for (a, b) in v { g(if a > b { a } else { b }); }",
        "shadow!(a, b); if a > b { a } else { b }",
        "let (x, y) = (1f32, 1f32); if x > y { x } else { y }",
        "if x < 0 { -x } else { x }",
        "if x > 0.0 { x } else { 0.0 }",
    ] {
        assert_eq!(count_equivalent("mut a: i32, b: i32, c: i32", body), 0, "{body}");
    }
}

fn atoms() -> impl Strategy<Value = &'static str> {
    select(&["a", "a", "b", "b", "c", "0", "0", "1", "127"][..])
}

fn values() -> impl Strategy<Value = String> {
    let templates = select(&["X", "X", "X", "X", "X - Y", "X + Y", "X - Y + Z", "NEG(a)"][..]);
    (templates, atoms(), atoms(), atoms())
        .prop_map(|(template, x, y, z)| template.replace('X', x).replace('Y', y).replace('Z', z))
}

fn comparisons() -> impl Strategy<Value = String> {
    let operators = select(&["<", "<=", ">", ">="][..]);
    let limits = select(&["b", "b", "0", "1", "127"][..]);
    (operators, limits).prop_map(|(operator, limit)| format!("a {operator} {limit}"))
}

/// Functions that are often a minimum or a clamp, and as often just miss being one. Each comes with
/// the type of its parameters.
fn functions() -> impl Strategy<Value = (&'static str, String)> {
    // `P` and `Q` stand for comparisons, and `U`, `V` and `W` for values.
    let templates = select(
        &[
            "if P { U } else { V }",
            "if P { return U; } V",
            "if P { a = U; } a",
            "if P { c = U; } else { c = V; } c",
            "if P { a = U; b = V; } a - b",
            "if P { a -= U; } a",
            "if P { U } else if Q { V } else { W }",
            "if P && Q { U } else { V }",
            "if !(P) || c > b { U } else { V }",
            "let d = { if P { return U; } V }; d - c",
        ][..],
    );
    let types = select(&["u8", "i8", "f32"][..]);
    let parts = (types, templates, comparisons(), comparisons(), values(), values(), values());
    parts.prop_map(|(ty, template, p, q, u, v, w)| {
        let mut body = template.to_owned();
        for (letter, code) in [('P', p), ('Q', q), ('U', u), ('V', v), ('W', w)] {
            body = body.replace(letter, &code);
        }
        let body = body.replace("NEG(a)", if ty == "u8" { "a" } else { "-a" });
        let body = match ty {
            "f32" => body.replace(" 0", " 0.0").replace(" 127", " 2.0").replace(" 1", " 1.0"),
            _ => body,
        };
        (ty, format!("fn f(mut a: {ty}, mut b: {ty}, mut c: {ty}) -> {ty} {{ {body} }}"))
    })
}

/// The start of a program that compares pairs of functions, overflows included, on the values
/// around each literal and each end of their type.
const PROGRAM_START: &str = r#"
    const U8: &[u8] = &[0, 1, 2, 126, 127, 128, 255];
    const I8: &[i8] = &[-128, -1, 0, 1, 2, 126, 127];
    const F32: &[f32] = &[-1.0, -0.0, 0.0, 1.0, 2.0, f32::INFINITY, f32::NAN];
    fn same<T: Copy + std::fmt::Debug + std::panic::RefUnwindSafe>(
        all: &[T], one: fn(T, T, T) -> T, other: fn(T, T, T) -> T, name: &str,
    ) {
        for a in all { for b in all { for c in all {
            let run = |f: fn(T, T, T) -> T| format!("{:?}", std::panic::catch_unwind(|| f(*a, *b, *c)).ok());
            if run(one) != run(other) {
                return println!("{a:?}, {b:?}, {c:?} kills {name}");
            }
        } } }
    }
    fn main() { std::panic::set_hook(Box::new(|_| {}));
"#;

#[test]
fn each_mutant_that_is_proved_equivalent_computes_the_same_when_compiled() {
    let mut runner = TestRunner::new(seeded(1));
    let functions = functions();
    let mut program = PROGRAM_START.to_owned();
    let mut pairs = 0;
    for _ in 0..1200 {
        let (ty, function) = functions.new_tree(&mut runner).unwrap().current();
        for mutant in equivalent_sources(&function) {
            let values = ty.to_uppercase();
            writeln!(program, "same({values}, {{ {function} f }}, {{ {mutant} f }}, {mutant:?});")
                .unwrap();
            pairs += 1;
        }
    }
    assert!(pairs > 150, "only {pairs} mutants were proved equivalent");

    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let source = folder.join("ties.rs");
    let binary = folder.join("ties.exe");
    std::fs::write(&source, program + "}").unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2021", "--cap-lints=allow", "-o"]).arg(&binary).arg(&source);
    let log = folder.join("ties.log");
    let (status, output) = run_with_time_limit(&mut rustc, &log);
    assert!(status.success(), "{output}");
    let (status, output) = run_with_time_limit(&mut Command::new(binary), &log);
    assert_eq!((status.success(), &*output), (true, ""));
}

/// Runs `command`, and returns its status and all of its output, which goes through the file `log`.
fn run_with_time_limit(command: &mut Command, log: &Path) -> (ExitStatus, String) {
    let file = File::create(log).unwrap();
    let mut child = command.stdout(file.try_clone().unwrap()).stderr(file).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(20 * 60);
    while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(20));
    }
    // This has no effect on a child that has ended.
    child.kill().unwrap();
    (child.wait().unwrap(), std::fs::read_to_string(log).unwrap())
}
