//! The functions that have meters. A meter tells which functions a run has entered, so that the
//! run's result can be reused after an edit to any other.

use serde::{Deserialize, Serialize};

use super::key::ProbeKey;
use crate::location::Location;

/// A function whose body has no effect on a run that does not enter it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MeteredFunction {
    /// The number by which its meter names it.
    pub key: ProbeKey,
    /// Its own name, with no path.
    pub name: String,
    /// Its body, with the braces.
    pub body: Location,
    /// The whole item, with its signature, if only code that names it can depend on it. That holds
    /// for a free function with no documentation.
    pub whole_item: Option<Location>,
    /// The [digest](crate::site::probed_sites_digest) of its sites.
    pub sites_digest: u64,
    /// A digest of the parts of its body that may take effect without a call, such as an `impl`.
    pub exposed_digest: Option<u64>,
}
