//! Scratch copies of the fixtures, and the output of commands run in them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Once;

use formt_core::Digest;
use formt_runner::report::{Condition, Report};

/// A crate in a folder of its own. All crates that depend on formt share one target folder.
pub(crate) struct Fixture {
    pub root: PathBuf,
    shares_target: bool,
}

/// What a command did.
pub(crate) struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("e2e")
}

impl Fixture {
    /// An empty folder, named after the test.
    pub(crate) fn empty() -> Self {
        let root = scratch().join(std::thread::current().name().unwrap().replace("::", " "));
        if root.exists() {
            fs::remove_dir_all(&root).unwrap();
        }
        fs::create_dir_all(&root).unwrap();
        Self { root, shares_target: false }
    }

    /// A package `demo` with this library, which does not know formt.
    pub(crate) fn library(source: &str) -> Self {
        let fixture = Self::empty();
        fixture.write(
            "Cargo.toml",
            "[package]\nname = \"demo\"\nversion = \"0.1.0\"\nedition = \"2024\"\n[workspace]\n",
        );
        fixture.write("src/lib.rs", source);
        fixture
    }

    /// A copy of a fixture that has its own manifest, and does not know formt.
    pub(crate) fn plain(name: &str) -> Self {
        let fixture = Self::empty();
        copy(&repository().join("cargo-formt/tests/fixtures").join(name), &fixture.root);
        fixture
    }

    /// A copy of a fixture, as a package with that name and the manifest from the README.
    pub(crate) fn annotated(name: &str) -> Self {
        Self::plain(name).with_manifest(name)
    }

    /// A copy of an example, without its snapshots.
    pub(crate) fn example(name: &str) -> Self {
        let fixture = Self::empty();
        copy(&repository().join("examples").join(name), &fixture.root);
        fs::remove_dir_all(fixture.root.join("tests/snapshots")).unwrap();
        fixture.with_manifest(name)
    }

    pub(crate) fn with_manifest(mut self, name: &str) -> Self {
        static FETCH: Once = Once::new();
        FETCH.call_once(|| {
            _ = Output::of(
                Command::new(env!("CARGO")).args(["fetch", "--locked"]).current_dir(repository()),
            )
            .exits(0)
        });
        let (formt, runner) = (repository(), repository().join("formt-runner"));
        // cargo tells the files of two workspaces in one target folder apart by name and version only.
        let unique = Digest::of(self.root.as_os_str().as_encoded_bytes()).id();
        let manifest = format!(
            "[package]\nname = \"{name}\"\nversion = \"0.1.0+{unique}\"\nedition = \"2024\"\nresolver = \"2\"\n\n[workspace]\n\n\
             [dependencies]\nformt = {{ path = {formt:?} }}\n\n[dev-dependencies]\nformt-runner = {{ path = {runner:?} }}\n\n\
             [[test]]\nname = \"formt\"\nharness = false\n"
        );
        self.write("Cargo.toml", &manifest);
        fs::copy(repository().join("Cargo.lock"), self.root.join("Cargo.lock")).unwrap();
        self.shares_target = true;
        self
    }

    pub(crate) fn read(&self, file: &str) -> String {
        fs::read_to_string(self.root.join(file)).unwrap()
    }

    pub(crate) fn write(&self, file: &str, contents: impl AsRef<[u8]>) {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub(crate) fn edit(&self, file: &str, old: &str, new: &str) {
        let text = self.read(file);
        assert!(text.contains(old), "{file} has no `{old}`");
        self.write(file, text.replace(old, new));
    }

    /// Every file outside of `target` and `.git`, with its contents.
    pub(crate) fn files(&self) -> BTreeMap<String, String> {
        let (mut open, mut files) = (vec![self.root.clone()], BTreeMap::new());
        while let Some(path) = open.pop() {
            if !path.is_dir() {
                let name =
                    path.strip_prefix(&self.root).unwrap().to_string_lossy().replace('\\', "/");
                files.insert(name, String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
            } else if !path.ends_with("target") && !path.ends_with(".git") {
                open.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        files
    }

    /// `line` as a command in the fixture. Variables may come first, as in a shell.
    pub(crate) fn command(&self, line: &str) -> Command {
        let words: Vec<_> = line.split_whitespace().collect();
        let (variables, words) =
            words.split_at(words.iter().position(|word| !word.contains('=')).unwrap());
        let mut command = Command::new(match words {
            ["cargo", "formt", ..] => env!("CARGO_BIN_EXE_cargo-formt"),
            ["cargo", ..] => env!("CARGO"),
            _ => words[0],
        });
        let is_ambient = |name: &str| {
            [
                "INSTA_",
                "FORMT_",
                "NEXTEST",
                "RUST_TEST",
                "CARGO_TERM",
                "CLICOLOR",
                "CARGO_TARGET_DIR",
            ]
            .iter()
            .any(|prefix| name.starts_with(prefix))
                || ["CI", "NO_COLOR", "RUSTFLAGS"].contains(&name)
        };
        for (name, _) in std::env::vars().filter(|(name, _)| is_ambient(name)) {
            command.env_remove(name);
        }
        command.envs([
            ("CARGO_NET_OFFLINE", "true"),
            ("CARGO_PROFILE_DEV_DEBUG", "0"),
            ("RUST_BACKTRACE", "0"),
        ]);
        command.envs([("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")]);
        command.envs(
            self.shares_target.then(|| ("CARGO_TARGET_DIR", scratch().join("shared target"))),
        );
        command
            .envs(variables.iter().filter_map(|pair| pair.split_once('=')))
            .args(&words[1..])
            .current_dir(&self.root);
        command
    }

    pub(crate) fn run(&self, line: &str) -> Output {
        Output::of(&mut self.command(line))
    }

    /// The report of the harness.
    pub(crate) fn report(&self) -> Report {
        self.run("cargo test --test formt -- --format json").report()
    }

    /// Builds the harness, and returns a command that runs it without cargo.
    pub(crate) fn harness(&self) -> impl Fn(&str) -> Command {
        let built = self.run("cargo test --test formt --no-run --message-format json").exits(0);
        let messages = built
            .stdout
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let path = messages
            .filter_map(|message| Some(message["executable"].as_str()?.to_owned()))
            .next_back()
            .unwrap();
        move |variables| {
            let template = self.command(&format!("{variables} cargo"));
            let mut command = Command::new(&path);
            for (name, value) in template.get_envs() {
                match value {
                    Some(value) => command.env(name, value),
                    None => command.env_remove(name),
                };
            }
            command.current_dir(&self.root).env("CARGO_MANIFEST_DIR", &self.root);
            command
        }
    }
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        // Written anew, so that cargo does not take it for an older run's file.
        if from.is_dir() {
            copy(&from, &to)
        } else {
            fs::write(to, fs::read(from).unwrap()).unwrap()
        }
    }
}

impl Output {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    fn all(&self) -> String {
        format!("{}\n{}", self.stderr, self.stdout)
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.all());
        self
    }

    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.all().contains(text), "expected `{text}` in:\n{}", self.all());
        self
    }

    #[track_caller]
    pub(crate) fn never_says(self, text: &str) -> Self {
        assert!(!self.all().contains(text), "did not expect `{text}` in:\n{}", self.all());
        self
    }

    #[track_caller]
    pub(crate) fn report(&self) -> Report {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}:\n{}", self.all()))
    }
}

/// The first condition in `function`.
#[track_caller]
pub(crate) fn condition<'a>(report: &'a Report, function: &str) -> &'a Condition {
    let found = report
        .conditions()
        .map(|(_, condition)| condition)
        .find(|condition| condition.function.ends_with(function));
    found.unwrap_or_else(|| panic!("no condition in {function}"))
}

/// The first letter of each verdict of the first condition in `function`, with `-` for skipped.
#[track_caller]
pub(crate) fn verdicts(report: &Report, function: &str) -> String {
    let letter = |name: &'static str| if name == "skipped" { "-" } else { &name[..1] };
    condition(report, function).mutants.iter().map(|mutant| letter(mutant.verdict.name())).collect()
}
