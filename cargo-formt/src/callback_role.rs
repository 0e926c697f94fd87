//! The reasons for which cargo and rustdoc start this program during a build.

use std::path::Path;

/// Each role has a link to this program in `target/formt/bin`. The program learns its role from
/// the name that it was started by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CallbackRole {
    /// The compiler wrapper of formt's own build.
    Wrapper,
    /// The compiler wrapper of a build that a test has started.
    NestedWrapper,
    /// The runner of a test binary.
    Capture,
    /// One doctest of a binary into which rustdoc has merged several.
    Doctest,
}

impl CallbackRole {
    pub(crate) const ALL: [Self; 4] =
        [Self::Wrapper, Self::NestedWrapper, Self::Capture, Self::Doctest];

    /// The role of the program that was started as `path`. `None` if the user started it.
    pub(crate) fn from_program_path(path: &Path) -> Option<Self> {
        Self::ALL.into_iter().find(|role| path.file_stem() == Some(role.program_name().as_ref()))
    }

    /// The name of the role's link.
    pub(crate) fn program_name(self) -> &'static str {
        match self {
            Self::Wrapper => "formt-rustc",
            Self::NestedWrapper => "formt-nested-rustc",
            Self::Capture => "formt-capture",
            Self::Doctest => "formt-doctest",
        }
    }
}
