//! Only Linux lets formt watch what a process does.

use crate::process::act::Warden;

/// There is none on this platform.
#[derive(Debug)]
pub enum Watcher {}

impl Watcher {
    /// Always `None`.
    pub fn start() -> Option<Self> {
        None
    }

    pub(super) fn spawn(
        &self,
        _: std::process::Command,
        _: Warden,
    ) -> std::io::Result<std::process::Child> {
        match *self {}
    }

    pub(in crate::process) fn finish(&self) -> bool {
        match *self {}
    }
}
