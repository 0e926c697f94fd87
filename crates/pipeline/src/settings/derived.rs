//! The settings in the forms in which the rest of formt needs them.

use std::hash::Hash;
use std::time::{Duration, Instant};

use formt_engine::{Budget, StopToken};
use formt_report::Policy;

use super::declarations::Settings;

impl Settings {
    /// The stop token of a run that began at `start`.
    pub fn stop_token(&self, start: Instant) -> StopToken {
        StopToken::new(self.time_limit.map(|seconds| start + Duration::from_secs_f64(seconds)))
    }

    /// How many processes run at once.
    pub fn job_count(&self) -> usize {
        match self.jobs {
            Some(jobs) => jobs as usize,
            None => std::thread::available_parallelism().map_or(1, usize::from),
        }
    }

    /// Whether `skip-tests` leaves out the test `name`.
    pub fn skips_test(&self, name: &str) -> bool {
        self.skip_tests.iter().any(|part| name.contains(part))
    }

    /// What fails a run, besides a new finding.
    pub(crate) fn policy(&self) -> Policy {
        Policy { deny_survivors: self.deny_survivors, min_score: self.min_score }
    }

    /// What one case may use under a mutant.
    pub(crate) fn budget(&self) -> Budget {
        Budget {
            time: self.timeout.map(Duration::from_secs_f64),
            memory: self.memory.map(|megabytes| megabytes.saturating_mul(1 << 20)),
            evaluations: self.evaluations,
        }
    }

    /// The settings that can change how a run of a case ends. Results are reused only while these
    /// stay the same.
    pub(crate) fn affecting_results(&self) -> impl Hash {
        (self.budget(), self.overlap, self.test_concurrency.has_test_groups)
    }
}
