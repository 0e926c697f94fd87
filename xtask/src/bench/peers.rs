//! The time for each mutant, end to end, next to cargo-mutants and cargo-gamma.

use anyhow::{Context, Result};

use super::measure::{FORMT, PLAIN_TEST, median_seconds, print_heading};
use crate::published::{self, PublishedCrate};
use crate::sandbox::{Sandbox, TimedOutput};

/// Selects the mutants of cargo-mutants that change a condition.
const CARGO_MUTANTS_FILTER: &str = r"replace (&&|\|\||==|!=|<|>|<=|>=) with|delete !|match guard";
/// The mutators of cargo-gamma that change a condition.
const GAMMA_MUTATORS: &str = "cond,logical,relational,match_guard,unary";

pub(super) fn run(crates: &[PublishedCrate]) -> Result<()> {
    print_heading(&["crate and tool", "mutants", "seconds", "ms per mutant", "against formt"]);
    for subject in published::chosen_or(crates, &published::USUAL[..1])? {
        let sandbox = subject.sandbox_for_timing()?;
        sandbox.run("fetch")?;
        sandbox.run(PLAIN_TEST)?;
        let formt = time_formt(&sandbox)?;
        formt.print_row(&subject, &formt);
        if check_installed(&sandbox, "gamma") {
            time_cargo_gamma(&sandbox)?.print_row(&subject, &formt);
        }
        if check_installed(&sandbox, "mutants") {
            time_cargo_mutants(&sandbox)?.print_row(&subject, &formt);
        }
    }
    Ok(())
}

/// One tool's run on one crate.
struct ToolTiming {
    tool: &'static str,
    mutants: usize,
    seconds: f64,
}

impl ToolTiming {
    fn milliseconds_per_mutant(&self) -> f64 {
        1000.0 * self.seconds / self.mutants as f64
    }

    fn print_row(&self, subject: &PublishedCrate, formt: &Self) {
        let Self { tool, mutants, seconds } = self;
        let each = self.milliseconds_per_mutant();
        let ratio = each / formt.milliseconds_per_mutant();
        println!("| {subject}, {tool} | {mutants} | {seconds:.2} | {each:.1} | {ratio:.1} |");
    }
}

/// Returns whether cargo has `subcommand`, and warns if it has not.
fn check_installed(sandbox: &Sandbox, subcommand: &str) -> bool {
    let is_installed = sandbox.run(&format!("{subcommand} --version")).is_ok();
    if !is_installed {
        eprintln!("cargo-{subcommand} is not installed");
    }
    is_installed
}

fn time_formt(sandbox: &Sandbox) -> Result<ToolTiming> {
    let mutants = sandbox.report("--lib --tests")?.summary.mutants;
    let [seconds] = median_seconds([sandbox], &format!("{FORMT} --fresh"))?;
    Ok(ToolTiming { tool: "formt", mutants, seconds })
}

fn time_cargo_gamma(sandbox: &Sandbox) -> Result<ToolTiming> {
    // It has a target folder of its own, in which a short run first builds the dependencies.
    run_cargo_gamma(sandbox, "logical.or_to_and,logical.and_to_or")?;
    let run = run_cargo_gamma(sandbox, GAMMA_MUTATORS)?;
    let printed = format!("{}{}", run.stdout, run.stderr);
    let count = printed.split_once("Summary: ").and_then(|(_, rest)| rest.split(' ').next());
    let mutants = count.context("cargo-gamma printed no summary")?.parse()?;
    Ok(ToolTiming { tool: "cargo-gamma", mutants, seconds: run.seconds() })
}

fn run_cargo_gamma(sandbox: &Sandbox, mutators: &str) -> Result<TimedOutput> {
    sandbox.edit_library()?;
    let jobs = std::thread::available_parallelism()?;
    let flags = "--incremental no --memory off --no-relaunch";
    sandbox.run(&format!("gamma run {flags} -j {jobs} --mutators {mutators}"))
}

fn time_cargo_mutants(sandbox: &Sandbox) -> Result<ToolTiming> {
    sandbox.edit_library()?;
    let mut command = sandbox.cargo("mutants --in-place")?;
    command.args(["--re", CARGO_MUTANTS_FILTER, "--", "--lib", "--tests"]);
    // 2 means that a mutant survived, and 3 that one timed out.
    let seconds = sandbox.run_command(&mut command, &[0, 2, 3])?.seconds();
    let listed: Vec<serde_json::Value> =
        serde_json::from_str(&sandbox.read("mutants.out/mutants.json")?)?;
    Ok(ToolTiming { tool: "cargo-mutants", mutants: listed.len(), seconds })
}
