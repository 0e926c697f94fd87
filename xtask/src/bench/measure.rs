//! What the benchmarks share: timing, averages, and the rows of their tables.

use std::time::Duration;

use anyhow::Result;

use crate::sandbox::{FORMT_EXIT_CODES, Sandbox, TimedOutput};

/// The arguments of cargo for the two commands that are compared. Both run the same tests.
pub(super) const PLAIN_TEST: &str = "test --lib --tests";
pub(super) const FORMT: &str = "formt --lib --tests";

/// How often a quick command runs. Its median time counts.
const REPEATS: usize = 9;

/// Prints the head of a Markdown table, in which all columns but the first are aligned right.
pub(super) fn print_heading(columns: &[&str]) {
    println!("| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

/// Prints a row with the seconds without formt, the seconds with it, and their ratio.
pub(super) fn print_comparison(name: &str, plain: f64, formt: f64) {
    println!("| {name} | {plain:.2} s | {formt:.2} s | {:.1} |", formt / plain);
}

/// For each sandbox, the median seconds of cargo with these arguments after an edit. The sandboxes
/// alternate, so that other load on the machine slows all of them alike.
pub(super) fn median_seconds<const N: usize>(
    sandboxes: [&Sandbox; N],
    arguments: &str,
) -> Result<[f64; N]> {
    let mut times = [[0.0; REPEATS]; N];
    for round in 0..REPEATS {
        for (sandbox, times) in sandboxes.iter().zip(&mut times) {
            times[round] = run_after_edit(sandbox, arguments)?.seconds();
        }
    }
    Ok(times.map(|times| median(&times)))
}

pub(super) fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    f64::midpoint(sorted[(sorted.len() - 1) / 2], sorted[sorted.len() / 2])
}

pub(super) fn geometric_mean(values: &[f64]) -> f64 {
    values.iter().product::<f64>().powf(1.0 / values.len() as f64)
}

/// Edits the library, so that it has to be compiled again, and then runs cargo.
pub(super) fn run_after_edit(sandbox: &Sandbox, arguments: &str) -> Result<TimedOutput> {
    sandbox.edit_library()?;
    sandbox.run(arguments)
}

/// Runs `cargo formt`, and also returns the most megabytes that its own process held. This needs
/// Linux.
pub(super) fn run_with_peak_memory(
    sandbox: &Sandbox,
    arguments: &str,
) -> Result<(TimedOutput, f64)> {
    let mut kilobytes = 0;
    let run = sandbox.run_and_observe(&mut sandbox.cargo(arguments)?, FORMT_EXIT_CODES, |id| {
        // Linux stops reporting the peak once the process has ended, so the last reading counts.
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
