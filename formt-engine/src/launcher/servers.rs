//! The servers of one lane.

use std::path::PathBuf;

use crate::process::Server;

/// A lane keeps this many programs loaded.
const MOST: usize = 8;

/// The programs that were last asked to serve, the latest last. One that does not has `None`.
#[derive(Default)]
pub(super) struct Servers(Vec<(PathBuf, Option<Server>)>);

impl Servers {
    /// The server of `program`, from `start` if there is none that is ready.
    pub(super) fn of<E>(
        &mut self,
        program: &PathBuf,
        start: impl FnOnce() -> Result<Option<Server>, E>,
    ) -> Result<Option<&mut Server>, E> {
        let known = self.0.iter().position(|(own, _)| own == program).map(|at| self.0.remove(at));
        let entry = known.map_or_else(|| Ok((program.clone(), start()?)), Ok)?;
        if self.0.len() >= MOST {
            self.0.remove(0);
        }
        self.0.push(entry);
        Ok(self.0.last_mut().and_then(|(_, server)| server.as_mut()))
    }

    /// Kills each server that is not ready for another run, with its child.
    pub(super) fn prune(&mut self) {
        self.0.retain(|(_, server)| server.as_ref().is_none_or(|server| server.status().is_some()));
    }
}
