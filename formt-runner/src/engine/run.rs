//! One process: its limits, and what its end means.

use std::fs;
use std::io::{Read, Seek};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use formt::__private::protocol::{Order, Task};

use super::case::{Surroundings, strict_command};
use super::record::Record;
use super::trace::Trace;
use super::{Engine, lock};
use crate::Error;
use crate::process::{End, Finished, Limits};
use crate::report::Cause;

/// A finished run of some cases.
pub(super) struct Run {
    pub passed: bool,
    pub finished: Finished,
    pub trace: Trace,
}

/// A log file that no running process is using.
pub(super) struct Log {
    path: String,
    file: fs::File,
}

impl Run {
    /// Why the run failed.
    pub(super) fn cause(&self) -> Cause {
        let said = |words: &str| self.finished.crashed() && self.finished.output.contains(words);
        match self.finished.end {
            _ if self.trace.runaway => Cause::EndlessLoop,
            End::TimedOut => Cause::Timeout,
            End::OutOfMemory => Cause::OutOfMemory,
            _ if said("has overflowed its stack") => Cause::StackOverflow,
            _ if said("memory allocation of") => Cause::OutOfMemory,
            _ if self.finished.crashed() => Cause::Abort,
            End::Exited(_) => Cause::CaseFailed,
        }
    }
}

impl Engine<'_> {
    /// Runs `cases`, which can share a process.
    pub(super) fn run(
        &self,
        cases: &[usize],
        task: Task<'_>,
        limits: Limits,
    ) -> Result<Run, Error> {
        let free = lock(&self.logs).pop();
        let mut log = free.map_or_else(|| self.new_log(), Ok)?;
        let cases: Vec<_> = cases.iter().map(|&case| &self.cases[case]).collect();
        let surroundings = Surroundings { workspace: self.workspace, scratch: self.folder };
        let command = strict_command(&cases, Order { task, log: &log.path }, &surroundings);
        let finished = self.supervisor.test(command, limits)?;
        let trace = Trace::parse(&log.drain().map_err(Error::io("read", &log.path))?);
        lock(&self.logs).push(log);

        let ended_by_itself = matches!(finished.end, End::Exited(_)) && !trace.runaway;
        Ok(Run {
            passed: ended_by_itself && finished.succeeded() != cases[0].should_fail(),
            finished,
            trace,
        })
    }

    fn new_log(&self) -> Result<Log, Error> {
        let path = self.folder.join(format!("probe-{}.log", self.logs_made.fetch_add(1, Relaxed)));
        // A process left over from a run that was killed may still have the old file open.
        let _ = fs::remove_file(&path);
        let file = fs::File::options().read(true).write(true).create_new(true).open(&path);
        let file = file.map_err(Error::io("create", &path))?;
        let path = path.into_os_string().into_string().map_err(|path| {
            Error::Usage(format!(
                "the path {} is not UTF-8; set CARGO_TARGET_DIR to one that is",
                path.display()
            ))
        })?;
        Ok(Log { path, file })
    }

    /// The limits for the cases with these records, and their limit of evaluations. They are
    /// generous, since a mutant that only takes a slower path has not been killed.
    pub(super) fn limits<'r>(
        &self,
        records: impl Iterator<Item = &'r Record> + Clone,
    ) -> (Limits, u64) {
        let count = records.clone().count() as u32;
        let time: Duration = records.clone().map(|record| record.time).sum();
        let memory = records.clone().map(|record| record.memory).max().unwrap_or(0);
        let evaluated: u64 = records.map(|record| record.trace.evaluated).sum();
        let limits = Limits {
            time: Some(
                self.settings
                    .timeout
                    .map_or(10 * time + Duration::from_secs(4), |each| each * count),
            ),
            memory: Some(self.settings.memory.unwrap_or(4 * memory + (1 << 30))),
        };
        let evaluations = self.settings.evaluations.map(|each| each.saturating_mul(count.into()));
        (limits, evaluations.unwrap_or(100 * evaluated + 5_000_000))
    }
}

impl Log {
    /// Reads the log, and leaves it empty for the next process.
    fn drain(&mut self) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes)?;
        self.file.set_len(0)?;
        self.file.rewind()?;
        Ok(bytes)
    }
}
