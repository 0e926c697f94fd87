//! What earlier runs found, kept on disk as it is found.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use formt_files::Error;
use serde::{Deserialize, Serialize};

use crate::evidence::Evidence;
use crate::record::Record;

/// A file of [`JournalLine`]s, after a first one with the key of the run.
pub(crate) struct Journal {
    path: PathBuf,
    /// `None` if nothing is to be reused.
    file: Option<File>,
}

/// One line of the journal. Cases are numbered as in the run, which the key covers.
#[derive(Serialize, Deserialize)]
pub(crate) enum JournalLine {
    Recorded(usize, Record),
    Judged(String, Evidence),
    /// The killers in all lines so far have passed again unmutated.
    Confirmed,
}

/// What a journal with the same key held.
#[derive(Default)]
pub(crate) struct Memory {
    pub records: HashMap<usize, Record>,
    /// By mutant id, with whether it is confirmed.
    pub evidence: HashMap<String, (Evidence, bool)>,
}

const NAME: &str = "journal.jsonl";

/// Makes the next run in `folder` reuse nothing.
pub fn forget(folder: &Path) -> Result<(), Error> {
    formt_files::write(&folder.join(NAME), "")
}

impl Journal {
    /// Continues the journal in `folder` if it has this `key`, and otherwise starts a new one.
    pub(crate) fn open(folder: &Path, key: Option<&str>) -> Result<(Self, Memory), Error> {
        let path = folder.join(NAME);
        let mut memory = Memory::default();
        let Some(key) = key else { return Ok((Self { path, file: None }, memory)) };
        let old = fs::read_to_string(&path).unwrap_or_default();
        let mut lines = old.lines();
        if lines.next() == Some(key) {
            // A line that an interruption cut short does not parse, and its work is done again.
            lines
                .filter_map(|line| serde_json::from_str(line).ok())
                .for_each(|line| memory.add(line));
        } else {
            formt_files::write(&path, key)?;
        }
        let file = File::options().append(true).open(&path).map_err(Error::io("write", &path))?;
        Ok((Self { path, file: Some(file) }, memory))
    }

    pub(crate) fn add(&self, line: impl FnOnce() -> JournalLine) -> Result<(), Error> {
        let Some(mut file) = self.file.as_ref() else { return Ok(()) };
        let mut text = vec![b'\n'];
        let written = serde_json::to_writer(&mut text, &line())
            .map_err(Into::into)
            .and_then(|()| file.write_all(&text));
        written.map_err(Error::io("write", &self.path))
    }
}

impl Memory {
    fn add(&mut self, line: JournalLine) {
        match line {
            JournalLine::Recorded(case, record) => _ = self.records.insert(case, record),
            JournalLine::Judged(id, evidence) => _ = self.evidence.insert(id, (evidence, false)),
            JournalLine::Confirmed => {
                self.evidence.values_mut().for_each(|(_, confirmed)| *confirmed = true)
            }
        }
    }
}

/// For each mutant id, the name of the case that last killed it. This outlasts edits, as it only
/// decides which case is tried first.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Killers(pub HashMap<String, String>);

impl Killers {
    pub(crate) fn load(folder: &Path) -> Self {
        let text = fs::read(folder.join("killers.json")).unwrap_or_default();
        serde_json::from_slice(&text).unwrap_or_default()
    }

    pub(crate) fn save(&self, folder: &Path) -> Result<(), Error> {
        formt_files::write(
            &folder.join("killers.json"),
            serde_json::to_vec(self).unwrap_or_default(),
        )
    }
}
