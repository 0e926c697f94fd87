//! The engine against scripted cases, with no process.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use formt::protocol::{Event, EventKind, Task};
use formt_core::{CaseStatus, Cause, Change, Condition, Form, MutantResult, SkipReason, Table};
use formt_engine::{
    Basis, Budget, Case, Invocation, Isolation, Judgement, Launch, Launcher, OnFailure, Program,
    Request, RoutineState, Run, RunEnd, Setup, StopToken, Verdicts, Wiring,
};
use formt_files::Error;

/// What a scripted test sees and does. Each condition is one operand, and has one mutant: its negation.
struct Test<'a> {
    mutant: Option<u64>,
    marks: &'a mut Vec<Event>,
    /// What all processes share, as they do files.
    disk: &'a Mutex<HashSet<&'static str>>,
    /// What the tests of one process share.
    memory: &'a mut HashSet<&'static str>,
    request: Request<'a>,
    is_crowded: bool,
}

/// Why a scripted test does not pass.
enum Stop {
    Fails(Cause),
    BreaksSeal,
}

type Body = Box<dyn Fn(&mut Test<'_>) -> Result<(), Stop> + Sync>;

#[derive(Default)]
struct Script {
    cases: Vec<Case>,
    bodies: Vec<(Duration, Body)>,
    disk: Mutex<HashSet<&'static str>>,
    undoes_writes: bool,
    /// The binary has no statics.
    is_stateless: bool,
    running: AtomicUsize,
    /// Each run's cases and mutant.
    history: Mutex<Vec<(Vec<usize>, Option<u64>)>>,
    /// After this many runs, the launcher fails.
    last_run: Option<usize>,
}

fn key(condition: u64) -> u64 {
    (condition + 1) << 32
}

fn check(holds: bool) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Fails(Cause::CaseFailed)) }
}

impl Test<'_> {
    /// Evaluates a condition whose operand has `value`.
    fn decide(&mut self, condition: u64, value: bool) -> bool {
        self.marks.push(Event::new(key(condition), 0, EventKind::Value(value)));
        value != (self.mutant == Some(key(condition)))
    }

    /// Makes a file. Returns whether it is new.
    fn create(&self, file: &'static str) -> Result<bool, Stop> {
        match self.request.isolation {
            Isolation::Sealed => Err(Stop::BreaksSeal),
            _ => Ok(self.disk.lock().unwrap().insert(file)),
        }
    }

    fn remove(&self, file: &'static str) -> bool {
        self.disk.lock().unwrap().remove(file)
    }
}

impl Script {
    fn test(self, body: impl Fn(&mut Test<'_>) -> Result<(), Stop> + Sync + 'static) -> Self {
        self.slow_test(1, body)
    }

    fn slow_test(
        mut self,
        milliseconds: u64,
        body: impl Fn(&mut Test<'_>) -> Result<(), Stop> + Sync + 'static,
    ) -> Self {
        self.bodies.push((Duration::from_millis(milliseconds), Box::new(body)));
        self.case(Invocation::Test(String::new()))
    }

    /// Adds a case for all tests so far in one process.
    fn together(self, is_ordered: bool) -> Self {
        let members = (0..self.cases.len()).collect();
        self.case(Invocation::Together { members, arguments: Vec::new(), is_ordered })
    }

    fn case(mut self, invocation: Invocation) -> Self {
        let program = self
            .cases
            .first()
            .map_or_else(Arc::<Program>::default, |case| Arc::clone(&case.program));
        self.cases.push(Case { name: self.cases.len().to_string(), program, invocation });
        self
    }

    fn judge(
        &self,
        conditions: u64,
        adjust: impl FnOnce(&mut Setup<'_>),
    ) -> Result<Judgement, Error> {
        let folder = tempfile::tempdir().unwrap();
        self.judge_in(folder.path(), conditions, None, adjust)
    }

    fn judge_in(
        &self,
        folder: &std::path::Path,
        conditions: u64,
        basis: Option<&Basis>,
        adjust: impl FnOnce(&mut Setup<'_>),
    ) -> Result<Judgement, Error> {
        let condition = Condition::of_variables(&Form::operand(0), &["a".to_owned()]);
        let (original, negated) =
            (Arc::new(Table::new(condition.form())), condition.table(Change::Wrap(1)));
        let mutant = |site: u64| {
            Wiring::new(site.to_string(), key(site), Arc::clone(&original), negated.clone(), None)
                .within(Some(site))
        };
        let mut setup = Setup {
            cases: &self.cases,
            launcher: self,
            jobs: 1,
            matrix: false,
            overlap: false,
            budget: Budget::default(),
            folder,
            basis,
            brake: &StopToken::new(None),
            on_failure: OnFailure::GoOn,
            heavy: None,
            observer: &(),
        };
        adjust(&mut setup);
        formt_engine::judge(&Vec::from_iter((0..conditions).map(mutant)), setup)
    }

    fn rulings(&self, conditions: u64) -> Vec<MutantResult> {
        made(self.judge(conditions, |_| {})).1
    }

    /// The runs under a mutant so far, which are then forgotten.
    fn mutated_runs(&self) -> Vec<Vec<usize>> {
        let history = std::mem::take(&mut *self.history.lock().unwrap());
        history.into_iter().filter(|(_, mutant)| mutant.is_some()).map(|(cases, _)| cases).collect()
    }

    fn play(&self, case: usize, test: &mut Test<'_>, time: &mut Duration) -> Result<(), Stop> {
        for &member in self.cases[case].members() {
            self.play(member, test, time)?;
            if matches!(self.cases[case].invocation, Invocation::InTurn(_)) {
                test.memory.clear();
            }
        }
        self.bodies.get(case).map_or(Ok(()), |(takes, body)| {
            *time += *takes;
            body(test)
        })
    }
}

impl Launcher for Script {
    fn launch(&self, request: Request<'_>) -> Result<Launch, Error> {
        let mutant = if let Task::Mutate { site, .. } = request.task { Some(site) } else { None };
        let mut history = self.history.lock().unwrap();
        if self.last_run == Some(history.len()) {
            return Err(Error::Usage("interrupted".to_owned()));
        }
        history.push((request.cases.to_vec(), mutant));
        drop(history);

        let is_crowded =
            self.running.fetch_add(1, SeqCst) > 0 || request.isolation == Isolation::Beside;
        let (mut marks, mut memory, mut time) = (Vec::new(), HashSet::new(), Duration::ZERO);
        let mut test = Test {
            mutant,
            marks: &mut marks,
            disk: &self.disk,
            memory: &mut memory,
            request,
            is_crowded,
        };
        let result =
            request.cases.iter().try_for_each(|&case| self.play(case, &mut test, &mut time));
        if self.undoes_writes && request.isolation == Isolation::Alone {
            self.disk.lock().unwrap().clear();
        }
        self.running.fetch_sub(1, SeqCst);
        let end = match result {
            Ok(()) => RunEnd::Passed,
            Err(Stop::Fails(cause)) => RunEnd::Failed(cause),
            Err(Stop::BreaksSeal) => return Ok(Launch::Unsealable),
        };
        // Each condition is in a routine of its own.
        let entered = marks.iter().map(|mark: &Event| (mark.0 >> 32) - 1).collect();
        let mut run = Run {
            entered,
            end,
            time,
            memory: 1 << 20,
            trace: marks.into_iter().collect(),
            ..Run::default()
        };
        run.trace.evaluated = 1000;
        Ok(Launch::Ran(run))
    }

    fn undoes_writes(&self) -> bool {
        self.undoes_writes
    }

    fn shares_memory(&self, _: usize) -> bool {
        !self.is_stateless
    }
}

fn verdicts(judgement: Result<Judgement, Error>) -> Verdicts {
    match judgement.unwrap() {
        Judgement::Made(verdicts) => *verdicts,
        other => panic!("{other:?}"),
    }
}

fn made(judgement: Result<Judgement, Error>) -> (Vec<CaseStatus>, Vec<MutantResult>) {
    let Verdicts { cases, rulings, .. } = verdicts(judgement);
    (cases.iter().map(|case| case.status).collect(), rulings)
}

/// A basis for `cases` cases, in which the routine of each condition has the given code.
fn basis(frame: u64, cases: u64, codes: &[u64]) -> Basis {
    let routine = |(key, &code)| RoutineState { key, text: code, code, place: 0 };
    Basis { frame, routines: (0..).zip(codes).map(routine).collect(), cases: (0..cases).collect() }
}

fn killed(by: usize) -> MutantResult {
    MutantResult::Killed { cause: Cause::CaseFailed, by: vec![by] }
}

fn unnoticed(by: impl Into<Vec<usize>>) -> MutantResult {
    MutantResult::Survived { unnoticed_by: by.into() }
}

#[test]
fn a_mutant_meets_only_the_cases_that_reach_it() {
    let script = Script::default()
        .test(|t| check(t.decide(0, true)))
        .test(|t| check(t.decide(1, true) | true));
    assert_eq!(script.rulings(3), [killed(0), unnoticed([1]), MutantResult::Unreached]);
    assert_eq!(script.mutated_runs(), [[0], [1]]);
}

#[test]
fn the_kills_of_a_flaky_case_are_judged_again_without_it() {
    let runs = AtomicUsize::new(0);
    let script = Script::default()
        .test(move |t| {
            check((t.decide(0, true) | t.decide(1, true) | true) && runs.fetch_add(1, SeqCst) == 0)
        })
        .slow_test(50, |t| check(t.decide(0, true)));
    let (statuses, rulings) = made(script.judge(2, |_| {}));
    assert_eq!(statuses, [CaseStatus::Flaky, CaseStatus::Passed]);
    assert_eq!(rulings, [killed(1), MutantResult::Skipped(SkipReason::UnreliableCase(0))]);
}

#[test]
fn a_failing_case_stops_the_run_only_if_that_is_asked() {
    let script =
        Script::default().test(|t| check(!t.decide(0, true))).test(|t| check(t.decide(1, true)));
    assert_eq!(
        script.rulings(2),
        [MutantResult::Skipped(SkipReason::UnreliableCase(0)), killed(1)]
    );
    let stopped = script.judge(2, |setup| setup.on_failure = OnFailure::Stop).unwrap();
    assert!(matches!(stopped, Judgement::Broken(cases) if cases[0].status == CaseStatus::Failed));
}

#[test]
fn a_collision_is_no_kill() {
    // Each writes only under a mutant, and then fails if anything runs beside it.
    let body = |t: &mut Test<'_>| {
        if (0..40).any(|condition| !t.decide(condition, true)) {
            t.create("shared")?;
            std::thread::yield_now();
            return check(!t.is_crowded);
        }
        Ok(())
    };
    let script = Script::default().test(body).test(body);
    for overlap in [false, true] {
        let (_, rulings) =
            made(script.judge(40, |setup| (setup.jobs, setup.overlap) = (4, overlap)));
        assert_eq!(rulings, vec![unnoticed([0, 1]); 40]);
    }
}

/// The first mutant stops it before it clears up. It does not notice the second.
fn in_a_folder(t: &mut Test<'_>) -> Result<(), Stop> {
    check(t.create("work")?)?;
    check(t.decide(0, true))?;
    t.decide(1, true);
    check(t.remove("work"))
}

#[test]
fn a_leftover_kills_nothing() {
    let undone = Script { undoes_writes: true, ..Script::default() }.test(in_a_folder);
    assert_eq!(undone.rulings(2), [killed(0), unnoticed([0])]);

    let Verdicts { rulings, spoilt, .. } =
        verdicts(Script::default().test(in_a_folder).judge(2, |_| {}));
    assert_eq!(rulings, [killed(0), MutantResult::Skipped(SkipReason::Leftovers(0))]);
    assert_eq!(spoilt, [(0, String::new())]);
}

#[test]
fn a_leftover_that_the_case_clears_away_costs_no_verdict() {
    let script = Script::default()
        .test(|t| in_a_folder(t).inspect_err(|_| _ = t.mutant.is_none() && t.remove("work")));
    assert_eq!(
        made(script.judge(2, |_| {})),
        (vec![CaseStatus::Passed], vec![killed(0), unnoticed([0])])
    );
}

#[test]
fn a_case_that_only_reads_a_leftover_does_not_kill_by_it() {
    let script = Script::default()
        .test(|t| if t.decide(0, true) { Ok(()) } else { t.create("junk").map(drop) })
        .test(|t| check((t.decide(1, true) | true) && t.disk.lock().unwrap().is_empty()));
    assert_eq!(
        script.rulings(2),
        [unnoticed([0]), MutantResult::Skipped(SkipReason::Leftovers(1))]
    );
}

#[test]
fn a_survivor_meets_the_whole_binary() {
    // The mutant skips a clean-up, which only a later test in the same process can notice.
    let script = Script::default()
        .test(|t| check(t.decide(0, true) || t.memory.insert("dirt")))
        .test(|t| check(t.memory.is_empty()))
        .together(false);
    assert_eq!(script.rulings(1), [killed(2)]);
}

#[test]
fn tests_that_need_an_order_are_judged_in_it() {
    let sets_up = |t: &mut Test<'_>| check(t.memory.insert("ready"));
    let script = Script::default()
        .test(sets_up)
        .test(|t| check(t.memory.contains("ready") && t.decide(0, true)))
        .together(true);
    assert_eq!(made(script.judge(1, |_| {})), (vec![CaseStatus::Passed; 3], vec![killed(2)]));

    // By itself the second test would take a path, and kill a mutant, that the user's run never does.
    let script = Script::default()
        .test(sets_up)
        .test(|t| check(t.memory.contains("ready") || t.decide(0, true)))
        .together(true);
    assert_eq!(script.rulings(1), [MutantResult::Unreached]);
}

#[test]
fn binaries_that_need_each_others_files_are_judged_in_turn() {
    let script = Script { undoes_writes: true, ..Script::default() }
        .test(|t| if t.decide(0, true) { t.create("output").map(drop) } else { Ok(()) })
        .test(|t| check(t.disk.lock().unwrap().contains("output")))
        .case(Invocation::InTurn(vec![0, 1]));
    assert_eq!(made(script.judge(1, |_| {})), (vec![CaseStatus::Passed; 3], vec![killed(2)]));
}

#[test]
fn limits_follow_from_the_recording_unless_they_are_set() {
    let limits = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&limits);
    let script = Script::default().slow_test(100, move |t| {
        let Task::Mutate { limit, .. } = t.request.task else { return check(t.decide(0, true)) };
        seen.lock().unwrap().push((
            t.request.limits.time,
            t.request.limits.memory,
            limit.work.evaluations,
        ));
        check(t.decide(0, true)).map_err(|_| Stop::Fails(Cause::Timeout))
    });
    assert_eq!(script.rulings(1), [MutantResult::Killed { cause: Cause::Timeout, by: vec![0] }]);
    let budget =
        Budget { time: Some(Duration::from_secs(1)), memory: Some(2), evaluations: Some(3) };
    script.judge(1, |setup| setup.budget = budget).unwrap();
    let usual = (Some(Duration::from_secs(5)), Some((1 << 30) + (4 << 20)), 5_100_000);
    assert_eq!(*limits.lock().unwrap(), [usual, (budget.time, Some(2), 3)]);
    assert!(matches!(script.judge(1, |setup| setup.heavy = Some(999)), Ok(Judgement::Heavy)));
}

#[test]
fn the_quickest_case_goes_first_and_then_the_last_killer() {
    let folder = tempfile::tempdir().unwrap();
    let script = Script::default()
        .slow_test(90, |t| check(t.decide(0, true)))
        .test(|t| check(t.decide(0, true) | true));
    for expected in [&[[1], [0]][..], &[[0]]] {
        assert_eq!(made(script.judge_in(folder.path(), 1, None, |_| {})).1, [killed(0)]);
        assert_eq!(script.mutated_runs(), expected);
    }
}

#[test]
fn a_likely_survivor_gets_its_cases_in_one_run() {
    let idle = |t: &mut Test<'_>| check(t.decide(0, true) | true);
    let script = (0..20).fold(Script::default(), |script, _| script.test(idle)).together(false);
    assert_eq!(script.rulings(1), [unnoticed(Vec::from_iter(0..20))]);
    assert_eq!(script.mutated_runs(), [[0], [1], [2], [20]]);
}

#[test]
fn an_interrupted_run_goes_on_where_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let all = |t: &mut Test<'_>| check((0..5).all(|condition| t.decide(condition, true)));
    let judge = |script: &Script, frame| {
        script.judge_in(folder.path(), 5, Some(&basis(frame, 1, &[0; 5])), |_| {})
    };
    // One recording, and three mutants.
    assert!(judge(&Script { last_run: Some(4), ..Script::default() }.test(all), 1).is_err());

    let script = Script::default().test(all);
    for (frame, runs) in [(1, 2), (1, 0), (2, 5)] {
        assert_eq!(made(judge(&script, frame)).1, vec![killed(0); 5]);
        assert_eq!(script.mutated_runs().len(), runs);
    }
}

#[test]
fn a_verdict_is_judged_again_only_if_its_runs_entered_the_edit() {
    let folder = tempfile::tempdir().unwrap();
    // Only the mutant of the first condition leads into the routine of the third.
    let script = Script { is_stateless: true, ..Script::default() }
        .test(|t| check(t.decide(0, true) || t.decide(2, false)))
        .test(|t| check(t.decide(1, true)))
        .together(false);
    for (codes, runs) in
        [([0, 0, 0], &[[0], [1]][..]), ([0, 0, 1], &[[0]]), ([0, 1, 1], &[[1]]), ([0, 1, 1], &[])]
    {
        let judged = script.judge_in(folder.path(), 2, Some(&basis(0, 3, &codes)), |_| {});
        assert_eq!(made(judged).1, [killed(0), killed(1)]);
        assert_eq!(script.mutated_runs(), runs);
    }
}

#[test]
fn an_edited_routine_is_judged_first() {
    let folder = tempfile::tempdir().unwrap();
    let script =
        Script::default().test(|t| check((0..3).all(|condition| t.decide(condition, true))));
    let judge = |basis| verdicts(script.judge_in(folder.path(), 3, Some(&basis), |_| {})).edited;
    assert_eq!(judge(basis(0, 1, &[0, 0, 0])), HashSet::new());
    script.mutated_runs();
    assert_eq!(judge(basis(1, 1, &[0, 0, 1])), HashSet::from([key(2)]));
    let mutants =
        script.history.lock().unwrap().iter().filter_map(|(_, mutant)| *mutant).collect::<Vec<_>>();
    assert_eq!(mutants, [2, 0, 1].map(key));
}

#[test]
fn a_binary_with_no_state_runs_whole_only_for_a_mutant_that_writes() {
    let script = Script { is_stateless: true, undoes_writes: true, ..Script::default() }
        .test(|t| check(t.decide(0, true) | true))
        .test(|t| if t.decide(1, true) { Ok(()) } else { t.create("junk").map(drop) })
        .test(|t| check(t.disk.lock().unwrap().is_empty()))
        .together(false);
    assert_eq!(script.rulings(1), [unnoticed([0])]);
    assert_eq!(script.mutated_runs(), [[0]]);
    assert_eq!(script.rulings(2), [unnoticed([0]), killed(3)]);
}

#[test]
fn the_kill_of_a_flaky_case_does_not_come_back_in_the_next_run() {
    let folder = tempfile::tempdir().unwrap();
    let runs = AtomicUsize::new(0);
    let script = Script::default().test(move |t| {
        check((t.decide(0, true) | true) && !(1..3).contains(&runs.fetch_add(1, SeqCst)))
    });
    let judge = || made(script.judge_in(folder.path(), 1, Some(&basis(0, 1, &[0])), |_| {})).1;
    assert_eq!(judge(), [MutantResult::Skipped(SkipReason::UnreliableCase(0))]);
    assert_eq!(judge(), [unnoticed([0])]);
}
