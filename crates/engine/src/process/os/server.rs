//! A test binary that stands by before `main`, and forks for each run.

use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::linux;
use super::unix::Group;
use super::watcher::Watcher;
use crate::process::act::Warden;
use crate::process::child::Child;
use crate::process::usage::Usage;

/// How long a program may take to say that it serves.
const PATIENCE: Duration = Duration::from_secs(10);

/// A program whose probe serves. It and its child are killed when this is dropped.
pub struct Server {
    group: Group,
    control: UnixStream,
    /// How the last child ended. `None` while it runs, and once the server is gone.
    status: Option<ExitStatus>,
}

impl Server {
    /// Starts `command`, whose log has an invitation. `None` if the program does not serve.
    pub(in crate::process) fn start(
        mut command: Command,
        watcher: &Watcher,
        mark: &str,
    ) -> io::Result<Option<Self>> {
        let ((control, theirs), (reader, writer)) = (UnixStream::pair()?, io::pipe()?);
        command.stdin(OwnedFd::from(theirs)).stdout(writer.try_clone()?).stderr(writer);
        let group = Group::spawn(command, reader, Some((watcher, Box::new(|_| false))), mark)?;
        let mut server = Self { group, control, status: None };
        server.wait(PATIENCE, &mut |_| {})?;
        watcher.finish();
        // A thread that a library has started would be missing in the children.
        let is_fit = server.status.is_some() && linux::threads_of(server.group.id()).is_empty();
        Ok(is_fit.then_some(server))
    }

    /// Has the server fork, under the `guard` of its `watcher`.
    pub(in crate::process) fn ask(&mut self, watcher: &Watcher, guard: Warden) -> io::Result<()> {
        watcher.resume(self.group.id(), guard);
        self.status = None;
        self.control.write_all(b"?")
    }

    /// How the last child ended, if the server is ready for another.
    pub fn status(&self) -> Option<ExitStatus> {
        self.status
    }
}

impl Child for Server {
    fn wait(&mut self, time: Duration, sink: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        let left = || deadline.saturating_duration_since(Instant::now());
        while !self.group.read_or_wake(left(), self.control.as_raw_fd(), sink)? {
            if left().is_zero() {
                return Ok(false);
            }
        }
        let mut status = [0; size_of::<libc::c_int>()];
        let answer = self.control.read_exact(&mut status).ok();
        self.status = answer.map(|()| ExitStatus::from_raw(libc::c_int::from_ne_bytes(status)));
        self.group.drain(sink)?;
        Ok(true)
    }

    fn usage(&self) -> Usage {
        linux::children(self.group.id())
            .first()
            .map_or_else(Usage::default, |&child| linux::usage(child))
    }
}
