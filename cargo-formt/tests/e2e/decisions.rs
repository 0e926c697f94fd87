//! Patterns, predicates, macros and `const fn` are conditions, and their probes change nothing.

use formt_core::Lines;
use formt_runner::report::{Cause, Kind, Omission, Report, Verdict};

use crate::support::{Fixture, condition, repository, verdicts};

/// A library with each function of the fixture twice, and cases that compare what the two log.
fn twice(fixture: &Fixture, edition: &str, [plain, lifted, case]: [&str; 3]) -> String {
    let read = |name| {
        let folder = repository().join("cargo-formt/tests/fixtures/decisions");
        std::fs::read_to_string(folder.join(name)).unwrap()
    };
    let newest = if edition == "2024" { read("edition_2024.rs") } else { String::new() };
    let (prelude, code) = (read("prelude.rs"), read("any_edition.rs") + &newest);
    fixture.write(
        "src/lib.rs",
        format!(
            "#![deny(warnings, unused_results)]\n#![forbid(unsafe_code, unreachable_patterns)]\n{prelude}\n\
             {plain} pub mod plain {{ use super::*;\n{code}}}\n{lifted}\npub mod lifted {{ use super::*;\n{code}}}\n"
        ),
    );
    let manifest = fixture.read("Cargo.toml");
    let at = manifest.find("edition = ").unwrap() + "edition = \"".len();
    fixture.write("Cargo.toml", [&manifest[..at], edition, &manifest[at + 4..]].concat());
    let names = code.lines().filter_map(|line| line.strip_prefix("pub fn ")?.split('(').next());
    let compare = |name| {
        format!(
            "{case} fn {name}() {{ for x in 0..16 {{
                 let observe = |f: fn(u8)| {{ f(x); demo::LOG.take() }};
                 assert_eq!(observe(demo::plain::{name}), observe(demo::lifted::{name}), \"{{}}\", x);
             }} }}\n"
        )
    };
    names.map(compare).collect()
}

fn assert_all_was_judged(report: &Report) {
    assert_eq!(report.summary.skipped_conditions + report.summary.skipped, 0);
    assert!(report.summary.killed > 150, "{}", report.summary);
    // `Query` has methods with standard names, whose closures give no `bool`.
    assert!(
        report.conditions().all(|(_, one)| !["n", "!n", "n.to_string()"].contains(&&*one.text))
    );
}

#[test]
fn the_attribute_keeps_moves_borrows_and_drops_in_each_edition_with_no_warning() {
    let demo = Fixture::empty().with_manifest("demo");
    for edition in ["2018", "2021", "2024"] {
        let cases = twice(&demo, edition, ["", "#[formt::spec]", "#[formt::case]"]);
        demo.write("tests/formt.rs", cases + "formt_runner::main!();");
        let run = demo.run("cargo test --test formt -- --format json");
        let report = run.never_says("warning:").never_says("FAILED").report();
        assert_all_was_judged(&report);
        assert!(report.unexamined.iter().any(|one| one.reason == Omission::Delicate));
    }
}

#[test]
fn the_command_keeps_them_too() {
    let demo = Fixture::library("");
    for edition in ["2021", "2024"] {
        let cases = twice(&demo, edition, ["#[cfg_attr(any(), formt::skip)]", "", "#[test]"]);
        demo.write("tests/same.rs", cases);
        let line = "cargo formt --tests --function lifted --format json";
        assert_all_was_judged(&demo.run(line).exits(1).never_says("warning:").report());
    }
}

#[test]
#[ignore = "needs clippy"]
fn clippy_finds_nothing_new_in_the_probes_of_patterns() {
    let demo = Fixture::empty().with_manifest("demo");
    demo.write("tests/formt.rs", "formt_runner::main!();");
    let [plain, lifted] = ["", "#[formt::spec]"].map(|attribute| {
        twice(&demo, "2024", ["#[cfg(false)]", attribute, ""]);
        let line = "cargo clippy --all-targets --message-format short -- -Wclippy::pedantic --cap-lints warn";
        let said = demo.run(line).exits(0).stderr;
        let findings = said.lines().filter(|line| line.starts_with("src/"));
        Vec::from_iter(findings.filter_map(|line| line.split(": help").next()).map(str::to_owned))
    });
    assert_eq!(Vec::from_iter(lifted.iter().filter(|line| !plain.contains(line))), [""; 0]);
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
    assert_eq!([verdicts(&report, "class"), verdicts(&report, "name")], ["kkks", "u"]);
    let lines = Lines::new(source);
    for (_, one) in report.conditions() {
        let [start, end] = [one.location.start, one.location.end].map(|at| lines.offset(at));
        for mutant in &one.mutants {
            let code = mutant.replacement.as_deref().unwrap();
            demo.write("src/lib.rs", [&source[..start], code, &source[end..]].concat());
            demo.run("rustc --test --edition 2024 --cap-lints allow src/lib.rs -o rebuilt")
                .exits(0);
            let passes = std::process::Command::new(demo.root.join("rebuilt"))
                .output()
                .unwrap()
                .status
                .success();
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
    // A case can still notice that the arm takes too much.
    assert_eq!(verdicts(&report, "f"), "ukuu");
    let reasons = Vec::from_iter(report.unexamined.iter().map(|one| (one.reason, &*one.text)));
    assert_eq!(reasons, [(Omission::OwnVariants, "Some(_)")]);
    demo.run("cargo formt --lib")
        .says("not examined: 1 decision in match arms")
        .says("; 1 decision not examined");
}

#[test]
fn kinds_are_chosen_by_a_flag_or_a_setting() {
    let demo = Fixture::library(
        "pub fn f(n: u8) -> bool { if n > 1 { matches!(n, 2 | 3) } else { false } }
         #[test] fn some() { assert!(f(2)); }",
    );
    let kinds =
        |line: &str| Vec::from_iter(demo.run(line).report().conditions().map(|(_, one)| one.kind));
    let line = "cargo formt --lib --format json";
    assert_eq!(kinds(line), [Kind::Boolean, Kind::Predicate, Kind::Pattern]);
    demo.edit(
        "Cargo.toml",
        "[workspace]",
        "[package.metadata.formt]\nkinds = ['boolean']\n[workspace]",
    );
    assert_eq!(kinds(line), [Kind::Boolean]);
    assert_eq!(kinds(&format!("{line} --kind pattern")), [Kind::Pattern]);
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
        (condition(&report, "sign!").kind, &*verdicts(&report, "sign!")),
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
fn where_a_constant_may_use_a_const_fn_a_real_build_has_the_last_word() {
    let demo = Fixture::library(CONSTANTS);
    let all = |report: &Report| {
        ["at_run_time", "in_a_constant", "compared", "digits"].map(|name| verdicts(report, name))
    };
    let report = demo.run("cargo formt --lib --format json").exits(1).report();
    assert_eq!(all(&report), ["ksks", "kuk", "sss", "kkk"]);
    assert!(
        condition(&report, "digits")
            .mutants
            .iter()
            .all(|one| one.cause == Some(Cause::ConstantFailed))
    );

    let report = demo.run("cargo formt --lib --format json --rebuilds 0").exits(1).report();
    assert_eq!(all(&report), ["ksks", "---", "k-k", "---"]);
}

#[test]
#[cfg(unix)]
fn a_compiler_that_refuses_const_probes_loses_only_those() {
    use std::os::unix::fs::PermissionsExt;

    let demo = Fixture::library(&format!("{CONSTANTS} pub fn plain(n: u8) -> bool {{ n == 3 }}"));
    demo.write("strict", "#!/bin/sh\nRUSTC_BOOTSTRAP=-1 exec rustc \"$@\"\n");
    std::fs::set_permissions(demo.root.join("strict"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = demo.command("cargo formt --lib --format json");
    let report = crate::support::Output::of(command.env("RUSTC", demo.root.join("strict")))
        .exits(1)
        .report();
    assert_eq!(verdicts(&report, "plain"), "uuu");
    assert!(condition(&report, "at_run_time").skipped.as_ref().unwrap().contains("this compiler"));
}

#[test]
fn the_harness_points_to_the_command_for_what_it_cannot_reach() {
    let demo = Fixture::empty().with_manifest("demo");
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
    let report = demo.report();
    assert!(condition(&report, "code").skipped.as_ref().unwrap().contains("`cargo formt`"));
    assert_eq!((report.summary.conditions, report.summary.skipped_conditions), (2, 1));
    assert_eq!(
        Vec::from_iter(report.unexamined.iter().map(|one| one.reason)),
        [Omission::MacroBody]
    );
}
