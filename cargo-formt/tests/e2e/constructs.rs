//! Any Rust compiles with probes in it, and behaves as it does without them.

use formt_core::Location;
use formt_runner::report::{Kind, Report, Verdict};

use crate::support::{Fixture, all_conditions, verdict_letters};

#[test]
fn awkward_constructs_compile_without_a_warning_and_behave_as_before() {
    let constructs = Fixture::annotated("constructs");
    let run =
        constructs.run("cargo test --test formt -- --format json").exits(1).never_says("warning:");
    let report = run.report();
    let mut lines = Vec::new();
    for (spec, condition) in report.conditions() {
        let mut line = format!("{} | {} | {}", spec.name, condition.function, condition.text);
        if let Some(reason) = &condition.skipped {
            line += &format!(" [{reason}]");
        }
        lines.push(line);
    }
    formt_runner::insta::assert_snapshot!("constructs", lines.join("\n"));
    assert_eq!(verdict_letters(&report, "a_length_of_its_own"), "ksks");
    // A macro gives its two parameters the same name, which must not make any mutant equivalent.
    assert!(!verdict_letters(&report, "stamped").contains('e'));

    constructs.write("src/main.rs", "fn main() { assert!(constructs::stamped(4, 6)); }");
    constructs.run("cargo run").exits(0).never_says("warning:");
}

#[test]
#[ignore = "needs clippy"]
fn the_expansion_passes_pedantic_clippy() {
    Fixture::annotated("constructs")
        .run("cargo clippy --all-targets")
        .exits(0)
        .never_says("warning:");
}

#[test]
fn the_command_lifts_the_same_constructs_to_the_same_verdicts() {
    let constructs = Fixture::annotated("constructs");
    let by_harness = constructs.harness_report();
    let by_command = constructs.run("cargo formt --tests --format json").exits(1).report();
    assert_eq!(comparable_results(&by_command), comparable_results(&by_harness));
    assert_eq!(by_command.cases.len(), 4, "the tests that the harness adds are not cases");
}

/// What a report says about one condition.
#[derive(Debug, PartialEq)]
struct ConditionVerdicts {
    location: Location,
    skipped: Option<String>,
    verdicts: Vec<Verdict>,
}

/// The results for the conditions that both the harness and the command can reach.
fn comparable_results(report: &Report) -> Vec<ConditionVerdicts> {
    let mut results = Vec::new();
    for condition in all_conditions(report) {
        let needs_the_command = [Kind::MacroBody, Kind::ConstFn].contains(&condition.kind);
        // The harness finds `stamped` in a macro's expansion, and the command in the macro's body.
        if needs_the_command || condition.function == "stamped" {
            continue;
        }
        results.push(ConditionVerdicts {
            location: condition.location,
            skipped: condition.skipped.clone(),
            verdicts: condition.mutants.iter().map(|mutant| mutant.verdict).collect(),
        });
    }
    results.sort_by_key(|result| result.location);
    results
}

#[test]
fn every_edition_works_without_std_and_with_formt_renamed() {
    let editions = Fixture::annotated("editions");
    editions.edit("Cargo.toml", "\nformt = {", "\nmutation = { package = \"formt\",");
    let manifest = editions.read("Cargo.toml");
    for edition in ["2015", "2018", "2021", "2024"] {
        editions.write("Cargo.toml", manifest.replace("\"2024\"", &format!("\"{edition}\"")));
        editions.run("cargo build").exits(0);
        editions
            .run("INSTA_UPDATE=always cargo test --test formt")
            .exits(0)
            .says("1 condition, 11 mutants: 11 killed");
    }
}

#[test]
fn a_body_that_does_not_parse_is_passed_through() {
    let demo = Fixture::example("describe");
    demo.edit("src/lib.rs", "if i >= 0", "let x = i. ;\n if i >= 0");
    let failed = demo
        .run("cargo test --test formt --message-format short")
        .exits(101)
        .says("src/lib.rs:3:16: error");
    failed.never_says("formt::spec").never_says("cannot find");
}

#[test]
fn long_and_deep_conditions_work() {
    let large = Fixture::empty().with_harness_manifest("large");
    let long = (0..200).map(|index| format!("v[{index}] > 0")).collect::<Vec<_>>().join(" && ");
    let mut deep = "n > 0".to_owned();
    for _ in 0..12 {
        deep = format!("count(|| {deep}) > 0");
    }
    let helper = "fn count(holds: impl Fn() -> bool) -> i8 { holds().into() }";
    large.write(
        "src/lib.rs",
        format!("{helper}\n#[formt::spec] pub fn long(v: &[i8]) -> bool {{ {long} }}\n#[formt::spec] pub fn deep(n: i8) -> bool {{ {deep} }}"),
    );
    large.write(
        "tests/formt.rs",
        "#[formt::case] fn long() {
             assert!(large::long(&[1; 200]));
             for zero in 0..199 { let mut v = [1; 200]; v[zero] = 0; assert!(!large::long(&v)); }
         }
         #[formt::case] fn deep() { assert!(large::deep(1) && !large::deep(0)); }
         formt_runner::main!();",
    );
    let summary = large.harness_report().summary;
    assert_eq!((summary.conditions, summary.mutants, summary.survived), (14, 801 + 13 * 4, 2));
}

#[test]
fn other_macros_and_test_libraries_work_and_no_mutant_writes_a_file() {
    let fixture = Fixture::ecosystem();
    let overwriting = "INSTA_UPDATE=always INSTA_FORCE_PASS=1 UPDATE_EXPECT=1";
    fixture.run("cargo test --test formt --no-run").exits(0).never_says("warning:");
    fixture.write("tests/snapshots/formt__with_insta.snap.new", "waiting for review");
    let before = fixture.files();
    let report = fixture
        .run(&format!("{overwriting} cargo test --test formt -- --format json"))
        .exits(0)
        .report();
    assert_eq!(fixture.files(), before);
    assert_eq!(
        (report.summary.conditions, report.summary.mutants, report.summary.killed),
        (10, 30, 30)
    );
    assert!(all_conditions(&report).all(|condition| condition.text == "n == 1"));
    assert!(report.specs.iter().any(|spec| spec.name == "ecosystem::<Method as Rule>::holds"));
    fixture.run(&format!("{overwriting} cargo test --test formt")).exits(0).says("30 killed");
}
