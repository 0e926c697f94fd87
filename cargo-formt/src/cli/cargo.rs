//! The flags that `cargo test` has too.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{ArgAction, Args};
use formt_pipeline::{InvalidSetting, LibtestArgs, Setting, Settings};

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
    /// Judge by the unit tests of this binary
    #[arg(long, value_name = "NAME")]
    pub bin: Vec<String>,
    /// Judge by the tests of this example
    #[arg(long, value_name = "NAME")]
    pub example: Vec<String>,
    /// Judge by the tests of all examples
    #[arg(long)]
    pub examples: bool,
    /// Judge by the tests of this benchmark
    #[arg(long, value_name = "NAME")]
    pub bench: Vec<String>,
    /// Judge by the tests of all benchmarks
    #[arg(long)]
    pub benches: bool,
    /// Judge by all tests but the doctests
    #[arg(long)]
    pub all_targets: bool,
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
    /// The platform to build for
    #[arg(long, value_name = "TRIPLE")]
    pub target: Vec<String>,
    /// Override a value of cargo's configuration
    #[arg(long, value_name = "KEY=VALUE|PATH")]
    pub config: Vec<String>,
    /// An unstable flag of cargo
    #[arg(short = 'Z', value_name = "FLAG")]
    pub unstable: Vec<String>,
    /// Ignore `rust-version` in manifests
    #[arg(long)]
    pub ignore_rust_version: bool,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
    /// No effect: each test that fails unmutated is always shown
    #[arg(long)]
    pub no_fail_fast: bool,
    /// No effect
    #[arg(short, long, action = ArgAction::Count, hide = true)]
    pub verbose: u8,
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
    pub jobs: Option<Jobs>,
    /// Arguments for the test binaries
    #[arg(last = true, value_name = "ARGS")]
    pub test_args: Vec<String>,
}

/// The value of `--jobs`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Jobs {
    Exactly(usize),
    /// One for each core, less this many.
    AllBut(usize),
}

impl Jobs {
    pub(crate) fn count(self) -> usize {
        match self {
            Self::Exactly(count) => count,
            Self::AllBut(spare) => Settings::default().job_count().saturating_sub(spare).max(1),
        }
    }
}

impl FromStr for Jobs {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "default" {
            return Ok(Self::AllBut(0));
        }
        let jobs = match text.strip_prefix('-') {
            Some(spare) => spare.parse().map(Self::AllBut),
            None => text.parse().map(Self::Exactly),
        };
        jobs.map_err(|_| "write a whole number, or a negative one for the cores to leave free")
    }
}

impl CargoArgs {
    /// Lets the flags override `settings`.
    pub(super) fn override_settings(&self, settings: &mut Settings) -> Result<(), InvalidSetting> {
        settings.features.extend_from_slice(&self.features);
        settings.all_features |= self.all_features;
        settings.no_default_features |= self.no_default_features;
        if !self.test_args.is_empty() {
            settings.test_args.clone_from(&self.test_args);
        }
        settings.test_concurrency.threads =
            LibtestArgs::new(settings.test_args.clone()).test_threads();
        if let Some(jobs) = self.jobs {
            settings.set(Setting::Jobs(jobs.count() as u64))?;
        }
        Ok(())
    }
}
