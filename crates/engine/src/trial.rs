//! Step two: one mutant against the cases that could kill it.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::Duration;

use formt_core::MutantResult;

use crate::bench::{Attempt, Bench, Expectation};
use crate::brake::Halt;
use crate::case::{Case, MOST_IN_BATCH};
use crate::change::{ChangeSearch, Courses};
use crate::evidence::{Evidence, Pass};
use crate::hints::Hints;
use crate::indexes::Indexes;
use crate::pool::lock;
use crate::ranking::{Ranking, Suspect};
use crate::record::{Duty, Recording};
use crate::rulings;
use crate::wiring::Wiring;

/// A mutant that outlives this many cases will likely survive, and gets the rest in batches.
const TRIES_APART: usize = 3;

/// What the trials of all mutants share.
pub(crate) struct Court<'a> {
    pub cases: &'a [Case],
    pub recording: &'a Recording,
    pub bench: &'a Bench<'a>,
    pub hints: &'a Hints,
    pub ranking: Mutex<Ranking>,
    pub courses: Courses,
    /// Every case runs, even after a kill.
    pub matrix: bool,
}

/// What the recording says of one mutant. Each list is in order.
pub(crate) struct Trial<'a> {
    court: &'a Court<'a>,
    mutant: &'a Wiring,
    /// The cases that could kill it.
    candidates: Vec<usize>,
    /// Those of them to name. A group speaks for its members only where none of them can.
    speakers: Vec<usize>,
    /// Those of the speakers in which the condition's outcome changes.
    flipped: Vec<usize>,
}

impl Court<'_> {
    pub(crate) fn open<'a>(&'a self, mutant: &'a Wiring) -> Trial<'a> {
        let trace = |case: usize| &self.recording.record(case).trace;
        let reaching = self.recording.reaching(mutant.site, Duty::Judge);
        let candidates: Vec<_> = reaching.filter(|&case| mutant.touches(trace(case))).collect();
        let has_single = candidates.iter().any(|&case| !self.cases[case].is_group());
        let mut speakers = candidates.clone();
        speakers.retain(|&case| self.cases[case].is_group() != has_single);
        let flipped = speakers.iter().copied().filter(|&case| mutant.flips(trace(case))).collect();
        Trial { court: self, mutant, candidates, speakers, flipped }
    }

    fn time(&self, case: usize) -> Duration {
        self.recording.record(case).time
    }

    /// One run that takes in the first of `pending`, and in order, the cases that it settles.
    fn batch(&self, pending: &VecDeque<usize>) -> (Vec<usize>, Vec<usize>) {
        let first = pending[0];
        let kin = pending
            .iter()
            .copied()
            .filter(|&case| self.cases[first].shares_process_with(&self.cases[case]));
        // If a survivor has to meet the whole binary anyway, that may as well stand for its tests.
        let whole =
            pending.iter().copied().find(|&case| self.cases[case].members().contains(&first));
        let apart: Duration = kin.clone().map(|case| self.time(case)).sum();
        let mut covered: Vec<_>;
        let batch = match whole.filter(|&whole| self.time(whole) <= 4 * apart) {
            Some(whole) => {
                covered = kin.chain([whole]).collect();
                vec![whole]
            }
            None => {
                // A slow test waits, in case a quick one kills.
                let affordable = 2 * self.time(first) + Duration::from_millis(2);
                covered =
                    kin.filter(|&case| self.time(case) <= affordable).take(MOST_IN_BATCH).collect();
                covered.clone()
            }
        };
        covered.sort_unstable();
        (batch, covered)
    }
}

impl Trial<'_> {
    /// Drops from `evidence` what rests on a case that has lost its part.
    pub(crate) fn sift(&self, evidence: &mut Evidence) {
        let judges = |case: &usize| self.court.recording.role(*case) == Duty::Judge;
        evidence.kills.retain(|kill| judges(&kill.case));
        evidence.lapsed.take_if(|case| !judges(case));
        evidence.search.take_if(|search| !search.among.iter().eq(self.speakers.iter().copied()));
    }

    /// A guess at the time that it takes to complete `evidence`. `None` if that is complete.
    pub(crate) fn effort(&self, evidence: &Evidence) -> Option<Duration> {
        if evidence.lapsed.is_some() || evidence.refused.is_some() {
            return None;
        }
        let pending = self.pending(evidence);
        let times = || pending.iter().map(|&case| self.court.time(case));
        let search = || self.speakers.iter().map(|&case| self.court.time(case)).sum();
        let Some(quickest) = times().min() else { return self.needs_search(evidence).then(search) };
        let has_killer = self.court.hints.killers.contains_key(&self.mutant.id);
        let survival = match () {
            () if self.court.matrix => 1.0,
            () if has_killer => 0.02,
            () => 0.25,
        };
        Some(quickest + times().sum::<Duration>().mul_f64(survival))
    }

    /// A guess at the evaluations and turns that it takes. About one mutant in eight meets all its cases.
    pub(crate) fn work(&self) -> u64 {
        let works =
            || self.speakers.iter().map(|&case| self.court.recording.record(case).trace.work());
        works().min().unwrap_or(0) + works().sum::<u64>() / 8
    }

    /// Whether the mutant is of a sort that is nearly always killed.
    pub(crate) fn is_doomed(&self) -> bool {
        self.mutant.is_negation() || self.court.hints.killers.contains_key(&self.mutant.id)
    }

    /// Runs cases under the mutant until one kills it, and adds each result to `evidence`.
    pub(crate) fn hold(&self, evidence: &mut Evidence) -> Result<(), Halt> {
        let Court { cases, recording, bench, .. } = *self.court;
        let was_sealed = evidence.passes.iter().all(|pass| pass.is_sealed);
        self.hear(self.pending(evidence), evidence)?;
        if was_sealed && evidence.lapsed.is_none() && evidence.refused.is_none() {
            // If the mutant has broken a seal, the whole binaries now have a say.
            self.hear(self.pending(evidence), evidence)?;
        }
        // A large run has tens of thousands of these.
        evidence.kills.shrink_to_fit();
        evidence.passes.shrink_to_fit();
        if self.needs_search(evidence) && evidence.refused.is_none() {
            let (courses, mutant, passes) = (&self.court.courses, self.mutant, &evidence.passes);
            let search = ChangeSearch { cases, recording, bench, courses, mutant, passes };
            evidence.search = Some(Box::new(search.run(&self.speakers)?));
        }
        Ok(())
    }

    /// The verdict, from complete `evidence`.
    pub(crate) fn rule(&self, evidence: &Evidence) -> MutantResult {
        let found = evidence.search.iter().filter_map(|search| search.found);
        let changed = if self.flipped.is_empty() { found.collect() } else { self.flipped.clone() };
        rulings::rule(self.court.recording, self.mutant, evidence, changed)
    }

    /// The cases that have yet to run.
    fn pending(&self, evidence: &Evidence) -> Vec<usize> {
        let Court { cases, recording, .. } = *self.court;
        let is_sealed = evidence.passes.iter().all(|pass| pass.is_sealed);
        let is_due = |&case: &usize| {
            let adds_nothing = is_sealed && cases[case].is_group() && recording.is_aloof(case);
            !(adds_nothing || self.is_spared(case, evidence) || evidence.has_heard(case))
        };
        self.candidates.iter().copied().filter(is_due).collect()
    }

    fn is_spared(&self, case: usize, evidence: &Evidence) -> bool {
        !evidence.kills.is_empty() && (!self.court.matrix || self.court.cases[case].is_group())
    }

    fn needs_search(&self, evidence: &Evidence) -> bool {
        let is_known = !self.flipped.is_empty() || evidence.search.is_some();
        evidence.kills.is_empty() && !is_known && !self.speakers.is_empty()
    }

    fn hear(&self, mut pending: Vec<usize>, evidence: &mut Evidence) -> Result<(), Halt> {
        let (Court { cases, recording, bench, hints, ranking, matrix, .. }, mutant) =
            (self.court, self.mutant);
        let last_killer = hints.killers.get(&mutant.id);
        let suspect = Suspect { mutant, flipped: &self.flipped, last_killer };
        lock(ranking).sort(&mut pending, suspect, (cases, recording));

        let mut pending = VecDeque::from(pending);
        let (mut tries, mut may_screen) = (0, !matrix);
        while let Some(&case) = pending.front().filter(|&&case| !self.is_spared(case, evidence)) {
            if may_screen && tries >= TRIES_APART {
                let (batch, covered) = self.court.batch(&pending);
                if covered.len() > 1 {
                    // A batch does not say which case failed, nor that it would have failed apart.
                    let pass = bench.screen(recording, &batch, mutant, self.flipped.is_empty())?;
                    may_screen = pass.is_some();
                    pending.retain(|case| !may_screen || covered.binary_search(case).is_err());
                    let cases = Indexes::from_iter(covered);
                    evidence.passes.extend(pass.map(|pass| Pass { cases, ..pass }));
                    continue;
                }
            }
            pending.pop_front();
            let is_followed = self.flipped.is_empty() && (tries > 0 || !self.is_doomed());
            let attempt = bench.attempt(
                recording,
                case,
                mutant,
                Expectation { kills: tries == 0, is_followed },
            )?;
            tries += 1;
            lock(ranking).note(case, mutant, matches!(attempt, Attempt::Killed(_)));
            match attempt {
                Attempt::Passed(pass) => evidence.passes.push(pass),
                Attempt::Killed(kill) => evidence.kills.push(kill),
                // Its members have spoken for it.
                Attempt::Lapsed if !self.speakers.contains(&case) => evidence.passes.push(Pass {
                    cases: Indexes::from_iter([case]),
                    is_sealed: true,
                    course: None,
                    footprint: recording.record(case).footprint.clone(),
                }),
                Attempt::Lapsed => evidence.lapsed = Some(case),
                Attempt::Refused(path) => evidence.refused = Some(path),
            }
        }
        Ok(())
    }
}
