//! Patterns, predicates, macros and `const fn` are conditions, and their probes change nothing.

use std::process::Command;

use formt_runner::report::{Cause, Kind, Omission, Report, Verdict};

use crate::support::{
    Fixture, all_conditions, first_condition, repository, run_to_end, verdict_letters,
    with_replacement,
};

/// The attributes that [`write_plain_and_lifted_copies`] puts on what it writes.
struct CopyAttributes<'a> {
    on_plain_module: &'a str,
    on_lifted_module: &'a str,
    on_cases: &'a str,
}

/// Writes a library that has each function of the fixture `decisions` twice, in the modules `plain`
/// and `lifted`. Returns the source of cases that compare what the two copies log.
fn write_plain_and_lifted_copies(
    demo: &Fixture,
    edition: &str,
    attributes: &CopyAttributes,
) -> String {
    let CopyAttributes { on_plain_module, on_lifted_module, on_cases } = attributes;
    let prelude = read_decisions_file("prelude.rs");
    let mut code = read_decisions_file("any_edition.rs");
    if edition == "2024" {
        code += &read_decisions_file("edition_2024.rs");
    }
    demo.write(
        "src/lib.rs",
        format!(
            "#![deny(warnings, unused_results)]\n#![forbid(unsafe_code, unreachable_patterns)]\n{prelude}\n\
             {on_plain_module} pub mod plain {{ use super::*;\n{code}}}\n\
             {on_lifted_module}\npub mod lifted {{ use super::*;\n{code}}}\n"
        ),
    );
    set_edition(demo, edition);

    let mut cases = String::new();
    for name in code.lines().filter_map(|line| line.strip_prefix("pub fn ")?.split('(').next()) {
        cases += &format!(
            "{on_cases} fn {name}() {{ for x in 0..16 {{
                 let observe = |f: fn(u8)| {{ f(x); demo::LOG.take() }};
                 assert_eq!(observe(demo::plain::{name}), observe(demo::lifted::{name}), \"{{}}\", x);
             }} }}\n"
        );
    }
    cases
}

fn read_decisions_file(name: &str) -> String {
    let folder = repository().join("cargo-formt/tests/fixtures/decisions");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

fn set_edition(demo: &Fixture, edition: &str) {
    let manifest = demo.read("Cargo.toml");
    let old_line = manifest.lines().find(|line| line.starts_with("edition = ")).unwrap();
    demo.edit("Cargo.toml", old_line, &format!("edition = \"{edition}\""));
}

fn assert_all_was_judged(report: &Report) {
    assert_eq!(report.summary.skipped_conditions + report.summary.skipped, 0);
    assert!(report.summary.killed > 150, "{}", report.summary);
    // The fixture's `Query` has methods with the names of standard ones, but their closures do not
    // return `bool`. Those closures must not be taken for conditions.
    assert!(
        all_conditions(report)
            .all(|condition| !["n", "!n", "n.to_string()"].contains(&&*condition.text))
    );
}

#[test]
fn the_attribute_keeps_moves_borrows_and_drops_in_each_edition_with_no_warning() {
    let demo = Fixture::empty().with_harness_manifest("demo");
    for edition in ["2018", "2021", "2024"] {
        let attributes = CopyAttributes {
            on_plain_module: "",
            on_lifted_module: "#[formt::spec]",
            on_cases: "#[formt::case]",
        };
        let cases = write_plain_and_lifted_copies(&demo, edition, &attributes);
        demo.write("tests/formt.rs", cases + "formt_runner::main!();");
        let run = demo.run("cargo test --test formt -- --format json");
        let report = run.never_says("warning:").never_says("FAILED").report();
        assert_all_was_judged(&report);
        assert!(report.unexamined.iter().any(|decision| decision.reason == Omission::Delicate));
    }
}

#[test]
fn the_command_keeps_moves_borrows_and_drops_with_no_warning() {
    let demo = Fixture::library("");
    for edition in ["2021", "2024"] {
        let attributes = CopyAttributes {
            on_plain_module: "#[cfg_attr(any(), formt::skip)]",
            on_lifted_module: "",
            on_cases: "#[test]",
        };
        let cases = write_plain_and_lifted_copies(&demo, edition, &attributes);
        demo.write("tests/same.rs", cases);
        let line = "cargo formt --tests --function lifted --format json";
        assert_all_was_judged(&demo.run(line).exits(1).never_says("warning:").report());
    }
}

#[test]
#[ignore = "needs clippy"]
fn clippy_finds_nothing_new_in_the_probes_of_patterns() {
    let demo = Fixture::empty().with_harness_manifest("demo");
    demo.write("tests/formt.rs", "formt_runner::main!();");
    let without_probes = clippy_findings(&demo, "");
    let mut new_findings = clippy_findings(&demo, "#[formt::spec]");
    new_findings.retain(|finding| !without_probes.contains(finding));
    assert!(new_findings.is_empty(), "{new_findings:#?}");
}

/// What pedantic clippy finds in the fixture `decisions`, with `attribute` on its module.
fn clippy_findings(demo: &Fixture, attribute: &str) -> Vec<String> {
    let attributes = CopyAttributes {
        on_plain_module: "#[cfg(false)]",
        on_lifted_module: attribute,
        on_cases: "",
    };
    write_plain_and_lifted_copies(demo, "2024", &attributes);
    let line =
        "cargo clippy --all-targets --message-format short -- -Wclippy::pedantic --cap-lints warn";
    let stderr = demo.run(line).exits(0).stderr;
    let findings = stderr.lines().filter(|line| line.starts_with("src/"));
    findings.filter_map(|line| line.split(": help").next()).map(str::to_owned).collect()
}

#[test]
fn each_replacement_does_in_a_real_build_what_its_verdict_says() {
    let source = r#"
pub fn class(c: Option<char>) -> u8 { match c { Some(' ' | '\t') => 0, Some('0'..='9') => 1, _ => 2 } }
pub fn name(given: Result<String, u8>) -> String { if let Ok(name) = given { name } else { format!("{given:?}") } }
pub fn port(text: &str) -> u16 { let Ok(port @ 1024..) = text.parse() else { return 0 }; port }
pub fn is_set(flags: &[bool]) -> bool { flags.iter().any(|flag| *flag) }
#[test] fn some() {
    assert_eq!([Some(' '), Some('0'), Some('x')].map(class), [0, 1, 2]);
    assert_eq!((name(Err(1)), port("1024"), is_set(&[true])), ("Err(1)".into(), 1024, true));
}"#;
    let demo = Fixture::library(source);
    let report = demo.run("cargo formt --lib --format json").exits(1).report();
    assert_eq!(
        [verdict_letters(&report, "class"), verdict_letters(&report, "name")],
        ["kkks", "u"]
    );
    for condition in all_conditions(&report) {
        for mutant in &condition.mutants {
            let code = mutant.replacement.as_deref().unwrap();
            demo.write("src/lib.rs", with_replacement(source, condition, code));
            demo.run("rustc --test --edition 2024 --cap-lints allow src/lib.rs -o rebuilt")
                .exits(0);
            let passes = run_to_end(&mut Command::new(demo.root.join("rebuilt"))).status.success();
            assert_eq!(passes, mutant.verdict != Verdict::Killed, "{code}");
        }
    }
}

#[test]
fn an_arm_that_is_tried_and_never_taken_is_unreached() {
    let demo = Fixture::library(
        "pub fn f(n: Option<u8>) -> u8 { match n { Some(1 | 2) => 1, Some(_) => 2, None => 3 } }
         #[test] fn other() { assert_eq!(f(Some(7)), 2); }",
    );
    let report = demo.run("cargo formt --lib --format json").exits(1).report();
    // The case can still kill the mutant under which the arm matches everything.
    assert_eq!(verdict_letters(&report, "f"), "ukuu");
    let reasons: Vec<_> =
        report.unexamined.iter().map(|decision| (decision.reason, &*decision.text)).collect();
    assert_eq!(reasons, [(Omission::OwnVariants, "Some(_)")]);
    demo.run("cargo formt --lib")
        .says("not examined: 1 decision in match arms")
        .says("; 1 decision not examined");
}

fn reported_kinds(demo: &Fixture, line: &str) -> Vec<Kind> {
    all_conditions(&demo.run(line).report()).map(|condition| condition.kind).collect()
}

#[test]
fn kinds_are_chosen_by_a_flag_or_a_setting() {
    let demo = Fixture::library(
        "pub fn f(n: u8) -> bool { if n > 1 { matches!(n, 2 | 3) } else { false } }
         #[test] fn some() { assert!(f(2)); }",
    );
    let line = "cargo formt --lib --format json";
    assert_eq!(reported_kinds(&demo, line), [Kind::Boolean, Kind::Predicate, Kind::Pattern]);
    demo.edit(
        "Cargo.toml",
        "[workspace]",
        "[package.metadata.formt]\nkinds = ['boolean']\n[workspace]",
    );
    assert_eq!(reported_kinds(&demo, line), [Kind::Boolean]);
    assert_eq!(reported_kinds(&demo, &format!("{line} --kind pattern")), [Kind::Pattern]);
    demo.run("cargo formt --kind arms").exits(2).says("`arms` is not a kind of condition");
}

#[test]
fn every_expansion_of_a_macro_judges_its_body_in_any_crate() {
    let demo = Fixture::library(
        "/// ```
         /// assert_eq!(demo::sign!(0.0, 0.0), 1);
         /// ```
         #[macro_export]
         macro_rules! sign { ($n:expr, $zero:expr) => { if $n < $zero { -1 } else { 1 } }; }
         pub fn narrow(n: i8) -> i8 { sign!(n, 0) }
         #[test] fn negative() { assert_eq!(narrow(-3), -1); }",
    );
    let report = demo.run("cargo formt --format json").exits(0).report();
    assert_eq!(
        (first_condition(&report, "sign!").kind, &*verdict_letters(&report, "sign!")),
        (Kind::MacroBody, "kkkk")
    );
}

const CONSTANTS: &str = "
pub const fn at_run_time(n: u8) -> bool { n > 1 }
pub const fn in_a_constant(n: u8) -> bool { n == 1 }
pub const fn compared(n: u8) -> bool { n == 2 }
pub const fn digits(mut n: u8) -> u64 { let mut count = 0; while n != 0 { n /= 10; count += 1; } count }
pub const ONE: bool = in_a_constant(1);
pub const TWO: bool = compared(2);
const _: () = assert!(digits(10) == 2);
#[test] fn some() { assert!(at_run_time(2) && ONE && TWO == compared(2)); }";

#[test]
fn a_const_fn_that_a_constant_may_use_is_judged_by_a_rebuild() {
    let demo = Fixture::library(CONSTANTS);
    let functions = ["at_run_time", "in_a_constant", "compared", "digits"];
    let report = demo.run("cargo formt --lib --format json").exits(1).report();
    assert_eq!(
        functions.map(|function| verdict_letters(&report, function)),
        ["ksks", "kuk", "sss", "kkk"]
    );
    assert!(
        first_condition(&report, "digits")
            .mutants
            .iter()
            .all(|mutant| mutant.cause == Some(Cause::ConstantFailed))
    );

    let report = demo.run("cargo formt --lib --format json --rebuilds 0").exits(1).report();
    assert_eq!(
        functions.map(|function| verdict_letters(&report, function)),
        ["ksks", "---", "k-k", "---"]
    );
}

#[test]
#[cfg(unix)]
fn a_compiler_that_refuses_const_probes_loses_only_those() {
    use std::os::unix::fs::PermissionsExt;

    let demo = Fixture::library(&format!("{CONSTANTS} pub fn plain(n: u8) -> bool {{ n == 3 }}"));
    demo.write("strict", "#!/bin/sh\nRUSTC_BOOTSTRAP=-1 exec rustc \"$@\"\n");
    std::fs::set_permissions(demo.root.join("strict"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = demo.command("cargo formt --lib --format json");
    let report = run_to_end(command.env("RUSTC", demo.root.join("strict"))).exits(1).report();
    assert_eq!(verdict_letters(&report, "plain"), "uuu");
    assert!(
        first_condition(&report, "at_run_time").skipped.as_ref().unwrap().contains("this compiler")
    );
}

#[test]
fn the_harness_points_to_the_command_for_what_it_cannot_reach() {
    let demo = Fixture::empty().with_harness_manifest("demo");
    demo.write(
        "src/lib.rs",
        "#[formt::spec] pub mod all {
             macro_rules! sign { ($n:expr) => { if $n < 0 { -1 } else { 1 } }; }
             pub const fn code(n: u8) -> u8 { match n { 1 => 2, _ => 3 } }
             #[cfg(false)] pub const fn gone(n: u8) -> u8 { match n { 4 => 5, _ => 6 } }
             pub fn next(n: i8) -> i8 { if n > 9 { return 0; } #[allow(unreachable_code)] let _ = (return sign!(n)) || n > 0; }
         }",
    );
    demo.write(
        "tests/formt.rs",
        "#[formt::case] fn one() { assert_eq!(demo::all::next(1), 1); } formt_runner::main!();",
    );
    let report = demo.harness_report();
    assert!(first_condition(&report, "code").skipped.as_ref().unwrap().contains("`cargo formt`"));
    assert_eq!((report.summary.conditions, report.summary.skipped_conditions), (2, 1));
    let reasons: Vec<_> = report.unexamined.iter().map(|decision| decision.reason).collect();
    assert_eq!(reasons, [Omission::MacroBody]);
}
