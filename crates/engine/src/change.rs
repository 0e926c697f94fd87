//! Whether a survivor changes its condition's outcome in some case, where the recording cannot say.
//!
//! That tells a missing input from a missing assertion. The cases run with the mutant and without
//! it, while the probes follow the condition's outcomes. Up to the first one that the mutant
//! changes, the two runs are the same.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::time::Duration;

use formt::protocol::OutcomeHistory;
use formt_core::site::Key;

use crate::basis::Footprint;
use crate::bench::Bench;
use crate::brake::Halt;
use crate::case::{Case, MOST_IN_BATCH};
use crate::evidence::{Pass, Search};
use crate::pool::lock;
use crate::record::Recording;
use crate::wiring::Wiring;

/// How often a run is repeated, before a difference in the order of outcomes alone is believed.
const REPEATS_FOR_ORDER: usize = 3;

/// A case that takes this long, and has been erratic at one site, is not asked about another.
const SLOW: Duration = Duration::from_millis(200);

type SiteInCases = (Key, Vec<usize>);

/// What the searches of one run have learnt, and need not run for again.
#[derive(Default)]
pub(crate) struct Courses {
    /// That of a site in some cases, with no mutant.
    plain: Mutex<HashMap<SiteInCases, Option<OutcomeHistory>>>,
    /// The slow cases whose numbers of outcomes differ from run to run, as with random input.
    erratic: Mutex<HashSet<usize>>,
}

/// The search for a case in which one mutant shows.
pub(crate) struct ChangeSearch<'a> {
    pub cases: &'a [Case],
    pub recording: &'a Recording,
    pub bench: &'a Bench<'a>,
    pub courses: &'a Courses,
    pub mutant: &'a Wiring,
    /// The mutant's runs so far. Some have been followed already.
    pub passes: &'a [Pass],
}

impl ChangeSearch<'_> {
    /// Finds the first of `candidates` in which the outcome changes.
    pub(crate) fn run(&self, candidates: &[usize]) -> Result<Search, Halt> {
        let mut footprint = Footprint::default();
        self.passes.iter().for_each(|pass| footprint.add_all(&pass.footprint));
        let mut suspects = candidates.to_vec();
        for Pass { cases, course, .. } in self.passes.iter().filter(|pass| pass.course.is_some()) {
            let batch = Vec::from_iter(cases.iter());
            // One case is looked at below, and a whole binary's threads have no order.
            let is_batch =
                batch.len() > 1 && batch.iter().all(|&case| !self.cases[case].is_group());
            if is_batch && self.plain(&batch)? == *course {
                suspects.retain(|&case| !cases.contains(case));
            }
        }
        suspects.retain(|case| !lock(&self.courses.erratic).contains(case));

        let is_unfollowed = |case: usize| self.followed(&[case]).is_none();
        let together = |&one: &usize, &other: &usize| {
            self.cases[one].shares_process_with(&self.cases[other])
                && is_unfollowed(one)
                && is_unfollowed(other)
        };
        let mut batches = suspects.chunk_by(together).flat_map(|kin| kin.chunks(MOST_IN_BATCH));
        let found = batches.find_map(|batch| self.among(batch).transpose()).transpose()?;
        Ok(Search { among: candidates.iter().copied().collect(), found, footprint })
    }

    fn among(&self, batch: &[usize]) -> Result<Option<usize>, Halt> {
        let mutated =
            self.followed(batch).map_or_else(|| self.follow(batch, true), |one| Ok(Some(one)))?;
        match (batch, self.plain(batch)?.zip(mutated)) {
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
    fn is_steady(
        &self,
        case: usize,
        plain: OutcomeHistory,
        needs_order: bool,
    ) -> Result<bool, Halt> {
        for _ in 0..if needs_order { REPEATS_FOR_ORDER } else { 1 } {
            let again = self.follow(&[case], false)?;
            if again.is_none_or(|again| again.counts != plain.counts) {
                let is_slow = self.recording.record(case).time > SLOW;
                lock(&self.courses.erratic).extend(is_slow.then_some(case));
                return Ok(false);
            } else if needs_order && again != Some(plain) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The outcomes in the mutant's own run of `batch`, if that was followed.
    fn followed(&self, batch: &[usize]) -> Option<OutcomeHistory> {
        self.passes.iter().find(|pass| pass.cases.iter().eq(batch.iter().copied()))?.course
    }

    fn plain(&self, batch: &[usize]) -> Result<Option<OutcomeHistory>, Halt> {
        let key = (self.mutant.site, batch.to_vec());
        if let Some(&known) = lock(&self.courses.plain).get(&key) {
            return Ok(known);
        }
        self.follow(batch, false)
            .inspect(|&course| _ = lock(&self.courses.plain).insert(key, course))
    }

    /// The outcomes in one run of `batch`, if it passes.
    fn follow(&self, batch: &[usize], is_mutated: bool) -> Result<Option<OutcomeHistory>, Halt> {
        let task = |limit| match is_mutated {
            true => self.mutant.task(limit, true),
            false => self.mutant.plain_task(limit),
        };
        let run = self.bench.observe(self.recording, batch, task)?;
        Ok(run.passed().then_some(run.trace.course))
    }
}
