//! Only Linux lets formt watch what a process does.

use std::io;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use crate::process::act::Warden;
use crate::process::child::Child;
use crate::process::usage::Usage;

/// There is none on this platform.
#[derive(Debug)]
pub enum Watcher {}

impl Watcher {
    /// Always `None`.
    pub fn start() -> Option<Self> {
        None
    }

    pub(super) fn spawn(&self, _: Command, _: Warden) -> io::Result<std::process::Child> {
        match *self {}
    }

    pub(in crate::process) fn finish(&self) -> bool {
        match *self {}
    }
}

/// Only a run that is watched can be served, so there is none either.
#[derive(Debug)]
pub enum Server {}

impl Server {
    pub(in crate::process) fn start(
        _: Command,
        watcher: &Watcher,
        _: &str,
    ) -> io::Result<Option<Self>> {
        match *watcher {}
    }

    pub(in crate::process) fn ask(&mut self, _: &Watcher, _: Warden) -> io::Result<()> {
        match *self {}
    }

    /// How its last child ended.
    pub fn status(&self) -> Option<ExitStatus> {
        match *self {}
    }
}

impl Child for Server {
    fn wait(&mut self, _: Duration, _: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        match *self {}
    }

    fn usage(&self) -> Usage {
        match *self {}
    }
}
