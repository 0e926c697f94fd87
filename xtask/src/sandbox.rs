//! A temporary Cargo project, and the commands that run in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use cargo_metadata::Message;
use formt_report::Report;
use tempfile::TempDir;

/// A project outside the checkout.
pub(crate) struct Sandbox {
    root: PathBuf,
    /// Holds `root`, and the output of commands, which formt must not take for the project's data.
    folder: TempDir,
    /// A target folder that other sandboxes use too, which spares building their dependencies.
    pub shared_target: Option<PathBuf>,
}

/// What a command did.
pub(crate) struct Run {
    pub time: Duration,
    pub stdout: String,
    pub stderr: String,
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
        let (formt, runner) = (repository(), repository().join("formt-runner"));
        let dependencies = format!(
            "[dependencies]\nformt.path = {formt:?}\n[dev-dependencies]\nformt-runner.path = {runner:?}"
        );
        let sandbox = Self::package(name, &format!("{dependencies}\n{tables}"))?;
        fs::copy(repository().join("Cargo.lock"), sandbox.root.join("Cargo.lock"))?;
        Ok(sandbox)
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
    pub(crate) fn edit(&self) -> Result<()> {
        let source = self.read("src/lib.rs")?;
        let function = format!("#[doc(hidden)]\npub fn edit_{}() {{}}", source.len());
        self.write("src/lib.rs", &format!("{source}\n{function}\n"))
    }

    /// `cargo` with these words. `cargo formt` is this checkout's, built for release.
    pub(crate) fn cargo(&self, words: &str) -> Result<Command> {
        let is_formt = words.starts_with("formt");
        Ok(self.cargo_with(if is_formt { formt()? } else { Path::new("cargo") }, words))
    }

    /// The same, with `program` in the place of cargo.
    pub(crate) fn cargo_with(&self, program: &Path, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words.split_whitespace()).current_dir(&self.root);
        command.env_remove("CARGO_TARGET_DIR").env("RUST_BACKTRACE", "0");
        if let Some(target) = &self.shared_target {
            command.env("CARGO_TARGET_DIR", target).env("CARGO_PROFILE_DEV_DEBUG", "0");
            // A crate that denies warnings would refuse a mutant such as `x && false`.
            command.env("RUSTFLAGS", "--cap-lints=allow");
        }
        command
    }

    /// Runs `cargo` with these words, which has to succeed. For formt, survivors are a success.
    pub(crate) fn run(&self, words: &str) -> Result<Run> {
        let codes: &[i32] = if words.starts_with("formt") { &[0, 1] } else { &[0] };
        self.watch(&mut self.cargo(words)?, codes, |_| {})
    }

    /// Runs `command`, which has to exit with one of `codes`. `started` gets the process id.
    pub(crate) fn watch(
        &self,
        command: &mut Command,
        codes: &[i32],
        started: impl FnOnce(u32),
    ) -> Result<Run> {
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| self.folder.path().join(name));
        command.stdout(fs::File::create(&stdout)?).stderr(fs::File::create(&stderr)?);
        let start = Instant::now();
        let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
        started(child.id());
        let (status, time) = (child.wait()?, start.elapsed());
        let (stdout, stderr) = (fs::read_to_string(stdout)?, fs::read_to_string(stderr)?);
        let is_expected = status.code().is_some_and(|code| codes.contains(&code));
        ensure!(is_expected, "{command:?} ended with {status}:\n{stderr}\n{stdout}");
        Ok(Run { time, stdout, stderr })
    }

    /// The report of `cargo formt` with these flags.
    pub(crate) fn report(&self, flags: &str) -> Result<Report> {
        Ok(serde_json::from_str(&self.run(&format!("formt --format json {flags}"))?.stdout)?)
    }
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

/// Copies a folder. The copies are new files, with new times.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        if from.is_dir() { copy(&from, &to)? } else { fs::copy(from, to).map(drop)? }
    }
    Ok(())
}

/// Builds the command once, unless `FORMT` names one that is built.
fn formt() -> Result<&'static Path> {
    static PATH: OnceLock<PathBuf> = OnceLock::new();
    if let Some(path) = PATH.get().cloned().or(std::env::var_os("FORMT").map(PathBuf::from)) {
        return Ok(PATH.get_or_init(|| path));
    }
    let mut build = Command::new("cargo");
    build.args(["build", "--release", "--quiet", "--package=cargo-formt", "--message-format=json"]);
    let output = build.current_dir(repository()).stderr(Stdio::inherit()).output()?;
    let executable = Message::parse_stream(&*output.stdout).find_map(|message| match message {
        Ok(Message::CompilerArtifact(artifact)) => artifact.executable,
        _ => None,
    });
    let path = executable.context("cargo-formt does not build")?;
    Ok(PATH.get_or_init(|| path.into()))
}
