//! Comments that allow a mutant to survive: `// formt: allow(boundary) either branch gives the
//! same`.

use std::fmt;

use formt_core::site::lexical;
use formt_core::{Lines, Operator};

use crate::model::{Condition, Mutant};
use crate::words::code;

/// The number of hexadecimal digits in an id.
const ID_DIGITS: usize = 12;

/// A `formt: allow` comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allowance {
    /// The comment's line.
    pub line: usize,
    /// The first line that it covers: the comment's own line if that has code, or else the next
    /// line with code.
    pub first_line: usize,
    /// The last line that it covers. This differs from the first only for a string of SQL that has
    /// several lines.
    pub last_line: usize,
    /// The mutants that it names.
    pub targets: Vec<AllowanceTarget>,
    /// Why they need no case.
    pub reason: String,
}

/// One item in the parentheses of an allowance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AllowanceTarget {
    /// The mutants that an operator makes.
    Operator(Operator),
    /// The mutant with this id, or all mutants of the condition with this id.
    Id(String),
}

/// A comment that starts with `formt: allow` but cannot be parsed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MalformedAllowance {
    /// Its line.
    pub line: usize,
    /// What is wrong, and the remedy.
    pub message: String,
}

impl Allowance {
    /// Each allowance in a `//` comment of the Rust file `source`.
    pub fn find_in_rust(source: &str) -> Vec<Result<Self, MalformedAllowance>> {
        if !source.contains("formt") {
            return Vec::new();
        }
        let lines = Lines::new(source);
        lexical::code_bytes(source, 0)
            .filter(|&(_, byte)| byte == b'/')
            .filter_map(|(offset, _)| Self::read_at(source, &lines, offset, "//"))
            .collect()
    }

    /// Each allowance in a `--` comment, on those lines of `source` for which `line_has_sql` holds.
    pub fn find_in_sql(
        source: &str,
        line_has_sql: impl Fn(usize) -> bool,
    ) -> Vec<Result<Self, MalformedAllowance>> {
        if !source.contains("formt") {
            return Vec::new();
        }
        let lines = Lines::new(source);
        source
            .match_indices("--")
            .filter(|&(offset, _)| line_has_sql(lines.position(offset).line))
            .filter_map(|(offset, _)| Self::read_at(source, &lines, offset, "--"))
            .collect()
    }

    /// Whether it allows this mutant of `condition`.
    pub fn allows(&self, condition: &Condition, mutant: &Mutant) -> bool {
        self.targets.iter().any(|target| self.target_matches(target, condition, mutant))
    }

    /// Whether `target`, which is one of its targets, names this mutant of `condition`.
    pub fn target_matches(
        &self,
        target: &AllowanceTarget,
        condition: &Condition,
        mutant: &Mutant,
    ) -> bool {
        let covered = self.first_line..=self.last_line;
        if !covered.contains(&condition.location.start.line)
            && !covered.contains(&mutant.location.start.line)
        {
            return false;
        }
        match target {
            // One mutant may be both a deletion and a wrapping, but has only one `operator`.
            AllowanceTarget::Operator(Operator::Delete) => !mutant.deletes.is_empty(),
            AllowanceTarget::Operator(Operator::Wrap) => !mutant.wraps.is_empty(),
            AllowanceTarget::Operator(operator) => mutant.operator == *operator,
            AllowanceTarget::Id(id) => *id == mutant.id || *id == condition.id,
        }
    }

    /// Reads the allowance that starts with `comment_prefix` at the byte `offset`, if there is one.
    fn read_at(
        source: &str,
        lines: &Lines<'_>,
        offset: usize,
        comment_prefix: &str,
    ) -> Option<Result<Self, MalformedAllowance>> {
        let comment = source.get(offset..)?.strip_prefix(comment_prefix)?.lines().next()?;
        let directive = comment.trim_start().strip_prefix("formt")?.trim_start();
        let after_allow = directive.strip_prefix(':')?.trim_start().strip_prefix("allow")?;

        let line = lines.position(offset).line;
        let first_line = if has_code(lines.line(line), comment_prefix) {
            line
        } else {
            let mut following = source[offset..].lines();
            line + following.position(|text| has_code(text, comment_prefix)).unwrap_or(0)
        };
        Some(match parse_targets_and_reason(after_allow) {
            Ok((targets, reason)) => {
                Ok(Self { line, first_line, last_line: first_line, targets, reason })
            }
            Err(message) => Err(MalformedAllowance { line, message }),
        })
    }
}

fn has_code(line: &str, comment_prefix: &str) -> bool {
    let line = line.trim();
    !line.is_empty() && !line.starts_with(comment_prefix)
}

/// Reads what follows `allow`.
fn parse_targets_and_reason(after_allow: &str) -> Result<(Vec<AllowanceTarget>, String), String> {
    let list = after_allow.trim_start().strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let (list, reason) = list.unwrap_or_default();
    let words = list.split(',').map(str::trim).filter(|word| !word.is_empty());
    let targets = words.map(parse_target).collect::<Result<Vec<_>, _>>()?;
    let reason = reason.trim_start_matches([':', ',', '-', '–', '—', ' ', '\t']).trim_end();
    if targets.is_empty() {
        let example = "// formt: allow(boundary) either branch gives the same";
        Err(format!("an allowance names operators or ids in parentheses, as in `{example}`"))
    } else if !reason.contains(char::is_alphanumeric) {
        Err("an allowance needs a reason; write it after the `)`, on the same line".to_owned())
    } else {
        Ok((targets, reason.to_owned()))
    }
}

fn parse_target(word: &str) -> Result<AllowanceTarget, String> {
    if word.len() == ID_DIGITS && word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Ok(AllowanceTarget::Id(word.to_ascii_lowercase()));
    }
    word.parse().map(AllowanceTarget::Operator).map_err(|_| {
        let known = "delete, wrap, force, boundary, or an id from the report";
        format!("an allowance cannot name {}; use {known}", code(word))
    })
}

impl fmt::Display for AllowanceTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Operator(operator) => operator.fmt(f),
            Self::Id(id) => id.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(source: &str) -> Vec<String> {
        Allowance::find_in_rust(source).into_iter().map(show).collect()
    }

    fn show(allowance: Result<Allowance, MalformedAllowance>) -> String {
        match allowance {
            Ok(Allowance { first_line, targets, reason, .. }) => {
                let targets: Vec<_> = targets.iter().map(AllowanceTarget::to_string).collect();
                format!("{first_line} {} {reason}", targets.join("+"))
            }
            Err(MalformedAllowance { line, message }) => format!("{line}! {message}"),
        }
    }

    #[test]
    fn a_comment_covers_its_own_line_or_else_the_next_with_code() {
        let source = "a; // formt: allow(force) one\r\n//formt:allow( wrap, 0123456789AB, ): two\n\
                      // more words\n\nb;\nc; // formt: allow(boundary) - the (last) line";
        let expected = ["1 force one", "5 wrap+0123456789ab two", "6 boundary the (last) line"];
        assert_eq!(read(source), expected);
    }

    #[test]
    fn strings_documentation_and_prose_allow_nothing() {
        for source in [
            "let s = \"\n// formt: allow(force) x\n\";",
            "let s = r#\"\" // formt: allow(force) x\"#;",
            "/// // formt: allow(force) x\nfn f() {}",
            "/* // formt: allow(force) x */",
            "// formt: a tool\n// see formt: allow(force) x\n",
        ] {
            assert_eq!(read(source), [""; 0], "{source}");
        }
    }

    #[test]
    fn a_mistake_names_its_remedy() {
        for (comment, remedy) in [
            ("allow(force)", "needs a reason"),
            ("allow(force) -- ", "needs a reason"),
            ("allow(boundry) x", "cannot name `boundry`"),
            ("allow() x", "in parentheses"),
            ("allow(force x", "in parentheses"),
            ("allow force", "in parentheses"),
        ] {
            let shown = read(&format!("\n// formt: {comment}\n")).concat();
            assert!(shown.starts_with("2! ") && shown.contains(remedy), "{shown}");
        }
    }
}
