//! Any Rust compiles unchanged.

use formt_runner::report::Kind;

use crate::support::{Fixture, verdicts};

#[test]
fn awkward_constructs_compile_without_a_warning_and_behave_as_before() {
    let constructs = Fixture::annotated("constructs");
    let run =
        constructs.run("cargo test --test formt -- --format json").exits(1).never_says("warning:");
    let report = run.report();
    let lines: Vec<_> = (report.conditions())
        .map(|(spec, condition)| {
            let skipped =
                condition.skipped.as_ref().map(|reason| format!(" [{reason}]")).unwrap_or_default();
            format!("{} | {} | {}{skipped}", spec.name, condition.function, condition.text)
        })
        .collect();
    formt_runner::insta::assert_snapshot!("constructs", lines.join("\n"));
    assert_eq!(verdicts(&report, "a_length_of_its_own"), "ksks");
    // The two parameters only look alike.
    assert!(!verdicts(&report, "stamped").contains('e'));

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
    let by_harness = constructs.report();
    let by_command = constructs.run("cargo formt --tests --format json").exits(1).report();
    let texts = |report: &formt_runner::report::Report| {
        let conditions = report
            .conditions()
            .map(|(_, condition)| condition)
            // Only the command reaches these, and it finds `stamped` in the body of its macro.
            .filter(|one| {
                ![Kind::MacroBody, Kind::ConstFn].contains(&one.kind) && one.function != "stamped"
            });
        let mut lines: Vec<_> = conditions
            .map(|one| {
                (
                    one.location,
                    one.skipped.clone(),
                    one.mutants.iter().map(|mutant| mutant.verdict).collect::<Vec<_>>(),
                )
            })
            .collect();
        lines.sort_by_key(|line| line.0);
        lines
    };
    assert_eq!(texts(&by_command), texts(&by_harness));
    assert_eq!(by_command.cases.len(), 4, "formt's own trials never judge");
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
    let large = Fixture::empty().with_manifest("large");
    let long = (0..200).map(|index| format!("v[{index}] > 0")).collect::<Vec<_>>().join(" && ");
    let deep = (0..12).fold("n > 0".to_owned(), |inner, _| format!("count(|| {inner}) > 0"));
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
    let summary = large.report().summary;
    assert_eq!((summary.conditions, summary.mutants, summary.survived), (14, 801 + 13 * 4, 2));
}

/// The fixture that uses other people's macros and test libraries.
pub(crate) fn ecosystem() -> Fixture {
    let fixture = Fixture::annotated("ecosystem");
    fixture.edit(
        "Cargo.toml",
        "[dependencies]",
        "[dependencies]\nasync-trait = \"0.1\"\ntracing = \"0.1\"",
    );
    let libraries = "[dev-dependencies]\nexpect-test = \"1\"\ninsta = \"1\"\nrayon = \"1\"\n\
                     proptest = { version = \"1\", default-features = false, features = [\"std\"] }\n\
                     tokio = { version = \"1\", features = [\"macros\", \"rt-multi-thread\"] }";
    fixture.edit("Cargo.toml", "[dev-dependencies]", libraries);
    fixture
}

#[test]
fn other_macros_and_test_libraries_work_and_no_mutant_writes_a_file() {
    let fixture = ecosystem();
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
    assert!(report.conditions().all(|(_, condition)| condition.text == "n == 1"));
    assert!(report.specs.iter().any(|spec| spec.name == "ecosystem::<Method as Rule>::holds"));
    fixture.run(&format!("{overwriting} cargo test --test formt")).exits(0).says("30 killed");
}
