//! Which conditions and mutants a run is about.

use formt_core::Digest;
use formt_core::site::Site;

use super::source::SpecSource;

/// Which conditions and mutants a run is about.
pub trait Selection: Sync {
    /// Whether the condition with this id is selected.
    fn has_condition(&self, _source: &SpecSource, _site: &Site, _id: Digest) -> bool {
        true
    }

    /// The ids of the only mutants and conditions that are selected. If there are none, all are.
    fn ids(&self) -> &[String] {
        &[]
    }
}

/// Every condition and every mutant.
impl Selection for () {}

/// The mutant with this id, and no other.
pub(crate) struct OnlyMutant(pub String);

impl Selection for OnlyMutant {
    fn ids(&self) -> &[String] {
        std::slice::from_ref(&self.0)
    }
}
