//! Builds the project's tests with probes, without touching the project.

mod blame;
pub(crate) mod capture;
mod cargo;
mod cases;
mod doctests;
mod layout;
mod overlay;
mod probe;
mod seed;
pub(crate) mod wrapper;

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, TryLockError};
use std::path::PathBuf;

use formt_core::Digest;
use formt_core::site::Key;
use formt_runner::engine::{Case, Entry, Plan};
use formt_runner::settings::Settings;
use formt_runner::{Error, files};

use crate::cli::RunArgs;
use crate::exit::{Fault, Result};
use crate::progress::Progress;
use crate::project::Project;
use crate::project::sources::{self, File};
use crate::selection::Choice;
use blame::Reach;
use cargo::{Cargo, Messages};
use layout::Layout;

/// After this many builds that probes broke, whole files are left without them.
const CAREFUL_BUILDS: usize = 8;

/// Tests that evaluate this many operands spend a second or more in the members' code on each run.
/// An optimised build then saves more than it costs.
const HEAVY: u64 = 20_000_000;

/// The remedy for a test that fails unmutated.
pub(crate) const HOW_TO_SKIP: &str = "to leave a test out, pass `--skip NAME`, or list it in `skip-tests` under [package.metadata.formt]";

/// The sole right to use `target/formt`, and what a build needs.
pub(crate) struct Builder<'a> {
    project: &'a Project,
    args: &'a RunArgs,
    settings: &'a Settings,
    progress: &'a Progress,
    _lock: fs::File,
}

/// The tests with their probes.
pub(crate) struct Built {
    /// The chosen mutants that were compiled.
    pub plan: Plan,
    pub cases: Vec<Case>,
    /// Changes with the text of the source files.
    pub code: Digest,
    /// Changes with any binary.
    pub binaries: Digest,
}

impl<'a> Builder<'a> {
    /// Waits for any other run in this target folder.
    pub(crate) fn new(
        project: &'a Project,
        args: &'a RunArgs,
        settings: &'a Settings,
        progress: &'a Progress,
    ) -> Result<Self> {
        let (output, path) = (project.output(), project.output().join("lock"));
        fs::create_dir_all(&output).map_err(Error::io("create", &output))?;
        let lock = fs::File::create(&path).map_err(Error::io("create", &path))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            progress.doing("waiting for another run of cargo formt");
            lock.lock().map_err(Error::io("lock", &path))?;
        }
        Ok(Self { project, args, settings, progress, _lock: lock })
    }

    /// How many operands the tests may evaluate before [`Self::optimise`] pays off, if it is an option.
    pub(crate) fn budget(&self) -> Option<u64> {
        let is_open = self.settings.optimise.is_none() && !self.args.cargo.release;
        (is_open && !self.heavy_path().exists()).then_some(HEAVY)
    }

    /// Makes the builds from here on optimised ones, in later runs too.
    pub(crate) fn optimise(&self) -> Result<()> {
        Ok(files::write(&self.heavy_path(), "")?)
    }

    /// Builds, and leaves out each condition whose probes do not compile.
    pub(crate) fn build(&self) -> Result<Built> {
        let optimise = self.settings.optimise.unwrap_or_else(|| self.heavy_path().exists());
        let layout =
            Layout { output: self.project.output(), root: self.project.root.clone(), optimise };
        self.progress.doing(if optimise {
            "building with probes, optimised for heavy tests"
        } else {
            "building with probes"
        });
        let lift =
            |untouched: &_| sources::lift(self.project, untouched, self.settings.job_count());
        let mut files = lift(&HashSet::new());
        let code = files.iter().fold(Digest::of("code"), |digest, file| {
            digest.and(&file.name).and(file.text.replace('\r', ""))
        });
        let mut untouched = self.remembered(code);
        let mut builds = 0;
        loop {
            if !untouched.is_empty() {
                files = lift(&untouched);
            }
            let (messages, plan) = self.attempt(&layout, &files)?;
            if messages.succeeded {
                let memory = serde_json::json!((code.id(), &untouched));
                files::write(&self.untouched_path(), memory.to_string())?;
                return self.finish(&layout, &files, &untouched, messages, plan, code);
            }
            builds += 1;
            let reach = if builds < CAREFUL_BUILDS { Reach::Condition } else { Reach::File };
            let before = untouched.len();
            untouched.extend(blame::suspects(
                &messages.probe_errors,
                &files,
                &self.project.root,
                reach,
            ));
            if untouched.len() == before || !messages.own_errors.is_empty() {
                return Err(failure(messages));
            }
            let reasons: BTreeSet<_> =
                messages.probe_errors.iter().filter_map(blame::reason).collect();
            reasons.iter().for_each(|reason| self.progress.tell("warning", reason));
            self.progress.doing("building again, without the probes that did not compile");
        }
    }

    /// The sites whose probes did not compile last time. Any edit may have removed the cause.
    fn remembered(&self, code: Digest) -> HashSet<Key> {
        let json = fs::read(self.untouched_path()).unwrap_or_default();
        let (then, untouched): (String, _) = serde_json::from_slice(&json).unwrap_or_default();
        if then == code.id() && !self.args.judge.fresh { untouched } else { HashSet::new() }
    }

    /// The proofs are made while cargo builds.
    fn attempt(&self, layout: &Layout, files: &[File]) -> Result<(Messages, Plan)> {
        let choice = Choice::new(&self.args.select, self.settings, self.project, files)?;
        layout.write_mirror(self.project, files)?;
        let cargo = Cargo {
            project: self.project,
            args: &self.args.cargo,
            layout,
            skip: &self.settings.skip_tests,
        };
        std::thread::scope(|scope| {
            let building = scope.spawn(|| cargo.test());
            let plan = choice.plan(files);
            Ok((building.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?, plan))
        })
    }

    fn finish(
        &self,
        layout: &Layout,
        files: &[File],
        untouched: &HashSet<Key>,
        mut messages: Messages,
        mut plan: Plan,
        code: Digest,
    ) -> Result<Built> {
        messages.compiled.extend(files.iter().flat_map(|file| file.unmarked(untouched)));
        plan.retain(|key| messages.compiled.contains(&key));
        let cases = cases::cases(self.project, layout, &messages, self.settings)?;

        let mut executables: Vec<_> = messages
            .executables
            .iter()
            .filter_map(|artifact| artifact.executable.as_ref())
            .collect();
        executables.sort();
        let mut binaries = executables
            .iter()
            .fold(Digest::of("binaries"), |digest, path| stamp_binary(digest, path.as_ref()));
        // Doctests are compiled anew each time. Nothing but its bytes tells one without a name from another.
        for case in cases.iter().filter(|case| {
            matches!(case.entry, Entry::Doctest { .. }) && case.name.contains(doctests::UNNAMED)
        }) {
            binaries = binaries.and(fs::read(&case.program.path).unwrap_or_default());
        }
        Ok(Built { plan, cases, code, binaries })
    }

    fn heavy_path(&self) -> PathBuf {
        self.project.output().join("heavy")
    }

    fn untouched_path(&self) -> PathBuf {
        self.project.output().join("untouched.json")
    }
}

/// cargo links a binary into place anew on each run, which changes all of its times but this one.
fn stamp_binary(digest: Digest, path: &std::path::Path) -> Digest {
    let modified = fs::metadata(path).and_then(|file| file.modified()).ok();
    digest.and(path.as_os_str().as_encoded_bytes()).and(format!("{modified:?}"))
}

fn failure(messages: Messages) -> Fault {
    let Messages { began, own_errors, probe_errors, doctests, stderr, .. } = messages;
    let from_cargo = stderr
        .find("error")
        .map_or(&*stderr, |at| &stderr[stderr[..at].rfind('\n').map_or(0, |end| end + 1)..]);
    if !own_errors.is_empty() {
        Fault::broken(own_errors, "the project does not build; mend these errors first")
    } else if !probe_errors.is_empty() {
        let output = probe_errors.into_iter().filter_map(|error| error.rendered).collect();
        Fault::broken(
            output,
            "the project builds, but not with probes; mark the code with `#[cfg_attr(any(), formt::skip)]`, and please report this",
        )
    } else if doctests.contains("FAILED") {
        Fault::broken(doctests, format!("a doctest fails with no mutant active; {HOW_TO_SKIP}"))
    } else if began
        || from_cargo.contains("failed to")
        || from_cargo.contains("--locked")
        || from_cargo.contains("offline")
    {
        Fault::broken(from_cargo.to_owned(), "the project does not build")
    } else {
        Fault::usage("cargo refused these options").after(from_cargo.to_owned())
    }
}
