//! Runs child processes within limits, and leaves none behind.

mod act;
mod child;
mod os;
mod output;
mod usage;

use std::io::{Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use child::Measured;
use formt_files::Error;

pub use act::{Act, Warden, Write};
pub use os::{Server, Watcher, sibling_threads, thread_names};

/// Marks the descendants of a test, so that those which leave its process group can be found.
const MARK: &str = "FORMT_RUN";

/// How that variable starts in each test of this process, and of no other.
static OWN_MARK: LazyLock<String> = LazyLock::new(|| {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    format!("{MARK}={}-{now}-", std::process::id())
});

/// How many [`Reprieve`]s there are.
static REPRIEVES: AtomicUsize = AtomicUsize::new(0);

/// Is asked now and then whether to stop a child, and is told the time that counts against it.
pub type Overseer<'a> = &'a dyn Fn(Duration) -> bool;

/// While it lives, a signal to stop ends the children, and not yet this process.
#[derive(Debug)]
pub(crate) struct Reprieve {
    _supervisor: Supervisor,
}

/// Starts processes. While it lives, a signal to stop ends them before it ends this process.
#[derive(Debug)]
pub struct Supervisor {
    _signals: os::Signals,
}

/// What a child may use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// Time on a processor or asleep. Time spent waiting for a processor is free, so a busy machine
    /// brings no child closer to its limit.
    pub time: Option<Duration>,
    /// Resident memory in bytes. A cap on address space would break allocators that reserve ranges.
    pub memory: Option<u64>,
    /// When it is taken to loop for ever.
    pub spin: Option<Spin>,
}

/// A child that has passed both of these is in an endless loop.
#[derive(Clone, Copy, Debug)]
pub struct Spin {
    /// Its calls, and the turns of its loops.
    pub turns: u64,
    /// Its time, as for [`Limits::time`].
    pub time: Duration,
}

impl Limits {
    /// A limit of time, and no other.
    pub fn of_time(time: Duration) -> Self {
        Self { time: Some(time), ..Self::default() }
    }
}

/// How a child ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// By itself.
    Exited(ExitStatus),
    /// At its time limit.
    TimedOut,
    /// At its memory limit.
    OutOfMemory,
    /// At its overseer's word, or at a signal to this process.
    Halted,
    /// With its server.
    Lost,
}

/// A child that has ended.
#[derive(Debug)]
pub struct Finished {
    /// How.
    pub end: End,
    /// The start and the end of what it wrote.
    pub output: String,
    /// The elapsed time, or the time on all processors if that is more.
    pub time: Duration,
    /// The most resident memory that was seen.
    pub memory: u64,
}

impl Finished {
    /// Whether the child exited with success.
    pub fn succeeded(&self) -> bool {
        matches!(self.end, End::Exited(status) if status.success())
    }

    /// Whether it ended by a signal or an exception.
    pub fn crashed(&self) -> bool {
        matches!(self.end, End::Exited(status) if status.code().is_none_or(|code| code < 0))
    }
}

impl Default for Supervisor {
    fn default() -> Self {
        Self { _signals: os::Signals::catch() }
    }
}

impl Default for Reprieve {
    fn default() -> Self {
        REPRIEVES.fetch_add(1, Relaxed);
        Self { _supervisor: Supervisor::default() }
    }
}

impl Reprieve {
    /// Whether such a signal has come.
    pub(crate) fn is_used(&self) -> bool {
        os::Signals::arrived()
    }
}

/// Its supervisor is dropped next, and obeys the signal.
impl Drop for Reprieve {
    fn drop(&mut self) {
        REPRIEVES.fetch_sub(1, Relaxed);
    }
}

impl Supervisor {
    /// Runs a test, under a watcher and its guard if there is one. Its output is stdout and stderr
    /// together. Nothing that it starts outlives it.
    pub fn test(
        &self,
        mut command: Command,
        limits: Limits,
        overseer: Overseer<'_>,
        watch: Option<(&Watcher, Warden)>,
    ) -> Result<Finished, Error> {
        let mark = mark(&mut command);
        self.run(command, None, (limits, overseer), watch, Some(&mark))
    }

    /// Starts a test binary whose log has an invitation to serve. `None` if it does not.
    pub fn serve(&self, mut command: Command, watcher: &Watcher) -> Result<Option<Server>, Error> {
        let program = command.get_program().to_owned();
        mark(&mut command);
        Server::start(command, watcher, &OWN_MARK).map_err(Error::io("run", &program))
    }

    /// Runs a test in a child of `server`. Its guard must not let it start a process. Unless the
    /// server has a status afterwards, it has to be dropped.
    pub fn test_served(
        &self,
        server: &mut Server,
        limits: Limits,
        overseer: Overseer<'_>,
        (watcher, guard): (&Watcher, Warden),
    ) -> std::io::Result<Finished> {
        let measured =
            server.ask(watcher, guard).and_then(|()| Measured::of(server, limits, overseer));
        watcher.finish();
        Ok(measured?.finish(server.status()))
    }

    /// Runs a tool such as cargo, with no limits. A server that it leaves behind on purpose, as
    /// sccache does, may stay. Its output is stderr alone, and its stdout is returned in full.
    pub fn tool(&self, command: Command) -> Result<(Finished, String), Error> {
        let folder = std::env::temp_dir();
        let mut file = tempfile::tempfile().map_err(Error::io("make a file in", &folder))?;
        let stdout = file.try_clone().map_err(Error::io("make a file in", &folder))?;
        let finished =
            self.run(command, Some(stdout.into()), (Limits::default(), &|_| false), None, None)?;
        let mut bytes = Vec::new();
        let read = file.rewind().and_then(|()| file.read_to_end(&mut bytes));
        read.map_err(Error::io("read a file in", &folder))?;
        Ok((finished, String::from_utf8_lossy(&bytes).into_owned()))
    }

    fn run(
        &self,
        mut command: Command,
        stdout: Option<Stdio>,
        (limits, overseer): (Limits, Overseer<'_>),
        watch: Option<(&Watcher, Warden)>,
        mark: Option<&str>,
    ) -> Result<Finished, Error> {
        let program = command.get_program().to_owned();
        let watcher = watch.as_ref().map(|(watcher, _)| *watcher);
        let attempt = || {
            let (reader, writer) = std::io::pipe()?;
            let stdout = stdout.map_or_else(|| writer.try_clone().map(Stdio::from), Ok)?;
            command.stdin(Stdio::null()).stdout(stdout).stderr(writer);
            let mut group = os::Group::spawn(command, reader, watch, &OWN_MARK)?;
            let measured = Measured::of(&mut group, limits, overseer)?;
            group.kill();
            // Some of its processes may have left the group.
            if let Some(mark) = mark.filter(|_| watcher.is_none_or(Watcher::finish)) {
                os::kill_marked(mark);
            }
            Ok(measured.finish(Some(group.reap()?)))
        };
        let finished = attempt();
        obey_signal();
        finished.map_err(Error::io("run", &program))
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        obey_signal();
    }
}

/// Does not return if this process has been told to stop, and has no reprieve.
fn obey_signal() {
    if REPRIEVES.load(Relaxed) == 0 {
        os::Signals::obey(|| os::kill_marked(&OWN_MARK));
    }
}

/// Gives `command` a mark of its own, and returns that entry of its environment.
fn mark(command: &mut Command) -> String {
    static RUNS: AtomicU64 = AtomicU64::new(0);
    let mark = format!("{}{}.", *OWN_MARK, RUNS.fetch_add(1, Relaxed));
    command.env(MARK, &mark[MARK.len() + 1..]);
    mark
}
