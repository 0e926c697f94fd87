//! A fork server: a test binary whose probe waits before `main`, and forks a child for each run.

use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::linux;
use super::unix::ProcessGroup;
use super::watch::Watch;
use super::watcher::SyscallWatcher;
use crate::process::child::{RunningChild, Usage, time_until};

/// How long a binary may take to say that it is ready.
const START_TIME_LIMIT: Duration = Duration::from_secs(10);

/// A running fork server. It and its child are killed when this is dropped.
pub struct ForkServer {
    group: ProcessGroup,
    control: UnixStream,
    /// How the last child ended. `None` while it runs, and once the server is gone.
    status: Option<ExitStatus>,
}

impl ForkServer {
    /// Starts `command`, whose shared memory asks it to be a server. `None` if it cannot be one.
    pub(in crate::process) fn start(
        mut command: Command,
        watcher: &SyscallWatcher,
    ) -> io::Result<Option<Self>> {
        let (control, servers_end) = UnixStream::pair()?;
        let (reader, writer) = io::pipe()?;
        command.stdin(OwnedFd::from(servers_end)).stdout(writer.try_clone()?).stderr(writer);
        let forbid_side_effects = Watch { watcher, policy: Box::new(|_| false) };
        let group = ProcessGroup::spawn(command, reader, Some(forbid_side_effects))?;
        let mut server = Self { group, control, status: None };
        server.wait(START_TIME_LIMIT, &mut |_| {})?;
        watcher.finish();
        // A thread that a library has started before `main` would be missing in the children.
        if server.status.is_none() || !linux::threads_of(server.group.id()).is_empty() {
            return Ok(None);
        }
        Ok(Some(server))
    }

    /// Has the server fork a child. The watcher must be the one that started the server.
    pub(in crate::process) fn fork(&mut self, watch: Watch<'_>) -> io::Result<()> {
        watch.watcher.watch_next_child(self.group.id(), watch.policy);
        self.status = None;
        self.control.write_all(b"?")
    }

    /// How the last child ended, if the server is ready for another.
    pub fn status(&self) -> Option<ExitStatus> {
        self.status
    }
}

impl RunningChild for ForkServer {
    fn wait(&mut self, time: Duration, sink: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        let control = Some(self.control.as_raw_fd());
        loop {
            let has_answered = self.group.read_or_wake(time_until(deadline), control, sink)?;
            if has_answered {
                break;
            } else if time_until(deadline).is_zero() {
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
        match linux::children(self.group.id()).first() {
            Some(&child) => linux::usage(child),
            None => Usage::default(),
        }
    }
}
