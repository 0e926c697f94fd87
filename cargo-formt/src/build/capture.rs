//! This program as cargo's test runner. It records how each test binary would be run, and runs none.
//!
//! Only cargo knows a test's folder and environment, and rustdoc deletes a doctest's binary after
//! running it. So both are asked to run their tests through this program, which writes a
//! [`Capture`] for each binary, and keeps the doctests' binaries.
//!
//! Only rustdoc knows a doctest's name, and whether it should panic. So each doctest pretends to
//! fail, and prints the id of its capture. rustdoc then shows that id under the doctest's name. If
//! the doctest should panic, rustdoc lists it as passed instead.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use formt_core::Digest;
use formt_engine::Program;
use formt_files::{Error, tree};
use serde::{Deserialize, Serialize};

use crate::callback_role::CallbackRole;
use crate::layout::OutputLayout;

/// What a doctest prints before the id of its capture.
pub(super) const CAPTURE_ID_PREFIX: &str = "formt-doctest-note:";

/// The variable that tells rustdoc's merged binary which program to start for each doctest.
const DOCTEST_PROGRAM_VARIABLE: &str = "RUSTDOC_DOCTEST_BIN_PATH";
/// The variable that tells that program which doctest to run.
const DOCTEST_NUMBER_VARIABLE: &str = "RUSTDOC_DOCTEST_RUN_NB_TEST";
/// The variable that tells formt, as that program, where the merged binary is kept.
const KEPT_BINARY_VARIABLE: &str = "FORMT_DOCTESTS";

/// The file that lists the variables that cargo inherited, and so did not add. They may be secrets,
/// so it has only their digests.
const INHERITED_VARIABLES_FILE: &str = "baseline";

/// The exit code of a test that has panicked.
const PANIC_EXIT_CODE: u8 = 101;

/// One test binary as cargo would have run it.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Capture {
    /// The name of its file in the captures' folder.
    pub id: String,
    pub path: PathBuf,
    pub folder: PathBuf,
    /// The environment variables that cargo added.
    pub variables: Vec<(String, OsString)>,
    pub kind: CaptureKind,
}

/// What kind of test a capture is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum CaptureKind {
    /// A binary of unit or integration tests, with its place in cargo's order.
    TestBinary(usize),
    /// A doctest with a binary of its own.
    Doctest,
    /// The doctest with this number in a merged binary.
    MergedDoctest(usize),
}

/// Captures `binary`, which cargo or rustdoc wants to run with these `arguments`.
pub(crate) fn capture_binary(
    layout: &OutputLayout,
    binary: &Path,
    arguments: &[OsString],
) -> Result<ExitCode, Error> {
    let captures = layout.captures_folder();
    let binary = std::path::absolute(binary).map_err(Error::io("find", binary))?;
    let is_from_rustdoc = binary.file_stem().is_some_and(|name| name == "rust_out");
    if !is_from_rustdoc {
        // cargo runs one binary at a time, so the number of files so far gives their order.
        let place = tree::entries(&captures).count();
        write_capture(layout, binary, CaptureKind::TestBinary(place))?;
        return Ok(ExitCode::SUCCESS);
    }

    let name = Digest::of(binary.as_os_str().as_encoded_bytes()).id();
    let kept = captures.join(name).with_extension(binary.extension().unwrap_or_default());
    if fs::hard_link(&binary, &kept).is_err() {
        fs::copy(&binary, &kept).map_err(Error::io("copy", &binary))?;
    }
    if !is_merged_doctest_binary(&binary) {
        return Ok(pretend_to_fail(&write_capture(layout, kept, CaptureKind::Doctest)?));
    }

    // A merged binary is run, and starts this program once more for each of its doctests.
    let program = Program {
        path: binary,
        folder: ".".into(),
        runner: layout.runner.clone(),
        variables: Vec::new(),
    };
    let mut command = program.idle_command();
    // On one thread the names come out in the order in which the binary numbers its tests.
    command.args(arguments).env("RUST_TEST_THREADS", "1");
    command.env(DOCTEST_PROGRAM_VARIABLE, layout.callback_program(CallbackRole::Doctest));
    command.env(KEPT_BINARY_VARIABLE, kept);
    let status = command.status().map_err(Error::io("run", &program.path))?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::from(PANIC_EXIT_CODE) })
}

/// Captures the doctest that a merged binary has started this program for.
pub(crate) fn capture_merged_doctest(layout: &OutputLayout) -> Result<ExitCode, Error> {
    let number = std::env::var(DOCTEST_NUMBER_VARIABLE).ok().and_then(|text| text.parse().ok());
    let (Some(binary), Some(number)) = (std::env::var_os(KEPT_BINARY_VARIABLE), number) else {
        return Err(Error::Usage(
            "rustdoc ran a doctest in a way that formt does not know; please report this"
                .to_owned(),
        ));
    };
    let id = write_capture(layout, binary.into(), CaptureKind::MergedDoctest(number))?;
    Ok(pretend_to_fail(&id))
}

/// Empties the captures' `folder` for a build. The captures will leave out the variables of this
/// process, and the `build_variables` that it gives to cargo.
#[cfg_attr(any(), formt::skip)]
pub(super) fn prepare(folder: &Path, build_variables: &[(&str, OsString)]) -> Result<(), Error> {
    tree::remove(folder).map_err(Error::io("remove", folder))?;
    let mut digests = Vec::new();
    for (name, value) in std::env::vars_os() {
        digests.push(variable_digest(&name, &value));
    }
    for (name, value) in build_variables {
        digests.push(variable_digest(name.as_ref(), value));
    }
    formt_files::write(&folder.join(INHERITED_VARIABLES_FILE), digests.join("\n"))
}

/// All captures in `folder`, in cargo's order.
pub(super) fn read_all(folder: &Path) -> Result<Vec<Capture>, Error> {
    let mut captures: Vec<Capture> = Vec::new();
    for (path, _) in tree::entries(folder) {
        if path.extension().is_some_and(|extension| extension == "json") {
            let capture = fs::read(&path).and_then(|json| Ok(serde_json::from_slice(&json)?));
            captures.push(capture.map_err(Error::io("read", &path))?);
        }
    }
    // Each package's merged doctests are numbered from zero, so their folder keeps them together.
    captures.sort_by_cached_key(|capture| match capture.kind {
        CaptureKind::MergedDoctest(_) => (Some(capture.folder.clone()), capture.kind),
        CaptureKind::TestBinary(_) | CaptureKind::Doctest => (None, capture.kind),
    });
    Ok(captures)
}

/// rustdoc leaves the source of a merged binary beside it.
fn is_merged_doctest_binary(binary: &Path) -> bool {
    tree::entries(&binary.with_file_name("")).any(|(path, _)| {
        path.file_name().unwrap_or_default().to_string_lossy().starts_with("doctest_runner_")
    })
}

fn pretend_to_fail(capture_id: &str) -> ExitCode {
    eprintln!("{CAPTURE_ID_PREFIX}{capture_id}");
    ExitCode::from(PANIC_EXIT_CODE)
}

/// Captures the binary at `path` with this process's folder and environment. Returns the id.
fn write_capture(layout: &OutputLayout, path: PathBuf, kind: CaptureKind) -> Result<String, Error> {
    let captures = layout.captures_folder();
    let mut variables = added_variables(&captures)?;
    if let CaptureKind::MergedDoctest(_) = kind {
        let set_by_formt = [DOCTEST_PROGRAM_VARIABLE, KEPT_BINARY_VARIABLE, "RUST_TEST_THREADS"];
        variables.retain(|(name, _)| !set_by_formt.contains(&name.as_str()));
    }
    let folder = std::env::current_dir().map_err(Error::io("find", "the current folder"))?;
    let id = Digest::of(path.as_os_str().as_encoded_bytes()).and_value(kind).id();
    let capture = Capture { id, path, folder, variables, kind };
    let json = serde_json::to_vec(&capture)
        .map_err(|error| Error::io("note", &capture.path)(error.into()))?;
    formt_files::write(&captures.join(&capture.id).with_extension("json"), json)?;
    Ok(capture.id)
}

/// The variables of this process that cargo has added or changed.
fn added_variables(captures: &Path) -> Result<Vec<(String, OsString)>, Error> {
    let inherited = fs::read_to_string(captures.join(INHERITED_VARIABLES_FILE))
        .map_err(Error::io("read", captures))?;
    let inherited: HashSet<_> = inherited.lines().collect();
    let added = std::env::vars_os()
        .filter(|(name, value)| !inherited.contains(variable_digest(name, value).as_str()));
    Ok(added.filter_map(|(name, value)| Some((name.into_string().ok()?, value))).collect())
}

fn variable_digest(name: &OsStr, value: &OsStr) -> String {
    Digest::of(name.as_encoded_bytes()).and(value.as_encoded_bytes()).id()
}
