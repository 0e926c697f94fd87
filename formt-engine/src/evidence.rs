//! What running one mutant showed.

use std::path::PathBuf;

use formt_core::Cause;
use serde::{Deserialize, Serialize};

/// What the cases that ran made of a mutant. Cases are given by their indexes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Evidence {
    /// The cases that failed, and how.
    pub kills: Vec<(usize, Cause)>,
    /// The cases in which the condition's outcome changed.
    pub changed: Vec<usize>,
    /// A case that could have killed it, but no longer passed unmutated.
    pub lapsed: Option<usize>,
    /// What a case was about to write to when it was stopped.
    pub refused: Option<PathBuf>,
}
