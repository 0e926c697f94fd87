//! This program as cargo's test runner.
//!
//! cargo alone knows a test's folder and environment, and rustdoc deletes a doctest's binary after
//! running it. So both are asked to run their tests through this, which takes note and runs none.
//!
//! Only rustdoc knows a doctest's name, and whether it should panic. So each doctest seems to fail,
//! with the name of its note. rustdoc shows that under the doctest's name, unless it should panic.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use formt_core::Digest;
use formt_engine::Program;
use formt_files::{Error, tree};
use serde::{Deserialize, Serialize};

use crate::layout::{Layout, Role};

/// What a doctest prints before the name of its note.
pub(super) const MARKER: &str = "formt-doctest-note:";

/// Tells rustdoc's merged binary which program to start for each doctest.
const MERGED_PROGRAM: &str = "RUSTDOC_DOCTEST_BIN_PATH";
/// Tells that program which doctest to run.
const MERGED_NUMBER: &str = "RUSTDOC_DOCTEST_RUN_NB_TEST";
/// Tells the stand-in for that program where the merged binary is kept.
const MERGED_COPY: &str = "FORMT_DOCTESTS";

/// Digests of the variables that need no noting. They may be secrets, so they are not written out.
const BASELINE: &str = "baseline";

/// One test binary as cargo would have run it.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Capture {
    /// The name of its note.
    pub id: String,
    pub path: PathBuf,
    pub folder: PathBuf,
    /// The variables that cargo added.
    pub variables: Vec<(String, OsString)>,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Origin {
    /// A unit or integration test, with its place in cargo's order.
    Test(usize),
    /// A doctest with a binary of its own.
    Doctest,
    /// The doctest with this number in a merged binary.
    MergedDoctest(usize),
}

/// Takes note of `binary`, which was to get these `arguments`.
pub(crate) fn as_runner(
    layout: &Layout,
    binary: &Path,
    arguments: &[OsString],
) -> Result<ExitCode, Error> {
    let notes = layout.captures();
    let binary = std::path::absolute(binary).map_err(Error::io("find", binary))?;
    if binary.file_stem().is_none_or(|name| name != "rust_out") {
        // cargo runs one binary at a time.
        note(layout, binary, Origin::Test(tree::entries(&notes).count()))?;
        return Ok(ExitCode::SUCCESS);
    }
    let name = Digest::of(binary.as_os_str().as_encoded_bytes()).id();
    let kept = notes.join(name).with_extension(binary.extension().unwrap_or_default());
    fs::hard_link(&binary, &kept)
        .or_else(|_| fs::copy(&binary, &kept).map(drop))
        .map_err(Error::io("copy", &binary))?;
    let mut siblings = tree::entries(&binary.with_file_name(""));
    if !siblings.any(|(path, _)| {
        path.file_name().unwrap_or_default().to_string_lossy().starts_with("doctest_runner_")
    }) {
        return fail_with(note(layout, kept, Origin::Doctest)?);
    }
    let program = Program {
        path: binary,
        folder: ".".into(),
        runner: layout.runner.clone(),
        variables: Vec::new(),
    };
    let mut command = program.idle_command();
    // On one thread the names come out in the order in which the binary numbers its tests.
    command.args(arguments).env("RUST_TEST_THREADS", "1");
    command.env(MERGED_PROGRAM, layout.tool(Role::Doctest)).env(MERGED_COPY, kept);
    let status = command.status().map_err(Error::io("run", &program.path))?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::from(101) })
}

/// Takes note of one doctest of a merged binary.
pub(crate) fn as_doctest(layout: &Layout) -> Result<ExitCode, Error> {
    let number = std::env::var(MERGED_NUMBER).ok().and_then(|number| number.parse().ok());
    let Some((binary, number)) = std::env::var_os(MERGED_COPY).zip(number) else {
        return Err(Error::Usage(
            "rustdoc ran a doctest in a way that formt does not know; please report this"
                .to_owned(),
        ));
    };
    fail_with(note(layout, binary.into(), Origin::MergedDoctest(number))?)
}

fn fail_with(id: String) -> Result<ExitCode, Error> {
    eprintln!("{MARKER}{id}");
    Ok(ExitCode::from(101))
}

/// Returns the note's name.
fn note(layout: &Layout, path: PathBuf, origin: Origin) -> Result<String, Error> {
    let notes = layout.captures();
    let baseline = fs::read_to_string(notes.join(BASELINE)).map_err(Error::io("read", &notes))?;
    let baseline: HashSet<_> = baseline.lines().collect();
    let added = std::env::vars_os()
        .filter(|(name, value)| !baseline.contains(fingerprint(name, value).as_str()));
    let mut variables: Vec<_> =
        added.filter_map(|(name, value)| Some((name.into_string().ok()?, value))).collect();
    if let Origin::MergedDoctest(_) = origin {
        variables.retain(|(name, _)| {
            ![MERGED_PROGRAM, MERGED_COPY, "RUST_TEST_THREADS"].contains(&&**name)
        });
    }
    let folder = std::env::current_dir().map_err(Error::io("find", "the current folder"))?;
    let id = Digest::of(path.as_os_str().as_encoded_bytes()).and(format!("{origin:?}")).id();
    let capture = Capture { id, path, folder, variables, origin };
    let json = serde_json::to_vec(&capture)
        .map_err(|error| Error::io("note", &capture.path)(error.into()))?;
    formt_files::write(&notes.join(&capture.id).with_extension("json"), json).map(|()| capture.id)
}

/// Empties the folder `notes`. This process's variables, and `ours`, will not be noted.
#[cfg_attr(any(), formt::skip)]
pub(super) fn prepare(notes: &Path, ours: &[(&str, OsString)]) -> Result<(), Error> {
    tree::remove(notes).map_err(Error::io("remove", notes))?;
    let ours = ours.iter().map(|(name, value)| fingerprint(name.as_ref(), value));
    let baseline: Vec<_> =
        std::env::vars_os().map(|(name, value)| fingerprint(&name, &value)).chain(ours).collect();
    formt_files::write(&notes.join(BASELINE), baseline.join("\n"))
}

/// All that was noted in the folder `notes`, in cargo's order.
pub(super) fn collect(notes: &Path) -> Result<Vec<Capture>, Error> {
    let paths = tree::entries(notes).map(|(path, _)| path);
    let read = |path: PathBuf| {
        fs::read(&path)
            .and_then(|json| Ok(serde_json::from_slice(&json)?))
            .map_err(Error::io("read", &path))
    };
    let notes = paths.filter(|path| path.extension().is_some_and(|ending| ending == "json"));
    let mut captures: Vec<Capture> = notes.map(read).collect::<Result<_, _>>()?;
    // The doctests of one binary stay together.
    captures.sort_by_cached_key(|one| {
        (matches!(one.origin, Origin::MergedDoctest(_)).then(|| one.folder.clone()), one.origin)
    });
    Ok(captures)
}

fn fingerprint(name: &OsStr, value: &OsStr) -> String {
    Digest::of(name.as_encoded_bytes()).and(value.as_encoded_bytes()).id()
}
