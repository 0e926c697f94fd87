//! This program as cargo's test runner.
//!
//! cargo alone knows a test's folder and environment, and rustdoc deletes a doctest's binary after
//! running it. So both are asked to run their tests through this, which takes note.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use formt::__private::protocol::{self, Order, Task};
use formt_core::Digest;
use formt_runner::{Error, files};
use serde::{Deserialize, Serialize};

use crate::exit::Result;

/// The first argument in this role. The folder for the notes comes next.
pub(super) const ROLE: &str = "__capture";

/// Tells rustdoc's merged binary to run each doctest in a process of its own, as `cargo test` does.
pub(super) const MERGED_BINARY: &str = "RUSTDOC_DOCTEST_BIN_PATH";

/// Digests of the variables that need no noting. They may be secrets, so they are not written out.
const BASELINE: &str = "baseline";

/// One test binary as cargo would have run it.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Capture {
    pub path: PathBuf,
    pub folder: PathBuf,
    /// The variables that cargo added.
    pub variables: Vec<(String, OsString)>,
    pub kind: Kind,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Kind {
    /// A unit or integration test. It has not been run.
    Test,
    /// One doctest, and whether it succeeded.
    Doctest(bool),
    /// Many doctests in one binary, and what it wrote.
    MergedDoctests(String),
}

/// The arguments after the role, if cargo has called this program as its runner.
pub(crate) fn call(words: &[OsString]) -> Option<(&Path, &Path)> {
    match words {
        [role, notes, binary, ..] if role == ROLE => Some((Path::new(notes), Path::new(binary))),
        _ => None,
    }
}

/// Takes note of `binary` in the folder `notes`.
pub(crate) fn run((notes, binary): (&Path, &Path)) -> Result<ExitCode> {
    let baseline = fs::read_to_string(notes.join(BASELINE)).map_err(Error::io("read", notes))?;
    let baseline: HashSet<_> = baseline.lines().collect();
    let added = std::env::vars_os()
        .filter(|(name, value)| !baseline.contains(fingerprint(name, value).as_str()));
    let variables =
        added.filter_map(|(name, value)| Some((name.into_string().ok()?, value))).collect();
    let folder = std::env::current_dir().map_err(Error::io("find", "the current folder"))?;
    let mut capture = Capture { path: folder.join(binary), folder, variables, kind: Kind::Test };
    let stem = notes.join(Digest::of(capture.path.as_os_str().as_encoded_bytes()).id());

    let mut succeeded = true;
    if binary.file_stem().is_some_and(|name| name == "rust_out") {
        capture.path = stem.with_extension(std::env::consts::EXE_EXTENSION);
        fs::copy(binary, &capture.path).map_err(Error::io("copy", binary))?;
        (succeeded, capture.kind) = run_doctests(binary)?;
    }
    let json =
        serde_json::to_vec(&capture).map_err(|error| Error::io("note", binary)(error.into()))?;
    files::write(&stem.with_extension("json"), json)?;
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::from(101) })
}

/// Only rustdoc knows which doctests should panic, so they run, and it judges the results.
fn run_doctests(binary: &Path) -> Result<(bool, Kind)> {
    let mut siblings = fs::read_dir(binary.with_file_name("")).into_iter().flatten().flatten();
    let is_merged =
        siblings.any(|entry| entry.file_name().to_string_lossy().starts_with("doctest_runner_"));
    let mut command = Command::new(binary);
    command.env(protocol::VARIABLE, Order { task: Task::Idle, log: "" }.to_string());
    if !is_merged {
        let succeeded = command.status().map_err(Error::io("run", binary))?.success();
        return Ok((succeeded, Kind::Doctest(succeeded)));
    }
    // On one thread the names come out in the order in which the binary numbers its tests.
    let output = command
        .env(MERGED_BINARY, binary)
        .env("RUST_TEST_THREADS", "1")
        .output()
        .map_err(Error::io("run", binary))?;
    let _ = std::io::stdout().write_all(&output.stdout);
    Ok((
        output.status.success(),
        Kind::MergedDoctests(String::from_utf8_lossy(&output.stdout).into_owned()),
    ))
}

/// Empties the folder `notes`. The variables that `cargo` is given, ours included, will not be noted.
pub(super) fn prepare(notes: &Path, cargo: &Command) -> Result<()> {
    if notes.exists() {
        fs::remove_dir_all(notes).map_err(Error::io("remove", notes))?;
    }
    let ours = cargo.get_envs().filter_map(|(name, value)| Some(fingerprint(name, value?)));
    let baseline: Vec<_> =
        std::env::vars_os().map(|(name, value)| fingerprint(&name, &value)).chain(ours).collect();
    Ok(files::write(&notes.join(BASELINE), baseline.join("\n"))?)
}

/// All that was noted in the folder `notes`.
pub(super) fn collect(notes: &Path) -> Result<Vec<Capture>> {
    let entries =
        fs::read_dir(notes).map_err(Error::io("read", notes))?.flatten().map(|entry| entry.path());
    let read = |path: PathBuf| {
        fs::read(&path)
            .and_then(|json| Ok(serde_json::from_slice(&json)?))
            .map_err(Error::io("read", &path))
    };
    Ok(entries
        .filter(|path| path.extension().is_some_and(|ending| ending == "json"))
        .map(read)
        .collect::<std::result::Result<_, _>>()?)
}

fn fingerprint(name: &OsStr, value: &OsStr) -> String {
    Digest::of(name.as_encoded_bytes()).and(value.as_encoded_bytes()).id()
}
