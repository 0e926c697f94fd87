//! A spec as a snapshot, for the reviewer of a pull request.
//!
//! It holds nothing that depends on timing or on other code: no line numbers and no case names.
//! Only its heading and its ids are ever read back, so its words may change.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

use formt_core::{Kind, Verdict};
use formt_files::Error;

use crate::counts::Counts;
use crate::diagnostic::Remedy;
use crate::model::{Condition, Spec};
use crate::words::{self, printable, with_verdict};

/// The format that is written. Format 1 does not name itself.
const FORMAT: u32 = 2;

/// A spec, ready to be displayed as its snapshot.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot<'a> {
    /// The spec.
    pub spec: &'a Spec,
    /// The kinds of condition that were looked for.
    pub kinds: &'a [Kind],
}

/// A snapshot that was read from a file.
#[derive(Clone, Debug)]
pub struct Stored {
    /// All of it, without insta's header.
    pub text: String,
    /// Its spec's name.
    pub name: String,
    /// Its spec's file. Format 1 does not say.
    pub file: Option<String>,
    /// The ids of its findings.
    pub ids: HashSet<String>,
    pub(crate) is_format_1: bool,
    pub(crate) kinds: Vec<Kind>,
    pub(crate) functions: HashSet<String>,
}

impl Display for Snapshot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Spec { name, file, conditions, .. } = self.spec;
        let kinds: Vec<_> = self.kinds.iter().map(|kind| kind.name()).collect();
        writeln!(f, "{}\nformat: formt {FORMAT}", printable(name))?;
        writeln!(f, "file: {}\nkinds: {}", printable(file), kinds.join(", "))?;
        writeln!(f, "{}", summary_line(&Counts::of(conditions)))?;
        conditions.iter().try_for_each(|condition| write_condition(f, condition))
    }
}

impl Stored {
    /// Reads the snapshot at `path`. `None` if there is no such file, or if it is not formt's.
    pub fn read(path: &Path) -> Result<Option<Self>, Error> {
        if !path.is_file() {
            return Ok(None);
        }
        Self::parse(&formt_files::read_text(path)?).map_err(|format| {
            Error::Usage(format!("{} has the snapshot format `{format}`; use a newer formt, or delete it and accept again", path.display()))
        })
    }

    /// The same snapshot, known to be of a spec in `file`.
    #[must_use]
    pub fn about(self, file: &str) -> Self {
        Self { file: Some(printable(file)), ..self }
    }

    /// The error is a format that this release does not know.
    pub(crate) fn parse(saved: &str) -> Result<Option<Self>, String> {
        let saved = saved.trim_start();
        let after_header = saved.strip_prefix("---").and_then(|rest| rest.split_once("\n---"));
        let text = after_header.map_or(saved, |(_, text)| text).trim_start();
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let field = |name: &str| lines().take(4).find_map(|line| line.strip_prefix(name));
        let format = field("format: formt ");
        match format {
            Some(format) if format.parse() != Ok(FORMAT) => return Err(format.to_owned()),
            None if !lines().nth(1).is_some_and(|line| line.contains(" killed, ")) => {
                return Ok(None);
            }
            _ => {}
        }
        let findings =
            lines().filter(|line| line.starts_with("survived:") || line.starts_with("unreached:"));
        let ids = findings.filter_map(|line| Some(line.strip_suffix(']')?.rsplit_once('[')?.1));
        let functions =
            lines().filter_map(|line| Some(line.strip_prefix("in ")?.split_once(": ")?.0));
        // A kind that this release does not know has no conditions here.
        let kinds = |list: &str| list.split(',').flat_map(|kind| kind.trim().parse()).collect();
        Ok(Some(Self {
            text: text.to_owned(),
            name: lines().next().unwrap_or_default().to_owned(),
            file: field("file: ").map(str::to_owned),
            ids: ids.map(str::to_owned).collect(),
            is_format_1: format.is_none(),
            kinds: field("kinds:").map_or(vec![Kind::Boolean], kinds),
            functions: functions.map(str::to_owned).collect(),
        }))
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
    let mut listed = HashSet::new();
    for remedy in Remedy::all(condition) {
        for finding in remedy.findings().filter(|finding| listed.insert(finding.id())) {
            writeln!(f, "  {}: {} [{}]", finding.verdict().name(), finding.title(), finding.id())?;
        }
        writeln!(f, "    {}", remedy.action)?;
    }
    for mutant in &condition.mutants {
        if let Some(aside) = condition.aside(mutant) {
            let change = words::change_in(condition, mutant);
            writeln!(f, "  {} ({change})", printable(&aside.describe()))?;
        }
    }
    with_verdict(condition, Verdict::Equivalent)
        .try_for_each(|mutant| writeln!(f, "  equivalent: {}", words::change_in(condition, mutant)))
}

/// `name` as part of a file's name on any platform.
pub fn file_stem(name: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || matches!(c, '_' | '-' | '.') { c } else { '_' };
    name.replace(['<', '>'], "").replace('/', "__").chars().map(plain).collect()
}
