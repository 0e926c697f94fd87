//! Compiles the probe library with the project's own compiler, so that it needs no registry and no
//! entry in any manifest.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use formt::PROBE_SOURCES;
use formt_core::Digest;
use formt_engine::ProcessLauncher;
use formt_files::Error;
use formt_files::tree::Stamp;
use formt_lift::file::PROBE_CRATE;

use crate::error::{CommandError, Result};
use crate::layout::OutputLayout;
use crate::stage::link;

/// The error for a compiler that refuses the library.
pub(super) const DOES_NOT_COMPILE: &str =
    "formt's probe does not compile; it needs Rust 1.89, and a target with files";

/// The library's `lib.rs`.
const CRATE_ROOT: &str = "#![no_std]
#![cfg_attr(formt_const_probes, feature(const_eval_select, core_intrinsics))]
mod probe;
pub use probe::query;
pub mod __private {
    pub use crate::probe::{OperandProbe, Meter};
    #[cfg(formt_const_probes)]
    pub use crate::probe::constant::ConstOperandProbe;
    #[cfg(formt_optimised)]
    pub use crate::probe::fixed::FixedOperandProbe;
}
";

/// Whether the library was last built without the probe that a `const fn` needs.
pub(super) fn lacks_const_probes(layout: &OutputLayout) -> bool {
    const_errors_file(layout).exists()
}

/// Changes with the library's source.
pub(super) fn source_digest() -> Digest {
    PROBE_SOURCES.iter().fold(Digest::of(CRATE_ROOT), |digest, (_, text)| digest.and(text))
}

/// The probe library that one crate needs.
pub(super) struct ProbeLibrary<'a> {
    pub layout: &'a OutputLayout,
    pub rustc: &'a OsStr,
    pub target_triple: Option<&'a str>,
    /// The compiler's flags that all crates of one program have to share.
    pub flags: Vec<String>,
    /// The root of the crate, if that needs a library of its own. See [`OutputLayout::has_dylib`].
    pub only_for: Option<&'a Path>,
}

impl ProbeLibrary<'_> {
    /// Compiles the library if no build has yet, puts it into the crate's `out_dir`, and returns its
    /// path. The crate's dependents look for it there, in every layout of cargo's build folder.
    pub(super) fn install(&self, out_dir: &Path) -> Result<PathBuf> {
        let id = self.cache_key()?.id();
        let name = format!("lib{PROBE_CRATE}-{id}.rlib");
        let installed = out_dir.join(&name);
        if installed.exists() {
            return Ok(installed);
        }
        // cargo runs several wrappers at once, and only one of them may compile the library.
        let folder = library_folder(self.layout);
        let lock_path = folder.join("lock");
        let _lock = lock(&folder, &lock_path).map_err(Error::io("lock", &lock_path))?;
        let cached = folder.join(&name);
        if !cached.exists() {
            self.compile(&folder, &id, &cached)?;
        }
        if !installed.exists() {
            link::share_file(&cached, &installed).map_err(Error::io("write", &installed))?;
        }
        Ok(installed)
    }

    fn compile(&self, folder: &Path, id: &str, library: &Path) -> Result<()> {
        formt_files::write(&folder.join("lib.rs"), CRATE_ROOT)?;
        for (name, text) in PROBE_SOURCES {
            formt_files::write(&folder.join("probe").join(name), text)?;
        }
        let draft = folder.join("probe.rlib");

        // A probe in a `const fn` needs the unstable `const_eval_select`, to do nothing while the
        // compiler evaluates a constant. `RUSTC_BOOTSTRAP` allows that to this one crate. If the
        // feature has changed, the library is compiled without it, and the other probes still work.
        let mut with_const_probes = self.command(folder, id, &draft);
        with_const_probes.arg("--cfg=formt_const_probes").env("RUSTC_BOOTSTRAP", PROBE_CRATE);
        let mut output = self.run(&mut with_const_probes)?;
        let errors_file = const_errors_file(self.layout);
        if output.status.success() {
            formt_files::tree::remove(&errors_file).map_err(Error::io("remove", &errors_file))?;
        } else {
            formt_files::write(&errors_file, &output.stderr)?;
            output = self.run(&mut self.command(folder, id, &draft))?;
        }
        if !output.status.success() {
            let errors = String::from_utf8_lossy(&output.stderr).into_owned();
            return Err(CommandError::broken_project(DOES_NOT_COMPILE).with_tool_output(errors));
        }
        Ok(fs::rename(&draft, library).map_err(Error::io("write", library))?)
    }

    fn command(&self, folder: &Path, id: &str, draft: &Path) -> Command {
        let mut command = Command::new(self.rustc);
        command.args(["--crate-name", PROBE_CRATE]);
        command.args(["--crate-type=rlib", "--edition=2021", "--cap-lints=allow"]);
        // On x86-64 the hot path is assembly, and optimising the rest would only delay the first run.
        let is_x86_64 = match self.target_triple {
            Some(triple) => triple.starts_with("x86_64"),
            None => cfg!(target_arch = "x86_64"),
        };
        if !is_x86_64 || self.layout.optimise {
            command.arg("-Copt-level=2");
        }
        if self.layout.optimise {
            command.arg("--cfg=formt_optimised");
        }
        if let Some(triple) = self.target_triple {
            command.arg(format!("--target={triple}"));
        }
        command.args(&self.flags).arg("--cfg=formt_command");
        command.env(
            "FORMT_DEFAULT_SHARED_FILE",
            ProcessLauncher::default_shared_file(&self.layout.engine_folder()),
        );
        command.arg(format!("-Cmetadata={id}")).arg(folder.join("lib.rs")).arg("-o").arg(draft);
        command
    }

    /// The key covers the compiler, because a library can only be used by the one that made it.
    fn cache_key(&self) -> Result<Digest> {
        let Self { layout, target_triple, flags, only_for, .. } = self;
        let options = (&layout.output, layout.optimise, target_triple, flags, only_for);
        let digest = source_digest().and_value(options);
        let rustc = Path::new(self.rustc);
        if rustc.components().any(|part| part.as_os_str() == "toolchains") {
            // This is the compiler itself and no proxy of rustup's, so its file can stand for its
            // version. That saves starting a process.
            return Ok(digest.and_value((rustc, Stamp::of_path(rustc))));
        }
        Ok(digest.and(self.run(Command::new(rustc).arg("-vV"))?.stdout))
    }

    fn run(&self, rustc: &mut Command) -> Result<Output> {
        Ok(rustc.output().map_err(Error::io("run", self.rustc))?)
    }
}

fn library_folder(layout: &OutputLayout) -> PathBuf {
    layout.output.join("probe")
}

/// The file that holds the compiler's errors, if it has refused the probe for a `const fn`.
fn const_errors_file(layout: &OutputLayout) -> PathBuf {
    library_folder(layout).join("const-refused.txt")
}

/// Makes `folder`, and waits for the lock on the file `path` in it.
fn lock(folder: &Path, path: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::create(path)?;
    file.lock()?;
    Ok(file)
}
