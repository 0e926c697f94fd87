//! This program as cargo's `RUSTC_WORKSPACE_WRAPPER`.
//!
//! cargo builds the stage, with the project's own manifests, configuration and build scripts. Only
//! the path of each crate's root is exchanged for its place in the mirror.

use std::ffi::{OsStr, OsString};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use formt::protocol;
use formt_core::Digest;
use formt_files::Error;
use formt_files::paths::{normalise, within};
use formt_lift::attribute::ALREADY_LIFTED;
use formt_lift::file::{PROBE_CRATE, compiled_sites};

use super::arguments::RustcLine;
use super::messages::{Harness, Note, Unit};
use super::probe::ProbeBuild;
use crate::exit::{Result, say};
use crate::layout::{Layout, Role};

/// The lint that ends the evaluation of an endless constant, unless lints are capped.
pub(super) const ENDLESS_CONSTANT: &str = "long_running_const_eval";

/// Runs `rustc` with `words`, and with probes if they compile a member's crate.
pub(crate) fn run(
    layout: &Layout,
    role: Role,
    rustc: &OsStr,
    words: &[OsString],
) -> Result<ExitCode> {
    let arguments = RustcLine::read(words);
    let succeeded =
        match arguments.as_ref().and_then(|arguments| Compilation::new(layout, rustc, arguments)) {
            Some(call) => call.compile_probed(role)?,
            None => {
                Command::new(rustc).args(words).status().map_err(Error::io("run", rustc))?.success()
            }
        };
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Compilation<'a> {
    layout: &'a Layout,
    rustc: &'a OsStr,
    arguments: &'a RustcLine,
    /// The argument that names the crate's root.
    index: usize,
    /// That file in the user's project.
    root: PathBuf,
    out: &'a Path,
    /// How the names of its outputs start.
    stem: String,
}

impl<'a> Compilation<'a> {
    /// `None` for a build script, for what one compiles, and for another project's crate.
    fn new(layout: &'a Layout, rustc: &'a OsStr, arguments: &'a RustcLine) -> Option<Self> {
        arguments.value("--json")?;
        let here = std::env::current_dir().ok()?;
        let original = |word: &String| {
            layout
                .unstaged(&normalise(&here.join(word)))
                .filter(|path| layout.crates.contains(path))
        };
        let (index, root) = arguments
            .words
            .iter()
            .enumerate()
            .find_map(|(index, word)| Some((index, original(word)?)))?;
        let stem = format!(
            "{}{}",
            arguments.value("--crate-name")?,
            arguments.codegen("extra-filename").unwrap_or_default()
        );
        Some(Self {
            layout,
            rustc,
            arguments,
            index,
            root,
            out: Path::new(arguments.value("--out-dir")?),
            stem,
        })
    }

    fn compile_probed(&self, role: Role) -> Result<bool> {
        let (layout, mirror) = (self.layout, self.layout.mirror());
        let (target, owner) =
            (self.arguments.value("--target"), layout.has_dylib.then_some(&*self.root));
        let flags = self.arguments.shared_flags();
        let library =
            ProbeBuild { layout, rustc: self.rustc, target, flags, owner }.library(self.out)?;
        let mut words = self.arguments.words.clone();
        words[self.index] = within(&mirror, &self.root).to_string_lossy().into_owned();
        words.push(format!("--extern={PROBE_CRATE}={}", library.display()));
        // `file!()` and panic messages read as they do in the user's own build.
        let remap = |from: &Path, to: &Path| {
            format!("--remap-path-prefix={}={}", within(&mirror, from).display(), to.display())
        };
        words.push(remap(layout.top(), layout.top()));
        if Path::new(&self.arguments.words[self.index]).is_relative() {
            words.push(remap(&layout.root, Path::new("")));
        }
        let flags = ["-Cdebuginfo=0", "-Cstrip=debuginfo"].into_iter().chain(self.optimisation());
        words.extend(
            flags.chain(self.can_fix_address().then_some("-Clink-arg=-no-pie")).map(str::to_owned),
        );

        let (succeeded, diagnostics) = self.compile(&words)?;
        match (succeeded, role) {
            (true, Role::Wrapper) => say(&Note::Compiled(self.unit()?).line()),
            (true, _) => {}
            (false, _) => self.explain_failure(diagnostics)?,
        }
        Ok(succeeded)
    }

    /// What the compiler's dependency file says of this compilation.
    fn unit(&self) -> Result<Unit> {
        let path = self.out.join(format!("{}.d", self.stem));
        let dep_info = std::fs::read_to_string(&path).map_err(Error::io("read", &path))?;
        // Each file has a rule of its own, with nothing after the colon.
        let files = dep_info
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.strip_suffix(':'));
        let harness = match () {
            () if self.arguments.has("--test") => Harness::Libtest,
            () if self.arguments.values("--cfg").any(|cfg| cfg == "test") => Harness::Own,
            () => Harness::None,
        };
        Ok(Unit {
            root: self.root.clone(),
            harness,
            flags: self.arguments.words.iter().fold(Digest::of(""), Digest::and).value(),
            sites: compiled_sites(&dep_info).collect(),
            files: files.map(|file| normalise(Path::new(&file.replace("\\ ", " ")))).collect(),
        })
    }

    /// The compiler turns its checks off when it optimises, unless it is told otherwise.
    fn optimisation(&self) -> Vec<&'static str> {
        if !self.layout.optimise || self.arguments.codegen("opt-level").is_some() {
            return Vec::new();
        }
        let checks =
            self.arguments.codegen("debug-assertions").is_none().then_some("-Cdebug-assertions=on");
        std::iter::once("-Copt-level=1").chain(checks).collect()
    }

    /// A test binary starts once for each mutant. At a fixed address, the loader need not adjust
    /// the pointers in it, which in a large one takes a sixth of the time.
    fn can_fix_address(&self) -> bool {
        let says = |part: &str| self.arguments.words.iter().any(|word| word.contains(part));
        cfg!(all(target_os = "linux", target_env = "gnu"))
            && self.arguments.has("--test")
            && !["--target", "crt-static", "relocation-model", "linker", "sanitizer"]
                .into_iter()
                .any(says)
    }

    /// Shows the user's own errors if the original does not compile either, and else the probes'.
    fn explain_failure(&self, probed_errors: Vec<String>) -> Result<()> {
        let scratch = self.out.join("formt-check");
        std::fs::create_dir_all(&scratch).map_err(Error::io("create", &scratch))?;
        let redirect = |word: &String| match word {
            _ if Path::new(word) == self.out => scratch.display().to_string(),
            _ if word.starts_with("incremental=") => format!("incremental={}", scratch.display()),
            // cargo must not take the check's files for the build's.
            _ if word.starts_with("--json=") => word.replace(",artifacts", ""),
            _ => word.clone(),
        };
        let (original_compiles, own_errors) =
            self.compile(&Vec::from_iter(self.arguments.words.iter().map(redirect)))?;
        if original_compiles {
            say(&Note::ProbesFailed.line());
        }
        if original_compiles { probed_errors } else { own_errors }
            .iter()
            .for_each(|line| say(line));
        Ok(())
    }

    /// Returns whether it compiled, and its diagnostics. Other messages go to cargo at once, as it
    /// starts the next crate on one of them.
    fn compile(&self, words: &[String]) -> Result<(bool, Vec<String>)> {
        let mut command = Command::new(self.rustc);
        // Warnings are for the user's own builds, and must not stop this one.
        command.arg("--cap-lints=allow").stderr(Stdio::piped());
        command.args(self.layout.has_mutant.then(|| format!("--force-warn={ENDLESS_CONSTANT}")));
        // A macro must not be mutated while it builds what later mutants run.
        command.env(ALREADY_LIFTED, "1").env(protocol::VARIABLE, protocol::IDLE);
        RustcLine::pass(words, &mut command, &self.out.join(format!("{}.formt-args", self.stem)))?;
        let mut child = command.spawn().map_err(Error::io("run", self.rustc))?;
        let mut diagnostics = Vec::new();
        let lines =
            child.stderr.take().into_iter().flat_map(|stderr| BufReader::new(stderr).split(b'\n'));
        for line in lines.map_while(std::io::Result::ok) {
            let line = String::from_utf8_lossy(&line).into_owned();
            if self.layout.has_mutant && line.contains(&format!(r#""code":"{ENDLESS_CONSTANT}""#)) {
                child.kill().map_err(Error::io("stop", self.rustc))?;
                diagnostics.push(line.replacen(r#""level":"warning""#, r#""level":"error""#, 1));
                break;
            } else if line.starts_with(r#"{"$message_type":"diagnostic""#) {
                diagnostics.push(line)
            } else {
                say(&line)
            }
        }
        Ok((child.wait().map_err(Error::io("run", self.rustc))?.success(), diagnostics))
    }
}
