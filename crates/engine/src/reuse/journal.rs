//! Keeps each result on disk as it arrives, so that even an interrupted run loses nothing.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use formt_files::{Error, debug_log};
use serde::{Deserialize, Serialize};

use super::earlier::EarlierResults;
use super::key::CacheKey;
use crate::records::{CaseRecord, MutantRecord};

const FILE_NAME: &str = "journal.jsonl";

/// A file of JSON lines. The first is the [`CacheKey`], which gives the indexes of the cases and the
/// functions in all others. Those are [`JournalLine`]s.
pub(crate) struct Journal {
    /// `None` if nothing is to be kept.
    file: Option<(File, PathBuf)>,
}

/// One result. It replaces an earlier line about the same case or mutant.
#[derive(Serialize, Deserialize)]
enum JournalLine<'a> {
    Case(usize, Cow<'a, CaseRecord>),
    /// A mutant is given by its digest.
    Mutant(u64, Cow<'a, MutantRecord>),
    /// The killers in all lines so far have passed again unmutated.
    Confirmed,
}

/// Makes the next run in `folder` reuse nothing. The `reason` is for the debug log.
pub fn forget(folder: &Path, reason: &str) -> Result<(), Error> {
    debug_log!("reuse: the results in {} are forgotten, because {reason}", folder.display());
    formt_files::write(&folder.join(FILE_NAME), "")
}

impl Journal {
    /// A journal that keeps nothing.
    pub(crate) fn none() -> Self {
        Self { file: None }
    }

    /// Continues the journal in `folder`, and returns those of its results that hold under `key`.
    pub(crate) fn open(
        folder: &Path,
        key: Option<&CacheKey>,
    ) -> Result<(Self, EarlierResults), Error> {
        let Some(key) = key else {
            debug_log!(
                "reuse: nothing is reused, because formt cannot tell what the tests depend on"
            );
            return Ok((Self::none(), EarlierResults::default()));
        };
        let _timer = debug_log::time("reading earlier results");
        let path = folder.join(FILE_NAME);
        let mut lines = read_lines(&path);
        let old_key = lines.next().and_then(|line| serde_json::from_slice::<CacheKey>(&line).ok());
        let results = match old_key {
            None => {
                debug_log!("reuse: there are no earlier results in {}", folder.display());
                EarlierResults::default()
            }
            Some(old_key) if old_key.global != key.global => {
                EarlierResults::none_after_global_change(&old_key, key)
            }
            Some(old_key) => {
                let mut results = parse_results(lines);
                let flaky_count = results.drop_flaky_cases();
                if flaky_count == 0 && old_key == *key {
                    return Ok((Self::append_to(path)?, results));
                }
                results.carry_over(&old_key, key)
            }
        };
        replace_file(&path, key, &results).map_err(Error::io("write", &path))?;
        Ok((Self::append_to(path)?, results))
    }

    pub(crate) fn add_case(&self, case: usize, record: &CaseRecord) -> Result<(), Error> {
        self.add(&JournalLine::Case(case, Cow::Borrowed(record)))
    }

    pub(crate) fn add_mutant(&self, digest: u64, record: &MutantRecord) -> Result<(), Error> {
        self.add(&JournalLine::Mutant(digest, Cow::Borrowed(record)))
    }

    /// Notes that the killers of all mutants so far have passed again unmutated.
    pub(crate) fn add_confirmation(&self) -> Result<(), Error> {
        self.add(&JournalLine::Confirmed)
    }

    fn append_to(path: PathBuf) -> Result<Self, Error> {
        let file = File::options().append(true).open(&path).map_err(Error::io("write", &path))?;
        Ok(Self { file: Some((file, path)) })
    }

    fn add(&self, line: &JournalLine<'_>) -> Result<(), Error> {
        let Some((file, path)) = &self.file else { return Ok(()) };
        // A single write keeps the lines of several threads apart.
        let mut bytes = Vec::new();
        line.write(&mut bytes)
            .and_then(|()| (&*file).write_all(&bytes))
            .map_err(Error::io("write", path))
    }
}

impl JournalLine<'_> {
    /// The line break comes first, so that a line which was cut short does not spoil the next one.
    fn write(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(b"\n")?;
        Ok(serde_json::to_writer(out, self)?)
    }
}

/// The lines of the file, as far as it can be read.
fn read_lines(path: &Path) -> impl Iterator<Item = Vec<u8>> + use<> {
    let lines = File::open(path).map(|file| BufReader::new(file).split(b'\n'));
    lines.into_iter().flatten().map_while(Result::ok)
}

fn parse_results(lines: impl Iterator<Item = Vec<u8>>) -> EarlierResults {
    let mut results = EarlierResults::default();
    for line in lines {
        match serde_json::from_slice(&line) {
            Ok(JournalLine::Case(case, record)) => {
                results.cases.insert(case, record.into_owned());
            }
            Ok(JournalLine::Mutant(digest, record)) => {
                results.mutants.insert(digest, record.into_owned());
                results.unconfirmed.insert(digest);
            }
            Ok(JournalLine::Confirmed) => results.unconfirmed.clear(),
            // An interruption has cut this line short, so its work is done again.
            Err(_) => {}
        }
    }
    results
}

/// Writes a new journal, and puts it in the place of the old one in a single step.
fn replace_file(path: &Path, key: &CacheKey, results: &EarlierResults) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let draft = path.with_extension("draft");
    let mut out = BufWriter::new(File::create(&draft)?);
    serde_json::to_writer(&mut out, key)?;
    for (&case, record) in &results.cases {
        JournalLine::Case(case, Cow::Borrowed(record)).write(&mut out)?;
    }
    let (unconfirmed, confirmed): (Vec<_>, Vec<_>) =
        results.mutants.iter().partition(|(digest, _)| results.unconfirmed.contains(digest));
    for (&digest, record) in confirmed {
        JournalLine::Mutant(digest, Cow::Borrowed(record)).write(&mut out)?;
    }
    JournalLine::Confirmed.write(&mut out)?;
    for (&digest, record) in unconfirmed {
        JournalLine::Mutant(digest, Cow::Borrowed(record)).write(&mut out)?;
    }
    out.flush()?;
    drop(out);
    fs::rename(&draft, path)
}
