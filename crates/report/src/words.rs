//! The sentences that several renderings share.

use formt_core::Verdict;

use crate::counts::Counts;
use crate::hints::{Place, Warning};
use crate::model::{Case, Condition, Mutant, Spec};

/// Longer code is cut short in a sentence.
const MOST_CHARS: usize = 160;

/// The mutants of `condition` with this verdict.
pub fn with_verdict(condition: &Condition, verdict: Verdict) -> impl Iterator<Item = &Mutant> {
    condition.mutants.iter().filter(move |mutant| mutant.verdict == verdict)
}

/// "`a < b` changed to `a <= b`".
pub fn change(mutant: &Mutant) -> String {
    format!("{} changed to {}", code(&mutant.original), code(&mutant.changed))
}

/// The change, and which operand it is about where the same text stands several times.
pub fn change_in(condition: &Condition, mutant: &Mutant) -> String {
    let is_alike =
        |other: &&Mutant| (&other.original, &other.changed) == (&mutant.original, &mutant.changed);
    let alike: Vec<_> = condition.mutants.iter().filter(is_alike).collect();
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

/// "a, b and c".
pub fn list(parts: Vec<String>) -> String {
    match parts.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

/// `file:line`.
pub fn place(place: &Place) -> String {
    format!("{}:{}", printable(&place.file), place.line)
}

/// A warning with its place.
pub fn warning(warning: &Warning) -> String {
    format!("{}: {}", place(&warning.place), printable(&warning.message))
}

/// What the summary counts apart, with a `; ` before each part.
pub fn apart(counts: &Counts) -> String {
    let mut words = match counts.killed_by_limit {
        0 => String::new(),
        1 => "; 1 kill rests on a limit".to_owned(),
        kills => format!("; {kills} kills rest on a limit"),
    };
    let aside = [(counts.allowed, "allowed"), (counts.noise, "only noise")].into_iter();
    let aside = aside.filter(|(gaps, _)| *gaps > 0).map(|(gaps, what)| format!("{gaps} {what}"));
    if counts.allowed + counts.noise > 0 {
        words += &format!("; {}", list(aside.collect()));
        words.extend(counts.gated_score().map(|score| format!(", {score}% without them")));
    }
    words
}

/// The counts, the score, and what is counted apart.
pub fn summary(counts: &Counts) -> String {
    let score = counts.score.map_or("no score".to_owned(), |score| format!("score {score}%"));
    let skipped = match counts.skipped_conditions {
        0 => String::new(),
        skipped => format!(" (and {skipped} skipped)"),
    };
    let unexamined = match counts.unexamined {
        0 => String::new(),
        unexamined => format!("; {} not examined", count(unexamined, "decision")),
    };
    let (conditions, apart) = (count(counts.conditions, "condition"), apart(counts));
    format!("{conditions}{skipped}, {counts}; {score}{apart}{unexamined}{}", sql_hint(counts))
}

/// What follows a summary if the run has left SQL alone.
pub fn sql_hint(counts: &Counts) -> &'static str {
    if counts.sql > 0 { "; there is SQL, which `--sql` mutates" } else { "" }
}

/// `file:line:column`.
pub fn position(spec: &Spec, location: formt_core::Location) -> String {
    format!("{}:{}:{}", printable(&spec.file), location.start.line, location.start.column)
}

/// "1 case" or "2 cases".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `text` in backticks, on one line, and not too long.
pub fn code(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARS) {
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
