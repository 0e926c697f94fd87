//! Tests that share files, processes or an order get true verdicts, and harm nothing.

use formt_runner::report::Cause;

use crate::support::{Fixture, first_condition, run_to_end, verdict_letters};

/// Tests that share a file, and guard it with a lock that only works within one process. They fail
/// if two processes run them at once. They assert nothing about `is_high`, so every mutant should
/// survive.
const TESTS_THAT_SHARE_A_FILE: &str = r#"
static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
fn log(n: u8) {
    let _turn = TURN.lock().unwrap();
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/turns");
    std::fs::write(path, [n]).unwrap();
    demo::is_high(n);
    std::thread::sleep(std::time::Duration::from_millis(15));
    assert_eq!(std::fs::read(path).unwrap(), [n]);
}
#[test] fn one() { log(1) }
#[test] fn two() { log(20) }
#[test] fn three() { log(200) }
"#;

/// A mutant of `is_odd` fails this test before it removes its folders. If they stayed, the test
/// would fail under the mutants of `unchecked` too, which it cannot really notice.
const TEST_THAT_MAKES_FOLDERS: &str = r#"
pub fn is_odd(n: u8) -> bool { n % 2 == 1 }
pub fn unchecked(n: u8) -> bool { n == 3 }
#[test] fn works() {
    let folders = ["work".into(), std::env::temp_dir().join("work")];
    folders.iter().for_each(|folder| std::fs::create_dir(folder).unwrap());
    assert!(is_odd(1) && !is_odd(2));
    _ = (unchecked(3), unchecked(4));
    folders.iter().for_each(|folder| std::fs::remove_dir(folder).unwrap());
}
"#;

/// The variables for a run that uses seccomp where the system has it, and for one that never does.
const DEFAULT_AND_PORTABLE_MODE: [&str; 2] = ["", "FORMT_PORTABLE=1"];

#[test]
fn a_collision_between_tests_is_not_a_kill() {
    let demo = Fixture::library("pub fn is_high(n: u8) -> bool { n > 9 && n < 99 }");
    demo.write("tests/turns.rs", TESTS_THAT_SHARE_A_FILE);
    for mode in DEFAULT_AND_PORTABLE_MODE {
        let report = demo.run(&format!("{mode} cargo formt --tests -j4 --format json")).report();
        assert_eq!(verdict_letters(&report, "is_high"), "sssssssss");
    }
}

#[test]
fn nextests_groups_keep_tests_apart() {
    let demo = Fixture::library("pub fn is_high(n: u8) -> bool { n == 9 }");
    // These tests have no lock, and use the file only under a mutant. So formt can learn only from
    // nextest's settings that they must not overlap.
    let tests = TESTS_THAT_SHARE_A_FILE
        .replace("let _turn = TURN.lock().unwrap();", "if !demo::is_high(n) { return; }");
    demo.write("tests/turns.rs", tests);
    demo.write(".config/nextest.toml", "test-groups.file.max-threads = 1");
    let report = demo.run("cargo formt --tests -j4 --overlap --format json").report();
    assert_eq!(verdict_letters(&report, "is_high"), "sss");
}

#[test]
fn a_collision_between_tests_is_not_a_kill_in_the_harness() {
    let demo = Fixture::empty().with_harness_manifest("demo");
    demo.write("src/lib.rs", "#[formt::spec] pub fn is_high(n: u8) -> bool { n > 9 && n < 99 }");
    let cases = TESTS_THAT_SHARE_A_FILE.replace("#[test]", "#[formt::case]");
    demo.write("tests/formt.rs", cases + "formt_runner::main!(jobs = 4);");
    demo.run("INSTA_UPDATE=always cargo test --test formt").exits(0).says("0 killed, 9 survived");
}

#[test]
fn a_folder_that_a_mutant_leaves_is_removed_and_kills_no_other_mutant() {
    let demo = Fixture::library(TEST_THAT_MAKES_FOLDERS);
    for mode in DEFAULT_AND_PORTABLE_MODE {
        let report = demo.run(&format!("{mode} cargo formt --lib --format json")).exits(1).report();
        assert_eq!(
            [verdict_letters(&report, "is_odd"), verdict_letters(&report, "unchecked")],
            ["kkk", "sss"]
        );
        assert!(!demo.root.join("work").exists());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_leftover_among_cargos_files_is_removed_and_one_elsewhere_is_named() {
    let beside_the_binary = "std::env::current_exe().unwrap().with_file_name(\"work\")";
    let demo =
        Fixture::library(&TEST_THAT_MAKES_FOLDERS.replace("\"work\".into()", beside_the_binary));
    assert_eq!(
        verdict_letters(&demo.run("cargo formt --lib --format json").report(), "unchecked"),
        "sss"
    );

    let elsewhere = tempfile::tempdir().unwrap();
    let work = elsewhere.path().join("work");
    demo.edit("src/lib.rs", beside_the_binary, &format!("{work:?}.into()"));
    let report = demo.run("cargo formt --lib -j1 --format json").exits(3).report();
    assert_eq!(
        (verdict_letters(&report, "unchecked").as_str(), report.leftovers),
        ("---", vec![work.display().to_string()])
    );
}

#[test]
fn the_harness_names_a_leftover_and_skips_the_mutants_that_it_could_affect() {
    let demo = Fixture::empty().with_harness_manifest("demo");
    let source = TEST_THAT_MAKES_FOLDERS
        .replace("pub fn", "#[formt::spec] fn")
        .replace("#[test]", "#[formt::case]");
    demo.write("src/lib.rs", "");
    demo.write("tests/formt.rs", source + "formt_runner::main!(jobs = 1);");
    let report = demo
        .run("cargo test --test formt -- --format json")
        .exits(3)
        .says("restore them by hand\n  work\n")
        .report();
    assert_eq!(
        [verdict_letters(&report, "is_odd"), verdict_letters(&report, "unchecked")],
        ["k--", "---"]
    );
    assert_eq!(first_condition(&report, "unchecked").mutants[0].cause, Some(Cause::Leftovers));
}

#[test]
#[cfg(target_os = "linux")]
fn a_project_that_is_too_large_to_copy_can_be_read_and_is_never_written() {
    let mut demo = Fixture::empty();
    demo.write("above.txt", "above");
    demo.root.push("project");
    demo.write("Cargo.toml", "[package]\nname = \"demo\"\nedition = \"2024\"\n[workspace]");
    demo.write(".git/HEAD", "head");
    demo.write("large.bin", vec![7; 20 << 20]);
    for n in 0..2100 {
        demo.write(&format!("many/{}/{n}", n % 3), "one");
    }
    demo.write(
        "src/lib.rs",
        r#"use std::fs;
        pub fn wreck(is_asked: bool) {
            if is_asked {
                for file in ["large.bin", ".git/HEAD", "../above.txt", "many/0/0", "src/lib.rs"] {
                    fs::write(file, "wrecked").unwrap();
                }
                fs::remove_dir_all(fs::canonicalize("many/1").unwrap()).unwrap();
                fs::remove_dir_all("many/2").unwrap();
            }
        }
        pub fn stray(is_asked: bool) { if is_asked { fs::write(concat!(env!("REAL"), "/stray"), "").unwrap() } }
        #[test] fn reads() {
            assert!(fs::symlink_metadata("large.bin").is_ok_and(|file| file.is_file() && file.len() == 20 << 20));
            let texts = [".git/HEAD", "../above.txt", "many/1/1"].map(|file| fs::read_to_string(file).unwrap());
            assert_eq!(texts, ["head", "above", "one"]);
            wreck(false);
            stray(false);
        }"#,
    );
    let before = demo.files();
    let run = run_to_end(demo.command("cargo formt --lib --format json").env("REAL", &demo.root));
    let report = run.report();
    assert_eq!(
        [verdict_letters(&report, "wreck"), verdict_letters(&report, "stray")],
        ["sss", "--s"]
    );
    // `assert_eq!` would print 20 MB on failure.
    assert!(demo.files() == before, "the project has changed");
    assert_eq!(demo.read("../above.txt"), "above");
    assert_eq!(demo.read(".git/HEAD"), "head");
}

#[test]
fn tests_that_depend_on_each_other_run_together_and_in_their_order() {
    let demo = Fixture::library(
        r#"use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
        static STARTS: AtomicU8 = AtomicU8::new(0);
        pub fn start() -> u8 { if STARTS.load(SeqCst) == 0 { STARTS.fetch_add(1, SeqCst); } STARTS.load(SeqCst) }
        pub fn export(is_on: bool) { if is_on { std::fs::write("export", "").unwrap() } }
        #[test] fn a() { assert_eq!(start(), 1); }
        #[test] fn b() { assert_eq!(start(), 1); }"#,
    );
    demo.write(".cargo/config.toml", "env.RUST_TEST_THREADS = '1'");
    let report = demo.run("cargo formt --lib --format json").report();
    assert_eq!(verdict_letters(&report, "start"), "kkk");

    demo.write("tests/first.rs", "#[test] fn writes() { demo::export(true) }");
    demo.write(
        "tests/second.rs",
        "#[test] fn reads() { std::fs::remove_file(\"export\").unwrap() }",
    );
    let report = demo.run("cargo formt --tests --format json").report();
    assert_eq!(verdict_letters(&report, "export"), "ksk");
}

#[test]
#[cfg(target_os = "linux")]
fn the_probe_needs_no_descriptor_and_no_environment() {
    let demo = Fixture::library("");
    demo.write(
        "src/main.rs",
        r#"unsafe extern "C" { fn close(descriptor: i32) -> i32; fn clearenv() -> i32; fn setuid(user: u32) -> i32; }
        fn main() {
            let files = std::fs::read_dir("/proc/self/fd").unwrap().flat_map(|file| file.unwrap().path().read_link());
            assert_eq!(files.filter(|file| file.ends_with("probe.shm")).count(), 0);
            unsafe { (3..64).for_each(|descriptor| _ = close(descriptor)); clearenv(); setuid(65534); }
            let held: Vec<_> = std::iter::from_fn(|| std::fs::File::open("/dev/null").ok()).collect();
            print!("{}", if std::env::args().count() == 2 { held.len().min(1) } else { 0 });
        }"#,
    );
    demo.write(
        "tests/cli.rs",
        r#"fn said(word: &str) -> Vec<u8> {
            // The program's parent is gone before it starts, so no ancestor has formt's variables.
            let line = format!("ulimit -n 64; (sleep 0.02; exec \"$0\" {word}) &");
            let mut shell = std::process::Command::new("/bin/sh");
            shell.env_clear().args(["-c", &line, env!("CARGO_BIN_EXE_demo")]).output().unwrap().stdout
        }
        #[test] fn both() { assert_eq!([said("x"), said("")], [b"1", b"0"]); }"#,
    );
    assert_eq!(
        verdict_letters(&demo.run("cargo formt --tests --format json").report(), "main"),
        "kkk"
    );
}

#[test]
#[cfg(unix)]
fn a_program_that_a_test_starts_has_the_mutant_or_else_the_mutant_is_skipped() {
    let demo = Fixture::library("");
    demo.write(
        "src/main.rs",
        "fn by_path(on: bool) -> u8 { if on { 1 } else { 0 } }
         fn by_cargo(on: bool) -> u8 { if on { 1 } else { 0 } }
         fn main() { print!(\"{}{} {}{}\", by_path(true), by_path(false), by_cargo(true), by_cargo(false)) }",
    );
    demo.write(
        "tests/cli.rs",
        r#"use std::process::Command;
        #[test] fn path() { assert!(Command::new("target/debug/demo").output().unwrap().stdout.starts_with(b"10")); }
        #[test] fn cargo() {
            let output = Command::new(env!("CARGO")).args(["run", "-q"]).output().unwrap();
            assert!(output.stdout.ends_with(b"10") && output.stderr.is_empty(), "{output:?}");
        }"#,
    );
    let report = demo.run("cargo formt --test cli --format json").exits(0).report();
    assert_eq!(
        [verdict_letters(&report, "by_path"), verdict_letters(&report, "by_cargo")],
        ["kkk", "kkk"]
    );

    demo.edit("tests/cli.rs", "target/debug", "target/release");
    demo.run("cargo build --release").exits(0);
    let report = demo
        .run("cargo formt path --test cli --format json")
        .exits(1)
        .says("no mutant was judged")
        .report();
    assert_eq!(first_condition(&report, "by_path").mutants[0].cause, Some(Cause::UnprobedProgram));
}

#[test]
#[ignore = "needs cargo-nextest"]
fn under_nextest_all_tests_judge_and_never_overlap_with_their_ordinary_runs() {
    let demo = Fixture::empty().with_harness_manifest("demo");
    demo.edit("Cargo.toml", "harness = false", "");
    demo.write("src/lib.rs", "#[formt::spec] pub fn is_high(n: u8) -> bool { n > 9 && n < 99 }");
    demo.write(
        "tests/formt.rs",
        TESTS_THAT_SHARE_A_FILE.to_owned() + "formt_runner::check!(all_tests);",
    );
    demo.write(
        ".config/nextest.toml",
        "test-groups.file.max-threads = 1\n[[profile.default.overrides]]\nfilter = 'not test(formt_check)'\ntest-group = 'file'",
    );
    let run = demo.run("INSTA_UPDATE=always cargo nextest run --test formt --success-output final");
    run.exits(0).says("4 passed").says("0 killed, 9 survived");
}
