//! The servers of one lane.

use std::path::PathBuf;

use crate::process::Server;

/// A lane keeps this many programs loaded.
const MOST: usize = 8;

#[derive(Default)]
pub(super) struct Servers {
    /// The programs that were last asked to serve, the latest last. One that does not has `None`.
    known: Vec<(PathBuf, Option<Server>)>,
    /// How many runs had written before these were started.
    writers: usize,
}

impl Servers {
    /// The server of `program`, from `start` if there is none that is ready.
    pub(super) fn of<E>(
        &mut self,
        program: &PathBuf,
        start: impl FnOnce() -> Result<Option<Server>, E>,
    ) -> Result<Option<&mut Server>, E> {
        let known =
            self.known.iter().position(|(own, _)| own == program).map(|at| self.known.remove(at));
        let entry = known.map_or_else(|| Ok((program.clone(), start()?)), Ok)?;
        if self.known.len() >= MOST {
            self.known.remove(0);
        }
        self.known.push(entry);
        Ok(self.known.last_mut().and_then(|(_, server)| server.as_mut()))
    }

    /// Kills the servers if there are more `writers` by now. One may have replaced their folder.
    pub(super) fn catch_up(&mut self, writers: usize) {
        if std::mem::replace(&mut self.writers, writers) != writers {
            self.known.retain(|(_, server)| server.is_none());
        }
    }

    /// Kills each server that is not ready for another run, with its child.
    pub(super) fn prune(&mut self) {
        self.known
            .retain(|(_, server)| server.as_ref().is_none_or(|server| server.status().is_some()));
    }
}
