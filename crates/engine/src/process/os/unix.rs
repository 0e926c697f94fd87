//! Process groups.

use std::io::{self, PipeReader, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{self, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::kill::{self, kill};
use super::signals::LiveChild;
use super::watch::Watch;
use crate::process::child::{RunningChild, Usage, time_until};

/// After this many reads, a child is given time to fill its pipe between reads. To be woken for each
/// line of its output would cost more than the line does.
const READS_BEFORE_PAUSING: u32 = 64;

/// How many bytes a pipe holds.
const PIPE_SIZE: usize = 64 << 10;

/// A child in a process group of its own, with all that it starts.
pub(in crate::process) struct ProcessGroup {
    /// Not reaped until the group is killed, so that the system cannot give its id to another process.
    leader: process::Child,
    /// `None` once every writer has closed it.
    pipe: Option<PipeReader>,
    /// The reads since the pipe was last drained.
    reads: u32,
    state: GroupState,
    _live: LiveChild,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum GroupState {
    Running,
    /// Other processes of the group may still be running.
    LeaderExited,
    Killed,
}

impl ProcessGroup {
    /// Starts `command`, whose output goes to the other end of `pipe`.
    pub(in crate::process) fn spawn(
        mut command: Command,
        pipe: PipeReader,
        watch: Option<Watch<'_>>,
    ) -> io::Result<Self> {
        let live = LiveChild::start()?;
        command.process_group(0);
        let leader = match watch {
            Some(watch) => watch.watcher.spawn(command, watch.policy)?,
            None => command.spawn()?,
        };
        kill::register_group(leader.id());
        Ok(Self { leader, pipe: Some(pipe), reads: 0, state: GroupState::Running, _live: live })
    }

    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only a server needs it"))]
    pub(super) fn id(&self) -> u32 {
        self.leader.id()
    }

    /// Waits up to `time` for output, or for something to read from the descriptor `other`. Returns
    /// whether `other` can be read.
    pub(super) fn read_or_wake(
        &mut self,
        time: Duration,
        other: Option<RawFd>,
        sink: &mut dyn FnMut(&[u8]),
    ) -> io::Result<bool> {
        let output = self.pipe.as_ref().map(AsRawFd::as_raw_fd);
        // `poll` ignores a negative descriptor.
        let mut waits = [output, other].map(|fd| libc::pollfd {
            fd: fd.unwrap_or(-1),
            events: libc::POLLIN,
            revents: 0,
        });
        let milliseconds = time.as_micros().div_ceil(1000) as libc::c_int;
        // SAFETY: `waits` are two valid `pollfd`s. A failure is an interruption, and is retried.
        unsafe { libc::poll(waits.as_mut_ptr(), 2, milliseconds) };
        if waits[0].revents != 0
            && let Some(pipe) = &mut self.pipe
        {
            let mut buffer = [0; PIPE_SIZE];
            let length = pipe.read(&mut buffer)?;
            sink(&buffer[..length]);
            self.reads += 1;
            if length == 0 {
                self.pipe = None;
            } else if self.reads > READS_BEFORE_PAUSING && length < PIPE_SIZE / 4 {
                std::thread::sleep(time.min(Duration::from_micros(200)));
            }
        }
        Ok(waits[1].revents != 0)
    }

    /// Reads what a child that has ended left in the pipe. It reads only once, since a
    /// grandchild might go on writing for ever.
    pub(super) fn drain(&mut self, sink: &mut dyn FnMut(&[u8])) -> io::Result<()> {
        if self.pipe.is_some() {
            self.read_or_wake(Duration::ZERO, None, sink)?;
        }
        self.reads = 0;
        Ok(())
    }

    /// Whether the leader has exited. This does not reap it.
    fn has_leader_exited(&self) -> io::Result<bool> {
        let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
        // SAFETY: zeroes are a valid `siginfo_t`, which `waitid` fills in or leaves as it is.
        unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            if libc::waitid(libc::P_PID, self.leader.id() as libc::id_t, &mut info, flags) != 0 {
                return Err(io::Error::last_os_error());
            }
            Ok(info.si_signo != 0)
        }
    }

    /// Kills whatever is left.
    #[cfg_attr(any(), formt::skip)]
    pub(in crate::process) fn kill(&mut self) {
        if self.state == GroupState::Killed {
            return;
        }
        // While the leader lives, even its descendants in other groups can be found.
        #[cfg(target_os = "linux")]
        if self.state == GroupState::Running {
            for id in super::linux::family(self.leader.id()) {
                kill(id as libc::pid_t);
            }
        }
        kill(-(self.leader.id() as libc::pid_t));
        kill::unregister_group(self.leader.id());
        self.state = GroupState::Killed;
    }

    /// The leader's status.
    pub(in crate::process) fn reap(&mut self) -> io::Result<ExitStatus> {
        self.leader.wait()
    }
}

impl RunningChild for ProcessGroup {
    fn wait(&mut self, time: Duration, sink: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        // The pipe closes as the child exits, so this sleeps until then and no longer.
        while !time_until(deadline).is_zero() && self.pipe.is_some() {
            self.read_or_wake(time_until(deadline), None, sink)?;
        }
        let mut pause = Duration::from_micros(10);
        while !self.has_leader_exited()? {
            if time_until(deadline).is_zero() {
                return Ok(false);
            }
            std::thread::sleep(pause.min(time_until(deadline)));
            pause *= 2;
        }
        if self.state == GroupState::Running {
            self.state = GroupState::LeaderExited;
        }
        self.drain(sink)?;
        Ok(true)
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

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // An error here has nowhere to go, and the first one has been reported.
        self.kill();
        let _ = self.reap();
    }
}
