//! The benchmarks. Each takes the figures that it compares in one run, and prints a table.

mod circuits;
mod edits;
mod everyday;
mod fresh;
mod logic;
mod measure;
mod peers;
mod probes;
mod scale;

use anyhow::Result;
use clap::ValueEnum;

use crate::published::Published;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Benchmark {
    /// Against cargo-mutants and cargo-gamma, if they are installed
    Peers,
    /// The time for each mutant, against the first release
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

/// With `crates`, those take the place of the published crates that a benchmark has.
pub(crate) fn run(chosen: &[Benchmark], crates: &[Published]) -> Result<()> {
    for benchmark in if chosen.is_empty() { Benchmark::value_variants() } else { chosen } {
        println!("\n## {benchmark:?}\n");
        match benchmark {
            Benchmark::Peers => peers::run(crates),
            Benchmark::Fresh => fresh::run(crates),
            Benchmark::Edits => edits::run(crates),
            Benchmark::Harness => everyday::harness(),
            Benchmark::Probes => probes::run(),
            Benchmark::Slow => everyday::slow(crates),
            Benchmark::Scale => scale::run(),
            Benchmark::Logic => logic::run(),
            Benchmark::Circuits => circuits::run(),
        }?;
    }
    Ok(())
}
