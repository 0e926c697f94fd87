//! `cargo test` with the attributes: the report, the snapshots, and libtest's flags.

use formt_runner::report::Cause;

use crate::support::{
    CommandOutput, Fixture, HarnessBinary, RunningCommand, first_condition, run_to_end,
    verdict_letters,
};

const SNAPSHOT: &str = "tests/snapshots/formt__describe__describe.snap";
const CASE_FOR_ZERO: &str = "#[formt::case]\nfn zero() { assert_eq!(describe::describe(0), \"non-negative\"); }\nformt_runner::main!";
const SURVIVOR: &str = r#"survived: 1 mutant of `i >= 0` in `describe`
 --> src/lib.rs:3:8
  |
3 |     if i >= 0 { "non-negative" } else { "" }
  |        ^^^^^^
  = add a case where `i == 0`
"#;

#[test]
fn the_papers_example_has_one_survivor_until_zero_is_tested() {
    let demo = Fixture::example("describe");
    let first = demo
        .run("cargo test")
        .exits(101)
        .says(SURVIVOR)
        .says("4 mutants: 3 killed, 1 survived; score 75%");
    first.says("formt/map.html").never_says("panicked").never_says("\x1b[");
    demo.run("cargo test --test formt -- --color always").says("\x1b[");
    demo.run("NO_COLOR=1 CLICOLOR_FORCE=1 cargo test --test formt").never_says("survived\x1b");

    demo.edit("tests/formt.rs", "formt_runner::main!", CASE_FOR_ZERO);
    demo.run("INSTA_UPDATE=always cargo test")
        .exits(0)
        .says("4 killed, 0 survived; score 100%")
        .never_says("survived:");
}

#[test]
fn a_snapshot_accepts_old_survivors_and_stops_new_ones() {
    let demo = Fixture::example("describe");
    demo.run("CI=true cargo test --test formt").exits(101).says("there is no snapshot yet");
    assert!(!demo.root.join("tests/snapshots").exists());
    demo.run("INSTA_UPDATE=always cargo test --test formt").exits(0);
    let accepted = demo.read(SNAPSHOT);

    demo.edit(
        "src/lib.rs",
        "#[formt::spec]",
        "pub fn unrelated(a: u8) -> bool { a > 1 }\n\n#[formt::spec]",
    );
    demo.edit("tests/formt.rs", "fn positive", "fn renamed");
    demo.run("CI=true cargo test --test formt -- --test-threads 1")
        .exits(0)
        .says("changed to `i > 0` (accepted)");
    demo.run("FORMT_DENY_SURVIVORS=1 cargo test --test formt")
        .exits(101)
        .says("`deny-survivors` is set");
    demo.run("FORMT_MIN_SCORE=75 cargo test --test formt").exits(0);
    demo.run("FORMT_MIN_SCORE=76 cargo test --test formt")
        .exits(101)
        .says("the score 75% is below `min-score`, 76%");
    demo.run("FORMT_OPERATORS=swap cargo test --test formt")
        .exits(101)
        .says("`swap` is not an operator");

    demo.edit("tests/formt.rs", "describe(-7), \"\"", "describe(7), \"non-negative\"");
    demo.run("cargo test --test formt").exits(101).says("+  survived: `i >= 0` changed to `true`");
    assert_eq!(demo.read(SNAPSHOT), accepted);
    assert!(demo.read(&format!("{SNAPSHOT}.new")).contains("add a case where `i < 0`"));
}

#[test]
fn no_probe_is_in_a_program_that_is_shipped() {
    let demo = Fixture::example("describe");
    demo.write("src/main.rs", "fn main() { print!(\"{}\", describe::describe(1)); }");
    let tree =
        demo.run("cargo tree --edges normal,build --prefix none --format {lib}").exits(0).stdout;
    assert_eq!(tree.lines().collect::<Vec<_>>(), ["describe", "formt", "formt_macros"]);
    // If the program had a probe, this invalid value would make it end the process.
    demo.run("FORMT_PROBE=nonsense cargo run").exits(0).says("non-negative");

    // Resolver 1 turns the runner's features on in every build.
    demo.edit("Cargo.toml", "resolver = \"2\"", "resolver = \"1\"");
    demo.edit(
        "Cargo.toml",
        "[workspace]",
        "[workspace]\n[profile.release]\ndebug-assertions = true",
    );
    demo.run("FORMT_PROBE=nonsense cargo run --release").exits(0).says("non-negative");
    demo.run("cargo test --release --test formt")
        .exits(0)
        .says("2 passed")
        .says("nothing was mutated, because this is a release build");
}

#[test]
fn a_run_that_can_judge_nothing_fails_and_says_why() {
    let demo = Fixture::example("describe");
    demo.edit("Cargo.toml", "harness = false", "");
    demo.run("cargo test --test formt").exits(101).says("needs its own test target");
    demo.edit("Cargo.toml", "name = \"formt\"", "name = \"formt\"\nharness = false");

    demo.write("tests/formt.rs", "#[formt::case]\nfn empty() {}\nformt_runner::main!();");
    demo.run("cargo test --test formt")
        .exits(101)
        .says("a crate that is never named is not linked");
    demo.write(
        "tests/formt.rs",
        "use describe as _;\n#[test]\nfn plain() {}\nformt_runner::main!();",
    );
    demo.run("cargo test --test formt")
        .exits(101)
        .says("no case is registered")
        .says("drops each `#[test]`");
    demo.write("tests/formt.rs", "#[formt::spec]\nfn bare() {}\n#[formt::case]\nfn calls() { bare() }\nformt_runner::main!();");
    demo.run("INSTA_UPDATE=always cargo test --test formt").exits(101).says("no mutant was judged");
}

#[test]
fn cases_act_as_tests_do_and_each_survivor_has_its_cause() {
    let cases = Fixture::annotated("cases");
    let report = cases.harness_report();
    assert_eq!(
        [verdict_letters(&report, "by_result"), verdict_letters(&report, "by_panic")],
        ["ksk", "ksk"]
    );
    assert!(verdict_letters(&report, "by_ignored").chars().all(|verdict| "ue".contains(verdict)));
    assert_eq!(verdict_letters(&report, "lacks_an_input"), "kkskkkk");
    assert_eq!(
        first_condition(&report, "lacks_an_input").mutants[2].cause,
        Some(Cause::MissingInput)
    );
    let unnoticed = first_condition(&report, "unasserted")
        .mutants
        .iter()
        .map(|mutant| mutant.cause == Some(Cause::Unnoticed));
    assert_eq!(unnoticed.collect::<Vec<_>>(), [true, true, false, true, true, false, true]);

    let output = cases.run("FORMT_MATRIX=1 cargo test --test formt").never_says("ordinary output");
    let output = output.says("the outcome changed in `inner::asserts_nothing` (tests/formt.rs:");
    let output = output
        .says("these cases kill nothing\n  inner::asserts_nothing\n\n")
        .says("survived: 7 mutants of ");
    assert_eq!(
        output.stdout.matches("\nunreached: no case reaches `n == 1 && n != 2` in ").count(),
        1
    );

    let only_deletions =
        cases.run("FORMT_OPERATORS=delete cargo test --test formt -- --format json").report();
    assert_eq!(only_deletions.summary.mutants, 9);
}

fn run_with_flags(harness: &HarnessBinary, flags: &str) -> CommandOutput {
    run_to_end(harness.command("INSTA_UPDATE=always").args(flags.split(' ')))
}

#[test]
fn libtests_flags_work() {
    let cases = Fixture::annotated("cases");
    let harness = cases.build_harness();
    let listed = run_with_flags(&harness, "--list --format terse")
        .exits(0)
        .says("inner::asserts_nothing: test")
        .says("spec::cases::by_panic: test");
    assert!(listed.stdout.lines().all(|line| line.ends_with(": test")));
    assert!(!cases.root.join("tests/snapshots").exists());
    assert_eq!(run_with_flags(&harness, "--list --ignored").stdout, "ignored: test\n");

    run_with_flags(&harness, "returns panics --no-capture")
        .exits(0)
        .says("2 passed")
        .says("ordinary output")
        .never_says("mutants");
    run_with_flags(&harness, "inner --skip never").exits(0).says("1 passed");
    run_with_flags(&harness, "--exact inner panics").exits(0).says("1 passed");
    run_with_flags(&harness, "--include-ignored --exact ignored").exits(0).says("1 passed");
    run_with_flags(&harness, "--show-output returns").exits(0).says("ordinary output");
    // A filter chooses specs, and all cases still judge them.
    run_with_flags(&harness, "by_result --test-threads=1")
        .exits(0)
        .says("partial run: 1 of 5 specs")
        .says("2 killed, 1 survived");
    run_with_flags(&harness, "--no-such-flag").exits(2);
}

#[test]
fn check_runs_the_mutants_from_an_ordinary_test_module() {
    let unit = Fixture::annotated("unit");
    unit.edit("Cargo.toml", "[dependencies]\n", "");
    unit.edit("Cargo.toml", "\n\n[dev-dependencies]", "");
    unit.edit("Cargo.toml", "[workspace]\n", "[workspace]\n[dev-dependencies]");
    unit.edit("Cargo.toml", "[[test]]\nname = \"formt\"\nharness = false", "");
    unit.run("cargo build").exits(0);
    unit.run("cargo test --lib")
        .exits(101)
        .says("test tests::adults ... ok")
        .says("there is no snapshot yet");
    unit.run("INSTA_UPDATE=always cargo test --lib").exits(0);
    unit.run("cargo test --lib")
        .exits(0)
        .says("survived: `age >= 18` changed to `age > 18` (accepted)");
    assert!(unit.read("src/snapshots/unit__tests__unit__is_adult.snap").contains("`age == 18`"));

    unit.edit("src/lib.rs", "check!()", "check!(all_tests, operators = [boundary])");
    unit.run("INSTA_UPDATE=always cargo test --lib").exits(0).says("1 mutant: 1 killed");
}

/// The errors of a build that has to fail, in the order of their line numbers.
fn compile_errors(fixture: &Fixture, command_line: &str) -> String {
    let stderr = fixture.run(command_line).exits(101).stderr;
    let mut errors: Vec<_> = stderr.lines().filter(|line| line.contains(": error")).collect();
    errors.sort_by_key(|line| line.split(':').nth(1).unwrap().parse::<u32>().unwrap());
    errors.join("\n").replace('\\', "/")
}

#[test]
fn misuse_is_a_compile_error_at_its_token() {
    let misuse = Fixture::annotated("misuse");
    formt_runner::insta::assert_snapshot!(
        "attributes",
        compile_errors(&misuse, "cargo test --lib --message-format short")
    );
    misuse.write("src/lib.rs", "");
    let errors = compile_errors(&misuse, "cargo test --test formt --message-format short");
    let places: Vec<_> = errors.lines().filter_map(|line| line.split(": error").next()).collect();
    assert_eq!(
        places,
        ["tests/formt.rs:3:9", "tests/formt.rs:4:12", "tests/formt.rs:7:21"],
        "{errors}"
    );
}

#[test]
fn two_runs_at_once_agree() {
    let checkout = Fixture::example("checkout");
    let harness = checkout.build_harness();
    let serial = RunningCommand::start(harness.command("FORMT_JOBS=1").args(["--format", "json"]));
    let parallel =
        RunningCommand::start(harness.command("FORMT_JOBS=4").args(["--format", "json"]));
    let serial_summary = serial.finish().report().summary;
    assert_eq!(serial_summary, parallel.finish().report().summary);
    assert_eq!(serial_summary.survived, 4);
}

#[test]
#[ignore = "needs cargo-nextest"]
fn nextest_records_the_cases_once() {
    let cases = Fixture::annotated("cases");
    // The probes' shared memory starts with their task, which is 1 for recording. Each run of the
    // case appends that byte to a file.
    let note_the_task = r#"if let Ok(log) = std::fs::File::open(std::env::var("FORMT_PROBE").unwrap_or_default()) {
        let mut runs = std::fs::File::options().create(true).append(true).open("runs").unwrap();
        std::io::copy(&mut std::io::Read::take(log, 1), &mut runs).unwrap();
    }"#;
    cases.edit("tests/formt.rs", "println!(\"ordinary output\");", note_the_task);
    cases.run("INSTA_UPDATE=always cargo nextest run --test formt").exits(0).says("10 passed");
    // The case is recorded once by itself, and once together with the others.
    assert_eq!(cases.read("runs").matches('\u{1}').count(), 2);
    for part in ["count:1/2", "count:2/2"] {
        cases
            .run(&format!("CI=true cargo nextest run --test formt --partition {part}"))
            .exits(0)
            .says("5 passed");
    }
}

#[test]
#[ignore = "needs cargo-insta"]
fn cargo_insta_accepts_the_snapshots() {
    let demo = Fixture::example("describe");
    demo.run("cargo insta test --accept").exits(0);
    assert!(demo.read(SNAPSHOT).contains("add a case where `i == 0`"));
    demo.run("cargo formt accept --tests").exits(0);
    demo.run("cargo insta test --check --unreferenced reject").exits(0);
}
