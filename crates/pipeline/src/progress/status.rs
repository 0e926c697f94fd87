//! How far a run has come, and who shows that.

use std::fmt;
use std::time::Duration;

use formt_engine::Phase;

/// Shows the progress of a run. It is called from several threads.
pub trait Progress: Sync {
    /// A phase with `steps` steps begins.
    fn begin_phase(&self, _phase: Phase, _steps: usize) {}
    /// Called several times a second.
    fn show(&self, status: &Status);
    /// Prints a line that is to stay, such as one about a survivor.
    fn say(&self, label: &str, text: &str);
}

/// How far a run has come. It is displayed as one line.
#[derive(Clone, Debug)]
pub struct Status {
    /// What is going on.
    pub phase: Phase,
    /// How many steps of the phase are done.
    pub done: usize,
    /// How many steps it has.
    pub steps: usize,
    /// A guess at the time until it ends.
    pub time_left: Option<Duration>,
    /// The cases that have taken most of the time, if the run is long and any stand out.
    pub slowest: Option<String>,
    /// It is time for a new line in a log, where a line cannot be redrawn.
    pub is_log_line_due: bool,
}

impl Status {
    /// The steps and the time left, such as `12 of 40, about 2 min left`.
    pub fn steps_and_time(&self) -> String {
        let time_left = match self.time_left.map(|left| left.as_secs() + 1) {
            None => String::new(),
            Some(seconds @ ..100) => format!(", about {seconds} s left"),
            Some(seconds) => format!(", about {} min left", (seconds + 30) / 60),
        };
        format!("{} of {}{time_left}", self.done, self.steps)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", describe_phase(self.phase), self.steps_and_time())?;
        match &self.slowest {
            Some(cases) => write!(f, "; slowest: {cases}"),
            None => Ok(()),
        }
    }
}

/// What goes on in `phase`, in a few words.
pub fn describe_phase(phase: Phase) -> &'static str {
    match phase {
        Phase::Recording => "recording cases",
        Phase::Mutating => "judging mutants",
        Phase::Confirming => "confirming kills",
    }
}
