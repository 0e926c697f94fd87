//! The watch over one process.

use super::watcher::SyscallWatcher;
use crate::process::side_effect::SyscallPolicy;

/// Who watches a process, and what the process may do.
pub struct Watch<'a> {
    /// The watcher. It can watch only one process at a time.
    pub watcher: &'a SyscallWatcher,
    /// What decides on each side effect.
    pub policy: SyscallPolicy,
}
