//! The lines of the debug log that need care, and the note that tells the user where the log is.
//!
//! Users attach the log to bug reports, so it never has the value of an environment variable.

use std::any::Any;
use std::ffi::{OsStr, OsString};
use std::process::Command;

use formt_files::debug_log;

use crate::stderr;

/// Logs formt's version and the `arguments` that it was started with.
pub(crate) fn log_start(arguments: &[OsString]) {
    let version = env!("CARGO_PKG_VERSION");
    debug_log!("start: formt {version} on {} {}", std::env::consts::OS, std::env::consts::ARCH);
    debug_log!("start: arguments: {}", command_line(arguments));
}

/// Logs a call of cargo, without its environment.
pub(crate) fn log_cargo_command(command: &Command) {
    debug_log!("cargo: running `cargo {}`", command_line(command.get_args()));
}

/// Logs the message of a panic that ends the run.
pub(crate) fn log_panic(payload: &(dyn Any + Send)) {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or(payload.downcast_ref::<&str>().copied());
    debug_log!("end: formt panicked: {}", message.unwrap_or("no message"));
}

/// Tells the user where the debug log is, if this run has written one.
pub(crate) fn point_to_debug_log() {
    if let Some(path) = debug_log::path() {
        stderr::print_labelled("note", format!("the debug log is in {}", path.display()));
    }
}

/// Joins `arguments`. Of a `--config KEY=VALUE` only the key is kept, because the value may be a
/// token or that of an environment variable.
fn command_line(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> String {
    let mut shown: Vec<String> = Vec::new();
    for argument in arguments {
        let argument = argument.as_ref().to_string_lossy();
        if let Some(setting) = argument.strip_prefix("--config=") {
            shown.push(format!("--config={}", hide_value(setting)));
        } else if shown.last().is_some_and(|previous| previous == "--config") {
            shown.push(hide_value(&argument));
        } else {
            shown.push(argument.into_owned());
        }
    }
    shown.join(" ")
}

fn hide_value(setting: &str) -> String {
    match setting.split_once('=') {
        Some((key, _)) => format!("{key}=<hidden>"),
        None => setting.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_values_of_cargos_configuration_are_hidden() {
        let arguments = ["--config", "env.A='secret'", "--config=env.B='secret'", "--jobs=2"];
        assert_eq!(
            command_line(arguments),
            "--config env.A=<hidden> --config=env.B=<hidden> --jobs=2"
        );
    }
}
