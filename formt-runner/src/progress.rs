//! Progress on stderr, once a run has taken long enough to wonder about.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use formt_engine::Phase;
use formt_judge::Progress;

/// A terminal gets one line that is redrawn. A log gets a new line now and then.
pub(crate) struct Ticker(Mutex<TickerState>);

struct TickerState {
    phase: Phase,
    done: usize,
    steps: usize,
    due: Instant,
    is_drawn: bool,
}

impl Ticker {
    pub(crate) fn new() -> Self {
        let due = Instant::now() + Duration::from_secs(2);
        Self(Mutex::new(TickerState {
            phase: Phase::Recording,
            done: 0,
            steps: 0,
            due,
            is_drawn: false,
        }))
    }
}

impl Progress for Ticker {
    fn begin(&self, phase: Phase, steps: usize) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (state.phase, state.done, state.steps) = (phase, 0, steps);
    }

    fn advance(&self) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.done += 1;
        if Instant::now() < state.due {
            return;
        }
        state.is_drawn = std::io::stderr().is_terminal();
        let (end, pause) = if state.is_drawn { ("\x1b[K\r", 100) } else { ("\n", 10_000) };
        state.due = Instant::now() + Duration::from_millis(pause);
        let _ = write!(
            std::io::stderr(),
            "formt: {}, {} of {}{end}",
            formt_judge::describe(state.phase),
            state.done,
            state.steps
        );
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if self.0.get_mut().is_ok_and(|state| state.is_drawn) {
            let _ = write!(std::io::stderr(), "\x1b[K");
        }
    }
}
