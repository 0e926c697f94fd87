//! A whole run: record, try the mutants, confirm the killers, and rule.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use formt_core::site::Key;
use formt_core::{CaseObservation, CaseStatus, MutantResult};
use formt_files::Error;

use crate::basis::Basis;
use crate::bench::{Bench, Lapse};
use crate::brake::{Halt, StopToken};
use crate::case::Case;
use crate::docket::Docket;
use crate::hints::Hints;
use crate::journal::{Journal, forget};
use crate::launch::{Budget, Launcher, Run};
use crate::observer::Observer;
use crate::process::Limits;
use crate::record::{CaseResult, Duty, Record, Recording};
use crate::recorder::Recorder;
use crate::rulings;
use crate::wiring::Wiring;

/// All that a run needs besides its mutants.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    /// The cases, in a stable order.
    pub cases: &'a [Case],
    /// Who starts them.
    pub launcher: &'a dyn Launcher,
    /// How many run at once.
    pub jobs: usize,
    /// Every case runs against every mutant that it could kill.
    pub matrix: bool,
    /// The user has declared that cases do not disturb each other.
    pub overlap: bool,
    /// What one case may use under a mutant.
    pub budget: Budget,
    /// A folder of formt's own, which no other run is using.
    pub folder: &'a Path,
    /// All that verdicts depend on. Earlier work is reused as far as that is the same. Without it,
    /// none is.
    pub basis: Option<&'a Basis>,
    /// What may stop the run early.
    pub brake: &'a StopToken,
    /// Whether to judge mutants when a case has failed unmutated.
    pub on_failure: OnFailure,
    /// If the recording, or by a guess the mutants, take more evaluations and turns than this, the run
    /// stops there.
    pub heavy: Option<u64>,
    /// Who is told of the progress.
    pub observer: &'a dyn Observer,
}

/// What follows when a case fails unmutated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnFailure {
    /// The other cases judge the mutants.
    GoOn,
    /// Nothing is judged, unless the case is merely flaky.
    Stop,
}

/// What a run gave.
#[derive(Clone, Debug)]
pub enum Judgement {
    /// The mutants were judged, as far as the brake let them.
    Made(Box<Verdicts>),
    /// The brake came on before the cases were recorded.
    Unrecorded,
    /// A case fails unmutated, and [`OnFailure::Stop`] was asked for.
    Broken(Vec<CaseResult>),
    /// The cases are past [`Setup::heavy`].
    Heavy,
}

/// What became of the cases and the mutants.
#[derive(Clone, Debug, Default)]
pub struct Verdicts {
    /// The brake has not cut anything short.
    pub is_complete: bool,
    /// For each case, how it did unmutated.
    pub cases: Vec<CaseResult>,
    /// For each mutant, its verdict.
    pub rulings: Vec<MutantResult>,
    /// For each mutant's site, the passing cases that reach it. A site that has turned out to be no
    /// condition is missing.
    pub reach: HashMap<Key, Vec<usize>>,
    /// For each site with a gap, what the cases saw of it.
    pub sightings: HashMap<Key, Vec<CaseObservation>>,
    /// The cases that have failed ever since some mutant ran, and what they wrote.
    pub spoilt: Vec<(usize, String)>,
    /// The sites in functions that have changed since the last run.
    pub edited: HashSet<Key>,
}

/// One case under a mutant.
#[derive(Clone, Debug)]
pub struct Demonstration {
    /// The case's index.
    pub case: usize,
    /// Its run.
    pub run: Run,
}

struct Sitting<'a> {
    setup: Setup<'a>,
    bench: Bench<'a>,
    journal: Journal,
}

/// Judges `mutants`, none of which is known to be equivalent.
pub fn judge(mutants: &[Wiring], setup: Setup<'_>) -> Result<Judgement, Error> {
    let (journal, mut memory) = Journal::open(setup.folder, setup.basis)?;
    let (sitting, mut hints) = (Sitting::new(setup, journal), Hints::load(setup.folder));
    let known = std::mem::take(&mut memory.records);
    let mut recording = match sitting.record(known, &hints, Limits::default()) {
        Ok(recording) => recording,
        Err(Halt::Braked) => return Ok(Judgement::Unrecorded),
        Err(Halt::Heavy) => return Ok(Judgement::Heavy),
        Err(Halt::Failed(error)) => return Err(error),
    };
    if setup.on_failure == OnFailure::Stop && recording.has_failure() {
        return Ok(Judgement::Broken(recording.results()));
    }
    hints
        .times
        .extend(recording.times().map(|(case, time)| (setup.cases[case].name.clone(), time)));

    let docket = Docket::new(setup, (&sitting.bench, &sitting.journal), mutants, memory);
    if setup.heavy.is_some_and(|heavy| docket.work(&recording, &hints) > heavy) {
        return Ok(Judgement::Heavy);
    }
    let settled = docket.settle(&mut recording, &mut hints);
    hints.save(setup.folder)?;
    let mut verdicts = Verdicts {
        is_complete: Halt::excuse(settled)?.is_some(),
        cases: recording.results(),
        rulings: docket.rulings(&recording, &hints),
        spoilt: sitting.spoilt(),
        edited: docket.edited().map(|mutant| mutant.site).collect(),
        ..Verdicts::default()
    };
    if !verdicts.spoilt.is_empty() {
        forget(setup.folder)?;
    }
    for (mutant, ruling) in mutants.iter().zip(&verdicts.rulings) {
        if !rulings::is_void(&recording, mutant) {
            let reach = || rulings::reached_by(setup.cases, &recording, mutant);
            verdicts.reach.entry(mutant.site).or_insert_with(reach);
        }
        if ruling.verdict().is_gap() {
            let seen = || rulings::sightings(setup.cases, &recording, mutant);
            verdicts.sightings.entry(mutant.site).or_insert_with(seen);
        }
    }
    Ok(Judgement::Made(Box::new(verdicts)))
}

/// How each case does within `limits`, with no mutant active. `None` if the cases are heavy, or if
/// the brake comes on.
pub fn results(setup: Setup<'_>, limits: Limits) -> Result<Option<Vec<CaseResult>>, Error> {
    let (journal, memory) = Journal::open(setup.folder, setup.basis)?;
    let recording = Sitting::new(setup, journal).record(memory.records, &Hints::default(), limits);
    Ok(Halt::excuse(recording)?.map(|recording| recording.results()))
}

/// For each case of `basis`, how it did by itself in an earlier run in `folder`, if that still holds.
pub fn recall(folder: &Path, basis: &Basis) -> Result<Vec<Option<CaseStatus>>, Error> {
    let records = Journal::open(folder, Some(basis))?.1.records;
    Ok((0..basis.cases.len()).map(|case| Some(records.get(&case)?.status)).collect())
}

/// Runs each passing case that reaches `mutant`, with that mutant active.
pub fn demonstrate(mutant: &Wiring, setup: Setup<'_>) -> Result<Vec<Demonstration>, Error> {
    let sitting = Sitting::new(setup, Journal::open(setup.folder, None)?.0);
    Ok(Halt::excuse(sitting.demonstrate(mutant))?.unwrap_or_default())
}

impl<'a> Sitting<'a> {
    fn new(setup: Setup<'a>, journal: Journal) -> Self {
        Self { setup, bench: Bench::new(setup), journal }
    }

    fn record(
        &self,
        known: HashMap<usize, Record>,
        hints: &Hints,
        limits: Limits,
    ) -> Result<Recording, Halt> {
        let Setup { cases, observer, jobs, heavy, .. } = self.setup;
        let (bench, journal, allowance) =
            (&self.bench, &self.journal, heavy.unwrap_or(u64::MAX).into());
        Recorder { cases, bench, journal, hints, observer, jobs, allowance, limits }.record(known)
    }

    fn demonstrate(&self, mutant: &Wiring) -> Result<Vec<Demonstration>, Halt> {
        let Setup { cases, budget, .. } = self.setup;
        let recording = self.record(HashMap::new(), &Hints::default(), Limits::default())?;
        let mut shown: Vec<Demonstration> = Vec::new();
        for case in recording.reaching(mutant.site, Duty::Judge) {
            let (limits, work) = recording.limits(cases, &[case], budget);
            let (run, _) = self.bench.run(&[case], mutant.task(work, false), limits, false)?;
            let is_news =
                shown.is_empty() || !run.passed() && shown.iter().all(|one| one.run.passed());
            if !cases[case].is_group() || is_news {
                shown.push(Demonstration { case, run });
            }
        }
        Ok(shown)
    }

    /// The tests that have failed ever since some mutant ran, and what they wrote.
    fn spoilt(&self) -> Vec<(usize, String)> {
        let spoilt = |(case, lapse): (usize, Lapse)| match lapse {
            Lapse::Spoilt(output) if !self.setup.cases[case].is_group() => Some((case, output)),
            _ => None,
        };
        self.bench.lapses().into_iter().filter_map(spoilt).collect()
    }
}
