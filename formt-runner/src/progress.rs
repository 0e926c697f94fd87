//! Progress on stderr, once a run has taken long enough to wonder about.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use formt_pipeline::{Progress, Status};

/// A line can be redrawn only if it fits, and few terminals are narrower than this.
const MAX_WIDTH: usize = 79;

/// A terminal gets one line that is redrawn. A log gets a new line now and then.
#[derive(Default)]
pub(crate) struct StderrProgress {
    /// The run has taken long enough for progress to be shown.
    has_started: AtomicBool,
}

impl Progress for StderrProgress {
    fn show(&self, status: &Status) {
        let line = format!("formt: {status}");
        if std::io::stderr().is_terminal() {
            if self.has_started.load(Relaxed) {
                write(&(line.chars().take(MAX_WIDTH).collect::<String>() + "\r"));
            }
        } else if status.is_log_line_due {
            write(&(line + "\n"));
        }
        self.has_started.fetch_or(status.is_log_line_due, Relaxed);
    }

    fn say(&self, label: &str, text: &str) {
        if self.has_started.load(Relaxed) {
            write(&format!("{label}: {text}\n"));
        }
    }
}

impl Drop for StderrProgress {
    fn drop(&mut self) {
        if *self.has_started.get_mut() {
            write("");
        }
    }
}

/// Erases the terminal's line and writes `text`, past libtest's capture.
fn write(text: &str) {
    let erase = if std::io::stderr().is_terminal() { "\x1b[K" } else { "" };
    // A closed pipe is no reason to stop.
    let _ = write!(std::io::stderr(), "{erase}{text}");
}
