//! Which cases run under a mutant, and in which order.

use formt_core::MutantResult;

use crate::script::{Script, Threads, check, killed, statuses_and_results, unnoticed};

#[test]
fn a_mutant_meets_only_the_cases_that_reach_it() {
    let script = Script::default()
        .test(|t| check(t.decide(0, true)))
        .test(|t| check(t.decide(1, true) | true));
    assert_eq!(script.results(3), [killed(0), unnoticed([1]), MutantResult::Unreached]);
    assert_eq!(script.mutated_runs(), [[0], [1]]);
}

#[test]
fn the_quickest_case_goes_first_and_then_the_last_killer() {
    let folder = tempfile::tempdir().unwrap();
    let script = Script::default()
        .slow_test(90, |t| check(t.decide(0, true)))
        .test(|t| check(t.decide(0, true) | true));
    for expected in [&[[1], [0]][..], &[[0]]] {
        assert_eq!(
            statuses_and_results(script.judge_in(folder.path(), 1, None, |_| {})).1,
            [killed(0)]
        );
        assert_eq!(script.mutated_runs(), expected);
    }
}

#[test]
fn a_likely_survivor_gets_its_cases_in_one_run() {
    let mut script = Script::default();
    for _ in 0..20 {
        script = script.test(|t| check(t.decide(0, true) | true));
    }
    let script = script.together(Threads::Many);
    assert_eq!(script.results(1), [unnoticed((0..20).collect::<Vec<_>>())]);
    assert_eq!(script.mutated_runs(), [[0], [1], [2], [20]]);
}
