//! The time for each mutant, end to end, next to cargo-mutants and cargo-gamma.

use anyhow::{Context, Result};

use super::measure::{FORMT, PLAIN, after_edit, heading, medians};
use crate::published::{Published, USUAL};
use crate::sandbox::{Run, Sandbox};

/// The mutants of cargo-mutants that change a condition.
const CONDITIONS: &str = r"replace (&&|\|\||==|!=|<|>|<=|>=) with|delete !|match guard";
const GAMMA: &str = "gamma run --incremental no --memory off --no-relaunch";
const GAMMA_CONDITIONS: &str = "cond,logical,relational,match_guard,unary";

/// One tool's run on one crate.
#[derive(Clone, Copy)]
struct Pace {
    mutants: usize,
    seconds: f64,
}

pub(super) fn run(crates: &[Published]) -> Result<()> {
    heading(&["crate and tool", "mutants", "seconds", "ms per mutant", "against formt"]);
    for published in Published::or(crates, &USUAL[..1])? {
        let sandbox = published.for_timing()?;
        sandbox.run("fetch")?;
        sandbox.run(PLAIN)?;
        let own = formt(&sandbox)?;
        let row = |tool: &str, pace: Pace| {
            let (each, ratio) = (pace.milliseconds(), pace.milliseconds() / own.milliseconds());
            let Pace { mutants, seconds } = pace;
            println!("| {published}, {tool} | {mutants} | {seconds:.2} | {each:.1} | {ratio:.1} |");
        };
        row("formt", own);
        for (tool, measure) in
            [("gamma", gamma as fn(&Sandbox) -> Result<Pace>), ("mutants", mutants)]
        {
            match sandbox.run(&format!("{tool} --version")) {
                Ok(_) => row(&format!("cargo-{tool}"), measure(&sandbox)?),
                Err(_) => eprintln!("cargo-{tool} is not installed"),
            }
        }
    }
    Ok(())
}

impl Pace {
    fn milliseconds(self) -> f64 {
        1000.0 * self.seconds / self.mutants as f64
    }
}

fn formt(sandbox: &Sandbox) -> Result<Pace> {
    let mutants = sandbox.report("--lib --tests")?.summary.mutants;
    let [seconds] = medians([&|| after_edit(sandbox, &format!("{FORMT} --fresh"))])?;
    Ok(Pace { mutants, seconds })
}

fn gamma(sandbox: &Sandbox) -> Result<Pace> {
    let run = |mutators: &str| {
        sandbox.edit()?;
        let jobs = std::thread::available_parallelism()?;
        sandbox.run(&format!("{GAMMA} -j {jobs} --mutators {mutators}"))
    };
    // It has a target folder of its own, in which a short run builds the dependencies.
    run("logical.or_to_and,logical.and_to_or")?;
    let Run { time, stdout, stderr } = run(GAMMA_CONDITIONS)?;
    let output = stdout + &stderr;
    let count = output.split_once("Summary: ").and_then(|(_, rest)| rest.split(' ').next());
    let mutants = count.context("cargo-gamma printed no summary")?.parse()?;
    Ok(Pace { mutants, seconds: time.as_secs_f64() })
}

fn mutants(sandbox: &Sandbox) -> Result<Pace> {
    sandbox.edit()?;
    let mut command = sandbox.cargo("mutants --in-place")?;
    command.args(["--re", CONDITIONS, "--", "--lib", "--tests"]);
    // 2 means that a mutant survived, and 3 that one timed out.
    let seconds = sandbox.watch(&mut command, &[0, 2, 3], |_| {})?.time.as_secs_f64();
    let listed: Vec<serde_json::Value> =
        serde_json::from_str(&sandbox.read("mutants.out/mutants.json")?)?;
    Ok(Pace { mutants: listed.len(), seconds })
}
