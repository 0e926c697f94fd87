//! `cargo formt`: mutation testing for the conditions of a whole project, and for logic files.

mod build;
mod cli;
mod commands;
mod exit;
mod formats;
mod progress;
mod project;
mod selection;

use std::ffi::OsString;
use std::process::ExitCode;

/// Parsers recurse as deep as the code nests, and a main thread's stack may be small.
const STACK: usize = 64 << 20;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    // While it builds, cargo calls this program back in two roles.
    let result = if let Some(words) = build::capture::call(&words) {
        build::capture::run(words)
    } else if let Some(layout) = build::wrapper::call() {
        build::wrapper::run(&layout, &words)
    } else {
        let command = std::thread::Builder::new()
            .stack_size(STACK)
            .spawn(|| commands::run(cli::parse(words)));
        let joined =
            command.map_err(|error| exit::Fault::usage(format!("cannot start a thread: {error}")));
        joined
            .and_then(|command| {
                command.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .map(ExitCode::from)
    };
    result.unwrap_or_else(exit::Fault::report)
}
