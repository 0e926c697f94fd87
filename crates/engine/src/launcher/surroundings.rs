//! The files around the cases.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use formt_files::Error;
use formt_files::tree::{self, Stamp};

use crate::pool::lock;
use crate::process::Write;

/// The files that cases run among. It is called from several threads.
pub trait Surroundings: Send + Sync {
    /// Whether [`Self::restore`] undoes what cases write.
    fn undoes_writes(&self) -> bool;

    /// Called after each run that may have written, while no case runs.
    fn restore(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Called before the first run of a mutant that may write.
    fn expect_mutants(&self) {}

    /// Called while a case waits to make `write`, where the system lets formt watch that.
    fn permit(&self, _write: &Write, _is_mutated: bool) -> Permit {
        Permit::Granted
    }

    /// Whether `program` is built from the project's code, and so ought to have probes.
    fn is_own(&self, program: &Path) -> bool;
}

/// The answer to a case that is about to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permit {
    /// It may.
    Granted,
    /// Not this time, but the surroundings have changed so that a new run may.
    Again,
    /// It may not.
    Refused,
}

/// The user's own project, in which nothing can be put back.
#[derive(Debug)]
pub struct InPlace {
    root: PathBuf,
    target: PathBuf,
    /// What the project held before any mutant could write to it.
    before: Mutex<Option<BTreeMap<PathBuf, Option<Stamp>>>>,
}

impl InPlace {
    /// The project in `root`, which is built into `target`.
    pub fn new(root: PathBuf, target: PathBuf) -> Self {
        Self { root, target, before: Mutex::default() }
    }

    /// What has been made or removed in the project since the first mutant ran, from its root.
    pub fn leftovers(&self) -> Vec<PathBuf> {
        let Some(before) = &*lock(&self.before) else { return Vec::new() };
        let now = tree::survey(&self.root);
        let differs = |path: &&PathBuf| match (before.get(*path), now.get(*path)) {
            (Some(then), Some(now)) => then != now,
            _ => true,
        };
        let mut paths: Vec<_> = now.keys().chain(before.keys()).filter(differs).collect();
        paths.sort();
        // A folder stands for what is in it.
        paths.dedup_by(|later, earlier| later.starts_with(earlier));
        paths.iter().filter_map(|path| path.strip_prefix(&self.root).ok()).map(Into::into).collect()
    }
}

impl Surroundings for InPlace {
    fn undoes_writes(&self) -> bool {
        false
    }

    fn expect_mutants(&self) {
        lock(&self.before).get_or_insert_with(|| tree::survey(&self.root));
    }

    fn is_own(&self, program: &Path) -> bool {
        // Build scripts and tests lie deeper than `target/TRIPLE/PROFILE/NAME`.
        let inside = program.strip_prefix(&self.target);
        inside.is_ok_and(|inside| inside.iter().count() <= 3 && !inside.iter().any(|p| p == "deps"))
    }
}
