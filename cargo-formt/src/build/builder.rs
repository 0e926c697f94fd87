//! The loop that builds until the probes compile and each source file is accounted for.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::sync::Arc;

use cargo_metadata::Target;
use formt_core::Digest;
use formt_engine::Case;
use formt_engine::reuse::{FileStamps, SourceHashes};
use formt_files::{Error, debug_log};
use formt_pipeline::{Plan, Settings};

use super::attempt::{BuildAttempt, TestPrograms};
use super::cargo::CargoDriver;
use super::case_list::CaseList;
use super::compiled_files::CompiledFiles;
use super::inputs::{BuildInputs, project_stamps};
use super::memo::BuildMemo;
use super::output::BuildOutput;
use super::reason::BuildReason;
use super::recovery::FailedBuild;
use super::{mirror, optimisation};
use crate::cli::RunArgs;
use crate::error::Result;
use crate::layout::OutputLayout;
use crate::progress::ProgressDisplay;
use crate::project::{Project, ProjectFile, crate_root};
use crate::selection::MutantFilter;
use crate::stage::Stage;

/// A build script may write something new each time, so its files cause at most this many builds.
const MOST_BUILDS_FOR_GENERATED_FILES: usize = 3;

/// What marks a folder as a cache, by the Cache Directory Tagging Specification.
const CACHE_TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n";

/// Builds one project. It holds the lock on `target/formt` for as long as it lives.
pub(crate) struct ProjectBuilder<'a> {
    pub layout: OutputLayout,
    pub stage: Arc<Stage>,
    project: &'a Project,
    args: &'a RunArgs,
    settings: &'a Settings,
    progress: &'a ProgressDisplay,
    cargo: CargoDriver<'a>,
    stamps: FileStamps,
    _lock: File,
}

/// The result of a build that has succeeded.
pub(crate) struct ProbedBuild {
    /// The chosen mutants that were compiled.
    pub plan: Plan,
    pub cases: Vec<Case>,
    /// Changes with the text of the source files, and is the same on every machine.
    pub source_text_digest: Digest,
    /// What decides whether a verdict of an earlier run can be reused.
    pub source_hashes: SourceHashes,
    /// The argument for [`ProjectBuilder::start_optimising`].
    pub dependencies_to_optimise: Vec<String>,
    pub files: Vec<ProjectFile>,
}

impl<'a> ProjectBuilder<'a> {
    /// Waits for any other run in this target folder, starts the debug log, and copies the project
    /// to the stage.
    pub(crate) fn new(
        project: &'a Project,
        args: &'a RunArgs,
        settings: &'a Settings,
        progress: &'a ProgressDisplay,
    ) -> Result<Self> {
        let output = project.output_folder();
        // The stage has links to everything above the project. The tag keeps backups and other
        // runs from walking into them.
        formt_files::write(&output.join("CACHEDIR.TAG"), CACHE_TAG)?;
        let lock = lock_folder(&output, progress)?;
        debug_log::write_to(&output.join("debug.log"));
        debug_log!("start: the workspace is {}", project.root.display());

        let mut cargo = CargoDriver::new(project, &args.cargo, settings)?;
        let mut optimise = settings.optimise == Some(true);
        if settings.optimise != Some(false)
            && let Some(dependencies) = optimisation::remembered_dependencies(project)
        {
            debug_log!("build: optimising, because an earlier run found that it pays off");
            optimise = true;
            cargo.optimised_dependencies = dependencies;
        }
        let layout = OutputLayout {
            // On Unix, a process sees its current folder by the path without links.
            output: if cfg!(unix) {
                output.canonicalize().map_err(Error::io("find", &output))?
            } else {
                output
            },
            root: project.root.clone(),
            // A folder above the workspace is full of links to the user's files in the stage, so
            // cargo must not build there.
            target: if project.root.starts_with(&project.target) {
                project.root.join("target")
            } else {
                project.target.clone()
            },
            crate_roots: project
                .targets()
                .filter(|target| !target.is_custom_build())
                .map(crate_root)
                .collect(),
            optimise,
            has_dylib: project.targets().any(Target::is_dylib),
            has_mutant: false,
            runner: cargo.test_runner(),
        };
        let stamps = project_stamps(project);
        let stage = Arc::new(Stage::create(project, &layout)?);
        cargo.prepare(&layout)?;
        Ok(Self { layout, stage, project, args, settings, progress, cargo, stamps, _lock: lock })
    }

    /// Builds the tests with probes. It builds again after each build that shows new files, and
    /// after each that probes have broken, without those probes.
    pub(crate) fn build(
        &self,
        mut reason: BuildReason,
        programs: TestPrograms,
    ) -> Result<ProbedBuild> {
        let Self { project, layout, settings, progress, .. } = self;
        progress.start_step(if layout.optimise {
            "building with probes, optimised for heavy tests"
        } else {
            "building with probes"
        });
        layout.save()?;
        let (mut memo, mut files) = self.load_memo_and_sources();
        mirror::write(layout, &files)?;
        let mut builds_for_new_files = 0;
        let mut failed_builds = 0;
        loop {
            if let Some(message) = reason.retry_message() {
                progress.start_step(message);
            }
            let filter = MutantFilter::new(&self.args.select, settings, project, &files)?;
            let (output, mut plan) = self.build_and_plan(&reason, programs, &filter, &files)?;

            let compiled = CompiledFiles::new(project, layout, &files, &output);
            let has_found_files = compiled.record_extra_files(&mut memo);
            let has_generated_files = self.stage.keep_generated_files()?;
            let may_follow_generated = builds_for_new_files < MOST_BUILDS_FOR_GENERATED_FILES;
            if has_found_files || (has_generated_files && may_follow_generated) {
                let newer_files = self.read_sources(&memo);
                let has_mirror_changed = mirror::write(layout, &newer_files)?;
                if has_mirror_changed {
                    files = newer_files;
                    builds_for_new_files += 1;
                    reason = BuildReason::NewFiles;
                    continue;
                }
            }

            if !output.succeeded() {
                failed_builds += 1;
                let failure = FailedBuild { output, files: &files, layout, number: failed_builds };
                reason = failure.give_up_probes(&mut memo, progress)?;
                files = self.read_sources(&memo);
                mirror::write(layout, &files)?;
                continue;
            }

            memo.source_text_digest = source_text_digest(&files).id();
            memo.save(project)?;
            compiled.check_each_package_has_probes(&memo.unprobed_sites)?;
            let reported_sites = compiled.sites_to_report(&memo.unprobed_sites);
            plan.retain(|key| reported_sites.contains(&key));
            filter.add_to_plan(&mut plan, compiled.unexamined_rust_files());
            filter.add_to_plan(&mut plan, compiled.unexamined_sql_files(settings));
            return self.finish(plan, &output, files);
        }
    }

    /// How much work the mutants may take before [`Self::start_optimising`] pays off. `None` if
    /// the build is optimised already, or must not be.
    pub(crate) fn optimisation_threshold(&self) -> Option<u64> {
        let is_allowed = self.settings.optimise != Some(false) && !self.args.cargo.release;
        if is_allowed && optimisation::remembered_dependencies(self.project).is_none() {
            Some(optimisation::WORK_THRESHOLD)
        } else {
            None
        }
    }

    /// Optimises the members and these `dependencies` in all later builds, of later runs too.
    pub(crate) fn start_optimising(&mut self, dependencies: Vec<String>) -> Result<()> {
        optimisation::remember_dependencies(self.project, &dependencies)?;
        self.layout.optimise = true;
        self.cargo.optimised_dependencies = dependencies;
        Ok(())
    }

    /// Builds `files` once. A mutant has been written into one of them.
    pub(super) fn build_with_mutant(
        &self,
        files: &[ProjectFile],
        reason: &BuildReason,
        programs: TestPrograms,
    ) -> Result<BuildOutput> {
        mirror::write(&self.layout, files)?;
        OutputLayout { has_mutant: true, ..self.layout.clone() }.save()?;
        self.build_once(reason, programs)
    }

    /// The cases of a build that has succeeded.
    pub(super) fn list_cases(&self, output: &BuildOutput) -> Result<Vec<Case>> {
        let _timer = debug_log::time("listing the cases");
        let Self { project, settings, layout, .. } = self;
        let test_arguments = &self.test_arguments();
        let variables = self.cargo.nested_build_variables(layout);
        CaseList { project, layout, output, settings, test_arguments, variables }.cases()
    }

    /// The memo of earlier builds, less what may be out of date, and the sources lifted by it.
    fn load_memo_and_sources(&self) -> (BuildMemo, Vec<ProjectFile>) {
        let mut memo = BuildMemo::load(self.project);
        let mut files = self.read_sources(&memo);
        if memo.has_workarounds() {
            if self.settings.fresh || memo.source_text_digest != source_text_digest(&files).id() {
                debug_log!("build: trying all probes again, after an edit or for `--fresh`");
                memo.forget_workarounds();
                files = self.read_sources(&memo);
            } else {
                debug_log!("build: leaving out the probes that an earlier run had to leave out");
            }
        }
        (memo, files)
    }

    fn read_sources(&self, memo: &BuildMemo) -> Vec<ProjectFile> {
        let _timer = debug_log::time("lifting");
        memo.read_sources(self.project, &|path| self.layout.staged(path), self.settings)
    }

    /// Builds once, and makes the plan with its proofs while cargo works.
    fn build_and_plan(
        &self,
        reason: &BuildReason,
        programs: TestPrograms,
        filter: &MutantFilter<'_>,
        files: &[ProjectFile],
    ) -> Result<(BuildOutput, Plan)> {
        std::thread::scope(|scope| {
            let building = scope.spawn(|| self.build_once(reason, programs));
            let timer = debug_log::time("proving (beside the build)");
            let plan = filter.plan(files);
            drop(timer);
            let output =
                building.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            Ok((output, plan))
        })
    }

    fn build_once(&self, reason: &BuildReason, programs: TestPrograms) -> Result<BuildOutput> {
        debug_log!("build: starting, because {reason}");
        let _timer = debug_log::time("building");
        let Self { project, layout, stage, cargo, progress, .. } = self;
        let attempt = BuildAttempt { project, layout, stage, cargo, progress, programs };
        let output = attempt.run(self.args.filter.as_deref(), self.test_arguments())?;
        output.log_outcome();
        Ok(output)
    }

    /// What `cargo test` would pass to each test binary.
    fn test_arguments(&self) -> Vec<String> {
        self.args.filter.iter().chain(&self.settings.test_args).cloned().collect()
    }

    fn finish(
        &self,
        plan: Plan,
        output: &BuildOutput,
        files: Vec<ProjectFile>,
    ) -> Result<ProbedBuild> {
        let cases = self.list_cases(output)?;
        debug_log!("build: source files: {}; cases, with groups: {}", files.len(), cases.len());
        let inputs =
            BuildInputs { project: self.project, layout: &self.layout, files: &files, output };
        let source_hashes = inputs.describe(&self.stamps).hashes();
        let dependencies_to_optimise = match self.optimisation_threshold() {
            Some(_) => optimisation::dependencies_in_tests(output, &cases),
            None => Vec::new(),
        };
        let source_text_digest = source_text_digest(&files);
        Ok(ProbedBuild {
            plan,
            cases,
            source_text_digest,
            source_hashes,
            dependencies_to_optimise,
            files,
        })
    }
}

/// Waits until no other run uses `folder`. The lock lasts until the file is closed.
fn lock_folder(folder: &Path, progress: &ProgressDisplay) -> Result<File> {
    let path = folder.join("lock");
    let lock = File::create(&path).map_err(Error::io("create", &path))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        progress.start_step("waiting for another run of cargo formt");
        let _timer = debug_log::time("waiting for another run");
        lock.lock().map_err(Error::io("lock", &path))?;
    }
    Ok(lock)
}

/// Line ends do not count, because git may change them in a checkout.
fn source_text_digest(files: &[ProjectFile]) -> Digest {
    let mut digest = Digest::of("code");
    for file in files {
        digest = digest.and(&file.name).and(file.text.replace('\r', ""));
    }
    digest
}
