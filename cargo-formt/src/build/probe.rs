//! Compiles the probe with the project's own compiler, so that it needs no registry and no entry
//! in any manifest.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use formt::PROBE_SOURCES;
use formt_core::Digest;
use formt_engine::Processes;
use formt_files::Error;
use formt_lift::file::PROBE_CRATE;

use crate::exit::{Fault, Result};
use crate::layout::Layout;
use crate::project::stamp;

/// The crate around the probe's module.
const ROOT: &str = "#![no_std]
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

/// Whether the probe was last built without its gate for a `const fn`.
pub(super) fn lacks_const(layout: &Layout) -> bool {
    refusal(layout).exists()
}

/// The file that holds the compiler's words when it refuses that gate.
fn refusal(layout: &Layout) -> PathBuf {
    layout.output.join("probe").join("const-refused.txt")
}

/// Changes with the probe's source.
pub(super) fn digest() -> Digest {
    PROBE_SOURCES.iter().fold(Digest::of(ROOT), |digest, (_, text)| digest.and(text))
}

/// One build of the probe.
pub(super) struct ProbeBuild<'a> {
    pub layout: &'a Layout,
    pub rustc: &'a OsStr,
    pub target: Option<&'a str>,
    /// The compiler's flags that all crates of one program have to share.
    pub flags: Vec<String>,
    /// The crate that it is for, if that needs a probe of its own.
    pub owner: Option<&'a Path>,
}

impl ProbeBuild<'_> {
    /// The probe's library, in the folder `out`. Whatever depends on the crate that is being
    /// compiled looks there, in each layout of cargo's build folder.
    pub(super) fn library(&self, out: &Path) -> Result<PathBuf> {
        let id = self.identify()?.id();
        let name = format!("lib{PROBE_CRATE}-{id}.rlib");
        let (folder, library) = (self.layout.output.join("probe"), out.join(&name));
        if library.exists() {
            return Ok(library);
        }
        let (lock, built) = (folder.join("lock"), folder.join(&name));
        let take = || File::create(&lock).and_then(|lock| lock.lock().map(|()| lock));
        let _lock =
            fs::create_dir_all(&folder).and_then(|()| take()).map_err(Error::io("lock", &lock))?;
        if !built.exists() {
            self.compile(&folder, &id, &built)?;
        }
        if !library.exists() {
            crate::stage::link::share(&built, &library).map_err(Error::io("write", &library))?;
        }
        Ok(library)
    }

    fn compile(&self, folder: &Path, id: &str, library: &Path) -> Result<()> {
        formt_files::write(&folder.join("lib.rs"), ROOT)?;
        PROBE_SOURCES.iter().try_for_each(|(name, text)| {
            formt_files::write(&folder.join("probe").join(name), text)
        })?;

        let draft = folder.join("probe.rlib");
        let run = |command: &mut Command| command.output().map_err(Error::io("run", self.rustc));
        // Unstable features are allowed to this one crate. If they have changed, the rest still works.
        let mut whole = self.command(folder, id, &draft);
        let mut output =
            run(whole.arg("--cfg=formt_const_probes").env("RUSTC_BOOTSTRAP", PROBE_CRATE))?;
        let refusal = refusal(self.layout);
        if output.status.success() {
            formt_files::tree::remove(&refusal).map_err(Error::io("remove", &refusal))?;
        } else {
            formt_files::write(&refusal, &output.stderr)?;
            output = run(&mut self.command(folder, id, &draft))?;
        }
        if !output.status.success() {
            let output = String::from_utf8_lossy(&output.stderr).into_owned();
            return Err(Fault::broken(
                output,
                "formt's probe does not compile; it needs Rust 1.89, and a target with files",
            ));
        }
        Ok(fs::rename(&draft, library).map_err(Error::io("write", library))?)
    }

    fn command(&self, folder: &Path, id: &str, draft: &Path) -> Command {
        let mut command = Command::new(self.rustc);
        command.args([
            "--crate-name",
            PROBE_CRATE,
            "--crate-type=rlib",
            "--edition=2021",
            "--cap-lints=allow",
        ]);
        // On x86-64 the hot path is assembly, and optimising the rest would only delay the first run.
        let is_x86_64 =
            self.target.map_or(cfg!(target_arch = "x86_64"), |target| target.starts_with("x86_64"));
        command.args((!is_x86_64 || self.layout.optimise).then_some("-Copt-level=2"));
        command.args(self.layout.optimise.then_some("--cfg=formt_optimised"));
        command.args(self.target.map(|target| format!("--target={target}"))).args(&self.flags);
        command
            .arg("--cfg=formt_command")
            .env("FORMT_USUAL_LOG", Processes::usual_log(&self.layout.run()));
        command.arg(format!("-Cmetadata={id}")).arg(folder.join("lib.rs")).arg("-o").arg(draft);
        command
    }

    /// A library can only be used by the compiler that made it.
    fn identify(&self) -> Result<Digest> {
        let digest = digest().and(format!(
            "{:?}",
            (&self.layout.output, self.layout.optimise, self.target, &self.flags, self.owner)
        ));
        if Path::new(self.rustc).components().any(|part| part.as_os_str() == "toolchains") {
            // This is no proxy of rustup's, so the file stands for the version, and saves a process.
            return Ok(stamp::of_file(digest, Path::new(self.rustc)));
        }
        Ok(digest.and(
            Command::new(self.rustc)
                .arg("-vV")
                .output()
                .map_err(Error::io("run", self.rustc))?
                .stdout,
        ))
    }
}
