//! The folders under `target/formt`, and how paths in them map to the user's paths.
//!
//! Two of them repeat the project at its full path. The *stage* is the copy in which cargo builds
//! and the tests run. The *mirror* has the sources with probes, and only the compiler reads it.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use formt_files::Error;
use formt_files::paths::inside_copy;
use serde::{Deserialize, Serialize};

use crate::callback_role::CallbackRole;

const LAYOUT_FILE: &str = "layout.json";

/// Where things are and how they are compiled. The command saves this for cargo's callbacks.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OutputLayout {
    /// `target/formt`.
    pub output: PathBuf,
    /// The workspace's root.
    pub root: PathBuf,
    /// The user's target folder.
    pub target: PathBuf,
    /// The root files of the members' crates, apart from build scripts.
    pub crate_roots: BTreeSet<PathBuf>,
    /// Whether the members are compiled with some optimisation.
    pub optimise: bool,
    /// Whether a member is a Rust dynamic library. Two of those cannot contain the same crate, so
    /// each crate then gets a probe library of its own.
    pub has_dylib: bool,
    /// Whether a mutant is written into the source. It may make a constant loop for ever.
    pub has_mutant: bool,
    /// The program and arguments that cargo's configuration starts tests with.
    pub runner: Vec<OsString>,
}

impl OutputLayout {
    /// Reads the saved layout, in the callback that was started as `program`.
    pub(crate) fn load_for_callback(program: &Path) -> Result<Self, Error> {
        let file = program.parent().unwrap_or(program).with_file_name(LAYOUT_FILE);
        let json = std::fs::read(&file).map_err(Error::io("read", &file))?;
        serde_json::from_slice(&json).map_err(|error| Error::io("read", &file)(error.into()))
    }

    /// Writes the layout where the callbacks find it.
    pub(crate) fn save(&self) -> Result<(), Error> {
        let json = serde_json::to_vec(self).map_err(|error| {
            Error::Usage(format!(
                "{error}; move the project, or set CARGO_TARGET_DIR to another folder"
            ))
        })?;
        formt_files::write(&self.output.join(LAYOUT_FILE), json)
    }

    /// The stage's folder. Its name stops cargo from looking for a workspace above it.
    pub(crate) fn stage(&self) -> PathBuf {
        self.output.join("target").join("package")
    }

    /// The mirror's folder.
    pub(crate) fn mirror(&self) -> PathBuf {
        self.output.join("src")
    }

    /// The target folder of formt's build, which is the stage's copy of the user's.
    pub(crate) fn build_folder(&self) -> PathBuf {
        self.staged(&self.target)
    }

    /// The folder with the captures of the test binaries, and the binaries of the doctests.
    pub(crate) fn captures_folder(&self) -> PathBuf {
        self.output.join("tests")
    }

    /// The folder that the engine works in.
    pub(crate) fn engine_folder(&self) -> PathBuf {
        self.output.join("run")
    }

    /// The link that starts this program in `role`.
    pub(crate) fn callback_program(&self, role: CallbackRole) -> PathBuf {
        let program = self.output.join("bin").join(role.program_name());
        program.with_extension(std::env::consts::EXE_EXTENSION)
    }

    /// Where the user's `path` is in the stage.
    pub(crate) fn staged(&self, path: &Path) -> PathBuf {
        inside_copy(&self.stage(), path)
    }

    /// The user's path for a `path` in the stage. `None` if it is not in the stage.
    pub(crate) fn unstaged(&self, path: &Path) -> Option<PathBuf> {
        self.original_path(&self.stage(), path)
    }

    /// The user's path for a `path` in the mirror. `None` if it is not in the mirror.
    pub(crate) fn unmirrored(&self, path: &Path) -> Option<PathBuf> {
        self.original_path(&self.mirror(), path)
    }

    /// Replaces the stage's paths in `text` by the user's. Paths in the build folder stay, because
    /// the user has no such files.
    pub(crate) fn unstage_text(&self, text: &str) -> String {
        let root = self.file_system_root();
        let staged_root = self.staged(root).join("");
        let build_folder = self.build_folder().to_string_lossy().into_owned();
        let parts: Vec<_> = text
            .split(&build_folder)
            .map(|part| part.replace(&*staged_root.to_string_lossy(), &root.to_string_lossy()))
            .collect();
        parts.join(&build_folder)
    }

    /// `/`, or the workspace's drive.
    pub(crate) fn file_system_root(&self) -> &Path {
        self.root.ancestors().last().unwrap_or(&self.root)
    }

    fn original_path(&self, copy: &Path, path: &Path) -> Option<PathBuf> {
        let root = self.file_system_root();
        Some(root.join(path.strip_prefix(inside_copy(copy, root)).ok()?))
    }
}
