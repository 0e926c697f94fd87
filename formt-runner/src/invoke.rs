//! Runs a registered case as libtest would.

use std::process::ExitCode;

use formt::RunLock;
use formt::registry::{CaseEntry, Panic};
use formt_engine::Program;
use formt_engine::process::{Limits, Supervisor};
use formt_pipeline::TestChoice;

use crate::registry;

/// libtest's exit code for a failed test.
pub(crate) const FAILED: u8 = 101;

/// Runs the case in this process, on a thread with its name. The error says how it failed.
pub(crate) fn here(name: &str, case: &'static CaseEntry) -> Result<(), String> {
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
pub(crate) fn captured(name: &str, program: &Program) -> Result<String, String> {
    let run = |_turn: RunLock| {
        let mut command = program.idle_command();
        command.args(["--exact", "--include-ignored", name]);
        Supervisor::default()
            .test(command, Limits::default(), &|_| false, None)
            .map_err(|error| error.to_string())
    };
    let mut finished = run(RunLock::of_case())?;
    if !finished.succeeded() {
        // A lock that keeps cases apart in one process does not reach across several.
        finished = run(RunLock::of_runner())?;
    }
    if finished.succeeded() {
        Ok(finished.output)
    } else {
        Err(finished.output.trim_matches('\n').to_owned())
    }
}

/// The whole of `main` in a process that formt started: there are only cases, and no trial of
/// formt's own can judge a mutant.
pub(crate) fn child(line: &TestChoice) -> ExitCode {
    let cases = registry::cases();
    if line.has("--list") {
        let listed = cases.iter().filter(|(_, case)| case.ignored || !line.has("--ignored"));
        for (name, CaseEntry { file, line: at, .. }) in listed {
            if line.value("--format") == Some("json") {
                let test =
                    serde_json::json!({ "name": name, "source_path": file, "start_line": at });
                println!("{test}");
            } else {
                println!("{name}: test");
            }
        }
        return ExitCode::SUCCESS;
    }
    let is_chosen =
        |case: &CaseEntry| line.has("--include-ignored") || case.ignored == line.has("--ignored");
    for (name, case) in
        cases.into_iter().filter(|(name, case)| is_chosen(case) && line.admits(name))
    {
        if let Err(reason) = here(name, case) {
            eprintln!("{name}: {reason}");
            return FAILED.into();
        }
    }
    ExitCode::SUCCESS
}
