//! What earlier builds have shown about the sources, so that the next run needs only one build.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use formt_core::Kind;
use formt_core::site::ProbeKey;
use formt_files::Error;
use formt_pipeline::Settings;
use serde::{Deserialize, Serialize};

use crate::project::{ExtraFile, Project, ProjectFile, SourceReader};

const MEMO_SUBJECT: &str = "build";

/// What only the compiler could tell.
///
/// The fields from `data_files` to `meters` are *workarounds*: each leaves some probes out. Any
/// edit may remove the need for one, so they hold only while `source_text_digest` does.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct BuildMemo {
    /// The files that the compiler reads though no module tree leads to them, with their packages.
    pub(super) extra_files: BTreeMap<PathBuf, String>,
    /// The extra files that are read as text, and not compiled.
    pub(super) data_files: BTreeSet<PathBuf>,
    /// The sites whose probes do not compile.
    pub(super) unprobed_sites: HashSet<ProbeKey>,
    /// Whether the probe that a `const fn` needs compiles.
    pub(super) const_probes: CompilerSupport,
    /// Whether the meters of all functions compile.
    pub(super) meters: CompilerSupport,
    /// A digest of the sources of the last build that succeeded.
    pub(super) source_text_digest: String,
}

/// Whether the compiler takes some kind of code that formt adds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum CompilerSupport {
    /// No build has failed because of it.
    #[default]
    Assumed,
    /// A build has, so it is left out everywhere.
    Refused,
}

impl BuildMemo {
    /// A memo that is missing or cannot be read is an empty one. That only costs more builds.
    pub(crate) fn load(project: &Project) -> Self {
        let json = std::fs::read(project.memo_path(MEMO_SUBJECT)).unwrap_or_default();
        serde_json::from_slice(&json).unwrap_or_default()
    }

    /// Keeps only what no edit can make wrong.
    pub(crate) fn forget_workarounds(&mut self) {
        self.data_files.clear();
        self.unprobed_sites.clear();
        self.const_probes = CompilerSupport::Assumed;
        self.meters = CompilerSupport::Assumed;
    }

    /// Reads and lifts the project's sources. See [`SourceReader::locate`].
    pub(crate) fn read_sources(
        &self,
        project: &Project,
        locate: &(dyn Fn(&Path) -> PathBuf + Sync),
        settings: &Settings,
    ) -> Vec<ProjectFile> {
        let mut extra_files = Vec::new();
        for (path, package) in &self.extra_files {
            extra_files.push(ExtraFile { path, package, is_code: !self.data_files.contains(path) });
        }
        let reader = SourceReader {
            project,
            locate,
            unprobed_sites: &self.unprobed_sites,
            has_const_probes: self.const_probes == CompilerSupport::Assumed,
            has_meters: self.meters == CompilerSupport::Assumed,
            mutates_sql: settings.kinds.contains(&Kind::Sql),
            extra_files,
            jobs: settings.job_count(),
        };
        reader.read()
    }

    pub(super) fn has_workarounds(&self) -> bool {
        !self.data_files.is_empty()
            || !self.unprobed_sites.is_empty()
            || self.const_probes == CompilerSupport::Refused
            || self.meters == CompilerSupport::Refused
    }

    pub(super) fn save(&self, project: &Project) -> Result<(), Error> {
        let json = serde_json::to_vec(self).unwrap_or_default();
        formt_files::write(&project.memo_path(MEMO_SUBJECT), json)
    }
}
