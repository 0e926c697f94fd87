//! What earlier runs found, kept on disk as it is found.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use formt_core::CaseStatus;
use formt_core::site::Key;
use formt_files::Error;
use serde::{Deserialize, Serialize};

use crate::basis::{Basis, Succession};
use crate::evidence::Evidence;
use crate::record::Record;

const NAME: &str = "journal.jsonl";

/// A file of [`JournalLine`]s, after a first one with the [`Basis`] that numbers their cases and
/// routines.
pub(crate) struct Journal {
    path: PathBuf,
    /// `None` if nothing is to be reused.
    file: Option<File>,
}

/// One line of the journal. It replaces an earlier one about the same case or mutant.
#[derive(Serialize, Deserialize)]
pub(crate) enum JournalLine<'a> {
    Recorded(usize, Cow<'a, Record>),
    /// By [`crate::Wiring::digest`].
    Judged(u64, Cow<'a, Evidence>),
    /// The killers in all lines so far have passed again unmutated.
    Confirmed,
}

/// What a journal held, as far as that is still true.
#[derive(Default)]
pub(crate) struct Memory {
    pub records: HashMap<usize, Record>,
    pub evidence: HashMap<u64, Evidence>,
    /// The mutants whose killers have yet to pass again.
    pub unconfirmed: HashSet<u64>,
    /// The routines that have changed since.
    pub edited: HashSet<Key>,
}

/// Makes the next run in `folder` reuse nothing.
pub fn forget(folder: &Path) -> Result<(), Error> {
    formt_files::write(&folder.join(NAME), "")
}

impl Journal {
    /// Continues the journal in `folder`, without what the step to `basis` has outdated.
    pub(crate) fn open(folder: &Path, basis: Option<&Basis>) -> Result<(Self, Memory), Error> {
        let path = folder.join(NAME);
        let Some(basis) = basis else { return Ok((Self { path, file: None }, Memory::default())) };
        let lines = File::open(&path).map(|file| BufReader::new(file).split(b'\n'));
        let mut lines = lines.into_iter().flatten().map_while(Result::ok);
        let earlier = lines.next().and_then(|line| serde_json::from_slice::<Basis>(&line).ok());
        let mut memory = Memory::default();
        if earlier.as_ref().is_some_and(|earlier| earlier.frame == basis.frame) {
            // A line that an interruption cut short does not parse, and its work is done again.
            lines
                .filter_map(|line| serde_json::from_slice(&line).ok())
                .for_each(|one| memory.add(one));
        }
        if memory.drop_flaky() || earlier.as_ref() != Some(basis) {
            if let Some(earlier) = &earlier {
                memory = memory.carried(&basis.succession(earlier));
                memory.edited = basis.edited_since(earlier).collect();
            }
            // In one step, so that an interruption loses nothing.
            let draft = path.with_extension("draft");
            let written = memory.write(basis, &draft).and_then(|()| fs::rename(&draft, &path));
            written.map_err(Error::io("write", &path))?;
        }
        let file = File::options().append(true).open(&path).map_err(Error::io("write", &path))?;
        Ok((Self { path, file: Some(file) }, memory))
    }

    pub(crate) fn add(&self, line: &JournalLine<'_>) -> Result<(), Error> {
        let Some(mut file) = self.file.as_ref() else { return Ok(()) };
        // One write keeps the lines of several threads apart.
        let mut text = Vec::new();
        let written = line.write(&mut text).and_then(|()| file.write_all(&text));
        written.map_err(Error::io("write", &self.path))
    }
}

impl JournalLine<'_> {
    fn write(&self, mut out: impl Write) -> std::io::Result<()> {
        out.write_all(b"\n")?;
        Ok(serde_json::to_writer(out, self)?)
    }
}

impl Memory {
    fn add(&mut self, line: JournalLine<'_>) {
        match line {
            JournalLine::Recorded(case, record) => {
                _ = self.records.insert(case, record.into_owned())
            }
            JournalLine::Judged(mutant, evidence) => {
                self.evidence.insert(mutant, evidence.into_owned());
                self.unconfirmed.insert(mutant);
            }
            JournalLine::Confirmed => self.unconfirmed.clear(),
        }
    }

    /// A flaky case gets a new chance, and its kills do not. Returns whether there was any.
    fn drop_flaky(&mut self) -> bool {
        let flaky = self.records.extract_if(|_, record| record.status == CaseStatus::Flaky);
        let flaky: HashSet<_> = flaky.map(|(case, _)| case).collect();
        for evidence in self.evidence.values_mut() {
            evidence.kills.retain(|kill| !flaky.contains(&kill.case));
        }
        !flaky.is_empty()
    }

    fn carried(self, succession: &Succession) -> Self {
        // Code that has only moved may panic with another line number, so its cases must pass again.
        let record = |(case, record): (usize, Record)| {
            let footprint = record.footprint.renumbered(&succession.unmoved)?;
            Some(((*succession.cases.get(case)?)?, Record { footprint, ..record }))
        };
        let evidence = |(mutant, all): (u64, Evidence)| Some((mutant, all.carried(succession)?));
        Self {
            records: self.records.into_iter().filter_map(record).collect(),
            evidence: self.evidence.into_iter().filter_map(evidence).collect(),
            ..self
        }
    }

    fn write(&self, basis: &Basis, path: &Path) -> std::io::Result<()> {
        path.parent().map(fs::create_dir_all).transpose()?;
        let mut out = BufWriter::new(File::create(path)?);
        serde_json::to_writer(&mut out, basis)?;
        let records = self.records.iter();
        let records = records.map(|(&case, one)| JournalLine::Recorded(case, Cow::Borrowed(one)));
        let judged = |is_confirmed: bool| {
            let all = self.evidence.iter();
            let own =
                all.filter(move |(mutant, _)| self.unconfirmed.contains(mutant) != is_confirmed);
            own.map(|(&mutant, evidence)| JournalLine::Judged(mutant, Cow::Borrowed(evidence)))
        };
        for line in records.chain(judged(true)).chain([JournalLine::Confirmed]).chain(judged(false))
        {
            line.write(&mut out)?;
        }
        out.flush()
    }
}
