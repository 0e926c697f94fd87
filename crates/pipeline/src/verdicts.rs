//! Hands a plan to the engine, and builds the report from its verdicts.

use std::collections::HashSet;

use formt_core::{Cause, MutantResult, SkipReason};
use formt_engine::{Case, Judgement, RunEnd, Stop, Verdicts};
use formt_files::{Error, paths};
use formt_report::{Failure, Judged, Outcome, Report, Trouble};

use crate::hearing::Hearing;
use crate::plan::{Plan, wirings};
use crate::{retrial, whereabouts};

/// How judging ended.
#[derive(Debug)]
pub enum Ending {
    /// With a report.
    Judged(Box<Outcome>),
    /// These cases fail unmutated, and the hearing was to stop at that.
    Broken(Vec<Failure>),
    /// The cases are past [`Hearing::heavy`].
    Heavy,
}

/// One case under a mutant, for the user to watch.
#[derive(Clone, Debug)]
pub struct Shown {
    /// The case's name.
    pub name: String,
    /// Why it failed, if it did.
    pub failure: Option<Cause>,
    /// What it wrote.
    pub output: String,
}

impl Plan {
    /// Judges the mutants.
    pub fn judge(mut self, hearing: &Hearing<'_>) -> Result<Ending, Error> {
        self.check_allowances()?;
        let open: Vec<_> = self.open().collect();
        if hearing.settings.fresh {
            formt_engine::forget(hearing.folder)?;
        }
        let wirings = wirings(&open, hearing.grounds);
        let (judgement, leftovers) =
            hearing.convene(&open, |setup| formt_engine::judge(&wirings, setup))?;
        drop(wirings);
        let Verdicts {
            mut is_complete,
            cases: results,
            mut rulings,
            mut reach,
            mut sightings,
            spoilt,
            edited,
        } = match judgement {
            Judgement::Made(verdicts) => *verdicts,
            Judgement::Unrecorded => Verdicts {
                rulings: vec![MutantResult::Skipped(SkipReason::NotJudged); open.len()],
                reach: open.iter().map(|one| (one.site.key, Vec::new())).collect(),
                ..Verdicts::default()
            },
            Judgement::Broken(results) => return Ok(Ending::Broken(hearing.failures(&results))),
            Judgement::Heavy => return Ok(Ending::Heavy),
        };
        is_complete &= retrial::hold(&open, &mut rulings, hearing)?;
        let is_condition = Vec::from_iter(open.iter().map(|one| reach.contains_key(&one.site.key)));
        let void = open.iter().map(|one| one.site.key).filter(|key| !reach.contains_key(key));
        let void: HashSet<_> = void.collect();
        let rulings = rulings
            .into_iter()
            .zip(is_condition)
            .filter_map(|(ruling, is_kept)| is_kept.then_some(ruling));
        self.retain(|key| !void.contains(&key));
        self.mark(&edited, is_complete);

        // Much that a run makes is harmless, so it is named only where a case may fail on it.
        let leftovers = leftovers.iter().filter(|_| !spoilt.is_empty());
        let leftovers = leftovers.map(|path| paths::with_slashes(path)).collect();
        let mut failures = hearing.failures(&results);
        failures.extend(spoilt.into_iter().map(|(case, output)| Failure {
            name: hearing.cases[case].name.clone(),
            trouble: Trouble::Spoilt,
            output,
        }));
        let named = hearing.cases.iter().zip(results);
        let cases: Vec<_> = named
            .map(|(case, result)| formt_report::Case {
                name: case.name.clone(),
                status: result.status,
                place: None,
            })
            .collect();

        let (mut rulings, matrix) = (rulings, hearing.settings.matrix);
        let report = self.report(|source, site, mutants| {
            let withhold = |ruling: MutantResult| match (hearing.doubt)(source) {
                Some(doubt) if ruling.verdict().is_gap() => MutantResult::Skipped(doubt),
                _ => ruling,
            };
            let rulings = rulings.by_ref().take(mutants).map(withhold).collect();
            Judged {
                cases: &cases,
                reached_by: reach.remove(&site).unwrap_or_default(),
                sightings: sightings.remove(&site).unwrap_or_default(),
                rulings,
                matrix,
            }
        });
        let mut report = Report { cases, matrix, leftovers, ..report };
        if let Some(stop) = hearing.brake.reason().filter(|_| !is_complete) {
            (report.partial, report.stopped) = (Some(stopped(&report, stop)), true);
        }
        whereabouts::locate(&mut report, hearing.cases, hearing.workspace);
        let report = without_idle_groups(report, hearing.cases);
        Ok(Ending::Judged(Box::new(Outcome { report, failures })))
    }

    /// Runs each passing case that reaches the first mutant, with that mutant active. `None` if
    /// every mutant is equivalent.
    pub fn demonstrate(&self, hearing: &Hearing<'_>) -> Result<Option<Vec<Shown>>, Error> {
        let Some(mutant) = wirings(&Vec::from_iter(self.open().take(1)), None).pop() else {
            return Ok(None);
        };
        let (runs, _) = hearing.convene(&[], |setup| formt_engine::demonstrate(&mutant, setup))?;
        let show = |one: formt_engine::Demonstration| Shown {
            name: hearing.cases[one.case].name.clone(),
            failure: match one.run.end {
                RunEnd::Passed => None,
                RunEnd::Failed(cause) => Some(cause),
                RunEnd::Refused(_) => Some(Cause::WritesToProject),
            },
            output: one.run.output,
        };
        Ok(Some(runs.into_iter().map(show).collect()))
    }
}

/// Why `report` is partial.
fn stopped(report: &Report, stop: Stop) -> String {
    let why = match stop {
        Stop::TimeLimit => "stopped at the time limit",
        Stop::Finding => "stopped at the first finding",
        Stop::Signal => "interrupted",
    };
    let mutants = report.conditions().flat_map(|(_, condition)| &condition.mutants);
    let left = match mutants.filter(|mutant| mutant.cause == Some(Cause::NotJudged)).count() {
        0 => "before the kills were confirmed".to_owned(),
        left => format!("with {left} of {} mutants not judged", report.summary.mutants),
    };
    format!("{why}, {left}; the next run goes on from there")
}

/// The user wrote no such test, so a group is listed only where something refers to it.
fn without_idle_groups(mut report: Report, cases: &[Case]) -> Report {
    let used: HashSet<_> = (report.conditions())
        .flat_map(|(_, condition)| {
            let of_mutants = condition
                .mutants
                .iter()
                .flat_map(|one| one.killed_by.iter().chain(&one.unnoticed_by));
            of_mutants.chain(&condition.reached_by).copied()
        })
        .collect();
    let kept: Vec<_> = (0..report.cases.len())
        .filter(|case| !cases[*case].is_group() || used.contains(case))
        .collect();
    report.renumber_cases(|case| kept.partition_point(|&other| other < case));
    report.cases = kept.iter().map(|&case| report.cases[case].clone()).collect();
    report
}
