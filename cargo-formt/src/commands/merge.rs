//! `cargo formt merge`.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use formt_pipeline::Settings;
use formt_report::{
    CaseStatus, Exit, Failure, Outcome, Report, Shard, Spec, Standing, Trouble, VERSION,
};

use super::conclude::conclude;
use crate::cli::{ReportArgs, Share};
use crate::exit::{Fault, Result};
use crate::project::Project;

pub(super) fn merge(paths: &[PathBuf], args: &ReportArgs) -> Result<Exit> {
    let project = Project::here();
    let mut settings =
        project.as_ref().map_or_else(|| Ok(Settings::default()), Project::settings)?;
    args.apply(&mut settings)?;
    let shards = paths.iter().map(|path| read(path)).collect::<Result<Vec<_>>>()?;
    validate(&shards)?;

    let report = join(shards);
    let failure = |case: &formt_report::Case| {
        let trouble = Trouble::of(case.status)?;
        Some(Failure { name: case.name.clone(), trouble, output: String::new() })
    };
    let outcome = Outcome { failures: report.cases.iter().filter_map(failure).collect(), report };
    let root = project.as_ref().map(|project| project.root.clone()).unwrap_or_default();
    conclude(&outcome, settings.policy, args.format, &root, project.as_ref())
}

/// A report's file name, which shard it is, and the report.
type ShardFile = (String, Shard, Report);

fn read(path: &std::path::Path) -> Result<ShardFile> {
    let name = path.display().to_string();
    let mut report: Report =
        serde_json::from_str(&formt_files::read_text(path)?).map_err(|error| {
            Fault::usage(format!(
                "{name} is not a report from `cargo formt --format json`: {error}"
            ))
        })?;
    if report.version != VERSION {
        return Err(Fault::usage(format!(
            "{name} has format version {}; merge it with the formt that wrote it",
            report.version
        )));
    }
    if !report.is_consistent() {
        return Err(Fault::usage(format!(
            "{name} refers to an operand, node or case that it does not have; run that shard again"
        )));
    }
    let shard = report.shard.take().ok_or_else(|| {
        Fault::usage(format!("{name} is not a shard; make each with `--shard K/N`"))
    })?;
    Ok((name, shard, report))
}

fn validate(shards: &[ShardFile]) -> Result<()> {
    let Some((first_name, first, _)) = shards.first() else { return Ok(()) };
    let mut names = BTreeMap::new();
    for (name, shard, _) in shards {
        let Shard { index, count, run } = shard;
        if *count != first.count || !(1..=*count).contains(index) {
            return Err(Fault::usage(format!(
                "{name} is shard {index} of {count}, but {first_name} is one of {}; use one N throughout",
                first.count
            )));
        } else if *run != first.run {
            return Err(Fault::usage(format!(
                "{name} and {first_name} differ in code, tests or options; run all shards on one commit, with the same flags"
            )));
        } else if let Some(twin) = names.insert(*index, name) {
            return Err(Fault::usage(format!(
                "{twin} and {name} are both shard {index}; give each shard once"
            )));
        }
    }
    match (1..=first.count).find(|index| !names.contains_key(index)) {
        Some(index) => Err(Fault::usage(format!(
            "shard {index}/{} is missing; give the reports of all shards",
            first.count
        ))),
        None => Ok(()),
    }
}

fn join(shards: Vec<ShardFile>) -> Report {
    let mut whole = Report::default();
    let mut specs = BTreeMap::<String, Spec>::new();
    let mut places = HashMap::new();
    for (_, Shard { index, count, .. }, mut report) in shards {
        // A case may be listed in one shard only, or have been noticed as flaky there.
        let mut renumbered = Vec::new();
        for case in &report.cases {
            let place = *places.entry(case.name.clone()).or_insert(whole.cases.len());
            match whole.cases.get_mut(place) {
                Some(known) => {
                    if case.status != CaseStatus::Passed {
                        known.status = case.status;
                    }
                    known.place = known.place.take().or_else(|| case.place.clone());
                }
                None => whole.cases.push(case.clone()),
            }
            renumbered.push(place);
        }
        report.renumber_cases(|case| renumbered[case]);
        for spec in std::mem::take(&mut report.specs) {
            let known = specs
                .entry(spec.name.clone())
                .or_insert_with(|| Spec { conditions: Vec::new(), ..spec.clone() });
            known.conditions.extend(spec.conditions);
            known.conditions.sort_by_key(|condition| condition.location);
        }
        report.accepted.append(&mut whole.accepted);
        report.unexamined.append(&mut whole.unexamined);
        report.unexamined.sort();
        report.warnings.append(&mut whole.warnings);
        report.warnings.sort();
        report.warnings.dedup();
        let share = Share { index, count }.to_string();
        let partial = report
            .partial
            .map(|flags| flags.trim_end_matches(&share).trim_end_matches([';', ' ']).to_owned());
        whole = Report {
            cases: whole.cases,
            partial: partial.filter(|flags| !flags.is_empty() && !whole.stopped).or(whole.partial),
            stopped: whole.stopped || report.stopped,
            ..report
        };
    }
    whole.specs = specs.into_values().collect();
    whole.specs.iter_mut().for_each(|spec| formt_report::point_to_neighbours(&mut spec.conditions));
    // The first release wrote no standing. There, one accepted finding gated the whole run.
    if !whole.accepted.is_empty()
        && whole.conditions().all(|(_, one)| one.standing == Standing::Open)
    {
        whole
            .specs
            .iter_mut()
            .flat_map(|spec| &mut spec.conditions)
            .for_each(|one| one.standing = Standing::Gated);
    }
    whole.recount();
    whole
}
