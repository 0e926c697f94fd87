//! Finds the comments that allow mutants of a spec, and warns of those that allow nothing.

use std::ops::RangeInclusive;

use formt_core::Verdict;
use formt_core::site::{Omission, Site, SiteStatus};
use formt_files::Error;
use formt_report::allowance::{Allowance, AllowanceTarget, MalformedAllowance};
use formt_report::{Condition, Place, Warning};

use super::source::SpecSource;

/// Whether each condition in a report has all of its mutants, with their verdicts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MutantsJudged {
    All,
    Some,
}

/// The allowances of `source`. It is an error if one is malformed.
pub(super) fn read(source: &SpecSource) -> Result<Vec<Allowance>, Error> {
    let sql_strings: Vec<_> =
        source.sites.iter().filter_map(|site| site.context.string_lines.as_ref()).collect();
    let mut found = Allowance::find_in_rust(&source.text);
    for allowance in found.iter_mut().flatten() {
        // A Rust comment cannot stand inside a string, so one above a string covers all of its lines.
        let below = sql_strings.iter().filter(|string| *string.start() == allowance.first_line);
        if let Some(end) = below.map(|string| *string.end()).max() {
            allowance.last_line = end;
        }
    }
    let is_sql_file = source.file.to_ascii_lowercase().ends_with("sql");
    found.extend(Allowance::find_in_sql(&source.text, |line| {
        is_sql_file || sql_strings.iter().any(|string| string.contains(&line))
    }));

    let lines = lines_of_spec(source);
    let mut allowances = Vec::new();
    for allowance in found {
        match allowance {
            Ok(allowance) if lines.contains(&allowance.first_line) => allowances.push(allowance),
            Err(MalformedAllowance { line, message }) if lines.contains(&line) => {
                return Err(Error::Usage(format!("{}:{line}: {message}", source.file)));
            }
            // It belongs to another spec in the same file.
            Ok(_) | Err(_) => {}
        }
    }
    Ok(allowances)
}

/// A warning for each of `allowances` that names something which is no gap in `conditions`.
pub(super) fn warn_of_unused(
    source: &SpecSource,
    allowances: &[Allowance],
    conditions: &[Condition],
    judged: MutantsJudged,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for allowance in allowances {
        // A condition that this run has left out may have the very survivor that is allowed.
        let mut covered_sites = source.sites.iter().filter(|site| covers(allowance, site));
        if !covered_sites
            .all(|site| conditions.iter().any(|condition| condition.location == site.location))
        {
            continue;
        }
        let targets = allowance.targets.iter();
        let unused = targets.filter(|target| is_unused(allowance, target, conditions, judged));
        let unused = unused.map(AllowanceTarget::to_string).collect::<Vec<_>>().join(", ");
        if !unused.is_empty() {
            warnings.push(Warning {
                place: Place { file: source.file.clone(), line: allowance.line },
                message: format!(
                    "`allow({unused})` matches no survivor; remove it, or move it to the line above its condition"
                ),
            });
        }
    }
    warnings
}

/// Whether `site` is on the lines of `allowance`, and has mutants in some run.
fn covers(allowance: &Allowance, site: &Site) -> bool {
    matches!(site.status, SiteStatus::Lifted(_) | SiteStatus::Unexamined(Omission::Sql))
        && site.location.start.line <= allowance.last_line
        && allowance.first_line <= site.location.end.line
}

/// Whether it is certain that `target` names no survivor.
fn is_unused(
    allowance: &Allowance,
    target: &AllowanceTarget,
    conditions: &[Condition],
    judged: MutantsJudged,
) -> bool {
    let mut verdicts = Vec::new();
    for condition in conditions {
        let named = condition
            .mutants
            .iter()
            .filter(|mutant| allowance.target_matches(target, condition, mutant));
        verdicts.extend(named.map(|mutant| mutant.verdict));
    }
    if verdicts.is_empty() {
        return judged == MutantsJudged::All;
    }
    verdicts.iter().all(|verdict| matches!(verdict, Verdict::Killed | Verdict::Equivalent))
}

/// The lines that are sure to belong to the spec. For an annotated item, those go from its attribute
/// to its last condition.
fn lines_of_spec(source: &SpecSource) -> RangeInclusive<usize> {
    let is_whole_file = source.name == source.file;
    if is_whole_file {
        return 1..=usize::MAX;
    }
    let first = source.sites.iter().map(|site| site.location.start.line).min().unwrap_or(1);
    let last = source.sites.iter().map(|site| site.location.end.line).max().unwrap_or(0);
    let mut start = first;
    for (number, line) in (1..first).zip(source.text.lines()) {
        if line.trim_start().starts_with("#[") && line.contains("spec") {
            start = number;
        }
    }
    start..=last
}
