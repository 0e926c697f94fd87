//! A run that is stopped early reports what it knows, and the next run goes on from there.

use std::process::Command;

use formt_runner::report::{Cause, Report};

use crate::support::{CommandOutput, Fixture, first_condition, run_to_end, verdict_letters};

/// The mutants of `slow` wait while the file that `WAIT` names exists, for at most 15 minutes.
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
    let start = std::time::Instant::now();
    #[cfg_attr(any(), formt::skip)]
    while std::fs::exists(&path).unwrap() && start.elapsed().as_secs() < 900 {
        std::thread::sleep(std::time::Duration::from_millis(5))
    }
}"#;

const TESTS: &str = "
ATTRIBUTE fn one() { assert!(demo::quick(5) && !demo::quick(0)); }
ATTRIBUTE fn two() { std::thread::sleep(std::time::Duration::from_millis(200)); assert_eq!(demo::slow(1), 1); }";

/// A project of [`SOURCE`] and [`TESTS`], which formt cannot finish until the test lets it.
struct BlockingProject {
    demo: Fixture,
    /// Holds the file that the mutants wait on. It is outside the project, so that removing it is
    /// no edit.
    folder: tempfile::TempDir,
}

impl BlockingProject {
    fn for_the_command() -> Self {
        let demo = Fixture::library(&SOURCE.replace("ATTRIBUTE", ""));
        demo.write("tests/all.rs", TESTS.replace("ATTRIBUTE", "#[test]"));
        Self::new(demo)
    }

    fn for_the_harness() -> Self {
        let demo = Fixture::library(&SOURCE.replace("ATTRIBUTE", "#[formt::spec]"))
            .with_harness_manifest("demo");
        demo.write(
            "tests/formt.rs",
            TESTS.replace("ATTRIBUTE", "#[formt::case]") + "formt_runner::main!();",
        );
        Self::new(demo)
    }

    fn new(demo: Fixture) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("wait"), "").unwrap();
        Self { demo, folder }
    }

    fn command(&self, line: &str) -> Command {
        let mut command = self.demo.command(line);
        command.env("FORMT_TIMEOUT", "600").env("WAIT", self.folder.path().join("wait"));
        command
    }

    fn run(&self, line: &str) -> CommandOutput {
        run_to_end(&mut self.command(line))
    }

    fn unblock(&self) {
        std::fs::remove_file(self.folder.path().join("wait")).unwrap();
    }
}

fn assert_half_judged(report: &Report, reason: &str) {
    assert!(
        report.stopped && report.partial.as_ref().unwrap().starts_with(reason),
        "{:?}",
        report.partial
    );
    assert_eq!(verdict_letters(report, "quick"), "kkks");
    assert_eq!(first_condition(report, "slow").mutants[0].cause, Some(Cause::NotJudged));
}

#[test]
fn a_time_limit_gives_a_partial_report_that_neither_passes_nor_is_accepted() {
    let project = BlockingProject::for_the_command();
    project.run("cargo formt --test all --function quick").exits(1);

    let stopped = project.run("cargo formt --test all --time-limit 4 --min-score 0 --format json");
    let stopped = stopped.exits(1).says("judging mutants, 0 of 2, about ").says("stopped early");
    assert_half_judged(&stopped.report(), "stopped at the time limit, with 2 of 7 mutants");
    project
        .run("cargo formt accept --test all --time-limit 0.001")
        .exits(1)
        .says("no snapshot was written");
    assert!(!project.demo.root.join("formt-snapshots").exists());

    project.unblock();
    let whole = project.run("cargo formt --test all --min-score 0 --format json").exits(0);
    let whole = whole.never_says("recording").says("judging mutants (2)").report();
    assert_eq!(
        (verdict_letters(&whole, "slow").as_str(), whole.stopped, whole.partial),
        ("ksk", false, None)
    );
}

#[test]
fn fail_fast_stops_at_a_finding_that_is_not_accepted() {
    let project = BlockingProject::for_the_command();
    project
        .run("cargo formt --test all --fail-fast")
        .exits(1)
        .says("partial run: stopped at the first finding")
        .says("survived");
    project.unblock();
    project.run("cargo formt accept --test all --fail-fast").exits(0);
    project.run("cargo formt --test all --fail-fast --fresh").exits(0).never_says("partial");
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_a_partial_report_and_then_ends_the_run() {
    use crate::support::RunningCommand;
    use std::os::unix::process::ExitStatusExt;

    let project = BlockingProject::for_the_command();
    project.run("cargo formt --test all --function quick").exits(1);
    let mut running =
        RunningCommand::start(&mut project.command("cargo formt --test all --format json"));
    running.wait_for_file(&project.folder.path().join("wait.seen"));
    running.send_signal(libc::SIGINT);
    let output = running.finish();
    assert_eq!(output.status.signal(), Some(libc::SIGINT));
    assert_half_judged(&output.report(), "interrupted");
}

#[test]
fn the_harness_stops_too_and_offers_no_snapshot_of_half_a_spec() {
    let project = BlockingProject::for_the_harness();
    project
        .run("INSTA_UPDATE=always FORMT_TIME_LIMIT=1 cargo test --test formt")
        .exits(101)
        .says("partial run: stopped at the time limit");
    assert!(!project.demo.files().keys().any(|file| file.contains("slow.snap")));
    project.unblock();
    project.run("INSTA_UPDATE=always cargo test --test formt").exits(0).never_says("partial");
}
