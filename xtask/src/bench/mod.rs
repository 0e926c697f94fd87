//! The benchmarks. Each takes the figures that it compares in one run, and prints a table.

mod circuits;
mod edits;
mod fresh;
mod harness;
mod logic;
mod measure;
mod peers;
mod probes;
mod scale;
mod slow;

use anyhow::Result;
use clap::ValueEnum;

use crate::published::PublishedCrate;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Benchmark {
    /// Against cargo-mutants and cargo-gamma, if they are installed
    Peers,
    /// The time for each mutant, against the last release
    Fresh,
    /// `cargo formt` against `cargo test`, after an edit inside one function
    Edits,
    /// The checkout example with formt and without
    Harness,
    /// Tight loops with probes and without
    Probes,
    /// Crates with slow tests
    Slow,
    /// 1,000 conditions against 10,000
    Scale,
    /// Large logic files
    Logic,
    /// Netlists, against berkeley-abc if that is installed
    Circuits,
}

/// Runs the `chosen` benchmarks, or all of them. Any `crates` replace a benchmark's usual ones.
pub(crate) fn run(chosen: &[Benchmark], crates: &[PublishedCrate]) -> Result<()> {
    let benchmarks = if chosen.is_empty() { Benchmark::value_variants() } else { chosen };
    for benchmark in benchmarks {
        println!("\n## {benchmark:?}\n");
        match benchmark {
            Benchmark::Peers => peers::run(crates),
            Benchmark::Fresh => fresh::run(crates),
            Benchmark::Edits => edits::run(crates),
            Benchmark::Harness => harness::run(),
            Benchmark::Probes => probes::run(),
            Benchmark::Slow => slow::run(crates),
            Benchmark::Scale => scale::run(),
            Benchmark::Logic => logic::run(),
            Benchmark::Circuits => circuits::run(),
        }?;
    }
    Ok(())
}
