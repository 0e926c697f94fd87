//! Keeps the figures of a run, and guesses how long the rest will take.

use std::cmp::Reverse;
use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use formt_engine::{Case, Phase, lock};
use formt_files::debug_log;
use formt_report::words::code;

use super::status::{Progress, Status};

/// How often a terminal is redrawn.
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// A run that has taken this long is worth a word on where its time goes.
const LONG_RUN: Duration = Duration::from_secs(3);

/// How often a log gets a line from then on.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// The most cases that the user is shown as slow.
const MAX_SLOW_CASES: usize = 3;

/// The percentage of the time that a case has to take, to be shown as slow.
const MIN_SLOW_SHARE: u32 = 5;

/// How many cases the debug log gives the time of.
const LOGGED_SLOW_CASES: usize = 10;

/// The figures of one run. It is shared by all threads.
pub(crate) struct Estimate<'a> {
    cases: &'a [Case],
    start: Instant,
    phase: Mutex<PhaseProgress>,
    /// For each case, the time of all its runs so far.
    case_times: Mutex<Vec<Duration>>,
}

#[derive(Clone, Copy)]
struct PhaseProgress {
    phase: Phase,
    start: Instant,
    steps: usize,
    steps_done: usize,
    effort: Duration,
    effort_done: Duration,
}

impl<'a> Estimate<'a> {
    pub(crate) fn new(cases: &'a [Case]) -> Self {
        Self {
            cases,
            start: Instant::now(),
            phase: Mutex::new(PhaseProgress::new(Phase::Recording, 0, Duration::ZERO)),
            case_times: Mutex::new(vec![Duration::ZERO; cases.len()]),
        }
    }

    pub(crate) fn begin_phase(&self, phase: Phase, steps: usize, effort: Duration) {
        *lock(&self.phase) = PhaseProgress::new(phase, steps, effort);
    }

    pub(crate) fn finish_step(&self, effort: Duration) {
        let mut phase = lock(&self.phase);
        phase.steps_done += 1;
        phase.effort_done += effort;
    }

    pub(crate) fn add_time(&self, case: usize, time: Duration) {
        lock(&self.case_times)[case] += time;
    }

    pub(crate) fn phase(&self) -> Phase {
        lock(&self.phase).phase
    }

    /// Keeps `progress` up to date during `work`, however long a single step takes.
    pub(crate) fn show_during<T>(&self, progress: &dyn Progress, work: impl FnOnce() -> T) -> T {
        let (working, work_ended) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut next_log_line = self.start + LONG_RUN;
                while work_ended.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    let mut status = self.status();
                    if Instant::now() >= next_log_line {
                        status.is_log_line_due = true;
                        next_log_line += LOG_INTERVAL;
                    }
                    progress.show(&status);
                }
            });
            // This ends the thread when it is dropped, even after a panic.
            let _working = working;
            work()
        })
    }

    /// The cases that have taken most of a long run's time, with their shares.
    pub(crate) fn slowest_cases(&self) -> Option<String> {
        if self.start.elapsed() < LONG_RUN {
            return None;
        }
        let by_time = self.cases_by_time();
        let total = by_time.iter().map(|(_, time)| *time).sum::<Duration>().max(REDRAW_INTERVAL);
        let mut named = Vec::new();
        for (case, time) in by_time.into_iter().take(MAX_SLOW_CASES) {
            let share = (100.0 * time.div_duration_f64(total)).round() as u32;
            if share >= MIN_SLOW_SHARE {
                named.push(format!("{} ({share}%)", code(&case.name)));
            }
        }
        if named.is_empty() { None } else { Some(named.join(", ")) }
    }

    pub(crate) fn log_slowest_cases(&self) {
        for (case, time) in self.cases_by_time().into_iter().take(LOGGED_SLOW_CASES) {
            if !time.is_zero() {
                debug_log!("time: all runs of `{}` took {:.3} s", case.name, time.as_secs_f64());
            }
        }
    }

    /// Each case with its time so far, the slowest first.
    fn cases_by_time(&self) -> Vec<(&'a Case, Duration)> {
        let mut by_time: Vec<_> = self.cases.iter().zip(lock(&self.case_times).clone()).collect();
        by_time.sort_by_key(|(_, time)| Reverse(*time));
        by_time
    }

    fn status(&self) -> Status {
        let progress = *lock(&self.phase);
        Status {
            phase: progress.phase,
            done: progress.steps_done.min(progress.steps),
            steps: progress.steps,
            time_left: progress.time_left(),
            slowest: self.slowest_cases(),
            is_log_line_due: false,
        }
    }
}

impl PhaseProgress {
    fn new(phase: Phase, steps: usize, effort: Duration) -> Self {
        Self {
            phase,
            start: Instant::now(),
            steps,
            steps_done: 0,
            effort,
            effort_done: Duration::ZERO,
        }
    }

    fn time_left(&self) -> Option<Duration> {
        // Nothing says how long a case takes that has never run, so an early guess would be wild.
        let is_early = self.effort_done.is_zero() || 2 * self.effort_done < self.effort;
        if self.phase == Phase::Recording && is_early {
            return None;
        }
        let effort_left = self.effort.saturating_sub(self.effort_done);
        if self.effort_done.is_zero() {
            return Some(effort_left);
        }
        Some(effort_left.mul_f64(self.start.elapsed().div_duration_f64(self.effort_done)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_effort_and_not_the_steps() {
        let estimate = Estimate::new(&[]);
        estimate.begin_phase(Phase::Mutating, 4, Duration::from_secs(100));
        for _ in 0..3 {
            estimate.finish_step(Duration::from_secs(1));
        }
        lock(&estimate.phase).start -= Duration::from_secs(30);
        assert_eq!(estimate.status().to_string(), "judging mutants, 3 of 4, about 16 min left");
    }
}
