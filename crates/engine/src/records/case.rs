//! What one case did with no mutant active.

use std::path::PathBuf;
use std::time::Duration;

use formt_core::CaseStatus;
use serde::{Deserialize, Serialize};

use super::index_set::Footprint;
use crate::trace::Trace;

/// The unmutated run of one case, in a process of its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CaseRecord {
    pub status: CaseStatus,
    /// Its output, if it failed.
    pub output: String,
    pub time: Duration,
    pub memory: u64,
    pub trace: Trace,
    /// It ran sealed, and so can run beside others.
    pub is_sealed: bool,
    /// A program of the project's that it started, and that has no probes.
    pub unprobed_program: Option<PathBuf>,
    pub footprint: Footprint,
}

impl CaseRecord {
    /// Whether the case passed, and did nothing that another process could notice.
    pub(crate) fn passed_sealed(&self) -> bool {
        self.status == CaseStatus::Passed && self.is_sealed
    }

    /// The record that `parts` would have as one run. They must have passed sealed, and share no state.
    pub(crate) fn sum<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let mut footprint = Footprint::default();
        for part in parts.clone() {
            footprint.add_all(&part.footprint);
        }
        Self {
            status: CaseStatus::Passed,
            output: String::new(),
            time: parts.clone().map(|part| part.time).sum(),
            memory: parts.clone().map(|part| part.memory).sum(),
            trace: Trace::sum(parts.map(|part| &part.trace)),
            is_sealed: true,
            unprobed_program: None,
            footprint,
        }
    }
}
