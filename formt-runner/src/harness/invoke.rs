//! Runs a registered case as libtest would.

use std::process::ExitCode;

use formt::__private::protocol::{Order, Task};
use formt::__private::{CaseEntry, Panic, Turn};

use super::arguments::CommandLine;
use super::registry;
use crate::engine::Program;
use crate::process::{Limits, Supervisor};

/// libtest's exit code for a failed test.
pub(super) const FAILED: u8 = 101;

/// Runs the case in this process, on a thread with its name. The error says how it failed.
pub(super) fn here(name: &str, case: &'static CaseEntry) -> Result<(), String> {
    let thread = std::thread::Builder::new().name(name.to_owned()).spawn(case.run);
    match (thread.map_err(|error| error.to_string())?.join(), case.panic) {
        (Ok(code), Panic::Forbidden) if code == ExitCode::SUCCESS => Ok(()),
        (Ok(_), Panic::Forbidden) => Err("the case returned an error".to_owned()),
        (Ok(_), Panic::Expected(_)) => Err("the case did not panic as expected".to_owned()),
        (Err(_), Panic::Forbidden) => Err("the case panicked".to_owned()),
        (Err(payload), Panic::Expected(expected)) => {
            let message = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(payload.downcast_ref().copied());
            if expected.is_empty() || message.is_some_and(|message| message.contains(expected)) {
                return Ok(());
            }
            Err(format!("the panic message does not contain {expected:?}"))
        }
    }
}

/// Runs the case in a child, which is the only way to capture its output. Both results hold that.
pub(super) fn captured(name: &str, program: &Program) -> Result<String, String> {
    let _turn = Turn::of_case();
    let mut command = program.command(Order { task: Task::Idle, log: "" });
    command.args(["--exact", name]);
    let finished = Supervisor::default()
        .test(command, Limits::default())
        .map_err(|error| error.to_string())?;
    if finished.succeeded() {
        Ok(finished.output)
    } else {
        Err(finished.output.trim_matches('\n').to_owned())
    }
}

/// The whole of `main` in a process that formt started: there are only cases, and no trial of
/// formt's own can judge a mutant.
pub(super) fn child(line: &CommandLine) -> ExitCode {
    let cases = registry::cases();
    if line.has("--list") {
        let listed = cases.iter().filter(|(_, case)| case.ignored || !line.has("--ignored"));
        listed.for_each(|(name, _)| println!("{name}: test"));
        return ExitCode::SUCCESS;
    }
    let unfiltered = cases
        .iter()
        .filter(|(_, case)| line.filters.is_empty() && !case.ignored)
        .map(|(name, _)| *name);
    for name in line.filters.iter().map(String::as_str).chain(unfiltered) {
        let result = cases
            .get(name)
            .map_or_else(|| Err("there is no such case".to_owned()), |case| here(name, case));
        if let Err(reason) = result {
            eprintln!("{name}: {reason}");
            return FAILED.into();
        }
    }
    ExitCode::SUCCESS
}
