//! Holds formt's verdicts against the slow way to get them, which uses no probe and no proof.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use formt_core::{Lines, Location};
use formt_engine::process::{Limits, Supervisor};
use formt_report::Verdict;
use formt_report::words;

use crate::published::Published;
use crate::sandbox::Sandbox;

/// What plain `cargo test` makes of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Plain {
    Passes,
    Fails,
    DoesNotCompile,
}

pub(crate) fn run(subject: &Published, flags: &str) -> Result<()> {
    let sandbox = subject.sandbox()?;
    sandbox.run(&format!("test --no-run {flags}"))?;
    let usual = sandbox.run(&format!("test {flags}"))?.time;
    let limits = Limits { time: Some(5 * usual + Duration::from_secs(5)), memory: Some(4 << 30) };
    let report = sandbox.report(flags)?;

    let (mut audited, mut disagreements) = (0, 0);
    for (spec, condition) in report.conditions() {
        let original = sandbox.read(&spec.file)?;
        for mutant in &condition.mutants {
            let expected = match mutant.verdict {
                Verdict::Killed => Plain::Fails,
                Verdict::Survived | Verdict::Unreached | Verdict::Equivalent => Plain::Passes,
                Verdict::Skipped => continue,
            };
            let replacement = mutant.replacement.as_deref().context("a mutant has no Rust")?;
            sandbox.write(&spec.file, &replace(&original, condition.location, replacement))?;
            let found = test(&sandbox, flags, limits)?;
            audited += 1;
            if found != expected {
                disagreements += 1;
                let (line, verdict) = (condition.location.start.line, mutant.verdict.name());
                let change = words::change(mutant);
                println!("{}:{line}: {change} is {verdict}, but by hand: {found:?}", spec.file);
            }
        }
        sandbox.write(&spec.file, &original)?;
        eprintln!("{audited} of {}", report.summary.mutants);
    }
    println!("{subject}: {}; {audited} audited, {disagreements} disagree", report.summary);
    ensure!(audited > 0 && disagreements == 0, "the audit has failed");
    Ok(())
}

fn replace(source: &str, location: Location, replacement: &str) -> String {
    let lines = Lines::new(source);
    let (start, end) = (lines.offset(location.start), lines.offset(location.end));
    [&source[..start], replacement, &source[end..]].concat()
}

fn test(sandbox: &Sandbox, flags: &str, limits: Limits) -> Result<Plain> {
    let succeeds = |words: String, limits| -> Result<bool> {
        Ok(Supervisor::default().test(sandbox.cargo(&words)?, limits, None)?.succeeded())
    };
    Ok(if !succeeds(format!("test --no-run {flags}"), Limits::default())? {
        Plain::DoesNotCompile
    } else if succeeds(format!("test {flags}"), limits)? {
        Plain::Passes
    } else {
        Plain::Fails
    })
}
