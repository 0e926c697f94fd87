//! What running one mutant showed.

use std::path::PathBuf;

use formt::protocol::OutcomeHistory;
use formt_core::Cause;
use serde::{Deserialize, Serialize};

use crate::basis::{Footprint, Succession};
use crate::indexes::Indexes;

/// What the cases that ran made of a mutant. Cases are given by their indexes. Each part holds for
/// as long as the routines in its own footprint stay as they are.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Evidence {
    pub kills: Vec<Kill>,
    pub passes: Vec<Pass>,
    pub search: Option<Box<Search>>,
    /// A case that could have killed it, but no longer passed unmutated.
    #[serde(skip)]
    pub lapsed: Option<usize>,
    /// What a case was about to write to when it was stopped.
    #[serde(skip)]
    pub refused: Option<PathBuf>,
}

/// A case that failed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Kill {
    pub case: usize,
    pub cause: Cause,
    pub footprint: Footprint,
}

/// One run in which cases passed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pass {
    pub cases: Indexes,
    pub is_sealed: bool,
    /// The condition's outcomes, if they were followed.
    #[serde(skip)]
    pub course: Option<OutcomeHistory>,
    pub footprint: Footprint,
}

/// A search for a case in which the condition's outcome changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Search {
    pub among: Indexes,
    pub found: Option<usize>,
    pub footprint: Footprint,
}

impl Evidence {
    /// Whether `case` has passed or failed under the mutant.
    pub(crate) fn has_heard(&self, case: usize) -> bool {
        self.kills.iter().any(|kill| kill.case == case)
            || self.passes.iter().any(|pass| pass.cases.contains(case))
    }

    /// What still holds after an edit, if anything does.
    pub(crate) fn carried(self, Succession { routines, cases, .. }: &Succession) -> Option<Self> {
        let case = |case: usize| *cases.get(case)?;
        let kill = |kill: Kill| {
            let footprint = kill.footprint.renumbered(routines)?;
            Some(Kill { case: case(kill.case)?, footprint, ..kill })
        };
        let pass = |pass: Pass| {
            let footprint = pass.footprint.renumbered(routines)?;
            Some(Pass { cases: pass.cases.renumbered(cases)?, footprint, ..pass })
        };
        let search = |Search { among, found, footprint }| {
            let (among, footprint) = (among.renumbered(cases)?, footprint.renumbered(routines)?);
            Some(Search { among, found: found.and_then(case), footprint })
        };
        let carried = Self {
            kills: self.kills.into_iter().filter_map(kill).collect(),
            passes: self.passes.into_iter().filter_map(pass).collect(),
            search: self.search.and_then(|own| search(*own)).map(Box::new),
            ..Self::default()
        };
        (carried != Self::default()).then_some(carried)
    }
}
