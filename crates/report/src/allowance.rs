//! Comments that allow a mutant to survive: `// formt: allow(boundary) either branch gives the same`.

use std::fmt;

use formt_core::site::lexical;
use formt_core::{Lines, Operator};

use crate::model::{Condition, Mutant};
use crate::words::code;

/// The length of an id.
const ID_DIGITS: usize = 12;

/// One such comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allowance {
    /// The comment's line.
    pub line: usize,
    /// The line that it speaks for: its own, or if it stands alone, the next one with code.
    pub subject: usize,
    /// The last line that it speaks for. That is a later one where a string with SQL goes on.
    pub last: usize,
    /// The mutants that it names.
    pub targets: Vec<Target>,
    /// Why they need no case.
    pub reason: String,
}

/// What an allowance names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// The mutants that an operator makes.
    Operator(Operator),
    /// One mutant, or all of one condition.
    Id(String),
}

/// A comment that sets out to be an allowance, and is none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    /// Its line.
    pub line: usize,
    /// What is wrong, and the remedy.
    pub message: String,
}

impl Allowance {
    /// Each allowance in the Rust file `source`.
    pub fn all(source: &str) -> Vec<Result<Self, Malformed>> {
        if !source.contains("formt") {
            return Vec::new();
        }
        let lines = Lines::new(source);
        let slashes = lexical::code(source, 0).filter(|&(_, byte)| byte == b'/');
        slashes.filter_map(|(at, _)| Self::read(source, &lines, at, "//")).collect()
    }

    /// Each allowance in a comment of SQL, on those lines of `source` that have SQL.
    pub fn in_sql(source: &str, is_sql: impl Fn(usize) -> bool) -> Vec<Result<Self, Malformed>> {
        if !source.contains("formt") {
            return Vec::new();
        }
        let lines = Lines::new(source);
        let dashes = source.match_indices("--").filter(|&(at, _)| is_sql(lines.position(at).line));
        dashes.filter_map(|(at, sign)| Self::read(source, &lines, at, sign)).collect()
    }

    /// The one at the byte `at`, if a comment starts there with `sign`.
    fn read(
        source: &str,
        lines: &Lines<'_>,
        at: usize,
        sign: &str,
    ) -> Option<Result<Self, Malformed>> {
        let comment = source.get(at..)?.strip_prefix(sign)?.lines().next()?;
        let directive = comment.trim_start().strip_prefix("formt")?.trim_start();
        let rest = directive.strip_prefix(':')?.trim_start().strip_prefix("allow")?;
        let line = lines.position(at).line;
        let has_code = |line: &str| !line.is_empty() && !line.starts_with(sign);
        let subject = if has_code(lines.line(line).trim()) {
            line
        } else {
            line + source[at..].lines().map(str::trim).position(has_code).unwrap_or(0)
        };
        let parsed = parse(rest).map_err(|message| Malformed { line, message });
        Some(parsed.map(|(targets, reason)| Self { line, subject, last: subject, targets, reason }))
    }

    /// Whether it stands for this mutant of `condition`.
    pub fn allows(&self, condition: &Condition, mutant: &Mutant) -> bool {
        self.targets.iter().any(|target| self.names(target, condition, mutant))
    }

    /// Whether `target`, which is one of its own, stands for this mutant of `condition`.
    pub fn names(&self, target: &Target, condition: &Condition, mutant: &Mutant) -> bool {
        let lines = [condition.location, mutant.location].map(|at| at.start.line);
        lines.iter().any(|line| (self.subject..=self.last).contains(line))
            && match target {
                // One mutant may be both a deletion and a wrapping.
                Target::Operator(Operator::Delete) => !mutant.deletes.is_empty(),
                Target::Operator(Operator::Wrap) => !mutant.wraps.is_empty(),
                Target::Operator(operator) => mutant.operator == *operator,
                Target::Id(id) => [&mutant.id, &condition.id].contains(&id),
            }
    }
}

/// Reads what follows `allow`.
fn parse(rest: &str) -> Result<(Vec<Target>, String), String> {
    let list = rest.trim_start().strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let (list, reason) = list.unwrap_or_default();
    let words = list.split(',').map(str::trim).filter(|word| !word.is_empty());
    let targets = words.map(target).collect::<Result<Vec<_>, _>>()?;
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

fn target(word: &str) -> Result<Target, String> {
    if word.len() == ID_DIGITS && word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Ok(Target::Id(word.to_ascii_lowercase()));
    }
    word.parse().map(Target::Operator).map_err(|_| {
        let known = "delete, wrap, force, boundary, or an id from the report";
        format!("an allowance cannot name {}; use {known}", code(word))
    })
}

impl fmt::Display for Target {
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
        let show = |one: Result<Allowance, Malformed>| match one {
            Ok(Allowance { subject, targets, reason, .. }) => {
                let targets: Vec<_> = targets.iter().map(Target::to_string).collect();
                format!("{subject} {} {reason}", targets.join("+"))
            }
            Err(Malformed { line, message }) => format!("{line}! {message}"),
        };
        Allowance::all(source).into_iter().map(show).collect()
    }

    #[test]
    fn a_comment_speaks_for_its_own_line_or_else_the_next_with_code() {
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
            let said = read(&format!("\n// formt: {comment}\n")).concat();
            assert!(said.starts_with("2! ") && said.contains(remedy), "{said}");
        }
    }
}
