//! The fork servers of one worker.

use std::path::{Path, PathBuf};

use crate::process::ForkServer;

/// A worker keeps this many test binaries loaded.
const MAX_SERVERS: usize = 8;

#[derive(Default)]
pub(super) struct ServerPool {
    /// The binaries that were used last, the latest at the end. One that cannot serve has `None`.
    servers: Vec<(PathBuf, Option<ForkServer>)>,
    /// How many runs had written when these were started.
    writing_runs: usize,
}

impl ServerPool {
    /// The server of `program`, which comes from `start` if there is none yet.
    pub(super) fn get_or_start<E>(
        &mut self,
        program: &Path,
        start: impl FnOnce() -> Result<Option<ForkServer>, E>,
    ) -> Result<Option<&mut ForkServer>, E> {
        let entry = match self.servers.iter().position(|(path, _)| path == program) {
            Some(index) => self.servers.remove(index),
            None => (program.to_owned(), start()?),
        };
        if self.servers.len() >= MAX_SERVERS {
            self.servers.remove(0);
        }
        self.servers.push(entry);
        Ok(self.servers.last_mut().and_then(|(_, server)| server.as_mut()))
    }

    /// Kills the servers if the number of `writing_runs` has grown. Such a run may have replaced the
    /// folder that a server is in, and the server's children would still see the old one.
    pub(super) fn restart_after_writes(&mut self, writing_runs: usize) {
        if self.writing_runs != writing_runs {
            self.writing_runs = writing_runs;
            self.servers.retain(|(_, server)| server.is_none());
        }
    }

    /// Kills each server that is not ready for another run, and its child.
    pub(super) fn drop_busy(&mut self) {
        self.servers
            .retain(|(_, server)| server.as_ref().is_none_or(|server| server.status().is_some()));
    }
}
