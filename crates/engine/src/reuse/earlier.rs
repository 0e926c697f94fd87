//! The results of earlier runs, and which of them an edit has outdated.

use std::collections::{HashMap, HashSet};

use formt_core::CaseStatus;
use formt_core::site::ProbeKey;
use formt_files::debug_log;

use super::footprints::FunctionIndex;
use super::key::CacheKey;
use crate::case::{Case, descendants};
use crate::records::{CaseRecord, Footprint, IndexSet, Kill, MutantRecord, OutcomeChange, Pass};

/// What earlier runs have found. Mutants are given by their digests.
#[derive(Default)]
pub(crate) struct EarlierResults {
    pub(super) cases: HashMap<usize, CaseRecord>,
    pub mutants: HashMap<u64, MutantRecord>,
    /// The mutants whose killers have yet to pass again unmutated.
    pub unconfirmed: HashSet<u64>,
    /// The functions whose text has changed since.
    pub edited_functions: HashSet<ProbeKey>,
    pub log: ReuseLog,
}

/// Why results were dropped, for the debug log.
#[derive(Default)]
pub(crate) struct ReuseLog {
    /// Something that all results depend on has changed.
    is_all_dropped: bool,
    /// The first reason for each mutant that has lost a result.
    dropped: HashMap<u64, Outdated>,
    /// Each of those reasons in words.
    descriptions: HashMap<Outdated, String>,
}

/// Where the functions and the cases of an old key are in the new one. Each list has an entry for each
/// old index, which is `None` if that function or case is gone or has changed.
struct Renumbering<'a> {
    old: &'a CacheKey,
    /// The functions that do the same as before.
    same_code: Vec<Option<usize>>,
    /// Those that also have the same text, in the same position.
    untouched: Vec<Option<usize>>,
    cases: Vec<Option<usize>>,
}

/// Why a result no longer holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Outdated {
    /// Its run entered the function with this index in the old key.
    Function(usize),
    /// One of its cases has changed or is gone.
    Case,
}

impl EarlierResults {
    /// No results, because one of the global hashes differs between the two keys.
    pub(super) fn none_after_global_change(old: &CacheKey, new: &CacheKey) -> Self {
        let parts: HashSet<_> = old.global.keys().chain(new.global.keys()).collect();
        for part in parts {
            if old.global.get(part) != new.global.get(part) {
                debug_log!("reuse: nothing is reused, because of a change in {part}");
            }
        }
        Self {
            edited_functions: edited_functions(old, new),
            log: ReuseLog { is_all_dropped: true, ..ReuseLog::default() },
            ..Self::default()
        }
    }

    /// Takes the records that spare `cases` their unmutated runs.
    ///
    /// An old failure may have had a cause outside the project, so such a case runs again. That is not
    /// needed for a test that fails by itself and passes in its group.
    pub(crate) fn take_case_records(&mut self, cases: &[Case]) -> HashMap<usize, CaseRecord> {
        let mut records = std::mem::take(&mut self.cases);
        let mut passing = HashSet::new();
        for (&case, record) in &records {
            if record.status == CaseStatus::Passed {
                passing.insert(case);
                passing.extend(descendants(cases, case));
            }
        }
        records.retain(|case, _| passing.contains(case));
        records
    }

    /// Drops the records of flaky cases, and their kills. Such a case may have been mended, so it gets
    /// another chance. Returns how many there were.
    pub(super) fn drop_flaky_cases(&mut self) -> usize {
        let flaky = self.cases.extract_if(|_, record| record.status == CaseStatus::Flaky);
        let flaky: HashSet<_> = flaky.map(|(case, _)| case).collect();
        for record in self.mutants.values_mut() {
            record.kills.retain(|kill| !flaky.contains(&kill.case));
        }
        flaky.len()
    }

    /// Those results from the `old` key that still hold under the `new` one, with its indexes. The two
    /// keys must have the same global hashes.
    pub(super) fn carry_over(self, old: &CacheKey, new: &CacheKey) -> Self {
        let renumbering = Renumbering::new(old, new);
        let mut carried = Self {
            unconfirmed: self.unconfirmed,
            edited_functions: edited_functions(old, new),
            ..Self::default()
        };
        for (case, record) in self.cases {
            // Code that has only moved panics with another line number, which a test may check. So
            // its cases must pass again, though the mutants' results stay.
            if let Ok(footprint) = record.footprint.renumbered(&renumbering.untouched)
                && let Ok(case) = renumbering.case(case)
            {
                carried.cases.insert(case, CaseRecord { footprint, ..record });
            }
        }
        for (mutant, record) in self.mutants {
            let (record, outdated) = renumbering.mutant_record(record);
            if let Some(outdated) = outdated {
                carried.log.dropped.insert(mutant, outdated);
                carried
                    .log
                    .descriptions
                    .entry(outdated)
                    .or_insert_with(|| renumbering.describe(outdated));
            }
            if record != MutantRecord::default() {
                carried.mutants.insert(mutant, record);
            }
        }
        carried
    }
}

impl ReuseLog {
    /// Why the mutant with this `digest` has runs to make. It completes a sentence about mutants.
    pub(crate) fn why_it_runs(&self, digest: u64) -> &str {
        match self.dropped.get(&digest) {
            Some(outdated) => &self.descriptions[outdated],
            None if self.is_all_dropped => "run again, because of the change above",
            None => "run, because they have no earlier result for some of their cases",
        }
    }
}

impl<'a> Renumbering<'a> {
    fn new(old: &'a CacheKey, new: &CacheKey) -> Self {
        let new_functions = FunctionIndex::new(new);
        let mut same_code = Vec::new();
        let mut untouched = Vec::new();
        for function in &old.functions {
            let index = new_functions.get(function.key);
            same_code.push(index.filter(|&index| new.functions[index].code == function.code));
            untouched.push(index.filter(|&index| new.functions[index] == *function));
        }
        let new_cases: HashMap<_, _> = new.cases.iter().zip(0..).collect();
        let cases = old.cases.iter().map(|case| new_cases.get(case).copied()).collect();
        Self { old, same_code, untouched, cases }
    }

    /// The parts of `record` that still hold, and why the first of the others does not.
    fn mutant_record(&self, record: MutantRecord) -> (MutantRecord, Option<Outdated>) {
        let mut kept = MutantRecord::default();
        let mut dropped = Vec::new();
        for kill in record.kills {
            match self.kill(kill) {
                Ok(kill) => kept.kills.push(kill),
                Err(outdated) => dropped.push(outdated),
            }
        }
        for pass in record.passes {
            match self.pass(pass) {
                Ok(pass) => kept.passes.push(pass),
                Err(outdated) => dropped.push(outdated),
            }
        }
        if let Some(change) = record.outcome_change {
            match self.outcome_change(&change) {
                Ok(change) => kept.outcome_change = Some(Box::new(change)),
                Err(outdated) => dropped.push(outdated),
            }
        }
        // A large run keeps tens of thousands of these lists.
        kept.kills.shrink_to_fit();
        kept.passes.shrink_to_fit();
        (kept, dropped.first().copied())
    }

    fn kill(&self, kill: Kill) -> Result<Kill, Outdated> {
        Ok(Kill {
            footprint: self.footprint(&kill.footprint)?,
            case: self.case(kill.case)?,
            ..kill
        })
    }

    fn pass(&self, pass: Pass) -> Result<Pass, Outdated> {
        Ok(Pass {
            footprint: self.footprint(&pass.footprint)?,
            cases: self.cases(&pass.cases)?,
            ..pass
        })
    }

    fn outcome_change(&self, change: &OutcomeChange) -> Result<OutcomeChange, Outdated> {
        Ok(OutcomeChange {
            footprint: self.footprint(&change.footprint)?,
            searched: self.cases(&change.searched)?,
            found_in: change.found_in.map(|case| self.case(case)).transpose()?,
        })
    }

    fn footprint(&self, footprint: &Footprint) -> Result<Footprint, Outdated> {
        footprint.renumbered(&self.same_code).map_err(Outdated::Function)
    }

    fn cases(&self, cases: &IndexSet) -> Result<IndexSet, Outdated> {
        cases.renumbered(&self.cases).map_err(|_| Outdated::Case)
    }

    fn case(&self, case: usize) -> Result<usize, Outdated> {
        self.cases.get(case).copied().flatten().ok_or(Outdated::Case)
    }

    fn describe(&self, outdated: Outdated) -> String {
        match outdated {
            Outdated::Function(index) => {
                let name = self.old.functions.get(index).map_or("?", |function| &function.name);
                format!("run again, because their runs entered {name}, which has changed")
            }
            Outdated::Case => "run again, because one of their cases has changed".to_owned(),
        }
    }
}

/// The functions of the `new` key that the `old` one lacks, or had with another text.
fn edited_functions(old: &CacheKey, new: &CacheKey) -> HashSet<ProbeKey> {
    let old_texts: HashMap<_, _> =
        old.functions.iter().map(|function| (function.key, function.text)).collect();
    let edited = new.functions.iter().filter(|new| old_texts.get(&new.key) != Some(&new.text));
    edited.map(|function| function.key).collect()
}
