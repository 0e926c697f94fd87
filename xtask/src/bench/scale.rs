//! How time and memory grow with the size of a crate.

use anyhow::{Result, ensure};

use super::measure::{print_heading, run_with_peak_memory};
use crate::sandbox::Sandbox;

pub(super) const FUNCTIONS_IN_SMALL_CRATE: usize = 500;
const FUNCTIONS_IN_LARGE_CRATE: usize = 5000;
const FUNCTIONS_IN_FILE: usize = 50;

/// What formt's first run on one crate takes.
#[derive(Clone, Copy)]
struct FirstRunCost {
    functions: usize,
    mutants: usize,
    seconds: f64,
    megabytes: f64,
}

pub(super) fn run() -> Result<()> {
    // Other load on the machine may slow all of one short run, which would make the ratio look
    // better than it is. So the small crate is measured twice, and the faster run counts.
    let before = measure(FUNCTIONS_IN_SMALL_CRATE)?;
    let large = measure(FUNCTIONS_IN_LARGE_CRATE)?;
    let after = measure(FUNCTIONS_IN_SMALL_CRATE)?;
    let small = if before.seconds < after.seconds { before } else { after };

    print_heading(&["conditions, cases", "mutants", "first run", "formt's own memory"]);
    for FirstRunCost { functions, mutants, seconds, megabytes } in [small, large] {
        let conditions = 2 * functions;
        println!("| {conditions}, {functions} | {mutants} | {seconds:.1} s | {megabytes:.0} MB |");
    }
    let time = large.seconds / small.seconds;
    let memory = large.megabytes / small.megabytes;
    println!("| ratio | | {time:.1} | {memory:.1} |");
    Ok(())
}

fn measure(functions: usize) -> Result<FirstRunCost> {
    let sandbox = generate_crate(functions)?;
    let (run, megabytes) = run_with_peak_memory(&sandbox, "formt --lib")?;
    let counts = sandbox.report("--lib")?.summary;
    ensure!(counts.conditions == 2 * functions && counts.unreached == 0, "{counts}");
    Ok(FirstRunCost { functions, mutants: counts.mutants, seconds: run.seconds(), megabytes })
}

/// A crate in which each function has two conditions, one case, and a few survivors.
pub(super) fn generate_crate(functions: usize) -> Result<Sandbox> {
    let sandbox = Sandbox::package("large", "")?;
    let mut modules = String::new();
    for file in 0..functions / FUNCTIONS_IN_FILE {
        let numbers = (1..=FUNCTIONS_IN_FILE).map(|index| file * FUNCTIONS_IN_FILE + index);
        sandbox.write(
            &format!("src/m{file}.rs"),
            &numbers.map(function_and_test).collect::<String>(),
        )?;
        modules += &format!("pub mod m{file};\n");
    }
    sandbox.write("src/lib.rs", &modules)?;
    Ok(sandbox)
}

fn function_and_test(n: usize) -> String {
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
