//! What the user is told while a run goes on.

use std::fmt;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use formt_engine::{Case, Phase};
use formt_report::words::code;

/// How often a terminal is redrawn.
const TICK: Duration = Duration::from_millis(100);

/// A run that has taken this long is worth a word on where its time goes.
const LONG: Duration = Duration::from_secs(3);

/// How often a log gets a line from then on.
const LOG_PAUSE: Duration = Duration::from_secs(10);

/// The most cases that are named as slow, and the least percentage of the time that each has taken.
const SLOWEST: (usize, u32) = (3, 5);

/// Shows the progress of a run. It is called from several threads.
pub trait Progress: Sync {
    /// A phase with `steps` steps begins.
    fn begin(&self, _phase: Phase, _steps: usize) {}
    /// Called several times a second.
    fn show(&self, status: &Status);
    /// A line that is to stay, such as one about a survivor.
    fn say(&self, label: &str, text: &str);
}

/// How far a run has come. It is displayed as one line.
#[derive(Clone, Debug)]
pub struct Status {
    /// What goes on.
    pub phase: Phase,
    /// The steps of the phase that are done.
    pub done: usize,
    /// All its steps.
    pub steps: usize,
    /// A guess at what is left of it.
    pub left: Option<Duration>,
    /// The cases that have taken most of the time, if the run is long and any stand out.
    pub slowest: Option<String>,
    /// A log, which cannot redraw a line, is due for a new one.
    pub is_due: bool,
}

/// Keeps the figures of one run.
pub(crate) struct Pace<'a> {
    cases: &'a [Case],
    start: Instant,
    state: Mutex<PaceState>,
}

struct PaceState {
    phase: Phase,
    begun: Instant,
    /// What is done, and all that there is.
    steps: [usize; 2],
    effort: [Duration; 2],
    /// The time of each case so far.
    spent: Vec<Duration>,
}

impl<'a> Pace<'a> {
    pub(crate) fn new(cases: &'a [Case]) -> Self {
        let (start, spent) = (Instant::now(), vec![Duration::ZERO; cases.len()]);
        let (steps, effort) = Default::default();
        let state = PaceState { phase: Phase::Recording, begun: start, steps, effort, spent };
        Self { cases, start, state: Mutex::new(state) }
    }

    pub(crate) fn begin(&self, phase: Phase, steps: usize, effort: Duration) {
        let state = &mut *self.state();
        (state.phase, state.begun) = (phase, Instant::now());
        (state.steps, state.effort) = ([0, steps], [Duration::ZERO, effort]);
    }

    pub(crate) fn advance(&self, effort: Duration) {
        let state = &mut *self.state();
        state.steps[0] += 1;
        state.effort[0] += effort;
    }

    pub(crate) fn phase(&self) -> Phase {
        self.state().phase
    }

    pub(crate) fn spend(&self, case: usize, time: Duration) {
        self.state().spent[case] += time;
    }

    /// Keeps `progress` up to date during `work`, however long a single step takes.
    pub(crate) fn during<T>(&self, progress: &dyn Progress, work: impl FnOnce() -> T) -> T {
        let (alive, ended) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut due = self.start + LONG;
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    let is_due = Instant::now() >= due;
                    due += if is_due { LOG_PAUSE } else { Duration::ZERO };
                    progress.show(&self.status(is_due));
                }
            });
            let _alive = alive;
            work()
        })
    }

    /// The cases that have taken most of the time, with their shares.
    pub(crate) fn slowest(&self) -> Option<String> {
        let spent = self.state().spent.clone();
        let total = spent.iter().sum::<Duration>().max(TICK);
        let share = |time: Duration| (100.0 * time.div_duration_f64(total)).round() as u32;
        let mut shares: Vec<_> = self.cases.iter().zip(spent.into_iter().map(share)).collect();
        shares.retain(|(_, share)| *share >= SLOWEST.1 && self.start.elapsed() >= LONG);
        shares.sort_by_key(|(_, share)| std::cmp::Reverse(*share));
        let named = shares
            .iter()
            .take(SLOWEST.0)
            .map(|(case, share)| format!("{} ({share}%)", code(&case.name)));
        Some(Vec::from_iter(named).join(", ")).filter(|text| !text.is_empty())
    }

    fn status(&self, is_due: bool) -> Status {
        let slowest = self.slowest();
        let PaceState { phase, begun, steps: [done, steps], effort: [behind, all], .. } =
            *self.state();
        let measured = (!behind.is_zero()).then(|| begun.elapsed().div_duration_f64(behind));
        let rate = match phase {
            // Nothing says how long a case takes that has never run.
            Phase::Recording => measured.filter(|_| 2 * behind >= all),
            // Until a step is done, the recorded times are all there is.
            Phase::Mutating | Phase::Confirming => measured.or(Some(1.0)),
        };
        let left = rate.map(|rate| all.saturating_sub(behind).mul_f64(rate));
        Status { phase, done: done.min(steps), steps, left, slowest, is_due }
    }

    fn state(&self) -> MutexGuard<'_, PaceState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Status {
    /// The steps and the time left, such as `12 of 40, about 2 min left`.
    pub fn extent(&self) -> String {
        let left = self.left.map(|left| match left.as_secs() + 1 {
            seconds @ ..100 => format!(", about {seconds} s left"),
            seconds => format!(", about {} min left", (seconds + 30) / 60),
        });
        format!("{} of {}{}", self.done, self.steps, left.unwrap_or_default())
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", describe(self.phase), self.extent())?;
        self.slowest.iter().try_for_each(|cases| write!(f, "; slowest: {cases}"))
    }
}

/// What goes on in `phase`, in a few words.
pub fn describe(phase: Phase) -> &'static str {
    match phase {
        Phase::Recording => "recording cases",
        Phase::Mutating => "judging mutants",
        Phase::Confirming => "confirming kills",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_effort_and_not_the_steps() {
        let pace = Pace::new(&[]);
        pace.begin(Phase::Mutating, 4, Duration::from_secs(100));
        (0..3).for_each(|_| pace.advance(Duration::from_secs(1)));
        pace.state().begun -= Duration::from_secs(30);
        assert_eq!(pace.status(false).to_string(), "judging mutants, 3 of 4, about 16 min left");
    }
}
