//! A spec as a snapshot, for the reviewer of a pull request.
//!
//! It holds nothing that depends on timing or on other code: no line numbers and no case names.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

use super::words::{self, Finding, printable, with_verdict};
use crate::report::{Condition, Counts, Spec, Verdict};
use crate::{Error, files};

/// A spec, ready to be displayed as its snapshot.
pub struct Snapshot<'a>(pub &'a Spec);

impl Display for Snapshot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}\n{}",
            printable(&self.0.name),
            words::summary(&Counts::of(&self.0.conditions))
        )?;
        self.0.conditions.iter().try_for_each(|condition| write_condition(f, condition))
    }
}

fn write_condition(f: &mut Formatter<'_>, condition: &Condition) -> fmt::Result {
    writeln!(f, "\nin {}: {}", printable(&condition.function), printable(&condition.text))?;
    if let Some(reason) = &condition.skipped {
        return writeln!(f, "  skipped: {reason}");
    }
    writeln!(f, "{}", format!("  form: {}", printable(&condition.form)).trim_end())?;
    writeln!(f, "  {}", Counts::of([condition]))?;
    for finding in Finding::of(condition) {
        writeln!(f, "  {}: {} [{}]", finding.verdict().name(), finding.title(), finding.id())?;
        finding.notes(None).iter().try_for_each(|note| writeln!(f, "    {note}"))?;
    }
    if let Some((heading, lines)) = words::suggestions(condition) {
        writeln!(f, "  {heading}:")?;
        lines.iter().try_for_each(|line| writeln!(f, "    - {line}"))?;
    }
    with_verdict(condition, Verdict::Equivalent)
        .try_for_each(|mutant| writeln!(f, "  equivalent: {}", words::change_in(condition, mutant)))
}

/// The ids of those findings of `spec` that the snapshot at `path` holds. It need not exist.
pub fn accepted(path: &Path, spec: &Spec) -> Result<Vec<String>, Error> {
    let text = if path.exists() { files::read_text(path)? } else { String::new() };
    let stored: HashSet<_> = text
        .lines()
        .filter_map(|line| line.trim_end().strip_suffix(']')?.rsplit_once('['))
        .map(|(_, id)| id)
        .collect();
    let ids = spec.conditions.iter().flat_map(Finding::of).map(Finding::id);
    Ok(ids.filter(|id| stored.contains(id)).map(str::to_owned).collect())
}

/// `name` as part of a file's name on any platform.
pub fn file_stem(name: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || matches!(c, '_' | '-' | '.') { c } else { '_' };
    name.replace(['<', '>'], "").replace('/', "__").chars().map(plain).collect()
}
