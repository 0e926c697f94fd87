//! `cargo formt`: mutation testing for the conditions of a whole project, and for logic files.

mod build;
mod cli;
mod commands;
mod exit;
mod layout;
mod progress;
mod project;
mod selection;
mod since;
mod snapshots;
mod stage;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use exit::{Fault, Result};
use layout::{Layout, Role};

/// Parsers recurse as deep as the code nests, and a main thread's stack may be small.
const STACK: usize = 64 << 20;

fn main() -> ExitCode {
    let mut words = std::env::args_os();
    let role = words.next().and_then(|name| Role::of(Path::new(&name)));
    let words: Vec<OsString> = words.collect();
    let result = match role {
        Some((role, layout)) => {
            layout.map_err(Fault::from).and_then(|layout| play(role, &layout, &words))
        }
        None => command(words),
    };
    result.unwrap_or_else(Fault::report)
}

/// While it builds, cargo calls this program back.
fn play(role: Role, layout: &Layout, words: &[OsString]) -> Result<ExitCode> {
    match (role, words) {
        (Role::Doctest, _) => Ok(build::capture::as_doctest(layout)?),
        (Role::Capture, [binary, rest @ ..]) => {
            Ok(build::capture::as_runner(layout, binary.as_ref(), rest)?)
        }
        (Role::Wrapper | Role::NestedWrapper, [rustc, rest @ ..]) => {
            build::wrapper::run(layout, role, rustc, rest)
        }
        (_, []) => Err(Fault::usage("this is for cargo to call; run `cargo formt`")),
    }
}

fn command(words: Vec<OsString>) -> Result<ExitCode> {
    let thread =
        std::thread::Builder::new().stack_size(STACK).spawn(|| commands::run(cli::parse(words)));
    let thread = thread.map_err(|error| Fault::usage(format!("cannot start a thread: {error}")))?;
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(ExitCode::from)
}
