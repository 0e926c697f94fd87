//! Which functions get meters, and what of them may act on a run that does not enter them.

use crate::lift_with_meters as lift;

fn names(text: &str) -> String {
    Vec::from_iter(lift(text).routines.into_iter().map(|routine| routine.name)).join(" ")
}

#[test]
fn a_function_has_a_meter_unless_something_may_read_its_body() {
    let text = "fn free() {} const fn constant() {} #[kernel] fn foreign() {} #[unsafe(naked)] fn bare() {}
        impl A { fn method() {} #[formt::skip] fn skipped() {} } #[bindings] impl B { fn bound() {} }
        trait C { fn given() {} fn open(); } #[cfg(test)] mod tests { #[tokio::test] async fn test() {} }";
    assert_eq!(names(text), "free method given test");
}

#[test]
fn each_loop_counts_its_turns_unless_the_compiler_runs_it() {
    let turns = |body: &str| lift(&format!("fn f() {{ {body} }}")).text.matches("__turn").count();
    assert_eq!(turns("loop {} while let Some(_) = a {} for _ in a { #![allow(unused)] }"), 3);
    assert_eq!(turns("a.map(|x| x).for_each(|x| { x }); a.map_err(|x| x); fn inner() {}"), 3);
    assert_eq!(
        turns("const A: u8 = loop {}; const { loop {} }; [0; loop {}]; const fn g() { loop {} }"),
        0
    );
}

#[test]
fn what_a_body_exposes_changes_only_with_that() {
    let exposed = |body: &str| {
        let macros =
            "macro_rules! plain { () => { assert!(true) } } macro_rules! wide { () => { deep!() } }
            macro_rules! deep { () => { impl A for B {} } }";
        lift(&format!("{macros} fn f() {{ {body} }}")).routines[0].exposed_digest
    };
    assert_eq!(exposed("const A: u8 = 1; let used = !(a); plain!(); println!(\"impl\");"), None);
    for body in ["impl A for B {}", "#[no_mangle] fn g() {}", "wide!();", "assert!(other!());"] {
        assert!(exposed(body).is_some(), "{body}");
    }
    assert_eq!(exposed("submit!(A); let a = 1;"), exposed("submit!(A); let a = 2;"));
    assert_ne!(exposed("submit!(A); const A: u8 = 1;"), exposed("submit!(A); const A: u8 = 2;"));
}

#[test]
fn keys_outlast_an_edit_that_moves_their_code() {
    let keys = |before: &str| {
        let probed = lift(&format!("fn f() {{{before}}} fn g(a: bool) {{ if a {{}} }}"));
        (probed.routines[1].key, probed.sites.last().unwrap().key)
    };
    assert_eq!(keys(""), keys("\nif a {}\n"));
}
