//! The command line. The doc comments of the flags are their help text.

mod cargo;
mod shard;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand};
use formt_core::{Kind, Operator, Simplify};
use formt_pipeline::{Format, InvalidSetting, Setting, Settings};
use formt_report::formats::Palette;

pub(crate) use cargo::CargoArgs;
pub(crate) use shard::ShardArg;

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
    /// When to use colours
    #[arg(long, global = true, value_name = "WHEN", default_value_t)]
    color: ColorChoice,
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
        /// Allow a mutant of SQL, which runs on the tests' database
        #[arg(long)]
        sql: bool,
        #[command(flatten)]
        cargo: CargoArgs,
    },
    /// Join the JSON reports of all shards of a run
    Merge {
        /// The shards' reports
        #[arg(required = true)]
        reports: Vec<PathBuf>,
        #[command(flatten)]
        report: ReportArgs,
    },
    /// Check logic files and circuits; this needs no Cargo project
    Logic(LogicArgs),
    /// Show a condition's form, its mutants, and cases that kill them all
    Explain(ExplainArgs),
}

#[derive(Debug, Default, Args)]
pub(crate) struct RunArgs {
    /// Judge only by the tests whose names contain this
    #[arg(value_name = "TESTNAME")]
    pub filter: Option<String>,
    #[command(flatten)]
    pub cargo: CargoArgs,
    #[command(flatten)]
    pub select: SelectArgs,
    #[command(flatten)]
    pub judge: JudgeArgs,
    #[command(flatten)]
    pub report: ReportArgs,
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
    #[arg(help = format!("Only these kinds of condition: {}", Kind::all_names().join(", ")))]
    #[arg(long, alias = "kinds", value_name = "NAME", value_delimiter = ',')]
    pub kind: Vec<Kind>,
    /// Also the predicates of SQL in strings. A mutated DELETE runs on the tests' database
    #[arg(long)]
    pub sql: bool,
    /// Only the mutant or condition with this id
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    pub mutant: Vec<String>,
    /// Only the conditions that have changed since this git revision
    #[arg(long, value_name = "REV")]
    pub since: Option<String>,
    /// Only shard K of N, counted from 1
    #[arg(long, value_name = "K/N")]
    pub shard: Option<ShardArg>,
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
    /// Stop after this long, and report what is known. The next run goes on from there
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<f64>,
    /// Stop at the first finding that fails the run
    #[arg(long)]
    pub fail_fast: bool,
    /// Declare that tests do not disturb each other, so that those which write run side by side
    #[arg(long)]
    pub overlap: bool,
    /// The time limit of one test under a mutant
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<f64>,
    /// The memory limit of one test under a mutant
    #[arg(long, value_name = "MEGABYTES")]
    pub memory: Option<u64>,
    /// How many operands one test may evaluate under a mutant
    #[arg(long, value_name = "N")]
    pub evaluations: Option<u64>,
    /// How many mutants of code that a constant may use are judged by a rebuild
    #[arg(long, value_name = "N")]
    pub rebuilds: Option<u64>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Reporting")]
pub(crate) struct ReportArgs {
    /// What to print on stdout
    #[arg(long, value_parser = format_parser(), default_value = "text")]
    pub format: Format,
    /// Fail on accepted survivors too
    #[arg(long)]
    pub deny_survivors: bool,
    /// Fail below this score
    #[arg(long, value_name = "PERCENT")]
    pub min_score: Option<f64>,
}

#[derive(Debug, Args)]
pub(crate) struct LogicArgs {
    /// Logic files in TOML, or netlists: .bench, .blif, or Verilog made of gates
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// Judge the netlist by these vectors: ATALANTA's .test, rows of bits, or CSV; may be repeated
    #[arg(long, value_name = "VECTORS")]
    pub cases: Vec<PathBuf>,
    /// Write vectors that kill every survivor, as .test, .csv, .tsv, or bare rows in .vec or .txt
    #[arg(long, value_name = "FILE")]
    pub write_cases: Option<PathBuf>,
    #[command(flatten)]
    pub operators: OperatorArgs,
    #[command(flatten)]
    pub report: ReportArgs,
}

#[derive(Debug, Args)]
pub(crate) struct ExplainArgs {
    /// A formula in the notation of logic files, a Rust condition, or SQL such as `WHERE a = 1`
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
    #[arg(long, value_parser = format_parser(), default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub operators: OperatorArgs,
}

/// Parses the `arguments` after the program's name. Exits with code 2 on bad usage.
pub(crate) fn parse(mut arguments: Vec<OsString>) -> Command {
    // cargo passes the subcommand's name as the first argument.
    if arguments.first().is_some_and(|first| first == "formt") {
        arguments.remove(0);
    }
    arguments.insert(0, "cargo formt".into());
    let cli = Cli::parse_from(arguments);
    if cli.color != ColorChoice::Auto {
        Palette { is_on: cli.color == ColorChoice::Always }.set_override();
    }
    cli.command.unwrap_or(Command::Run(cli.run))
}

/// Reads `--format`.
fn format_parser() -> impl TypedValueParser<Value = Format> {
    let values = Format::ALL.map(|(_, name, purpose)| PossibleValue::new(name).help(purpose));
    PossibleValuesParser::new(values).map(|name| Format::named(&name).unwrap_or_default())
}

impl RunArgs {
    /// Lets the flags override `settings`.
    pub(crate) fn override_settings(&self, settings: &mut Settings) -> Result<(), InvalidSetting> {
        let judge = &self.judge;
        let limits = [
            judge.timeout.map(Setting::Timeout),
            judge.time_limit.map(Setting::TimeLimit),
            judge.memory.map(Setting::Memory),
            judge.evaluations.map(Setting::Evaluations),
            judge.rebuilds.map(Setting::Rebuilds),
        ];
        for limit in limits.into_iter().flatten() {
            settings.set(limit)?;
        }
        if !self.select.kind.is_empty() {
            settings.set(Setting::Kinds(self.select.kind.clone()))?;
        }
        // Only the command turns the `sql` setting into a kind. The harness reads the same
        // settings, and cannot mutate SQL.
        let wants_sql = self.select.sql || (settings.sql && self.select.kind.is_empty());
        if wants_sql && !settings.kinds.contains(&Kind::Sql) {
            settings.kinds.push(Kind::Sql);
        }
        settings.matrix |= judge.matrix;
        settings.overlap |= judge.overlap;
        settings.fail_fast |= judge.fail_fast;
        settings.fresh |= judge.fresh;
        settings.skip_tests.extend_from_slice(&judge.skip);
        settings.exclude_files.extend_from_slice(&self.select.exclude_file);
        settings.exclude_functions.extend_from_slice(&self.select.exclude_function);
        self.select.operators.override_settings(settings);
        self.cargo.override_settings(settings)?;
        self.report.override_settings(settings)
    }
}

impl SelectArgs {
    /// The flags that leave mutants out, apart from `--shard`, as a user would type them. `None` if
    /// there are none.
    pub(crate) fn narrowing_flags(&self) -> Option<String> {
        let operators: Vec<_> = self.operators.operator.iter().map(ToString::to_string).collect();
        let kinds: Vec<_> = self.kind.iter().map(ToString::to_string).collect();
        let flags = [
            ("file", &self.file[..]),
            ("exclude-file", &self.exclude_file),
            ("function", &self.function),
            ("exclude-function", &self.exclude_function),
            ("operator", &operators),
            ("kind", &kinds),
            ("mutant", &self.mutant),
            ("since", self.since.as_slice()),
        ];
        let mut given = Vec::new();
        for (flag, values) in flags {
            given.extend(values.iter().map(|value| format!("--{flag} {value}")));
        }
        if given.is_empty() { None } else { Some(given.join(" ")) }
    }
}

impl OperatorArgs {
    pub(crate) fn override_settings(&self, settings: &mut Settings) {
        if !self.operator.is_empty() {
            settings.operators.clone_from(&self.operator);
        }
    }
}

impl ReportArgs {
    pub(crate) fn override_settings(&self, settings: &mut Settings) -> Result<(), InvalidSetting> {
        settings.deny_survivors |= self.deny_survivors;
        if let Some(percent) = self.min_score {
            settings.set(Setting::MinScore(percent))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_two_arguments_clash() {
        super::Cli::command().debug_assert();
    }
}
