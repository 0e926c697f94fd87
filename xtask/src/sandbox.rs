//! A temporary Cargo project, and the commands that run in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use formt_report::Report;
use tempfile::TempDir;

use crate::checkout::{formt_command, repository};

/// The exit codes of a run of formt that has worked. 1 means that there are survivors.
pub(crate) const FORMT_EXIT_CODES: &[i32] = &[0, 1];

/// A project outside the checkout.
pub(crate) struct Sandbox {
    root: PathBuf,
    /// Holds `root`. The output of commands is kept beside that, where formt does not see it as an
    /// edit.
    folder: TempDir,
    /// A target folder that other sandboxes use too, which spares building their dependencies.
    pub shared_target: Option<PathBuf>,
}

/// What a command printed, and how long it took.
pub(crate) struct TimedOutput {
    pub time: Duration,
    pub stdout: String,
    pub stderr: String,
}

impl TimedOutput {
    pub(crate) fn seconds(&self) -> f64 {
        self.time.as_secs_f64()
    }
}

impl Sandbox {
    /// A sandbox whose root does not exist yet.
    pub(crate) fn new() -> Result<Self> {
        let folder = TempDir::with_prefix("formt-xtask-")?;
        Ok(Self { root: folder.path().join("project"), folder, shared_target: None })
    }

    /// A package with no sources yet. `tables` end its manifest.
    pub(crate) fn package(name: &str, tables: &str) -> Result<Self> {
        let sandbox = Self::new()?;
        let package = format!("[package]\nname = \"{name}\"\nedition = \"2024\"");
        sandbox.write("Cargo.toml", &format!("{package}\n[workspace]\n{tables}\n"))?;
        Ok(sandbox)
    }

    /// A package that depends on this checkout's formt, as the README says.
    pub(crate) fn with_formt(name: &str, tables: &str) -> Result<Self> {
        let formt = repository();
        let runner = repository().join("formt-runner");
        let dependencies = format!(
            "[dependencies]\nformt.path = {formt:?}\n[dev-dependencies]\nformt-runner.path = {runner:?}"
        );
        let sandbox = Self::package(name, &format!("{dependencies}\n{tables}"))?;
        sandbox.use_lock_file_of_checkout()?;
        Ok(sandbox)
    }

    /// Gives formt's dependencies the versions that they have in this checkout.
    pub(crate) fn use_lock_file_of_checkout(&self) -> Result<()> {
        fs::copy(repository().join("Cargo.lock"), self.root.join("Cargo.lock"))?;
        Ok(())
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn read(&self, file: &str) -> Result<String> {
        fs::read_to_string(self.root.join(file)).with_context(|| format!("cannot read {file}"))
    }

    pub(crate) fn write(&self, file: &str, text: &str) -> Result<()> {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap_or(&self.root))?;
        fs::write(path, text).with_context(|| format!("cannot write {file}"))
    }

    /// Adds a public function to the library, so that it and all its tests are compiled again.
    pub(crate) fn edit_library(&self) -> Result<()> {
        let source = self.read("src/lib.rs")?;
        let function = format!("#[doc(hidden)]\npub fn edit_{}() {{}}", source.len());
        self.write("src/lib.rs", &format!("{source}\n{function}\n"))
    }

    /// `cargo` with these arguments. `cargo formt` is this checkout's, built for release.
    pub(crate) fn cargo(&self, arguments: &str) -> Result<Command> {
        let program =
            if arguments.starts_with("formt") { formt_command()? } else { Path::new("cargo") };
        Ok(self.command(program, arguments))
    }

    /// `program` with these arguments, set up to run in the project.
    pub(crate) fn command(&self, program: &Path, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&self.root);
        command.env_remove("CARGO_TARGET_DIR").env("RUST_BACKTRACE", "0");
        if let Some(target) = &self.shared_target {
            command.env("CARGO_TARGET_DIR", target).env("CARGO_PROFILE_DEV_DEBUG", "0");
            // A crate that denies warnings would refuse a mutant such as `x && false`.
            command.env("RUSTFLAGS", "--cap-lints=allow");
        }
        command
    }

    /// Runs `cargo` with these arguments, which has to succeed. For formt, survivors are a success.
    pub(crate) fn run(&self, arguments: &str) -> Result<TimedOutput> {
        let exit_codes = if arguments.starts_with("formt") { FORMT_EXIT_CODES } else { &[0] };
        self.run_command(&mut self.cargo(arguments)?, exit_codes)
    }

    /// Runs `command`, which has to end with one of `exit_codes`.
    pub(crate) fn run_command(
        &self,
        command: &mut Command,
        exit_codes: &[i32],
    ) -> Result<TimedOutput> {
        self.run_and_observe(command, exit_codes, |_| {})
    }

    /// As [`Self::run_command`], and calls `observe` with the process's id once it has started.
    pub(crate) fn run_and_observe(
        &self,
        command: &mut Command,
        exit_codes: &[i32],
        observe: impl FnOnce(u32),
    ) -> Result<TimedOutput> {
        let stdout_file = self.folder.path().join("stdout");
        let stderr_file = self.folder.path().join("stderr");
        command.stdout(fs::File::create(&stdout_file)?).stderr(fs::File::create(&stderr_file)?);
        let start = Instant::now();
        let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
        observe(child.id());
        let status = child.wait()?;
        let time = start.elapsed();

        let stdout = fs::read_to_string(stdout_file)?;
        let stderr = fs::read_to_string(stderr_file)?;
        let is_expected = status.code().is_some_and(|code| exit_codes.contains(&code));
        ensure!(is_expected, "{command:?} ended with {status}:\n{stderr}\n{stdout}");
        Ok(TimedOutput { time, stdout, stderr })
    }

    /// The report of `cargo formt` with these flags.
    pub(crate) fn report(&self, flags: &str) -> Result<Report> {
        Ok(serde_json::from_str(&self.run(&format!("formt --format json {flags}"))?.stdout)?)
    }
}

/// Copies a folder with all that is in it.
pub(crate) fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}
