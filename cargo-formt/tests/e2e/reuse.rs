//! A verdict is reused after an edit that cannot change it, and never after one that can.

use std::path::Path;

use formt_runner::report::{Cause, Report, Verdict};

use crate::support::{CommandOutput, Fixture, all_conditions, run_to_end, verdict_letters};

const LIB: &str = "src/lib.rs";

/// Edits to the fixture `edits`, each of which changes a verdict: the file, the old text and the
/// new.
const EDITS: &[(&str, &str, &str)] = &[
    (LIB, "zero::value as imported", "one::value as imported"),
    (LIB, "0; // constant", "1; // constant"),
    (LIB, "0 // macro", "1 // macro"),
    (LIB, "{} // impl", "{ fn value(&self) -> u32 { 1 } } // impl"),
    (LIB, "// nested impl", "impl Hidden { fn value(&self) -> u32 { 1 } }"),
    (LIB, "0 // seen by the build", "1 // seen by the build"),
    (LIB, "0 // helper", "1 // helper"),
    (LIB, "0 // const fn", "1 // const fn"),
    (LIB, "// shadow\n", "fn value() -> u32 { 2 }\n"),
    (LIB, "// lines", "// one\n// more"),
    (LIB, "{ 0 } // own body", "{ 1 } // own body"),
    ("read.txt", "0 read", "1 read"),
    ("embedded.txt", "0 embedded", "1 embedded"),
    ("Cargo.toml", "[] # feature", "[\"one\"] # feature"),
    ("other/src/lib.rs", "0 // dependency", "1 // dependency"),
    ("tests/all.rs", "<= 1); // test", "== 0); // test"),
    ("tests/all.rs", "// new test", "#[test] fn added() { assert_eq!(by_new_test(1), 0); }"),
];

/// The id, the verdict and the cause of each mutant.
fn mutant_results(report: &Report) -> Vec<(&str, Verdict, Option<Cause>)> {
    let mutants = all_conditions(report).flat_map(|condition| &condition.mutants);
    mutants.map(|mutant| (mutant.id.as_str(), mutant.verdict, mutant.cause)).collect()
}

/// The line of progress that says how many mutants had to be run.
fn judging_line(output: &CommandOutput) -> Option<&str> {
    output.stderr.lines().find(|line| line.contains("judging mutants ("))
}

/// Makes each edit once, in an order that `seed` gives. After each, it compares a run that may
/// reuse all earlier results with a fresh run in another target folder.
fn assert_reuse_is_never_stale(seed: u64, variables: &str) {
    let project = Fixture::copy_of("edits");
    let other_target = tempfile::tempdir().unwrap();
    let reusing_line = format!("{variables} cargo formt --test all --format json");
    let fresh_line =
        format!("{reusing_line} --fresh --target-dir {}", other_target.path().display());

    let mut rng = fastrand::Rng::with_seed(seed);
    let mut remaining_edits = EDITS.to_vec();
    let mut previous = project.run(&reusing_line).report();
    let mut runs_with_reuse = 0;
    while !remaining_edits.is_empty() {
        let (file, old, new) = remaining_edits.swap_remove(rng.usize(..remaining_edits.len()));
        project.edit(file, old, new);
        let reusing_run = project.run(&reusing_line);
        let fresh_run = project.run(&fresh_line);
        if judging_line(&reusing_run) != judging_line(&fresh_run) {
            runs_with_reuse += 1;
        }
        let fresh = fresh_run.report();
        assert_eq!(mutant_results(&reusing_run.report()), mutant_results(&fresh), "after `{new}`");
        assert_ne!(mutant_results(&fresh), mutant_results(&previous), "`{new}` changes nothing");
        previous = fresh;
    }
    // Most verdicts stay valid after an edit to a helper, to a condition's function or to the
    // tests.
    assert!(runs_with_reuse >= 4, "{runs_with_reuse}");
}

#[test]
fn a_reused_run_equals_a_fresh_one_after_each_random_edit() {
    assert_reuse_is_never_stale(1, "");
}

#[test]
#[ignore = "repeats a slow test"]
fn a_reused_run_equals_a_fresh_one_in_the_portable_mode_too() {
    assert_reuse_is_never_stale(2, "FORMT_PORTABLE=1");
}

const TWO_FUNCTIONS: &str = "
ATTRIBUTE pub fn first(n: u32) -> bool {
    n >= 1
}
ATTRIBUTE pub fn second(n: u32) -> bool {
    n >= 2
}";

/// Each run of these tests appends a character to the file that `RUNS` names.
const LOGGING_TESTS: &str = r#"
fn note(name: &str) {
    use std::io::Write;
    let log = std::fs::File::options().append(true).open(std::env::var("RUNS").unwrap());
    log.unwrap().write_all(name.as_bytes()).unwrap();
}
ATTRIBUTE fn one() { note("1"); assert!(demo::first(5) && !demo::first(0)); }
ATTRIBUTE fn two() { note("2"); assert!(demo::second(5) && !demo::second(0)); }
"#;

fn second_function_comes_first(report_text: &str) -> bool {
    report_text.find("n >= 2") < report_text.find("n >= 1")
}

#[test]
fn an_edit_inside_a_function_is_judged_alone_and_shown_first() {
    let demo = Fixture::library(&TWO_FUNCTIONS.replace("ATTRIBUTE", ""));
    let tests = "#[test] fn one() { assert!(demo::first(5) && !demo::first(0)); }
        #[test] fn two() { assert!(demo::second(5) && !demo::second(0)); }";
    demo.write("tests/all.rs", tests);
    let first_run = demo.run("cargo formt --test all").says("judging mutants (6)");
    assert!(!second_function_comes_first(&first_run.stdout));

    demo.edit(LIB, "    n >= 2", "    let _ = n;\n    n >= 2");
    let run = demo.run("cargo formt --test all").says("judging mutants (3)");
    assert!(second_function_comes_first(&run.stdout));
    // Only on Linux can formt see that the tests share no state, and so record one without the
    // other.
    if cfg!(target_os = "linux") {
        assert!(run.stderr.contains("recording cases (1)"), "{}", run.stderr);
    }

    demo.write("tests/all.rs", format!("{tests}\n#[test] fn tie() {{ assert!(demo::first(1)); }}"));
    let run = demo.run("cargo formt --test all --format json").says("judging mutants (1)");
    assert_eq!(
        ["first", "second"].map(|name| verdict_letters(&run.report(), name)),
        ["kkkk", "kkks"]
    );
}

/// Runs the harness on [`LOGGING_TESTS`], and returns what they wrote to `log`, and the report.
fn run_logged_harness(demo: &Fixture, log: &Path, variables: &str) -> (String, Report) {
    std::fs::write(log, "").unwrap();
    let mut command =
        demo.command(&format!("{variables} cargo test --test formt -- --format json"));
    let report = run_to_end(command.env("RUNS", log)).report();
    (std::fs::read_to_string(log).unwrap(), report)
}

#[test]
fn the_harness_reuses_verdicts_too() {
    let demo = Fixture::library(&TWO_FUNCTIONS.replace("ATTRIBUTE", "#[formt::spec]"))
        .with_harness_manifest("demo");
    demo.write(
        "tests/formt.rs",
        LOGGING_TESTS.replace("ATTRIBUTE", "#[formt::case]") + "formt_runner::main!();",
    );
    let log = tempfile::NamedTempFile::new().unwrap();
    let (first_log, _) = run_logged_harness(&demo, log.path(), "");
    let (unchanged_log, report) = run_logged_harness(&demo, log.path(), "");
    assert_eq!(unchanged_log, "");
    assert_eq!(verdict_letters(&report, "second"), "kkks");

    demo.edit(LIB, "n >= 2", "n >= 5");
    let (edited_log, report) = run_logged_harness(&demo, log.path(), "");
    assert!((1..first_log.len()).contains(&edited_log.len()), "{edited_log} after {first_log}");
    assert_eq!(verdict_letters(&report, "second"), "kkkk");
    let (fresh_log, _) = run_logged_harness(&demo, log.path(), "FORMT_FRESH=1");
    assert!(fresh_log.len() > edited_log.len());

    // A function with no attribute has no meter, so after an edit there no verdict is reused.
    demo.edit("tests/formt.rs", "name.as_bytes()", "name.replace('1', \"!\").as_bytes()");
    let (last_log, _) = run_logged_harness(&demo, log.path(), "");
    assert!(last_log.matches('!').count() > 3);
}

#[test]
fn a_rebuild_for_a_constant_is_not_made_twice() {
    let demo = Fixture::library(
        "const fn size(n: u32) -> u32 { if n == 1 { 1 } else { 2 } }
        const SIZE: u32 = size(1);
        pub fn other() -> u32 { 1 }
        #[test] fn fits() { assert_eq!(SIZE, 1); }",
    );
    let line = "cargo formt --lib --format json";
    assert_eq!(verdict_letters(&demo.run(line).says("recording").report(), "size"), "kuk");
    demo.edit(LIB, "{ 1 }\n", "{ 2 }\n");
    assert_eq!(verdict_letters(&demo.run(line).never_says("recording").report(), "size"), "kuk");
    demo.edit(LIB, "assert_eq!(SIZE, 1)", "assert!(SIZE > 0)");
    assert_eq!(verdict_letters(&demo.run(line).report(), "size"), "uuu");

    demo.write(LIB, "const fn size(n: u32) -> u32 { if n == 1 { 1 } else { panic!() } }\npub const SIZE: u32 = size(1);");
    assert_eq!(verdict_letters(&demo.run(line).report(), "size"), "kuk");
}
