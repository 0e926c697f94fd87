//! Process groups.

use std::io::{self, PipeReader, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{self, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::kill::{self, kill};
use super::signals::Running;
use super::watcher::Watcher;
use crate::process::act::Warden;
use crate::process::child::Child;
use crate::process::usage::Usage;

/// A child that has written this often is left to fill its pipe. To be woken for each line would
/// cost more than the line does.
const CHATTY: u32 = 64;

/// What a pipe holds.
const PIPE: usize = 64 << 10;

/// A child in a process group of its own, with all that it starts.
pub(in crate::process) struct Group {
    /// Not reaped until the group is killed, so that its id cannot pass to a stranger.
    leader: process::Child,
    /// `None` once every writer has closed it.
    pipe: Option<PipeReader>,
    /// The reads since the pipe was last drained.
    reads: u32,
    has_exited: bool,
    is_killed: bool,
    _running: Running,
}

impl Group {
    /// `mark` is in the environment of each test that this process starts.
    pub(in crate::process) fn spawn(
        mut command: Command,
        pipe: PipeReader,
        watch: Option<(&Watcher, Warden)>,
        mark: &str,
    ) -> io::Result<Self> {
        let running = Running::start()?;
        command.process_group(0);
        let leader = match watch {
            Some((watcher, guard)) => watcher.spawn(command, guard)?,
            None => command.spawn()?,
        };
        kill::guard(leader.id(), mark);
        Ok(Self {
            leader,
            pipe: Some(pipe),
            reads: 0,
            has_exited: false,
            is_killed: false,
            _running: running,
        })
    }

    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only a server needs it"))]
    pub(super) fn id(&self) -> u32 {
        self.leader.id()
    }

    /// Waits up to `time` for output, or for something to read at `other`. Returns whether there is
    /// the latter. A negative `other` stands for none.
    pub(super) fn read_or_wake(
        &mut self,
        time: Duration,
        other: RawFd,
        sink: &mut dyn FnMut(&[u8]),
    ) -> io::Result<bool> {
        let own = self.pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd);
        let mut waits =
            [own, other].map(|fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 });
        let milliseconds = time.as_micros().div_ceil(1000) as libc::c_int;
        // SAFETY: `waits` are two valid `pollfd`s. A failure is an interruption, and is retried.
        unsafe { libc::poll(waits.as_mut_ptr(), 2, milliseconds) };
        if let Some(pipe) = self.pipe.as_mut().filter(|_| waits[0].revents != 0) {
            let mut buffer = [0; PIPE];
            let length = pipe.read(&mut buffer)?;
            sink(&buffer[..length]);
            self.reads += 1;
            if length == 0 {
                self.pipe = None;
            } else if self.reads > CHATTY && length < PIPE / 4 {
                std::thread::sleep(time.min(Duration::from_micros(200)));
            }
        }
        Ok(waits[1].revents != 0)
    }

    /// Reads what a child that has ended left in the pipe. A grandchild that writes on must not keep
    /// us here.
    pub(super) fn drain(&mut self, sink: &mut dyn FnMut(&[u8])) -> io::Result<()> {
        if self.pipe.is_some() {
            self.read_or_wake(Duration::ZERO, -1, sink)?;
        }
        self.reads = 0;
        Ok(())
    }

    fn poll_exit(&mut self) -> io::Result<bool> {
        let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
        // SAFETY: zeroes are a valid `siginfo_t`, which `waitid` fills in or leaves as it is.
        self.has_exited = unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            if libc::waitid(libc::P_PID, self.leader.id() as libc::id_t, &mut info, flags) != 0 {
                return Err(io::Error::last_os_error());
            }
            info.si_signo != 0
        };
        Ok(self.has_exited)
    }

    /// Kills whatever is left.
    #[cfg_attr(any(), formt::skip)]
    pub(in crate::process) fn kill(&mut self) {
        if !std::mem::replace(&mut self.is_killed, true) {
            #[cfg(target_os = "linux")]
            if !self.has_exited {
                super::linux::family(self.leader.id())
                    .into_iter()
                    .for_each(|id| kill(id as libc::pid_t));
            }
            kill(-(self.leader.id() as libc::pid_t));
            kill::release(self.leader.id());
        }
    }

    /// The leader's status.
    pub(in crate::process) fn reap(&mut self) -> io::Result<ExitStatus> {
        self.leader.wait()
    }
}

impl Child for Group {
    fn wait(&mut self, time: Duration, sink: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        let left = || deadline.saturating_duration_since(Instant::now());
        // The pipe closes as the child exits, so this sleeps until then and no longer.
        while !left().is_zero() && self.pipe.is_some() {
            self.read_or_wake(left(), -1, sink)?;
        }
        let mut pause = Duration::from_micros(10);
        while !self.poll_exit()? && !left().is_zero() {
            std::thread::sleep(pause.min(left()));
            pause *= 2;
        }
        if self.has_exited {
            self.drain(sink)?;
        }
        Ok(self.has_exited)
    }

    /// Where the platform tells nothing, a child counts as asleep, so its limit is on elapsed time.
    fn usage(&self) -> Usage {
        #[cfg(target_os = "linux")]
        return super::linux::usage(self.leader.id());
        #[cfg(target_os = "macos")]
        return super::macos::usage(self.leader.id());
        #[cfg(not(any(target_os = "linux", target_os = "macos")))]
        Usage::default()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // An error here has nowhere to go, and the first one has been reported.
        self.kill();
        let _ = self.reap();
    }
}
