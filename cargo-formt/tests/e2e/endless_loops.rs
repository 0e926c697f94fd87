//! A mutant that loops for ever is stopped by counting its turns, with no wait for a timeout.

use formt_runner::report::Cause;

use crate::support::{Fixture, first_condition};

#[test]
fn an_endless_loop_is_found_by_counting_with_and_without_the_portable_mode() {
    let demo = Fixture::library(
        r#"pub fn bare(go: bool) { if go { loop { std::hint::black_box(()); } } }
        pub fn ranged(go: bool) { if go { (0..u64::MAX).for_each(|n| _ = std::hint::black_box(n)) } }
        pub fn printing(go: bool) { if go { loop { println!("again"); } } }
        pub fn branching(go: bool) { if go { tree(&[0; 90]) } }
        fn tree(rest: &[u8]) { rest.split_first().map(|(_, rest)| { tree(rest); tree(rest) }); }
        pub fn long(go: bool) { if go { for n in 0..1_000_000 { std::hint::black_box(n); } } }
        #[test] fn all() { for one in [bare, ranged, printing, branching, long] { one(false) } }"#,
    );
    for variables in ["", "FORMT_PORTABLE=1"] {
        let report = demo
            .run(&format!("{variables} cargo formt --lib --operator wrap --format json"))
            .report();
        let causes = ["bare", "ranged", "printing", "branching", "long"]
            .map(|function| first_condition(&report, function).mutants[0].cause.unwrap());
        assert_eq!(causes[..4], [Cause::EndlessLoop; 4]);
        assert_eq!(causes[4], Cause::Unnoticed);
    }
}

#[test]
fn a_long_call_is_endless_only_if_its_function_was_brief_without_the_mutant() {
    // The test takes so many turns that neither mutant reaches the limit for a whole run. So only
    // the limit for a single call can stop them.
    let demo = Fixture::library(
        "use std::hint::black_box;
        pub fn brief(go: bool) { for n in 0..if go { 50_000_000 } else { 1 } { black_box(n); } }
        pub fn long(go: bool) { for n in 0..if go { 50_000_000 } else { 9_000_000 } { black_box(n); } }
        #[test] fn busy() { long(false); brief(false) }",
    );
    let report =
        demo.run("FORMT_TIMEOUT=100 cargo formt --lib --operator wrap --format json").report();
    let causes =
        ["brief", "long"].map(|function| first_condition(&report, function).mutants[0].cause);
    assert_eq!(causes, [Some(Cause::EndlessLoop), Some(Cause::Unnoticed)]);
}
