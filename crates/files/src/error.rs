//! Why a run could not be made.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use formt_core::Position;

use crate::debug_log;

/// A problem with the input or the environment that stops a run. A failing case is not an error.
#[derive(Debug)]
pub enum Error {
    /// A file or a process could not be used.
    Io {
        /// What was tried, such as "read".
        action: &'static str,
        /// The file or program.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A file that the user wrote is wrong at some position.
    Input {
        /// The file.
        file: String,
        /// Where the mistake is.
        position: Position,
        /// The cause and the remedy.
        message: String,
    },
    /// An option or the set-up is wrong. It holds the cause and the remedy.
    Usage(String),
}

impl Error {
    /// For `map_err`: an attempt to `action` the file `path` failed.
    pub fn io(
        action: &'static str,
        path: &(impl AsRef<Path> + ?Sized),
    ) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, path: path.as_ref().to_owned(), source }
    }

    /// Its message. If the user's input is not to blame, a second line points to the debug log.
    pub fn with_log_path(&self) -> String {
        match (self, debug_log::path()) {
            (Self::Io { .. }, Some(log)) => {
                format!("{self}\nnote: the debug log is in {}", log.display())
            }
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io { action, path, source } => {
                write!(f, "cannot {action} {}: {source}", path.display())
            }
            Self::Input { file, position, message } => {
                write!(f, "{file}:{}:{}: {message}", position.line, position.column)
            }
            Self::Usage(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
