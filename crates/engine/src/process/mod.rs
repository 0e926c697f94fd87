//! Runs child processes within limits, and leaves none behind.
//!
//! The [`Supervisor`] is the entry point. All of the engine that differs between platforms is in `os`.

mod child;
mod finished;
mod limits;
mod measure;
mod os;
mod output;
mod run_tag;
mod side_effect;
mod supervisor;

pub use finished::{FinishedProcess, ProcessEnd};
pub use limits::{LoopLimit, ProcessLimits, ShouldStop};
pub use os::{ForkServer, SyscallWatcher, Watch, sibling_threads, thread_names};
pub(crate) use os::{TEMPORARY_FOLDER_VARIABLES, share_file_if_root, share_folder_with_all_users};
pub use side_effect::{FileWrite, SideEffect, SyscallPolicy};
pub(crate) use supervisor::DeferSignals;
pub use supervisor::Supervisor;
