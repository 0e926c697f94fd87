//! What a later run takes over from an earlier one.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use formt_core::{MutantResult, SkipReason};

use crate::script::{
    Script, Test, TestFailure, Threads, cache_key, check, judged, key, killed,
    statuses_and_results, unnoticed,
};

fn needs_five_conditions(t: &mut Test<'_>) -> Result<(), TestFailure> {
    check((0..5).all(|condition| t.decide(condition, true)))
}

#[test]
fn an_interrupted_run_goes_on_where_it_was() {
    let folder = tempfile::tempdir().unwrap();
    // One unmutated run, and three mutants.
    let interrupted = Script { last_run: Some(4), ..Script::default() }.test(needs_five_conditions);
    assert!(interrupted.judge_with_key(folder.path(), &cache_key(1, 1, &[0; 5]), 5).is_err());

    let script = Script::default().test(needs_five_conditions);
    for (global, runs) in [(1, 2), (1, 0), (2, 5)] {
        let end = script.judge_with_key(folder.path(), &cache_key(global, 1, &[0; 5]), 5);
        assert_eq!(statuses_and_results(end).1, vec![killed(0); 5]);
        assert_eq!(script.mutated_runs().len(), runs);
    }
}

#[test]
fn a_verdict_is_judged_again_only_if_its_runs_entered_the_edit() {
    let folder = tempfile::tempdir().unwrap();
    // Only the mutant of the first condition leads into the function of the third.
    let script = Script { is_stateless: true, ..Script::default() }
        .test(|t| check(t.decide(0, true) || t.decide(2, false)))
        .test(|t| check(t.decide(1, true)))
        .together(Threads::Many);
    for (codes, runs) in
        [([0, 0, 0], &[[0], [1]][..]), ([0, 0, 1], &[[0]]), ([0, 1, 1], &[[1]]), ([0, 1, 1], &[])]
    {
        let judged = script.judge_with_key(folder.path(), &cache_key(0, 3, &codes), 2);
        assert_eq!(statuses_and_results(judged).1, [killed(0), killed(1)]);
        assert_eq!(script.mutated_runs(), runs);
    }
}

#[test]
fn an_edited_function_is_judged_first() {
    let folder = tempfile::tempdir().unwrap();
    let script =
        Script::default().test(|t| check((0..3).all(|condition| t.decide(condition, true))));
    let first = script.judge_with_key(folder.path(), &cache_key(0, 1, &[0, 0, 0]), 3);
    assert_eq!(judged(first).edited_sites, HashSet::new());
    script.mutated_runs();
    let second = script.judge_with_key(folder.path(), &cache_key(1, 1, &[0, 0, 1]), 3);
    assert_eq!(judged(second).edited_sites, HashSet::from([key(2)]));
    let mutants =
        script.history.lock().unwrap().iter().filter_map(|(_, mutant)| *mutant).collect::<Vec<_>>();
    assert_eq!(mutants, [2, 0, 1].map(key));
}

#[test]
fn the_kill_of_a_flaky_case_does_not_come_back_in_the_next_run() {
    let folder = tempfile::tempdir().unwrap();
    let runs = AtomicUsize::new(0);
    let script = Script::default().test(move |t| {
        check((t.decide(0, true) | true) && !(1..3).contains(&runs.fetch_add(1, SeqCst)))
    });
    for expected in [MutantResult::Skipped(SkipReason::UnreliableCase(0)), unnoticed([0])] {
        let end = script.judge_with_key(folder.path(), &cache_key(0, 1, &[0]), 1);
        assert_eq!(statuses_and_results(end).1, [expected]);
    }
}
