//! What outlasts any edit, since it decides only the order of the work.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use formt_files::Error;
use serde::{Deserialize, Serialize};

const NAME: &str = "hints.json";

/// What the last runs have taught.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Hints {
    /// For each mutant's id, the name of the case that last killed it.
    pub killers: HashMap<String, String>,
    /// For each case's name, how long it last took.
    pub times: HashMap<String, Duration>,
}

impl Hints {
    pub(crate) fn load(folder: &Path) -> Self {
        serde_json::from_slice(&std::fs::read(folder.join(NAME)).unwrap_or_default())
            .unwrap_or_default()
    }

    pub(crate) fn save(&self, folder: &Path) -> Result<(), Error> {
        formt_files::write(&folder.join(NAME), serde_json::to_vec(self).unwrap_or_default())
    }
}
