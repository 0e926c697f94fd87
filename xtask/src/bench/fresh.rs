//! The time for each mutant with no verdict reused, next to the first release's.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use formt_report::Report;

use super::measure::{FORMT, PLAIN, geometric_mean, heading, median};
use crate::published::{Published, USUAL};
use crate::sandbox::{Sandbox, repository};

const RELEASE: &str = "5f82f72";

/// A tool runs until it has taken this many seconds, or this often.
const ENOUGH: (f64, usize) = (12.0, 5);

pub(super) fn run(crates: &[Published]) -> Result<()> {
    let release = release()?;
    heading(&["crate", "mutants then", "ms for each", "mutants now", "ms for each", "ratio"]);
    let mut ratios = Vec::new();
    for published in Published::or(crates, USUAL)? {
        let (then, now) = (published.for_timing()?, published.for_timing()?);
        let mut tools = [(then.cargo_with(&release, FORMT), &then), (now.cargo(FORMT)?, &now)];
        let mut paces = [Vec::new(), Vec::new()];
        let mut mutants = [0; 2];
        for (command, sandbox) in &mut tools {
            sandbox.run(&format!("{PLAIN} --no-run"))?;
            command.args(["--fresh", "--format", "json"]);
        }
        // The first round builds. They take turns, so that a slow spell falls on both.
        for round in 0..=ENOUGH.1 {
            for (index, (command, sandbox)) in tools.iter_mut().enumerate() {
                if paces[index].iter().sum::<f64>() < ENOUGH.0 {
                    sandbox.edit()?;
                    let run = sandbox.watch(command, &[0, 1], |_| {})?;
                    mutants[index] = serde_json::from_str::<Report>(&run.stdout)?.summary.mutants;
                    let seconds = run.time.as_secs_f64();
                    // Next to minutes of judging, the first build is small.
                    paces[index]
                        .extend((round > 0 || seconds > 10.0 * ENOUGH.0).then_some(seconds));
                }
            }
        }
        let [old, new] = [0, 1].map(|index| 1000.0 * median(&paces[index]) / mutants[index] as f64);
        println!(
            "| {published} | {} | {old:.1} | {} | {new:.1} | {:.2} |",
            mutants[0],
            mutants[1],
            new / old
        );
        ratios.push(new / old);
    }
    println!("\nGeometric mean: {:.2}.", geometric_mean(&ratios));
    Ok(())
}

/// The first release's command, which is built from this repository's history once.
fn release() -> Result<PathBuf> {
    let folder = repository().join("target").join(RELEASE);
    let program =
        folder.join("release/cargo-formt").with_extension(std::env::consts::EXE_EXTENSION);
    if !program.exists() {
        let source = Sandbox::new()?;
        let mut clone = Command::new("git");
        ensure!(
            clone
                .args(["clone", "--quiet"])
                .args([repository(), source.root()])
                .status()?
                .success()
        );
        let mut checkout = Command::new("git");
        checkout.args(["checkout", "--quiet", RELEASE]).current_dir(source.root());
        source.watch(&mut checkout, &[0], |_| {})?;
        let mut build = source.cargo("build --release --package cargo-formt")?;
        source.watch(build.arg("--target-dir").arg(folder), &[0], |_| {})?;
    }
    Ok(program)
}
