//! The cache key: hashes of all that results depend on, in parts that can change separately.

use std::collections::BTreeMap;

use formt_core::site::ProbeKey;
use serde::{Deserialize, Serialize};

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
    /// A hash of its exact text. If this changes and `code` does not, the cases that enter it run again
    /// unmutated, and the results of mutants stay.
    pub text: u64,
    /// A hash of what it does, which layout and comments do not change.
    pub code: u64,
    /// A hash of where in its file it starts.
    pub position: u64,
}
