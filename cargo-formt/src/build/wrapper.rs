//! This program as cargo's `RUSTC_WORKSPACE_WRAPPER`.
//!
//! cargo builds the stage, with the project's own manifests, configuration and build scripts. The
//! wrapper gives the compiler each crate's root from the mirror instead, and adds the probe library.

use std::ffi::{OsStr, OsString};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use formt::protocol;
use formt_core::Digest;
use formt_files::Error;
use formt_files::paths::{inside_copy, normalise};
use formt_lift::attribute::ALREADY_LIFTED;
use formt_lift::file::{PROBE_CRATE, compiled_sites};

use super::output::{CompiledCrate, TestHarness, WrapperMessage};
use super::probe_library::ProbeLibrary;
use super::rustc_arguments::{self, RustcArguments};
use crate::callback_role::CallbackRole;
use crate::error::Result;
use crate::layout::OutputLayout;
use crate::stderr;

/// The lint that ends the evaluation of an endless constant, unless lints are capped.
pub(super) const ENDLESS_CONSTANT_LINT: &str = "long_running_const_eval";

/// Runs `rustc` with the arguments `given` by cargo, and with probes if they are for a member's crate.
pub(crate) fn run(
    layout: &OutputLayout,
    role: CallbackRole,
    rustc: &OsStr,
    given: &[OsString],
) -> Result<ExitCode> {
    let succeeded = if let Some(arguments) = RustcArguments::read(given)
        && let Some(compilation) = MemberCompilation::new(layout, rustc, &arguments)
    {
        compilation.compile_with_probes(role)?
    } else {
        Command::new(rustc).args(given).status().map_err(Error::io("run", rustc))?.success()
    };
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// A call of the compiler for one of the members' crates.
struct MemberCompilation<'a> {
    layout: &'a OutputLayout,
    rustc: &'a OsStr,
    arguments: &'a RustcArguments,
    /// The index of the argument that names the crate's root.
    root_index: usize,
    /// That file in the user's project.
    root: PathBuf,
    out_dir: &'a Path,
    /// How the names of the compiler's output files start.
    output_stem: String,
}

struct RustcResult {
    succeeded: bool,
    /// Lines of JSON, which have not been passed on to cargo yet.
    diagnostics: Vec<String>,
}

impl<'a> MemberCompilation<'a> {
    /// `None` for a build script, for code that one compiles, and for another project's crate.
    fn new(
        layout: &'a OutputLayout,
        rustc: &'a OsStr,
        arguments: &'a RustcArguments,
    ) -> Option<Self> {
        // cargo passes `--json`, and a build script that calls the compiler does not.
        arguments.value("--json")?;
        let current_folder = std::env::current_dir().ok()?;
        let (root_index, root) = arguments.words.iter().enumerate().find_map(|(index, word)| {
            let path = layout.unstaged(&normalise(&current_folder.join(word)))?;
            Some((index, layout.crate_roots.get(&path)?.clone()))
        })?;
        let crate_name = arguments.value("--crate-name")?;
        let suffix = arguments.codegen_option("extra-filename").unwrap_or_default();
        let output_stem = format!("{crate_name}{suffix}");
        let out_dir = Path::new(arguments.value("--out-dir")?);
        Some(Self { layout, rustc, arguments, root_index, root, out_dir, output_stem })
    }

    /// Returns whether the crate has compiled.
    fn compile_with_probes(&self, role: CallbackRole) -> Result<bool> {
        let library = ProbeLibrary {
            layout: self.layout,
            rustc: self.rustc,
            target_triple: self.arguments.value("--target"),
            flags: self.arguments.flags_shared_by_all_crates(),
            only_for: if self.layout.has_dylib { Some(&self.root) } else { None },
        };
        let library_path = library.install(self.out_dir)?;
        let result = self.compile(&self.arguments_with_probes(&library_path))?;
        if !result.succeeded {
            self.report_failure(result.diagnostics)?;
        } else if role == CallbackRole::Wrapper {
            stderr::print_line(&WrapperMessage::Compiled(self.read_dep_info()?).to_json_line());
        }
        Ok(result.succeeded)
    }

    fn arguments_with_probes(&self, probe_library: &Path) -> Vec<String> {
        let mut words = self.arguments.words.clone();
        let mirrored_root = inside_copy(&self.layout.mirror(), &self.root);
        words[self.root_index] = mirrored_root.to_string_lossy().into_owned();
        words.push(format!("--extern={PROBE_CRATE}={}", probe_library.display()));

        // `file!()` and panic messages have to read as they do in the user's own build.
        let file_system_root = self.layout.file_system_root();
        words.push(self.remap_flag(file_system_root, file_system_root));
        if Path::new(&self.arguments.words[self.root_index]).is_relative() {
            words.push(self.remap_flag(&self.layout.root, Path::new("")));
        }

        words.push("-Cdebuginfo=0".to_owned());
        words.push("-Cstrip=debuginfo".to_owned());
        if self.layout.optimise && self.arguments.codegen_option("opt-level").is_none() {
            words.push("-Copt-level=1".to_owned());
            // The compiler turns its checks off when it optimises, unless it is told otherwise.
            if self.arguments.codegen_option("debug-assertions").is_none() {
                words.push("-Cdebug-assertions=on".to_owned());
            }
        }
        if self.can_link_at_fixed_address() {
            words.push("-Clink-arg=-no-pie".to_owned());
        }
        words
    }

    /// The flag that makes the compiler call the mirror's copy of `folder` by `shown_as`.
    fn remap_flag(&self, folder: &Path, shown_as: &Path) -> String {
        let mirrored = inside_copy(&self.layout.mirror(), folder);
        format!("--remap-path-prefix={}={}", mirrored.display(), shown_as.display())
    }

    /// A test binary starts once for each mutant. At a fixed address, the loader need not adjust
    /// the pointers in it, which takes a sixth of the time in a large one.
    fn can_link_at_fixed_address(&self) -> bool {
        let has_special_linking =
            ["--target", "crt-static", "relocation-model", "linker", "sanitizer"]
                .iter()
                .any(|option| self.arguments.words.iter().any(|word| word.contains(option)));
        cfg!(all(target_os = "linux", target_env = "gnu"))
            && self.arguments.has("--test")
            && !has_special_linking
    }

    /// What the compiler's dependency file says of this compilation.
    fn read_dep_info(&self) -> Result<CompiledCrate> {
        let path = self.out_dir.join(format!("{}.d", self.output_stem));
        let dep_info = std::fs::read_to_string(&path).map_err(Error::io("read", &path))?;
        // Each file has a rule of its own, with nothing after the colon.
        let files = dep_info
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.strip_suffix(':'));
        let harness = if self.arguments.has("--test") {
            TestHarness::Libtest
        } else if self.arguments.values("--cfg").any(|cfg| cfg == "test") {
            TestHarness::Custom
        } else {
            TestHarness::None
        };
        Ok(CompiledCrate {
            root: self.root.clone(),
            harness,
            flags: self.arguments.words.iter().fold(Digest::of(""), Digest::and).value(),
            sites: compiled_sites(&dep_info).collect(),
            files: files.map(|file| normalise(Path::new(&file.replace("\\ ", " ")))).collect(),
        })
    }

    /// Compiles the crate without probes. If that fails too, cargo gets the user's own errors.
    /// Otherwise it gets `errors_with_probes`, after a message that the probes have caused them.
    fn report_failure(&self, errors_with_probes: Vec<String>) -> Result<()> {
        let scratch = self.out_dir.join("formt-check");
        std::fs::create_dir_all(&scratch).map_err(Error::io("create", &scratch))?;
        // cargo must not take the files of this check for those of the build.
        let mut words = self.arguments.words.clone();
        for word in &mut words {
            if Path::new(word) == self.out_dir {
                *word = scratch.display().to_string();
            } else if word.starts_with("incremental=") {
                *word = format!("incremental={}", scratch.display());
            } else if word.starts_with("--json=") {
                *word = word.replace(",artifacts", "");
            }
        }
        let without_probes = self.compile(&words)?;
        let errors = if without_probes.succeeded {
            stderr::print_line(&WrapperMessage::ProbesFailed.to_json_line());
            errors_with_probes
        } else {
            without_probes.diagnostics
        };
        for line in errors {
            stderr::print_line(&line);
        }
        Ok(())
    }

    /// Runs the compiler and holds back its diagnostics. Its other messages go to cargo at once,
    /// because cargo starts on the next crate as soon as it hears that the metadata is ready.
    fn compile(&self, words: &[String]) -> Result<RustcResult> {
        let mut command = Command::new(self.rustc);
        // Warnings are for the user's own builds, and must not stop this one.
        command.arg("--cap-lints=allow").stderr(Stdio::piped());
        if self.layout.has_mutant {
            command.arg(format!("--force-warn={ENDLESS_CONSTANT_LINT}"));
        }
        // A procedural macro must run unmutated, because all later mutants use what it builds.
        command.env(ALREADY_LIFTED, "1").env(protocol::ENV_VARIABLE, protocol::IDLE);
        let arguments_file = self.out_dir.join(format!("{}.formt-args", self.output_stem));
        rustc_arguments::add_to_command(&mut command, words, &arguments_file)?;

        let mut child = command.spawn().map_err(Error::io("run", self.rustc))?;
        let endless_constant_code = format!(r#""code":"{ENDLESS_CONSTANT_LINT}""#);
        let mut diagnostics = Vec::new();
        let lines =
            child.stderr.take().into_iter().flat_map(|pipe| BufReader::new(pipe).split(b'\n'));
        for line in lines.map_while(std::io::Result::ok) {
            let line = String::from_utf8_lossy(&line).into_owned();
            if self.layout.has_mutant && line.contains(&endless_constant_code) {
                // As a mere warning, the lint would let the compiler go on for ever.
                child.kill().map_err(Error::io("stop", self.rustc))?;
                diagnostics.push(line.replacen(r#""level":"warning""#, r#""level":"error""#, 1));
                break;
            } else if line.starts_with(r#"{"$message_type":"diagnostic""#) {
                diagnostics.push(line);
            } else {
                stderr::print_line(&line);
            }
        }
        let status = child.wait().map_err(Error::io("run", self.rustc))?;
        Ok(RustcResult { succeeded: status.success(), diagnostics })
    }
}
