//! Short ways to look into a report.

use formt_core::Lines;
use formt_runner::report::{Condition, Report};

/// The conditions of all specs.
pub(crate) fn all_conditions(report: &Report) -> impl Iterator<Item = &Condition> {
    report.conditions().map(|(_, condition)| condition)
}

/// The first condition in a function whose path ends with `function`.
#[track_caller]
pub(crate) fn first_condition<'a>(report: &'a Report, function: &str) -> &'a Condition {
    match all_conditions(report).find(|condition| condition.function.ends_with(function)) {
        Some(condition) => condition,
        None => panic!("no condition in {function}"),
    }
}

/// A letter for each mutant of the first condition in `function`: `k` for killed, `s` for survived,
/// `u` for unreached, `e` for equivalent and `-` for skipped.
#[track_caller]
pub(crate) fn verdict_letters(report: &Report, function: &str) -> String {
    let mut letters = String::new();
    for mutant in &first_condition(report, function).mutants {
        letters += match mutant.verdict.name() {
            "skipped" => "-",
            name => &name[..1],
        };
    }
    letters
}

/// `source`, with `replacement` in the place of `condition`.
pub(crate) fn with_replacement(source: &str, condition: &Condition, replacement: &str) -> String {
    let lines = Lines::new(source);
    let start = lines.offset(condition.location.start);
    let end = lines.offset(condition.location.end);
    [&source[..start], replacement, &source[end..]].concat()
}
