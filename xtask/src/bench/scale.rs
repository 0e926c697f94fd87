//! How time and memory grow with the size of a crate.

use anyhow::{Result, ensure};

use super::measure::{heading, with_memory};
use crate::sandbox::Sandbox;

/// The numbers of functions.
pub(super) const SMALL: usize = 500;
const LARGE: usize = 5000;
const FUNCTIONS_IN_FILE: usize = 50;

/// What one crate costs.
#[derive(Clone, Copy)]
struct Cost {
    mutants: usize,
    seconds: f64,
    megabytes: f64,
}

pub(super) fn run() -> Result<()> {
    // A short run can fall wholly into a slow spell, which would flatter the ratio.
    let [before, large, after] = [measure(SMALL)?, measure(LARGE)?, measure(SMALL)?];
    let small = if before.seconds < after.seconds { before } else { after };
    heading(&["conditions, cases", "mutants", "first run", "formt's own memory"]);
    for (cases, Cost { mutants, seconds, megabytes }) in [(SMALL, small), (LARGE, large)] {
        println!("| {}, {cases} | {mutants} | {seconds:.1} s | {megabytes:.0} MB |", 2 * cases);
    }
    let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
    println!("| ratio | | {time:.1} | {memory:.1} |");
    Ok(())
}

fn measure(functions: usize) -> Result<Cost> {
    let sandbox = generate(functions)?;
    let (run, megabytes) = with_memory(&sandbox, sandbox.cargo("formt --lib")?)?;
    let counts = sandbox.report("--lib")?.summary;
    ensure!(counts.conditions == 2 * functions && counts.unreached == 0, "{counts}");
    Ok(Cost { mutants: counts.mutants, seconds: run.time.as_secs_f64(), megabytes })
}

/// A crate in which each function has two conditions, one case, and a few survivors.
pub(super) fn generate(functions: usize) -> Result<Sandbox> {
    let sandbox = Sandbox::package("large", "")?;
    let mut modules = String::new();
    for file in 0..functions / FUNCTIONS_IN_FILE {
        let numbers = (1..=FUNCTIONS_IN_FILE).map(|index| file * FUNCTIONS_IN_FILE + index);
        sandbox.write(&format!("src/m{file}.rs"), &numbers.map(function).collect::<String>())?;
        modules += &format!("pub mod m{file};\n");
    }
    sandbox.write("src/lib.rs", &modules)?;
    Ok(sandbox)
}

fn function(n: usize) -> String {
    format!(
        "pub fn f{n}(x: u32, open: bool) -> u32 {{
    if x >= {n} && open {{ return 1; }}
    if x == 0 {{ 2 }} else {{ 3 }}
}}
#[test]
fn t{n}() {{
    assert_eq!([f{n}({n} + 1, true), f{n}(0, true)], [1, 2]);
}}
"
    )
}
