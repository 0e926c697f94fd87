//! `cargo formt` on projects that know nothing of formt.

use formt_runner::report::{Cause, Report};

use crate::support::{Fixture, all_conditions, first_condition, run_to_end, verdict_letters};

/// The fixture `layouts`, completed with two files that git might not check out unchanged: one with
/// Windows line ends, and a symbolic link.
fn workspace_with_many_layouts() -> Fixture {
    let mut fixture = Fixture::copy_of("layouts");
    fixture.root.push("my workspace");
    fixture.write("rules/src/windows.rs", "\u{feff}/// Größe\r\npub fn by_crlf(n: u8) -> bool {\r\n    let _ = \"é\"; n\r\n == 1\r\n}\r\n");
    std::os::unix::fs::symlink("../../common.rs", fixture.root.join("rules/src/linked.rs"))
        .unwrap();
    fixture
}

#[test]
fn every_kind_of_test_judges_in_a_real_layout_and_the_project_stays_as_it_was() {
    let workspace = workspace_with_many_layouts();
    let before = workspace.files();
    let report = workspace.run("cargo formt --format json").exits(1).report();
    assert_eq!(workspace.files(), before);
    let written: Vec<_> = std::fs::read_dir(workspace.root.join("target"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    assert_eq!(written, ["formt"]);

    let found: Vec<_> = report
        .conditions()
        .map(|(spec, condition)| {
            format!(
                "{} {} {}",
                spec.file,
                condition.function,
                verdict_letters(&report, &condition.function)
            )
        })
        .collect();
    assert_eq!(
        found,
        [
            "app/src/lib.rs by_merged_doctest kkk",
            "app/src/main.rs by_binary kkk",
            "common.rs by_link kkk",
            "rules/elsewhere/moved.rs by_path kkk",
            "rules/src/lib.rs by_unit_test kkkskkk",
            "rules/src/lib.rs by_other_member kkk",
            "rules/src/lib.rs by_custom_harness kkk",
            "rules/src/lib.rs by_doctest kkk",
            "rules/src/windows.rs by_crlf kkk",
        ]
    );
    let names: Vec<_> = report.cases.iter().map(|case| case.name.replace('\\', "/")).collect();
    formt_runner::insta::assert_snapshot!("cases", names.join("\n"));
}

fn locked_report(workspace: &Fixture, flags: &str) -> Report {
    workspace.run(&format!("cargo formt --format json --locked {flags}")).report()
}

#[test]
fn cargos_flags_choose_packages_tests_and_features() {
    let workspace = workspace_with_many_layouts();
    workspace.run("cargo formt --locked").exits(3).says("--locked");
    workspace.run("cargo generate-lockfile").exits(0);
    let unit = locked_report(&workspace, "-p rules --lib --features extra -j 1");
    assert_eq!(
        ["by_path", "by_doctest", "behind_a_feature"]
            .map(|function| verdict_letters(&unit, function)),
        ["kkk", "uuu", "uuu"]
    );
    assert!(unit.specs.iter().all(|spec| spec.package.as_deref() == Some("rules")));

    let doc = locked_report(
        &workspace,
        "--workspace --exclude app --doc --file src/lib.rs --function by_doc* --operator force",
    );
    assert_eq!((doc.summary.mutants, doc.summary.killed, doc.cases.len()), (2, 2, 2));
    let member =
        locked_report(&workspace, "--manifest-path app/Cargo.toml --tests --profile release");
    assert_eq!(
        ["by_binary", "by_merged_doctest"].map(|function| verdict_letters(&member, function)),
        ["kkk", "uuu"]
    );

    assert_eq!(
        verdict_letters(
            &locked_report(&workspace, "--tests --skip rules/custom"),
            "by_custom_harness"
        ),
        "uuu"
    );

    workspace.run("cargo formt -p nobody").exits(2).says("use one of: app, rules");
    workspace.run("cargo formt --features nothing").exits(2).says("nothing");
    workspace.run("cargo formt --lib --file nowhere.rs").exits(2).says("leaves no mutant");
}

#[test]
fn a_condition_whose_probes_do_not_compile_is_skipped() {
    let plain = Fixture::copy_of("plain");
    // The lifter cannot see that this `vec!` is not the standard one.
    plain.write("src/macros.rs", "macro_rules! vec { ($a:ident < $b:ident) => { $a < $b }; }");
    plain.edit("src/lib.rs", "pub fn describe", "#[macro_use]\nmod macros;\npub fn describe");
    plain.edit("src/lib.rs", "a < b", "let c = a == 1; let d = vec![a < b]; c && d");
    let run = plain.run("cargo formt --lib --format json").exits(1).says("(and 1 skipped)");
    let report = run.says("src/lib.rs:12 does not compile with probes: ").report();
    let skipped: Vec<_> = all_conditions(&report)
        .filter_map(|condition| Some((condition.text.as_str(), condition.skipped.as_deref()?)))
        .collect();
    assert_eq!(skipped, [("a < b", "it did not compile with probes in it")]);
    assert_eq!(
        (verdict_letters(&report, "describe").as_str(), report.summary.conditions),
        ("kkks", 5)
    );

    plain.run("cargo formt --lib").says("(and 1 skipped)").never_says("building again");
    plain.write("src/macros.rs", "macro_rules! vec { ($e:expr) => { $e }; }");
    plain.run("cargo formt --lib").says("5 conditions, ");
}

#[test]
fn a_project_that_does_not_build_or_pass_exits_3_with_its_own_output() {
    let plain = Fixture::copy_of("plain");
    plain.edit("src/lib.rs", "a < b", "a < \"b\"");
    plain
        .run("CARGO_INCREMENTAL=0 cargo formt")
        .exits(3)
        .says("10 |     a < \"b\"")
        .says("does not build")
        .never_says("__formt");
    plain.edit("src/lib.rs", "a < \"b\"", "a < b");

    plain.write("values.txt", "1:wrong");
    plain
        .run("cargo formt")
        .exits(3)
        .says("right: \"wrong\"")
        .says("`plain::signs` fails")
        .says("--skip NAME");
    plain.edit(
        "src/lib.rs",
        "pub fn untested",
        "/// ```\n/// panic!(\"in a doctest\");\n/// ```\npub fn untested",
    );
    plain.run("cargo formt --skip signs").exits(3).says("in a doctest");
    plain.edit(
        "Cargo.toml",
        "[workspace]",
        "[workspace]\n[package.metadata.formt]\nskip-tests = [\"signs\", \"untested\"]",
    );
    assert_eq!(
        verdict_letters(&plain.run("cargo formt --format json").exits(1).report(), "describe"),
        "uuuu"
    );

    plain.edit("Cargo.toml", "skip-tests", "skip-test");
    plain.run("cargo formt").exits(2).says("Cargo.toml:8:1: unknown key `skip-test`");
}

#[test]
fn gaps_in_code_that_also_runs_in_the_build_are_not_called_survivors() {
    let plain = Fixture::copy_of("plain");
    plain.edit("Cargo.toml", "[workspace]", "[workspace]\nmembers = [\"user\"]");
    plain.write("user/Cargo.toml", "[package]\nname = \"user\"\nedition = \"2024\"\n[build-dependencies]\nplain = { path = \"..\" }");
    plain.write("user/build.rs", "fn main() { assert_eq!(plain::describe(0), \"non-negative\"); }");
    plain.write("user/src/lib.rs", "");
    let report = plain.run("cargo formt --workspace --lib --format json").report();
    assert_eq!(verdict_letters(&report, "describe"), "kkk-");
    assert_eq!(first_condition(&report, "describe").mutants[3].cause, Some(Cause::BuildTime));
    assert_eq!(report.summary.score, Some(60.0));
    let alone = plain.run("cargo formt --package plain --lib --format json").report();
    assert_eq!(verdict_letters(&alone, "describe"), "kkks");
}

#[test]
fn verdicts_are_reused_after_an_interruption_and_not_after_new_data() {
    let plain = Fixture::copy_of("plain");
    plain
        .run("cargo formt --lib")
        .says("judging mutants (9)")
        .says("found: src/lib.rs:2:8 `i >= 0` changed to `i > 0`");
    let first = plain
        .run("cargo formt --lib --format json")
        .never_says("recording")
        .never_says("judging")
        .report();
    plain.run("cargo formt --lib --fresh -j1").says("judging mutants (9)");

    // An interruption leaves the journal cut short, perhaps within a line.
    let journal = plain.read("target/formt/run/journal.jsonl");
    let fifth_result = journal.match_indices("{\"Mutant\"").nth(4).unwrap().0;
    plain.write("target/formt/run/journal.jsonl", &journal[..fifth_result + 20]);
    let resumed = plain
        .run("cargo formt --lib --format json")
        .never_says("recording")
        .says("judging mutants (6)")
        .report();
    assert_eq!(resumed, first);

    plain.run("OTHER=1 cargo formt --lib").says("judging mutants (9)");
    plain.edit("values.txt", "13", "00");
    assert_eq!(
        verdict_letters(&plain.run("OTHER=1 cargo formt --lib --format json").report(), "describe"),
        "kkkk"
    );
}

#[test]
fn the_dependencies_that_the_user_has_built_are_not_built_again() {
    let plain = Fixture::copy_of("plain");
    plain.write("dependency/Cargo.toml", "[package]\nname = \"dependency\"\nedition = \"2024\"");
    plain.write("dependency/src/lib.rs", "");
    plain.write(
        "dependency/build.rs",
        "fn main() {
             println!(\"cargo::rerun-if-changed=build.rs\");
             std::fs::File::create_new(\"built\").expect(\"a second build\");
         }",
    );
    plain.edit("Cargo.toml", "[workspace]", "[dependencies]\ndependency = { path = \"dependency\" }\n[workspace]\nexclude = [\"dependency\"]");
    plain.run("cargo test --lib").exits(0);
    plain.run("cargo formt --lib").exits(1);
    plain.run("cargo test --lib").exits(0).never_says("Compiling");
}

/// The id at the start of the line of `listing` that ends with `mutant`.
fn listed_id<'a>(listing: &'a str, mutant: &str) -> &'a str {
    let line = listing.lines().find(|line| line.ends_with(mutant)).unwrap();
    line.split_whitespace().next().unwrap()
}

#[test]
fn one_mutant_can_be_listed_shown_and_tried() {
    let plain = Fixture::copy_of("plain");
    let listed = plain
        .run("cargo formt list")
        .exits(0)
        .says("src/lib.rs:2:8 in describe: `i >= 0`")
        .says("3 conditions, 15 mutants");
    assert!(!plain.root.join("target").exists());
    let boundary = listed_id(&listed.stdout, "`i > 0`");
    let negation = listed_id(&listed.stdout, "`!(i >= 0)`");

    plain.edit(
        "src/lib.rs",
        "pub fn describe",
        "pub fn above(a: u8) -> bool { a > 1 }\npub fn describe",
    );
    let diff = "@@ -3,1 +3,1 @@ describe\n-    if i >= 0 { \"non-negative\" } else { \"\" }\n+    if i > 0 { \"non-negative\" } else { \"\" }\n";
    plain
        .run(&format!("cargo formt show {boundary}"))
        .exits(0)
        .says(diff)
        .says(&format!("cargo formt try {boundary}"));
    plain.run(&format!("cargo formt try {boundary} --lib")).exits(1).says("passed: `plain::signs`");
    plain
        .run(&format!("cargo formt try {negation} signs --lib"))
        .exits(0)
        .says("killed: by `plain::signs`")
        .says("right: \"non-negative\"");
    plain
        .run(&format!("cargo formt --lib --mutant {negation}"))
        .exits(0)
        .says("1 mutant: 1 killed")
        .says("partial run");
    plain.run(&format!("cargo formt try {negation} sings --lib")).exits(2).says("no test matches");
    plain.run("cargo formt show 0123").exits(2).says("no mutant has the id");
}

#[test]
fn outside_a_project_the_error_says_where_to_run_it() {
    let nowhere = tempfile::tempdir().unwrap();
    run_to_end(Fixture::empty().command("cargo formt").current_dir(&nowhere))
        .exits(2)
        .says("--manifest-path");
}

#[test]
fn heavy_tests_get_an_optimised_build_with_the_same_checks_and_verdicts() {
    let plain = Fixture::copy_of("plain");
    plain.write(
        "src/lib.rs",
        "pub fn less(n: u32, is_positive: bool) -> u32 { if is_positive { n - 1 } else { 0 } }
         #[test] fn heavy() {
             assert!(cfg!(debug_assertions));
             (0..25_000_000).for_each(|n| _ = less(n, n > 0));
         }",
    );
    let line = "cargo formt --lib --format json";
    let unoptimised =
        plain.run(&format!("FORMT_OPTIMISE=false {line}")).never_says("probes, optimised").report();
    // Only the check for overflow kills the first two mutants.
    assert_eq!(verdict_letters(&unoptimised, "less"), "kks");
    let optimised = plain.run(line).says("with probes\n").says("probes, optimised").report();
    assert_eq!(optimised, unoptimised);
    // The next run remembers that the tests are heavy, and skips the unoptimised build.
    plain.run(line).never_says("with probes\n").says("probes, optimised");
}

#[test]
fn a_compiler_cache_never_sees_the_probed_build() {
    let plain = Fixture::copy_of("plain");
    plain.run("RUSTC_WRAPPER=no-such-cache cargo formt --lib").exits(1).says("15 mutants");
    plain.write(".cargo/config.toml", "build.rustc-wrapper = 'no-such-cache'");
    plain.run("cargo formt --lib").exits(1).says("15 mutants");
}
