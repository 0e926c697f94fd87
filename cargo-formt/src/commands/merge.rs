//! `cargo formt merge`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use formt_runner::engine::{Failure, Outcome};
use formt_runner::files;
use formt_runner::report::{CaseStatus, Report, Shard, Spec, VERSION};
use formt_runner::settings::Settings;

use super::{conclude, logic};
use crate::cli::{CargoArgs, GateArgs};
use crate::exit::{Exit, Fault, Result};
use crate::project::Project;

pub(super) fn merge(paths: &[PathBuf], gate: &GateArgs) -> Result<Exit> {
    let project = Project::load(&CargoArgs::default()).ok();
    let mut settings =
        project.as_ref().map_or_else(|| Ok(Settings::default()), Project::settings)?;
    gate.apply(&mut settings)?;
    let shards = paths.iter().map(|path| read(path)).collect::<Result<Vec<_>>>()?;
    validate(&shards)?;

    let report = join(shards.into_iter().map(|(_, _, report)| report));
    let unreliable = report.cases.iter().filter(|case| case.status != CaseStatus::Passed);
    let failures = unreliable
        .map(|case| Failure { name: case.name.clone(), status: case.status, output: String::new() })
        .collect();
    let root = project.map(|project| project.root).unwrap_or_default();
    let outcome = Outcome { report, failures, ..Outcome::default() };
    conclude(&outcome, &settings, gate.format, &root, Some(&logic::output()))
}

/// A report's file name, which shard it is, and the report.
type Part = (String, Shard, Report);

fn read(path: &std::path::Path) -> Result<Part> {
    let name = path.display().to_string();
    let mut report: Report = serde_json::from_str(&files::read_text(path)?).map_err(|error| {
        Fault::usage(format!("{name} is not a report from `cargo formt --format json`: {error}"))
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

fn validate(shards: &[Part]) -> Result<()> {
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

fn join(reports: impl Iterator<Item = Report>) -> Report {
    let mut whole = Report::default();
    let mut specs = BTreeMap::<String, Spec>::new();
    for mut report in reports {
        for spec in std::mem::take(&mut report.specs) {
            let known = specs
                .entry(spec.name.clone())
                .or_insert_with(|| Spec { conditions: Vec::new(), ..spec.clone() });
            known.conditions.extend(spec.conditions);
            known.conditions.sort_by_key(|condition| condition.location);
        }
        // A case may have been noticed as flaky in one shard only.
        for (case, earlier) in report
            .cases
            .iter_mut()
            .zip(whole.cases)
            .filter(|(_, earlier)| earlier.status != CaseStatus::Passed)
        {
            case.status = earlier.status;
        }
        report.accepted.append(&mut whole.accepted);
        whole = report;
    }
    let other_flags = |flags: String| Some(flags.rsplit_once("--shard")?.0.trim_end().to_owned());
    whole.partial = whole.partial.and_then(other_flags).filter(|flags| !flags.is_empty());
    whole.specs = specs.into_values().collect();
    whole.recount();
    whole
}
