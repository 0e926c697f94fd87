//! Checks formt's verdicts the slow way, with no probe and no proof: each mutant is written into
//! the source, and plain `cargo test` runs on it.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use formt_core::{Lines, Location};
use formt_engine::process::{ProcessLimits, Supervisor};
use formt_report::words;
use formt_report::{Cause, Condition, Mutant, Report, Spec, Verdict};

use crate::published::PublishedCrate;
use crate::sandbox::Sandbox;

/// Audits every mutant of `subject`. `flags` are for both `cargo formt` and `cargo test`.
pub(crate) fn run(subject: &PublishedCrate, flags: &str) -> Result<()> {
    let sandbox = subject.sandbox()?;
    let auditor = Auditor::new(&sandbox, flags)?;
    let report = sandbox.report(flags)?;
    let mutants = auditable_mutants(&report);
    let disagreements = auditor.count_disagreements(&mutants)?;
    println!("{subject}: {}; {} audited, {disagreements} disagree", report.summary, mutants.len());
    ensure!(!mutants.is_empty() && disagreements == 0, "the audit has failed");
    Ok(())
}

/// A mutant that was not skipped, with the parts of the report that say where it is.
pub(crate) struct AuditableMutant<'a> {
    spec: &'a Spec,
    condition: &'a Condition,
    mutant: &'a Mutant,
}

/// The mutants of `report` that were not skipped.
pub(crate) fn auditable_mutants(report: &Report) -> Vec<AuditableMutant<'_>> {
    let mut mutants = Vec::new();
    for (spec, condition) in report.conditions() {
        for mutant in &condition.mutants {
            if mutant.verdict != Verdict::Skipped {
                mutants.push(AuditableMutant { spec, condition, mutant });
            }
        }
    }
    mutants
}

/// Rebuilds one project with one mutant at a time.
pub(crate) struct Auditor<'a> {
    sandbox: &'a Sandbox,
    flags: &'a str,
    /// How long the tests take with no mutant.
    pub unmutated_time: Duration,
}

/// How plain `cargo test` ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PlainTestResult {
    Passes,
    Fails,
    DoesNotCompile,
}

impl<'a> Auditor<'a> {
    /// Fails unless the tests pass with no mutant.
    pub(crate) fn new(sandbox: &'a Sandbox, flags: &'a str) -> Result<Self> {
        sandbox.run(&format!("test --no-run {flags}"))?;
        let unmutated_time = sandbox.run(&format!("test {flags}"))?.time;
        Ok(Self { sandbox, flags, unmutated_time })
    }

    /// Prints each of `mutants` whose verdict a rebuild contradicts, and returns their number.
    pub(crate) fn count_disagreements(&self, mutants: &[AuditableMutant<'_>]) -> Result<usize> {
        let mut disagreements = 0;
        for AuditableMutant { spec, condition, mutant } in mutants {
            let original = self.sandbox.read(&spec.file)?;
            let replacement = mutant.replacement.as_deref().context("a mutant has no Rust")?;
            self.sandbox.write(&spec.file, &replace(&original, condition.location, replacement))?;
            let found = self.build_and_test()?;
            self.sandbox.write(&spec.file, &original)?;
            if found != expected_result(mutant) {
                disagreements += 1;
                println!(
                    "{}:{}: {} is {}, but rebuilt: {found:?}",
                    spec.file,
                    condition.location.start.line,
                    words::change(mutant),
                    mutant.verdict.name()
                );
            }
        }
        Ok(disagreements)
    }

    fn build_and_test(&self) -> Result<PlainTestResult> {
        if !self.cargo_succeeds("test --no-run", ProcessLimits::default())? {
            return Ok(PlainTestResult::DoesNotCompile);
        }
        // A mutant may loop or allocate without end.
        let time = 5 * self.unmutated_time + Duration::from_secs(5);
        let limits = ProcessLimits { memory: Some(4 << 30), ..ProcessLimits::of_time(time) };
        if self.cargo_succeeds("test", limits)? {
            Ok(PlainTestResult::Passes)
        } else {
            Ok(PlainTestResult::Fails)
        }
    }

    fn cargo_succeeds(&self, arguments: &str, limits: ProcessLimits) -> Result<bool> {
        let command = self.sandbox.cargo(&format!("{arguments} {}", self.flags))?;
        Ok(Supervisor::default().run_test(command, limits, &|_| false, None)?.succeeded())
    }
}

fn expected_result(mutant: &Mutant) -> PlainTestResult {
    if mutant.cause == Some(Cause::ConstantFailed) {
        PlainTestResult::DoesNotCompile
    } else if mutant.verdict == Verdict::Killed {
        PlainTestResult::Fails
    } else {
        PlainTestResult::Passes
    }
}

fn replace(source: &str, location: Location, replacement: &str) -> String {
    let lines = Lines::new(source);
    let start = lines.offset(location.start);
    let end = lines.offset(location.end);
    [&source[..start], replacement, &source[end..]].concat()
}
