//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, Parser, Subcommand, ValueEnum};
use formt_core::{Operator, Simplify};
use formt_runner::settings::Settings;

use crate::exit::{Fault, Result};

/// Mutates the conditions of a Cargo project, and shows the changes that no test notices.
#[derive(Debug, Parser)]
#[command(
    name = "cargo formt",
    bin_name = "cargo formt",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "Exit codes: 0 clean, 1 unaccepted survivors or unreached mutants, 2 bad usage or input, \
                  3 the build or an unmutated case failed."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Judge the project's mutants by its tests (the default)
    Run(RunArgs),
    /// Run, and write the verdicts as snapshots; from then on only new survivors fail
    Accept(RunArgs),
    /// List the conditions and mutants, without building
    List(RunArgs),
    /// Print one mutant as a diff
    Show {
        /// The mutant's id
        id: String,
        #[command(flatten)]
        cargo: CargoArgs,
    },
    /// Run tests under one mutant, and show their output
    Try {
        /// The mutant's id
        id: String,
        /// Only the tests whose names contain one of these
        #[arg(value_name = "TEST")]
        filters: Vec<String>,
        #[command(flatten)]
        cargo: CargoArgs,
    },
    /// Join the JSON reports of all shards of a run
    Merge {
        /// The shards' reports
        #[arg(required = true)]
        reports: Vec<PathBuf>,
        #[command(flatten)]
        gate: GateArgs,
    },
    /// Check logic files; this needs no Cargo project
    Logic {
        /// The TOML files
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        operators: OperatorArgs,
        #[command(flatten)]
        gate: GateArgs,
    },
    /// Show a condition's form, its mutants, and cases that kill them all
    Explain(ExplainArgs),
}

#[derive(Debug, Default, Args)]
pub(crate) struct RunArgs {
    #[command(flatten)]
    pub cargo: CargoArgs,
    #[command(flatten)]
    pub select: SelectArgs,
    #[command(flatten)]
    pub judge: JudgeArgs,
    #[command(flatten)]
    pub gate: GateArgs,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "As in cargo test")]
pub(crate) struct CargoArgs {
    /// The package to test
    #[arg(short, long, value_name = "SPEC")]
    pub package: Vec<String>,
    /// Test all packages of the workspace
    #[arg(long, alias = "all")]
    pub workspace: bool,
    /// Leave a package out
    #[arg(long, value_name = "SPEC", requires = "workspace")]
    pub exclude: Vec<String>,
    /// Judge by the library's unit tests
    #[arg(long)]
    pub lib: bool,
    /// Judge by the unit tests of the binaries
    #[arg(long)]
    pub bins: bool,
    /// Judge by this integration test
    #[arg(long, value_name = "NAME")]
    pub test: Vec<String>,
    /// Judge by all unit and integration tests
    #[arg(long)]
    pub tests: bool,
    /// Judge by the doctests
    #[arg(long)]
    pub doc: bool,
    /// The features to turn on
    #[arg(short = 'F', long)]
    pub features: Vec<String>,
    /// Turn on all features
    #[arg(long)]
    pub all_features: bool,
    /// Leave the default features off
    #[arg(long)]
    pub no_default_features: bool,
    /// The path of Cargo.toml
    #[arg(long, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
    /// The profile to build with
    #[arg(long, value_name = "NAME")]
    pub profile: Option<String>,
    /// Build with the release profile
    #[arg(short, long, conflicts_with = "profile")]
    pub release: bool,
    /// The folder in which `formt/` is made
    #[arg(long, value_name = "PATH")]
    pub target_dir: Option<PathBuf>,
    /// Fail if Cargo.lock is not up to date
    #[arg(long)]
    pub locked: bool,
    /// Use no network
    #[arg(long)]
    pub offline: bool,
    /// Both --locked and --offline
    #[arg(long)]
    pub frozen: bool,
    /// How many compilers or tests run at once
    #[arg(short, long, value_name = "N", allow_negative_numbers = true)]
    pub jobs: Option<String>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Choosing mutants")]
pub(crate) struct SelectArgs {
    /// Only this file, folder or glob
    #[arg(long, value_name = "GLOB")]
    pub file: Vec<String>,
    /// Not this file, folder or glob
    #[arg(long, value_name = "GLOB")]
    pub exclude_file: Vec<String>,
    /// Only this function, such as `total` or `Cart::*`
    #[arg(long, value_name = "GLOB")]
    pub function: Vec<String>,
    /// Not this function
    #[arg(long, value_name = "GLOB")]
    pub exclude_function: Vec<String>,
    #[command(flatten)]
    pub operators: OperatorArgs,
    /// Only the mutant or condition with this id
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    pub mutant: Vec<String>,
    /// Only the conditions that have changed since this git revision
    #[arg(long, value_name = "REV")]
    pub since: Option<String>,
    /// Only shard K of N, counted from 1
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
}

#[derive(Debug, Default, Args)]
pub(crate) struct OperatorArgs {
    /// Only these operators: delete, wrap, force, boundary
    #[arg(long, alias = "operators", value_name = "NAME", value_delimiter = ',')]
    pub operator: Vec<Operator>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Judging")]
pub(crate) struct JudgeArgs {
    /// Leave out the tests whose names contain this
    #[arg(long, value_name = "NAME")]
    pub skip: Vec<String>,
    /// Run every test against every mutant, and list the tests that kill nothing
    #[arg(long)]
    pub matrix: bool,
    /// Reuse no verdict from an earlier run
    #[arg(long)]
    pub fresh: bool,
    /// Let a test run at the same time as itself
    #[arg(long)]
    pub overlap: bool,
    /// The time limit of one test under a mutant
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<String>,
    /// The memory limit of one test under a mutant
    #[arg(long, value_name = "MEGABYTES")]
    pub memory: Option<String>,
    /// How many operands one test may evaluate under a mutant
    #[arg(long, value_name = "N")]
    pub evaluations: Option<String>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Reporting")]
pub(crate) struct GateArgs {
    /// What to print on stdout
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Fail on accepted survivors too
    #[arg(long)]
    pub deny_survivors: bool,
    /// Fail below this score
    #[arg(long, value_name = "PERCENT")]
    pub min_score: Option<String>,
}

#[derive(Debug, Args)]
pub(crate) struct ExplainArgs {
    /// A formula in the notation of logic files, or a Rust condition
    pub condition: String,
    /// Read the condition as a form, in brackets
    #[arg(long)]
    pub form: bool,
    /// How far to simplify before mutating: none, axioms or full
    #[arg(long, value_name = "LEVEL", default_value = "axioms")]
    pub simplify: Simplify,
    /// Print a spec with the cases, to paste into a logic file
    #[arg(long, conflicts_with = "format")]
    pub toml: bool,
    /// What to print on stdout
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    #[command(flatten)]
    pub operators: OperatorArgs,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Diagnostics for a terminal
    #[default]
    Text,
    /// formt's own report
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// A job summary
    Markdown,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// The mutation-testing-report-schema
    Stryker,
    /// The zoomable map
    Html,
    /// The map as a picture
    Svg,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

/// Exits with code 2 on bad usage.
pub(crate) fn parse(words: Vec<OsString>) -> Command {
    // cargo passes the subcommand's name on.
    let skipped = usize::from(words.first().is_some_and(|word| word == "formt"));
    let cli = Cli::parse_from(
        std::iter::once("cargo formt".into()).chain(words.into_iter().skip(skipped)),
    );
    cli.command.unwrap_or(Command::Run(cli.run))
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("write K/N with K from 1 to N, such as 2/4")
    }
}

impl RunArgs {
    /// Lets the flags override `settings`.
    pub(crate) fn apply(&self, settings: &mut Settings) -> Result<()> {
        let JudgeArgs { skip, matrix, overlap, timeout, memory, evaluations, fresh: _ } =
            &self.judge;
        // cargo reads a negative number as the cores to leave free.
        let jobs = self.cargo.jobs.clone().filter(|jobs| jobs != "default").map(|jobs| match jobs
            .parse::<isize>(
        ) {
            Ok(spare @ ..0) => {
                Settings::default().job_count().saturating_add_signed(spare).max(1).to_string()
            }
            _ => jobs,
        });
        for (key, value) in [
            ("jobs", &jobs),
            ("timeout", timeout),
            ("memory", memory),
            ("evaluations", evaluations),
        ] {
            set(settings, key, value.as_ref())?;
        }
        settings.matrix |= matrix;
        settings.overlap |= overlap;
        settings.skip_tests.extend_from_slice(skip);
        settings.exclude_files.extend_from_slice(&self.select.exclude_file);
        settings.exclude_functions.extend_from_slice(&self.select.exclude_function);
        self.select.operators.apply(settings);
        self.gate.apply(settings)
    }
}

impl OperatorArgs {
    pub(crate) fn apply(&self, settings: &mut Settings) {
        if !self.operator.is_empty() {
            settings.operators.clone_from(&self.operator);
        }
    }
}

impl GateArgs {
    pub(crate) fn apply(&self, settings: &mut Settings) -> Result<()> {
        settings.deny_survivors |= self.deny_survivors;
        set(settings, "min-score", self.min_score.as_ref())
    }
}

fn set(settings: &mut Settings, key: &str, value: Option<&String>) -> Result<()> {
    value.map_or(Ok(()), |value| {
        settings.set(key, std::slice::from_ref(value)).map_err(Fault::usage)
    })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_two_arguments_clash() {
        super::Cli::command().debug_assert();
    }
}
