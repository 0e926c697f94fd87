//! The functions that have meters, by which a run knows what it has entered.

use serde::{Deserialize, Serialize};

use super::Key;
use crate::place::Location;

/// A function whose body has no effect on a run that does not enter it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MeteredFunction {
    /// What its meter calls it.
    pub key: Key,
    /// Its own name, with no path.
    pub name: String,
    /// Its body, with the braces.
    pub body: Location,
    /// All of it, if nothing but its name can lead to it. That holds for a free function with no
    /// documentation.
    pub whole: Option<Location>,
    /// The [digest](super::digest) of its sites.
    pub sites: u64,
    /// A digest of what in its body may take effect even so, such as an `impl`.
    pub exposed: Option<u64>,
}
