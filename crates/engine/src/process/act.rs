//! What a watched process may be about to do.

use std::path::PathBuf;

/// Something that another process could notice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Act {
    /// It changes a file or a folder.
    Write(Write),
    /// It starts a program.
    Start {
        /// The program's real path.
        program: PathBuf,
        /// The program runs with its owner's rights, which it cannot get while it is watched.
        is_privileged: bool,
    },
    /// Anything else, such as opening a socket or taking a lock.
    Other,
}

/// A change to the file system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write {
    /// What changes. It is absolute, and may have links and `..` in it.
    pub path: PathBuf,
    /// The file that the path leads to changes, and not only the entry in its folder.
    pub is_followed: bool,
}

/// Decides whether a watched process may go on with an [`Act`]. If not, its run is killed.
pub type Warden = Box<dyn FnMut(Act) -> bool + Send>;
