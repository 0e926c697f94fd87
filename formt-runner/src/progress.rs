//! Progress on stderr, once a run has taken long enough to wonder about.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use formt_pipeline::{Progress, Status};

/// A line is redrawn only if it fits, and few terminals are narrower than this.
const WIDTH: usize = 79;

/// A terminal gets one line that is redrawn. A log gets a new line now and then.
#[derive(Default)]
pub(crate) struct Ticker {
    /// The first line has been due.
    is_awake: AtomicBool,
}

impl Ticker {
    /// Writes past libtest's capture. A closed pipe is no reason to stop.
    fn write(&self, text: &str) {
        let erase = if std::io::stderr().is_terminal() { "\x1b[K" } else { "" };
        let _ = write!(std::io::stderr(), "{erase}{text}");
    }
}

impl Progress for Ticker {
    fn show(&self, status: &Status) {
        let is_awake = self.is_awake.fetch_or(status.is_due, Relaxed);
        if is_awake && std::io::stderr().is_terminal() {
            self.write(&(String::from_iter(format!("formt: {status}").chars().take(WIDTH)) + "\r"));
        } else if status.is_due && !std::io::stderr().is_terminal() {
            self.write(&format!("formt: {status}\n"));
        }
    }

    fn say(&self, label: &str, text: &str) {
        if self.is_awake.load(Relaxed) {
            self.write(&format!("{label}: {text}\n"));
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if *self.is_awake.get_mut() {
            self.write("");
        }
    }
}
