//! No mutant can hang, mislead or damage a run.

use formt_runner::report::{CaseStatus, Cause};

use crate::support::{Fixture, first_condition, verdict_letters};

#[test]
fn each_way_for_a_mutant_to_hang_or_crash_is_a_kill_with_its_cause() {
    let hostile = Fixture::annotated("hostile");
    let run = hostile
        .run("cargo test --test formt -- --format json")
        .says("killed: stack overflow\n  src/lib.rs:");
    let report = run.never_says("again").report();
    for (function, cause) in [
        ("loops", Cause::EndlessLoop),
        ("spins", Cause::Timeout),
        ("deadlocks", Cause::Timeout),
        ("overflows", Cause::StackOverflow),
        ("aborts", Cause::Abort),
        ("allocates", Cause::OutOfMemory),
        ("chatters", Cause::Timeout),
        ("dawdles", Cause::Unnoticed),
    ] {
        assert_eq!(first_condition(&report, function).mutants[0].cause, Some(cause), "{function}");
    }
}

#[test]
fn conditions_in_other_threads_and_processes_get_their_verdicts() {
    let report = Fixture::annotated("indirect").harness_report();
    let mut functions = vec!["TABLE", "in_thread", "in_child", "in_allocator"];
    if cfg!(target_os = "linux") {
        functions.push("in_bare_child");
    }
    for function in functions {
        assert_eq!(verdict_letters(&report, function), "kkk", "{function}");
    }
}

#[test]
fn failing_and_flaky_cases_decide_no_verdict_and_no_case_runs_beside_itself() {
    let unreliable = Fixture::annotated("unreliable");
    let report = unreliable.run("cargo test --test formt -- --format json").exits(3).report();
    let statuses: Vec<_> =
        report.cases.iter().map(|case| (case.name.as_str(), case.status)).collect();
    assert_eq!(
        statuses,
        [
            ("exclusive", CaseStatus::Passed),
            ("failing", CaseStatus::Failed),
            ("flaky", CaseStatus::Flaky)
        ]
    );
    assert_eq!(
        ["by_failing", "by_flaky", "by_exclusive"]
            .map(|function| verdict_letters(&report, function)),
        ["---", "---", "ssssssssss"]
    );

    let run = unreliable.run("INSTA_UPDATE=always cargo test --test formt").exits(101);
    run.says("`failing` fails with no mutant active")
        .says("its own output")
        .says("`flaky` is flaky");
    let snapshots: Vec<_> =
        unreliable.files().into_keys().filter(|file| file.ends_with(".snap")).collect();
    assert_eq!(snapshots, ["tests/snapshots/formt__unreliable__by_exclusive.snap"]);
}

#[cfg(target_os = "linux")]
mod processes {
    use std::os::unix::process::ExitStatusExt;
    use std::time::Duration;

    use crate::support::{Fixture, RunningCommand, run_to_end, wait_until};

    /// The fixture's processes end by themselves after 120 seconds, so this has to be far shorter.
    const TIME_TO_BE_KILLED: Duration = Duration::from_secs(30);

    #[test]
    fn no_process_outlives_a_timeout_or_a_signal() {
        let family = Fixture::annotated("family");
        let harness = family.build_harness();
        // The mutant starts two processes, and writes their ids and its own to this file.
        let id_file = family.root.join("started");

        run_to_end(&mut harness.command("FORMT_TIMEOUT=0.5")).says("killed: timed out");
        assert_all_three_end(&family.read("started"));

        for signal in [libc::SIGTERM, libc::SIGKILL, libc::SIGINT] {
            std::fs::remove_file(&id_file).unwrap();
            let mut running = RunningCommand::start(&mut harness.command("FORMT_TIMEOUT=100"));
            running.wait_for_file(&id_file);
            running.send_signal(signal);
            assert_eq!(running.wait_for_exit().signal(), Some(signal));
            assert_all_three_end(&family.read("started"));
        }
    }

    fn assert_all_three_end(process_ids: &str) {
        assert_eq!(process_ids.split_whitespace().count(), 3);
        for id in process_ids.split_whitespace() {
            assert!(wait_until(TIME_TO_BE_KILLED, || has_ended(id)), "process {id} still runs");
        }
    }

    /// A process that has ended but was never waited for is still listed, with no command line.
    fn has_ended(process_id: &str) -> bool {
        std::fs::read(format!("/proc/{process_id}/cmdline")).unwrap_or_default().is_empty()
    }
}
