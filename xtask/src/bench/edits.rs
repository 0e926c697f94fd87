//! A run after an edit inside one function, next to plain `cargo test` after the same edit.

use std::path::Path;

use anyhow::{Context, Result};
use formt_files::tree;

use super::measure::{FORMT, PLAIN, geometric_mean, heading, median};
use super::scale;
use crate::published::{Published, USUAL};
use crate::sandbox::Sandbox;

/// How many functions of each crate are edited.
const EDITS: usize = 7;

pub(super) fn run(crates: &[Published]) -> Result<()> {
    heading(&[
        "crate",
        "`cargo test`",
        "`cargo formt`",
        "median ratio",
        "worst ratio",
        "nothing changed",
    ]);
    let measure = |published: Published| row(&published.to_string(), &published.for_timing()?);
    let ratios =
        Published::or(crates, USUAL)?.into_iter().map(measure).collect::<Result<Vec<_>>>()?;
    row("generated, 1,000 conditions", &scale::generate(scale::SMALL)?)?;
    println!("\nGeometric mean of the published crates: {:.2}.", geometric_mean(&ratios));
    Ok(())
}

/// Prints the row of one crate, and returns its median ratio.
fn row(name: &str, sandbox: &Sandbox) -> Result<f64> {
    let seconds = |words| sandbox.run(words).map(|run| run.time.as_secs_f64());
    seconds(PLAIN).and_then(|_| seconds(FORMT))?;
    let (mut dice, mut plain, mut formt) = (fastrand::Rng::with_seed(1), Vec::new(), Vec::new());
    for number in 0..EDITS {
        let (file, at) =
            dice.choice(bodies(sandbox.root())).context("the crate has no function")?;
        let mut text = sandbox.read(&file)?;
        text.insert_str(at, &format!("    let _edit = {number};\n"));
        sandbox.write(&file, &text)?;
        plain.push(seconds(PLAIN)?);
        formt.push(seconds(FORMT)?);
    }
    let ratios = Vec::from_iter(formt.iter().zip(&plain).map(|(formt, plain)| formt / plain));
    let (ratio, worst) = (median(&ratios), ratios.iter().copied().fold(0.0, f64::max));
    let (plain, formt) = (median(&plain), median(&formt));
    // A rebuild for a constant leaves its own build behind.
    let again = seconds(FORMT).and_then(|_| seconds(FORMT))?;
    println!("| {name} | {plain:.2} s | {formt:.2} s | {ratio:.1} | {worst:.1} | {again:.2} s |");
    Ok(ratio)
}

/// Where the body of each function in `src` starts, unless it is a test or has a long signature.
fn bodies(root: &Path) -> Vec<(String, usize)> {
    let mut bodies = Vec::new();
    for path in tree::survey(&root.join("src")).into_keys() {
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let file = path.strip_prefix(root).unwrap_or(&path).display().to_string();
        let product =
            text.split("#[cfg(test)]\nmod tests {").next().filter(|_| !file.contains("test"));
        let (mut at, mut is_test) = (0, false);
        for line in product.unwrap_or_default().split_inclusive('\n') {
            at += line.len();
            let is_function = line.contains("fn ") && line.ends_with("{\n") && !line.contains("//");
            bodies.extend((is_function && !is_test).then(|| (file.clone(), at)));
            is_test = line.trim() == "#[test]";
        }
    }
    bodies
}
