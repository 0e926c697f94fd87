//! What outlasts any edit, because it decides only the order of the work.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use formt_files::Error;
use serde::{Deserialize, Serialize};

const FILE_NAME: &str = "hints.json";

/// What earlier runs suggest about the next one.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Hints {
    /// For each mutant's id, the name of the case that last killed it.
    pub killers: HashMap<String, String>,
    /// For each case's name, how long it last took.
    pub times: HashMap<String, Duration>,
}

impl Hints {
    /// The hints in `folder`. There are none if the file is missing or damaged.
    pub(crate) fn load(folder: &Path) -> Self {
        let bytes = std::fs::read(folder.join(FILE_NAME)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    pub(crate) fn save(&self, folder: &Path) -> Result<(), Error> {
        formt_files::write(&folder.join(FILE_NAME), serde_json::to_vec(self).unwrap_or_default())
    }
}
