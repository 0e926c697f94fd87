//! The subcommands.

mod explain;
mod inspect;
mod logic;
mod merge;
mod run;
mod snapshots;

use std::path::Path;

use formt_runner::engine::Outcome;
use formt_runner::render::terminal::Palette;
use formt_runner::render::words::{self, Finding};
use formt_runner::settings::Settings;

use crate::cli::{Command, Format};
use crate::exit::{self, Exit, Result};
use crate::formats;

pub(crate) fn run(command: Command) -> Result<Exit> {
    match command {
        Command::Run(args) => run::run(&args),
        Command::Accept(args) => run::accept(&args),
        Command::List(args) => inspect::list(&args),
        Command::Show { id, cargo } => inspect::show(id, cargo),
        Command::Try { id, filters, cargo } => inspect::try_mutant(id, &filters, cargo),
        Command::Merge { reports, gate } => merge::merge(&reports, &gate),
        Command::Logic { files, operators, gate } => logic::check(&files, &operators, &gate),
        Command::Explain(args) => explain::explain(&args),
    }
}

/// Prints the report, saves its map into `output`, and gives the exit code. Its files are in `root`.
fn conclude(
    outcome: &Outcome,
    settings: &Settings,
    format: Format,
    root: &Path,
    output: Option<&Path>,
) -> Result<Exit> {
    let report = &outcome.report;
    let palette = Palette::detect(&std::io::stderr());
    outcome.failures.iter().for_each(|failure| exit::say(&palette.failure(failure)));
    formats::print(report, format, root)?;
    if format != Format::Text {
        exit::tell("formt", words::summary(&report.summary));
    }
    match output.map(|output| formt_runner::render::save_map(report, output)) {
        Some(Ok(path)) => exit::tell("map", path.display()),
        Some(Err(error)) => exit::tell("warning", error),
        None => {}
    }

    // One shard's score says nothing about the whole.
    let gates = Settings {
        min_score: settings.min_score.filter(|_| report.shard.is_none()),
        ..settings.clone()
    };
    let objection =
        gates.objection(&report.summary).inspect(|objection| exit::tell("error", objection));
    // A team that sets a score and has accepted nothing is asking to be judged by the score.
    let is_by_score = settings.min_score.is_some() && report.accepted.is_empty();
    Ok(if !outcome.failures.is_empty() {
        Exit::Broken
    } else if objection.is_some() || !is_by_score && Finding::unaccepted(report).next().is_some() {
        Exit::Gaps
    } else {
        Exit::Clean
    })
}
