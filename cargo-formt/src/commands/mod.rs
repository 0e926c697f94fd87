//! The subcommands.

mod conclude;
mod explain;
mod inspect;
mod logic;
mod merge;
mod project_run;
mod run;
mod try_mutant;

use formt_report::Exit;

use crate::cli::Command;
use crate::error::Result;

/// Runs `command`, and returns how the process is to exit.
pub(crate) fn run(command: Command) -> Result<Exit> {
    match command {
        Command::Run(args) => run::run(&args),
        Command::Accept(args) => run::accept(&args),
        Command::List(args) => inspect::list(&args),
        Command::Show { id, cargo } => inspect::show(id, cargo),
        Command::Try { id, filters, sql, cargo } => {
            try_mutant::try_mutant(id, &filters, sql, cargo)
        }
        Command::Merge { reports, report } => merge::merge(&reports, &report),
        Command::Logic(args) => logic::check(&args),
        Command::Explain(args) => explain::explain(&args),
    }
}
