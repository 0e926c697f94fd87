//! What the engine is given, besides the mutants.

use std::path::Path;
use std::time::Duration;

use crate::case::Case;
use crate::launch::Launcher;
use crate::observer::Observer;
use crate::reuse::CacheKey;
use crate::stop::StopToken;

/// All that the engine needs besides the mutants.
#[derive(Clone, Copy)]
pub struct EngineContext<'a> {
    /// The cases, in a stable order. Everywhere else, a case is given by its index here.
    pub cases: &'a [Case],
    /// What starts the cases.
    pub launcher: &'a dyn Launcher,
    /// How many cases run at once.
    pub jobs: usize,
    /// Every case runs against every mutant that it could kill, even after a kill.
    pub matrix: bool,
    /// The user has declared that cases do not disturb each other.
    pub overlap: bool,
    /// What one case may use under a mutant.
    pub budget: Budget,
    /// A folder of formt's own, which no other run is using.
    pub folder: &'a Path,
    /// What results depend on. Without it, no result of an earlier run is reused.
    pub cache_key: Option<&'a CacheKey>,
    /// What may stop the run early.
    pub stop_token: &'a StopToken,
    /// Whether to judge mutants when a case fails unmutated.
    pub on_failing_case: OnFailingCase,
    /// The engine gives up if the unmutated cases take more evaluations and turns than this, or if it
    /// expects the mutants to. The caller can then try again with an optimised build.
    pub max_work: Option<u64>,
    /// Who is told of the progress.
    pub observer: &'a dyn Observer,
}

/// What follows when a case fails each time that it runs unmutated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnFailingCase {
    /// The other cases judge the mutants.
    Continue,
    /// Nothing is judged.
    Stop,
}

/// The limits that the user has set for one case under a mutant. Each limit that is not set is
/// derived from the case's unmutated run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Budget {
    /// The time.
    pub time: Option<Duration>,
    /// The memory, in bytes.
    pub memory: Option<u64>,
    /// The operands that it evaluates.
    pub evaluations: Option<u64>,
}
