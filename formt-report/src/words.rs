//! The sentences that several renderings share.

use formt_core::{Cause, Verdict};

use crate::counts::Counts;
use crate::model::{Condition, Mutant, Report, Spec, Standing, Suggestion};

/// Longer code is cut short in a sentence.
const MOST_CHARS: usize = 160;

/// Something to act on. An unreached condition is one finding, however many mutants it has.
#[derive(Clone, Copy, Debug)]
pub enum Finding<'a> {
    /// This mutant survived.
    Survived(&'a Condition, &'a Mutant),
    /// No case reaches the condition.
    Unreached(&'a Condition),
}

/// Why a finding is not held against the project.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excuse {
    /// A snapshot has it.
    Accepted,
    /// The snapshots did not know its kind of condition.
    Newer,
}

impl Excuse {
    /// The excuse in a few words.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Newer => "a note, until you accept again",
        }
    }
}

impl<'a> Finding<'a> {
    /// The findings of `condition`.
    pub fn of(condition: &'a Condition) -> impl Iterator<Item = Self> {
        let is_unreached = with_verdict(condition, Verdict::Unreached).next().is_some();
        with_verdict(condition, Verdict::Survived)
            .map(|mutant| Self::Survived(condition, mutant))
            .chain(is_unreached.then_some(Self::Unreached(condition)))
    }

    /// Every finding of `report`, with its spec.
    pub fn all(report: &'a Report) -> impl Iterator<Item = (&'a Spec, Self)> {
        report
            .conditions()
            .flat_map(|(spec, condition)| Self::of(condition).map(move |one| (spec, one)))
    }

    /// Its condition.
    pub fn condition(self) -> &'a Condition {
        let (Self::Survived(condition, _) | Self::Unreached(condition)) = self;
        condition
    }

    /// Why it is not held against the project, if it is not.
    pub fn excuse(self, report: &Report) -> Option<Excuse> {
        if report.accepted.contains(self.id()) {
            Some(Excuse::Accepted)
        } else {
            (self.condition().standing == Standing::Newer).then_some(Excuse::Newer)
        }
    }

    /// The id of the mutant or the condition.
    pub fn id(self) -> &'a str {
        match self {
            Self::Survived(_, mutant) => &mutant.id,
            Self::Unreached(condition) => &condition.id,
        }
    }

    /// Its verdict.
    pub fn verdict(self) -> Verdict {
        match self {
            Self::Survived(..) => Verdict::Survived,
            Self::Unreached(_) => Verdict::Unreached,
        }
    }

    /// Where it is.
    pub fn location(self) -> formt_core::Location {
        match self {
            Self::Survived(_, mutant) => mutant.location,
            Self::Unreached(condition) => condition.location,
        }
    }

    /// What was found.
    pub fn title(self) -> String {
        match self {
            Self::Survived(condition, mutant) => change_in(condition, mutant),
            Self::Unreached(condition) => format!("no case reaches {}", code(&condition.text)),
        }
    }

    /// Why, and what to do. With `report`, the cases that noticed nothing are named.
    pub fn notes(self, report: Option<&Report>) -> Vec<String> {
        let Self::Survived(_, mutant) = self else {
            return vec!["add a case that reaches it".to_owned()];
        };
        let unnoticed = (mutant.cause == Some(Cause::Unnoticed)).then(|| match report {
            Some(report) => format!(
                "the outcome changed in {}, and no assertion noticed",
                cases(report, &mutant.unnoticed_by)
            ),
            None => Cause::Unnoticed.describe().to_owned(),
        });
        unnoticed.into_iter().chain(mutant.advice.as_deref().map(printable)).collect()
    }
}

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

/// "2 more cases would kill these 5", and a line for each case. Nothing for a single survivor,
/// whose own advice says it all.
pub fn suggestions(condition: &Condition) -> Option<(String, Vec<String>)> {
    let gaps = Counts::of([condition]).gaps();
    let heading =
        format!("{} would kill these {gaps}", count(condition.suggestions.len(), "more case"));
    let line = |suggestion: &Suggestion| {
        let when = if suggestion.when.is_empty() { "any input" } else { &suggestion.when };
        format!("{} (kills {})", printable(when), suggestion.kills.len())
    };
    (gaps > 1).then(|| (heading, condition.suggestions.iter().map(line).collect()))
}

/// "`a`, `b` and 3 more".
pub fn cases(report: &Report, cases: &[usize]) -> String {
    const NAMED: usize = 5;
    let known = cases.iter().filter_map(|&case| report.cases.get(case));
    let mut names: Vec<_> = known.take(NAMED).map(|case| code(&case.name)).collect();
    names.extend((cases.len() > NAMED).then(|| format!("{} more", cases.len() - NAMED)));
    match names.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// The counts and the score.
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
    format!("{}{skipped}, {counts}; {score}{unexamined}", count(counts.conditions, "condition"))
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
