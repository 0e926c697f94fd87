//! Scratch projects, and the commands that run in them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Once;

use formt_core::Digest;
use formt_runner::report::Report;

use super::output::CommandOutput;
use super::process::run_to_end;

/// The variables that the tests' commands must not inherit, as they change what formt or cargo
/// does.
const REMOVED_VARIABLES: [&str; 3] = ["CI", "NO_COLOR", "RUSTFLAGS"];
const REMOVED_VARIABLE_PREFIXES: [&str; 7] =
    ["INSTA_", "FORMT_", "NEXTEST", "RUST_TEST", "CARGO_TERM", "CLICOLOR", "CARGO_TARGET_DIR"];

/// A project in a folder of its own.
pub(crate) struct Fixture {
    pub root: PathBuf,
    /// All projects that depend on formt share one target folder, so that it is built only once.
    shared_target: Option<PathBuf>,
}

/// The built harness of a fixture, for tests that run it without cargo.
pub(crate) struct HarnessBinary<'a> {
    fixture: &'a Fixture,
    path: String,
}

/// The root of this checkout.
pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Fixture {
    /// An empty folder, named after the test.
    pub(crate) fn empty() -> Self {
        let test_name = std::thread::current().name().unwrap().replace("::", " ");
        let root = scratch_folder().join(test_name);
        if root.exists() {
            fs::remove_dir_all(&root).unwrap();
        }
        fs::create_dir_all(&root).unwrap();
        Self { root, shared_target: None }
    }

    /// A package `demo` with this library, which does not depend on formt.
    pub(crate) fn library(source: &str) -> Self {
        let fixture = Self::empty();
        fixture.write(
            "Cargo.toml",
            "[package]\nname = \"demo\"\nversion = \"0.1.0\"\nedition = \"2024\"\n[workspace]\n",
        );
        fixture.write("src/lib.rs", source);
        fixture
    }

    /// A copy of the folder `name` in `tests/fixtures`.
    pub(crate) fn copy_of(name: &str) -> Self {
        let fixture = Self::empty();
        copy_folder(&repository().join("cargo-formt/tests/fixtures").join(name), &fixture.root);
        fixture
    }

    /// A copy of the folder `name` in `tests/fixtures`, as a package that uses formt's attributes.
    pub(crate) fn annotated(name: &str) -> Self {
        Self::copy_of(name).with_harness_manifest(name)
    }

    /// A copy of an example, without its snapshots.
    pub(crate) fn example(name: &str) -> Self {
        let fixture = Self::empty();
        copy_folder(&repository().join("examples").join(name), &fixture.root);
        fs::remove_dir_all(fixture.root.join("tests/snapshots")).unwrap();
        fixture.with_harness_manifest(name)
    }

    /// A copy of the fixture that uses other people's macros and test libraries.
    pub(crate) fn ecosystem() -> Self {
        let fixture = Self::annotated("ecosystem");
        let dependencies = "[dependencies]\nasync-trait = \"0.1\"\ntracing = \"0.1\"";
        fixture.edit("Cargo.toml", "[dependencies]", dependencies);
        let dev_dependencies = r#"[dev-dependencies]
expect-test = "1"
insta = "1"
rayon = "1"
proptest = { version = "1", default-features = false, features = ["std"] }
tokio = { version = "1", features = ["macros", "rt-multi-thread"] }"#;
        fixture.edit("Cargo.toml", "[dev-dependencies]", dev_dependencies);
        fixture
    }

    /// Makes this the package `name`, with the manifest that the README gives for the harness.
    pub(crate) fn with_harness_manifest(mut self, name: &str) -> Self {
        fetch_dependencies_once();
        let formt = repository();
        let runner = repository().join("formt-runner");
        // In a shared target folder, cargo tells two packages apart only by name and version.
        let unique = Digest::of(self.root.as_os_str().as_encoded_bytes()).id();
        let manifest = format!(
            r#"[package]
name = "{name}"
version = "0.1.0+{unique}"
edition = "2024"
resolver = "2"

[workspace]

[dependencies]
formt = {{ path = {formt:?} }}

[dev-dependencies]
formt-runner = {{ path = {runner:?} }}

[[test]]
name = "formt"
harness = false
"#
        );
        self.write("Cargo.toml", &manifest);
        fs::copy(repository().join("Cargo.lock"), self.root.join("Cargo.lock")).unwrap();
        self.shared_target = Some(scratch_folder().join("shared target"));
        self
    }

    /// The text of a file in the project.
    pub(crate) fn read(&self, file: &str) -> String {
        fs::read_to_string(self.root.join(file)).unwrap()
    }

    /// Writes a file, and creates its folder if need be.
    pub(crate) fn write(&self, file: &str, contents: impl AsRef<[u8]>) {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Replaces each `old` in `file`, which must have at least one.
    #[track_caller]
    pub(crate) fn edit(&self, file: &str, old: &str, new: &str) {
        let text = self.read(file);
        assert!(text.contains(old), "{file} has no `{old}`");
        self.write(file, text.replace(old, new));
    }

    /// Every file outside of `target` and `.git`, with its contents.
    pub(crate) fn files(&self) -> BTreeMap<String, String> {
        let mut files = BTreeMap::new();
        let mut unvisited = vec![self.root.clone()];
        while let Some(path) = unvisited.pop() {
            if !path.is_dir() {
                let name =
                    path.strip_prefix(&self.root).unwrap().to_string_lossy().replace('\\', "/");
                files.insert(name, String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
            } else if !path.ends_with("target") && !path.ends_with(".git") {
                unvisited.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        files
    }

    /// `line` as a command in the project. Variables may come first, as in a shell.
    pub(crate) fn command(&self, line: &str) -> Command {
        let words: Vec<_> = line.split_whitespace().collect();
        let program_index = words.iter().position(|word| !word.contains('=')).unwrap();
        let (variables, words) = words.split_at(program_index);
        let program = match words {
            ["cargo", "formt", ..] => env!("CARGO_BIN_EXE_cargo-formt"),
            ["cargo", ..] => env!("CARGO"),
            _ => words[0],
        };
        let mut command = self.command_with_variables(program, variables);
        command.args(&words[1..]);
        command
    }

    /// Runs `line`, which is read as for [`Self::command`].
    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> CommandOutput {
        run_to_end(&mut self.command(line))
    }

    /// Commits all that is in `folder` to a git repository there, which is created if need be.
    pub(crate) fn commit_all(&self, folder: &str) {
        let settings = "-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false";
        for step in ["init -q", "add .", "commit -qm step"] {
            self.run(&format!("git -C {folder} {settings} {step}")).exits(0);
        }
    }

    /// Runs the harness, and returns its report.
    #[track_caller]
    pub(crate) fn harness_report(&self) -> Report {
        self.run("cargo test --test formt -- --format json").report()
    }

    /// Builds the harness without running it.
    pub(crate) fn build_harness(&self) -> HarnessBinary<'_> {
        let build = self.run("cargo test --test formt --no-run --message-format json").exits(0);
        for line in build.stdout.lines().rev() {
            let message: serde_json::Value = serde_json::from_str(line).unwrap();
            if let Some(path) = message["executable"].as_str() {
                return HarnessBinary { fixture: self, path: path.to_owned() };
            }
        }
        panic!("cargo built no harness");
    }

    /// Each of `variables` is written `NAME=value`.
    fn command_with_variables(&self, program: &str, variables: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.root);
        for (name, _) in std::env::vars() {
            if must_be_removed(&name) {
                command.env_remove(name);
            }
        }
        command.envs([
            ("CARGO_NET_OFFLINE", "true"),
            ("CARGO_PROFILE_DEV_DEBUG", "0"),
            ("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0"),
            ("RUST_BACKTRACE", "0"),
        ]);
        if let Some(target) = &self.shared_target {
            command.env("CARGO_TARGET_DIR", target);
        }
        command.envs(variables.iter().filter_map(|variable| variable.split_once('=')));
        command
    }
}

impl HarnessBinary<'_> {
    /// A command that runs the harness with `variables`, which are written as in a shell.
    pub(crate) fn command(&self, variables: &str) -> Command {
        let variables: Vec<_> = variables.split_whitespace().collect();
        let mut command = self.fixture.command_with_variables(&self.path, &variables);
        command.env("CARGO_MANIFEST_DIR", &self.fixture.root);
        command
    }
}

fn scratch_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("e2e")
}

fn must_be_removed(variable: &str) -> bool {
    REMOVED_VARIABLES.contains(&variable)
        || REMOVED_VARIABLE_PREFIXES.iter().any(|prefix| variable.starts_with(prefix))
}

/// The fixtures are built offline, with the versions in this workspace's lock file.
fn fetch_dependencies_once() {
    static FETCH: Once = Once::new();
    FETCH.call_once(|| {
        let mut cargo = Command::new(env!("CARGO"));
        run_to_end(cargo.args(["fetch", "--locked"]).current_dir(repository())).exits(0);
    });
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let source = entry.path();
        let copy = to.join(entry.file_name());
        if source.is_dir() {
            copy_folder(&source, &copy);
        } else {
            // `fs::copy` may keep the file's time, and cargo would then reuse an earlier build.
            fs::write(copy, fs::read(source).unwrap()).unwrap();
        }
    }
}
