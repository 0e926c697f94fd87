//! How time and memory grow with the size of a crate.

use anyhow::{Result, ensure};

use super::{heading, with_memory};
use crate::sandbox::Sandbox;

const FUNCTIONS_IN_FILE: usize = 50;

pub(super) fn run() -> Result<()> {
    heading(&["conditions, cases", "mutants", "first run", "without the build", "memory"]);
    let ([small_first, small_rest, small_memory], [first, rest, memory]) =
        (measure(500)?, measure(5000)?);
    let ratios = [first / small_first, rest / small_rest, memory / small_memory];
    println!("| ratio | | {} |", ratios.map(|ratio| format!("{ratio:.1}")).join(" | "));
    Ok(())
}

/// The seconds of a first run and of one that has nothing to build, and the megabytes.
fn measure(functions: usize) -> Result<[f64; 3]> {
    let sandbox = generate(functions)?;
    let (first, memory) = with_memory(&sandbox, sandbox.cargo("formt --lib")?)?;
    let [first, rest] =
        [first, sandbox.run("formt --lib --fresh")?].map(|run| run.time.as_secs_f64());
    let report = sandbox.report("--lib")?;
    let counts = report.summary;
    ensure!(counts.conditions == 2 * functions && counts.unreached == 0, "{counts}");
    println!(
        "| {}, {} | {} | {first:.1} s | {rest:.1} s | {memory:.0} MB |",
        counts.conditions,
        report.cases.len(),
        counts.mutants
    );
    Ok([first, rest, memory])
}

/// A crate in which each function has two conditions, one case, and a few survivors.
fn generate(functions: usize) -> Result<Sandbox> {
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
