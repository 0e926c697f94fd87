//! The real [`Launcher`]: it prepares each run, makes it, and tidies up after it.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use formt::protocol;
use formt_core::Cause;
use formt_files::Error;
use formt_files::tree::{self, Stamp};
use tempfile::TempDir;

use super::effects::{EffectMonitor, Interruption, ObservedEffects};
use super::process_state;
use super::project_files::ProjectFiles;
use super::server_pool::ServerPool;
use super::shared_file::SharedFile;
use super::start::TestProcess;
use crate::case::{Case, Invocation};
use crate::launch::{Isolation, Launch, Launcher, Request, RunEnd, RunKind, SealFailure, TestRun};
use crate::parallel::lock;
use crate::process::{self, FinishedProcess, ProcessEnd, Supervisor, SyscallWatcher};
use crate::stop::{StopReason, StopToken};
use crate::trace::Trace;

/// Starts cases as processes.
pub struct ProcessLauncher<'a> {
    cases: &'a [Case],
    workspace: &'a Path,
    folder: &'a Path,
    files: Arc<dyn ProjectFiles>,
    stop_token: &'a StopToken,
    supervisor: Supervisor,
    /// The cases' temporary folder. Its path is short, because that of a socket in it has to be.
    temporary: TempDir,
    idle_workers: Mutex<Vec<Worker>>,
    worker_count: AtomicUsize,
    /// The shared memory of a run that goes alone. See [`Self::default_shared_file`].
    default_shared_file: SharedFile,
    /// A run may have written since the files were last restored.
    needs_restore: AtomicBool,
    /// How many runs so far may have written.
    writing_runs: AtomicUsize,
    /// What runs under a mutant were seen to create, and what was still there after them.
    created_by_mutants: Mutex<BTreeSet<PathBuf>>,
    /// For each program of the project's that a case has started, whether it has probes.
    has_probes: Mutex<HashMap<(PathBuf, Stamp), bool>>,
    /// For each test binary, what [`Launcher::has_process_state`] says.
    has_state: Mutex<HashMap<&'a Path, bool>>,
}

/// What one run at a time needs. It is kept for the next run.
struct Worker {
    servers: ServerPool,
    shared_file: SharedFile,
    /// `None` where the system cannot watch a process.
    watcher: Option<SyscallWatcher>,
}

impl<'a> ProcessLauncher<'a> {
    /// A launcher for `cases` of the project in `workspace`. `folder` is formt's own.
    pub fn new(
        cases: &'a [Case],
        workspace: &'a Path,
        folder: &'a Path,
        files: Arc<dyn ProjectFiles>,
        stop_token: &'a StopToken,
    ) -> Result<Self, Error> {
        std::fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        let temporary = tempfile::Builder::new().prefix("formt").tempdir();
        let temporary = temporary.map_err(Error::io("make a folder in", &std::env::temp_dir()))?;
        process::share_folder_with_all_users(temporary.path());
        Ok(Self {
            cases,
            workspace,
            folder,
            files,
            stop_token,
            supervisor: Supervisor::default(),
            temporary,
            idle_workers: Mutex::default(),
            worker_count: AtomicUsize::new(0),
            default_shared_file: SharedFile::create(Self::default_shared_file(folder))?,
            needs_restore: AtomicBool::new(false),
            writing_runs: AtomicUsize::new(0),
            created_by_mutants: Mutex::default(),
            has_probes: Mutex::default(),
            has_state: Mutex::default(),
        })
    }

    /// Where in `folder` a run that goes alone has its shared memory. The command builds this path
    /// into its probes, for a program that a test starts with an empty environment.
    pub fn default_shared_file(folder: &Path) -> PathBuf {
        folder.join("probe.shm")
    }

    /// What mutants were seen to create, and is still there.
    pub fn leftovers(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> =
            lock(&self.created_by_mutants).iter().filter(|path| path.exists()).cloned().collect();
        // A folder stands for what is in it.
        paths.dedup_by(|later, earlier| later.starts_with(earlier));
        paths
    }

    fn take_worker(&self) -> Result<Worker, Error> {
        if let Some(worker) = lock(&self.idle_workers).pop() {
            return Ok(worker);
        }
        let name = format!("probe-{}.shm", self.worker_count.fetch_add(1, Relaxed));
        Ok(Worker {
            servers: ServerPool::default(),
            shared_file: SharedFile::create(self.folder.join(name))?,
            watcher: SyscallWatcher::start(),
        })
    }

    fn launch_with(&self, worker: &mut Worker, request: Request<'_>) -> Result<Launch, Error> {
        let mut watcher = worker.watcher.as_ref();
        if request.isolation == Isolation::Sealed {
            if watcher.is_none() {
                return Ok(Launch::Unsealable(SealFailure::Unsupported));
            }
            worker.servers.restart_after_writes(self.writing_runs.load(Relaxed));
        } else if request.kind() == RunKind::Mutated {
            self.files.before_unsealed_mutant();
        }
        let shared_file = match request.isolation {
            Isolation::Alone => &self.default_shared_file,
            Isolation::Sealed | Isolation::Overlapping => &worker.shared_file,
        };

        loop {
            self.restore_files_if_alone(request.isolation)?;
            let (mut run, effects) =
                self.run(request, shared_file, watcher, &mut worker.servers)?;
            if watcher.is_none() || effects.may_have_written {
                self.needs_restore.store(true, Relaxed);
                self.writing_runs.fetch_add(1, Relaxed);
            }
            self.restore_files_if_alone(request.isolation)?;
            let created = effects.created_by_mutant.into_iter().filter(|path| path.exists());
            lock(&self.created_by_mutants).extend(created);

            match effects.interruption {
                None => return Ok(Launch::Ran(run)),
                Some(Interruption::WriteRefused(path)) => {
                    run.end = RunEnd::WriteRefused(path);
                    return Ok(Launch::Ran(run));
                }
                Some(Interruption::BrokeSeal(effect)) => {
                    return Ok(Launch::Unsealable(SealFailure::SideEffect(effect)));
                }
                Some(Interruption::Stopped) => return Ok(Launch::Stopped),
                Some(Interruption::Restart) => {}
                Some(Interruption::RestartUnwatched) => watcher = None,
            }
        }
    }

    /// Makes one run. That is one process, or one for each member of a sequence.
    fn run(
        &self,
        request: Request<'_>,
        shared_file: &SharedFile,
        watcher: Option<&SyscallWatcher>,
        servers: &mut ServerPool,
    ) -> Result<(TestRun, ObservedEffects), Error> {
        let first_case = &self.cases[request.cases[0]];
        let cases_by_process = match &first_case.invocation {
            Invocation::InSequence(members) => members.chunks(1).collect(),
            _ => vec![request.cases],
        };
        let monitor = EffectMonitor::new(request, Arc::clone(&self.files));
        let mut run = TestRun::default();
        for cases in cases_by_process {
            let process = TestProcess {
                cases: cases.iter().map(|&case| &self.cases[case]).collect(),
                request,
                shared_file,
                workspace: self.workspace,
                temporary: self.temporary.path(),
                stop_token: self.stop_token,
            };
            let finished = process.run(&self.supervisor, watcher, &monitor, servers)?;
            if self.was_cut_short(&finished) {
                monitor.note_stop();
            }
            run.time += finished.time;
            run.memory = run.memory.max(finished.memory);
            run.end = end_of(&finished, process.cases[0]);
            run.output = finished.output;
            if !run.passed() {
                break;
            }
        }

        // No process of this run may go on writing to the shared memory.
        servers.drop_busy();
        let memory = &shared_file.memory;
        run.entered_functions = memory.take_entered_functions().into_iter().flatten().collect();
        run.trace = Trace::take(memory).ok_or_else(|| {
            let name = &first_case.name;
            Error::Usage(format!("`{name}` takes more edges than formt can record; skip that test"))
        })?;
        if run.trace.is_runaway {
            run.end = RunEnd::Failed(Cause::EndlessLoop);
        }
        let effects = monitor.finish();
        let mut programs = effects.started_programs.iter();
        run.unprobed_program = programs.find(|program| self.lacks_probes(program)).cloned();
        Ok((run, effects))
    }

    /// Whether the end of a process says nothing, because the whole run is stopping.
    fn was_cut_short(&self, finished: &FinishedProcess) -> bool {
        match self.stop_token.reason() {
            // The signal may have reached the process too, and made it fail.
            Some(StopReason::Signal) => true,
            Some(_) => finished.end == ProcessEnd::Stopped,
            None => false,
        }
    }

    fn lacks_probes(&self, program: &Path) -> bool {
        let Ok(metadata) = program.metadata() else { return false };
        let key = (program.to_owned(), Stamp::from_metadata(&metadata));
        !*lock(&self.has_probes).entry(key).or_insert_with(|| may_have_probes(program))
    }

    /// Undoes what runs have written. Only a run that is alone can, since no other is using the files.
    fn restore_files_if_alone(&self, isolation: Isolation) -> Result<(), Error> {
        if isolation != Isolation::Alone || !self.needs_restore.load(Relaxed) {
            return Ok(());
        }
        self.needs_restore.store(false, Relaxed);
        for (path, _) in tree::entries(self.temporary.path()) {
            // What cannot be removed, such as another user's file, is a leftover like any other.
            let _ = tree::remove(&path);
        }
        self.files.restore()
    }
}

impl Launcher for ProcessLauncher<'_> {
    fn launch(&self, request: Request<'_>) -> Result<Launch, Error> {
        let mut worker = self.take_worker()?;
        let launch = match self.launch_with(&mut worker, request) {
            Ok(launch) => launch,
            // After a signal, the supervisor refuses to start a process.
            Err(_) if self.stop_token.reason() == Some(StopReason::Signal) => Launch::Stopped,
            Err(error) => return Err(error),
        };
        lock(&self.idle_workers).push(worker);
        Ok(launch)
    }

    fn undoes_writes(&self) -> bool {
        self.files.undoes_writes()
    }

    fn has_process_state(&self, case: usize) -> bool {
        let path = &self.cases[case].program.path;
        *lock(&self.has_state).entry(path).or_insert_with(|| process_state::has_state(path))
    }
}

/// Whether `case` has passed in the `finished` process, and why not.
fn end_of(finished: &FinishedProcess, case: &Case) -> RunEnd {
    let should_fail = case.invocation == Invocation::Doctest { should_panic: true };
    let cause = match finished.end {
        ProcessEnd::Exited(status) if status.success() != should_fail => return RunEnd::Passed,
        ProcessEnd::TimedOut => Cause::Timeout,
        ProcessEnd::OutOfMemory => Cause::OutOfMemory,
        // Unless the whole run is stopping, only the loop limit stops a process.
        ProcessEnd::Stopped => Cause::EndlessLoop,
        ProcessEnd::Exited(_) if finished.crashed() => cause_of_crash(&finished.output),
        ProcessEnd::Exited(_) | ProcessEnd::ServerDied => Cause::CaseFailed,
    };
    RunEnd::Failed(cause)
}

/// Rust's runtime says why it aborts only in its output.
fn cause_of_crash(output: &str) -> Cause {
    if output.contains("has overflowed its stack") {
        Cause::StackOverflow
    } else if output.contains("memory allocation of") {
        Cause::OutOfMemory
    } else {
        Cause::Abort
    }
}

/// A probe has the name of its variable in it. A file that is no ELF binary, such as a script, is not
/// expected to have probes of its own.
fn may_have_probes(program: &Path) -> bool {
    let bytes = std::fs::read(program).unwrap_or_default();
    let name = protocol::ENV_VARIABLE.as_bytes();
    !bytes.starts_with(b"\x7fELF") || bytes.windows(name.len()).any(|window| window == name)
}
