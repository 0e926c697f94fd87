//! Runs `cargo test` with the wrapper and the capture tool, and reads its messages.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Artifact, Message, PackageId, Target};
use formt_core::site::Key;
use formt_lift::attribute::ALREADY_LIFTED;
use formt_runner::Error;
use formt_runner::process::Supervisor;

use super::layout::Layout;
use super::wrapper::{self, Note};
use super::{capture, seed};
use crate::cli::CargoArgs;
use crate::exit::Result;
use crate::project::{self, Project};

/// What cargo said.
#[derive(Default)]
pub(super) struct Messages {
    pub succeeded: bool,
    /// cargo got as far as compiling.
    pub began: bool,
    /// The sites that `#[cfg]` has kept.
    pub compiled: HashSet<Key>,
    /// The members' binaries, tests and others.
    pub executables: Vec<Artifact>,
    pub own_harnesses: Vec<(PackageId, Target)>,
    /// Errors in crates that compile without probes.
    pub probe_errors: Vec<Diagnostic>,
    /// The compiler's other errors, as it rendered them.
    pub own_errors: String,
    /// What rustdoc wrote.
    pub doctests: String,
    pub stderr: String,
}

/// One way to call cargo.
pub(super) struct Cargo<'a> {
    pub project: &'a Project,
    pub args: &'a CargoArgs,
    pub layout: &'a Layout,
    /// Parts of the names of tests that must not run.
    pub skip: &'a [String],
}

impl Cargo<'_> {
    /// Builds the tests and captures them.
    pub(super) fn test(&self) -> Result<Messages> {
        let profile = match self.args.profile.as_deref() {
            Some("bench") => "release",
            None if self.args.release => "release",
            None | Some("dev" | "test") => "debug",
            Some(name) => name,
        };
        // Whatever cannot be copied is compiled instead.
        let _ = seed::seed(
            self.project,
            &self.project.user_build.join(profile),
            &self.layout.build().join(profile),
        );

        // With `--locked`, cargo leaves the user's lock file as it is, or says that it cannot.
        let insists = self.args.locked || self.args.frozen;
        if insists || self.project.root.join("Cargo.lock").exists() {
            let messages = self.run(self.args.manifest_path.as_deref(), true)?;
            if insists || messages.began || !messages.stderr.contains("--locked") {
                return Ok(messages);
            }
        }
        self.run(
            Some(&self.layout.write_shadow(self.project, &self.project.root.join("Cargo.toml"))?),
            false,
        )
    }

    fn run(&self, manifest: Option<&Path>, locked: bool) -> Result<Messages> {
        let mut messages = Messages { succeeded: true, ..Messages::default() };
        for (index, targets) in self.target_flags().iter().enumerate() {
            let mut command = self.command()?;
            command
                .args(manifest.into_iter().flat_map(|path| [Path::new("--manifest-path"), path]));
            command.args(locked.then_some("--locked")).args(targets);
            command.arg("--").args(self.skip.iter().flat_map(|part| ["--skip", part]));
            if index == 0 {
                capture::prepare(&self.layout.captures(), &command)?;
            }
            let log = self.layout.output.join("cargo.jsonl");
            let finished = Supervisor::default()
                .tool(command, File::create(&log).map_err(Error::io("create", &log))?.into())?;
            messages
                .read(&String::from_utf8_lossy(&fs::read(&log).map_err(Error::io("read", &log))?));
            (messages.succeeded, messages.stderr) = (finished.succeeded(), finished.output);
            if !messages.succeeded {
                break;
            }
        }
        Ok(messages)
    }

    /// One list for each call of cargo, which does not take `--doc` together with other targets.
    fn target_flags(&self) -> Vec<Vec<&str>> {
        let CargoArgs { lib, bins, tests, test, doc, .. } = self.args;
        let mut flags: Vec<_> =
            given(&[(*lib, "--lib"), (*bins, "--bins"), (*tests, "--tests")]).collect();
        flags.extend(test.iter().flat_map(|name| ["--test", name]));
        match (doc, flags.is_empty()) {
            (false, _) => vec![flags],
            (true, true) => vec![vec!["--doc"]],
            (true, false) => vec![flags, vec!["--doc"]],
        }
    }

    fn command(&self) -> Result<Command> {
        let (args, build) = (self.args, self.layout.build());
        let own_path = std::env::current_exe().map_err(Error::io("find", "cargo-formt"))?;
        let mut command = project::cargo();
        command
            .args(["test", "--message-format=json", "--color=never", "--target-dir"])
            .arg(&build);
        // A JSON string is a TOML string too.
        let runner =
            json(&[own_path.clone(), PathBuf::from(capture::ROLE), self.layout.captures()])?;
        command.args(["--config", &format!("target.'cfg(all())'.runner={runner}")]);
        command.args(["--config", &format!("build.build-dir={}", json(&build)?)]);

        // Named one by one, the packages are the same from the shadow's root as from the user's folder.
        let packages = self
            .project
            .selected()
            .map(|package| format!("--package={}@{}", package.name, package.version));
        command
            .args(packages)
            .args(args.features.iter().map(|features| format!("--features={features}")));
        command.args(args.profile.iter().map(|name| format!("--profile={name}")));
        command.args(args.jobs.iter().map(|jobs| format!("--jobs={jobs}")));
        command.args(given(&[
            (args.all_features, "--all-features"),
            (args.no_default_features, "--no-default-features"),
            (args.release, "--release"),
            (args.offline || args.frozen, "--offline"),
        ]));
        command
            .env("RUSTC_WORKSPACE_WRAPPER", own_path)
            .env(wrapper::VARIABLE, json(self.layout)?)
            .env(ALREADY_LIFTED, "1");
        // A cache such as sccache would take the wrapper's input for the compiler's.
        command.envs(may_have_wrapper().then_some(("RUSTC_WRAPPER", "")));
        Ok(command)
    }
}

impl Messages {
    fn read(&mut self, stdout: &str) {
        let mut blamed = HashSet::new();
        for message in Message::parse_stream(stdout.as_bytes()).flatten() {
            match message {
                Message::CompilerArtifact(artifact) if artifact.executable.is_some() => {
                    self.executables.push(artifact)
                }
                Message::CompilerMessage(told) => {
                    let unit = (told.package_id.clone(), told.target.src_path.clone());
                    match Note::parse(&told.message.message) {
                        Some(Note::Compiled(keys)) => self.compiled.extend(keys),
                        Some(Note::OwnHarness) => {
                            self.own_harnesses.push((told.package_id, told.target))
                        }
                        Some(Note::ProbesFailed) => _ = blamed.insert(unit),
                        None if told.message.level == DiagnosticLevel::Warning => {}
                        None if blamed.contains(&unit) => self.probe_errors.push(told.message),
                        // A library and its unit tests are compiled apart, and give the same errors.
                        None => self.own_errors.extend(
                            told.message.rendered.filter(|text| !self.own_errors.contains(text)),
                        ),
                    }
                }
                Message::BuildFinished(_) => self.began = true,
                Message::TextLine(line) => self.doctests.extend([line.as_str(), "\n"]),
                _ => {}
            }
        }
    }
}

/// Turning a wrapper off makes cargo ask the compiler about itself on every run, which takes as
/// long as judging a few dozen mutants. So it is done only where there may be one.
fn may_have_wrapper() -> bool {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let here = std::env::current_dir().unwrap_or_default();
    let home = variable("CARGO_HOME").or_else(|| Some(std::env::home_dir()?.join(".cargo")));
    let folders = here.ancestors().map(|folder| folder.join(".cargo")).chain(home);
    let mut configurations = folders
        .flat_map(|folder| ["config.toml", "config"].map(|name| folder.join(name)))
        .filter_map(|path| fs::read_to_string(path).ok());
    variable("RUSTC_WRAPPER").or(variable("CARGO_BUILD_RUSTC_WRAPPER")).is_some()
        || configurations.any(|text| text.contains("rustc-wrapper") || text.contains("include"))
}

fn given<'a>(flags: &[(bool, &'a str)]) -> impl Iterator<Item = &'a str> {
    flags.iter().filter(|(is_given, _)| *is_given).map(|(_, flag)| *flag)
}

fn json(value: &impl serde::Serialize) -> Result<String> {
    Ok(serde_json::to_string(value).map_err(|error| {
        Error::Usage(format!("{error}; set CARGO_TARGET_DIR to another folder"))
    })?)
}
