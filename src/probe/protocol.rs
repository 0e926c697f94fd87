//! How the engine and the probes communicate. Only formt's own crates use this, and any release
//! may change it.
//!
//! Both sides map one file, the [`SharedMemory`]. The engine writes a [`Task`] into it and starts a
//! test, and the probes record their [`Event`]s there. So a probe holds no file descriptor and makes
//! no system call, all processes of a run record into one place, and the events outlast a crash.

// This file is not `protocol/mod.rs`. `cargo formt` writes these sources into a folder that may
// already hold a `protocol.rs`, and the compiler refuses a module that has both files.
mod event;
mod event_table;
mod memory;
mod task;

use core::ffi::CStr;

pub use event::{Event, EventKind, OutcomeHistory, RunTotals, UNCOUNTED_EVALUATIONS};
pub use memory::SharedMemory;
pub(super) use memory::{LimitedCounter, TASK_MUTATE, TASK_RECORD};
pub(super) use task::SiteEdge;
pub use task::{MutantLimit, Rewire, Task, WorkCounts};

/// The environment variable that holds the path of the [`SharedMemory`]'s file, or [`IDLE`].
pub const ENV_VARIABLE: &str = match ENV_VARIABLE_C.to_str() {
    Ok(name) => name,
    Err(_) => unreachable!(),
};

pub(super) const ENV_VARIABLE_C: &CStr = c"FORMT_PROBE";

/// The value of [`ENV_VARIABLE`] in a process that formt has started, but whose probes have no task.
pub const IDLE: &str = "idle";

/// The flags with which a probe opens the [`SharedMemory`]'s file on Linux: `O_RDWR`, `O_NOCTTY`,
/// `O_DSYNC` and `O_ASYNC`. No other program has a use for the last two together, so the engine can
/// tell this call from a case that writes a file.
pub const OPEN_FLAGS: u32 = 0o2 | 0o400 | 0o10000 | 0o20000;

/// The exit code of a process that a probe ends. The engine does not rely on it, and reads
/// [`RunTotals::exceeded_limit`] instead.
#[cfg(all(any(unix, windows), not(miri)))]
pub(super) const PROBE_EXIT_CODE: i32 = 86;
