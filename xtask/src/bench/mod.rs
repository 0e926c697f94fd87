//! The benchmarks. Each takes the figures that it compares in one run, and prints a table.

mod everyday;
mod logic;
mod peers;
mod probes;
mod scale;

use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use clap::ValueEnum;

use crate::sandbox::{Run, Sandbox};

/// How often a quick command runs. Its median time counts.
const REPEATS: usize = 9;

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
        }?;
    }
    Ok(())
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

/// The median seconds of each step. The steps take turns, so a slow spell falls on all of them.
fn medians<const N: usize>(steps: [&dyn Fn() -> Result<Run>; N]) -> Result<[f64; N]> {
    let mut times = [[Duration::ZERO; REPEATS]; N];
    for round in 0..REPEATS {
        for (step, times) in steps.iter().zip(&mut times) {
            times[round] = step()?.time;
        }
    }
    Ok(times.map(|mut times| {
        times.sort();
        times[REPEATS / 2].as_secs_f64()
    }))
}

fn after_edit(sandbox: &Sandbox, words: &str) -> Result<Run> {
    sandbox.edit()?;
    sandbox.run(words)
}

/// Runs formt, and returns the most megabytes that its own process held. This needs Linux.
fn with_memory(sandbox: &Sandbox, mut formt: Command) -> Result<(Run, f64)> {
    let mut kilobytes = 0;
    let run = sandbox.watch(&mut formt, &[0, 1], |id| {
        // The line is gone once the process has ended.
        while let Some(peak) = peak_kilobytes(id) {
            kilobytes = peak;
            std::thread::sleep(Duration::from_millis(2));
        }
    })?;
    Ok((run, f64::from(kilobytes) / 1024.0))
}

fn peak_kilobytes(process: u32) -> Option<u32> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
