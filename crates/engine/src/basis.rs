//! What results depend on, in parts that can change apart.
//!
//! A run is determined by the frame, by its cases and by the routines that it enters. As long as none
//! of those changes, it would go the same way again.

use std::collections::HashMap;

use formt_core::site::Key;
use serde::{Deserialize, Serialize};

use crate::indexes::Indexes;
use crate::launch::Run;

/// Digests of all that a run depends on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Basis {
    /// All that may change any run.
    pub frame: u64,
    /// The routines, each with a key of its own.
    pub routines: Vec<RoutineState>,
    /// What each case is, in order.
    pub cases: Vec<u64>,
}

/// One function that has a meter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoutineState {
    /// What its meter calls it.
    pub key: Key,
    /// A digest of its text.
    pub text: u64,
    /// A digest of what it does.
    pub code: u64,
    /// A digest of where it stands.
    pub place: u64,
}

/// The routines that some runs have entered, by their indexes in a [`Basis`].
pub(crate) type Footprint = Indexes;

/// Tells the footprints of runs.
#[derive(Default)]
pub(crate) struct Surveyor(HashMap<Key, usize>);

/// Where the routines and cases of an earlier basis are in today's.
pub(crate) struct Succession {
    /// Those that do the same.
    pub routines: Vec<Option<usize>>,
    /// Those that also stand where they did.
    pub unmoved: Vec<Option<usize>>,
    pub cases: Vec<Option<usize>>,
}

impl Surveyor {
    pub(crate) fn new(basis: &Basis) -> Self {
        Self(basis.routines.iter().map(|routine| routine.key).zip(0..).collect())
    }

    pub(crate) fn footprint(&self, run: &Run) -> Footprint {
        // A run that shows nothing may have run where its log was out of reach.
        if run.entered.is_empty() || run.unprobed.is_some() {
            return (0..self.0.len()).collect();
        }
        run.entered.iter().filter_map(|key| self.0.get(key).copied()).collect()
    }
}

impl Basis {
    pub(crate) fn succession(&self, earlier: &Self) -> Succession {
        let Surveyor(by_key) = Surveyor::new(self);
        let routines = |is_same: fn(&RoutineState, &RoutineState) -> bool| {
            let now = |old: &RoutineState| {
                by_key.get(&old.key).copied().filter(|&index| is_same(old, &self.routines[index]))
            };
            earlier.routines.iter().map(now).collect()
        };
        let cases: HashMap<_, _> = self.cases.iter().zip(0..).collect();
        Succession {
            routines: routines(|old, new| old.code == new.code),
            unmoved: routines(|old, new| old == new),
            cases: earlier.cases.iter().map(|case| cases.get(case).copied()).collect(),
        }
    }

    /// The keys of the routines that `earlier` lacks, or had with another text.
    pub(crate) fn edited_since(&self, earlier: &Self) -> impl Iterator<Item = Key> {
        let texts: HashMap<_, _> = earlier.routines.iter().map(|old| (old.key, old.text)).collect();
        let edited = self.routines.iter().filter(move |new| texts.get(&new.key) != Some(&new.text));
        edited.map(|routine| routine.key)
    }
}
