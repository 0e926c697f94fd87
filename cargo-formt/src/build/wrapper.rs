//! This program as cargo's `RUSTC_WORKSPACE_WRAPPER`.
//!
//! cargo builds the real project, with its real manifests, configuration and build scripts. Only
//! the path of each crate's root is exchanged for its place in the mirror.

use std::ffi::{OsStr, OsString};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use formt_core::site::Key;
use formt_lift::file::{PROBE_CRATE, compiled_sites};
use formt_runner::Error;
use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::probe;
use crate::exit::{Fault, Result, say};
use crate::project::paths::{normalise, within};

/// Holds the [`Layout`] as JSON.
pub(super) const VARIABLE: &str = "FORMT_LAYOUT";

/// What the wrapper tells the command. It goes as a compiler warning, because cargo stores those
/// and repeats them for crates that it need not compile again.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Note {
    /// The crate was compiled with these sites.
    Compiled(Vec<Key>),
    /// The crate is a test with `harness = false`.
    OwnHarness,
    /// The errors that follow are the probes' fault: without them the crate compiles.
    ProbesFailed,
}

/// The layout, if cargo has called this program as its wrapper.
pub(crate) fn call() -> Option<Layout> {
    serde_json::from_str(&std::env::var(VARIABLE).ok()?).ok()
}

/// `words` are the compiler and its arguments.
pub(crate) fn run(layout: &Layout, words: &[OsString]) -> Result<ExitCode> {
    let [rustc, arguments @ ..] = words else {
        return Err(Fault::usage(format!("{VARIABLE} is formt's own; unset it")));
    };
    let call = Call { layout, rustc, arguments };
    let succeeded = match call.crate_root() {
        Some((index, root)) => call.compile_probed(index, &root)?,
        None => {
            Command::new(rustc).args(arguments).status().map_err(Error::io("run", rustc))?.success()
        }
    };
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Call<'a> {
    layout: &'a Layout,
    rustc: &'a OsStr,
    arguments: &'a [OsString],
}

impl Call<'_> {
    /// The argument that names a member's crate root, and that file's original path. A build
    /// script is not probed, and neither is what a build script compiles.
    fn crate_root(&self) -> Option<(usize, PathBuf)> {
        self.value_after("--crate-name")
            .filter(|name| !name.to_string_lossy().starts_with("build_script_"))?;
        self.setting("--error-format=")?;
        let index = self.arguments.iter().position(|argument| {
            Path::new(argument).extension().is_some_and(|ending| ending == "rs")
        })?;
        let given = self.layout.root.join(self.layout.unshadow(self.arguments[index].to_str()?));
        let root = normalise(&given);
        within(&self.layout.mirror(), &root).exists().then_some((index, root))
    }

    fn compile_probed(&self, index: usize, root: &Path) -> Result<bool> {
        let (Some(dependencies), Some(out), Some(name)) = (
            self.setting("dependency="),
            self.value_after("--out-dir"),
            self.value_after("--crate-name"),
        ) else {
            return Err(Fault::usage(
                "cargo called the compiler in a way that formt does not know; please report this",
            ));
        };
        let library =
            probe::library(self.rustc, self.value_after("--target"), Path::new(dependencies))?;
        let mirror = self.layout.mirror();
        let mut arguments = self.arguments.to_vec();
        arguments[index] = within(&mirror, root).into();

        let mut command = self.command(&arguments);
        command.arg("--extern").arg(joined(PROBE_CRATE, library.as_os_str()));
        // `file!()` and panic messages read as they do in the user's own build.
        let top = root.ancestors().last().unwrap_or(root);
        command.arg("--remap-path-prefix").arg(joined(within(&mirror, top), top.as_os_str()));
        if Path::new(&self.arguments[index]).is_relative() {
            command
                .arg("--remap-path-prefix")
                .arg(joined(within(&mirror, &self.layout.root), OsStr::new("")));
        }
        command.args(["-Cdebuginfo=0", "-Cstrip=debuginfo"]).args(self.optimisation());
        command.args(self.can_fix_address().then_some("-Clink-arg=-no-pie"));

        let (succeeded, diagnostics) = self.compile(command)?;
        if !succeeded {
            self.explain_failure(Path::new(out), diagnostics)?;
            return Ok(false);
        }
        let dep_info = Path::new(out).join(format!(
            "{}{}.d",
            name.display(),
            self.setting("extra-filename=").unwrap_or_default()
        ));
        let dep_info = std::fs::read_to_string(&dep_info).map_err(Error::io("read", &dep_info))?;
        note(&Note::Compiled(compiled_sites(&dep_info).collect()));
        if self.arguments.windows(2).any(|pair| pair == ["--cfg", "test"]) {
            note(&Note::OwnHarness);
        }
        Ok(true)
    }

    /// The compiler turns its checks off when it optimises, unless it is told otherwise.
    fn optimisation(&self) -> Vec<&'static str> {
        if !self.layout.optimise || self.setting("opt-level=").is_some() {
            return Vec::new();
        }
        let checks = self.setting("debug-assertions=").is_none().then_some("-Cdebug-assertions=on");
        std::iter::once("-Copt-level=1").chain(checks).collect()
    }

    /// A test binary starts once for each mutant. At a fixed address, the loader need not adjust
    /// the pointers in it, which in a large one takes a sixth of the time.
    fn can_fix_address(&self) -> bool {
        let says =
            |word: &str| self.arguments.iter().any(|one| one.to_string_lossy().contains(word));
        cfg!(all(target_os = "linux", target_env = "gnu"))
            && self.arguments.iter().any(|argument| argument == "--test")
            && !["--target", "crt-static", "relocation-model", "linker", "sanitizer"]
                .into_iter()
                .any(says)
    }

    /// Shows the user's own errors if the original does not compile either, and else the probes'.
    fn explain_failure(&self, out: &Path, probed_errors: Vec<String>) -> Result<()> {
        let scratch = out.join("formt-check");
        std::fs::create_dir_all(&scratch).map_err(Error::io("create", &scratch))?;
        let mut arguments = self.arguments.to_vec();
        for index in 1..arguments.len() {
            let word = arguments[index].to_string_lossy().into_owned();
            if arguments[index - 1] == "--out-dir" {
                arguments[index] = scratch.clone().into();
            } else if word.starts_with("incremental=") {
                arguments[index] = joined("incremental", scratch.as_os_str());
            } else if word.starts_with("--json=") {
                // cargo must not take the check's files for the build's.
                arguments[index] = word.replace(",artifacts", "").into();
            }
        }
        let (original_compiles, own_errors) = self.compile(self.command(&arguments))?;
        if original_compiles {
            note(&Note::ProbesFailed);
        }
        if original_compiles { probed_errors } else { own_errors }
            .iter()
            .for_each(|line| say(line));
        Ok(())
    }

    fn command(&self, arguments: &[OsString]) -> Command {
        let mut command = Command::new(self.rustc);
        // Warnings are for the user's own builds, and must not stop this one.
        command.arg("--cap-lints=allow").args(arguments).stderr(Stdio::piped());
        for name in ["CARGO_MANIFEST_DIR", "CARGO_MANIFEST_PATH"] {
            command.envs(std::env::var(name).map(|path| (name, self.layout.unshadow(&path))));
        }
        command
    }

    /// Returns whether it compiled, and its diagnostics. Other messages go to cargo at once, as it
    /// starts the next crate on one of them.
    fn compile(&self, mut command: Command) -> Result<(bool, Vec<String>)> {
        let mut child = command.spawn().map_err(Error::io("run", self.rustc))?;
        let mut diagnostics = Vec::new();
        for line in child
            .stderr
            .take()
            .into_iter()
            .flat_map(|stderr| BufReader::new(stderr).split(b'\n'))
            .map_while(std::io::Result::ok)
        {
            let line = String::from_utf8_lossy(&line).into_owned();
            if line.starts_with(r#"{"$message_type":"diagnostic""#) {
                diagnostics.push(line)
            } else {
                say(&line)
            }
        }
        Ok((child.wait().map_err(Error::io("run", self.rustc))?.success(), diagnostics))
    }

    fn value_after(&self, flag: &str) -> Option<&OsString> {
        self.arguments.iter().skip_while(|argument| *argument != flag).nth(1)
    }

    /// The rest of the first argument that starts with `prefix`, with or without a `-C` before it.
    fn setting(&self, prefix: &str) -> Option<&str> {
        self.arguments
            .iter()
            .find_map(|argument| argument.to_str()?.trim_start_matches("-C").strip_prefix(prefix))
    }
}

fn joined(name: impl AsRef<OsStr>, value: &OsStr) -> OsString {
    [name.as_ref(), value].join(OsStr::new("="))
}

fn note(note: &Note) {
    let message = serde_json::json!({ "formt": note }).to_string();
    let diagnostic = serde_json::json!({
        "$message_type": "diagnostic", "message": message, "code": null, "level": "warning",
        "spans": [], "children": [], "rendered": "",
    });
    say(&diagnostic.to_string());
}

impl Note {
    /// Reads the message of a diagnostic.
    pub(super) fn parse(message: &str) -> Option<Self> {
        serde_json::from_str(message.strip_prefix(r#"{"formt":"#)?.strip_suffix('}')?).ok()
    }
}
