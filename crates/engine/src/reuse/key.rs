//! The cache key: hashes of all that results depend on, in parts that can change separately.

use std::collections::{BTreeMap, HashMap};

use formt_core::site::ProbeKey;
use serde::{Deserialize, Serialize};

use crate::launch::Run;
use crate::records::Footprint;

/// Hashes of all that the results of a run depend on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CacheKey {
    /// A hash of each thing that may change any run, under its description for the debug log.
    pub global: BTreeMap<String, u64>,
    /// The functions that have meters. No two have the same key.
    pub functions: Vec<FunctionHashes>,
    /// A hash of what each case is, in the order of the cases.
    pub cases: Vec<u64>,
}

/// One function that has a meter.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FunctionHashes {
    /// What its meter calls it.
    pub key: ProbeKey,
    /// Its name, for the debug log.
    pub name: String,
    /// A hash of its exact text. If only this changes, its findings come first, and nothing runs again.
    pub text: u64,
    /// A hash of what it does, which layout and comments do not change.
    pub code: u64,
    /// A hash of where in its file it starts.
    pub position: u64,
}

/// Finds the functions of a [`CacheKey`] by their keys.
#[derive(Default)]
pub(crate) struct FunctionIndex {
    indexes: HashMap<ProbeKey, usize>,
}

impl FunctionIndex {
    pub(crate) fn new(key: &CacheKey) -> Self {
        Self { indexes: key.functions.iter().map(|function| function.key).zip(0..).collect() }
    }

    pub(super) fn get(&self, function: ProbeKey) -> Option<usize> {
        self.indexes.get(&function).copied()
    }

    /// The functions that the result of `run` depends on.
    pub(crate) fn footprint(&self, run: &Run) -> Footprint {
        // Here code has run whose meters could not report, so the run may have entered anything.
        if run.entered_functions.is_empty() || run.unprobed_program.is_some() {
            return (0..self.indexes.len()).collect();
        }
        run.entered_functions.iter().filter_map(|&function| self.get(function)).collect()
    }
}
