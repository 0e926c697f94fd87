//! Phrases that several formats share.

use formt_core::Location;

use crate::model::{Case, Condition, Counts, Mutant, Place, Spec, Warning};

/// Longer code is cut short in a sentence.
const MAX_CODE_CHARS: usize = 160;

/// What a mutant changes, such as "`a < b` changed to `a <= b`".
pub fn change(mutant: &Mutant) -> String {
    format!("{} changed to {}", code(&mutant.original), code(&mutant.changed))
}

/// Like [`change`], but if several mutants of `condition` read the same, it says which one this is.
pub fn change_in(condition: &Condition, mutant: &Mutant) -> String {
    let alike: Vec<_> = condition
        .mutants
        .iter()
        .filter(|other| other.original == mutant.original && other.changed == mutant.changed)
        .collect();
    match alike.iter().position(|other| other.id == mutant.id) {
        Some(index) if alike.len() > 1 => {
            format!("{} (place {} of {})", change(mutant), index + 1, alike.len())
        }
        _ => change(mutant),
    }
}

/// A case's name, and where it is if that is known.
pub fn case(case: &Case) -> String {
    match &case.place {
        Some(at) => format!("{} ({})", code(&case.name), place(at)),
        None => code(&case.name),
    }
}

/// Joins `parts` as in "a, b and c".
pub fn list(parts: Vec<String>) -> String {
    match parts.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

/// A place as `file:line`.
pub fn place(place: &Place) -> String {
    format!("{}:{}", printable(&place.file), place.line)
}

/// A warning with its place.
pub fn warning(warning: &Warning) -> String {
    format!("{}: {}", place(&warning.place), printable(&warning.message))
}

/// What a summary says after the score, with a `; ` before each part.
pub fn score_remarks(counts: &Counts) -> String {
    let mut remarks = String::new();
    if counts.killed_by_limit > 0 {
        let stopped = counts.killed_by_limit;
        remarks +=
            &format!("; {stopped} of the killed mutants ran too long or used too much memory");
    }

    let mut exempt = Vec::new();
    match counts.allowed {
        0 => {}
        1 => exempt.push("1 unkilled mutant is allowed by a comment".to_owned()),
        many => exempt.push(format!("{many} unkilled mutants are allowed by comments")),
    }
    match counts.noise {
        0 => {}
        1 => exempt.push("1 unkilled mutant only affects logging or a capacity hint".to_owned()),
        many => {
            exempt.push(format!("{many} unkilled mutants only affect logging or capacity hints"))
        }
    }
    if !exempt.is_empty() {
        remarks += &format!("; {}", list(exempt));
        if let Some(score) = counts.gated_score() {
            let them = if counts.allowed + counts.noise == 1 { "it" } else { "them" };
            remarks += &format!(" (without {them}, the score is {score}%)");
        }
    }
    remarks
}

/// The last line of a report: the counts, the score, and remarks on the score.
pub fn summary(counts: &Counts) -> String {
    summary_with_remarks(counts, &score_remarks(counts))
}

/// The counts and the score, followed by `remarks` and by what was not examined.
pub(crate) fn summary_with_remarks(counts: &Counts, remarks: &str) -> String {
    let conditions = count(counts.conditions, "condition");
    let mut summary = match counts.skipped_conditions {
        0 => format!("{conditions}, {counts}"),
        skipped => format!("{conditions} (and {skipped} skipped), {counts}"),
    };
    match counts.score {
        Some(score) => summary += &format!("; score {score}%"),
        None => summary += "; no score",
    }
    summary += remarks;
    if counts.unexamined > 0 {
        summary += &format!("; {} not examined", count(counts.unexamined, "decision"));
    }
    summary + sql_hint(counts)
}

/// The end of a summary if the run has found SQL and not mutated it. Otherwise it is empty.
pub fn sql_hint(counts: &Counts) -> &'static str {
    if counts.sql > 0 { "; there is SQL, which `--sql` mutates" } else { "" }
}

/// The start of `location` as `file:line:column`.
pub fn position(spec: &Spec, location: Location) -> String {
    format!("{}:{}:{}", printable(&spec.file), location.start.line, location.start.column)
}

/// A number with its noun, as in "1 case" or "2 cases".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `text` in backticks, on one line, and not too long.
pub fn code(text: &str) -> String {
    match text.char_indices().nth(MAX_CODE_CHARS) {
        Some((cut, _)) => format!("`{}…`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

/// `text` with its control characters escaped, so that it stays on its line and moves no cursor.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { out.extend(c.escape_default()) } else { out.push(c) }
    }
    out
}
