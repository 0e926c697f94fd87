//! No mutant can hang, mislead or damage a run.

use formt_runner::report::{CaseStatus, Cause};

use crate::support::{Fixture, condition, verdicts};

#[test]
fn each_way_to_go_wrong_is_a_kill_with_its_reason() {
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
        assert_eq!(condition(&report, function).mutants[0].cause, Some(cause), "{function}");
    }
}

#[test]
fn conditions_in_other_threads_and_processes_get_their_verdicts() {
    let report = Fixture::annotated("indirect").report();
    let bare_child = cfg!(target_os = "linux").then_some("in_bare_child");
    for function in ["TABLE", "in_thread", "in_child", "in_allocator"].into_iter().chain(bare_child)
    {
        assert_eq!(verdicts(&report, function), "kkk", "{function}");
    }
}

#[test]
fn no_verdict_rests_on_a_failing_or_flaky_case_and_no_case_meets_itself() {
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
        ["by_failing", "by_flaky", "by_exclusive"].map(|function| verdicts(&report, function)),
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
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use crate::support::{Fixture, Output};

    fn eventually(what: &str, holds: impl Fn() -> bool) {
        let mut tries = (0..3000).inspect(|_| std::thread::sleep(Duration::from_millis(10)));
        assert!(tries.any(|_| holds()), "{what}");
    }

    /// Checks the processes that the mutant noted, and forgets them.
    fn assert_none_is_left(family: &Fixture) {
        let ids = family.read("started");
        assert_eq!(ids.split_whitespace().count(), 3);
        for id in ids.split_whitespace() {
            // A zombie has no command line.
            eventually(id, || {
                std::fs::read(format!("/proc/{id}/cmdline")).unwrap_or_default().is_empty()
            });
        }
        std::fs::remove_file(family.root.join("started")).unwrap();
    }

    #[test]
    fn no_process_outlives_a_timeout_or_a_signal() {
        let family = Fixture::annotated("family");
        let harness = family.harness();
        Output::of(&mut harness("FORMT_TIMEOUT=0.5")).says("killed: timed out");
        assert_none_is_left(&family);

        for (name, number) in [("-TERM", 15), ("-KILL", 9), ("-INT", 2)] {
            let mut run = harness("FORMT_TIMEOUT=100").stdout(Stdio::null()).spawn().unwrap();
            eventually("the mutant starts", || family.root.join("started").exists());
            Output::of(Command::new("sh").args(["-c", &format!("kill {name} {}", run.id())]))
                .exits(0);
            assert_eq!(run.wait().unwrap().signal(), Some(number));
            assert_none_is_left(&family);
        }
    }
}
