//! A run that is stopped early says what it knows, and the next one goes on.

use formt_runner::report::{Cause, Report};

use crate::support::{Fixture, condition, verdicts};

/// The mutants of `slow` wait for as long as the file that `WAIT` names is there.
const SOURCE: &str = r#"
ATTRIBUTE pub fn quick(n: u32) -> bool { n >= 1 }
ATTRIBUTE pub fn slow(n: u32) -> u32 {
    if n == 1 { return 1 }
    wait();
    0
}
fn wait() {
    let path = std::env::var("WAIT").unwrap();
    eprintln!("{:?}", std::fs::write(format!("{path}.seen"), ""));
    #[cfg_attr(any(), formt::skip)]
    while std::fs::exists(&path).unwrap() { std::thread::sleep(std::time::Duration::from_millis(5)) }
}"#;

const TESTS: &str = "
ATTRIBUTE fn one() { assert!(demo::quick(5) && !demo::quick(0)); }
ATTRIBUTE fn two() { std::thread::sleep(std::time::Duration::from_millis(200)); assert_eq!(demo::slow(1), 1); }";

struct Waiting {
    demo: Fixture,
    folder: tempfile::TempDir,
}

impl Waiting {
    fn new(demo: Fixture) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("wait"), "").unwrap();
        Self { demo, folder }
    }

    fn plain() -> Self {
        let demo = Fixture::library(&SOURCE.replace("ATTRIBUTE", ""));
        demo.write("tests/all.rs", TESTS.replace("ATTRIBUTE", "#[test]"));
        Self::new(demo)
    }

    fn line(&self, words: &str) -> String {
        format!("FORMT_TIMEOUT=600 WAIT={} {words}", self.folder.path().join("wait").display())
    }

    fn release(&self) {
        std::fs::remove_file(self.folder.path().join("wait")).unwrap();
    }
}

fn assert_half_judged(report: &Report, why: &str) {
    assert!(
        report.stopped && report.partial.as_ref().unwrap().starts_with(why),
        "{:?}",
        report.partial
    );
    assert_eq!(verdicts(report, "quick"), "kkks");
    assert_eq!(condition(report, "slow").mutants[0].cause, Some(Cause::NotJudged));
}

#[test]
fn a_time_limit_gives_a_partial_report_that_neither_passes_nor_is_accepted() {
    let waiting = Waiting::plain();
    let run = |words: &str| waiting.demo.run(&waiting.line(words));
    run("cargo formt --test all --function quick").exits(1);

    let stopped = run("cargo formt --test all --time-limit 4 --min-score 0 --format json");
    let stopped = stopped.exits(1).says("judging mutants, 0 of 2, about ").says("stopped early");
    assert_half_judged(&stopped.report(), "stopped at the time limit, with 2 of 7 mutants");
    run("cargo formt accept --test all --time-limit 0.001")
        .exits(1)
        .says("no snapshot was written");
    assert!(!waiting.demo.root.join("formt-snapshots").exists());

    waiting.release();
    let whole = run("cargo formt --test all --min-score 0 --format json").exits(0);
    let whole = whole.never_says("recording").says("judging mutants (2)").report();
    assert_eq!(
        (verdicts(&whole, "slow").as_str(), whole.stopped, whole.partial),
        ("ksk", false, None)
    );
}

#[test]
fn fail_fast_stops_at_a_finding_that_is_not_accepted() {
    let waiting = Waiting::plain();
    let run = |words: &str| waiting.demo.run(&waiting.line(words));
    run("cargo formt --test all --fail-fast")
        .exits(1)
        .says("partial run: stopped at the first finding")
        .says("survived");
    waiting.release();
    run("cargo formt accept --test all --fail-fast").exits(0);
    run("cargo formt --test all --fail-fast --fresh").exits(0).never_says("partial");
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_a_partial_report_and_then_ends_the_run() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let waiting = Waiting::plain();
    waiting.demo.run(&waiting.line("cargo formt --test all --function quick")).exits(1);
    let mut command = waiting.demo.command(&waiting.line("cargo formt --test all --format json"));
    let run = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut tries = (0..6000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
    assert!(tries.any(|_| waiting.folder.path().join("wait.seen").exists()));
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", run.id())])
            .status()
            .unwrap()
            .success()
    );
    let output = run.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(2));
    assert_half_judged(&serde_json::from_slice(&output.stdout).unwrap(), "interrupted");
}

#[test]
fn the_harness_stops_too_and_offers_no_snapshot_of_half_a_spec() {
    let demo =
        Fixture::library(&SOURCE.replace("ATTRIBUTE", "#[formt::spec]")).with_manifest("demo");
    demo.write(
        "tests/formt.rs",
        TESTS.replace("ATTRIBUTE", "#[formt::case]") + "formt_runner::main!();",
    );
    let waiting = Waiting::new(demo);
    let run = |words: &str| waiting.demo.run(&waiting.line(words));
    run("INSTA_UPDATE=always FORMT_TIME_LIMIT=1 cargo test --test formt")
        .exits(101)
        .says("partial run: stopped at the time limit");
    assert!(!waiting.demo.files().keys().any(|file| file.contains("slow.snap")));
    waiting.release();
    run("INSTA_UPDATE=always cargo test --test formt").exits(0).never_says("partial");
}

#[test]
fn an_endless_loop_is_counted_and_not_timed_in_either_way() {
    let demo = Fixture::library(
        r#"pub fn bare(go: bool) { if go { loop { std::hint::black_box(()); } } }
        pub fn ranged(go: bool) { if go { (0..u64::MAX).for_each(|n| _ = std::hint::black_box(n)) } }
        pub fn printing(go: bool) { if go { loop { println!("again"); } } }
        pub fn branching(go: bool) { if go { tree(&[0; 90]) } }
        fn tree(rest: &[u8]) { rest.split_first().map(|(_, rest)| { tree(rest); tree(rest) }); }
        pub fn long(go: bool) { if go { for n in 0..1_000_000 { std::hint::black_box(n); } } }
        #[test] fn all() { for one in [bare, ranged, printing, branching, long] { one(false) } }"#,
    );
    for variables in ["", "FORMT_PORTABLE=1"] {
        let report = demo
            .run(&format!("{variables} cargo formt --lib --operator wrap --format json"))
            .report();
        let causes = ["bare", "ranged", "printing", "branching", "long"]
            .map(|function| condition(&report, function).mutants[0].cause.unwrap());
        assert_eq!(causes[..4], [Cause::EndlessLoop; 4]);
        assert_eq!(causes[4], Cause::Unnoticed);
    }
}

#[test]
fn a_call_is_endless_only_if_its_function_was_brief() {
    // The busy test lifts the limit of all turns far above what either mutant adds.
    let demo = Fixture::library(
        "use std::hint::black_box;
        pub fn brief(go: bool) { for n in 0..if go { 50_000_000 } else { 1 } { black_box(n); } }
        pub fn long(go: bool) { for n in 0..if go { 50_000_000 } else { 9_000_000 } { black_box(n); } }
        #[test] fn busy() { long(false); brief(false) }",
    );
    let report =
        demo.run("FORMT_TIMEOUT=100 cargo formt --lib --operator wrap --format json").report();
    let causes = ["brief", "long"].map(|function| condition(&report, function).mutants[0].cause);
    assert_eq!(causes, [Some(Cause::EndlessLoop), Some(Cause::Unnoticed)]);
}
