//! Reads the snapshots that any release has written.

use std::collections::HashSet;
use std::path::Path;

use formt_core::Kind;
use formt_files::Error;

use crate::words::printable;

/// The format that this release writes. Snapshots of format 1 have no line that names their format.
pub(super) const FORMAT: u32 = 2;

/// The number of lines in the heading: the spec's name, the format, the file and the kinds.
const HEADING_LINES: usize = 4;

/// A snapshot that was read from a file.
#[derive(Clone, Debug)]
pub struct StoredSnapshot {
    /// Its whole text, without insta's header.
    pub text: String,
    /// Its spec's name.
    pub name: String,
    /// Its spec's file. Format 1 does not store this.
    pub file: Option<String>,
    /// The ids of its findings.
    pub ids: HashSet<String>,
    /// Whether it is from the first release, whose ids were computed in another way.
    pub(crate) is_format_1: bool,
    /// The kinds of condition that formt looked for when it was written.
    pub(crate) kinds: Vec<Kind>,
    /// The functions in which it lists a condition.
    pub(crate) functions: HashSet<String>,
}

impl StoredSnapshot {
    /// Reads the snapshot at `path`. Gives `None` if there is no such file, or if it is not
    /// formt's.
    pub fn read(path: &Path) -> Result<Option<Self>, Error> {
        if !path.is_file() {
            return Ok(None);
        }
        let saved = formt_files::read_text(path)?;
        let text = without_insta_header(&saved);
        let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();

        let format = heading_field(&lines, "format: formt ");
        match format {
            Some(format) if format.parse() != Ok(FORMAT) => {
                return Err(Error::Usage(format!(
                    "{} has the snapshot format `{format}`; \
                     use a newer formt, or delete it and accept again",
                    path.display()
                )));
            }
            None if !looks_like_format_1(&lines) => return Ok(None),
            _ => {}
        }

        let kinds = match heading_field(&lines, "kinds:") {
            // A kind that this release does not know can be ignored, as no condition will have it.
            Some(list) => list.split(',').filter_map(|kind| kind.trim().parse().ok()).collect(),
            None => vec![Kind::Boolean],
        };
        Ok(Some(Self {
            text: text.to_owned(),
            name: lines.first().copied().unwrap_or_default().to_owned(),
            file: heading_field(&lines, "file: ").map(str::to_owned),
            ids: lines.iter().filter_map(|line| finding_id(line)).collect(),
            is_format_1: format.is_none(),
            kinds,
            functions: lines.iter().filter_map(|line| function_name(line)).collect(),
        }))
    }

    /// The same snapshot, for a caller that knows that its spec is now in `file`.
    #[must_use]
    pub fn with_file(self, file: &str) -> Self {
        Self { file: Some(printable(file)), ..self }
    }
}

/// Removes the header that insta writes between two `---` lines, if there is one.
fn without_insta_header(saved: &str) -> &str {
    let saved = saved.trim_start();
    match saved.strip_prefix("---").and_then(|rest| rest.split_once("\n---")) {
        Some((_header, text)) => text.trim_start(),
        None => saved,
    }
}

/// The rest of the heading's line that starts with `prefix`.
fn heading_field<'a>(lines: &[&'a str], prefix: &str) -> Option<&'a str> {
    lines.iter().take(HEADING_LINES).find_map(|line| line.strip_prefix(prefix))
}

/// Format 1 can only be told from a user's own snapshot by the summary on its second line.
fn looks_like_format_1(lines: &[&str]) -> bool {
    lines.get(1).is_some_and(|line| line.contains(" killed, "))
}

/// The id in a line such as `survived: CHANGE [ID]`.
fn finding_id(line: &str) -> Option<String> {
    if !line.starts_with("survived:") && !line.starts_with("unreached:") {
        return None;
    }
    let (_, id) = line.strip_suffix(']')?.rsplit_once('[')?;
    Some(id.to_owned())
}

/// The function in a line such as `in FUNCTION: CONDITION`.
fn function_name(line: &str) -> Option<String> {
    let (function, _) = line.strip_prefix("in ")?.split_once(": ")?;
    Some(function.to_owned())
}
