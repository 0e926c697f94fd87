//! The harness and the command pass or fail a run by the same rule, also with the first release's
//! snapshots.

use crate::support::{Fixture, run_to_end};

const LIBRARY: &str =
    "pub fn wanted(level: u8) -> bool { level >= 2 }\npub fn other(n: u8) -> bool { n == 1 }\n";
const TESTS: &str = "#[test] fn some() { assert!(demo::wanted(5) && !demo::wanted(0) && demo::other(1) && !demo::other(0)); }
#[test] fn edge() { assert!(demo::wanted(2)); }\n";

#[test]
fn once_the_state_is_accepted_a_new_survivor_fails_whatever_the_score() {
    let demo = Fixture::library(LIBRARY);
    demo.write("tests/it.rs", TESTS);
    demo.write(".gitignore", "target");
    demo.run("cargo formt accept --tests").exits(0).says("score 100%");
    demo.commit_all(".");
    let since_head = "cargo formt --tests --since HEAD --min-score 1";

    demo.edit("tests/it.rs", "#[test] fn edge", "#[test] fn added() {}\n#[test] fn edge");
    demo.edit("src/lib.rs", "n == 1", "1 == n");
    demo.run(since_head).exits(0).says("1 condition, ");
    demo.edit("tests/it.rs", "assert!(demo::wanted(2))", "demo::wanted(2)");
    demo.run(since_head).exits(1).says("changed to `level > 2`");

    demo.write("tests/it.rs", TESTS);
    demo.write("src/lib.rs", format!("{LIBRARY}pub mod new;"));
    demo.write(
        "src/new.rs",
        "pub fn f(n: u8) -> bool { n > 0 }\n#[test] fn one() { assert!(f(1)); }",
    );
    demo.run("cargo formt --tests --file new.rs --min-score 1").exits(1);
}

#[test]
fn since_looks_into_submodules_and_refuses_a_clone_without_the_merge_base() {
    let mut demo = Fixture::library(LIBRARY);
    demo.edit("Cargo.toml", "[workspace]", "[workspace]\nmembers = ['part']");
    demo.write("part/Cargo.toml", "[package]\nname = \"part\"\nedition = \"2024\"");
    demo.write("part/src/lib.rs", LIBRARY);
    demo.write(".gitignore", "target");
    demo.commit_all("part");
    demo.commit_all(".");
    let list_changes = "cargo formt list --workspace --since HEAD";
    demo.run(list_changes).exits(0).says("0 conditions");
    demo.edit("part/src/lib.rs", "n == 1", "n == 2");
    demo.commit_all("part");
    demo.run(list_changes).exits(0).says("part/src/lib.rs:2").says("1 condition,");

    demo.run("git branch base").exits(0);
    demo.edit("Cargo.toml", "members = ['part']", "");
    demo.commit_all(".");
    let url = format!("file://{}", demo.root.display());
    run_to_end(
        demo.command("git clone -q --depth 1 --no-single-branch").args([&url, "target/clone"]),
    )
    .exits(0);
    demo.root.push("target/clone");
    demo.run("cargo formt list --since origin/base")
        .exits(2)
        .says("merge base")
        .says("fetch-depth: 0");
}

#[test]
fn the_harness_and_the_command_read_each_others_snapshots() {
    let demo = Fixture::example("describe");
    let report = demo.harness_report();
    let id = &report.specs[0].conditions[0].mutants[3].id;
    demo.run(&format!("cargo formt show {id}")).exits(0).says("i > 0");

    demo.run("cargo formt accept --tests").exits(0);
    demo.run("CI=true cargo test --test formt").exits(0).says("(accepted)");
    demo.run("cargo test --test formt -- --format github").exits(0).never_says("::warning");

    std::fs::remove_dir_all(demo.root.join("formt-snapshots")).unwrap();
    demo.run("cargo formt --tests").exits(1);
    demo.run("INSTA_UPDATE=always cargo test --test formt").exits(0);
    demo.run("cargo formt --tests").exits(0).says("(accepted)");

    // A snapshot whose advice is worded differently still matches, and is not rewritten.
    let snapshot = "tests/snapshots/formt__describe__describe.snap";
    demo.edit(snapshot, "add a case where", "write a test in which");
    let before = demo.files();
    demo.run("cargo test --test formt").exits(0);
    assert_eq!(demo.files(), before);

    demo.edit(snapshot, "format: formt 2", "format: formt 9");
    demo.run("cargo formt --tests").exits(2).says("use a newer formt");
}

/// The first release, commit 5f82f72, wrote the fixture's snapshots.
#[test]
fn an_upgrade_alone_fails_nothing_and_rewrites_nothing() {
    let demo = Fixture::annotated("released");
    demo.run("cargo test --no-run").exits(0);
    let before = demo.files();
    demo.run("cargo test --test formt").exits(0).says("(accepted)");
    demo.run("cargo formt --tests")
        .exits(0)
        .says("(only a note: formt did not look for this when you last accepted)");
    demo.run("cargo formt logic rules.toml").exits(0).says("(accepted)");
    assert_eq!(demo.files(), before);

    let stored = demo.read("formt-snapshots/src/lib.rs.snap");
    for (_, id) in stored.lines().filter_map(|line| line.strip_suffix(']')?.rsplit_once('[')) {
        demo.run(&format!("cargo formt show {id}")).exits(0);
    }

    demo.edit("src/lib.rs", "if age >= 18 {", "if age > 120 { 0 } else if age >= 18 {");
    demo.run("CI=true cargo test --test formt").exits(101).says("the snapshot has changed");
    demo.run("cargo formt --tests").exits(1);
    demo.run("cargo formt accept --tests").exits(0).never_says("a note");
    assert!(
        demo.files()
            .keys()
            .all(|file| !file.starts_with("formt-snapshots") || file.ends_with(".formt"))
    );
}
