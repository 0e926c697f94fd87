//! The error that ends a command before it has a report.

use std::process::ExitCode;

use formt_files::debug_log;
use formt_report::Exit;

use crate::{logging, stderr};

/// What the user is told, and the exit code.
#[derive(Debug)]
pub(crate) struct CommandError {
    exit: Exit,
    /// What another tool, such as cargo or git, wrote. It is shown above the message.
    tool_output: String,
    /// The cause and the remedy.
    message: String,
    source: ErrorSource,
}

pub(crate) type Result<T> = std::result::Result<T, CommandError>;

/// Where the cause of an error lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ErrorSource {
    /// In the user's flags, code or tests. The message says all there is to know.
    User,
    /// In formt's own work, so the debug log may help.
    Formt,
}

impl CommandError {
    /// Bad usage or input, with exit code 2.
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self {
            exit: Exit::Usage,
            tool_output: String::new(),
            message: message.into(),
            source: ErrorSource::User,
        }
    }

    /// The build or an unmutated case has failed, with exit code 3.
    pub(crate) fn broken_project(message: impl Into<String>) -> Self {
        Self { exit: Exit::BuildOrCaseFailed, ..Self::usage(message) }
    }

    /// The same error, shown below what another tool wrote.
    pub(crate) fn with_tool_output(self, tool_output: String) -> Self {
        Self { tool_output, ..self }
    }

    /// The same error as one of formt's own, which points the user to the debug log.
    pub(crate) fn internal(self) -> Self {
        Self { source: ErrorSource::Formt, ..self }
    }

    /// The cause and the remedy.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// Prints the error and returns its exit code.
    pub(crate) fn report(self) -> ExitCode {
        if !self.tool_output.is_empty() {
            stderr::print_line(&format!("{}\n", self.tool_output.trim_end()));
        }
        stderr::print_labelled("error", &self.message);
        debug_log!("end: error: {}", self.message);
        if self.source == ErrorSource::Formt {
            logging::point_to_debug_log();
        }
        self.exit.into()
    }
}

impl From<formt_files::Error> for CommandError {
    fn from(error: formt_files::Error) -> Self {
        let converted = Self::usage(error.to_string());
        match error {
            formt_files::Error::Io { .. } => converted.internal(),
            formt_files::Error::Input { .. } | formt_files::Error::Usage(_) => converted,
        }
    }
}

impl From<formt_pipeline::InvalidSetting> for CommandError {
    fn from(invalid: formt_pipeline::InvalidSetting) -> Self {
        Self::usage(invalid.to_string())
    }
}
