//! Builds until the probes compile and each file is accounted for.

use std::collections::BTreeSet;
use std::fs::{self, TryLockError};
use std::path::PathBuf;
use std::sync::Arc;

use cargo_metadata::{Package, Target};
use formt_core::{Digest, Kind};
use formt_engine::Case;
use formt_files::Error;
use formt_files::paths::normalise;
use formt_pipeline::grounds::Grounds;
use formt_pipeline::{Plan, Settings, TestChoice};

use super::blame::{self, Reach};
use super::cargo::Cargo;
use super::cases::Roster;
use super::census::Census;
use super::grounds::{Product, Survey};
use super::heavy::{self, HEAVY};
use super::lessons::Lessons;
use super::messages::Messages;
use super::{mirror, probe};
use crate::cli::RunArgs;
use crate::exit::{Fault, Result};
use crate::layout::Layout;
use crate::progress::Bar;
use crate::project::Project;
use crate::project::sources::{self, File};
use crate::selection::Choice;
use crate::stage::Stage;

/// After this many builds that probes broke, whole files are left without them.
const CAREFUL_BUILDS: usize = 8;
/// A build script may write something new each time, so its files are followed only this often.
const MOST_REFRESHES: usize = 3;

/// What marks a folder as a cache, by the Cache Directory Tagging Specification.
const CACHE_TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n";

/// The sole right to use `target/formt`, and what a build needs.
pub(crate) struct Builder<'a> {
    project: &'a Project,
    args: &'a RunArgs,
    settings: &'a Settings,
    bar: &'a Bar,
    cargo: Cargo<'a>,
    survey: Survey,
    pub layout: Layout,
    pub stage: Arc<Stage>,
    _lock: fs::File,
}

/// Which of the programs that `cargo test` does not build are built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Programs {
    /// Those that nothing else shows the conditions of, or that a test is likely to start.
    Likely,
    All,
}

/// The tests with their probes.
pub(crate) struct Built {
    /// The chosen mutants that were compiled.
    pub plan: Plan,
    pub cases: Vec<Case>,
    /// Changes with the text of the source files.
    pub code: Digest,
    pub grounds: Grounds,
    /// What [`Builder::optimise`] would need.
    pub dependencies: Vec<String>,
    /// What was built.
    pub files: Vec<File>,
}

impl<'a> Builder<'a> {
    /// Waits for any other run in this target folder, and sets the stage.
    pub(crate) fn new(
        project: &'a Project,
        args: &'a RunArgs,
        settings: &'a Settings,
        bar: &'a Bar,
    ) -> Result<Self> {
        let (output, path) = (project.output(), project.output().join("lock"));
        // The stage links to all above the project. No backup and no other run must walk into it.
        formt_files::write(&output.join("CACHEDIR.TAG"), CACHE_TAG)?;
        let lock = fs::File::create(&path).map_err(Error::io("create", &path))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            bar.doing("waiting for another run of cargo formt");
            lock.lock().map_err(Error::io("lock", &path))?;
        }
        let mut cargo = Cargo::new(project, &args.cargo, settings)?;
        let heavy = heavy::recall(project).filter(|_| settings.optimise != Some(false));
        cargo.optimised = heavy.clone().unwrap_or_default();
        let targets = || project.members.iter().flat_map(|package| &package.targets);
        let layout = Layout {
            // A process knows its folder by the real path.
            output: if cfg!(unix) {
                output.canonicalize().map_err(Error::io("find", &output))?
            } else {
                output
            },
            root: project.root.clone(),
            // cargo must not build in a folder whose entries lead to the user's own.
            target: if project.root.starts_with(&project.target) {
                project.root.join("target")
            } else {
                project.target.clone()
            },
            crates: targets().filter(|target| !target.is_custom_build()).map(root_of).collect(),
            optimise: settings.optimise.unwrap_or(heavy.is_some()),
            has_dylib: targets().any(Target::is_dylib),
            has_mutant: false,
            runner: cargo.runner(),
        };
        let survey = Survey::of(project);
        let stage = Arc::new(Stage::set(project, &layout)?);
        cargo.prepare(&layout)?;
        Ok(Self { project, args, settings, bar, cargo, survey, layout, stage, _lock: lock })
    }

    /// How much work judging may take before [`Self::optimise`] pays off, if it is an option.
    pub(crate) fn heavy(&self) -> Option<u64> {
        let is_open = self.settings.optimise != Some(false) && !self.args.cargo.release;
        (is_open && heavy::recall(self.project).is_none()).then_some(HEAVY)
    }

    /// Makes the builds from here on optimised ones, in later runs too, with these `dependencies`.
    pub(crate) fn optimise(&mut self, dependencies: Vec<String>) -> Result<()> {
        heavy::remember(self.project, &dependencies)?;
        (self.layout.optimise, self.cargo.optimised) = (true, dependencies);
        Ok(())
    }

    /// Builds, and leaves out each condition whose probes do not compile.
    pub(crate) fn build(&self, programs: Programs) -> Result<Built> {
        let (project, layout) = (self.project, &self.layout);
        self.bar.doing(if layout.optimise {
            "building with probes, optimised for heavy tests"
        } else {
            "building with probes"
        });
        layout.save()?;
        let read =
            |lessons: &Lessons| lessons.read(project, &|path| layout.staged(path), self.settings);
        let mut lessons = Lessons::load(project);
        let mut files = read(&lessons);
        if (self.settings.fresh || lessons.code != code_of(&files).id()) && lessons.forget() {
            files = read(&lessons);
        }
        mirror::write(layout, &files)?;
        let (mut refreshes, mut failures) = (0, 0);
        loop {
            let choice = Choice::new(&self.args.select, self.settings, project, &files)?;
            // The proofs are made while cargo builds.
            let (messages, mut plan) = std::thread::scope(|scope| {
                let building = scope.spawn(|| self.attempt(programs));
                let plan = choice.plan(&files);
                (building.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), plan)
            });
            let messages = messages?;
            let census = Census::new(project, layout, &files, &messages);
            let has_learnt = census.teach(&mut lessons);
            if self.stage.adopt()? && refreshes < MOST_REFRESHES || has_learnt {
                let newer = read(&lessons);
                if mirror::write(layout, &newer)? {
                    self.bar.doing("building again, with the files that the build has shown");
                    (files, refreshes) = (newer, refreshes + 1);
                    continue;
                }
            }
            if messages.succeeded == Some(true) {
                lessons.code = code_of(&files).id();
                lessons.save(project)?;
                census.refuse_losses(&messages, &lessons.untouched)?;
                let sites = census.sites(&lessons.untouched);
                plan.retain(|key| sites.contains(&key));
                choice.add(&mut plan, census.unexamined());
                choice.add(
                    &mut plan,
                    census.unexamined_sql(self.settings.kinds.contains(&Kind::Sql)),
                );
                return self.finish(plan, &messages, files);
            }
            failures += 1;
            self.blame(messages, &files, failures, &mut lessons)?;
            files = read(&lessons);
            mirror::write(layout, &files)?;
        }
    }

    /// What `cargo test` would hand to each test binary.
    fn test_words(&self) -> Vec<String> {
        self.args.filter.iter().chain(&self.settings.test_args).cloned().collect()
    }

    fn attempt(&self, programs: Programs) -> Result<Messages> {
        let choice = TestChoice::new(self.test_words());
        let mut messages = self.cargo.test(&self.layout, self.args.filter.as_deref(), &choice)?;
        let is_whole = !self.cargo.has_chosen_targets();
        let unseen = if is_whole { self.unseen(&messages) } else { Vec::new() };
        let folder = self.layout.target.join(self.cargo.programs_folder());
        // The user's `cargo build` has made a program that `cargo test` does not, and a test may start it.
        let is_wanted = |program: &PathBuf| {
            let staged = self.layout.staged(program);
            let mut built = messages.artifacts.iter().flat_map(|artifact| &artifact.filenames);
            program.parent() == Some(&folder) && !built.any(|path| *path == staged)
        };
        let is_needed = programs == Programs::All
            || !unseen.is_empty()
            || is_whole && self.stage.users_programs().iter().any(is_wanted);
        if messages.succeeded != Some(true) || !is_needed {
            return Ok(messages);
        }
        let more = self.cargo.build(&self.layout)?;
        if !more.probe_errors.is_empty() {
            return Ok(more);
        } else if more.succeeded != Some(true) {
            self.bar.tell(
                "warning",
                "`cargo build` fails, so the targets that have no tests are not examined",
            );
        }
        messages.units.extend(more.units.into_iter().filter(|unit| unseen.contains(&unit.root)));
        messages.artifacts.extend(more.artifacts.into_iter().filter(|one| {
            unseen.iter().any(|root| self.layout.staged(root) == one.target.src_path)
        }));
        Ok(messages)
    }

    /// The roots of the chosen packages' crates that have their features, and were not compiled.
    fn unseen(&self, messages: &Messages) -> Vec<PathBuf> {
        let of = |package: &Package| {
            let manifest = self.layout.staged(package.manifest_path.as_ref());
            let own = || messages.artifacts.iter().filter(|one| one.manifest_path == manifest);
            let is_on =
                |feature: &String| own().any(|artifact| artifact.features.contains(feature));
            let wanted = package.targets.iter().filter(|target| {
                sources::is_product(target) && target.required_features.iter().all(is_on)
            });
            Vec::from_iter(wanted.map(root_of))
        };
        let roots = self.project.selected().flat_map(of);
        roots.filter(|root| messages.units.iter().all(|unit| unit.root != *root)).collect()
    }

    /// Gives up the probes that a failed build points at, or else reports the failure.
    fn blame(
        &self,
        messages: Messages,
        files: &[File],
        failures: usize,
        lessons: &mut Lessons,
    ) -> Result<()> {
        if probe::lacks_const(&self.layout) && !std::mem::replace(&mut lessons.refuses_const, true)
        {
            self.bar.doing("building again, with no probes in `const fn`");
            return Ok(());
        }
        let reach = if failures < CAREFUL_BUILDS { Reach::Condition } else { Reach::File };
        if messages.probe_errors.is_empty() || !messages.own_errors.is_empty() {
            return Err(failure(messages));
        }
        let mut suspects =
            blame::suspects(&messages.probe_errors, files, &self.project.root, reach);
        suspects.retain(|site| !lessons.untouched.contains(site));
        let may_be_meter =
            suspects.is_empty() || messages.probe_errors.iter().any(blame::is_about_meter);
        if may_be_meter && !std::mem::replace(&mut lessons.refuses_meters, true) {
            self.bar.doing("building again, without the meters that let verdicts outlast an edit");
            return Ok(());
        } else if suspects.is_empty() {
            return Err(failure(messages));
        }
        lessons.untouched.extend(suspects);
        let reasons: BTreeSet<_> = messages.probe_errors.iter().filter_map(blame::reason).collect();
        reasons.iter().for_each(|reason| self.bar.tell("warning", reason));
        self.bar.doing("building again, without the probes that did not compile");
        Ok(())
    }

    /// Builds `files`, in which a mutant has been written out.
    pub(super) fn rebuild(&self, files: &[File], programs: Programs) -> Result<Messages> {
        mirror::write(&self.layout, files)?;
        Layout { has_mutant: true, ..self.layout.clone() }.save()?;
        self.attempt(programs)
    }

    /// The cases of a build that has succeeded.
    pub(super) fn cases(&self, messages: &Messages) -> Result<Vec<Case>> {
        let Self { project, settings, layout, .. } = self;
        let (words, variables) = (&self.test_words(), self.cargo.nested_variables(layout));
        Roster { project, layout, messages, settings, words, variables }.cases()
    }

    fn finish(&self, plan: Plan, messages: &Messages, files: Vec<File>) -> Result<Built> {
        let (cases, code) = (self.cases(messages)?, code_of(&files));
        let (project, layout) = (self.project, &self.layout);
        let grounds = Product { project, layout, files: &files, messages }.grounds(&self.survey);
        let dependencies =
            self.heavy().map_or(Vec::new(), |_| heavy::dependencies(messages, &cases));
        Ok(Built { plan, cases, code, grounds, dependencies, files })
    }
}

fn root_of(target: &Target) -> PathBuf {
    normalise(target.src_path.as_std_path())
}

fn code_of(files: &[File]) -> Digest {
    files.iter().fold(Digest::of("code"), |digest, file| {
        digest.and(&file.name).and(file.text.replace('\r', ""))
    })
}

fn failure(messages: Messages) -> Fault {
    let from_cargo = messages.cargos_error().to_owned();
    // cargo has one exit code for all, so only its words tell a bad option from a failed download.
    let is_broken = messages.succeeded.is_some()
        || ["failed to", "--locked", "offline"].iter().any(|words| from_cargo.contains(words));
    if !messages.own_errors.is_empty() {
        Fault::broken(messages.own_errors, "the project does not build; mend these errors first")
    } else if !messages.probe_errors.is_empty() {
        let output = messages.probe_errors.into_iter().filter_map(|error| error.rendered).collect();
        Fault::broken(
            output,
            "the project builds, but not with probes; mark the code with `#[cfg_attr(any(), formt::skip)]`, and please report this",
        )
    } else if is_broken {
        Fault::broken(messages.doctests + &from_cargo, "the project does not build")
    } else {
        Fault::usage("cargo refused these options").after(from_cargo)
    }
}
