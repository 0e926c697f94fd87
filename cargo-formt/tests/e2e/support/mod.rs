//! What the tests share: scratch projects, processes with a time limit, and ways to read a report.

mod fixture;
mod output;
mod postgres;
mod process;
mod reports;
#[cfg(unix)]
mod signals;

pub(crate) use fixture::{Fixture, HarnessBinary, repository};
pub(crate) use output::CommandOutput;
pub(crate) use postgres::PostgresServer;
#[cfg(target_os = "linux")]
pub(crate) use process::wait_until;
pub(crate) use process::{RunningCommand, run_to_end};
pub(crate) use reports::{all_conditions, first_condition, verdict_letters, with_replacement};
