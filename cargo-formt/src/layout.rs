//! The folders under `target/formt`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use formt_files::Error;
use formt_files::paths::within;
use serde::{Deserialize, Serialize};

const FILE: &str = "layout.json";

/// What the command has to know in each of its [`Role`]s.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// `target/formt`.
    pub output: PathBuf,
    /// The workspace's root.
    pub root: PathBuf,
    /// The user's target folder.
    pub target: PathBuf,
    /// The roots of the members' crates, apart from build scripts.
    pub crates: BTreeSet<PathBuf>,
    /// Whether the members are compiled with some optimisation.
    pub optimise: bool,
    /// A member is a Rust dynamic library. Two of those cannot hold the same crate.
    pub has_dylib: bool,
    /// A mutant is written into the source, and may keep the compiler busy for ever.
    pub has_mutant: bool,
    /// What cargo's configuration starts tests with.
    pub runner: Vec<OsString>,
}

/// Why cargo or rustdoc calls this program. Each role is a link to it, with the role's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// As the compiler, in formt's own build.
    Wrapper,
    /// As the compiler, in a build that a test has started.
    NestedWrapper,
    /// As the runner of a test binary.
    Capture,
    /// As one doctest of a merged binary.
    Doctest,
}

impl Role {
    pub(crate) const ALL: [Self; 4] =
        [Self::Wrapper, Self::NestedWrapper, Self::Capture, Self::Doctest];

    fn name(self) -> &'static str {
        match self {
            Self::Wrapper => "formt-rustc",
            Self::NestedWrapper => "formt-nested-rustc",
            Self::Capture => "formt-capture",
            Self::Doctest => "formt-doctest",
        }
    }

    /// The role of the program that was started as `path`, and its layout.
    pub(crate) fn of(path: &Path) -> Option<(Self, Result<Layout, Error>)> {
        let role =
            Self::ALL.into_iter().find(|role| path.file_stem() == Some(role.name().as_ref()))?;
        let file = path.parent()?.with_file_name(FILE);
        let layout = std::fs::read(&file).and_then(|json| Ok(serde_json::from_slice(&json)?));
        Some((role, layout.map_err(Error::io("read", &file))))
    }
}

impl Layout {
    /// The copy of the project in which cargo builds and the tests run. cargo looks for no
    /// workspace above a folder with this name.
    pub(crate) fn stage(&self) -> PathBuf {
        self.output.join("target").join("package")
    }

    /// The probed sources.
    pub(crate) fn mirror(&self) -> PathBuf {
        self.output.join("src")
    }

    /// cargo's target folder. It lies in the stage where the user's lies outside.
    pub(crate) fn build(&self) -> PathBuf {
        self.staged(&self.target)
    }

    /// What the capture tool notes, and the doctests that it keeps.
    pub(crate) fn captures(&self) -> PathBuf {
        self.output.join("tests")
    }

    /// The engine's folder.
    pub(crate) fn run(&self) -> PathBuf {
        self.output.join("run")
    }

    /// This program, in `role`.
    pub(crate) fn tool(&self, role: Role) -> PathBuf {
        self.output.join("bin").join(role.name()).with_extension(std::env::consts::EXE_EXTENSION)
    }

    /// The place in the stage of the user's `path`.
    pub(crate) fn staged(&self, path: &Path) -> PathBuf {
        within(&self.stage(), path)
    }

    /// The user's path that `path` in the stage stands for.
    pub(crate) fn unstaged(&self, path: &Path) -> Option<PathBuf> {
        self.original(&self.stage(), path)
    }

    /// The user's path that `path` stands for in `copy`, which is the stage or the mirror.
    pub(crate) fn original(&self, copy: &Path, path: &Path) -> Option<PathBuf> {
        Some(self.top().join(path.strip_prefix(within(copy, self.top())).ok()?))
    }

    /// `text` with the user's own paths in the place of the stage's, apart from the build's.
    pub(crate) fn unstage_text(&self, text: &str) -> String {
        let (top, build) =
            (self.staged(self.top()).join(""), self.build().to_string_lossy().into_owned());
        let parts = text
            .split(&build)
            .map(|part| part.replace(&*top.to_string_lossy(), &self.top().to_string_lossy()));
        parts.collect::<Vec<_>>().join(&build)
    }

    /// The root of the file system.
    pub(crate) fn top(&self) -> &Path {
        self.root.ancestors().last().unwrap_or(&self.root)
    }

    /// Writes the layout where the roles find it.
    pub(crate) fn save(&self) -> Result<(), Error> {
        let json = serde_json::to_vec(self).map_err(|error| {
            Error::Usage(format!(
                "{error}; move the project, or set CARGO_TARGET_DIR to another folder"
            ))
        })?;
        formt_files::write(&self.output.join(FILE), json)
    }
}
