//! What a run of formt costs, next to the `cargo test` that it replaces.

use anyhow::Result;

use super::measure::{FORMT, PLAIN, after_edit, heading, medians};
use crate::published::{Published, SLOW};
use crate::sandbox::{self, Sandbox, repository};

pub(super) fn harness() -> Result<()> {
    let with = Sandbox::with_formt("checkout", "[[test]]\nname = \"formt\"\nharness = false")?;
    let without = Sandbox::package("checkout", "")?;
    let example = repository().join("examples/checkout");
    for folder in ["src", "tests"] {
        sandbox::copy(&example.join(folder), &with.root().join(folder))?;
    }
    for file in ["src/lib.rs", "tests/formt.rs"] {
        let text = with.read(file)?.replace("#[formt::case]", "#[test]");
        let lines: Vec<_> = text.lines().filter(|line| !line.contains("formt")).collect();
        without.write(file, &lines.join("\n"))?;
    }
    with.run("fetch")?;

    heading(&["checkout example", "without formt", "with formt", "ratio"]);
    for words in ["build", "test"] {
        let [plain, probed] = [without.run(words)?, with.run(words)?];
        let crates = probed.stderr.matches("Compiling").count();
        let name = format!("first `cargo {words}`, {crates} crates");
        row(&name, plain.time.as_secs_f64(), probed.time.as_secs_f64());
    }
    let [plain, probed] =
        medians([&|| after_edit(&without, "test"), &|| after_edit(&with, "test")])?;
    row("`cargo test` after an edit", plain, probed);
    Ok(())
}

pub(super) fn slow(crates: &[Published]) -> Result<()> {
    heading(&["crate", "`cargo test`", "formt's first run", "ratio"]);
    for published in Published::or(crates, SLOW)? {
        let sandbox = published.for_timing()?;
        sandbox.run(&format!("{PLAIN} --no-run"))?;
        let seconds = |words| after_edit(&sandbox, words).map(|run| run.time.as_secs_f64());
        row(&published.to_string(), seconds(PLAIN)?, seconds(FORMT)?);
    }
    Ok(())
}

fn row(name: &str, plain: f64, formt: f64) {
    println!("| {name} | {plain:.2} s | {formt:.2} s | {:.1} |", formt / plain);
}
