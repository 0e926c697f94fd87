//! Which functions get meters, and what of them may act on a run that does not enter them.

use crate::support::lift_with_meters as lift;

/// The names of the functions in `text` that get meters.
fn metered_names(text: &str) -> Vec<String> {
    lift(text).metered_functions.into_iter().map(|function| function.name).collect()
}

/// How many places in `body` count turns.
fn turn_counters(body: &str) -> usize {
    lift(&format!("fn f() {{ {body} }}")).text.matches("__turn").count()
}

/// The digest of the exposed code in `body`.
fn exposed(body: &str) -> Option<u64> {
    let macros =
        "macro_rules! plain { () => { assert!(true) } } macro_rules! wide { () => { deep!() } }
        macro_rules! deep { () => { impl A for B {} } }";
    lift(&format!("{macros} fn f() {{ {body} }}")).metered_functions[0].exposed_digest
}

/// The keys of a function and of its site, below a function with `earlier_body`.
fn keys_below(earlier_body: &str) -> (u64, u64) {
    let probed = lift(&format!("fn f() {{{earlier_body}}} fn g(a: bool) {{ if a {{}} }}"));
    (probed.metered_functions[1].key, probed.sites.last().unwrap().key)
}

#[test]
fn a_function_has_a_meter_unless_something_may_read_its_body() {
    let text = "fn free() {} const fn constant() {} #[kernel] fn foreign() {} #[unsafe(naked)] fn bare() {}
        impl A { fn method() {} #[formt::skip] fn skipped() {} } #[bindings] impl B { fn bound() {} }
        trait C { fn given() {} fn open(); } #[cfg(test)] mod tests { #[tokio::test] async fn test() {} }";
    assert_eq!(metered_names(text), ["free", "method", "given", "test"]);
}

#[test]
fn each_loop_counts_its_turns_unless_the_compiler_runs_it() {
    assert_eq!(
        turn_counters("loop {} while let Some(_) = a {} for _ in a { #![allow(unused)] }"),
        3
    );
    assert_eq!(
        turn_counters("a.map(|x| x).for_each(|x| { x }); a.map_err(|x| x); fn inner() {}"),
        3
    );
    assert_eq!(
        turn_counters(
            "const A: u8 = loop {}; const { loop {} }; [0; loop {}]; const fn g() { loop {} }"
        ),
        0
    );
}

#[test]
fn the_digest_of_exposed_code_changes_only_when_that_code_may() {
    assert_eq!(exposed("const A: u8 = 1; let used = !(a); plain!(); println!(\"impl\");"), None);
    for body in ["impl A for B {}", "#[no_mangle] fn g() {}", "wide!();", "assert!(other!());"] {
        assert!(exposed(body).is_some(), "{body}");
    }
    assert_eq!(exposed("submit!(A); let a = 1;"), exposed("submit!(A); let a = 2;"));
    assert_ne!(exposed("submit!(A); const A: u8 = 1;"), exposed("submit!(A); const A: u8 = 2;"));
}

#[test]
fn keys_outlast_an_edit_that_moves_their_code() {
    assert_eq!(keys_below(""), keys_below("\nif a {}\n"));
}
