//! Groups the findings of a report into one diagnostic for each condition, and orders those.

use std::cmp::Reverse;
use std::collections::HashMap;

use formt_core::Verdict;

use crate::finding::{Finding, FindingStatus};
use crate::model::{Condition, Report, Spec};
use crate::priority::GapPriority;
use crate::remedy::Remedy;
use crate::words::{code, count};

/// How many diagnostics a short report shows. GitHub shows this many annotations of one kind.
pub const TOP_DIAGNOSTICS: usize = 10;

/// The points that a diagnostic loses for each one in the same function that comes before it. One
/// new test often deals with them all, so the top of a report should show other functions too.
const SAME_FUNCTION_PENALTY: i32 = 12;

/// The most times that one diagnostic pays that penalty.
const MAX_PENALTIES: i32 = 3;

/// The findings of one condition, and what to do about them.
#[derive(Clone, Debug)]
pub struct Diagnostic<'a> {
    /// The condition's spec.
    pub spec: &'a Spec,
    /// The condition.
    pub condition: &'a Condition,
    /// The most urgent status among its findings.
    pub status: FindingStatus,
    /// What to do. Remedies for new findings come first, and missing cases before missing
    /// assertions.
    pub remedies: Vec<Remedy<'a>>,
    /// The points that order it among the others.
    priority: i32,
}

impl<'a> Diagnostic<'a> {
    /// The diagnostics of `report`: by status, then those in edited functions, then by priority.
    pub fn ranked(report: &'a Report) -> Vec<Self> {
        let mut diagnostics: Vec<_> = report
            .conditions()
            .filter_map(|(spec, condition)| Self::new(report, spec, condition))
            .collect();
        diagnostics.sort_by_key(Self::sort_key);

        let mut earlier_in_function = HashMap::new();
        for diagnostic in &mut diagnostics {
            let function = (&diagnostic.spec.file, &diagnostic.condition.function);
            let earlier = earlier_in_function.entry(function).or_insert(0);
            diagnostic.priority -= SAME_FUNCTION_PENALTY * MAX_PENALTIES.min(*earlier);
            *earlier += 1;
        }
        diagnostics.sort_by_key(Self::sort_key);
        diagnostics
    }

    /// Whether its mutants survived, or were not even reached.
    pub fn verdict(&self) -> Verdict {
        self.remedies[0].mutants[0].verdict
    }

    /// What was found, in one line.
    pub fn title(&self) -> String {
        let Condition { text, function, .. } = self.condition;
        let mut title = if self.verdict() == Verdict::Unreached {
            Finding::Unreached(self.condition).title()
        } else {
            let mutants = count(self.condition.open_gaps().count(), "mutant");
            format!("{mutants} of {}", code(text))
        };
        if !function.is_empty() {
            title += &format!(" in {}", code(function));
        }
        title
    }

    /// The diagnostic for `condition`, or `None` if it has no finding.
    fn new(report: &Report, spec: &'a Spec, condition: &'a Condition) -> Option<Self> {
        let status = Finding::all_in(condition).map(|finding| finding.status(report)).min()?;

        let gap_priority = GapPriority::new(condition);
        let mut remedies = Remedy::all_for(condition);
        remedies.sort_by_cached_key(|remedy| {
            let status = remedy.findings().map(|finding| finding.status(report)).min();
            let priority = remedy.mutants.iter().map(|gap| gap_priority.points(gap)).max();
            (status, remedy.mutants[0].obstacle, remedy.needs_only_assertion(), Reverse(priority))
        });

        // An accepted gap must not lift a diagnostic that is shown for its new gaps.
        let priority = condition
            .open_gaps()
            .filter(|gap| Finding::for_gap(condition, gap).status(report) == status)
            .map(|gap| gap_priority.points(gap))
            .max()
            .unwrap_or_default();
        Some(Self { spec, condition, status, remedies, priority })
    }

    fn sort_key(&self) -> (FindingStatus, Reverse<bool>, Reverse<i32>) {
        (self.status, Reverse(self.condition.is_edited), Reverse(self.priority))
    }
}
