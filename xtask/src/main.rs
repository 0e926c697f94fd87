//! The checks and benchmarks that are not tests. `cargo xtask --help` lists them.

mod audit;
mod bench;
mod corpus;
mod cross;
mod cycles;
mod published;
mod sandbox;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use published::Published;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Copy published crates into new folders
    Fetch {
        /// Where the folders are made
        parent: PathBuf,
        /// Each as NAME@VERSION
        #[arg(default_values = published::USUAL)]
        crates: Vec<Published>,
    },
    /// Write each mutant into the source, run plain `cargo test`, and compare with formt's verdict
    Audit {
        /// The crate, as NAME@VERSION
        subject: Published,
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
        crates: Vec<Published>,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Fetch { parent, crates } => crates.iter().try_for_each(|published| {
            published.copy_to(&parent.join(&published.name))?;
            println!("{published}");
            Ok(())
        }),
        Task::Audit { subject, flags } => audit::run(&subject, &flags.join(" ")),
        Task::Corpus { names } => corpus::run(&names),
        Task::Cycles => cycles::run(),
        Task::Cross { wine } => cross::run(wine),
        Task::Bench { benchmarks, crates } => bench::run(&benchmarks, &crates),
    }
}
