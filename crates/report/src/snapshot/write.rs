//! Writes a spec as a snapshot.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};

use formt_core::{Kind, Verdict};

use super::read::FORMAT;
use crate::model::{Condition, Counts, Spec};
use crate::remedy::Remedy;
use crate::words::{self, printable};

/// A spec, ready to be displayed as its snapshot.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot<'a> {
    /// The spec.
    pub spec: &'a Spec,
    /// The kinds of condition that were looked for.
    pub kinds: &'a [Kind],
}

/// Turns `name` into something that can be part of a file's name on any platform.
pub fn file_stem(name: &str) -> String {
    name.replace(['<', '>'], "")
        .replace('/', "__")
        .replace(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '-' | '.'), "_")
}

impl Display for Snapshot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Spec { name, file, conditions, .. } = self.spec;
        let kinds: Vec<_> = self.kinds.iter().map(|kind| kind.name()).collect();
        writeln!(f, "{}", printable(name))?;
        writeln!(f, "format: formt {FORMAT}")?;
        writeln!(f, "file: {}", printable(file))?;
        writeln!(f, "kinds: {}", kinds.join(", "))?;
        writeln!(f, "{}", summary_line(&Counts::of(conditions)))?;
        for condition in conditions {
            write_condition(f, condition)?;
        }
        Ok(())
    }
}

/// The summary in a snapshot. Users have stored these words, so they do not follow the report's.
///
/// It leaves out how many mutants were killed by a limit, which depends on which case ran first.
fn summary_line(counts: &Counts) -> String {
    let mut exempt = Vec::new();
    if counts.allowed > 0 {
        exempt.push(format!("{} allowed", counts.allowed));
    }
    if counts.noise > 0 {
        exempt.push(format!("{} only noise", counts.noise));
    }
    let mut remarks = String::new();
    if !exempt.is_empty() {
        remarks += &format!("; {}", words::list(exempt));
        if let Some(score) = counts.gated_score() {
            remarks += &format!(", {score}% without them");
        }
    }
    words::summary_with_remarks(counts, &remarks)
}

fn write_condition(f: &mut Formatter<'_>, condition: &Condition) -> fmt::Result {
    writeln!(f, "\nin {}: {}", printable(&condition.function), printable(&condition.text))?;
    if let Some(reason) = &condition.skipped {
        return writeln!(f, "  skipped: {reason}");
    }
    writeln!(f, "{}", format!("  form: {}", printable(&condition.form)).trim_end())?;
    writeln!(f, "  {}", Counts::of([condition]))?;

    let mut listed_ids = HashSet::new();
    for remedy in Remedy::all_for(condition) {
        for finding in remedy.findings() {
            // All mutants of an unreached condition belong to one finding, which is listed once.
            let is_first_mention = listed_ids.insert(finding.id());
            if is_first_mention {
                writeln!(
                    f,
                    "  {}: {} [{}]",
                    finding.verdict().name(),
                    finding.title(),
                    finding.id()
                )?;
            }
        }
        writeln!(f, "    {}", remedy.action)?;
    }
    for mutant in &condition.mutants {
        if let Some(exemption) = condition.exemption(mutant) {
            let change = words::change_in(condition, mutant);
            writeln!(f, "  {} ({change})", printable(&exemption.describe()))?;
        }
    }
    for mutant in &condition.mutants {
        if mutant.verdict == Verdict::Equivalent {
            writeln!(f, "  equivalent: {}", words::change_in(condition, mutant))?;
        }
    }
    Ok(())
}
