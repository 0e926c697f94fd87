//! What a watched process may be about to do.

use std::fmt;
use std::path::PathBuf;

/// Something that another process could notice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SideEffect {
    /// It changes a file or a folder.
    Write(FileWrite),
    /// It starts a program.
    Start {
        /// The program's real path.
        program: PathBuf,
        /// The program runs with its owner's rights, which it cannot get while it is watched.
        is_privileged: bool,
    },
    /// It opens a socket.
    Socket,
    /// It makes the system call with this number, which is not known to be harmless.
    OtherCall(i32),
}

/// A change to the file system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileWrite {
    /// What changes. The path is absolute, and may have links and `..` in it.
    pub path: PathBuf,
    /// If the path ends in a link, the file behind the link changes, and not the link itself.
    pub follows_link: bool,
}

/// Says whether a watched process may go on with a side effect. If not, its run is killed.
pub type SyscallPolicy = Box<dyn FnMut(SideEffect) -> bool + Send>;

impl fmt::Display for SideEffect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Write(write) => write!(f, "write to {}", write.path.display()),
            Self::Start { program, .. } => write!(f, "start {}", program.display()),
            Self::Socket => f.write_str("open a socket"),
            Self::OtherCall(number) => write!(f, "make system call {number}"),
        }
    }
}
