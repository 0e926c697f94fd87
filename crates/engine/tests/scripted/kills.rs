//! A failure is a kill only if it is the mutant's doing.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use formt::protocol::Task;
use formt_core::{CaseStatus, Cause, MutantResult, SkipReason};
use formt_engine::{Budget, EngineContext, EngineEnd, EngineResults, OnFailingCase};

use crate::script::{
    Script, Test, TestFailure, check, decide, judged, killed, statuses_and_results, unnoticed,
};

#[test]
fn the_kills_of_a_flaky_case_are_judged_again_without_it() {
    let runs = AtomicUsize::new(0);
    let script = Script::default()
        .test(move |t| {
            check((t.decide(0, true) | t.decide(1, true) | true) && runs.fetch_add(1, SeqCst) == 0)
        })
        .slow_test(50, |t| check(t.decide(0, true)));
    let (statuses, results) = statuses_and_results(script.judge(2, |_| {}));
    assert_eq!(statuses, [CaseStatus::Flaky, CaseStatus::Passed]);
    assert_eq!(results, [killed(1), MutantResult::Skipped(SkipReason::UnreliableCase(0))]);
}

#[test]
fn a_failing_case_stops_the_run_only_if_that_is_asked() {
    let script =
        Script::default().test(|t| check(!t.decide(0, true))).test(|t| check(t.decide(1, true)));
    assert_eq!(
        script.results(2),
        [MutantResult::Skipped(SkipReason::UnreliableCase(0)), killed(1)]
    );
    let stopped = script.judge(2, |context| context.on_failing_case = OnFailingCase::Stop).unwrap();
    assert!(
        matches!(stopped, EngineEnd::CaseFails(cases) if cases[0].status == CaseStatus::Failed)
    );
}

/// It writes only under a mutant, and then fails if anything runs beside it.
fn collides_under_a_mutant(t: &mut Test<'_>) -> Result<(), TestFailure> {
    if (0..40).any(|condition| !t.decide(condition, true)) {
        t.create("shared")?;
        std::thread::yield_now();
        return check(!t.is_crowded);
    }
    Ok(())
}

#[test]
fn a_collision_is_no_kill() {
    let script = Script::default().test(collides_under_a_mutant).test(collides_under_a_mutant);
    for overlap in [false, true] {
        let (_, results) = statuses_and_results(
            script.judge(40, |context| *context = EngineContext { jobs: 4, overlap, ..*context }),
        );
        assert_eq!(results, vec![unnoticed([0, 1]); 40]);
    }
}

/// The first mutant stops it before it clears up. It does not notice the second.
fn in_a_folder(t: &mut Test<'_>) -> Result<(), TestFailure> {
    check(t.create("work")?)?;
    check(t.decide(0, true))?;
    t.decide(1, true);
    check(t.remove("work"))
}

#[test]
fn a_leftover_kills_nothing() {
    let undone = Script { undoes_writes: true, ..Script::default() }.test(in_a_folder);
    assert_eq!(undone.results(2), [killed(0), unnoticed([0])]);

    let EngineResults { evidence, polluted_cases, .. } =
        judged(Script::default().test(in_a_folder).judge(2, |_| {}));
    assert_eq!(decide(&evidence), [killed(0), MutantResult::Skipped(SkipReason::Leftovers(0))]);
    assert_eq!(polluted_cases, [(0, String::new())]);
}

#[test]
fn a_leftover_that_the_case_clears_away_costs_no_verdict() {
    let script = Script::default()
        .test(|t| in_a_folder(t).inspect_err(|_| _ = t.mutant.is_none() && t.remove("work")));
    assert_eq!(
        statuses_and_results(script.judge(2, |_| {})),
        (vec![CaseStatus::Passed], vec![killed(0), unnoticed([0])])
    );
}

#[test]
fn a_case_that_only_reads_a_leftover_does_not_kill_by_it() {
    let script = Script::default()
        .test(|t| if t.decide(0, true) { Ok(()) } else { t.create("junk").map(drop) })
        .test(|t| check((t.decide(1, true) | true) && t.disk.lock().unwrap().is_empty()));
    assert_eq!(
        script.results(2),
        [unnoticed([0]), MutantResult::Skipped(SkipReason::Leftovers(1))]
    );
}

#[test]
fn limits_follow_from_the_baseline_unless_they_are_set() {
    let limits = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&limits);
    let script = Script::default().slow_test(100, move |t| {
        let Task::Mutate { limit, .. } = t.request.task else { return check(t.decide(0, true)) };
        seen.lock().unwrap().push((
            t.request.limits.time,
            t.request.limits.memory,
            limit.work.evaluations,
        ));
        check(t.decide(0, true)).map_err(|_| TestFailure::Fails(Cause::Timeout))
    });
    assert_eq!(script.results(1), [MutantResult::Killed { cause: Cause::Timeout, by: vec![0] }]);
    let budget =
        Budget { time: Some(Duration::from_secs(1)), memory: Some(2), evaluations: Some(3) };
    script.judge(1, |context| context.budget = budget).unwrap();
    let usual = (Some(Duration::from_secs(5)), Some((1 << 30) + (4 << 20)), 5_100_000);
    assert_eq!(*limits.lock().unwrap(), [usual, (budget.time, Some(2), 3)]);
    assert!(matches!(
        script.judge(1, |context| context.max_work = Some(999)),
        Ok(EngineEnd::TooMuchWork)
    ));
}
