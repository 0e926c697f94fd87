//! Keeps a case from running as an ordinary test while the runner judges mutants with it.

use std::fs::File;
use std::io;

use crate::probe::protocol;

/// A lock on the current test binary, shared by all of its threads and processes. It is held until
/// it is dropped.
#[derive(Debug)]
pub struct RunLock {
    _lock: Option<File>,
}

impl RunLock {
    /// Waits until no mutants are being judged.
    pub fn of_case() -> Self {
        Self::take(File::lock_shared)
    }

    /// Waits until no case is running and no other run judges mutants.
    pub fn of_runner() -> Self {
        Self::take(File::lock)
    }

    /// Whether the runner started this process, or one of its ancestors. Those run on its turn.
    pub fn is_inherited() -> bool {
        std::env::var_os(protocol::VARIABLE).is_some()
    }

    fn take(lock: fn(&File) -> io::Result<()>) -> Self {
        if Self::is_inherited() {
            return Self { _lock: None };
        }
        let locked = || {
            let path = std::env::current_exe()?.with_extension("formt-lock");
            let file = File::options().create(true).write(true).truncate(false).open(path)?;
            lock(&file).map(|()| file)
        };
        // Tests must still run from a read-only folder, where there is nothing to lock.
        Self { _lock: locked().ok() }
    }
}
