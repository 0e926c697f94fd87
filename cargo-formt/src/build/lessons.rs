//! What earlier builds have shown about the sources, so that the next needs one attempt.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use formt_core::Kind;
use formt_core::site::Key;
use formt_files::Error;
use formt_pipeline::Settings;
use serde::{Deserialize, Serialize};

use crate::project::Project;
use crate::project::sources::{File, Reader};

/// What only the compiler could tell.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Lessons {
    /// The files that the compiler reads though no module tree shows them, with their packages.
    pub found: BTreeMap<PathBuf, String>,
    /// Those of them that are not compiled as code.
    pub data: BTreeSet<PathBuf>,
    /// The sites whose probes do not compile.
    pub untouched: HashSet<Key>,
    /// The compiler refuses the probe that a `const fn` needs.
    #[serde(default)]
    pub refuses_const: bool,
    /// The meter of some function does not compile.
    #[serde(default)]
    pub refuses_meters: bool,
    /// A digest of the sources. Any edit may have removed the cause of the last four.
    pub code: String,
}

impl Lessons {
    pub(crate) fn load(project: &Project) -> Self {
        serde_json::from_slice(&std::fs::read(path(project)).unwrap_or_default())
            .unwrap_or_default()
    }

    pub(super) fn save(&self, project: &Project) -> Result<(), Error> {
        formt_files::write(&path(project), serde_json::to_vec(self).unwrap_or_default())
    }

    /// Keeps only what an edit cannot outdate. Returns whether that was not all.
    pub(crate) fn forget(&mut self) -> bool {
        let knew = !self.data.is_empty()
            || !self.untouched.is_empty()
            || self.refuses_const
            || self.refuses_meters;
        (self.data, self.untouched, self.refuses_const, self.refuses_meters) = Default::default();
        knew
    }

    /// Reads the project's sources from where `locate` says.
    pub(crate) fn read(
        &self,
        project: &Project,
        locate: &(dyn Fn(&Path) -> PathBuf + Sync),
        settings: &Settings,
    ) -> Vec<File> {
        let found = self
            .found
            .iter()
            .map(|(path, package)| (&**path, &**package, !self.data.contains(path)));
        let (untouched, has_const_probes) = (&self.untouched, !self.refuses_const);
        let (found, jobs, mutates_sql) =
            (found.collect(), settings.job_count(), settings.kinds.contains(&Kind::Sql));
        let has_meters = !self.refuses_meters;
        Reader {
            project,
            locate,
            untouched,
            has_const_probes,
            has_meters,
            mutates_sql,
            found,
            jobs,
        }
        .read()
    }
}

fn path(project: &Project) -> PathBuf {
    project.memo("lessons")
}
