//! Tests that affect each other are judged as `cargo test` runs them.

use formt_core::{CaseStatus, MutantResult};
use formt_engine::Invocation;

use crate::script::{
    Script, Test, TestFailure, Threads, check, killed, statuses_and_results, unnoticed,
};

#[test]
fn a_survivor_meets_the_whole_binary() {
    // The mutant skips a clean-up, which only a later test in the same process can notice.
    let script = Script::default()
        .test(|t| check(t.decide(0, true) || t.memory.insert("dirt")))
        .test(|t| check(t.memory.is_empty()))
        .together(Threads::Many);
    assert_eq!(script.results(1), [killed(2)]);
}

fn sets_up(t: &mut Test<'_>) -> Result<(), TestFailure> {
    check(t.memory.insert("ready"))
}

#[test]
fn tests_that_need_an_order_are_judged_in_it() {
    let script = Script::default()
        .test(sets_up)
        .test(|t| check(t.memory.contains("ready") && t.decide(0, true)))
        .together(Threads::One);
    assert_eq!(
        statuses_and_results(script.judge(1, |_| {})),
        (vec![CaseStatus::Passed; 3], vec![killed(2)])
    );

    // By itself the second test would take a path, and kill a mutant, that the user's run never does.
    let script = Script::default()
        .test(sets_up)
        .test(|t| check(t.memory.contains("ready") || t.decide(0, true)))
        .together(Threads::One);
    assert_eq!(script.results(1), [MutantResult::Unreached]);
}

#[test]
fn binaries_that_need_each_others_files_are_judged_in_sequence() {
    let script = Script { undoes_writes: true, ..Script::default() }
        .test(|t| if t.decide(0, true) { t.create("output").map(drop) } else { Ok(()) })
        .test(|t| check(t.disk.lock().unwrap().contains("output")))
        .case(Invocation::InSequence(vec![0, 1]));
    assert_eq!(
        statuses_and_results(script.judge(1, |_| {})),
        (vec![CaseStatus::Passed; 3], vec![killed(2)])
    );
}

#[test]
fn a_binary_with_no_state_runs_whole_only_for_a_mutant_that_writes() {
    let script = Script { is_stateless: true, undoes_writes: true, ..Script::default() }
        .test(|t| check(t.decide(0, true) | true))
        .test(|t| if t.decide(1, true) { Ok(()) } else { t.create("junk").map(drop) })
        .test(|t| check(t.disk.lock().unwrap().is_empty()))
        .together(Threads::Many);
    assert_eq!(script.results(1), [unnoticed([0])]);
    assert_eq!(script.mutated_runs(), [[0]]);
    assert_eq!(script.results(2), [unnoticed([0]), killed(3)]);
}
