//! Which functions a constant may use.

use formt_lift::constants::ConstantCallees;

const FUNCTIONS: &str =
    "impl Year { pub const fn outer(self) -> bool { leap::<u8>(1) } } const fn leap<T>(n: T) {}";

fn may_use_leap(code: &str) -> bool {
    ConstantCallees::scan([FUNCTIONS, code]).may_use("calendar::leap")
}

#[test]
fn a_call_in_any_sort_of_constant_counts() {
    for code in [
        "const A: bool = if x { 1 } else { leap(4) };",
        "static A: [bool; 1] = [YEAR.outer()];",
        "fn f() { const { assert!(leap(4)) } }",
        "fn f() { let a = [0; leap(4)]; }",
        "fn f() { g::<{ leap(4) }>() }",
        "enum E { A = leap(4) }",
        "const_assert!(leap(4));",
        "macro_rules! keep { ($e:expr) => { const A: bool = $e; } } macro_rules! pass { ($e:expr) => { keep!($e) } } pass!(leap(4));",
        "macro_rules! check { () => { leap(4) } } const A: bool = check!();",
        "/// ```\n/// # const A: bool = leap(4);\n/// ```\nfn f() {}",
    ] {
        assert!(may_use_leap(code), "{code}");
    }
}

#[test]
fn a_call_at_run_time_does_not_count() {
    for code in [
        "const A: u8 = 1; fn f(p: *const u8, s: &'static str) { leap(4); }",
        "enum E { A } fn f<const N: usize>() { assert_eq!(leap(4), vec![leap(5)]); const { 1 }; leap(6) }",
        "macro_rules! run { ($e:expr) => { $e } } fn f() { run!(leap(4)) }",
    ] {
        assert!(!may_use_leap(code), "{code}");
    }
}
