//! What the pipeline is given, besides a plan.

use std::path::Path;
use std::sync::Arc;

use formt_engine::reuse::{CacheKey, SourceHashes};
use formt_engine::{Case, ProjectFiles, StopToken};
use formt_report::AcceptedFindings;

use crate::progress::Progress;
use crate::settings::Settings;
use crate::test_build::TestBuild;

/// All that judging needs besides a plan.
#[derive(Clone)]
pub struct PipelineContext<'a> {
    /// The cases, in a stable order.
    pub cases: &'a [Case],
    /// What formt can do about the build that the cases come from.
    pub build: TestBuild<'a>,
    /// The settings.
    pub settings: &'a Settings,
    /// The workspace's root, as the cases see it.
    pub workspace: &'a Path,
    /// The files that the cases run among.
    pub files: Arc<dyn ProjectFiles>,
    /// A folder of formt's own, which no other run is using.
    pub folder: &'a Path,
    /// What results depend on. Without it, no result of an earlier run is reused.
    pub source_hashes: Option<&'a SourceHashes>,
    /// The findings that the project has accepted. `fail-fast` does not stop at those.
    pub accepted: &'a AcceptedFindings,
    /// What may stop the run early.
    pub stop_token: &'a StopToken,
    /// Who is told of the progress.
    pub progress: &'a dyn Progress,
}

impl PipelineContext<'_> {
    /// The key under which the results of this run are kept, unless none is to be.
    pub(crate) fn cache_key(&self) -> Option<CacheKey> {
        Some(self.source_hashes?.cache_key(self.cases, self.settings.affecting_results()))
    }
}
