//! Verdicts outlast the edits that cannot change them, and no others.

use formt_runner::report::{Cause, Report, Verdict};

use crate::support::{Fixture, Output, verdicts};

const LIB: &str = "src/lib.rs";

/// A file of the fixture, and two texts that an edit exchanges there.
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

fn rulings(report: &Report) -> Vec<(&str, Verdict, Option<Cause>)> {
    let mutants = report.conditions().flat_map(|(_, condition)| &condition.mutants);
    mutants.map(|mutant| (mutant.id.as_str(), mutant.verdict, mutant.cause)).collect()
}

/// Makes each edit once, in an order that `seed` gives. One target folder reuses all along.
fn assert_never_stale(seed: u64, variables: &str) {
    let (edits, mut dice) = (Fixture::plain("edits"), fastrand::Rng::with_seed(seed));
    let elsewhere = tempfile::tempdir().unwrap();
    let afresh = format!("--fresh --target-dir {}", elsewhere.path().display());
    let run = |flags: &str| {
        edits.run(&format!("{variables} cargo formt --test all --format json {flags}"))
    };
    let (mut left, mut last, mut reuses) = (EDITS.to_vec(), run("").report(), 0);
    while !left.is_empty() {
        let (file, old, new) = left.swap_remove(dice.usize(..left.len()));
        edits.edit(file, old, new);
        let (reused, fresh) = (run(""), run(&afresh));
        let work = |run: &Output| {
            run.stderr.lines().find(|line| line.contains("judging mutants (")).map(str::to_owned)
        };
        reuses += usize::from(work(&reused) != work(&fresh));
        let (reused, fresh) = (reused.report(), fresh.report());
        assert_eq!(rulings(&reused), rulings(&fresh), "after `{new}`");
        assert_ne!(rulings(&fresh), rulings(&last), "`{new}` changes nothing");
        last = fresh;
    }
    // The edits to a helper, to a condition's own function and to the tests leave most standing.
    assert!(reuses >= 4, "{reuses}");
}

#[test]
fn a_reused_run_equals_a_fresh_one_after_each_random_edit() {
    assert_never_stale(1, "");
}

#[test]
#[ignore = "repeats a slow test"]
fn a_reused_run_equals_a_fresh_one_in_the_portable_way_too() {
    assert_never_stale(2, "FORMT_PORTABLE=1");
}

const TWO: &str = "
ATTRIBUTE pub fn first(n: u32) -> bool {
    n >= 1
}
ATTRIBUTE pub fn second(n: u32) -> bool {
    n >= 2
}";

/// Each notes its runs outside the project.
const TESTS: &str = r#"
fn note(name: &str) {
    use std::io::Write;
    let log = std::fs::File::options().append(true).open(std::env::var("RUNS").unwrap());
    log.unwrap().write_all(name.as_bytes()).unwrap();
}
ATTRIBUTE fn one() { note("1"); assert!(demo::first(5) && !demo::first(0)); }
ATTRIBUTE fn two() { note("2"); assert!(demo::second(5) && !demo::second(0)); }
"#;

#[test]
fn an_edit_inside_a_function_is_judged_alone_and_shown_first() {
    let demo = Fixture::library(&TWO.replace("ATTRIBUTE", ""));
    let tests = "#[test] fn one() { assert!(demo::first(5) && !demo::first(0)); }
        #[test] fn two() { assert!(demo::second(5) && !demo::second(0)); }";
    demo.write("tests/all.rs", tests);
    // Where a binary may have state, a survivor has to meet all of it again.
    let is_exact = cfg!(target_os = "linux");
    let leads = |text: &str| text.find("n >= 2") < text.find("n >= 1");
    assert!(!leads(&demo.run("cargo formt --test all").says("judging mutants (6)").stdout));

    demo.edit(LIB, "    n >= 2", "    let _ = n;\n    n >= 2");
    let run = demo.run("cargo formt --test all").says("judging mutants (3)");
    assert!(leads(&run.stdout) && (!is_exact || run.stderr.contains("recording cases (1)")));

    demo.write("tests/all.rs", format!("{tests}\n#[test] fn tie() {{ assert!(demo::first(1)); }}"));
    let run = demo.run("cargo formt --test all --format json").says("judging mutants (1)");
    assert_eq!(["first", "second"].map(|name| verdicts(&run.report(), name)), ["kkkk", "kkks"]);
}

#[test]
fn the_harness_reuses_verdicts_too() {
    let demo = Fixture::library(&TWO.replace("ATTRIBUTE", "#[formt::spec]")).with_manifest("demo");
    demo.write(
        "tests/formt.rs",
        TESTS.replace("ATTRIBUTE", "#[formt::case]") + "formt_runner::main!();",
    );
    let log = tempfile::NamedTempFile::new().unwrap();
    let runs = |variables: &str| {
        std::fs::write(&log, "").unwrap();
        let mut command =
            demo.command(&format!("{variables} cargo test --test formt -- --format json"));
        let report = Output::of(command.env("RUNS", log.path())).report();
        (std::fs::read_to_string(&log).unwrap(), verdicts(&report, "second"))
    };
    let all = runs("").0.len();
    assert_eq!(runs(""), (String::new(), "kkks".to_owned()));

    demo.edit(LIB, "n >= 2", "n >= 5");
    let (some, second) = runs("");
    assert!((1..all).contains(&some.len()) && second == "kkkk", "{some} of {all}, {second}");
    assert!(runs("FORMT_FRESH=1").0.len() > some.len());

    // A function with no attribute has no meter, so an edit there counts for every verdict.
    demo.edit("tests/formt.rs", "name.as_bytes()", "name.replace('1', \"!\").as_bytes()");
    assert!(runs("").0.matches('!').count() > 3);
}

#[test]
fn a_rebuild_for_a_constant_is_not_made_twice() {
    let demo = Fixture::library(
        "const fn size(n: u32) -> u32 { if n == 1 { 1 } else { 2 } }
        const SIZE: u32 = size(1);
        pub fn other() -> u32 { 1 }
        #[test] fn fits() { assert_eq!(SIZE, 1); }",
    );
    let run = || demo.run("cargo formt --lib --format json");
    assert_eq!(verdicts(&run().says("recording").report(), "size"), "kuk");
    demo.edit(LIB, "{ 1 }\n", "{ 2 }\n");
    assert_eq!(verdicts(&run().never_says("recording").report(), "size"), "kuk");
    demo.edit(LIB, "assert_eq!(SIZE, 1)", "assert!(SIZE > 0)");
    assert_eq!(verdicts(&run().report(), "size"), "uuu");

    demo.write(LIB, "const fn size(n: u32) -> u32 { if n == 1 { 1 } else { panic!() } }\npub const SIZE: u32 = size(1);");
    assert_eq!(verdicts(&run().report(), "size"), "kuk");
}
