//! A whole run: record, try the mutants, confirm the killers, and rule.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use formt_core::site::Key;
use formt_core::{CaseStatus, Ruling, Sighting};
use formt_files::Error;

use crate::bench::{Bench, Lapse, MOST_RECHECKS};
use crate::case::Case;
use crate::evidence::Evidence;
use crate::journal::{Journal, JournalLine, Killers, forget};
use crate::launch::{Budget, Launcher, Run};
use crate::observer::{Observer, Phase};
use crate::pool::{lock, try_in_parallel};
use crate::process::Limits;
use crate::ranking::Ranking;
use crate::record::{CaseResult, Duty, Record, Recording};
use crate::recorder::{Recorder, Stop};
use crate::rulings;
use crate::trial::Court;
use crate::wiring::Wiring;

/// A case that has killed runs again unmutated, as often as fits into this time, and at least once.
const RECHECK_TIME: Duration = Duration::from_millis(100);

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
    /// A digest of all that verdicts depend on. Work from an earlier run with the same key is
    /// reused. Without one, nothing is.
    pub key: Option<&'a str>,
    /// Whether to judge mutants when a case has failed unmutated.
    pub on_failure: OnFailure,
    /// If the unmutated cases evaluate more operands than this, the run stops there.
    pub heavy: Option<u64>,
    /// Who is told of the progress.
    pub observer: &'a dyn Observer,
}

/// What follows when a case fails unmutated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnFailure {
    /// The other cases judge the mutants.
    GoOn,
    /// Nothing is judged, unless the case is merely flaky. Either way, the next run starts afresh.
    Stop,
}

/// What a run gave.
#[derive(Clone, Debug)]
pub enum Judgement {
    /// The mutants were judged.
    Made {
        /// For each case, how it did unmutated.
        cases: Vec<CaseResult>,
        /// For each mutant, its verdict.
        rulings: Vec<Ruling>,
        /// For each mutant's site, the passing cases that reach it. A site that has turned out to be
        /// no condition is missing.
        reach: HashMap<Key, Vec<usize>>,
        /// For each site with a gap, what the cases saw of it.
        sightings: HashMap<Key, Vec<Sighting>>,
        /// The cases that have failed ever since some mutant ran, and what they wrote.
        spoilt: Vec<(usize, String)>,
    },
    /// A case fails unmutated, and [`OnFailure::Stop`] was asked for.
    Broken(Vec<CaseResult>),
    /// The cases are past [`Setup::heavy`].
    Heavy,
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
    let (journal, memory) = Journal::open(setup.folder, setup.key)?;
    let session = Sitting::new(setup, journal);
    let Some(mut recording) = session.record(memory.records, Limits::default())? else {
        return Ok(Judgement::Heavy);
    };
    let stops = setup.on_failure == OnFailure::Stop;
    let results =
        |recording: &Recording| (0..setup.cases.len()).map(|case| recording.result(case)).collect();
    if stops && recording.has_failure() {
        forget(setup.folder)?;
        return Ok(Judgement::Broken(results(&recording)));
    }

    let evidence = session.gather(mutants, &mut recording, memory.evidence)?;
    let cases: Vec<_> = results(&recording);
    let singles = (0..cases.len()).filter(|&case| !setup.cases[case].is_group());
    let spoilt: Vec<_> = singles
        .filter_map(|case| match session.bench.lapse(case)? {
            Lapse::Spoilt(output) => Some((case, output)),
            Lapse::Flaky(_) => None,
        })
        .collect();
    if !spoilt.is_empty() || stops && cases.iter().any(|case| case.status != CaseStatus::Passed) {
        forget(setup.folder)?;
    }
    let mut reach = HashMap::new();
    for mutant in mutants.iter().filter(|mutant| !rulings::is_void(&recording, mutant)) {
        reach
            .entry(mutant.site)
            .or_insert_with(|| rulings::reached_by(setup.cases, &recording, mutant));
    }
    let rule = |(mutant, evidence)| rulings::rule(&recording, mutant, evidence);
    let rulings: Vec<_> = mutants.iter().zip(evidence).map(rule).collect();
    let mut sightings = HashMap::new();
    for (mutant, _) in mutants.iter().zip(&rulings).filter(|(_, one)| one.verdict().is_gap()) {
        let seen = || rulings::sightings(setup.cases, &recording, mutant);
        sightings.entry(mutant.site).or_insert_with(seen);
    }
    Ok(Judgement::Made { cases, rulings, reach, sightings, spoilt })
}

/// How each case does within `limits`, with no mutant active. `None` if the cases are heavy.
pub fn results(setup: Setup<'_>, limits: Limits) -> Result<Option<Vec<CaseResult>>, Error> {
    let session = Sitting::new(setup, Journal::open(setup.folder, None)?.0);
    let recording = session.record(HashMap::new(), limits)?;
    Ok(recording
        .map(|recording| (0..setup.cases.len()).map(|case| recording.result(case)).collect()))
}

/// Runs each passing case that reaches `mutant`, with that mutant active.
pub fn demonstrate(mutant: &Wiring, setup: Setup<'_>) -> Result<Vec<Demonstration>, Error> {
    let session = Sitting::new(setup, Journal::open(setup.folder, None)?.0);
    let Some(recording) = session.record(HashMap::new(), Limits::default())? else {
        return Ok(Vec::new());
    };
    let mut shown: Vec<Demonstration> = Vec::new();
    for case in recording.reaching(mutant.site, Duty::Judge) {
        let (limits, evaluations) = recording.limits(setup.cases, &[case], setup.budget);
        let (run, _) = session.bench.run(&[case], mutant.task(evaluations), limits, false)?;
        let is_news = shown.is_empty() || !run.passed() && shown.iter().all(|one| one.run.passed());
        if !setup.cases[case].is_group() || is_news {
            shown.push(Demonstration { case, run });
        }
    }
    Ok(shown)
}

impl<'a> Sitting<'a> {
    fn new(setup: Setup<'a>, journal: Journal) -> Self {
        let bench = Bench::new(setup.cases, setup.launcher, setup.budget, setup.overlap);
        Self { setup, bench, journal }
    }

    /// `None` if the cases are heavy.
    fn record(
        &self,
        known: HashMap<usize, Record>,
        limits: Limits,
    ) -> Result<Option<Recording>, Error> {
        let Setup { cases, observer, jobs, heavy, .. } = self.setup;
        let (bench, journal, allowance) =
            (&self.bench, &self.journal, heavy.unwrap_or(u64::MAX).into());
        match (Recorder { cases, bench, journal, observer, jobs, allowance, limits }).record(known)
        {
            Ok(recording) => Ok(Some(recording)),
            Err(Stop::Heavy) => Ok(None),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    /// Finds what the cases make of each mutant. A case that turns out to be flaky is marked in
    /// `recording`, and the mutants that it killed are tried again without it.
    fn gather(
        &self,
        mutants: &[Wiring],
        recording: &mut Recording,
        mut remembered: HashMap<String, (Evidence, bool)>,
    ) -> Result<Vec<Evidence>, Error> {
        let (mut found, mut unconfirmed) = (Vec::new(), Vec::new());
        for (index, mutant) in mutants.iter().enumerate() {
            let known = remembered.remove(&mutant.id);
            unconfirmed.extend(matches!(known, Some((_, false))).then_some(index));
            found.push(known.map(|(evidence, _)| evidence));
        }
        loop {
            let stands = |evidence: &Evidence| {
                let killers = evidence.kills.iter().map(|&(case, _)| case);
                killers.chain(evidence.lapsed).all(|case| recording.role(case) == Duty::Judge)
            };
            found.iter_mut().for_each(|slot| _ = slot.take_if(|evidence| !stands(evidence)));
            let open: Vec<_> = (0..found.len()).filter(|&index| found[index].is_none()).collect();
            if open.is_empty() && unconfirmed.is_empty() {
                return Ok(found.into_iter().flatten().collect());
            }
            let ranking = Ranking::new(self.setup.cases.len(), Killers::load(self.setup.folder));
            let ranking = Mutex::new(ranking);
            for (&index, evidence) in
                open.iter().zip(self.try_all(mutants, &open, recording, &ranking)?)
            {
                found[index] = Some(evidence);
            }

            let (mut kills, killers) =
                (BTreeMap::<usize, u32>::new(), &mut lock(&ranking).last_killers);
            for index in unconfirmed.drain(..).chain(open) {
                for &(case, _) in
                    found[index].iter().flat_map(|evidence| evidence.kills.iter().rev())
                {
                    *kills.entry(case).or_default() += 1;
                    killers
                        .0
                        .insert(mutants[index].id.clone(), self.setup.cases[case].name.clone());
                }
            }
            killers.save(self.setup.folder)?;
            self.confirm(recording, &Vec::from_iter(kills))?;
        }
    }

    fn try_all(
        &self,
        mutants: &[Wiring],
        open: &[usize],
        recording: &Recording,
        ranking: &Mutex<Ranking>,
    ) -> Result<Vec<Evidence>, Error> {
        let Setup { cases, matrix, observer, jobs, .. } = self.setup;
        let court = Court { cases, recording, bench: &self.bench, ranking, matrix };
        observer.begin(Phase::Mutating, open.len());
        try_in_parallel(open, jobs, |&index| {
            let mutant = &mutants[index];
            let evidence = court.try_mutant(mutant)?;
            if matches!(rulings::rule(recording, mutant, evidence.clone()), Ruling::Survived { .. })
            {
                observer.survived(index);
            }
            observer.advance();
            if evidence.lapsed.is_none() {
                self.journal.add(|| JournalLine::Judged(mutant.id.clone(), evidence.clone()))?;
            }
            Ok(evidence)
        })
    }

    /// Runs each case with its number of kills unmutated again, and marks those that are flaky.
    fn confirm(&self, recording: &mut Recording, kills: &[(usize, u32)]) -> Result<(), Error> {
        let Setup { cases, observer, jobs, .. } = self.setup;
        observer.begin(Phase::Confirming, kills.len());
        try_in_parallel(kills, jobs, |&(case, kills)| {
            let affordable = RECHECK_TIME.div_duration_f64(recording.record(case).time) as u32;
            let times = (kills + 1).min(MOST_RECHECKS).min(affordable).max(1);
            self.bench.recheck(recording, case, times).inspect(|()| observer.advance())
        })?;
        for case in 0..cases.len() {
            if let (Duty::Judge, Some(Lapse::Flaky(output))) =
                (recording.role(case), self.bench.lapse(case))
            {
                recording.mark_flaky(cases, case, output);
                self.journal.add(|| JournalLine::Recorded(case, recording.record(case).clone()))?;
            }
        }
        self.journal.add(|| JournalLine::Confirmed)
    }
}
