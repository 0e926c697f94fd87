//! What the attributes and the harness add to a project's builds and to its `cargo test`.

use anyhow::Result;

use super::measure::{median_seconds, print_comparison, print_heading};
use crate::checkout::repository;
use crate::sandbox::{self, Sandbox};

pub(super) fn run() -> Result<()> {
    let with_formt =
        Sandbox::with_formt("checkout", "[[test]]\nname = \"formt\"\nharness = false")?;
    let example = repository().join("examples/checkout");
    for folder in ["src", "tests"] {
        sandbox::copy_folder(&example.join(folder), &with_formt.root().join(folder))?;
    }
    let without_formt = Sandbox::package("checkout", "")?;
    for file in ["src/lib.rs", "tests/formt.rs"] {
        let text = with_formt.read(file)?.replace("#[formt::case]", "#[test]");
        let lines: Vec<_> = text.lines().filter(|line| !line.contains("formt")).collect();
        without_formt.write(file, &lines.join("\n"))?;
    }
    with_formt.run("fetch")?;

    print_heading(&["checkout example", "without formt", "with formt", "ratio"]);
    for subcommand in ["build", "test"] {
        let plain = without_formt.run(subcommand)?;
        // Ids depend on a file's path in its workspace, so the copy has to accept its findings anew.
        let mut command = with_formt.cargo(subcommand)?;
        let probed = with_formt.run_command(command.env("INSTA_UPDATE", "always"), &[0])?;
        let crates = probed.stderr.matches("Compiling").count();
        let name = format!("first `cargo {subcommand}`, {crates} crates");
        print_comparison(&name, plain.seconds(), probed.seconds());
    }
    let [plain, probed] = median_seconds([&without_formt, &with_formt], "test")?;
    print_comparison("`cargo test` after an edit", plain, probed);
    Ok(())
}
