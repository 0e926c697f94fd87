//! How the command ends.

use std::io::Write;
use std::process::ExitCode;

use formt_report::Exit;
use formt_report::formats::Palette;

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

impl From<formt_files::Error> for Fault {
    fn from(error: formt_files::Error) -> Self {
        Self::usage(error.to_string())
    }
}

impl From<formt_pipeline::Invalid> for Fault {
    fn from(invalid: formt_pipeline::Invalid) -> Self {
        Self::usage(invalid.to_string())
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
