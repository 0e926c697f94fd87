//! What a command printed, and assertions on it that can be chained.

use std::process::ExitStatus;

use formt_runner::report::Report;

/// The result of a command that has ended.
pub(crate) struct CommandOutput {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl CommandOutput {
    /// Asserts the exit code.
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.status.code(), Some(code), "{}", self.both_streams());
        self
    }

    /// Asserts that stdout or stderr contains `text`.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        let printed = self.both_streams();
        assert!(printed.contains(text), "expected `{text}` in:\n{printed}");
        self
    }

    /// Asserts that neither stdout nor stderr contains `text`.
    #[track_caller]
    pub(crate) fn never_says(self, text: &str) -> Self {
        let printed = self.both_streams();
        assert!(!printed.contains(text), "did not expect `{text}` in:\n{printed}");
        self
    }

    /// Parses stdout as a JSON report.
    #[track_caller]
    pub(crate) fn report(&self) -> Report {
        match serde_json::from_str(&self.stdout) {
            Ok(report) => report,
            Err(error) => panic!("{error}:\n{}", self.both_streams()),
        }
    }

    fn both_streams(&self) -> String {
        format!("{}\n{}", self.stderr, self.stdout)
    }
}
