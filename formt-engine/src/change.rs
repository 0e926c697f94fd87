//! Whether a survivor changes its condition's outcome in some case, where the recording cannot say.
//!
//! That tells a missing input from a missing assertion. The cases run with the mutant and without
//! it, while the probes follow the condition's outcomes. Up to the first one that the mutant
//! changes, the two runs are the same.

use formt::protocol::Course;
use formt_files::Error;

use crate::bench::Bench;
use crate::case::{Case, MOST_IN_BATCH};
use crate::record::Recording;
use crate::wiring::Wiring;

/// How often a run is repeated, before a difference in the order of outcomes alone is believed.
const REPEATS_FOR_ORDER: usize = 3;

/// The search for a case in which one mutant shows.
pub(crate) struct ChangeSearch<'a> {
    pub cases: &'a [Case],
    pub recording: &'a Recording,
    pub bench: &'a Bench<'a>,
    pub mutant: &'a Wiring,
}

impl ChangeSearch<'_> {
    /// The first of `candidates` in which the outcome changes.
    pub(crate) fn first(&self, candidates: &[usize]) -> Result<Option<usize>, Error> {
        let together =
            |&one: &usize, &other: &usize| self.cases[one].shares_process_with(&self.cases[other]);
        for batch in candidates.chunk_by(together).flat_map(|kin| kin.chunks(MOST_IN_BATCH)) {
            if let found @ Some(_) = self.among(batch)? {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn among(&self, batch: &[usize]) -> Result<Option<usize>, Error> {
        let (plain, mutated) = (self.follow(batch, false)?, self.follow(batch, true)?);
        match (batch, plain.zip(mutated)) {
            (_, Some((plain, mutated))) if plain == mutated => Ok(None),
            (&[case], Some((plain, mutated))) => {
                Ok(self.is_steady(case, plain, plain.counts == mutated.counts)?.then_some(case))
            }
            ([_], None) => Ok(None),
            _ => {
                let (front, back) = batch.split_at(batch.len() / 2);
                self.among(front)?.map_or_else(|| self.among(back), |case| Ok(Some(case)))
            }
        }
    }

    /// Whether `case` takes the course `plain` each time. Threads and hash maps vary the order of
    /// outcomes, and random input their numbers too.
    fn is_steady(&self, case: usize, plain: Course, needs_order: bool) -> Result<bool, Error> {
        for _ in 0..if needs_order { REPEATS_FOR_ORDER } else { 1 } {
            let is_same =
                |again: Course| again.counts == plain.counts && (!needs_order || again == plain);
            if !self.follow(&[case], false)?.is_some_and(is_same) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The outcomes in one run of `batch`, if it passes.
    fn follow(&self, batch: &[usize], is_mutated: bool) -> Result<Option<Course>, Error> {
        let task = |limit| self.mutant.followed(limit, is_mutated);
        let run = self.bench.observe(self.recording, batch, task)?;
        Ok(run.passed().then_some(run.trace.course))
    }
}
