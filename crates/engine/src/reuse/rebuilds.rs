//! The results of a mutant that was written into the source and rebuilt.
//!
//! Each such mutant has a folder, with the journal of the cases' runs in its build. If those runs
//! still hold, the build is not made again.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use formt_core::{CaseStatus, Digest};
use formt_files::Error;

use super::journal::Journal;
use super::key::CacheKey;
use crate::case::Case;
use crate::records::CaseRecord;

/// What earlier runs have found out about the rebuild with one mutant.
#[derive(Debug)]
pub struct RebuildCache<'a> {
    /// The mutant's own folder.
    pub folder: &'a Path,
    /// The key of the build with the mutant. Without it, nothing is reused.
    pub key: Option<&'a CacheKey>,
}

/// The result of a rebuild that gave a clear answer. Only such a result is kept for later runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RebuildResult {
    /// The compiler refused a constant.
    ConstantFailed,
    /// It compiled, and these cases failed. There may be none.
    FailingCases(Vec<usize>),
}

impl RebuildCache<'_> {
    /// The earlier result, if it still holds. `cases` are those of the key.
    pub fn recall(&self, cases: &[Case]) -> Result<Option<RebuildResult>, Error> {
        let Some(key) = self.key else { return Ok(None) };
        if fs::read_to_string(self.failure_file()).is_ok_and(|stored| stored == global_hash(key)) {
            return Ok(Some(RebuildResult::ConstantFailed));
        }
        let (_, earlier) = Journal::open(self.folder, Some(key))?;
        Ok(failing_tests(cases, &earlier.cases).map(RebuildResult::FailingCases))
    }

    /// Remembers that the compiler has refused a constant. No case has run, so the journal cannot.
    pub fn note_failed_constant(&self) -> Result<(), Error> {
        formt_files::write(&self.failure_file(), self.key.map(global_hash).unwrap_or_default())
    }

    /// Forgets any such refusal.
    pub fn clear_failed_constant(&self) -> Result<(), Error> {
        formt_files::write(&self.failure_file(), "")
    }

    fn failure_file(&self) -> PathBuf {
        self.folder.join("refused")
    }
}

fn global_hash(key: &CacheKey) -> String {
    Digest::of_value(&key.global).id()
}

/// The tests that fail, if the `records` are enough to show that some test fails or that none does.
fn failing_tests(cases: &[Case], records: &HashMap<usize, CaseRecord>) -> Option<Vec<usize>> {
    // With no case, nothing shows that the mutant has ever compiled.
    if cases.is_empty() {
        return None;
    }
    // A test that fails by itself still counts as passing if its group passes.
    let mut passing = HashSet::new();
    let mut in_unrecorded_group = HashSet::<usize>::new();
    for (index, case) in cases.iter().enumerate() {
        match records.get(&index).map(|record| record.status) {
            Some(CaseStatus::Passed) => {
                passing.insert(index);
                passing.extend(case.members());
            }
            Some(CaseStatus::Failed | CaseStatus::Flaky) => {}
            None => in_unrecorded_group.extend(case.members()),
        }
    }

    let mut failing = Vec::new();
    let mut unknown = 0;
    for (index, case) in cases.iter().enumerate() {
        if case.is_group() || passing.contains(&index) {
            continue;
        }
        let has_failed =
            records.get(&index).is_some_and(|record| record.status == CaseStatus::Failed);
        if has_failed && !in_unrecorded_group.contains(&index) {
            failing.push(index);
        } else {
            unknown += 1;
        }
    }
    if failing.is_empty() && unknown > 0 { None } else { Some(failing) }
}
