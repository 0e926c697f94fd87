//! What cargo, rustdoc and the compiler's wrapper write during a build.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Artifact, BuildScript, Message, PackageId};
use formt_core::site::ProbeKey;
use formt_files::debug_log;
use serde::{Deserialize, Serialize};

/// All that one or more calls of cargo wrote.
#[derive(Default)]
pub(super) struct BuildOutput {
    /// How the last call ended.
    pub status: BuildStatus,
    /// The crates that were compiled with probes.
    pub compiled_crates: Vec<CompiledCrate>,
    /// The artifacts of members and path dependencies.
    pub local_artifacts: Vec<Artifact>,
    /// The artifacts of the crates that cargo has downloaded.
    pub downloaded_artifacts: Vec<Artifact>,
    /// The results of the build scripts of members and path dependencies.
    pub local_build_scripts: Vec<BuildScript>,
    /// The errors in crates that do compile without probes.
    pub probe_errors: Vec<Diagnostic>,
    /// The compiler's other errors, as it rendered them.
    pub user_errors: String,
    pub rustdoc_stdout: String,
    /// What the last call wrote to stderr.
    pub stderr: String,
}

/// How a call of cargo ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum BuildStatus {
    /// cargo did not get as far as compiling.
    #[default]
    NotStarted,
    Failed,
    Succeeded,
}

/// What the wrapper tells the command. It is sent as a message of the compiler's, because cargo
/// stores those, and repeats them for crates that it need not compile again.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum WrapperMessage {
    /// The crate was compiled with probes.
    Compiled(CompiledCrate),
    /// The probes have caused the errors that follow: without them the crate compiles.
    ProbesFailed,
}

/// One compilation of a crate. A library and its unit tests are two.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct CompiledCrate {
    /// The crate's root file in the user's project.
    pub root: PathBuf,
    pub harness: TestHarness,
    /// The sites that `#[cfg]` has kept.
    pub sites: Vec<ProbeKey>,
    /// The files that the compiler read, by the paths that it had for them.
    pub files: Vec<PathBuf>,
    /// A digest of the compiler's arguments.
    pub flags: u64,
}

/// What runs a crate's tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum TestHarness {
    /// The crate was not compiled for testing.
    None,
    Libtest,
    /// The target has `harness = false`.
    Custom,
}

impl BuildOutput {
    /// Adds the `stdout` of one call of cargo.
    pub(super) fn add_stdout(&mut self, stdout: &str) {
        self.status = BuildStatus::NotStarted;
        let mut broken_by_probes = HashSet::new();
        for message in Message::parse_stream(stdout.as_bytes()).flatten() {
            match message {
                Message::CompilerArtifact(artifact) if is_local(&artifact.package_id) => {
                    self.local_artifacts.push(artifact);
                }
                Message::CompilerArtifact(artifact) => self.downloaded_artifacts.push(artifact),
                Message::BuildScriptExecuted(script) if is_local(&script.package_id) => {
                    self.local_build_scripts.push(script);
                }
                Message::CompilerMessage(message) => {
                    let target = (message.package_id, message.target.src_path);
                    let diagnostic = message.message;
                    match WrapperMessage::parse(&diagnostic.message) {
                        Some(WrapperMessage::Compiled(compiled)) => {
                            self.compiled_crates.push(compiled)
                        }
                        Some(WrapperMessage::ProbesFailed) => {
                            broken_by_probes.insert(target);
                        }
                        None if diagnostic.level == DiagnosticLevel::Warning => {}
                        None if broken_by_probes.contains(&target) => {
                            self.probe_errors.push(diagnostic)
                        }
                        None => self.add_user_error(diagnostic),
                    }
                }
                Message::BuildFinished(finished) if finished.success => {
                    self.status = BuildStatus::Succeeded;
                }
                Message::BuildFinished(_) => self.status = BuildStatus::Failed,
                Message::TextLine(line) => self.rustdoc_stdout.extend([line.as_str(), "\n"]),
                _ => {}
            }
        }
    }

    pub(super) fn succeeded(&self) -> bool {
        self.status == BuildStatus::Succeeded
    }

    /// Whether the crate with this `root` file was compiled with probes.
    pub(super) fn has_compiled(&self, root: &Path) -> bool {
        self.compiled_crates.iter().any(|compiled| compiled.root == root)
    }

    pub(super) fn compiled_sites(&self) -> HashSet<ProbeKey> {
        self.compiled_crates.iter().flat_map(|compiled| &compiled.sites).copied().collect()
    }

    /// Whether any error has this `code`, which may be the name of a lint.
    pub(super) fn has_error_code(&self, code: &str) -> bool {
        let mut probe_codes = self.probe_errors.iter().filter_map(|error| error.code.as_ref());
        probe_codes.any(|probe_code| probe_code.code == code)
            || self.user_errors.contains(code)
            || self.rustdoc_stdout.contains(code)
    }

    /// What cargo itself wrote, from the line with its first error on.
    pub(super) fn cargo_error(&self) -> &str {
        let Some(error) = self.stderr.find("error") else { return &self.stderr };
        let line_start = self.stderr[..error].rfind('\n').map_or(0, |line_end| line_end + 1);
        &self.stderr[line_start..]
    }

    /// Adds the outcome to the debug log. The output of tools stays out, because a build script may
    /// print its environment.
    pub(super) fn log_outcome(&self) {
        match self.status {
            BuildStatus::Succeeded => {
                let artifacts = self.local_artifacts.iter().chain(&self.downloaded_artifacts);
                let fresh = artifacts.filter(|artifact| artifact.fresh).count();
                let total = self.local_artifacts.len() + self.downloaded_artifacts.len();
                debug_log!("build: succeeded; {fresh} of {total} crates were up to date");
            }
            BuildStatus::NotStarted => debug_log!("build: cargo stopped before it compiled"),
            BuildStatus::Failed if !self.user_errors.is_empty() => {
                debug_log!("build: failed, and the code does not compile without probes either");
            }
            BuildStatus::Failed => debug_log!("build: failed"),
        }
        for error in &self.probe_errors {
            if let Some(span) = error.spans.iter().find(|span| span.is_primary) {
                let place = format!("{}:{}", span.file_name, span.line_start);
                debug_log!("build: error with probes at {place}: {}", error.message);
            }
        }
    }

    /// A library and its unit tests give the same errors, and each is to be shown once.
    fn add_user_error(&mut self, error: Diagnostic) {
        if let Some(text) = error.rendered
            && !self.user_errors.contains(&text)
        {
            self.user_errors += &text;
        }
    }
}

impl WrapperMessage {
    /// The message as a line of the compiler's JSON output.
    pub(super) fn to_json_line(&self) -> String {
        let message = serde_json::json!({ "formt": self }).to_string();
        let diagnostic = serde_json::json!({
            "$message_type": "diagnostic", "message": message, "code": null, "level": "note",
            "spans": [], "children": [], "rendered": "",
        });
        diagnostic.to_string()
    }

    /// `None` for a real message of the compiler's.
    fn parse(message: &str) -> Option<Self> {
        serde_json::from_str(message.strip_prefix(r#"{"formt":"#)?.strip_suffix('}')?).ok()
    }
}

fn is_local(package: &PackageId) -> bool {
    package.repr.starts_with("path+")
}
