//! Holds formt's verdicts against the slow way to get them, which uses no probe and no proof.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use formt_core::{Lines, Location};
use formt_engine::process::{Limits, Supervisor};
use formt_report::words;
use formt_report::{Cause, Condition, Mutant, Report, Spec, Verdict};

use crate::published::Published;
use crate::sandbox::Sandbox;

/// What plain `cargo test` makes of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Plain {
    Passes,
    Fails,
    DoesNotCompile,
}

/// Rebuilds one project with one mutant at a time.
pub(crate) struct Auditor<'a> {
    sandbox: &'a Sandbox,
    flags: &'a str,
    limits: Limits,
    /// How long the plain tests take.
    pub usual: Duration,
}

/// A mutant that has a verdict, with its condition and its spec.
pub(crate) type Judged<'a> = (&'a Spec, &'a Condition, &'a Mutant);

pub(crate) fn run(subject: &Published, flags: &str) -> Result<()> {
    let sandbox = subject.sandbox()?;
    let auditor = Auditor::new(&sandbox, flags)?;
    let report = sandbox.report(flags)?;
    let judged = judged(&report);
    let disagreements = auditor.disagreements(&judged)?;
    println!("{subject}: {}; {} audited, {disagreements} disagree", report.summary, judged.len());
    ensure!(!judged.is_empty() && disagreements == 0, "the audit has failed");
    Ok(())
}

/// The mutants of `report` that are not skipped.
pub(crate) fn judged(report: &Report) -> Vec<Judged<'_>> {
    let all = report.conditions().flat_map(|(spec, condition)| {
        condition.mutants.iter().map(move |mutant| (spec, condition, mutant))
    });
    all.filter(|(_, _, mutant)| mutant.verdict != Verdict::Skipped).collect()
}

impl<'a> Auditor<'a> {
    /// Fails unless the plain tests pass.
    pub(crate) fn new(sandbox: &'a Sandbox, flags: &'a str) -> Result<Self> {
        sandbox.run(&format!("test --no-run {flags}"))?;
        let usual = sandbox.run(&format!("test {flags}"))?.time;
        let limits =
            Limits { memory: Some(4 << 30), ..Limits::of_time(5 * usual + Duration::from_secs(5)) };
        Ok(Self { sandbox, flags, limits, usual })
    }

    /// Prints each of `mutants` whose verdict a rebuild does not bear out, and returns their number.
    pub(crate) fn disagreements(&self, mutants: &[Judged<'_>]) -> Result<usize> {
        let mut disagreements = 0;
        for (spec, condition, mutant) in mutants {
            let expected = match (mutant.verdict, mutant.cause) {
                (_, Some(Cause::ConstantFailed)) => Plain::DoesNotCompile,
                (Verdict::Killed, _) => Plain::Fails,
                _ => Plain::Passes,
            };
            let original = self.sandbox.read(&spec.file)?;
            let replacement = mutant.replacement.as_deref().context("a mutant has no Rust")?;
            self.sandbox.write(&spec.file, &replace(&original, condition.location, replacement))?;
            let found = self.test()?;
            self.sandbox.write(&spec.file, &original)?;
            if found != expected {
                disagreements += 1;
                let (line, verdict) = (condition.location.start.line, mutant.verdict.name());
                println!(
                    "{}:{line}: {} is {verdict}, but rebuilt: {found:?}",
                    spec.file,
                    words::change(mutant)
                );
            }
        }
        Ok(disagreements)
    }

    fn test(&self) -> Result<Plain> {
        let succeeds = |verb: &str, limits| -> Result<bool> {
            let command = self.sandbox.cargo(&format!("{verb} {}", self.flags))?;
            Ok(Supervisor::default().test(command, limits, &|_| false, None)?.succeeded())
        };
        Ok(if !succeeds("test --no-run", Limits::default())? {
            Plain::DoesNotCompile
        } else if succeeds("test", self.limits)? {
            Plain::Passes
        } else {
            Plain::Fails
        })
    }
}

fn replace(source: &str, location: Location, replacement: &str) -> String {
    let lines = Lines::new(source);
    let (start, end) = (lines.offset(location.start), lines.offset(location.end));
    [&source[..start], replacement, &source[end..]].concat()
}
