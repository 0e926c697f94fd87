//! Turns the advice in a report into sentences: what to do about a condition's gaps, and how.

use std::collections::HashMap;

use formt_core::{Cause, Kind, Verdict};

use crate::finding::Finding;
use crate::model::{Closest, Condition, Mutant, Obstacle, Report, Suggestion};
use crate::words::{self, code, list, printable};

/// How many of the latest remedies a new one is compared with, to merge those that read the same.
/// A large condition has thousands of remedies, all different, so comparing all would be slow.
const MERGE_WINDOW: usize = 32;

/// One thing to do, and the mutants that it deals with.
#[derive(Clone, Debug)]
pub struct Remedy<'a> {
    /// What to do, such as "add a case where `i == 0`".
    pub action: String,
    /// The mutants that it deals with. There is at least one.
    pub mutants: Vec<&'a Mutant>,
    condition: &'a Condition,
    closest: Option<&'a Closest>,
}

impl<'a> Remedy<'a> {
    /// A few remedies that together deal with each open gap of `condition`.
    pub fn all_for(condition: &'a Condition) -> Vec<Self> {
        let mut remaining: HashMap<_, _> =
            condition.open_gaps().map(|gap| (&gap.id, gap)).collect();
        let mut remedies = Vec::new();
        for suggestion in &condition.suggestions {
            let gaps: Vec<_> =
                suggestion.kills.iter().filter_map(|id| remaining.remove(id)).collect();
            if !gaps.is_empty() {
                Self::new(condition, gaps, Some(suggestion)).merge_into(&mut remedies);
            }
        }
        // A gap that no suggested case kills has only its own advice.
        for mutant in &condition.mutants {
            if remaining.contains_key(&mutant.id) {
                Self::new(condition, vec![mutant], None).merge_into(&mut remedies);
            }
        }
        remedies
    }

    /// The finding of each of its mutants.
    pub fn findings(&self) -> impl Iterator<Item = Finding<'a>> {
        self.mutants.iter().map(|mutant| Finding::for_gap(self.condition, mutant))
    }

    /// Whether some case has the right input already, and only lacks an assertion.
    pub fn needs_only_assertion(&self) -> bool {
        self.mutants.iter().all(|mutant| mutant.cause == Some(Cause::Unnoticed))
    }

    /// Sentences that help to carry it out, such as the case to start from and what to expect.
    pub fn hints(&self, report: &Report) -> Vec<String> {
        if self.mutants[0].obstacle == Some(Obstacle::Constant) {
            return Vec::new();
        }
        let hints =
            [self.case_hint(report), self.extra_requirement(), self.difference(), self.caveat()];
        hints.into_iter().flatten().collect()
    }

    fn new(
        condition: &'a Condition,
        mutants: Vec<&'a Mutant>,
        suggestion: Option<&'a Suggestion>,
    ) -> Self {
        let action = printable(&action_for(condition, &mutants, suggestion));
        let closest = suggestion.and_then(|suggestion| suggestion.closest.as_ref());
        Self { action, mutants, condition, closest }
    }

    /// Adds this remedy to `remedies`, or its mutants to one of them that reads the same.
    fn merge_into(self, remedies: &mut Vec<Self>) {
        for other in remedies.iter_mut().rev().take(MERGE_WINDOW) {
            if other.action == self.action && other.mutants[0].gives == self.mutants[0].gives {
                other.mutants.extend(self.mutants);
                return;
            }
        }
        remedies.push(self);
    }

    /// Names the existing case to copy, or to add an assertion to.
    fn case_hint(&self, report: &Report) -> Option<String> {
        let unnoticed_by = &self.mutants[0].unnoticed_by;
        let index = self.closest.map(|closest| closest.case).or(unnoticed_by.first().copied());
        let case = index.and_then(|index| report.cases.get(index));

        if self.needs_only_assertion() {
            let Some(case) = case else { return Some(Cause::Unnoticed.describe().to_owned()) };
            let mut cases = words::case(case);
            if unnoticed_by.len() > 1 {
                cases += &format!(" and {} more", unnoticed_by.len() - 1);
            }
            return Some(format!("the outcome changed in {cases}, and no assertion noticed"));
        }

        let closest = self.closest?;
        let mut hint = format!("start from {}", words::case(case?));
        if let Some(line) = closest.stops_at {
            hint += &format!(", which gets as far as line {line}");
        } else if !closest.values.is_empty() {
            let values =
                closest.values.iter().map(|(text, value)| format!("{} was {value}", code(text)));
            hint += &format!(", where {}", list(values.collect()));
        }
        Some(hint)
    }

    /// Names a guard, or the rest of a let chain, that also has to hold for the branch to be taken.
    fn extra_requirement(&self) -> Option<String> {
        let requirement = self.condition.branches.as_ref()?.provided.as_ref()?;
        let mut hint = format!("{} has to hold too", code(requirement));
        if self.needs_only_assertion() {
            hint += "; if no case has both, add one";
        }
        Some(hint)
    }

    /// Says what the code does for the suggested input, and what the mutants do instead.
    fn difference(&self) -> Option<String> {
        let mutant_outcome = self.mutants.iter().find_map(|mutant| mutant.gives);
        match (&self.condition.branches, mutant_outcome) {
            (Some(branches), Some(outcome)) => {
                let original = printable(&branches.on(!outcome).does);
                let mutated = printable(&branches.on(outcome).does);
                if original == mutated {
                    return None;
                }
                Some(format!("there the code {original}; the mutant {mutated} instead"))
            }
            (Some(branches), None) if self.needs_only_assertion() => {
                let if_true = printable(&branches.if_true.does);
                let if_false = printable(&branches.if_false.does);
                Some(format!("the mutant swaps the branches: one {if_true}, the other {if_false}"))
            }
            (None, Some(outcome)) if self.needs_only_assertion() => {
                Some(format!("there the outcome is {}, and the mutant's is {outcome}", !outcome))
            }
            _ => None,
        }
    }

    /// Says why the action may be impossible, not enough, or not needed.
    fn caveat(&self) -> Option<String> {
        let mutant = self.mutants[0];
        if mutant.obstacle == Some(Obstacle::Unlikely) {
            let hint = "such an input needs an unusual type, \
                        or a value that changes while the condition is evaluated";
            Some(hint.to_owned())
        } else if self.condition.kind == Kind::Sql && mutant.verdict == Verdict::Survived {
            // formt cannot see which rows a case has, so the input may be there already.
            Some("if a case has that already, assert on what the statement does with it".to_owned())
        } else if self.needs_only_assertion() {
            let comment = format!("// formt: allow({}) REASON", mutant.operator);
            Some(format!(
                "it may be only a shortcut; if both ways give the same, write `{comment}`"
            ))
        } else {
            None
        }
    }
}

/// What to do about `mutants`, all of which the case in `suggestion` would kill.
fn action_for(
    condition: &Condition,
    mutants: &[&Mutant],
    suggestion: Option<&Suggestion>,
) -> String {
    let lacks_input = mutants.iter().find(|mutant| mutant.cause != Some(Cause::Unnoticed));
    if let Some(mutant) = lacks_input
        && let Some(Suggestion { when, .. }) = suggestion
    {
        if when.is_empty() && mutant.verdict == Verdict::Unreached {
            return "add a case that reaches it".to_owned();
        }
        if condition.kind == Kind::Sql {
            // For SQL, `when` describes a row.
            return format!("add {when}");
        }
        if !when.is_empty() {
            return format!("add a case where {when}");
        }
    }
    mutants[0].advice.clone().unwrap_or_default()
}
