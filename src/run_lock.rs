//! Keeps a case from running as an ordinary test while the runner judges mutants with it.

use std::fs::File;
use std::io;

use crate::probe::protocol;

/// A lock on the current test binary, which all of its threads and processes respect. It is held
/// until it is dropped.
#[derive(Debug)]
pub struct RunLock {
    _locked_file: Option<File>,
}

impl RunLock {
    /// Waits until no mutants are being judged. Any number of cases can hold the lock at once.
    pub fn acquire_for_case() -> Self {
        Self::acquire(File::lock_shared)
    }

    /// Waits until no case is running and no other runner is judging mutants.
    pub fn acquire_for_runner() -> Self {
        Self::acquire(File::lock)
    }

    /// Whether the runner started this process or one of its ancestors. The runner then holds the
    /// lock on its behalf, so waiting for the lock would never end.
    pub fn is_inherited() -> bool {
        std::env::var_os(protocol::ENV_VARIABLE).is_some()
    }

    fn acquire(lock: fn(&File) -> io::Result<()>) -> Self {
        if Self::is_inherited() {
            return Self { _locked_file: None };
        }
        // An error is ignored, so that tests still run from a read-only folder.
        Self { _locked_file: open_and_lock(lock).ok() }
    }
}

fn open_and_lock(lock: fn(&File) -> io::Result<()>) -> io::Result<File> {
    let path = std::env::current_exe()?.with_extension("formt-lock");
    let file = File::options().create(true).write(true).truncate(false).open(path)?;
    lock(&file)?;
    Ok(file)
}
