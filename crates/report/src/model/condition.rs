//! A condition as the report shows it.

use formt_core::site::{Branches, Noise};
use formt_core::{Cause, Form, Kind, Location, Verdict};
use serde::{Deserialize, Serialize};

use super::assignment::Assignment;
use super::mutant::Mutant;
use super::place::SourceLine;
use super::serde_helpers::is_default;
use super::suggestion::Suggestion;

/// One boolean expression, and what became of its mutants.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    /// An id that survives edits elsewhere in the file.
    pub id: String,
    /// What sort of decision it is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: Kind,
    /// What the project's snapshots say about it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub standing: Standing,
    /// Whether its function has changed since the last run. If so, its findings are shown first.
    #[serde(skip)]
    pub is_edited: bool,
    /// The function that holds it, such as `Cart::total`. In a logic file, the spec's name.
    pub function: String,
    /// Where it is in the spec's file.
    pub location: Location,
    /// The whole source lines of `location`.
    pub excerpt: String,
    /// The lines of the arms, `if`s and loops around it, outermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub way: Vec<SourceLine>,
    /// The first line of the branch that it guards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guarded: Option<SourceLine>,
    /// What the code does for each outcome, if the condition chooses between branches.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branches: Option<Branches>,
    /// Set if it only decides logging or a capacity hint. Its gaps then do not fail the run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// The condition as written, on one line.
    pub text: String,
    /// Its form, in bracket notation.
    pub form: String,
    /// Its form as nested lists. A number is an index into `operands`, and a list is a mark.
    pub tree: Form,
    /// The text of each operand, in reading order.
    pub operands: Vec<String>,
    /// Why it was not mutated. A skipped condition has no form and no mutants.
    pub skipped: Option<String>,
    /// The passing cases that evaluate it.
    pub reached_by: Vec<usize>,
    /// A small set of new cases that would kill every survived and unreached mutant.
    pub suggested_cases: Vec<Assignment>,
    /// The same cases in words, in the same order.
    pub suggestions: Vec<Suggestion>,
    /// The mutants, in reading order.
    pub mutants: Vec<Mutant>,
}

/// What the project's snapshots say about a condition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Standing {
    /// No snapshot covers it. A finding here fails the run, unless `min-score` is set: then the
    /// score decides instead.
    #[default]
    Open,
    /// A snapshot covers it, so a finding here fails the run unless that finding is accepted.
    Gated,
    /// formt did not look for such a condition when the snapshots were accepted. A finding here is
    /// only a note, so that an upgrade does not fail a project that has not changed.
    Newer,
}

/// Why a gap does not count as a finding, and so never fails the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exemption<'a> {
    /// A `formt: allow` comment allows it, and gives this reason.
    Allowed(&'a str),
    /// Its condition only decides logging or a capacity hint.
    Noise(Noise),
}

impl Condition {
    /// Why `mutant`, which is one of this condition's, is exempt. Only a gap can be.
    pub fn exemption<'a>(&self, mutant: &'a Mutant) -> Option<Exemption<'a>> {
        if !mutant.verdict.is_gap() {
            return None;
        }
        match &mutant.allowed {
            Some(reason) => Some(Exemption::Allowed(reason)),
            None => self.noise.map(Exemption::Noise),
        }
    }

    /// Another name for [`Self::exemption`], which users' code may call.
    #[doc(hidden)]
    pub fn aside<'a>(&self, mutant: &'a Mutant) -> Option<Exemption<'a>> {
        self.exemption(mutant)
    }

    /// Its survived and unreached mutants that have no [`Exemption`].
    pub fn open_gaps(&self) -> impl Iterator<Item = &Mutant> {
        self.mutants
            .iter()
            .filter(|mutant| mutant.verdict.is_gap() && self.exemption(mutant).is_none())
    }

    /// The cases that its suggestions start from.
    pub fn closest_cases(&self) -> impl Iterator<Item = usize> {
        self.suggestions.iter().filter_map(|suggestion| Some(suggestion.closest.as_ref()?.case))
    }

    /// Turns its survived and unreached mutants into skipped ones.
    #[deprecated = "a report's verdicts are final"]
    pub fn withhold_gaps(&mut self, cause: Cause, advice: &str) {
        for mutant in self.mutants.iter_mut().filter(|mutant| mutant.verdict.is_gap()) {
            mutant.verdict = Verdict::Skipped;
            mutant.cause = Some(cause);
            mutant.advice = Some(advice.to_owned());
            mutant.unnoticed_by.clear();
        }
        self.suggested_cases.clear();
        self.suggestions.clear();
    }

    pub(super) fn renumber_cases(&mut self, new_index: impl Fn(usize) -> usize) {
        for mutant in &mut self.mutants {
            for case in mutant.killed_by.iter_mut().chain(&mut mutant.unnoticed_by) {
                *case = new_index(*case);
            }
        }
        for case in &mut self.reached_by {
            *case = new_index(*case);
        }
        for suggestion in &mut self.suggestions {
            if let Some(closest) = &mut suggestion.closest {
                closest.case = new_index(closest.case);
            }
        }
    }

    /// Whether each index of an operand, a node or a case is in range.
    pub(super) fn is_consistent(&self, case_count: usize) -> bool {
        let mut operands_exist = true;
        let _ = self.tree.map_operands(&mut |operand| {
            operands_exist &= operand < self.operands.len();
            operand
        });
        let last_node = self.tree.size();
        operands_exist
            && self.mutants.iter().all(|mutant| mutant.is_consistent(last_node, case_count))
            && self.reached_by.iter().all(|&case| case < case_count)
            && self.closest_cases().all(|case| case < case_count)
    }
}

impl Exemption<'_> {
    /// The sort of exemption and its reason, such as "allowed: only a shortcut".
    pub fn describe(self) -> String {
        match self {
            Self::Allowed(reason) => format!("allowed: {reason}"),
            Self::Noise(noise) => format!("noise: {}", noise.describe()),
        }
    }
}
