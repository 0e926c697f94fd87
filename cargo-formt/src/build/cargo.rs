//! Runs cargo on the stage, with this program as its compiler wrapper and its test runner.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use formt::protocol;
use formt_engine::process::Supervisor;
use formt_files::{Error, debug_log, tree};
use formt_pipeline::{LibtestArgs, Settings};
use tempfile::TempDir;

use super::cargo_config::{CargoConfig, ConfiguredRunner};
use super::output::{BuildOutput, BuildStatus};
use super::{capture, prebuilt_dependencies};
use crate::callback_role::CallbackRole;
use crate::cli::CargoArgs;
use crate::layout::OutputLayout;
use crate::logging;
use crate::project::{Project, cargo_command};
use crate::stage::link;

/// Makes the calls of cargo for one run, with the user's flags and configuration.
pub(super) struct CargoDriver<'a> {
    /// The dependencies that are built with optimisation, whatever their profile says.
    pub optimised_dependencies: Vec<String>,
    project: &'a Project,
    args: &'a CargoArgs,
    settings: &'a Settings,
    config: CargoConfig,
    /// The platform to build for, if a flag or the configuration names one.
    target_triple: Option<String>,
    runner: Option<ConfiguredRunner>,
}

#[derive(Clone, Copy)]
enum CargoSubcommand {
    Test,
    Build,
}

/// The value of `--config` that makes this program cargo's test runner.
struct RunnerOverride {
    setting: String,
    /// The folder that `setting` points into, if it needs one. It has to outlast the call of cargo.
    _folder: Option<TempDir>,
}

impl<'a> CargoDriver<'a> {
    pub(super) fn new(
        project: &'a Project,
        args: &'a CargoArgs,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let config = CargoConfig::load(&args.config);
        let mut triples =
            if args.target.is_empty() { config.build_targets() } else { args.target.clone() };
        if triples.len() > 1 {
            return Err(Error::Usage(
                "formt judges one target at a time; choose one with `--target`".to_owned(),
            ));
        }
        let target_triple = triples.pop();
        let runner = config.runner(target_triple.as_deref())?;
        let optimised_dependencies = Vec::new();
        Ok(Self { optimised_dependencies, project, args, settings, config, target_triple, runner })
    }

    /// The program and arguments that cargo's configuration starts tests with, if any.
    pub(super) fn test_runner(&self) -> Vec<OsString> {
        match &self.runner {
            Some(runner) => runner.command_line.clone(),
            None => Vec::new(),
        }
    }

    /// Makes what every build needs: the callbacks' links, and the dependencies that the user has
    /// built already.
    pub(super) fn prepare(&self, layout: &OutputLayout) -> Result<(), Error> {
        let this_program = std::env::current_exe().map_err(Error::io("find", "cargo-formt"))?;
        for role in CallbackRole::ALL {
            let callback = layout.callback_program(role);
            install_callback(&this_program, &callback).map_err(Error::io("make", &callback))?;
        }
        self.write_nested_build_config(layout)?;

        let _timer = debug_log::time("copying the dependencies that the user has built");
        // With a target triple, cargo still builds macros and build scripts in the host's folder.
        let mut folders = vec![PathBuf::from(self.profile_folder())];
        if self.target_triple.is_some() {
            folders.push(self.programs_folder());
        }
        for folder in folders {
            let from = self.project.user_build_folder.join(&folder);
            let to = layout.build_folder().join(&folder);
            // Whatever cannot be copied is compiled instead.
            let _ = prebuilt_dependencies::copy_missing(self.project, &from, &to);
        }
        Ok(())
    }

    /// Where the programs of this build are, relative to a target folder.
    pub(super) fn programs_folder(&self) -> PathBuf {
        Path::new(self.target_triple.as_deref().unwrap_or_default()).join(self.profile_folder())
    }

    /// What a test needs in its environment, so that a cargo that it starts builds with probes too.
    pub(super) fn nested_build_variables(&self, layout: &OutputLayout) -> Vec<(String, OsString)> {
        let mut variables = Vec::new();
        if self.has_custom_target_folder(layout) {
            variables.push(("CARGO_TARGET_DIR", layout.build_folder().into()));
            variables.push(("CARGO_BUILD_BUILD_DIR", layout.build_folder().into()));
        }
        variables.extend(self.wrapper_variables(layout, CallbackRole::NestedWrapper));
        variables.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }

    /// Runs `cargo test`, which builds the tests and has them captured.
    pub(super) fn build_tests(
        &self,
        layout: &OutputLayout,
        filter: Option<&str>,
        libtest_args: &LibtestArgs,
    ) -> Result<BuildOutput, Error> {
        capture::prepare(&layout.captures_folder(), &self.build_variables(layout))?;
        let rustdoc_args = self.arguments_for_rustdoc(libtest_args);
        let runner = self.runner_override(layout)?;
        let mut output = BuildOutput::default();
        for target_flags in self.target_flags_per_call() {
            let mut command = self.command(layout, CargoSubcommand::Test);
            command.args(["--no-fail-fast", "--config", &runner.setting]).args(&target_flags);
            // With a test name before the `--`, cargo runs no doctests.
            if target_flags != ["--doc"] {
                command.args(filter);
            }
            command.arg("--").args(rustdoc_args.selecting_words());
            run_cargo(command, layout, &mut output)?;
            if !output.succeeded() {
                break;
            }
        }
        Ok(output)
    }

    /// Runs `cargo build`.
    pub(super) fn build_programs(&self, layout: &OutputLayout) -> Result<BuildOutput, Error> {
        let mut output = BuildOutput::default();
        run_cargo(self.command(layout, CargoSubcommand::Build), layout, &mut output)?;
        Ok(output)
    }

    /// Whether the user has narrowed the run to some targets, as by `--lib`.
    pub(super) fn has_chosen_targets(&self) -> bool {
        let flags = self.target_flags_per_call().concat();
        !self.args.all_targets && flags.iter().any(|flag| *flag != "--tests")
    }

    /// The filters that save rustdoc from compiling doctests that will not run. rustdoc splits its
    /// arguments at spaces, so it cannot be given a filter that has one.
    fn arguments_for_rustdoc(&self, libtest_args: &LibtestArgs) -> LibtestArgs {
        let mut libtest_args = libtest_args.clone();
        libtest_args.skips.extend(self.settings.skip_tests.clone());
        libtest_args.skips.retain(|skip| !skip.contains(char::is_whitespace));
        if libtest_args.filters.iter().any(|filter| filter.contains(char::is_whitespace)) {
            libtest_args.filters.clear();
        }
        libtest_args
    }

    /// There may be two calls, because cargo does not take `--doc` together with other targets.
    fn target_flags_per_call(&self) -> Vec<Vec<&str>> {
        let args = self.args;
        let mut flags = given_flags(&[
            (args.lib, "--lib"),
            (args.bins, "--bins"),
            (args.tests, "--tests"),
            (args.examples, "--examples"),
            (args.benches, "--benches"),
            (args.all_targets, "--all-targets"),
        ]);
        for (flag, names) in [
            ("--test", &args.test),
            ("--bin", &args.bin),
            ("--example", &args.example),
            ("--bench", &args.bench),
        ] {
            flags.extend(names.iter().flat_map(|name| [flag, name]));
        }
        if !args.doc {
            vec![flags]
        } else if flags.is_empty() {
            vec![vec!["--doc"]]
        } else {
            vec![flags, vec!["--doc"]]
        }
    }

    /// The command runs in the user's folder, so that it finds their configuration and toolchain.
    fn command(&self, layout: &OutputLayout, subcommand: CargoSubcommand) -> Command {
        let Self { args, settings, .. } = self;
        let (name, default_profile) = match subcommand {
            CargoSubcommand::Test => ("test", "test"),
            CargoSubcommand::Build => ("build", "dev"),
        };
        let mut command = cargo_command(args);
        command.args([name, "--message-format=json", "--color=never"]);
        command.arg("--target-dir").arg(layout.build_folder());
        command.arg("--manifest-path").arg(layout.staged(&self.project.manifest));
        for setting in args.config.iter().chain(&self.config_overrides(layout)) {
            command.args(["--config", setting]);
        }
        let profile = args.profile.as_deref().unwrap_or(default_profile);
        for dependency in &self.optimised_dependencies {
            command.arg(format!("--config=profile.{profile}.package.{dependency}.opt-level=2"));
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
        if let Some(jobs) = args.jobs {
            command.arg(format!("--jobs={}", jobs.count()));
        }
        command.args(given_flags(&[
            (args.workspace, "--workspace"),
            (settings.all_features, "--all-features"),
            (settings.no_default_features, "--no-default-features"),
            (args.release, "--release"),
            (args.offline || args.frozen, "--offline"),
            (args.locked || args.frozen, "--locked"),
            (args.ignore_rust_version, "--ignore-rust-version"),
        ]));
        command.envs(self.build_variables(layout));
        command
    }

    /// The values of `--config` that point the user's configuration at the stage.
    fn config_overrides(&self, layout: &OutputLayout) -> Vec<String> {
        let mut overrides = Vec::new();
        for (key, path) in self.config.relative_paths() {
            if path.starts_with(&layout.root) {
                overrides.push(format!("{key}={}", toml_string(&layout.staged(&path))));
            }
        }
        overrides.push(format!("build.build-dir={}", toml_string(&layout.build_folder())));
        overrides.push("term.quiet=false".to_owned());
        overrides
    }

    /// The environment variables that formt sets for its own build.
    fn build_variables(&self, layout: &OutputLayout) -> Vec<(&'static str, OsString)> {
        let mut variables = self.wrapper_variables(layout, CallbackRole::Wrapper);
        variables.push((protocol::ENV_VARIABLE, protocol::IDLE.into()));
        variables
    }

    fn wrapper_variables(
        &self,
        layout: &OutputLayout,
        role: CallbackRole,
    ) -> Vec<(&'static str, OsString)> {
        let mut variables = Vec::new();
        // A cache such as sccache would key on the sources in the stage, though the compiler gets
        // those in the mirror, so it is turned off. That makes cargo ask the compiler for its
        // version on every run, so it is done only if there is a cache.
        if self.config.has_rustc_wrapper() {
            variables.push(("RUSTC_WRAPPER", OsString::new()));
        }
        variables.push(("RUSTC_WORKSPACE_WRAPPER", layout.callback_program(role).into()));
        variables
    }

    /// Writes a configuration above the stage, for a cargo that a test starts with an empty
    /// environment. It does what [`Self::nested_build_variables`] does.
    fn write_nested_build_config(&self, layout: &OutputLayout) -> Result<(), Error> {
        let wrapper = toml_string(&layout.callback_program(CallbackRole::NestedWrapper));
        let mut config =
            format!("[build]\nrustc-wrapper = ''\nrustc-workspace-wrapper = {wrapper}\n");
        if self.has_custom_target_folder(layout) {
            let folder = toml_string(&layout.build_folder());
            config += &format!("target-dir = {folder}\nbuild-dir = {folder}\n");
        }
        formt_files::write(&layout.output.join(".cargo/config.toml"), config)
    }

    /// If the user has a runner, formt's is set for the triple, because that outranks any `cfg`.
    fn runner_override(&self, layout: &OutputLayout) -> Result<RunnerOverride, Error> {
        let program = toml_string(&layout.callback_program(CallbackRole::Capture));
        let Some(ConfiguredRunner { triple, is_string, .. }) = &self.runner else {
            let setting = format!("target.'cfg(all())'.runner=[{program}]");
            return Ok(RunnerOverride { setting, _folder: None });
        };
        if !is_string {
            let setting = format!("target.{triple:?}.runner=[{program}]");
            return Ok(RunnerOverride { setting, _folder: None });
        }
        // cargo splits a string at its spaces, so the program is reached by a path that has none.
        let folder = TempDir::with_prefix("formt")
            .map_err(Error::io("make a folder in", &std::env::temp_dir()))?;
        let output = folder.path().join("output");
        link::create(&layout.output, &output).map_err(Error::io("make the link", &output))?;
        let linked_layout = OutputLayout { output, ..OutputLayout::default() };
        let program = toml_string(&linked_layout.callback_program(CallbackRole::Capture));
        let setting = format!("target.{triple:?}.runner={program}");
        Ok(RunnerOverride { setting, _folder: Some(folder) })
    }

    /// Whether a cargo that a test starts might build anywhere but in the stage's `target`.
    fn has_custom_target_folder(&self, layout: &OutputLayout) -> bool {
        let usual = layout.root.join("target");
        layout.target != usual
            || self.project.user_build_folder != usual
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

/// Runs `command`, and adds what it writes to `output`.
fn run_cargo(
    command: Command,
    layout: &OutputLayout,
    output: &mut BuildOutput,
) -> Result<(), Error> {
    logging::log_cargo_command(&command);
    let (finished, stdout) = Supervisor::default().run_tool(command)?;
    output.add_stdout(&stdout);
    output.stderr = layout.unstage_text(&finished.output);
    // A captured doctest pretends to fail, which makes cargo fail too. If cargo fails and no doctest
    // is shown to, then rustdoc itself has failed.
    let has_really_failed = !finished.succeeded() && !output.rustdoc_stdout.contains("FAILED");
    if has_really_failed && output.succeeded() {
        output.status = BuildStatus::Failed;
    }
    Ok(())
}

fn install_callback(this_program: &Path, callback: &Path) -> io::Result<()> {
    std::fs::create_dir_all(callback.with_file_name(""))?;
    tree::remove(callback)?;
    link::create(this_program, callback).or_else(|_| link::copy_with_time(this_program, callback))
}

/// The flags that are paired with `true`.
fn given_flags<'a>(flags: &[(bool, &'a str)]) -> Vec<&'a str> {
    flags.iter().filter(|(is_given, _)| *is_given).map(|&(_, flag)| flag).collect()
}

fn toml_string(path: &Path) -> String {
    // A JSON string is a TOML string too.
    serde_json::Value::from(path.to_string_lossy()).to_string()
}
