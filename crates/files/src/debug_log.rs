//! The debug log of a run: what formt did, why, and how long each step took.
//!
//! This does not use the `log` crate. The harness runs inside the user's test binary, where the one
//! global logger belongs to the user's tests.

use std::fmt;
use std::fs::{self, File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// Adds a line to the [debug log](mod@crate::debug_log). It takes the arguments of `format!`.
#[macro_export]
macro_rules! debug_log {
    ($($arguments:tt)*) => {
        $crate::debug_log::add_line(::std::format_args!($($arguments)*))
    };
}

/// Where the lines go.
enum Destination {
    /// They wait in memory, because the run does not own a folder yet.
    Waiting(String),
    File {
        file: File,
        path: PathBuf,
    },
}

static DESTINATION: Mutex<Destination> = Mutex::new(Destination::Waiting(String::new()));
/// The time of the first line.
static START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Replaces the file `path` with the lines so far, and sends all later lines there.
///
/// A log that cannot be written is no reason to fail a run, so errors are ignored.
pub fn write_to(path: &Path) {
    open(path, File::options().write(true).truncate(true));
}

/// As [`write_to`], but keeps what the file holds. That is for a run that has several processes.
pub fn append_to(path: &Path) {
    open(path, File::options().append(true));
}

/// The log's file, once [`write_to`] has made it.
pub fn path() -> Option<PathBuf> {
    match &*destination() {
        Destination::Waiting(_) => None,
        Destination::File { path, .. } => Some(path.clone()),
    }
}

/// Logs how long `step` took, when the result is dropped.
pub fn time(step: impl Into<String>) -> StepTimer {
    StepTimer { step: step.into(), start: Instant::now() }
}

/// Measures one step of a run. See [`time`].
#[derive(Debug)]
#[must_use = "the step ends when this is dropped"]
pub struct StepTimer {
    step: String,
    start: Instant,
}

impl Drop for StepTimer {
    fn drop(&mut self) {
        debug_log!("time: {} took {:.3} s", self.step, self.start.elapsed().as_secs_f64());
    }
}

/// Use [`debug_log!`](macro@crate::debug_log) instead.
#[doc(hidden)]
pub fn add_line(message: fmt::Arguments<'_>) {
    let line = format!("[{:9.3}] {message}\n", START.elapsed().as_secs_f64());
    match &mut *destination() {
        Destination::Waiting(lines) => lines.push_str(&line),
        // Not buffered, so that the log is complete after a crash.
        Destination::File { file, .. } => {
            let _ = file.write_all(line.as_bytes());
        }
    }
}

fn open(path: &Path, options: &mut OpenOptions) {
    let mut destination = destination();
    let Destination::Waiting(lines) = &*destination else { return };
    if let Some(folder) = path.parent() {
        let _ = fs::create_dir_all(folder);
    }
    let Ok(mut file) = options.create(true).open(path) else { return };
    let _ = file.write_all(lines.as_bytes());
    *destination = Destination::File { file, path: path.to_owned() };
}

fn destination() -> MutexGuard<'static, Destination> {
    DESTINATION.lock().unwrap_or_else(PoisonError::into_inner)
}
