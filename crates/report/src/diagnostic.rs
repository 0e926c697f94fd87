//! The findings of a report, one diagnostic for each condition, and the most useful first.

use std::cmp::Reverse;
use std::collections::HashMap;

use formt_core::{Cause, Kind, Verdict};

use crate::finding::{Excuse, Finding};
use crate::hints::{Closest, Obstacle};
use crate::model::{Condition, Mutant, Report, Spec};
use crate::words::{self, code, count, list, printable};
use crate::worth::worth;

/// How many diagnostics lead a long report. GitHub shows as many annotations of one kind.
pub const LEADING: usize = 10;

/// What a diagnostic loses for each better one in its function. One test often serves them all.
const CROWDING: i32 = 12;

/// How many earlier remedies a new one is compared with.
const LOOK_BACK: usize = 32;

/// All that is to be done about one condition.
#[derive(Clone, Debug)]
pub struct Diagnostic<'a> {
    /// The condition's spec.
    pub spec: &'a Spec,
    /// The condition.
    pub condition: &'a Condition,
    /// Set if none of its findings is held against the project.
    pub excuse: Option<Excuse>,
    /// What to do, with what is new first, and missing cases before missing assertions.
    pub remedies: Vec<Remedy<'a>>,
}

/// One thing to do, and the mutants that it deals with.
#[derive(Clone, Debug)]
pub struct Remedy<'a> {
    /// Such as "add a case where `i == 0`".
    pub action: String,
    /// There is at least one.
    pub mutants: Vec<&'a Mutant>,
    condition: &'a Condition,
    closest: Option<&'a Closest>,
}

impl<'a> Diagnostic<'a> {
    /// Those of `report`: new ones before excused ones, and then by how much they are worth a test.
    pub fn ranked(report: &'a Report) -> Vec<Self> {
        let diagnostics = report.conditions().filter_map(|(spec, one)| Self::of(report, spec, one));
        let mut ranked: Vec<_> = diagnostics.map(|one| (one.worth(report), one)).collect();
        let order =
            |(worth, one): &(i32, Self)| (one.excuse, !one.condition.is_edited, Reverse(*worth));
        ranked.sort_by_key(order);
        let mut crowds = HashMap::new();
        for (worth, Self { spec, condition, .. }) in &mut ranked {
            let crowd = crowds.entry((&spec.file, &condition.function)).or_insert(0);
            *worth -= CROWDING * *crowd;
            *crowd = (*crowd + 1).min(3);
        }
        ranked.sort_by_key(order);
        ranked.into_iter().map(|(_, diagnostic)| diagnostic).collect()
    }

    fn of(report: &Report, spec: &'a Spec, condition: &'a Condition) -> Option<Self> {
        let excuse = Finding::of(condition).map(|finding| finding.excuse(report)).min()?;
        let mut remedies = Remedy::all(condition);
        remedies.sort_by_cached_key(|remedy| {
            let excuses = remedy.findings().map(|finding| finding.excuse(report));
            let best = remedy.mutants.iter().map(|mutant| worth(condition, mutant)).max();
            (excuses.min(), remedy.mutants[0].obstacle, remedy.is_assertion(), Reverse(best))
        });
        Some(Self { spec, condition, excuse, remedies })
    }

    fn worth(&self, report: &Report) -> i32 {
        let counts =
            |mutant: &&Mutant| Finding::with(self.condition, mutant).excuse(report) == self.excuse;
        let gaps = self.condition.open_gaps().filter(counts);
        gaps.map(|mutant| worth(self.condition, mutant)).max().unwrap_or_default()
    }

    /// Whether its mutants survived, or were not even reached.
    pub fn verdict(&self) -> Verdict {
        self.remedies[0].mutants[0].verdict
    }

    /// What was found, in one line.
    pub fn title(&self) -> String {
        let Condition { text, function, .. } = self.condition;
        let place =
            if function.is_empty() { String::new() } else { format!(" in {}", code(function)) };
        match self.verdict() {
            Verdict::Unreached => Finding::Unreached(self.condition).title() + &place,
            _ => {
                let mutants = count(self.condition.open_gaps().count(), "mutant");
                format!("{mutants} of {}{place}", code(text))
            }
        }
    }
}

impl<'a> Remedy<'a> {
    /// The fewest that deal with each open gap of `condition`.
    pub fn all(condition: &'a Condition) -> Vec<Self> {
        let mut open: HashMap<_, _> = condition.open_gaps().map(|gap| (&gap.id, gap)).collect();
        let mut remedies = Vec::<Self>::new();
        let mut add = |mutants: Vec<&'a Mutant>, when: Option<&str>, closest| {
            let Some(action) = action(condition, &mutants, when) else { return };
            let is_alike = |other: &&mut Self| {
                other.action == action && other.mutants[0].gives == mutants[0].gives
            };
            // A large condition has thousands of cases, and no two of those are alike.
            match remedies.iter_mut().rev().take(LOOK_BACK).find(is_alike) {
                Some(alike) => alike.mutants.extend(mutants),
                None => remedies.push(Self { action, mutants, condition, closest }),
            }
        };
        for case in &condition.suggestions {
            let mutants = case.kills.iter().filter_map(|id| open.remove(id)).collect();
            add(mutants, Some(&case.when), case.closest.as_ref());
        }
        for mutant in condition.mutants.iter().filter(|mutant| open.contains_key(&mutant.id)) {
            add(vec![mutant], None, None);
        }
        remedies
    }

    /// The finding of each of its mutants.
    pub fn findings(&self) -> impl Iterator<Item = Finding<'a>> {
        self.mutants.iter().map(|mutant| Finding::with(self.condition, mutant))
    }

    /// Whether a case has the input already.
    pub fn is_assertion(&self) -> bool {
        self.mutants.iter().all(|mutant| mutant.cause == Some(Cause::Unnoticed))
    }

    /// What helps to do it: the test to start from, and what to expect. Without `report`, nothing
    /// that names a case or a line.
    pub fn hints(&self, report: Option<&Report>) -> Vec<String> {
        let first = self.mutants[0];
        let doubt = match first.obstacle {
            Some(Obstacle::Constant) => return Vec::new(),
            Some(Obstacle::Unlikely) => {
                Some("such an input needs an unusual type, or a value that changes while the condition is evaluated".to_owned())
            }
            None if self.condition.kind == Kind::Sql && first.verdict == Verdict::Survived => Some(
                "if a case has that already, assert on what the statement does with it".to_owned(),
            ),
            None => self.is_assertion().then(|| {
                let comment = format!("// formt: allow({}) REASON", first.operator);
                format!("it may be only a shortcut; if both ways give the same, write `{comment}`")
            }),
        };
        [self.origin(report), self.proviso(), self.contrast(), doubt]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The case to start from.
    fn origin(&self, report: Option<&Report>) -> Option<String> {
        let unnoticed_by = &self.mutants[0].unnoticed_by;
        let case = self.closest.map(|closest| closest.case).or(unnoticed_by.first().copied());
        let Some(case) = report.zip(case).and_then(|(report, case)| report.cases.get(case)) else {
            return self.is_assertion().then(|| Cause::Unnoticed.describe().to_owned());
        };
        let (name, others) = (words::case(case), unnoticed_by.len().saturating_sub(1));
        if self.is_assertion() {
            let others = if others > 0 { format!(" and {others} more") } else { String::new() };
            return Some(format!(
                "the outcome changed in {name}{others}, and no assertion noticed"
            ));
        }
        let value = |(text, value): &(String, String)| format!("{} was {value}", code(text));
        Some(match self.closest? {
            Closest { stops_at: Some(line), .. } => {
                format!("start from {name}, which gets as far as line {line}")
            }
            Closest { values, .. } if values.is_empty() => format!("start from {name}"),
            Closest { values, .. } => {
                format!("start from {name}, where {}", list(values.iter().map(value).collect()))
            }
        })
    }

    /// What the input needs besides, for the outcome to choose the branch.
    fn proviso(&self) -> Option<String> {
        let rest = code(self.condition.branches.as_ref()?.provided.as_ref()?);
        let otherwise = if self.is_assertion() { "; if no case has both, add one" } else { "" };
        Some(format!("{rest} has to hold too{otherwise}"))
    }

    /// What the code does for that input, and what its mutants do.
    fn contrast(&self) -> Option<String> {
        let gives = self.mutants.iter().find_map(|mutant| mutant.gives);
        let (code, mutant) = match (&self.condition.branches, gives) {
            (Some(branches), Some(gives)) => (branches.on(!gives), branches.on(gives)),
            (Some(both), None) if self.is_assertion() => {
                let [one, other] = [true, false].map(|outcome| printable(&both.on(outcome).does));
                return Some(format!(
                    "the mutant swaps the branches: one {one}, the other {other}"
                ));
            }
            (None, Some(gives)) if self.is_assertion() => {
                return Some(format!(
                    "there the outcome is {}, and the mutant's is {gives}",
                    !gives
                ));
            }
            _ => return None,
        };
        let [code, mutant] = [code, mutant].map(|branch| printable(&branch.does));
        (code != mutant).then(|| format!("there the code {code}; the mutant {mutant} instead"))
    }
}

/// What to do about `mutants`, which a case with the input `when` would kill.
fn action(condition: &Condition, mutants: &[&Mutant], when: Option<&str>) -> Option<String> {
    let missing = mutants.iter().find(|mutant| mutant.cause != Some(Cause::Unnoticed));
    Some(printable(&match (missing, when) {
        (Some(mutant), Some("")) if mutant.verdict == Verdict::Unreached => {
            "add a case that reaches it".to_owned()
        }
        (Some(_), Some(row)) if condition.kind == Kind::Sql => format!("add {row}"),
        (Some(_), Some(when)) if !when.is_empty() => format!("add a case where {when}"),
        _ => mutants.first()?.advice.clone().unwrap_or_default(),
    }))
}
