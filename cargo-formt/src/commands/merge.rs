//! `cargo formt merge`.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use formt_pipeline::{Conclusion, Settings, SpecSources};
use formt_report::{
    AcceptedFindings, Case, CaseFailure, CaseProblem, CaseStatus, Exit, Report, RunReport, Shard,
    Spec, Standing, VERSION,
};

use super::conclude::print_conclusion;
use crate::cli::{ReportArgs, ShardArg};
use crate::error::{CommandError, Result};
use crate::project::Project;

/// The report of one shard.
struct ShardReport {
    file_name: String,
    shard: Shard,
    report: Report,
}

/// Joins the shards' reports at `paths`, and ends as the whole run would have.
pub(super) fn merge(paths: &[PathBuf], args: &ReportArgs) -> Result<Exit> {
    let project = Project::around_current_folder();
    let mut settings = match &project {
        Some(project) => project.settings()?,
        None => Settings::default(),
    };
    args.override_settings(&mut settings)?;
    let shards = paths.iter().map(|path| read_shard(path)).collect::<Result<Vec<_>>>()?;
    check_shards_are_complete(&shards)?;

    let report = join_reports(shards);
    let mut failures = Vec::new();
    for case in &report.cases {
        if let Some(problem) = CaseProblem::from_status(case.status) {
            failures.push(CaseFailure { name: case.name.clone(), problem, output: String::new() });
        }
    }
    let run_report = RunReport { failures, report };
    let root = project.as_ref().map(|project| project.root.clone()).unwrap_or_default();
    // Each shard has noted in its report what was accepted.
    let conclusion = Conclusion::new(
        run_report,
        &AcceptedFindings::default(),
        &SpecSources::default(),
        &settings,
    );
    print_conclusion(&conclusion, args.format, &root, project.as_ref())
}

fn read_shard(path: &Path) -> Result<ShardReport> {
    let name = path.display().to_string();
    let mut report: Report =
        serde_json::from_str(&formt_files::read_text(path)?).map_err(|error| {
            CommandError::usage(format!(
                "{name} is not a report from `cargo formt --format json`: {error}"
            ))
        })?;
    if report.version != VERSION {
        return Err(CommandError::usage(format!(
            "{name} has format version {}; merge it with the formt that wrote it",
            report.version
        )));
    }
    if !report.is_consistent() {
        return Err(CommandError::usage(format!(
            "{name} refers to an operand, node or case that it does not have; run that shard again"
        )));
    }
    let shard = report.shard.take().ok_or_else(|| {
        CommandError::usage(format!("{name} is not a shard; make each with `--shard K/N`"))
    })?;
    Ok(ShardReport { file_name: name, shard, report })
}

/// Fails unless the `shards` are of one run, and each of its shards is there once.
fn check_shards_are_complete(shards: &[ShardReport]) -> Result<()> {
    let Some(ShardReport { file_name: first_name, shard: first, .. }) = shards.first() else {
        return Ok(());
    };
    let mut names = BTreeMap::new();
    for ShardReport { file_name: name, shard, .. } in shards {
        let Shard { index, count, run } = shard;
        if *count != first.count || !(1..=*count).contains(index) {
            return Err(CommandError::usage(format!(
                "{name} is shard {index} of {count}, but {first_name} is one of {}; use one N throughout",
                first.count
            )));
        } else if *run != first.run {
            return Err(CommandError::usage(format!(
                "{name} and {first_name} differ in code, tests or options; run all shards on one commit, with the same flags"
            )));
        } else if let Some(duplicate) = names.insert(*index, name) {
            return Err(CommandError::usage(format!(
                "{duplicate} and {name} are both shard {index}; give each shard once"
            )));
        }
    }
    match (1..=first.count).find(|index| !names.contains_key(index)) {
        Some(index) => Err(CommandError::usage(format!(
            "shard {index}/{} is missing; give the reports of all shards",
            first.count
        ))),
        None => Ok(()),
    }
}

fn join_reports(shards: Vec<ShardReport>) -> Report {
    let mut whole = Report::default();
    let mut specs = BTreeMap::<String, Spec>::new();
    let mut case_indices = HashMap::new();
    for ShardReport { shard, mut report, .. } in shards {
        let new_indices = merge_cases(&report.cases, &mut whole.cases, &mut case_indices);
        report.renumber_cases(|case| new_indices[case]);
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

        let flags = without_shard_flag(report.partial.as_deref().unwrap_or_default(), &shard);
        // Once a shard was stopped, its note stays, because that says why.
        if !flags.is_empty() && !whole.stopped {
            whole.partial = Some(flags.to_owned());
        }
        let stopped = whole.stopped || report.stopped;
        whole = Report { cases: whole.cases, partial: whole.partial, stopped, ..report };
    }
    whole.specs = specs.into_values().collect();
    for spec in &mut whole.specs {
        formt_report::suggest_nearby_cases(&mut spec.conditions);
    }
    // Reports of the first release have no standing. There, one accepted finding gated the whole run.
    let lacks_standing =
        whole.conditions().all(|(_, condition)| condition.standing == Standing::Open);
    if lacks_standing && !whole.accepted.is_empty() {
        for condition in whole.specs.iter_mut().flat_map(|spec| &mut spec.conditions) {
            condition.standing = Standing::Gated;
        }
    }
    whole.recount();
    whole
}

/// Adds a shard's `cases` to `merged`, and returns the index there of each. A case may be listed in
/// one shard only, or have been found flaky in one only.
fn merge_cases(
    cases: &[Case],
    merged: &mut Vec<Case>,
    index_by_name: &mut HashMap<String, usize>,
) -> Vec<usize> {
    let mut indices = Vec::new();
    for case in cases {
        let index = *index_by_name.entry(case.name.clone()).or_insert(merged.len());
        match merged.get_mut(index) {
            Some(known) => {
                if case.status != CaseStatus::Passed {
                    known.status = case.status;
                }
                if known.place.is_none() {
                    known.place.clone_from(&case.place);
                }
            }
            None => merged.push(case.clone()),
        }
        indices.push(index);
    }
    indices
}

/// What a shard's note on being `partial` says besides `--shard K/N`.
fn without_shard_flag<'a>(partial: &'a str, shard: &Shard) -> &'a str {
    let flag = ShardArg { index: shard.index, count: shard.count }.to_string();
    partial.trim_end_matches(&flag).trim_end_matches([';', ' '])
}
