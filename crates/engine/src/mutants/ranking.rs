//! Which case to try first: the one with the most kills per second. This is a guess, so it decides
//! only the order of the work.

use std::collections::HashMap;
use std::sync::Mutex;

use formt_core::site::ProbeKey;

use crate::baseline::Baseline;
use crate::parallel::lock;

/// Each good sign makes a case this much more likely to kill.
const GOOD_SIGN: f64 = 4.0;

/// How the cases have done so far in this run. It is shared by all threads.
pub(super) struct CaseRanking {
    scores: Mutex<Scores>,
}

/// What is known about one mutant before it runs.
pub(super) struct RankingHints<'a> {
    pub site: ProbeKey,
    /// The cases in which it is known to change its condition's outcome, sorted.
    pub outcome_changes_in: &'a [usize],
    /// The name of the case that killed it in an earlier run.
    pub last_killer: Option<&'a String>,
}

struct Scores {
    by_case: Vec<CaseScore>,
    /// For each site, the cases that have killed one of its mutants.
    killers_by_site: HashMap<ProbeKey, Vec<usize>>,
}

#[derive(Clone, Copy, Default)]
struct CaseScore {
    runs: u32,
    kills: u32,
}

impl CaseRanking {
    pub(super) fn new(case_count: usize) -> Self {
        let by_case = vec![CaseScore::default(); case_count];
        Self { scores: Mutex::new(Scores { by_case, killers_by_site: HashMap::new() }) }
    }

    /// Notes that `case` has run under a mutant.
    pub(super) fn note_run(&self, case: usize) {
        lock(&self.scores).by_case[case].runs += 1;
    }

    /// Notes that `case` has killed a mutant at `site`.
    pub(super) fn note_kill(&self, case: usize, site: ProbeKey) {
        let mut scores = lock(&self.scores);
        scores.by_case[case].kills += 1;
        scores.killers_by_site.entry(site).or_default().push(case);
    }

    /// Sorts `cases`, the most promising first.
    pub(super) fn sort(
        &self,
        cases: &mut [usize],
        hints: &RankingHints<'_>,
        baseline: &Baseline<'_>,
    ) {
        let scores = lock(&self.scores);
        let killers_at_site = scores.killers_by_site.get(&hints.site);
        cases.sort_by_cached_key(|&index| {
            let good_signs = [
                hints.outcome_changes_in.binary_search(&index).is_ok(),
                killers_at_site.is_some_and(|killers| killers.contains(&index)),
                baseline.record(index).is_sealed,
            ];
            let good_signs = good_signs.into_iter().filter(|&is_there| is_there).count();
            let chance = scores.by_case[index].kill_rate() * GOOD_SIGN.powi(good_signs as i32);

            let case = &baseline.cases[index];
            let is_last_killer = hints.last_killer == Some(&case.name);
            // Groups go last, since the name of a single test tells the user more.
            (
                !is_last_killer,
                case.is_group(),
                case.is_doctest(),
                baseline.time(index).div_f64(chance),
            )
        });
    }
}

impl CaseScore {
    /// The share of its runs that have killed. A case that has not run yet gets one half.
    fn kill_rate(self) -> f64 {
        f64::from(self.kills + 1) / f64::from(self.runs + 2)
    }
}
