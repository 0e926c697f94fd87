//! Runs child processes within limits, and leaves none behind.

mod act;
mod os;
mod output;
mod usage;

use std::io::{Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

use formt_files::Error;
use output::Output;
use usage::Usage;

pub use act::{Act, Warden, Write};
pub use os::{Watcher, sibling_threads, thread_names};

/// How often a running child is measured. Its end is noticed at once.
const TICK: Duration = Duration::from_millis(20);

/// Marks the descendants of a test, so that those which leave its process group can be found.
const MARK: &str = "FORMT_RUN";

/// How that variable starts in each test of this process, and of no other.
static OWN_MARK: LazyLock<String> = LazyLock::new(|| {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    format!("{MARK}={}-{now}-", std::process::id())
});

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

impl Supervisor {
    /// Runs a test, under a watcher and its guard if there is one. Its output is stdout and stderr
    /// together. Nothing that it starts outlives it.
    pub fn test(
        &self,
        mut command: Command,
        limits: Limits,
        watch: Option<(&Watcher, Warden)>,
    ) -> Result<Finished, Error> {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        let mark = format!("{}{}.", *OWN_MARK, RUNS.fetch_add(1, Relaxed));
        command.env(MARK, &mark[MARK.len() + 1..]);
        self.run(command, None, limits, watch, Some(&mark))
    }

    /// Runs a tool such as cargo, with no limits. A server that it leaves behind on purpose, as
    /// sccache does, may stay. Its output is stderr alone, and its stdout is returned in full.
    pub fn tool(&self, command: Command) -> Result<(Finished, String), Error> {
        let folder = std::env::temp_dir();
        let mut file = tempfile::tempfile().map_err(Error::io("make a file in", &folder))?;
        let stdout = file.try_clone().map_err(Error::io("make a file in", &folder))?;
        let finished = self.run(command, Some(stdout.into()), Limits::default(), None, None)?;
        let mut bytes = Vec::new();
        let read = file.rewind().and_then(|()| file.read_to_end(&mut bytes));
        read.map_err(Error::io("read a file in", &folder))?;
        Ok((finished, String::from_utf8_lossy(&bytes).into_owned()))
    }

    fn run(
        &self,
        mut command: Command,
        stdout: Option<Stdio>,
        limits: Limits,
        watch: Option<(&Watcher, Warden)>,
        mark: Option<&str>,
    ) -> Result<Finished, Error> {
        let program = command.get_program().to_owned();
        let watcher = watch.as_ref().map(|(watcher, _)| *watcher);
        let attempt = || {
            let (reader, writer) = std::io::pipe()?;
            let stdout = stdout.map_or_else(|| writer.try_clone().map(Stdio::from), Ok)?;
            command.stdin(Stdio::null()).stdout(stdout).stderr(writer);
            measure(os::Group::spawn(command, reader, watch, &OWN_MARK)?, limits, || {
                if let Some(mark) = mark.filter(|_| watcher.is_none_or(Watcher::finish)) {
                    os::kill_marked(mark);
                }
            })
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

/// Does not return if this process has been told to stop.
fn obey_signal() {
    os::Signals::obey(|| os::kill_marked(&OWN_MARK));
}

/// Waits for the end of `group`. `sweep` kills the processes that have left it.
fn measure(
    mut group: os::Group,
    limits: Limits,
    sweep: impl FnOnce(),
) -> std::io::Result<Finished> {
    let (start, mut output) = (Instant::now(), Output::default());
    let (mut most, mut charged, mut sampled) = (Usage::default(), Duration::ZERO, start);
    let stopped = loop {
        if group.wait(TICK, &mut |bytes| output.push(bytes))? {
            break None;
        }
        let (usage, now) = (group.usage(), Instant::now());
        // If this thread was held up, it does not know what the child did meanwhile.
        let asleep = if usage.is_runnable { Duration::ZERO } else { (now - sampled).min(2 * TICK) };
        charged += usage.processor.saturating_sub(most.processor).max(asleep);
        sampled = now;
        most.processor = most.processor.max(usage.processor);
        most.memory = most.memory.max(usage.memory);
        if limits.memory.is_some_and(|limit| usage.memory > limit) {
            break Some(End::OutOfMemory);
        }
        if limits.time.is_some_and(|limit| charged > limit) || os::Signals::arrived() {
            break Some(End::TimedOut);
        }
    };
    group.kill();
    sweep();
    let status = group.reap()?;
    Ok(Finished {
        end: stopped.unwrap_or(End::Exited(status)),
        output: output.into_text(),
        time: start.elapsed().max(most.processor),
        memory: most.memory,
    })
}
