//! Runs child processes within limits, and leaves none behind.

mod os;
mod output;

use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

use crate::Error;
use output::Output;

pub(crate) use os::thread_names;
pub use os::{link, stamp};

/// How often a running child is measured. Its end is noticed at once.
const TICK: Duration = Duration::from_millis(20);

/// Marks the descendants of a test, so that those which leave its process group can be found.
const MARK: &str = "FORMT_RUN";

/// Starts processes. While it lives, a signal to stop ends them before it ends this process.
#[derive(Debug)]
pub struct Supervisor {
    /// No other process has a [`MARK`] that starts with this.
    mark: String,
    runs: AtomicU64,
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

/// What a child and its descendants are using.
#[derive(Clone, Copy, Debug, Default)]
struct Usage {
    processor: Duration,
    memory: u64,
    /// Some thread is running, or would be if a processor were free.
    is_runnable: bool,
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
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        Self {
            mark: format!("{}-{now}-", std::process::id()),
            runs: AtomicU64::new(0),
            _signals: os::Signals::catch(),
        }
    }
}

impl Supervisor {
    /// Runs a test. Its output is stdout and stderr together.
    pub fn test(&self, mut command: Command, limits: Limits) -> Result<Finished, Error> {
        let mark = format!("{}{}.", self.mark, self.runs.fetch_add(1, Relaxed));
        command.env(MARK, &mark);
        let finished = self.run(command, None, limits)?;
        if !matches!(finished.end, End::Exited(_)) {
            os::kill_marked(MARK, &mark);
        }
        Ok(finished)
    }

    /// Runs a tool such as cargo, with no limits. A server that it leaves behind on purpose, as
    /// sccache does, may stay. Its output is stderr alone.
    pub fn tool(&self, command: Command, stdout: Stdio) -> Result<Finished, Error> {
        self.run(command, Some(stdout), Limits::default())
    }

    fn run(
        &self,
        mut command: Command,
        stdout: Option<Stdio>,
        limits: Limits,
    ) -> Result<Finished, Error> {
        let program = command.get_program().to_owned();
        let attempt = || {
            let (reader, writer) = std::io::pipe()?;
            let stdout = stdout.map_or_else(|| writer.try_clone().map(Stdio::from), Ok)?;
            command.stdin(Stdio::null()).stdout(stdout).stderr(writer);
            watch(os::Group::spawn(command, reader)?, limits)
        };
        let finished = attempt();
        self.obey_signal();
        finished.map_err(Error::io("run", &program))
    }

    /// Does not return if this process has been told to stop.
    fn obey_signal(&self) {
        os::Signals::obey(|| os::kill_marked(MARK, &self.mark));
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        if *self.runs.get_mut() > 0 {
            os::kill_marked(MARK, &self.mark);
        }
        self.obey_signal();
    }
}

fn watch(mut group: os::Group, limits: Limits) -> std::io::Result<Finished> {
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
    let status = group.finish()?;
    Ok(Finished {
        end: stopped.unwrap_or(End::Exited(status)),
        output: output.into_text(),
        time: start.elapsed().max(most.processor),
        memory: most.memory,
    })
}

/// Runs `work` on each item, on `jobs` threads. The results are in the items' order.
pub fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    jobs: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = std::sync::atomic::AtomicUsize::new(0);
    let worker = || {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < items.len());
        indexes.map(|index| (index, work(&items[index]))).collect::<Vec<_>>()
    };
    let mut results =
        on_threads(jobs.min(items.len()), worker).into_iter().flatten().collect::<Vec<_>>();
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs `worker` on `count` threads, of which the current one is the first.
pub(crate) fn on_threads<R: Send>(count: usize, worker: impl Fn() -> R + Sync) -> Vec<R> {
    /// The usual size of a main thread's stack. Parsers recurse as deep as the code nests.
    const STACK: usize = 8 << 20;
    std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, &worker).ok();
        let others: Vec<_> = (1..count).filter_map(spawn).collect();
        let own = worker();
        let joined = others
            .into_iter()
            .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        std::iter::once(own).chain(joined).collect()
    })
}
