//! Timing, and tables.

use std::process::Command;
use std::time::Duration;

use anyhow::Result;

use crate::sandbox::{Run, Sandbox};

pub(super) const PLAIN: &str = "test --lib --tests";
pub(super) const FORMT: &str = "formt --lib --tests";

/// How often a quick command runs. Its median time counts.
const REPEATS: usize = 9;

pub(super) fn heading(columns: &[&str]) {
    println!("| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

/// The median seconds of each step. The steps take turns, so a slow spell falls on all of them.
pub(super) fn medians<const N: usize>(steps: [&dyn Fn() -> Result<Run>; N]) -> Result<[f64; N]> {
    let mut times = [[0.0; REPEATS]; N];
    for round in 0..REPEATS {
        for (step, times) in steps.iter().zip(&mut times) {
            times[round] = step()?.time.as_secs_f64();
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

pub(super) fn after_edit(sandbox: &Sandbox, words: &str) -> Result<Run> {
    sandbox.edit()?;
    sandbox.run(words)
}

/// Runs formt, and returns the most megabytes that its own process held. This needs Linux.
pub(super) fn with_memory(sandbox: &Sandbox, mut formt: Command) -> Result<(Run, f64)> {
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
