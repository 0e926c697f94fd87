//! Only Linux lets formt watch what a process does.

use std::io;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use crate::process::child::{RunningChild, Usage};
use crate::process::side_effect::SyscallPolicy;

/// There is none on this platform.
#[derive(Debug)]
pub enum SyscallWatcher {}

impl SyscallWatcher {
    /// Always `None`.
    pub fn start() -> Option<Self> {
        None
    }

    pub(super) fn spawn(&self, _: Command, _: SyscallPolicy) -> io::Result<std::process::Child> {
        match *self {}
    }

    pub(in crate::process) fn finish(&self) -> bool {
        match *self {}
    }
}

/// A fork server needs a watcher, so there is none of those either.
#[derive(Debug)]
pub enum ForkServer {}

impl ForkServer {
    pub(in crate::process) fn start(
        _: Command,
        watcher: &SyscallWatcher,
    ) -> io::Result<Option<Self>> {
        match *watcher {}
    }

    pub(in crate::process) fn fork<W>(&mut self, _watch: W) -> io::Result<()> {
        match *self {}
    }

    /// How its last child ended.
    pub fn status(&self) -> Option<ExitStatus> {
        match *self {}
    }
}

impl RunningChild for ForkServer {
    fn wait(&mut self, _: Duration, _: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        match *self {}
    }

    fn usage(&self) -> Usage {
        match *self {}
    }
}
