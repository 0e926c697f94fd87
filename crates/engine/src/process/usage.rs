//! What a child uses.

use std::time::Duration;

/// What a child and its descendants are using.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    pub processor: Duration,
    pub memory: u64,
    /// Some thread is running, or would be if a processor were free.
    pub is_runnable: bool,
}
