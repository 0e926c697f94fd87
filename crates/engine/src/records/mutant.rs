//! What the cases did under one mutant.

use std::path::PathBuf;

use formt::protocol::OutcomeHistory;
use formt_core::Cause;
use serde::{Deserialize, Serialize};

use super::index_set::{Footprint, IndexSet};

/// The runs of one mutant so far. Each has a footprint of its own, so an edit can outdate some and
/// leave the others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct MutantRecord {
    pub kills: Vec<Kill>,
    pub passes: Vec<Pass>,
    pub outcome_change: Option<Box<OutcomeChange>>,
    /// A case that could have killed the mutant, but no longer passed unmutated.
    #[serde(skip)]
    pub blocked_by_case: Option<usize>,
    /// The file of the user's that a case was about to write to when it was stopped.
    #[serde(skip)]
    pub refused_write: Option<PathBuf>,
}

/// A case that failed because of the mutant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Kill {
    pub case: usize,
    pub cause: Cause,
    pub footprint: Footprint,
}

/// One run in which cases passed under the mutant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pass {
    pub cases: IndexSet,
    pub is_sealed: bool,
    /// The condition's outcomes, if they were followed.
    #[serde(skip)]
    pub outcomes: Option<OutcomeHistory>,
    pub footprint: Footprint,
}

/// The result of a search for a case in which a survivor changes its condition's outcome.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct OutcomeChange {
    pub searched: IndexSet,
    pub found_in: Option<usize>,
    pub footprint: Footprint,
}

impl MutantRecord {
    /// Whether `case` has passed or failed under the mutant.
    pub(crate) fn has_result_of(&self, case: usize) -> bool {
        self.kills.iter().any(|kill| kill.case == case)
            || self.passes.iter().any(|pass| pass.cases.contains(case))
    }

    /// Whether no passing run had a side effect, as far as formt could see.
    pub(crate) fn all_passes_were_sealed(&self) -> bool {
        self.passes.iter().all(|pass| pass.is_sealed)
    }

    /// Whether a case could not give its result. More runs would not mend that.
    pub(crate) fn is_blocked(&self) -> bool {
        self.blocked_by_case.is_some() || self.refused_write.is_some()
    }
}
