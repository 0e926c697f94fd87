//! An environment variable by which the descendants of a test can be found, even those that have left
//! its process group.

use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::SystemTime;

const VARIABLE: &str = "FORMT_RUN";

/// How the variable's value starts in each test that this process runs, and in no other.
static VALUE_PREFIX: LazyLock<String> = LazyLock::new(|| {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    format!("{}-{now}-", std::process::id())
});

/// Gives `command` a tag of its own, and returns that entry of its environment.
pub(super) fn add_to(command: &mut Command) -> String {
    static RUNS: AtomicU64 = AtomicU64::new(0);
    // The full stop keeps the tag of run 1 from being the start of that of run 10.
    let value = format!("{}{}.", *VALUE_PREFIX, RUNS.fetch_add(1, Relaxed));
    command.env(VARIABLE, &value);
    format!("{VARIABLE}={value}")
}

/// How each of those entries starts.
pub(super) fn common_prefix() -> String {
    format!("{VARIABLE}={}", *VALUE_PREFIX)
}
