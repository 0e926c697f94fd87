//! Watches what a process does, through seccomp's notifications.
//!
//! A filter belongs to a thread, and to all that the thread starts. So one thread takes the filter
//! once and does nothing but start processes, and another answers the calls that it reports.

use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use super::calls::Syscall;
use super::filter;
use crate::pool::lock;
use crate::process::act::Warden;

/// Starts one process at a time, and watches it and its descendants.
#[derive(Debug)]
pub struct Watcher {
    commands: Sender<Command>,
    children: Receiver<io::Result<Child>>,
    watch: Arc<Mutex<Watch>>,
    /// The answering thread ends when this is closed.
    _alive: PipeWriter,
}

/// The run that is being watched.
#[derive(Default)]
struct Watch {
    /// `None` between runs, when whatever still reports is left over from one.
    guard: Option<Warden>,
    /// The first process, once it has started its program. Until then it runs formt's own code.
    leader: Option<libc::pid_t>,
    /// The leader is a server, so only its child is the run.
    is_served: bool,
    has_descendants: bool,
}

impl std::fmt::Debug for Watch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Watch").field("leader", &self.leader).finish_non_exhaustive()
    }
}

impl Watcher {
    /// `None` if the kernel is older than 5.5, or if it or `FORMT_PORTABLE` forbids this.
    pub fn start() -> Option<Self> {
        if std::env::var_os("FORMT_PORTABLE").is_some() {
            return None;
        }
        let (commands, requests) = channel::<Command>();
        let (started, children) = channel();
        let (ready, listeners) = channel();
        let starter = move || {
            // SAFETY: `gettid` takes nothing.
            let _ = ready.send(install().map(|listener| (listener, unsafe { libc::gettid() })));
            requests.iter().try_for_each(|mut command| {
                let child = command.spawn();
                // The command holds the child's end of its pipes.
                drop(command);
                started.send(child).map_err(drop)
            })
        };
        std::thread::Builder::new().spawn(starter).ok()?;
        let (listener, starter) = listeners.recv().ok()??;
        let (ended, _alive) = io::pipe().ok()?;
        let watch = Arc::<Mutex<Watch>>::default();
        let shared = Arc::clone(&watch);
        std::thread::Builder::new()
            .spawn(move || answer(&listener, &ended, starter, &shared))
            .ok()?;
        Some(Self { commands, children, watch, _alive })
    }

    /// Starts `command`, which makes a process group of its own.
    pub(super) fn spawn(&self, command: Command, guard: Warden) -> io::Result<Child> {
        *lock(&self.watch) = Watch { guard: Some(guard), ..Watch::default() };
        self.commands.send(command).map_err(|_| io::ErrorKind::BrokenPipe)?;
        self.children.recv().map_err(io::Error::other)?
    }

    /// Watches the next child of the `server` that it has started earlier.
    pub(super) fn resume(&self, server: u32, guard: Warden) {
        let leader = Some(server as libc::pid_t);
        *lock(&self.watch) =
            Watch { guard: Some(guard), leader, is_served: true, ..Watch::default() };
    }

    /// Stops watching. Returns whether the process has started others.
    pub(in crate::process) fn finish(&self) -> bool {
        std::mem::take(&mut *lock(&self.watch)).has_descendants
    }
}

/// Gives this thread the filter, and returns the descriptor on which it reports.
fn install() -> Option<OwnedFd> {
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease").ok()?;
    let mut numbers = release.split('.').map_while(|part| part.parse::<u32>().ok());
    let version = (numbers.next()?, numbers.next()?);
    if version < (5, 5) {
        return None;
    }
    // A signal must not interrupt a call that it otherwise could not.
    let patience =
        if version >= (5, 19) { libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV } else { 0 };
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    let mut program = filter::program();
    let program = libc::sock_fprog { len: program.len() as u16, filter: program.as_mut_ptr() };
    // SAFETY: both calls change this thread only, the second reads a valid program, and a
    // descriptor that it returns is new.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64);
        let mode = libc::SECCOMP_SET_MODE_FILTER;
        let listener = libc::syscall(libc::SYS_seccomp, mode, flags | patience, &raw const program);
        (listener >= 0).then(|| OwnedFd::from_raw_fd(listener as i32))
    }
}

/// Answers each reported call, until the watcher is gone.
fn answer(listener: &OwnedFd, ended: &PipeReader, starter: libc::pid_t, watch: &Mutex<Watch>) {
    let listener = listener.as_raw_fd();
    let mut waits = [listener, ended.as_raw_fd()].map(|fd| libc::pollfd {
        fd,
        events: libc::POLLIN,
        revents: 0,
    });
    while waits[1].revents == 0 && waits[0].revents & libc::POLLHUP == 0 {
        // SAFETY: each call is given what it expects, and zeroes are a valid `seccomp_notif`.
        let notice = unsafe {
            let mut notice: libc::seccomp_notif = std::mem::zeroed();
            let is_there = libc::poll(waits.as_mut_ptr(), 2, -1) > 0
                && waits[0].revents & libc::POLLIN != 0
                && libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_RECV, &raw mut notice) == 0;
            is_there.then_some(notice)
        };
        // A caller that is killed takes its call back.
        let Some(notice) = notice else { continue };
        let goes_on = notice.pid as libc::pid_t == starter || lock(watch).admits(&notice);
        let mut reply = libc::seccomp_notif_resp {
            id: notice.id,
            val: 0,
            error: if goes_on { 0 } else { -libc::EPERM },
            flags: if goes_on { libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32 } else { 0 },
        };
        // SAFETY: `reply` is what this request expects.
        unsafe { libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_SEND, &raw mut reply) };
    }
}

impl Watch {
    /// Whether the call may go on. If not, its run is killed.
    fn admits(&mut self, notice: &libc::seccomp_notif) -> bool {
        let (call, caller) = (Syscall(notice), notice.pid as libc::pid_t);
        let Some(guard) = &mut self.guard else { return false };
        let Some(leader) = self.leader else {
            self.leader = call.starts_program().then_some(caller);
            return true;
        };
        if self.is_served && caller == leader {
            return true;
        }
        self.has_descendants |= call.makes_process();
        let admits = call.acts().into_iter().all(guard);
        if !admits {
            // The leader is not reaped before `finish`, so the group is still this run's.
            super::kill::kill(-leader);
        }
        admits
    }
}
