//! What a run of formt costs, next to the `cargo test` that it replaces.

use std::fs;

use anyhow::Result;

use super::measure::{after_edit, heading, medians};
use crate::published::{Published, USUAL};
use crate::sandbox::{self, Sandbox, repository};

pub(super) const PLAIN: &str = "test --lib --tests";
pub(super) const FORMT: &str = "formt --lib --tests";

pub(super) fn command() -> Result<()> {
    let semver = USUAL[0].parse::<Published>()?.sandbox()?;
    semver.run(PLAIN)?;
    semver.run(FORMT)?;
    let first_run = || {
        fs::remove_dir_all(semver.root().join("target/formt"))?;
        semver.run(FORMT)
    };
    let [plain, plain_again, edited, again, first] = medians([
        &|| after_edit(&semver, PLAIN),
        &|| semver.run(PLAIN),
        &|| after_edit(&semver, FORMT),
        &|| semver.run(FORMT),
        &first_run,
    ])?;
    heading(&["semver", "`cargo test`", "`cargo formt`", "ratio"]);
    row("after an edit", plain, edited);
    row("formt's first run, against `cargo test` after an edit", plain, first);
    row("nothing changed", plain_again, again);
    Ok(())
}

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

pub(super) fn heavy() -> Result<()> {
    let httparse = USUAL[4].parse::<Published>()?.sandbox()?;
    httparse.run(&format!("{PLAIN} --no-run"))?;
    let seconds = |words| after_edit(&httparse, words).map(|run| run.time.as_secs_f64());
    let plain = seconds(PLAIN)?;
    heading(&["httparse", "`cargo test`", "`cargo formt`", "ratio"]);
    row("formt's first run, against `cargo test` after an edit", plain, seconds(FORMT)?);
    row("after an edit", plain, seconds(FORMT)?);
    Ok(())
}

fn row(name: &str, plain: f64, formt: f64) {
    println!("| {name} | {plain:.2} s | {formt:.2} s | {:.1} |", formt / plain);
}
