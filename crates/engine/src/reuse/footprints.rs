//! The functions that each result depends on.

use std::collections::HashMap;

use formt_core::Cause;
use formt_core::site::ProbeKey;

use super::key::CacheKey;
use crate::launch::{RunEnd, TestRun};
use crate::records::{CaseRecord, Footprint};

/// Finds the functions of a [`CacheKey`] by their keys.
#[derive(Default)]
pub(crate) struct FunctionIndex {
    indexes: HashMap<ProbeKey, usize>,
}

impl FunctionIndex {
    pub(crate) fn new(key: &CacheKey) -> Self {
        Self { indexes: key.functions.iter().map(|function| function.key).zip(0..).collect() }
    }

    /// An unmutated `run` depends on the functions that it entered.
    pub(crate) fn footprint(&self, run: &TestRun) -> Footprint {
        // Here code has run whose meters could not report, so the run may have entered anything.
        if run.entered_functions.is_empty() || run.unprobed_program.is_some() {
            return (0..self.indexes.len()).collect();
        }
        run.entered_functions.iter().filter_map(|&function| self.get(function)).collect()
    }

    /// A `run` under a mutant depends on the functions that it entered. It also depends on those that
    /// its cases entered in their `unmutated` runs, since its limits are derived from these.
    pub(crate) fn footprint_under_mutant<'a>(
        &self,
        run: &TestRun,
        unmutated: impl IntoIterator<Item = &'a CaseRecord>,
    ) -> Footprint {
        let mut footprint = self.footprint(run);
        // A failed assertion owes nothing to a limit.
        if run.end != RunEnd::Failed(Cause::CaseFailed) {
            for record in unmutated {
                footprint.add_all(&record.footprint);
            }
        }
        footprint
    }

    pub(super) fn get(&self, function: ProbeKey) -> Option<usize> {
        self.indexes.get(&function).copied()
    }
}
