//! The files that the cases run among.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use formt_files::Error;
use formt_files::tree::{self, Stamp};

use crate::launch::RunKind;
use crate::parallel::lock;
use crate::process::FileWrite;

/// The project's files as the cases see them: the user's own, or a copy. It is called from several
/// threads.
pub trait ProjectFiles: Send + Sync {
    /// Whether [`Self::restore`] undoes what cases write.
    fn undoes_writes(&self) -> bool;

    /// Called after a run that may have written, while no case is running.
    fn restore(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Called before each run in which a mutant may write.
    fn before_unsealed_mutant(&self) {}

    /// Called while a case waits to make `write`, where the system lets formt watch that.
    fn decide_write(&self, _write: &FileWrite, _run: RunKind) -> WriteDecision {
        WriteDecision::Allow
    }

    /// Whether `program` is built from the project's code, and so ought to have probes.
    fn is_project_program(&self, program: &Path) -> bool;
}

/// The answer to a case that is about to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteDecision {
    /// It may.
    Allow,
    /// This run may not, but the files have been rearranged so that a new run may.
    Restart,
    /// It may not.
    Refuse,
}

/// The user's own files, in which nothing can be undone.
#[derive(Debug)]
pub struct InPlaceFiles {
    root: PathBuf,
    target: PathBuf,
    /// What the project held before any mutant could write to it.
    before_mutants: Mutex<Option<BTreeMap<PathBuf, Option<Stamp>>>>,
}

impl InPlaceFiles {
    /// The project in `root`, which is built into `target`.
    pub fn new(root: PathBuf, target: PathBuf) -> Self {
        Self { root, target, before_mutants: Mutex::default() }
    }

    /// What has been created, changed or removed since the first mutant ran, relative to the root.
    pub fn leftovers(&self) -> Vec<PathBuf> {
        let Some(before) = &*lock(&self.before_mutants) else { return Vec::new() };
        let now = tree::list_recursively(&self.root);
        let all_paths: BTreeSet<_> = now.keys().chain(before.keys()).collect();
        let mut changed: Vec<_> =
            all_paths.into_iter().filter(|&path| before.get(path) != now.get(path)).collect();
        // A folder stands for what is in it.
        changed.dedup_by(|later, earlier| later.starts_with(earlier));
        changed
            .iter()
            .filter_map(|path| path.strip_prefix(&self.root).ok())
            .map(Into::into)
            .collect()
    }
}

impl ProjectFiles for InPlaceFiles {
    fn undoes_writes(&self) -> bool {
        false
    }

    fn before_unsealed_mutant(&self) {
        lock(&self.before_mutants).get_or_insert_with(|| tree::list_recursively(&self.root));
    }

    fn is_project_program(&self, program: &Path) -> bool {
        let Ok(inside) = program.strip_prefix(&self.target) else { return false };
        // Programs are at `target/TRIPLE/PROFILE/NAME` or higher. Build scripts and tests lie deeper.
        inside.iter().count() <= 3 && !inside.iter().any(|part| part == "deps")
    }
}
