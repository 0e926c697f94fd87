//! The comments that allow mutants of a spec, and which of them are of no use.

use std::ops::RangeInclusive;

use formt_core::Verdict;
use formt_core::site::{Body, Omission, Site};
use formt_files::Error;
use formt_report::allowance::{Allowance, Malformed, Target};
use formt_report::{Condition, Place, Warning};

use crate::source::Source;

impl Source {
    /// Its allowances. It is an error if one is malformed.
    pub(crate) fn allowances(&self) -> Result<Vec<Allowance>, Error> {
        let lines = self.lines();
        let is_own = |one: &Result<Allowance, Malformed>| match one {
            Ok(allowance) => lines.contains(&allowance.subject),
            Err(Malformed { line, .. }) => lines.contains(line),
        };
        let strings = || self.sites.iter().filter_map(|site| site.scene.string.as_ref());
        let is_sql = |line| {
            self.file.to_ascii_lowercase().ends_with("sql")
                || strings().any(|one| one.contains(&line))
        };
        // No comment of Rust's can stand inside a string, so one before it speaks for all of it.
        let widen = |one: Allowance| {
            let ends =
                strings().filter(|string| *string.start() == one.subject).map(RangeInclusive::end);
            Allowance { last: ends.copied().max().unwrap_or(one.last), ..one }
        };
        let of_rust = Allowance::all(&self.text).into_iter().map(|one| one.map(widen));
        let own = of_rust.chain(Allowance::in_sql(&self.text, is_sql)).filter(is_own);
        own.collect::<Result<_, _>>().map_err(|Malformed { line, message }| {
            Error::Usage(format!("{}:{line}: {message}", self.file))
        })
    }

    /// The lines that are sure to be the spec's. An annotated item has them from its attribute to
    /// its last condition.
    fn lines(&self) -> RangeInclusive<usize> {
        if self.name == self.file {
            return 1..=usize::MAX;
        }
        let first = self.sites.iter().map(|site| site.location.start.line).min().unwrap_or(1);
        let last = self.sites.iter().map(|site| site.location.end.line).max().unwrap_or(0);
        let is_attribute =
            |line: &str| line.trim_start().starts_with("#[") && line.contains("spec");
        let before = (1..first).zip(self.text.lines());
        let attribute = before.filter(|(_, line)| is_attribute(line)).last();
        attribute.map_or(first, |(line, _)| line)..=last
    }

    /// A warning for each target of `allowances` that is no gap of `conditions`. With `has_all`,
    /// those have all of their mutants.
    pub(crate) fn unused(
        &self,
        allowances: &[Allowance],
        conditions: &[Condition],
        has_all: bool,
    ) -> Vec<Warning> {
        let is_unused = |allowance: &Allowance, target: &Target| {
            let is_here = |site: &&Site| {
                matches!(site.body, Body::Lifted(_) | Body::Unexamined(Omission::Sql))
                    && site.location.start.line <= allowance.last
                    && allowance.subject <= site.location.end.line
            };
            let is_judged =
                |site: &Site| conditions.iter().any(|one| one.location == site.location);
            let named = conditions.iter().flat_map(|condition| {
                condition.mutants.iter().filter(|one| allowance.names(target, condition, one))
            });
            let verdicts: Vec<_> = named.map(|mutant| mutant.verdict).collect();
            // What this run has left out may be the very survivor.
            self.sites.iter().filter(is_here).all(is_judged)
                && (has_all || !verdicts.is_empty())
                && verdicts.iter().all(|one| matches!(one, Verdict::Killed | Verdict::Equivalent))
        };
        let of_one = |allowance: &Allowance| {
            let unused = allowance.targets.iter().filter(|target| is_unused(allowance, target));
            let unused = Vec::from_iter(unused.map(Target::to_string)).join(", ");
            (!unused.is_empty()).then(|| Warning {
                place: Place { file: self.file.clone(), line: allowance.line },
                message: format!("`allow({unused})` matches no survivor; remove it, or move it to the line above its condition"),
            })
        };
        allowances.iter().filter_map(of_one).collect()
    }
}
