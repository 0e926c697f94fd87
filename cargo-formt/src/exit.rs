//! How the command ends.

use std::io::Write;
use std::process::ExitCode;

use formt_runner::render::terminal::Palette;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Clean = 0,
    /// There are survivors or unreached mutants that are not accepted.
    Gaps = 1,
    /// The usage or the input is bad.
    Usage = 2,
    /// The build or an unmutated case failed.
    Broken = 3,
}

/// An end before there is a report.
#[derive(Debug)]
pub(crate) struct Fault {
    exit: Exit,
    /// Another tool's own output.
    output: String,
    /// The cause and the remedy.
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self { exit: Exit::Usage, output: String::new(), message: message.into() }
    }

    pub(crate) fn broken(output: String, message: impl Into<String>) -> Self {
        Self { exit: Exit::Broken, output, message: message.into() }
    }

    /// The same fault, shown below a tool's `output`.
    pub(crate) fn after(self, output: String) -> Self {
        Self { output, ..self }
    }

    pub(crate) fn report(self) -> ExitCode {
        if !self.output.is_empty() {
            say(&format!("{}\n", self.output.trim_end()));
        }
        tell("error", &self.message);
        self.exit.into()
    }
}

impl From<formt_runner::Error> for Fault {
    fn from(error: formt_runner::Error) -> Self {
        Self::usage(error.to_string())
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// Writes `label: text` to stderr.
pub(crate) fn tell(label: &str, text: impl std::fmt::Display) {
    say(&Palette::detect(&std::io::stderr()).line(label, text));
}

/// Writes a line to stderr. If that is closed, nobody is listening.
pub(crate) fn say(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
