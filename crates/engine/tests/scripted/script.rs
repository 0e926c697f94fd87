//! A launcher whose tests are closures.

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use formt::protocol::{Event, EventKind, Task};
use formt_core::{CaseStatus, Cause, Change, Condition, Evidence, Form, JumpTable, MutantResult};
use formt_engine::process::SideEffect;
use formt_engine::reuse::{CacheKey, FunctionHashes};
use formt_engine::{
    Budget, Case, EngineContext, EngineEnd, EngineResults, Invocation, Isolation, Launch, Launcher,
    OnFailingCase, Program, Request, RunEnd, RunnableMutant, SealFailure, StopToken, TestRun,
};
use formt_files::Error;

/// What a scripted test sees and does. Each condition is one operand, and has one mutant: its negation.
pub(crate) struct Test<'a> {
    pub mutant: Option<u64>,
    pub events: &'a mut Vec<Event>,
    /// What all processes share, as they do files.
    pub disk: &'a Mutex<HashSet<&'static str>>,
    /// What the tests of one process share.
    pub memory: &'a mut HashSet<&'static str>,
    pub request: Request<'a>,
    pub is_crowded: bool,
}

/// Why a scripted test does not pass.
pub(crate) enum TestFailure {
    Fails(Cause),
    BreaksSeal,
}

/// How many threads libtest runs a binary's tests on.
#[derive(PartialEq)]
pub(crate) enum Threads {
    One,
    Many,
}

type Body = Box<dyn Fn(&mut Test<'_>) -> Result<(), TestFailure> + Sync>;

#[derive(Default)]
pub(crate) struct Script {
    pub cases: Vec<Case>,
    pub bodies: Vec<(Duration, Body)>,
    pub disk: Mutex<HashSet<&'static str>>,
    pub undoes_writes: bool,
    /// The binary has no statics.
    pub is_stateless: bool,
    pub running: AtomicUsize,
    /// Each run's cases and mutant.
    pub history: Mutex<Vec<(Vec<usize>, Option<u64>)>>,
    /// After this many runs, the launcher fails.
    pub last_run: Option<usize>,
}

pub(crate) fn key(condition: u64) -> u64 {
    (condition + 1) << 32
}

pub(crate) fn check(holds: bool) -> Result<(), TestFailure> {
    if holds { Ok(()) } else { Err(TestFailure::Fails(Cause::CaseFailed)) }
}

impl Test<'_> {
    /// Evaluates a condition whose operand has `value`.
    pub(crate) fn decide(&mut self, condition: u64, value: bool) -> bool {
        self.events.push(Event::new(key(condition), 0, EventKind::Value(value)));
        value != (self.mutant == Some(key(condition)))
    }

    /// Makes a file. Returns whether it is new.
    pub(crate) fn create(&self, file: &'static str) -> Result<bool, TestFailure> {
        match self.request.isolation {
            Isolation::Sealed => Err(TestFailure::BreaksSeal),
            _ => Ok(self.disk.lock().unwrap().insert(file)),
        }
    }

    pub(crate) fn remove(&self, file: &'static str) -> bool {
        self.disk.lock().unwrap().remove(file)
    }
}

impl Script {
    pub(crate) fn test(
        self,
        body: impl Fn(&mut Test<'_>) -> Result<(), TestFailure> + Sync + 'static,
    ) -> Self {
        self.slow_test(1, body)
    }

    pub(crate) fn slow_test(
        mut self,
        milliseconds: u64,
        body: impl Fn(&mut Test<'_>) -> Result<(), TestFailure> + Sync + 'static,
    ) -> Self {
        self.bodies.push((Duration::from_millis(milliseconds), Box::new(body)));
        self.case(Invocation::Test(String::new()))
    }

    /// Adds a case for all tests so far in one process.
    pub(crate) fn together(self, threads: Threads) -> Self {
        let members = (0..self.cases.len()).collect();
        let is_ordered = threads == Threads::One;
        self.case(Invocation::Together { members, arguments: Vec::new(), is_ordered })
    }

    pub(crate) fn case(mut self, invocation: Invocation) -> Self {
        let program = self
            .cases
            .first()
            .map_or_else(Arc::<Program>::default, |case| Arc::clone(&case.program));
        self.cases.push(Case { name: self.cases.len().to_string(), program, invocation });
        self
    }

    pub(crate) fn judge(
        &self,
        conditions: u64,
        adjust: impl FnOnce(&mut EngineContext<'_>),
    ) -> Result<EngineEnd, Error> {
        let folder = tempfile::tempdir().unwrap();
        self.judge_in(folder.path(), conditions, None, adjust)
    }

    pub(crate) fn judge_with_key(
        &self,
        folder: &Path,
        key: &CacheKey,
        conditions: u64,
    ) -> Result<EngineEnd, Error> {
        self.judge_in(folder, conditions, Some(key), |_| {})
    }

    pub(crate) fn judge_in(
        &self,
        folder: &Path,
        conditions: u64,
        cache_key: Option<&CacheKey>,
        adjust: impl FnOnce(&mut EngineContext<'_>),
    ) -> Result<EngineEnd, Error> {
        let condition = Condition::of_variables(&Form::operand(0), &["a".to_owned()]);
        let original = Arc::new(JumpTable::new(condition.form()));
        let negated = condition.table(Change::Wrap(1));
        let mutants = (0..conditions).map(|site| {
            RunnableMutant::new(
                site.to_string(),
                key(site),
                Arc::clone(&original),
                negated.clone(),
                None,
            )
            .in_function(Some(site))
        });
        let mut context = EngineContext {
            cases: &self.cases,
            launcher: self,
            jobs: 1,
            matrix: false,
            overlap: false,
            budget: Budget::default(),
            folder,
            cache_key,
            stop_token: &StopToken::new(None),
            on_failing_case: OnFailingCase::Continue,
            max_work: None,
            observer: &(),
        };
        adjust(&mut context);
        formt_engine::judge(&mutants.collect::<Vec<_>>(), context)
    }

    pub(crate) fn results(&self, conditions: u64) -> Vec<MutantResult> {
        statuses_and_results(self.judge(conditions, |_| {})).1
    }

    /// The runs under a mutant so far, which are then forgotten.
    pub(crate) fn mutated_runs(&self) -> Vec<Vec<usize>> {
        let history = std::mem::take(&mut *self.history.lock().unwrap());
        history.into_iter().filter(|(_, mutant)| mutant.is_some()).map(|(cases, _)| cases).collect()
    }

    fn run_case(
        &self,
        case: usize,
        test: &mut Test<'_>,
        time: &mut Duration,
    ) -> Result<(), TestFailure> {
        for &member in self.cases[case].members() {
            self.run_case(member, test, time)?;
            if matches!(self.cases[case].invocation, Invocation::InSequence(_)) {
                test.memory.clear();
            }
        }
        let Some((duration, body)) = self.bodies.get(case) else { return Ok(()) };
        *time += *duration;
        body(test)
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
            self.running.fetch_add(1, SeqCst) > 0 || request.isolation == Isolation::Overlapping;
        let mut events = Vec::new();
        let mut memory = HashSet::new();
        let mut time = Duration::ZERO;
        let mut test = Test {
            mutant,
            events: &mut events,
            disk: &self.disk,
            memory: &mut memory,
            request,
            is_crowded,
        };
        let result =
            request.cases.iter().try_for_each(|&case| self.run_case(case, &mut test, &mut time));
        if self.undoes_writes && request.isolation == Isolation::Alone {
            self.disk.lock().unwrap().clear();
        }
        self.running.fetch_sub(1, SeqCst);
        let end = match result {
            Ok(()) => RunEnd::Passed,
            Err(TestFailure::Fails(cause)) => RunEnd::Failed(cause),
            Err(TestFailure::BreaksSeal) => {
                return Ok(Launch::Unsealable(SealFailure::SideEffect(SideEffect::Socket)));
            }
        };
        // Each condition is in a function of its own.
        let entered_functions = events.iter().map(|event: &Event| (event.0 >> 32) - 1).collect();
        let mut run = TestRun {
            entered_functions,
            end,
            time,
            memory: 1 << 20,
            trace: events.into_iter().collect(),
            ..TestRun::default()
        };
        run.trace.evaluations = 1000;
        Ok(Launch::Ran(run))
    }

    fn undoes_writes(&self) -> bool {
        self.undoes_writes
    }

    fn has_process_state(&self, _: usize) -> bool {
        !self.is_stateless
    }
}

pub(crate) fn judged(end: Result<EngineEnd, Error>) -> EngineResults {
    match end.unwrap() {
        EngineEnd::Judged(judged) => *judged,
        other => panic!("{other:?}"),
    }
}

pub(crate) fn statuses_and_results(
    end: Result<EngineEnd, Error>,
) -> (Vec<CaseStatus>, Vec<MutantResult>) {
    let EngineResults { cases, evidence, .. } = judged(end);
    (cases.iter().map(|case| case.status).collect(), decide(&evidence))
}

pub(crate) fn decide(evidence: &[Evidence]) -> Vec<MutantResult> {
    evidence.iter().map(Evidence::decide).collect()
}

/// A key for `cases` cases, in which the function of each condition has the given code.
pub(crate) fn cache_key(global: u64, cases: u64, codes: &[u64]) -> CacheKey {
    let mut functions = Vec::new();
    for (key, &code) in (0..).zip(codes) {
        functions.push(FunctionHashes { key, name: String::new(), text: code, code, position: 0 });
    }
    CacheKey { global: [("all".to_owned(), global)].into(), functions, cases: (0..cases).collect() }
}

pub(crate) fn killed(by: usize) -> MutantResult {
    MutantResult::Killed { cause: Cause::CaseFailed, by: vec![by] }
}

pub(crate) fn unnoticed(by: impl Into<Vec<usize>>) -> MutantResult {
    MutantResult::Survived { unnoticed_by: by.into() }
}
