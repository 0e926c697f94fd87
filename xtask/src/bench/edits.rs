//! A run after an edit inside one function, next to plain `cargo test` after the same edit.

use std::path::Path;

use anyhow::{Context, Result};
use formt_files::tree;

use super::measure::{FORMT, PLAIN_TEST, geometric_mean, median, print_heading};
use super::scale;
use crate::published::{self, PublishedCrate};
use crate::sandbox::Sandbox;

/// How many functions of each crate are edited.
const EDITS: usize = 7;

pub(super) fn run(crates: &[PublishedCrate]) -> Result<()> {
    print_heading(&[
        "crate",
        "`cargo test`",
        "`cargo formt`",
        "median ratio",
        "worst ratio",
        "nothing changed",
    ]);
    let mut ratios = Vec::new();
    for subject in published::chosen_or(crates, published::USUAL)? {
        ratios.push(measure_and_print_row(&subject.to_string(), &subject.sandbox_for_timing()?)?);
    }
    let generated = scale::generate_crate(scale::FUNCTIONS_IN_SMALL_CRATE)?;
    measure_and_print_row("generated, 1,000 conditions", &generated)?;
    println!("\nGeometric mean of the published crates: {:.2}.", geometric_mean(&ratios));
    Ok(())
}

/// Returns the median ratio of formt's time to that of `cargo test`.
fn measure_and_print_row(name: &str, sandbox: &Sandbox) -> Result<f64> {
    // The first runs build everything, and are not timed.
    sandbox.run(PLAIN_TEST)?;
    sandbox.run(FORMT)?;

    let mut rng = fastrand::Rng::with_seed(1);
    let mut plain_times = Vec::new();
    let mut formt_times = Vec::new();
    let mut ratios = Vec::new();
    for number in 0..EDITS {
        let body = rng.choice(body_starts(sandbox.root())).context("the crate has no function")?;
        let mut text = sandbox.read(&body.file)?;
        text.insert_str(body.offset, &format!("    let _edit = {number};\n"));
        sandbox.write(&body.file, &text)?;
        let plain = sandbox.run(PLAIN_TEST)?.seconds();
        let formt = sandbox.run(FORMT)?.seconds();
        plain_times.push(plain);
        formt_times.push(formt);
        ratios.push(formt / plain);
    }

    // If the last run rebuilt the project with a mutant, the next has to build the original again.
    sandbox.run(FORMT)?;
    let unchanged = sandbox.run(FORMT)?.seconds();

    let plain = median(&plain_times);
    let formt = median(&formt_times);
    let ratio = median(&ratios);
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    println!(
        "| {name} | {plain:.2} s | {formt:.2} s | {ratio:.1} | {worst:.1} | {unchanged:.2} s |"
    );
    Ok(ratio)
}

/// The start of the first line in a function's body.
struct BodyStart {
    file: String,
    offset: usize,
}

/// The functions in `src` that are not tests, and whose signature fits on one line.
fn body_starts(root: &Path) -> Vec<BodyStart> {
    let mut starts = Vec::new();
    for path in tree::list_recursively(&root.join("src")).into_keys() {
        let file = path.strip_prefix(root).unwrap_or(&path).display().to_string();
        if file.contains("test") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
        let mut offset = 0;
        let mut previous_line = "";
        for line in before_tests.split_inclusive('\n') {
            offset += line.len();
            let is_signature =
                line.contains("fn ") && line.ends_with("{\n") && !line.contains("//");
            if is_signature && previous_line.trim() != "#[test]" {
                starts.push(BodyStart { file: file.clone(), offset });
            }
            previous_line = line;
        }
    }
    starts
}
