//! SQL in strings, judged on real databases.

use formt_runner::report::{Kind, Omission, Report, Verdict};

use crate::support::{
    Fixture, PostgresServer, all_conditions, first_condition, repository, run_to_end,
    verdict_letters, with_replacement,
};

const RUSQLITE: &str =
    r#"rusqlite = { version = "0.44", default-features = false, features = ["bundled", "cache"] }"#;

/// A copy of the fixture `name`, with a database driver.
fn with_driver(name: &str, driver: &str) -> Fixture {
    let fixture = Fixture::annotated(name);
    let manifest = fixture.read("Cargo.toml");
    let (package, _) = manifest.split_once("[dependencies]").unwrap();
    fixture.write("Cargo.toml", format!("{package}[dependencies]\n{driver}\n"));
    fixture
}

#[test]
fn sql_is_judged_wherever_it_is_kept() {
    let demo = with_driver("queries", RUSQLITE);
    let run = demo.run("cargo formt --tests --sql --rebuilds 3 --format json").exits(1);
    let report = run.never_says("warning").report();
    let functions = "escaped raw formatted written joined total local::SHARED EXPORTED KEPT LAZY \
                     LISTED Totals::OWN total! schema";
    for function in functions.split_whitespace() {
        assert_eq!(verdict_letters(&report, function), "ksk", "{function}");
    }
    assert_eq!(verdict_letters(&report, "unused"), "uuuu");
    let summary = report.summary;
    assert_eq!((summary.conditions, summary.killed, summary.allowed), (17, 35, 3));
    assert!(all_conditions(&report).all(|condition| condition.kind == Kind::Sql));
    let unexamined: Vec<_> =
        report.unexamined.iter().map(|decision| (decision.reason, &*decision.text)).collect();
    assert_eq!(unexamined, [(Omission::CheckedSql, "checked = 1")]);

    let leak = &first_condition(&report, "escaped").mutants[1];
    let replacement = "(\\\"tenant\\\" \\\n             = :tenant OR 1 = 1)";
    assert_eq!(leak.replacement.as_deref(), Some(replacement));
    assert_eq!(report.specs[0].file, "sql/schema.sql");

    // The example is checked in this project, so that SQLite is not built a second time.
    let example = repository().join("examples/tenants/src/lib.rs");
    std::fs::remove_dir_all(demo.root.join("tests")).unwrap();
    demo.write("src/lib.rs", std::fs::read(example).unwrap());
    let run = demo.run("cargo formt --lib --sql").exits(1);
    run.says("add a row that matches all but `tenant = ?1`").says("10 killed, 1 survived");
}

#[test]
fn sql_is_left_alone_and_named_until_it_is_asked_for() {
    let query = "pub fn q() -> &'static str { \"DELETE FROM t WHERE a = ?1\" }\n";
    let demo =
        Fixture::library(&format!("{query}#[test] fn t() {{ assert!(q().contains(\"a = \")) }}"));
    demo.run("cargo formt --lib").exits(2).says("no condition but in SQL; `--sql`");
    demo.edit(
        "src/lib.rs",
        "#[test] fn t() {",
        "pub fn no(b: bool) -> bool { !b }\n#[test] fn t() { assert!(no(false) && !no(true));",
    );
    let plain = demo.run("cargo formt accept --lib").exits(0);
    plain.says("1 decision not examined; there is SQL, which `--sql` mutates");
    assert!(!demo.read("formt-snapshots/src/lib.rs.formt").contains("sql"));

    // Survivors in SQL are only notes, until a snapshot is accepted with `sql` switched on.
    demo.edit("Cargo.toml", "[workspace]", "[package.metadata.formt]\nsql = true\n[workspace]");
    demo.run("cargo formt --lib")
        .exits(0)
        .says("only a note: formt did not look for this when you last accepted")
        .never_says("`--sql`");
    demo.run("cargo formt accept --lib").exits(0);
    demo.edit("src/lib.rs", "t WHERE a", "t\\n  where a");
    demo.run("cargo formt --lib").exits(0).says("(accepted)");
    demo.edit("src/lib.rs", "?1", "?2");
    demo.run("cargo formt --lib").exits(1);
}

#[test]
fn what_no_probe_reaches_is_rebuilt_or_skipped_and_never_misjudged() {
    let demo = Fixture::library(
        r#"pub const fn fixed() -> &'static str { "SELECT 1 FROM t WHERE a" }
        pub fn borrowed() -> &'static [&'static str] { &["SELECT 1 FROM t WHERE b"] }
        pub fn template() -> String { format!(include_str!("template.sql"), 1) }
        pub fn read() -> &'static str { include_str!("read.sql") }
        #[test] fn t() {
            assert!(!fixed().contains("1 = 0"));
            assert!(!std::fs::read_to_string("src/read.sql").unwrap().contains("1 = 0"));
        }"#,
    );
    demo.write("src/template.sql", "SELECT {} FROM t WHERE c");
    demo.write("src/read.sql", "SELECT 1 FROM t WHERE d");
    let report = demo.run("cargo formt --lib --sql --format json").exits(1).report();
    assert_eq!(verdict_letters(&report, "fixed"), "ssk");
    assert_eq!((report.summary.skipped, report.summary.skipped_conditions), (0, 2));
    let reasons: Vec<_> = report.unexamined.iter().map(|decision| decision.reason).collect();
    assert_eq!(reasons, [Omission::SqlFile]);
}

#[test]
fn since_keeps_the_predicates_that_have_changed() {
    let demo = Fixture::library(
        r#"pub fn all() -> [&'static str; 2] { [include_str!("q.sql"), "DELETE FROM t WHERE a = 1"] }"#,
    );
    demo.write("src/q.sql", "\u{feff}SELECT 1 FROM t WHERE b = 1;\r\nSELECT 1 FROM t WHERE c = 1;");
    for step in
        ["init -q", "add src", "-c user.name=t -c user.email=t@example.org commit -qm first"]
    {
        demo.run(&format!("git {step}")).exits(0);
    }
    demo.edit("src/q.sql", "WHERE b = 1", "\r\nwhere b=1");
    demo.edit("src/q.sql", "c = 1", "c = 2");
    let report = demo.run("cargo formt list --sql --since HEAD --format json").report();
    let texts: Vec<_> = all_conditions(&report).map(|condition| &condition.text).collect();
    assert_eq!(texts, ["c = 2"]);
}

#[test]
fn a_crate_with_only_checked_queries_is_told_why_it_has_no_mutant() {
    let source = r#"use std::concat as query; pub fn q() -> &'static str { query!("DELETE FROM t WHERE a") }"#;
    let run = Fixture::library(source).run("cargo formt --lib --sql").exits(2);
    run.says("checks at compile time are not examined, as in src/lib.rs");
}

#[test]
fn users_of_the_harness_compile_no_sql_parser() {
    let tree = Fixture::empty().with_harness_manifest("demo");
    tree.write("src/lib.rs", "");
    tree.write("tests/formt.rs", "");
    tree.run("cargo tree").exits(0).says("formt-lift").never_says("sqlparser");
}

#[test]
fn explain_and_show_take_sql() {
    let demo = Fixture::library("pub const Q: &str = \"SELECT 1 FROM t WHERE a < ?1\";");
    let mut explain = demo.command("cargo formt explain");
    run_to_end(explain.arg("WHERE x > 5 OR NOT (x > 5)")).exits(0).says("a row with NULL for `x`");
    let report = demo.run("cargo formt list --sql --format json").report();
    let id = &first_condition(&report, "Q").mutants[3].id;
    demo.run(&format!("cargo formt show {id}"))
        .says("WHERE a <= ?1\";")
        .says(&format!("try {id} --sql"));
}

#[test]
#[ignore = "rebuilds for each mutant"]
fn a_rebuild_confirms_each_verdict_on_sqlite() {
    let demo = with_driver("queries", RUSQLITE);
    let report = demo.run("cargo formt --tests --sql --format json").report();
    assert_rebuilds_confirm(&demo, &report, "cargo test --test all");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn each_mutant_is_valid_in_postgresql() {
    let demo = with_driver("postgres", "postgres = \"0.19\"");
    let server = PostgresServer::start();
    demo.edit("Cargo.toml", "name = \"postgres\"", "name = \"shop\"");
    let cargo = format!("TEST_DATABASE={} cargo", server.url());
    let formt = format!("{cargo} formt --lib --sql --format json");
    // The test `prepares` only has the server parse each query, so it kills no valid mutant.
    let summary = demo.run(&format!("{formt} prepares")).exits(1).report().summary;
    assert!(summary.survived > 50 && summary.survived == summary.mutants, "{summary}");

    let report = demo.run(&format!("{formt} --function REPORT reports")).exits(1).report();
    let mut gaps = all_conditions(&report).flat_map(|condition| condition.open_gaps());
    assert!(gaps.any(|gap| gap.original == "u.tenant = $1"));
    assert!(report.summary.killed > 20);
    assert_rebuilds_confirm(&demo, &report, &format!("{cargo} test --lib reports"));
}

/// Writes each mutant into the source, and asserts that `test_line` fails exactly for the killed
/// ones.
fn assert_rebuilds_confirm(demo: &Fixture, report: &Report, test_line: &str) {
    assert!(report.summary.mutants > 0);
    for (spec, condition) in report.conditions() {
        let text = demo.read(&spec.file);
        for mutant in &condition.mutants {
            let replacement = mutant.replacement.as_deref().unwrap();
            demo.write(&spec.file, with_replacement(&text, condition, replacement));
            let run = demo.run(test_line).says("test result");
            assert_eq!(!run.status.success(), mutant.verdict == Verdict::Killed, "{replacement}");
        }
        demo.write(&spec.file, text);
    }
}
