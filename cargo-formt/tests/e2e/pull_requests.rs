//! Snapshots, `--since`, shards, and the formats for other tools.

use formt_runner::report::Report;
use serde_json::{Value, json};

use crate::support::{CommandOutput, Fixture, all_conditions};

#[test]
fn after_accept_only_new_survivors_fail() {
    let plain = Fixture::copy_of("plain");
    plain.run("cargo formt --lib").exits(1);
    plain.run("cargo formt --lib --min-score 50").exits(0);
    plain.run("cargo formt accept --lib --function describe").exits(2).says("whole file");
    plain.write("formt-snapshots/src/gone.rs.formt", "src/gone.rs\nformat: formt 2\n");
    plain.run("cargo formt accept --lib").exits(0);
    let snapshots: Vec<_> =
        plain.files().into_iter().filter(|(file, _)| file.starts_with("formt-snapshots")).collect();
    formt_runner::insta::assert_snapshot!(
        "accepted",
        format!("{}\n{}", snapshots[0].0, snapshots[0].1)
    );
    assert_eq!(snapshots.len(), 1);

    // On Windows, git may check the snapshot out with other line ends.
    plain.edit("formt-snapshots/src/lib.rs.formt", "\n", "\r\n");
    plain.edit("src/lib.rs", "pub fn describe", "\n\npub fn describe");
    plain.run("cargo formt --lib --format github").exits(0).never_says("::warning");
    plain.run("cargo formt --lib --deny-survivors").exits(1).says("(accepted)");
    plain.edit("values.txt", "-7:", "");
    plain.run("cargo formt --lib").exits(1).says("survived: `i >= 0` changed to `true` [id");
}

#[test]
fn since_mutates_only_the_conditions_that_changed() {
    let plain = Fixture::copy_of("plain");
    plain.write(".gitignore", "target");
    plain.commit_all(".");
    plain.edit(
        "src/lib.rs",
        "    if i >= 0 { \"non-negative\" }",
        "\n  if i\n >= 0 { \"non-negative\" }",
    );
    plain
        .run("cargo formt --lib --since HEAD")
        .exits(0)
        .says("nothing was judged")
        .says("no score");

    plain.edit("src/lib.rs", "a < b\n}", "a <= b\n}\npub mod new;");
    plain.write("src/new.rs", "pub fn f(c: bool, d: bool) -> bool { c || d }");
    let report = plain.run("cargo formt --lib --since HEAD --format json").exits(1).report();
    let texts: Vec<_> = all_conditions(&report).map(|condition| &condition.text).collect();
    assert_eq!(texts, ["a <= b", "c || d"]);
    plain.run("cargo formt --lib --since nowhere").exits(2).says("fetch-depth");
}

/// Runs formt with `flags`, and saves its report under `name`.
fn save_report(fixture: &Fixture, name: &str, flags: &str) -> Report {
    let run = fixture.run(&format!("cargo formt --lib --format json {flags}"));
    fixture.write(&format!("target/{name}.json"), &run.stdout);
    run.report()
}

/// `names` are separated by spaces.
fn merge_saved_reports(fixture: &Fixture, names: &str) -> CommandOutput {
    let files: String = names.split(' ').map(|name| format!(" target/{name}.json")).collect();
    fixture.run(&format!("cargo formt merge --format json{files}"))
}

#[test]
fn shards_merge_into_what_one_run_gives() {
    let plain = Fixture::copy_of("plain");
    let whole = plain.run("cargo formt --lib --format json").report();
    let mut mutants_in_shards = 0;
    for name in ["1", "2", "3"] {
        mutants_in_shards +=
            save_report(&plain, name, &format!("--shard {name}/3")).summary.mutants;
    }
    assert_eq!(mutants_in_shards, whole.summary.mutants);
    assert_eq!(merge_saved_reports(&plain, "3 1 2").exits(1).report(), whole);

    save_report(&plain, "other", "--shard 3/3 --operator force");
    save_report(&plain, "half", "--shard 1/2");
    save_report(&plain, "whole", "");
    plain.write(
        "target/broken.json",
        plain.read("target/1.json").replace("\"version\":1", "\"version\":2"),
    );
    for (names, reason) in [
        ("1 3", "shard 2/3 is missing"),
        ("1 2 2 3", "are both shard 2"),
        ("1 2 other", "differ in code, tests or options"),
        ("2 half", "use one N throughout"),
        ("whole", "is not a shard"),
        ("broken", "format version 2"),
    ] {
        merge_saved_reports(&plain, names).exits(2).says(reason);
    }
    plain.run("cargo formt --shard 0/3").exits(2).says("K from 1 to N");
}

fn printed_as(fixture: &Fixture, format: &str) -> String {
    fixture.run(&format!("cargo formt --lib --format {format}")).exits(1).stdout
}

#[test]
fn each_format_goes_to_stdout_and_keeps_the_users_text_as_text() {
    let plain = Fixture::copy_of("plain");
    plain.run("git init -q").exits(0);
    formt_runner::insta::assert_snapshot!("github", printed_as(&plain, "github"));
    formt_runner::insta::assert_snapshot!("markdown", printed_as(&plain, "markdown"));
    assert!(
        printed_as(&plain, "svg").starts_with("<svg")
            && !printed_as(&plain, "svg").contains("</script>")
    );
    assert_eq!(printed_as(&plain, "html"), plain.read("target/formt/map.html"));

    let sarif: Value = serde_json::from_str(&printed_as(&plain, "sarif")).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    let region = json!({ "startLine": 2, "startColumn": 8, "endLine": 2, "endColumn": 14 });
    assert_eq!(
        results[2]["locations"][0]["physicalLocation"],
        json!({ "artifactLocation": { "uri": "src/lib.rs" }, "region": region })
    );
    assert_eq!(
        results.iter().map(|result| &result["ruleId"]).collect::<Vec<_>>(),
        ["unreached", "survived", "survived"]
    );

    let stryker: Value = serde_json::from_str(&printed_as(&plain, "stryker")).unwrap();
    let boundary = &stryker["files"]["src/lib.rs"]["mutants"][3];
    assert_eq!(
        [&boundary["mutatorName"], &boundary["replacement"], &boundary["status"]],
        ["boundary", "i > 0", "Survived"]
    );
    assert_eq!(
        boundary["location"],
        json!({ "start": { "line": 2, "column": 8 }, "end": { "line": 2, "column": 14 } })
    );
}

/// Whatever changes later, a stored report of this version has to open, and to mean the same.
#[test]
fn a_report_of_version_1_is_read_with_nothing_lost() {
    let stored = include_str!("../fixtures/report-v1.json");
    let report: Report = serde_json::from_str(stored).unwrap();
    assert_eq!(json!(report), serde_json::from_str::<Value>(stored).unwrap());
}
