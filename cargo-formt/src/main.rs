//! `cargo formt`: mutation testing for the conditions of a whole project, and for logic files.
//!
//! The user starts this program to run one of the [`commands`]. During a build, cargo starts it
//! again under other names, as its compiler wrapper and its test runner: see [`CallbackRole`].

mod build;
mod callback_role;
mod cli;
mod commands;
mod error;
mod layout;
mod logging;
mod progress;
mod project;
mod selection;
mod since;
mod snapshots;
mod stage;
mod stderr;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use callback_role::CallbackRole;
use error::{CommandError, Result};
use layout::OutputLayout;

/// Parsers recurse as deep as the code nests, and a main thread's stack may be small.
const STACK_SIZE: usize = 64 << 20;

fn main() -> ExitCode {
    let mut arguments = std::env::args_os();
    let program = PathBuf::from(arguments.next().unwrap_or_default());
    let arguments: Vec<OsString> = arguments.collect();
    let result = match CallbackRole::from_program_path(&program) {
        Some(role) => run_callback(role, &program, &arguments),
        None => run_command(arguments),
    };
    result.unwrap_or_else(CommandError::report)
}

/// Does what cargo or rustdoc has started this program for. Callbacks keep no debug log.
fn run_callback(role: CallbackRole, program: &Path, arguments: &[OsString]) -> Result<ExitCode> {
    let layout = OutputLayout::load_for_callback(program)?;
    match (role, arguments) {
        (CallbackRole::Doctest, _) => Ok(build::capture::capture_merged_doctest(&layout)?),
        (CallbackRole::Capture, [binary, rest @ ..]) => {
            Ok(build::capture::capture_binary(&layout, binary.as_ref(), rest)?)
        }
        (CallbackRole::Wrapper | CallbackRole::NestedWrapper, [rustc, rest @ ..]) => {
            build::wrapper::run(&layout, role, rustc, rest)
        }
        (_, []) => Err(CommandError::usage("this is for cargo to call; run `cargo formt`")),
    }
}

/// Runs the user's command, on a thread with a large stack.
fn run_command(arguments: Vec<OsString>) -> Result<ExitCode> {
    logging::log_start(&arguments);
    let thread = std::thread::Builder::new()
        .stack_size(STACK_SIZE)
        .spawn(|| commands::run(cli::parse(arguments)))
        .map_err(|error| CommandError::usage(format!("cannot start a thread: {error}")))?;
    match thread.join() {
        Ok(result) => {
            let exit = result?;
            formt_files::debug_log!("end: {exit:?}");
            Ok(exit.into())
        }
        Err(panic) => {
            logging::log_panic(&*panic);
            logging::point_to_debug_log();
            std::panic::resume_unwind(panic)
        }
    }
}
