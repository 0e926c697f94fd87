//! Compiles the probe with the project's own compiler, so that it needs no registry and no entry
//! in any manifest.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use formt::__private::PROBE_SOURCES;
use formt_core::Digest;
use formt_lift::file::PROBE_CRATE;
use formt_runner::{Error, files};

use crate::exit::{Fault, Result};
use crate::project::Project;

/// The crate around the probe's module.
const ROOT: &str = "mod probe;\npub mod __private { pub use crate::probe::Gate; }\n";

/// Changes with the probe's source.
pub(super) fn digest() -> Digest {
    PROBE_SOURCES.iter().fold(Digest::of(ROOT), |digest, (_, text)| digest.and(text))
}

/// The probe's library in `dependencies`, where every later link and doctest looks for it.
pub(super) fn library(
    rustc: &OsStr,
    target: Option<&OsString>,
    dependencies: &Path,
) -> Result<PathBuf> {
    let id = identify(rustc)?.id();
    let library = dependencies.join(format!("lib{PROBE_CRATE}-{id}.rlib"));
    let lock_path = dependencies.join("formt-probe.lock");
    let _lock = File::create(&lock_path)
        .and_then(|lock| lock.lock().map(|()| lock))
        .map_err(Error::io("lock", &lock_path))?;
    if library.exists() {
        return Ok(library);
    }
    let sources = dependencies.join("formt-probe");
    files::write(&sources.join("lib.rs"), ROOT)?;
    PROBE_SOURCES
        .iter()
        .try_for_each(|(name, text)| files::write(&sources.join("probe").join(name), text))?;

    let mut command = Command::new(rustc);
    command.args([
        "--crate-name",
        PROBE_CRATE,
        "--crate-type=rlib",
        "--edition=2021",
        "--cap-lints=allow",
    ]);
    // On x86-64 the hot path is assembly, and optimising the rest would only delay the first run.
    command.args(cfg!(not(target_arch = "x86_64")).then_some("-Copt-level=2"));
    command.args(target.into_iter().flat_map(|target| [OsStr::new("--target"), target]));
    let draft = sources.join("probe.rlib");
    command.arg(format!("-Cmetadata={id}")).arg(sources.join("lib.rs")).arg("-o").arg(&draft);
    let output = command.output().map_err(Error::io("run", rustc))?;
    if !output.status.success() {
        let output = String::from_utf8_lossy(&output.stderr).into_owned();
        return Err(Fault::broken(
            output,
            "formt's probe does not compile; it needs Rust 1.89 and a target with `std`",
        ));
    }
    fs::rename(&draft, &library).map_err(Error::io("write", &library))?;
    Ok(library)
}

/// A library can only be used by the compiler that made it.
fn identify(rustc: &OsStr) -> Result<Digest> {
    if Path::new(rustc).components().any(|part| part.as_os_str() == "toolchains") {
        // This is no proxy of rustup's, so the file stands for the version, and saves a process.
        return Ok(Project::stamp_file(digest(), Path::new(rustc)));
    }
    Ok(digest()
        .and(Command::new(rustc).arg("-vV").output().map_err(Error::io("run", rustc))?.stdout))
}
