//! Starts tests and tools, and makes sure that a signal to stop ends them before it ends formt.

use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use formt_files::Error;

use super::finished::FinishedProcess;
use super::limits::{ProcessLimits, ShouldStop};
use super::measure::Measurement;
use super::os::{self, ForkServer, ProcessGroup, SignalCatcher, SyscallWatcher, Watch};
use super::run_tag;

/// How many [`DeferSignals`] there are.
static DEFERRALS: AtomicUsize = AtomicUsize::new(0);

/// Starts processes. While it lives, a signal to stop kills them before it ends this process.
#[derive(Debug)]
pub struct Supervisor {
    _signals: SignalCatcher,
}

/// While this lives, a signal to stop kills the children, and leaves this process running.
#[derive(Debug)]
pub(crate) struct DeferSignals {
    /// It is dropped after the deferral has ended, and then acts on the signal.
    _supervisor: Supervisor,
}

impl Supervisor {
    /// Runs a test, under `watch` if there is one. Its output is stdout and stderr together. Nothing
    /// that it starts outlives it.
    pub fn run_test(
        &self,
        command: Command,
        limits: ProcessLimits,
        should_stop: ShouldStop<'_>,
        watch: Option<Watch<'_>>,
    ) -> Result<FinishedProcess, Error> {
        let program = command.get_program().to_owned();
        let finished = run_tagged(command, limits, should_stop, watch);
        exit_if_signalled();
        finished.map_err(Error::io("run", &program))
    }

    /// Starts a test binary whose shared memory asks it to be a fork server. `None` if it cannot be.
    pub fn start_server(
        &self,
        mut command: Command,
        watcher: &SyscallWatcher,
    ) -> Result<Option<ForkServer>, Error> {
        let program = command.get_program().to_owned();
        run_tag::add_to(&mut command);
        ForkServer::start(command, watcher).map_err(Error::io("run", &program))
    }

    /// Runs a test in a child of `server`. The policy must not let it start a process. If the server
    /// has no status afterwards, the child is still there, and the caller must drop the server.
    pub fn run_forked_test(
        &self,
        server: &mut ForkServer,
        limits: ProcessLimits,
        should_stop: ShouldStop<'_>,
        watch: Watch<'_>,
    ) -> io::Result<FinishedProcess> {
        let watcher = watch.watcher;
        let forked = server.fork(watch);
        let measurement = forked.and_then(|()| Measurement::wait_for(server, limits, should_stop));
        watcher.finish();
        Ok(measurement?.finish(server.status()))
    }

    /// Runs a tool such as cargo, with no limits. Its output is stderr alone, and its stdout is
    /// returned in full. A daemon that it starts on purpose, as sccache does, may stay.
    pub fn run_tool(&self, command: Command) -> Result<(FinishedProcess, String), Error> {
        let program = command.get_program().to_owned();
        let folder = std::env::temp_dir();
        let mut file = tempfile::tempfile().map_err(Error::io("make a file in", &folder))?;
        let stdout = file.try_clone().map_err(Error::io("make a file in", &folder))?;
        let finished = run_untagged(command, stdout.into());
        exit_if_signalled();
        let finished = finished.map_err(Error::io("run", &program))?;

        let mut bytes = Vec::new();
        let read = file.rewind().and_then(|()| file.read_to_end(&mut bytes));
        read.map_err(Error::io("read a file in", &folder))?;
        Ok((finished, String::from_utf8_lossy(&bytes).into_owned()))
    }
}

impl Default for Supervisor {
    fn default() -> Self {
        Self { _signals: SignalCatcher::install() }
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        exit_if_signalled();
    }
}

impl DeferSignals {
    pub(crate) fn new() -> Self {
        DEFERRALS.fetch_add(1, Relaxed);
        Self { _supervisor: Supervisor::default() }
    }

    /// Whether a signal to stop has arrived.
    pub(crate) fn has_arrived(&self) -> bool {
        SignalCatcher::has_arrived()
    }
}

impl Drop for DeferSignals {
    fn drop(&mut self) {
        DEFERRALS.fetch_sub(1, Relaxed);
    }
}

/// Runs `command`, and then kills all of its descendants.
fn run_tagged(
    mut command: Command,
    limits: ProcessLimits,
    should_stop: ShouldStop<'_>,
    watch: Option<Watch<'_>>,
) -> io::Result<FinishedProcess> {
    let tag = run_tag::add_to(&mut command);
    let watcher = watch.as_ref().map(|watch| watch.watcher);
    let (reader, writer) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
    let mut group = ProcessGroup::spawn(command, reader, watch)?;
    let measurement = Measurement::wait_for(&mut group, limits, should_stop)?;
    group.kill();
    // The search by tag is slow, so it is spared if the watcher has seen no other process start.
    let may_have_descendants = watcher.is_none_or(SyscallWatcher::finish);
    if may_have_descendants {
        os::kill_tagged(&tag);
    }
    Ok(measurement.finish(Some(group.reap()?)))
}

/// Runs `command`, and then kills only what is left of its process group.
fn run_untagged(mut command: Command, stdout: Stdio) -> io::Result<FinishedProcess> {
    let (reader, writer) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(stdout).stderr(writer);
    let mut group = ProcessGroup::spawn(command, reader, None)?;
    let measurement = Measurement::wait_for(&mut group, ProcessLimits::default(), &|_| false)?;
    group.kill();
    Ok(measurement.finish(Some(group.reap()?)))
}

/// Does not return if a signal to stop has arrived, unless signals are being deferred.
fn exit_if_signalled() {
    if DEFERRALS.load(Relaxed) == 0 {
        SignalCatcher::exit_if_arrived(|| os::kill_tagged(&run_tag::common_prefix()));
    }
}
