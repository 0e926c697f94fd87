//! The checks and benchmarks that are not tests. `cargo xtask --help` lists them.

mod audit;
mod bench;
mod checkout;
mod corpus;
mod cross;
mod cycles;
mod published;
mod sandbox;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use published::PublishedCrate;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum XtaskCommand {
    /// Copy published crates into new folders
    Fetch {
        /// Where the folders are made
        parent: PathBuf,
        /// Each as NAME@VERSION
        #[arg(default_values = published::USUAL)]
        crates: Vec<PublishedCrate>,
    },
    /// Write each mutant into the source, run plain `cargo test`, and compare with formt's verdict
    Audit {
        /// The crate, as NAME@VERSION
        subject: PublishedCrate,
        /// Flags for both `cargo formt` and `cargo test`, such as `--lib`
        #[arg(last = true)]
        flags: Vec<String>,
    },
    /// Run formt on many published crates, and audit ten random verdicts of each
    Corpus {
        /// All of `xtask/corpus.txt` if none is named
        names: Vec<String>,
    },
    /// Fail if modules depend on each other in a circle
    Cycles,
    /// Type-check and lint the code for other platforms
    Cross {
        /// Also build for Windows, and run the tests that need no cargo under wine
        #[arg(long)]
        wine: bool,
    },
    /// Measure, and print the tables of docs/performance.md
    Bench {
        /// All of them if none is named
        benchmarks: Vec<bench::Benchmark>,
        /// Time this crate, as NAME@VERSION, and not the usual ones
        #[arg(long = "crate")]
        crates: Vec<PublishedCrate>,
    },
}

fn main() -> Result<()> {
    match XtaskCommand::parse() {
        XtaskCommand::Fetch { parent, crates } => published::fetch(&crates, &parent),
        XtaskCommand::Audit { subject, flags } => audit::run(&subject, &flags.join(" ")),
        XtaskCommand::Corpus { names } => corpus::run(&names),
        XtaskCommand::Cycles => cycles::run(),
        XtaskCommand::Cross { wine } => {
            cross::lint_other_platforms()?;
            if wine {
                cross::test_under_wine()?;
            }
            Ok(())
        }
        XtaskCommand::Bench { benchmarks, crates } => bench::run(&benchmarks, &crates),
    }
}
