//! What cargo and the wrapper said during a build.

use std::collections::HashSet;
use std::path::PathBuf;

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Artifact, BuildScript, Message};
use formt_core::site::Key;
use serde::{Deserialize, Serialize};

/// What the wrapper tells the command. It goes as a compiler's message, because cargo stores those
/// and repeats them for crates that it need not compile again.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Note {
    /// The crate was compiled with probes.
    Compiled(Unit),
    /// The errors that follow are the probes' fault: without them the crate compiles.
    ProbesFailed,
}

/// One compilation of a crate.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Unit {
    /// The crate's root in the user's project.
    pub root: PathBuf,
    pub harness: Harness,
    /// The sites that `#[cfg]` has kept.
    pub sites: Vec<Key>,
    /// The files that the compiler read, by the paths that it had for them.
    pub files: Vec<PathBuf>,
    /// A digest of the compiler's arguments.
    pub flags: u64,
}

/// Who runs a crate's tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Harness {
    /// It was not compiled for testing.
    None,
    Libtest,
    /// It has `harness = false`.
    Own,
}

/// All that one or more calls of cargo wrote.
#[derive(Default)]
pub(super) struct Messages {
    /// Whether the last call compiled everything. `None` if it did not get as far as compiling.
    pub succeeded: Option<bool>,
    pub units: Vec<Unit>,
    /// The members' artifacts.
    pub artifacts: Vec<Artifact>,
    /// Those of the crates that cargo has downloaded.
    pub libraries: Vec<Artifact>,
    /// What the build scripts of the others have said.
    pub scripts: Vec<BuildScript>,
    /// Errors in crates that compile without probes.
    pub probe_errors: Vec<Diagnostic>,
    /// The compiler's other errors, as it rendered them.
    pub own_errors: String,
    /// What rustdoc wrote.
    pub doctests: String,
    pub stderr: String,
}

impl Note {
    /// The note as a line of the compiler's.
    pub(super) fn line(&self) -> String {
        let message = serde_json::json!({ "formt": self }).to_string();
        let diagnostic = serde_json::json!({
            "$message_type": "diagnostic", "message": message, "code": null, "level": "note",
            "spans": [], "children": [], "rendered": "",
        });
        diagnostic.to_string()
    }

    fn parse(message: &str) -> Option<Self> {
        serde_json::from_str(message.strip_prefix(r#"{"formt":"#)?.strip_suffix('}')?).ok()
    }
}

impl Messages {
    /// Adds one call's `stdout`.
    pub(super) fn read(&mut self, stdout: &str) {
        self.succeeded = None;
        let mut blamed = HashSet::new();
        for message in Message::parse_stream(stdout.as_bytes()).flatten() {
            match message {
                Message::CompilerArtifact(artifact)
                    if artifact.package_id.repr.starts_with("path+") =>
                {
                    self.artifacts.push(artifact)
                }
                Message::CompilerArtifact(artifact) => self.libraries.push(artifact),
                Message::BuildScriptExecuted(script)
                    if script.package_id.repr.starts_with("path+") =>
                {
                    self.scripts.push(script)
                }
                Message::CompilerMessage(told) => {
                    let unit = (told.package_id.clone(), told.target.src_path.clone());
                    match Note::parse(&told.message.message) {
                        Some(Note::Compiled(unit)) => self.units.push(unit),
                        Some(Note::ProbesFailed) => _ = blamed.insert(unit),
                        None if told.message.level == DiagnosticLevel::Warning => {}
                        None if blamed.contains(&unit) => self.probe_errors.push(told.message),
                        // A library and its unit tests are compiled apart, and give the same errors.
                        None => self.own_errors.extend(
                            told.message.rendered.filter(|text| !self.own_errors.contains(text)),
                        ),
                    }
                }
                Message::BuildFinished(finished) => self.succeeded = Some(finished.success),
                Message::TextLine(line) => self.doctests.extend([line.as_str(), "\n"]),
                _ => {}
            }
        }
    }

    /// The sites that were compiled.
    pub(super) fn sites(&self) -> HashSet<Key> {
        self.units.iter().flat_map(|unit| &unit.sites).copied().collect()
    }

    /// What cargo itself wrote, from its first error on.
    pub(super) fn cargos_error(&self) -> &str {
        let line_start = |at: usize| self.stderr[..at].rfind('\n').map_or(0, |end| end + 1);
        &self.stderr[self.stderr.find("error").map_or(0, line_start)..]
    }
}
