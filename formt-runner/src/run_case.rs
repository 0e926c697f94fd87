//! Runs a registered case as libtest would. A target with `harness = false` has no libtest.

use std::process::ExitCode;

use formt::RunLock;
use formt::registry::{CaseEntry, Panic};
use formt_engine::Program;
use formt_engine::process::{FinishedProcess, ProcessLimits, Supervisor};
use formt_pipeline::LibtestArgs;

use crate::registry;

/// libtest's exit code for a failed test.
const FAILED: u8 = 101;

/// Runs the case on a thread with its name. The error says how it failed.
pub(crate) fn in_this_process(name: &str, case: &'static CaseEntry) -> Result<(), String> {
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

/// Runs the case in a child process, which is the only way to capture its output. Both the value and
/// the error are that output.
pub(crate) fn in_child(name: &str, program: &Program) -> Result<String, String> {
    let mut finished = run_child(name, program, RunLock::acquire_for_case())?;
    if !finished.succeeded() {
        // The user's tests may keep apart by a mutex, which does not work across processes. So the
        // failure counts only if it also happens with no other case running.
        finished = run_child(name, program, RunLock::acquire_for_runner())?;
    }
    if finished.succeeded() {
        Ok(finished.output)
    } else {
        Err(finished.output.trim_matches('\n').to_owned())
    }
}

/// The whole of `main` in a process that formt has started. It has only the cases, so that none of
/// formt's own trials can judge a mutant.
pub(crate) fn main_of_child(line: &LibtestArgs) -> ExitCode {
    if line.has("--list") {
        list_cases(line);
        return ExitCode::SUCCESS;
    }
    for (name, case) in registry::cases() {
        let is_wanted = line.has("--include-ignored") || case.ignored == line.has("--ignored");
        if !is_wanted || !line.selects(name) {
            continue;
        }
        if let Err(reason) = in_this_process(name, case) {
            eprintln!("{name}: {reason}");
            return FAILED.into();
        }
    }
    ExitCode::SUCCESS
}

fn run_child(name: &str, program: &Program, _held: RunLock) -> Result<FinishedProcess, String> {
    let mut command = program.idle_command();
    command.args(["--exact", "--include-ignored", name]);
    let finished =
        Supervisor::default().run_test(command, ProcessLimits::default(), &|_| false, None);
    finished.map_err(|error| error.to_string())
}

fn list_cases(line: &LibtestArgs) {
    for (name, case) in registry::cases() {
        if line.has("--ignored") && !case.ignored {
            continue;
        }
        if line.value("--format") == Some("json") {
            let test = serde_json::json!({ "name": name, "source_path": case.file, "start_line": case.line });
            println!("{test}");
        } else {
            println!("{name}: test");
        }
    }
}
