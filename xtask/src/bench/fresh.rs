//! The time for each mutant with no verdict reused, next to the last release's.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use formt_report::Report;

use super::measure::{FORMT, PLAIN_TEST, geometric_mean, median, print_heading};
use crate::checkout::{formt_command, repository};
use crate::published::{self, PublishedCrate};
use crate::sandbox::{FORMT_EXIT_CODES, Sandbox};

const LAST_RELEASE_COMMIT: &str = "634d56b";

/// A version is timed this often, or until its runs add up to [`ENOUGH_SECONDS`].
const MOST_TIMED_ROUNDS: usize = 5;
const ENOUGH_SECONDS: f64 = 12.0;

pub(super) fn run(crates: &[PublishedCrate]) -> Result<()> {
    let last_release = build_last_release()?;
    print_heading(&["crate", "mutants then", "ms for each", "mutants now", "ms for each", "ratio"]);
    let mut ratios = Vec::new();
    for subject in published::chosen_or(crates, published::USUAL)? {
        let mut old = VersionTimer::new(&last_release, &subject)?;
        let mut new = VersionTimer::new(formt_command()?, &subject)?;
        // The versions alternate, so that other load on the machine slows both alike.
        for round in 0..=MOST_TIMED_ROUNDS {
            old.run_round(round)?;
            new.run_round(round)?;
        }
        let old_each = old.milliseconds_per_mutant();
        let new_each = new.milliseconds_per_mutant();
        let ratio = new_each / old_each;
        println!(
            "| {subject} | {} | {old_each:.1} | {} | {new_each:.1} | {ratio:.2} |",
            old.mutants, new.mutants
        );
        ratios.push(ratio);
    }
    println!("\nGeometric mean: {:.2}.", geometric_mean(&ratios));
    Ok(())
}

/// Times one version of the command on its own copy of a crate.
struct VersionTimer {
    sandbox: Sandbox,
    command: Command,
    seconds: Vec<f64>,
    mutants: usize,
}

impl VersionTimer {
    fn new(program: &Path, subject: &PublishedCrate) -> Result<Self> {
        let sandbox = subject.sandbox_for_timing()?;
        sandbox.run(&format!("{PLAIN_TEST} --no-run"))?;
        let command = sandbox.command(program, &format!("{FORMT} --fresh --format json"));
        Ok(Self { sandbox, command, seconds: Vec::new(), mutants: 0 })
    }

    fn run_round(&mut self, round: usize) -> Result<()> {
        if self.seconds.iter().sum::<f64>() >= ENOUGH_SECONDS {
            return Ok(());
        }
        self.sandbox.edit_library()?;
        let run = self.sandbox.run_command(&mut self.command, FORMT_EXIT_CODES)?;
        self.mutants = serde_json::from_str::<Report>(&run.stdout)?.summary.mutants;
        // Round 0 includes the first build, so it counts only if it is long enough to dwarf that.
        if round > 0 || run.seconds() > 10.0 * ENOUGH_SECONDS {
            self.seconds.push(run.seconds());
        }
        Ok(())
    }

    fn milliseconds_per_mutant(&self) -> f64 {
        1000.0 * median(&self.seconds) / self.mutants as f64
    }
}

/// Builds the last release's command from this repository's history, unless that has been done.
fn build_last_release() -> Result<PathBuf> {
    let target = repository().join("target").join(LAST_RELEASE_COMMIT);
    let program =
        target.join("release/cargo-formt").with_extension(std::env::consts::EXE_EXTENSION);
    if program.exists() {
        return Ok(program);
    }
    let source = Sandbox::new()?;
    let mut clone = Command::new("git");
    clone.args(["clone", "--quiet"]).args([repository(), source.root()]);
    let status = clone.status()?;
    ensure!(status.success(), "git cannot clone this repository");
    let mut checkout = source.command(Path::new("git"), "checkout --quiet");
    source.run_command(checkout.arg(LAST_RELEASE_COMMIT), &[0])?;
    let mut build = source.cargo("build --release --package cargo-formt")?;
    source.run_command(build.arg("--target-dir").arg(target), &[0])?;
    Ok(program)
}
