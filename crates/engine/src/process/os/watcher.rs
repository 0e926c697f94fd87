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
use crate::parallel::lock;
use crate::process::side_effect::SyscallPolicy;

/// Starts one process at a time, and watches it and its descendants.
pub struct SyscallWatcher {
    commands: Sender<Command>,
    children: Receiver<io::Result<Child>>,
    /// `None` between runs. A process that reports then is left over from an earlier run.
    run: Arc<Mutex<Option<WatchedRun>>>,
    /// The answering thread ends when this is closed.
    _alive: PipeWriter,
}

/// The run that is being watched.
struct WatchedRun {
    policy: SyscallPolicy,
    leader: Leader,
    has_descendants: bool,
}

/// The first process of a run's process group.
#[derive(Clone, Copy)]
enum Leader {
    /// It has not started its program yet, and still runs formt's own code.
    Starting,
    Test(libc::pid_t),
    /// It is a fork server, so only its child belongs to the run.
    Server(libc::pid_t),
}

/// The thread that has the filter.
struct FilteredThread {
    id: libc::pid_t,
    /// The descriptor on which the filter reports.
    listener: OwnedFd,
}

impl SyscallWatcher {
    /// `None` if the kernel is older than 5.5, or if it or `FORMT_PORTABLE` forbids watching.
    pub fn start() -> Option<Self> {
        if std::env::var_os("FORMT_PORTABLE").is_some() {
            return None;
        }
        let (commands, command_receiver) = channel();
        let (child_sender, children) = channel();
        let (ready_sender, ready) = channel();
        let starter = std::thread::Builder::new().spawn(move || {
            let _ = ready_sender.send(install_filter());
            start_processes(&command_receiver, &child_sender);
        });
        starter.ok()?;
        let starter = ready.recv().ok()??;

        let (watcher_dropped, _alive) = io::pipe().ok()?;
        let run = Arc::default();
        let shared_run = Arc::clone(&run);
        let answerer = std::thread::Builder::new()
            .spawn(move || answer_calls(&starter, &watcher_dropped, &shared_run));
        answerer.ok()?;
        Some(Self { commands, children, run, _alive })
    }

    /// Starts `command`, which must make a process group of its own.
    pub(super) fn spawn(&self, command: Command, policy: SyscallPolicy) -> io::Result<Child> {
        *lock(&self.run) =
            Some(WatchedRun { policy, leader: Leader::Starting, has_descendants: false });
        self.commands.send(command).map_err(|_| io::ErrorKind::BrokenPipe)?;
        self.children.recv().map_err(io::Error::other)?
    }

    /// Watches the next child of a fork `server` that this watcher has started.
    pub(super) fn watch_next_child(&self, server: u32, policy: SyscallPolicy) {
        let leader = Leader::Server(server as libc::pid_t);
        *lock(&self.run) = Some(WatchedRun { policy, leader, has_descendants: false });
    }

    /// Stops watching. Returns whether the process has started others.
    pub(in crate::process) fn finish(&self) -> bool {
        lock(&self.run).take().is_some_and(|run| run.has_descendants)
    }
}

/// Starts each command, until the watcher is gone.
fn start_processes(commands: &Receiver<Command>, children: &Sender<io::Result<Child>>) {
    for mut command in commands {
        let child = command.spawn();
        // The command holds the child's end of its pipes, which would otherwise never close.
        drop(command);
        if children.send(child).is_err() {
            return;
        }
    }
}

/// Gives this thread the filter.
fn install_filter() -> Option<FilteredThread> {
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease").ok()?;
    let mut numbers = release.split('.').map_while(|part| part.parse::<u32>().ok());
    let version = (numbers.next()?, numbers.next()?);
    if version < (5, 5) {
        return None;
    }
    // While a call waits for formt's answer, a signal should not make it fail.
    let uninterruptible =
        if version >= (5, 19) { libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV } else { 0 };
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    let mut program = filter::program();
    let program = libc::sock_fprog { len: program.len() as u16, filter: program.as_mut_ptr() };
    // SAFETY: the calls affect this thread only, `seccomp` reads a valid program, and a
    // descriptor that it returns is new.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64);
        let mode = libc::SECCOMP_SET_MODE_FILTER;
        let listener =
            libc::syscall(libc::SYS_seccomp, mode, flags | uninterruptible, &raw const program);
        if listener < 0 {
            return None;
        }
        Some(FilteredThread { id: libc::gettid(), listener: OwnedFd::from_raw_fd(listener as i32) })
    }
}

/// Answers each reported call, until the watcher is gone.
fn answer_calls(
    starter: &FilteredThread,
    watcher_dropped: &PipeReader,
    run: &Mutex<Option<WatchedRun>>,
) {
    let listener = starter.listener.as_raw_fd();
    let mut waits = [listener, watcher_dropped.as_raw_fd()].map(|fd| libc::pollfd {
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
            if is_there { Some(notice) } else { None }
        };
        // There is no notice if the caller was killed in the meantime.
        let Some(notice) = notice else { continue };
        let is_allowed = notice.pid as libc::pid_t == starter.id
            || lock(run).as_mut().is_some_and(|run| run.allows(&notice));
        let mut reply = libc::seccomp_notif_resp {
            id: notice.id,
            val: 0,
            error: if is_allowed { 0 } else { -libc::EPERM },
            flags: if is_allowed { libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32 } else { 0 },
        };
        // SAFETY: `reply` is what this request expects.
        unsafe { libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_SEND, &raw mut reply) };
    }
}

impl WatchedRun {
    /// Whether the call may go on. If not, its run is killed.
    fn allows(&mut self, notice: &libc::seccomp_notif) -> bool {
        let call = Syscall(notice);
        let caller = notice.pid as libc::pid_t;
        let leader = match self.leader {
            Leader::Starting => {
                if call.starts_program() {
                    self.leader = Leader::Test(caller);
                }
                return true;
            }
            Leader::Server(server) if server == caller => return true,
            Leader::Server(leader) | Leader::Test(leader) => leader,
        };
        self.has_descendants |= call.makes_process();
        let is_allowed = call.side_effects().into_iter().all(&mut self.policy);
        if !is_allowed {
            // The leader is not reaped before `finish`, so the group is still this run's.
            super::kill::kill(-leader);
        }
        is_allowed
    }
}
