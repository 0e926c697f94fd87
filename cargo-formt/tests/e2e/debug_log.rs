//! The debug log says what a run did and why, and formt's own errors point to it.

use crate::support::Fixture;

const LOG: &str = "target/formt/debug.log";

/// Two functions with a test each. The test of `is_big` writes a file.
const LIBRARY: &str = r#"
pub fn is_odd(n: u8) -> bool { n % 2 == 1 }
pub fn is_big(n: u8) -> bool { n == 200 }
#[test] fn odd() { assert!(is_odd(1) && !is_odd(2)); }
#[test] fn big() {
    std::fs::write(std::env::temp_dir().join("note"), "").unwrap();
    assert!(is_big(200) && !is_big(2));
}
"#;

/// Asserts that one line of `log` has all of the `parts`.
#[track_caller]
fn assert_line(log: &str, parts: &[&str]) {
    let is_there = log.lines().any(|line| parts.iter().all(|part| line.contains(part)));
    assert!(is_there, "no line has all of {parts:?}:\n{log}");
}

#[test]
fn the_log_says_why_each_verdict_was_or_was_not_reused() {
    let demo = Fixture::library(LIBRARY);
    demo.write("data/sample.txt", "one");
    let report = demo.run("cargo formt --lib --format json").exits(0).report();
    let [odd, big] = [0, 1].map(|index| &report.specs[0].conditions[index].mutants[0].id);
    assert_line(&demo.read(LOG), &["reuse:", odd, "no earlier result"]);

    demo.edit("src/lib.rs", "{ n == 200 }", "{ let _unused = 1; n == 200 }");
    demo.run("cargo formt --lib").exits(0);
    let log = demo.read(LOG);
    assert_line(&log, &["reuse:", odd, "keep their results"]);
    assert_line(&log, &["reuse:", big, "entered `is_big` in src/lib.rs, which has changed"]);

    demo.write("data/sample.txt", "two");
    demo.run("A_TOKEN=swordfish cargo formt --lib").exits(0);
    let log = demo.read(LOG);
    assert_line(&log, &["nothing is reused", "the file or folder `data`"]);
    assert_line(&log, &["nothing is reused", "the environment variables"]);
    assert!(!log.contains("swordfish"), "{log}");
}

#[test]
fn the_log_says_why_a_run_went_alone_and_where_the_time_went() {
    let demo = Fixture::library(LIBRARY);
    demo.run("FORMT_PORTABLE=1 cargo formt --lib").exits(0);
    let log = demo.read(LOG);
    assert_line(&log, &["alone:", "::odd`", "does not let formt watch"]);
    for step in ["building", "running the cases unmutated", "running the mutants", "::big`"] {
        assert_line(&log, &["time:", step]);
    }

    if cfg!(target_os = "linux") {
        demo.run("cargo formt --lib").exits(0);
        let log = demo.read(LOG);
        assert_line(&log, &["alone:", "::big`", "about to write to", "/note"]);
        assert!(!log.contains("::odd`, because"), "{log}");
    }
}

#[test]
fn the_log_gives_the_reason_for_each_build() {
    let demo = Fixture::library(
        "pub const fn is_big(n: u8) -> bool { n == 200 }
         pub const BIG: bool = is_big(200);
         #[test] fn big() { assert!(BIG); }",
    );
    demo.run("cargo formt --lib").exits(1);
    let log = demo.read(LOG);
    assert_line(&log, &["build:", "first build"]);
    assert_line(&log, &["build:", "a constant may use the mutant", "src/lib.rs:1:38"]);
}

#[test]
fn only_an_error_of_formts_own_points_to_the_log() {
    let demo = Fixture::library(LIBRARY);
    demo.run("cargo formt --lib no_such_test").exits(2).never_says("debug log");

    // A file is in the place of the engine's folder.
    let demo = Fixture::library(LIBRARY);
    demo.write("target/formt/run", "");
    demo.run("cargo formt --lib").exits(2).says("the debug log is in").says("debug.log");
    assert_line(&demo.read(LOG), &["end: error:", "cannot create"]);
}

#[test]
fn the_harness_writes_a_log_and_points_to_it() {
    let demo = Fixture::example("describe");
    demo.build_harness();
    let output = demo.run("TMPDIR=/no/such/folder cargo test --test formt spec::").exits(101);
    let text = output.stdout + &output.stderr;
    let (_, rest) = text.split_once("the debug log is in ").expect(&text);
    let log = std::fs::read_to_string(rest.lines().next().unwrap()).unwrap();
    assert_line(&log, &["time: proving the mutants"]);
}
