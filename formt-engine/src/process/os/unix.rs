//! Process groups.

use std::io::{self, PipeReader, Read};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::kill::{self, kill};
use super::signals::Running;
use super::watcher::Watcher;
use crate::process::act::Warden;
use crate::process::usage::Usage;

/// A child in a process group of its own, with all that it starts.
pub(in crate::process) struct Group {
    /// Not reaped until the group is killed, so that its id cannot pass to a stranger.
    leader: Child,
    /// `None` once every writer has closed it.
    pipe: Option<PipeReader>,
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
            has_exited: false,
            is_killed: false,
            _running: running,
        })
    }

    /// Passes output to `sink` until the leader exits or `time` is up. Returns whether it exited.
    pub(in crate::process) fn wait(
        &mut self,
        time: Duration,
        sink: &mut impl FnMut(&[u8]),
    ) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        let left = || deadline.saturating_duration_since(Instant::now());
        // The pipe closes as the child exits, so this sleeps until then and no longer.
        while !left().is_zero() && self.read(left(), sink)? {}
        let mut pause = Duration::from_micros(10);
        while !self.poll_exit()? && !left().is_zero() {
            std::thread::sleep(pause.min(left()));
            pause *= 2;
        }
        if self.has_exited {
            // A pipe holds this much, and a grandchild that writes on must not keep us here.
            for _ in 0..4 {
                self.read(Duration::ZERO, sink)?;
            }
        }
        Ok(self.has_exited)
    }

    /// Waits up to `time` for output. Returns whether the pipe is still open.
    fn read(&mut self, time: Duration, sink: &mut impl FnMut(&[u8])) -> io::Result<bool> {
        let Some(pipe) = &mut self.pipe else { return Ok(false) };
        let mut request = libc::pollfd { fd: pipe.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        let milliseconds = time.as_micros().div_ceil(1000) as libc::c_int;
        // SAFETY: `request` is one valid `pollfd`. A failure is an interruption, and is retried.
        if unsafe { libc::poll(&mut request, 1, milliseconds) } > 0 {
            let mut buffer = [0; 16 << 10];
            match pipe.read(&mut buffer)? {
                0 => self.pipe = None,
                length => sink(&buffer[..length]),
            }
        }
        Ok(self.pipe.is_some())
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

    /// Where the platform tells nothing, a child counts as asleep, so its limit is on elapsed time.
    pub(in crate::process) fn usage(&self) -> Usage {
        #[cfg(target_os = "linux")]
        return super::linux::usage(self.leader.id());
        #[cfg(target_os = "macos")]
        return super::macos::usage(self.leader.id());
        #[cfg(not(any(target_os = "linux", target_os = "macos")))]
        Usage::default()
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

impl Drop for Group {
    fn drop(&mut self) {
        // An error here has nowhere to go, and the first one has been reported.
        self.kill();
        let _ = self.reap();
    }
}
