//! The benchmarks. Each takes the figures that it compares in one run, and prints a table.

mod circuits;
mod everyday;
mod logic;
mod measure;
mod peers;
mod probes;
mod scale;

use anyhow::Result;
use clap::ValueEnum;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Benchmark {
    /// Against cargo-mutants and cargo-gamma, which have to be installed
    Peers,
    /// `cargo formt` against `cargo test`: at first, after an edit, and after none
    Command,
    /// The checkout example with formt and without
    Harness,
    /// Tight loops with probes and without
    Probes,
    /// A crate with compute-heavy tests
    Heavy,
    /// 1,000 conditions against 10,000
    Scale,
    /// Large logic files
    Logic,
    /// Netlists, against berkeley-abc if that is installed
    Circuits,
}

pub(crate) fn run(chosen: &[Benchmark]) -> Result<()> {
    for benchmark in if chosen.is_empty() { Benchmark::value_variants() } else { chosen } {
        println!("\n## {benchmark:?}\n");
        match benchmark {
            Benchmark::Peers => peers::run(),
            Benchmark::Command => everyday::command(),
            Benchmark::Harness => everyday::harness(),
            Benchmark::Probes => probes::run(),
            Benchmark::Heavy => everyday::heavy(),
            Benchmark::Scale => scale::run(),
            Benchmark::Logic => logic::run(),
            Benchmark::Circuits => circuits::run(),
        }?;
    }
    Ok(())
}
