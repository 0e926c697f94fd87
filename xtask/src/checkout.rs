//! This checkout of formt, and the command that is built from it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use anyhow::{Result, bail};
use cargo_metadata::Message;

/// The root of this checkout.
pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

/// The program that the variable `FORMT` names, or else `cargo-formt`, built once for release.
pub(crate) fn formt_command() -> Result<&'static Path> {
    static PATH: OnceLock<PathBuf> = OnceLock::new();
    if let Some(path) = PATH.get() {
        return Ok(path);
    }
    let path = match std::env::var_os("FORMT") {
        Some(path) => path.into(),
        None => build_formt_command()?,
    };
    Ok(PATH.get_or_init(|| path))
}

fn build_formt_command() -> Result<PathBuf> {
    let mut build = Command::new("cargo");
    build.args(["build", "--release", "--quiet", "--package=cargo-formt", "--message-format=json"]);
    let output = build.current_dir(repository()).stderr(Stdio::inherit()).output()?;
    for message in Message::parse_stream(&*output.stdout) {
        if let Ok(Message::CompilerArtifact(artifact)) = message
            && let Some(executable) = artifact.executable
        {
            return Ok(executable.into());
        }
    }
    bail!("cargo-formt does not build")
}
