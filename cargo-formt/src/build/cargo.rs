//! Runs cargo in the stage, with the wrapper and the capture tool.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use formt::protocol;
use formt_engine::process::Supervisor;
use formt_files::{Error, tree};
use formt_pipeline::{Settings, TestChoice};
use tempfile::TempDir;

use super::config::{Config, Runner};
use super::messages::Messages;
use super::{capture, seed};
use crate::cli::CargoArgs;
use crate::layout::{Layout, Role};
use crate::project::{self, Project};
use crate::stage::link;

/// One way to call cargo.
pub(super) struct Cargo<'a> {
    project: &'a Project,
    args: &'a CargoArgs,
    settings: &'a Settings,
    config: Config,
    /// The platform, if it is named.
    target: Option<String>,
    runner: Option<Runner>,
    /// The dependencies that are built with optimisation, whatever their profile says.
    pub optimised: Vec<String>,
}

impl<'a> Cargo<'a> {
    pub(super) fn new(
        project: &'a Project,
        args: &'a CargoArgs,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let config = Config::load(&args.config);
        let mut targets =
            if args.target.is_empty() { config.targets() } else { args.target.clone() };
        if targets.len() > 1 {
            return Err(Error::Usage(
                "formt judges one target at a time; choose one with `--target`".to_owned(),
            ));
        }
        let target = targets.pop();
        let runner = config.runner(target.as_deref())?;
        Ok(Self { project, args, settings, config, target, runner, optimised: Vec::new() })
    }

    /// What cargo's configuration starts tests with.
    pub(super) fn runner(&self) -> Vec<OsString> {
        self.runner.iter().flat_map(|runner| runner.words.clone()).collect()
    }

    /// Readies the roles that cargo calls back, and the dependencies that the user has built.
    pub(super) fn prepare(&self, layout: &Layout) -> Result<(), Error> {
        let own = std::env::current_exe().map_err(Error::io("find", "cargo-formt"))?;
        for tool in Role::ALL.map(|role| layout.tool(role)) {
            let make = || {
                std::fs::create_dir_all(tool.with_file_name(""))?;
                tree::remove(&tool)?;
                link::link(&own, &tool).or_else(|_| link::copy(&own, &tool))
            };
            make().map_err(Error::io("make", &tool))?;
        }
        // This reaches a cargo that a test starts with no environment.
        let mut nested = format!(
            "[build]\nrustc-wrapper = ''\nrustc-workspace-wrapper = {}\n",
            toml(layout.tool(Role::NestedWrapper))
        );
        for key in ["target-dir", "build-dir"].iter().filter(|_| self.moves_target(layout)) {
            nested += &format!("{key} = {}\n", toml(layout.build()));
        }
        formt_files::write(&layout.output.join(".cargo/config.toml"), nested)?;

        for folder in [PathBuf::new()].into_iter().chain(self.target.iter().map(PathBuf::from)) {
            let folder = folder.join(self.profile_folder());
            // Whatever cannot be copied is compiled instead.
            let _ = seed::seed(
                self.project,
                &self.project.user_build.join(&folder),
                &layout.build().join(&folder),
            );
        }
        Ok(())
    }

    /// Where the programs of this build lie, below a target folder.
    pub(super) fn programs_folder(&self) -> PathBuf {
        Path::new(self.target.as_deref().unwrap_or_default()).join(self.profile_folder())
    }

    /// What a test needs in its environment, so that a cargo that it starts builds with probes too.
    pub(super) fn nested_variables(&self, layout: &Layout) -> Vec<(String, OsString)> {
        let moved = ["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"]
            .into_iter()
            .filter(|_| self.moves_target(layout));
        let variables = moved
            .map(|name| (name, layout.build().into()))
            .chain(self.wrappers(layout, Role::NestedWrapper));
        variables.map(|(name, value)| (name.to_owned(), value)).collect()
    }

    /// Builds the tests and captures them. `choice` spares rustdoc the doctests that will not run.
    pub(super) fn test(
        &self,
        layout: &Layout,
        filter: Option<&str>,
        choice: &TestChoice,
    ) -> Result<Messages, Error> {
        capture::prepare(&layout.captures(), &self.variables(layout))?;
        // rustdoc splits its arguments at spaces.
        let mut choice = choice.clone();
        choice.skips.extend(self.settings.skip_tests.clone());
        choice.skips.retain(|skip| !skip.contains(char::is_whitespace));
        if choice.filters.iter().any(|filter| filter.contains(char::is_whitespace)) {
            choice.filters.clear();
        }
        let ((capture, _folder), mut messages) = (self.capture(layout)?, Messages::default());
        for targets in self.target_flags() {
            let mut command = self.command(layout, "test");
            command.args(["--no-fail-fast", "--config", &capture]).args(&targets);
            // With a name before the `--`, cargo runs no doctests.
            command.args(filter.filter(|_| targets != ["--doc"])).arg("--").args(choice.words());
            run(command, layout, &mut messages)?;
            if messages.succeeded != Some(true) {
                break;
            }
        }
        Ok(messages)
    }

    /// Builds what `cargo build` does.
    pub(super) fn build(&self, layout: &Layout) -> Result<Messages, Error> {
        let mut messages = Messages::default();
        run(self.command(layout, "build"), layout, &mut messages).map(|()| messages)
    }

    /// Whether the user has said which targets to test.
    pub(super) fn has_chosen_targets(&self) -> bool {
        !self.args.all_targets && self.target_flags().concat().iter().any(|flag| *flag != "--tests")
    }

    /// One list for each call of cargo, which does not take `--doc` together with other targets.
    fn target_flags(&self) -> Vec<Vec<&str>> {
        let args = self.args;
        let mut flags: Vec<_> = given([
            (args.lib, "--lib"),
            (args.bins, "--bins"),
            (args.tests, "--tests"),
            (args.examples, "--examples"),
            (args.benches, "--benches"),
            (args.all_targets, "--all-targets"),
        ])
        .collect();
        for (flag, names) in [
            ("--test", &args.test),
            ("--bin", &args.bin),
            ("--example", &args.example),
            ("--bench", &args.bench),
        ] {
            flags.extend(names.iter().flat_map(|name| [flag, name]));
        }
        match (args.doc, flags.is_empty()) {
            (false, _) => vec![flags],
            (true, true) => vec![vec!["--doc"]],
            (true, false) => vec![flags, vec!["--doc"]],
        }
    }

    /// It runs in the user's folder, so that it finds the user's configuration and toolchain.
    fn command(&self, layout: &Layout, verb: &str) -> Command {
        let (args, settings, build) = (self.args, self.settings, layout.build());
        let mut command = project::cargo(args);
        command.args([verb, "--message-format=json", "--color=never", "--target-dir"]).arg(&build);
        command.arg("--manifest-path").arg(layout.staged(&self.project.manifest));
        command.args(args.config.iter().flat_map(|value| ["--config", value]));
        let inside =
            self.config.paths().into_iter().filter(|(_, path)| path.starts_with(&layout.root));
        let moved = inside.map(|(key, path)| format!("{key}={}", toml(layout.staged(&path))));
        for setting in
            moved.chain([format!("build.build-dir={}", toml(build)), "term.quiet=false".to_owned()])
        {
            command.args(["--config", &setting]);
        }
        let profile =
            args.profile.as_deref().unwrap_or(if verb == "test" { "test" } else { "dev" });
        for name in &self.optimised {
            command.arg(format!("--config=profile.{profile}.package.{name}.opt-level=2"));
        }
        for (flag, values) in [
            ("package", &args.package[..]),
            ("exclude", &args.exclude),
            ("features", &settings.features),
            ("target", &args.target),
            ("profile", args.profile.as_slice()),
        ] {
            command.args(values.iter().map(|value| format!("--{flag}={value}")));
        }
        command.args(args.jobs.map(|jobs| format!("--jobs={}", jobs.count())));
        command.args(given([
            (args.workspace, "--workspace"),
            (settings.all_features, "--all-features"),
            (settings.no_default_features, "--no-default-features"),
            (args.release, "--release"),
            (args.offline || args.frozen, "--offline"),
            (args.locked || args.frozen, "--locked"),
            (args.ignore_rust_version, "--ignore-rust-version"),
        ]));
        command.envs(self.variables(layout));
        command
    }

    fn variables(&self, layout: &Layout) -> Vec<(&'static str, OsString)> {
        self.wrappers(layout, Role::Wrapper)
            .chain([(protocol::VARIABLE, protocol::IDLE.into())])
            .collect()
    }

    fn wrappers(
        &self,
        layout: &Layout,
        role: Role,
    ) -> impl Iterator<Item = (&'static str, OsString)> {
        // A cache such as sccache would take the wrapper's input for the compiler's. Turning it off
        // makes cargo ask the compiler about itself on every run, so that is done only if it is on.
        let cache = self.config.has_wrapper().then(|| ("RUSTC_WRAPPER", OsString::new()));
        cache.into_iter().chain([("RUSTC_WORKSPACE_WRAPPER", layout.tool(role).into())])
    }

    /// The setting that makes the capture tool the runner. A target's own table outranks a `cfg`.
    /// The folder has to outlast the call.
    fn capture(&self, layout: &Layout) -> Result<(String, Option<TempDir>), Error> {
        let tool = layout.tool(Role::Capture);
        let triple = match &self.runner {
            None => return Ok((format!("target.'cfg(all())'.runner=[{}]", toml(tool)), None)),
            Some(Runner { triple, is_string: false, .. }) => {
                return Ok((format!("target.{triple:?}.runner=[{}]", toml(tool)), None));
            }
            Some(Runner { triple, .. }) => triple,
        };
        // cargo splits a string at its spaces, so the tool is reached by a path that has none.
        let folder = TempDir::with_prefix("formt")
            .map_err(Error::io("make a folder in", &std::env::temp_dir()))?;
        let output = folder.path().join("output");
        link::link(&layout.output, &output).map_err(Error::io("make the link", &output))?;
        let tool = Layout { output, ..Layout::default() }.tool(Role::Capture);
        Ok((format!("target.{triple:?}.runner={}", toml(tool)), Some(folder)))
    }

    fn moves_target(&self, layout: &Layout) -> bool {
        let usual = layout.root.join("target");
        layout.target != usual
            || self.project.user_build != usual
            || std::env::var_os("CARGO_TARGET_DIR").is_some()
    }

    fn profile_folder(&self) -> &str {
        match self.args.profile.as_deref() {
            Some("bench") => "release",
            None if self.args.release => "release",
            None | Some("dev" | "test") => "debug",
            Some(name) => name,
        }
    }
}

fn run(command: Command, layout: &Layout, messages: &mut Messages) -> Result<(), Error> {
    let (finished, stdout) = Supervisor::default().tool(command)?;
    messages.read(&stdout);
    messages.stderr = layout.unstage_text(&finished.output);
    // Each doctest seems to fail. If none is shown to, it is rustdoc that has failed.
    if !finished.succeeded() && !messages.doctests.contains("FAILED") {
        messages.succeeded = messages.succeeded.map(|_| false);
    }
    Ok(())
}

fn given<const N: usize>(flags: [(bool, &'static str); N]) -> impl Iterator<Item = &'static str> {
    flags.into_iter().filter(|(is_given, _)| *is_given).map(|(_, flag)| flag)
}

/// `path` as a TOML string.
fn toml(path: PathBuf) -> String {
    // A JSON string is one too.
    serde_json::Value::from(path.to_string_lossy()).to_string()
}
