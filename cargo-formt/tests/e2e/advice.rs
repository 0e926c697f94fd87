//! The advice that a report gives, the order of its findings, and allowances.

use formt_runner::report::Cause;
use serde_json::Value;

use crate::support::{Fixture, first_condition};

const LIBRARY: &str = r#"#![forbid(unsafe_code)]
#![deny(warnings)]
#[repr(C, packed)]
pub struct Person(pub u8, pub u32);
#[formt::spec]
pub fn fare(kind: u8, person: &Person) -> Result<u32, u32> {
    match kind {
        1 => {
            if person.1 < 18 {
                return Err(18);
            }
            Ok(5)
        }
        _ => Ok(0),
    }
}
#[formt::spec]
pub fn batches(items: u32) -> u32 {
    let (mut held, mut sent) = (Vec::new(), 0);
    for item in 0..items {
        held.push(item);
        if held.len() > 20 {
            sent += held.drain(..).count().min(1) as u32;
        }
    }
    sent
}
#[formt::spec]
pub fn level(n: u32, limit: u32) -> u32 {
    // formt: allow(boundary) nobody minds the <tie>
    if n > limit { 2 } else { 1 }
}
#[formt::spec]
pub fn wide(on: bool) -> bool {
    on && size_of::<u64>() == 8 // formt: allow(boundary) it has none
}
"#;

const TESTS: &str = r#"
#[formt::case] fn child() { assert_eq!(fare(1, &Person(0, 3)), Err(18)); }
#[formt::case] fn old() { assert_eq!([1, 2].map(|kind| fare(kind, &Person(0, 70))), [Ok(5), Ok(0)]); }
#[formt::case] fn young() { assert_eq!(fare(1, &Person(0, 20)), Ok(5)); }
#[formt::case] fn sends() { assert_eq!(batches(30), 1); }
#[formt::case] fn levels() { assert_eq!((level(1, 5), level(9, 5)), (1, 2)); }
#[formt::case] fn widths() { assert!(wide(true) && !wide(false)); }
"#;

#[test]
fn the_harness_and_the_command_give_the_same_advice() {
    let demo = Fixture::empty().with_harness_manifest("advised");
    demo.write("src/lib.rs", LIBRARY);
    demo.write("tests/formt.rs", format!("use advised::*;{TESTS}formt_runner::main!();"));
    for line in ["cargo test --test formt -- --format full", "cargo formt --test formt"] {
        demo.run(line)
            .exits(1)
            .says(" 7 |     match kind {\n 8 |         1 => {\n 9 |             if person.1 < 18 {")
            .says("10 |                 return Err(18);\n   = add a case where `person.1 == 18`")
            .says("young` (tests/formt.rs:4), where `person.1` was 20\n")
            .says("there the code gives `Ok(5)`; the mutant returns `Err(18)` instead")
            // The mutant also sends one batch, so only the order of its outcomes differs.
            .says("assert on what this condition decides when `held.len() == 20`")
            .says("sends` (tests/formt.rs:5), and no assertion noticed")
            .says("the mutant assigns `sent` instead")
            .says("it may be only a shortcut")
            .says("allow it: no input changes `size_of::<u64>() == 8` in this build")
            .says("`n > limit` changed to `n >= limit`: nobody minds the <tie>")
            .says("warning: src/lib.rs:35: `allow(boundary)` matches no survivor")
            .says("; 1 unkilled mutant is allowed by a comment (");
    }
}

#[test]
fn an_allowance_passes_each_gate_and_its_reason_is_in_each_format() {
    let demo = Fixture::library(
        "pub fn level(n: u32) -> u32 {\n if n + 1 > 5 { 2 } else { 1 } // formt: allow(boundary) nobody minds\n}\n\
         #[test] fn levels() { assert_eq!((level(1), level(9)), (1, 2)); }",
    );
    let strict = demo.run("cargo formt --lib --deny-survivors --min-score 100 --format json");
    let report = strict.exits(0).report();
    assert_eq!((report.summary.survived, report.summary.score), (1, Some(75.0)));
    assert_eq!(first_condition(&report, "level").mutants[3].cause, Some(Cause::MissingInput));
    for format in ["text", "json", "github", "markdown", "sarif", "stryker", "html", "svg"] {
        let output = demo.run(&format!("cargo formt --lib --format {format}"));
        assert!(output.exits(0).stdout.contains("nobody minds"), "{format}");
    }
    demo.edit("src/lib.rs", " nobody minds", "");
    demo.run("cargo formt --lib").exits(2).says("src/lib.rs:2: an allowance needs a reason");
}

#[test]
fn a_long_report_leads_with_what_is_new_and_most_worth_a_test() {
    let calls: String =
        (1..=12).map(|n| format!("assert_eq!((f{n}(0), f{n}(99)), (0, 1));")).collect();
    let library: String = (1..=12)
        .map(|n| format!("pub fn f{n}(n: u32) -> u8 {{ if n > {n} {{ 1 }} else {{ 0 }} }}\n"))
        .collect();
    let demo = Fixture::library(&format!(
        "{library}pub fn check(n: u32) -> Result<u32, ()> {{ if n == 7 {{ return Err(()); }} Ok(n) }}\n\
         #[test] fn all() {{ {calls} assert_eq!(check(1), Ok(1)); }}\n"
    ));
    let text = printed_as(&demo, "text");
    assert!(text.starts_with("survived: 1 mutant of `n == 7` in `check`"), "{text}");
    assert!(text.contains("13          0         0  src/lib.rs") && text.contains("--format full"));
    let diagnostics = [text, printed_as(&demo, "full")].map(|text| text.matches("-->").count());
    assert_eq!(diagnostics, [10, 13]);
    let github = printed_as(&demo, "github");
    assert!(github.lines().next().unwrap().contains("src/lib.rs,line=13,"), "{github}");
    assert_eq!(github.matches("::warning").count(), 10);

    let sarif: Value = serde_json::from_str(&printed_as(&demo, "sarif")).unwrap();
    let run = &sarif["runs"][0];
    for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
        for key in ["shortDescription", "fullDescription", "help"] {
            assert!(!rule[key]["text"].as_str().unwrap().is_empty(), "{key}");
        }
    }
    assert!(run["results"][0]["partialFingerprints"]["primaryLocationLineHash"].is_string());

    demo.run("cargo formt accept --lib").exits(0);
    demo.edit("src/lib.rs", "n > 12 ", "n > 13 ");
    assert!(printed_as(&demo, "text").starts_with("survived: 1 mutant of `n > 13` in `f12`\n"));
}

fn printed_as(demo: &Fixture, format: &str) -> String {
    demo.run(&format!("cargo formt --lib --format {format}")).stdout
}
