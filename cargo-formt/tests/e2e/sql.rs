//! SQL in strings, judged on real databases.

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;

use formt_core::Lines;
use formt_runner::report::{Kind, Omission, Report, Verdict};

use crate::support::{Fixture, Output, condition, repository, verdicts};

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
        assert_eq!(verdicts(&report, function), "ksk", "{function}");
    }
    assert_eq!(verdicts(&report, "unused"), "uuuu");
    let summary = report.summary;
    assert_eq!((summary.conditions, summary.killed, summary.allowed), (17, 35, 3));
    assert!(report.conditions().all(|(_, one)| one.kind == Kind::Sql));
    let unexamined = Vec::from_iter(report.unexamined.iter().map(|one| (one.reason, &*one.text)));
    assert_eq!(unexamined, [(Omission::CheckedSql, "checked = 1")]);

    let leak = &condition(&report, "escaped").mutants[1];
    let replacement = "(\\\"tenant\\\" \\\n             = :tenant OR 1 = 1)";
    assert_eq!(leak.replacement.as_deref(), Some(replacement));
    assert_eq!(report.specs[0].file, "sql/schema.sql");

    // The example shares the build of SQLite.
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

    // Its survivors are notes until a snapshot has known the kind.
    demo.edit("Cargo.toml", "[workspace]", "[package.metadata.formt]\nsql = true\n[workspace]");
    demo.run("cargo formt --lib")
        .exits(0)
        .says("a note, until you accept again")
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
    assert_eq!(verdicts(&report, "fixed"), "ssk");
    assert_eq!((report.summary.skipped, report.summary.skipped_conditions), (0, 2));
    assert_eq!(Vec::from_iter(report.unexamined.iter().map(|one| one.reason)), [Omission::SqlFile]);
}

#[test]
fn since_keeps_the_predicates_that_have_changed() {
    let demo = Fixture::library(
        r#"pub fn all() -> [&'static str; 2] { [include_str!("q.sql"), "DELETE FROM t WHERE a = 1"] }"#,
    );
    demo.write("src/q.sql", "\u{feff}SELECT 1 FROM t WHERE b = 1;\r\nSELECT 1 FROM t WHERE c = 1;");
    for git in ["init -q", "add src", "-c user.name=t -c user.email=t@example.org commit -qm first"]
    {
        Output::of(demo.command("git").args(git.split(' '))).exits(0);
    }
    demo.edit("src/q.sql", "WHERE b = 1", "\r\nwhere b=1");
    demo.edit("src/q.sql", "c = 1", "c = 2");
    let report = demo.run("cargo formt list --sql --since HEAD --format json").report();
    assert_eq!(Vec::from_iter(report.conditions().map(|(_, one)| &one.text)), ["c = 2"]);
}

#[test]
fn a_crate_with_only_checked_queries_is_told_why_it_has_no_mutant() {
    let source = r#"use std::concat as query; pub fn q() -> &'static str { query!("DELETE FROM t WHERE a") }"#;
    let run = Fixture::library(source).run("cargo formt --lib --sql").exits(2);
    run.says("checks at compile time are not examined, as in src/lib.rs");
}

#[test]
fn users_of_the_harness_compile_no_sql_parser() {
    let tree = Fixture::empty().with_manifest("demo");
    tree.write("src/lib.rs", "");
    tree.write("tests/formt.rs", "");
    tree.run("cargo tree").exits(0).says("formt-lift").never_says("sqlparser");
}

#[test]
fn explain_and_show_take_sql() {
    let demo = Fixture::library("pub const Q: &str = \"SELECT 1 FROM t WHERE a < ?1\";");
    let mut explain = demo.command("cargo formt explain");
    Output::of(explain.arg("WHERE x > 5 OR NOT (x > 5)")).exits(0).says("a row with NULL for `x`");
    let report = demo.run("cargo formt list --sql --format json").report();
    let id = &condition(&report, "Q").mutants[3].id;
    demo.run(&format!("cargo formt show {id}"))
        .says("WHERE a <= ?1\";")
        .says(&format!("try {id} --sql"));
}

#[test]
#[ignore = "rebuilds for each mutant"]
fn a_rebuild_bears_out_each_verdict_on_sqlite() {
    let demo = with_driver("queries", RUSQLITE);
    audit(
        &demo,
        &demo.run("cargo formt --tests --sql --format json").report(),
        "cargo test --test all",
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn each_mutant_is_valid_in_postgresql() {
    let (demo, server) = (with_driver("postgres", "postgres = \"0.19\""), Server::start());
    demo.edit("Cargo.toml", "name = \"postgres\"", "name = \"shop\"");
    let cargo = format!("TEST_DATABASE=postgres://formt@127.0.0.1:{}/postgres cargo", server.port);
    let run = |options: &str| {
        demo.run(&format!("{cargo} formt --lib --sql --format json {options}")).exits(1).report()
    };
    let summary = run("prepares").summary;
    assert!(summary.survived > 50 && summary.survived == summary.mutants, "{summary}");

    let report = run("--function REPORT reports");
    let mut gaps = report.conditions().flat_map(|(_, one)| one.open_gaps());
    assert!(gaps.any(|gap| gap.original == "u.tenant = $1") && report.summary.killed > 20);
    audit(&demo, &report, &format!("{cargo} test --lib reports"));
}

/// Holds each verdict of `report` against what `test` makes of the mutant's replacement.
fn audit(demo: &Fixture, report: &Report, test: &str) {
    assert!(report.summary.mutants > 0);
    for (spec, condition) in report.conditions() {
        let (text, place) = (demo.read(&spec.file), condition.location);
        let [start, end] = [place.start, place.end].map(|at| Lines::new(&text).offset(at));
        for mutant in &condition.mutants {
            let replacement = mutant.replacement.as_deref().unwrap();
            demo.write(&spec.file, [&text[..start], replacement, &text[end..]].concat());
            let run = demo.run(test).says("test result");
            assert_eq!(run.code != Some(0), mutant.verdict == Verdict::Killed, "{replacement}");
        }
        demo.write(&spec.file, text);
    }
}

/// A PostgreSQL of the test's own, which listens only on loopback.
struct Server {
    folder: tempfile::TempDir,
    port: u16,
}

impl Server {
    fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let server = Self { folder: tempfile::tempdir().unwrap(), port };
        if is_root() {
            Output::of(Command::new("chown").arg("nobody").arg(server.folder.path())).exits(0);
        }
        Output::of(server.tool("initdb").args(["--auth=trust", "--username=formt", "--no-sync"]))
            .exits(0);
        let options = format!("-p {port} -h 127.0.0.1 -k '' -F");
        Output::of(server.tool("pg_ctl").args(["start", "--wait", "--log=log", "-o", &options]))
            .exits(0);
        server
    }

    fn tool(&self, name: &str) -> Command {
        // Debian keeps the server's programs off the path.
        let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
        let mut installed = versions.map(|version| version.path().join("bin").join(name));
        let program = installed.find(|path| path.exists()).unwrap_or(PathBuf::from(name));
        // The server refuses to run as root.
        let mut command = Command::new(if is_root() { Path::new("runuser") } else { &program });
        if is_root() {
            command.args(["-u", "nobody", "--"]).arg(&program);
        }
        command.current_dir(self.folder.path()).env("PGDATA", self.folder.path().join("data"));
        command.env("LC_ALL", "C");
        command
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.tool("pg_ctl").args(["stop", "--wait", "--mode=immediate"]).output();
    }
}

fn is_root() -> bool {
    Output::of(Command::new("id").arg("-u")).stdout.trim() == "0"
}
