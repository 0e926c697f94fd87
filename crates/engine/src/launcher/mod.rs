//! Starts cases as processes.

mod command;
mod log;
mod servers;
mod start;
mod surroundings;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use formt::protocol::{self, Task};
use formt_core::Cause;
use formt_files::Error;
use formt_files::tree::{self, Stamp};
use tempfile::TempDir;

use crate::brake::{Stop, StopToken};
use crate::case::{Case, Invocation};
use crate::globals;
use crate::launch::{Isolation, Launch, Launcher, Request, Run, RunEnd};
use crate::pool::lock;
use crate::process::{Act, End, Finished, Supervisor, Warden, Watcher};
use crate::trace::Trace;
use log::LogFile;
use servers::Servers;
use start::Start;

pub use surroundings::{InPlace, Permit, Surroundings};

/// The real [`Launcher`].
pub struct Processes<'a> {
    cases: &'a [Case],
    workspace: &'a Path,
    folder: &'a Path,
    surroundings: Arc<dyn Surroundings>,
    brake: &'a StopToken,
    supervisor: Supervisor,
    /// The cases' temporary folder. Its path is short, since a socket's has to be.
    temporary: TempDir,
    /// The seats that are free.
    seats: Mutex<Vec<Lane>>,
    seats_made: AtomicUsize,
    /// The log of the run that is alone.
    usual_log: LogFile,
    /// A run may have written since the surroundings were restored.
    is_dirty: AtomicBool,
    /// How many runs may have written.
    writers: AtomicUsize,
    /// What mutants were seen to make, and what was still there after their runs.
    made: Mutex<BTreeSet<PathBuf>>,
    /// Whether each program of the project's has probes.
    probed: Mutex<HashMap<(PathBuf, Stamp), bool>>,
    /// Whether each test binary has state.
    stateful: Mutex<HashMap<&'a Path, bool>>,
}

/// What one run at a time needs.
struct Lane {
    servers: Servers,
    log: LogFile,
    /// `None` where the system cannot watch a process.
    watcher: Option<Watcher>,
}

/// What a run was seen to do.
#[derive(Default)]
struct Conduct {
    programs: Vec<PathBuf>,
    may_have_written: bool,
    /// What it made under a mutant.
    made: Vec<PathBuf>,
    /// Why it was stopped.
    stop: Option<Interruption>,
}

enum Interruption {
    Unsealable,
    Braked,
    Again,
    /// A watched process cannot gain privileges.
    Unwatchable,
    Refused(PathBuf),
}

impl<'a> Processes<'a> {
    /// Starts `cases` of the workspace in `workspace`. `folder` is formt's own.
    pub fn new(
        cases: &'a [Case],
        workspace: &'a Path,
        folder: &'a Path,
        surroundings: Arc<dyn Surroundings>,
        brake: &'a StopToken,
    ) -> Result<Self, Error> {
        std::fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o755));
        let temporary = builder.prefix("formt").tempdir();
        let temporary = temporary.map_err(Error::io("make a folder in", &std::env::temp_dir()))?;
        // As in `/tmp`, any user may write there.
        #[cfg(unix)]
        let _ = std::fs::set_permissions(
            &temporary,
            std::os::unix::fs::PermissionsExt::from_mode(0o1777),
        );
        Ok(Self {
            cases,
            workspace,
            folder,
            surroundings,
            brake,
            supervisor: Supervisor::default(),
            temporary,
            seats: Mutex::default(),
            seats_made: AtomicUsize::new(0),
            usual_log: LogFile::create(Self::usual_log(folder))?,
            is_dirty: AtomicBool::new(false),
            writers: AtomicUsize::new(0),
            made: Mutex::default(),
            probed: Mutex::default(),
            stateful: Mutex::default(),
        })
    }

    /// Where in `folder` a program with no environment finds the log of the run that is alone.
    pub fn usual_log(folder: &Path) -> PathBuf {
        folder.join("probe.log")
    }

    /// What mutants were seen to make, and is still there.
    pub fn leftovers(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> =
            lock(&self.made).iter().filter(|path| path.exists()).cloned().collect();
        // A folder stands for what is in it.
        paths.dedup_by(|later, earlier| later.starts_with(earlier));
        paths
    }

    fn new_seat(&self) -> Result<Lane, Error> {
        let name = format!("probe-{}.log", self.seats_made.fetch_add(1, Relaxed));
        let log = LogFile::create(self.folder.join(name))?;
        Ok(Lane { servers: Servers::default(), log, watcher: Watcher::start() })
    }

    fn launch_from(&self, seat: &mut Lane, request: Request<'_>) -> Result<Launch, Error> {
        let is_alone = request.isolation == Isolation::Alone;
        let mut watcher = seat.watcher.as_ref();
        if request.isolation != Isolation::Sealed {
            if matches!(request.task, Task::Mutate { .. }) {
                self.surroundings.expect_mutants();
            }
        } else if watcher.is_none() {
            return Ok(Launch::Unsealable);
        } else {
            seat.servers.catch_up(self.writers.load(Relaxed));
        }
        loop {
            if is_alone {
                self.tidy()?;
            }
            let log = if is_alone { &self.usual_log } else { &seat.log };
            let (mut run, conduct) = self.run(request, log, watcher, &mut seat.servers)?;
            let may_have_written = watcher.is_none() || conduct.may_have_written;
            self.is_dirty.fetch_or(may_have_written, Relaxed);
            self.writers.fetch_add(may_have_written.into(), Relaxed);
            if is_alone {
                self.tidy()?;
            }
            lock(&self.made).extend(conduct.made.into_iter().filter(|path| path.exists()));
            match conduct.stop {
                Some(Interruption::Unsealable) => return Ok(Launch::Unsealable),
                Some(Interruption::Braked) => return Ok(Launch::Braked),
                Some(Interruption::Again) => continue,
                Some(Interruption::Unwatchable) => {
                    watcher = None;
                    continue;
                }
                Some(Interruption::Refused(path)) => run.end = RunEnd::Refused(path),
                None => {}
            }
            return Ok(Launch::Ran(run));
        }
    }

    /// One process, or one for each member of a row.
    fn run(
        &self,
        request: Request<'_>,
        log: &LogFile,
        watcher: Option<&Watcher>,
        servers: &mut Servers,
    ) -> Result<(Run, Conduct), Error> {
        let steps = match &self.cases[request.cases[0]].invocation {
            Invocation::InTurn(members) => members.chunks(1).collect(),
            _ => vec![request.cases],
        };
        let (mut run, conduct) = (Run::default(), Arc::new(Mutex::new(Conduct::default())));
        let overseer = |time| {
            let spin = request.limits.spin;
            self.brake.reason().is_some()
                || spin.is_some_and(|spin| time > spin.time && log.log.turns() > spin.turns)
        };
        let mut failure = None;
        for step in steps {
            let cases: Vec<_> = step.iter().map(|&case| &self.cases[case]).collect();
            let watch = || watcher.map(|watcher| (watcher, self.guard(request, &conduct)));
            let start = Start {
                cases: &cases,
                task: request.task,
                limits: request.limits,
                overseer: &overseer,
                log,
            };
            let served = match watch().filter(|_| request.isolation == Isolation::Sealed) {
                Some(watch) => self.start_served(start, watch, servers)?,
                None => None,
            };
            // A server goes with a child that is stopped for its conduct.
            let is_lost = |one: &Finished| one.end == End::Lost && lock(&conduct).stop.is_none();
            let finished = match served.filter(|one| !is_lost(one)) {
                Some(finished) => finished,
                None => self.start_anew(start, watch())?,
            };
            // The signal may have reached the case too.
            let reason = self.brake.reason();
            if reason == Some(Stop::Signal) || reason.is_some() && finished.end == End::Halted {
                lock(&conduct).stop = Some(Interruption::Braked);
            }
            (run.time, run.memory) = (run.time + finished.time, run.memory.max(finished.memory));
            let should_fail = cases[0].invocation == Invocation::Doctest { should_panic: true };
            let passed =
                matches!(finished.end, End::Exited(_)) && finished.succeeded() != should_fail;
            failure = (!passed).then(|| cause(&finished));
            run.output = finished.output;
            if !passed {
                break;
            }
        }
        // Nothing of this run may go on writing to the log.
        servers.prune();
        run.entered = log.log.take_entries().map(Vec::from_iter).unwrap_or_default();
        let name = &self.cases[request.cases[0]].name;
        run.trace = Trace::take(&log.log).ok_or_else(|| {
            Error::Usage(format!("`{name}` takes more edges than formt can record; skip that test"))
        })?;
        let failure = run.trace.is_runaway.then_some(Cause::EndlessLoop).or(failure);
        run.end = failure.map_or(RunEnd::Passed, RunEnd::Failed);
        let mut conduct = std::mem::take(&mut *lock(&conduct));
        run.unprobed = conduct.programs.drain(..).find(|program| self.lacks_probes(program));
        Ok((run, conduct))
    }

    fn guard(&self, request: Request<'_>, conduct: &Arc<Mutex<Conduct>>) -> Warden {
        let (conduct, surroundings) = (Arc::clone(conduct), Arc::clone(&self.surroundings));
        let is_sealed = request.isolation == Isolation::Sealed;
        let is_mutated = matches!(request.task, Task::Mutate { .. });
        Box::new(move |act| {
            lock(&conduct).may_have_written |= !is_sealed && !matches!(act, Act::Start { .. });
            let stop = match act {
                _ if is_sealed => Some(Interruption::Unsealable),
                Act::Write(write) => match surroundings.permit(&write, is_mutated) {
                    Permit::Granted => {
                        let is_new = is_mutated && !write.path.exists();
                        lock(&conduct).made.extend(is_new.then_some(write.path));
                        None
                    }
                    Permit::Again => Some(Interruption::Again),
                    Permit::Refused => Some(Interruption::Refused(write.path)),
                },
                Act::Start { is_privileged: true, .. } => Some(Interruption::Unwatchable),
                Act::Start { program, .. } => {
                    lock(&conduct)
                        .programs
                        .extend(surroundings.is_own(&program).then_some(program));
                    None
                }
                Act::Other => None,
            };
            stop.map(|stop| _ = lock(&conduct).stop.get_or_insert(stop)).is_none()
        })
    }

    fn lacks_probes(&self, program: &Path) -> bool {
        let Ok(file) = program.metadata() else { return false };
        let has_probes = || {
            let (bytes, name) = (std::fs::read(program).unwrap_or_default(), protocol::VARIABLE);
            !bytes.starts_with(b"\x7fELF")
                || bytes.windows(name.len()).any(|at| at == name.as_bytes())
        };
        !*lock(&self.probed)
            .entry((program.to_owned(), Stamp::of(&file)))
            .or_insert_with(has_probes)
    }

    /// Undoes what runs have written. None is running.
    fn tidy(&self) -> Result<(), Error> {
        if !self.is_dirty.swap(false, Relaxed) {
            return Ok(());
        }
        for (path, _) in tree::entries(self.temporary.path()) {
            // What cannot be removed, such as another user's, is a leftover like any outside.
            let _ = tree::remove(&path);
        }
        self.surroundings.restore()
    }
}

impl Launcher for Processes<'_> {
    fn launch(&self, request: Request<'_>) -> Result<Launch, Error> {
        let free = lock(&self.seats).pop();
        let mut seat = free.map_or_else(|| self.new_seat(), Ok)?;
        let launch = match self.launch_from(&mut seat, request) {
            // After a signal, no process starts.
            Err(_) if self.brake.reason() == Some(Stop::Signal) => Launch::Braked,
            launch => launch?,
        };
        lock(&self.seats).push(seat);
        Ok(launch)
    }

    fn undoes_writes(&self) -> bool {
        self.surroundings.undoes_writes()
    }

    fn shares_memory(&self, case: usize) -> bool {
        let path = &self.cases[case].program.path;
        *lock(&self.stateful).entry(path).or_insert_with(|| globals::has_state(path))
    }
}

/// Why a process failed.
fn cause(finished: &Finished) -> Cause {
    let said = |words: &str| finished.crashed() && finished.output.contains(words);
    match finished.end {
        End::TimedOut => Cause::Timeout,
        End::OutOfMemory => Cause::OutOfMemory,
        End::Halted => Cause::EndlessLoop,
        _ if said("has overflowed its stack") => Cause::StackOverflow,
        _ if said("memory allocation of") => Cause::OutOfMemory,
        _ if finished.crashed() => Cause::Abort,
        End::Exited(_) | End::Lost => Cause::CaseFailed,
    }
}
