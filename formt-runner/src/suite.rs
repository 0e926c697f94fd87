//! What `main!` and `check!` share: the specs of this test binary, and their judging.

use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use formt::{HAS_PROBES, RunLock};
use formt_engine::reuse::TestBinary;
use formt_engine::{Case, InPlaceFiles, Program, StopReason, StopToken};
use formt_files::{Error, debug_log, paths};
use formt_logic::LogicSpec;
use formt_pipeline::{
    Conclusion, LibtestBinary, PipelineContext, PipelineEnd, Plan, Settings, TestBuild,
};
use formt_report::formats::{Length, Palette, TerminalReport};
use formt_report::words::count;
use formt_report::{AcceptedFindings, RunReport, SnapshotScope};

use crate::call_site::CallSite;
use crate::folders::Folders;
use crate::neighbours;
use crate::options::{JudgingTests, Options};
use crate::progress::StderrProgress;
use crate::registry::{self, RegisteredSpec};
use crate::snapshots::Snapshots;
use crate::spec_name::{logic_spec_name, reported_spec_name};

pub(crate) const NOT_LIFTED: &str = "nothing was mutated, because this is a release build or has no debug assertions, \
    and formt puts probes only into development builds; run `cargo test` without `--release`";

const NO_SPEC: &str = "no spec is registered. Put `#[formt::spec]` on a function, and use its crate from this test: \
    a crate that is never named is not linked. `#[cfg_attr(test, formt::spec)]` is seen by unit tests only";

const NO_CASE: &str = "no case is registered. Put `#[formt::case]` on the tests: a target with `harness = false` \
    drops plain `#[test]`s, and `check!` counts them only as `check!(all_tests)`";

/// This test binary, with its specs and its settings.
pub(crate) struct Suite {
    pub settings: Settings,
    pub program: Arc<Program>,
    pub folders: Folders,
    pub snapshots: Snapshots,
    package_name: &'static str,
    judging_tests: JudgingTests,
    rust_specs: Vec<RegisteredSpec>,
    logic_specs: Vec<LogicSpec>,
}

/// The specs that one run judges.
struct SelectedSpecs<'a> {
    rust: Vec<&'a RegisteredSpec>,
    logic: Vec<&'a LogicSpec>,
}

impl Suite {
    /// `test_threads` is what the command line says.
    pub(crate) fn load(
        site: CallSite,
        options: &Options,
        test_threads: Option<usize>,
    ) -> Result<Self, Error> {
        let binary = std::env::current_exe().map_err(Error::io("find", "the test binary"))?;
        let folders = Folders::find(site, &binary);

        let mut settings = Settings::load(&folders.workspace, Some(&folders.package))?;
        options.apply(&mut settings)?;
        settings.read_environment()?;
        settings.test_concurrency.threads = test_threads;

        let mut logic_specs = Vec::new();
        for file in &settings.logic {
            logic_specs.extend(formt_logic::load(&folders.package.join(file), file)?);
        }
        let folder = std::env::current_dir().unwrap_or_else(|_| folders.package.clone());
        Ok(Self {
            program: Arc::new(Program { path: binary, folder, ..Program::default() }),
            snapshots: Snapshots::new(site, &folders.workspace),
            package_name: site.package,
            judging_tests: options.judging_tests,
            rust_specs: registry::specs(site.package, &settings.packages),
            logic_specs,
            settings,
            folders,
        })
    }

    /// The name of each spec, as its trial and its snapshot have it.
    pub(crate) fn spec_names(&self) -> Vec<String> {
        let rust = self.rust_specs.iter().map(|spec| spec.name.clone());
        rust.chain(self.logic_specs.iter().map(logic_spec_name)).collect()
    }

    /// Judges the specs with the names in `selected` by these `tests`. It first waits for the cases that
    /// are running as ordinary tests.
    pub(crate) fn judge(
        &self,
        selected: &HashSet<String>,
        tests: &[String],
    ) -> Result<Conclusion, Error> {
        self.check_setup(tests)?;
        let specs = SelectedSpecs {
            rust: self.rust_specs.iter().filter(|spec| selected.contains(&spec.name)).collect(),
            logic: self
                .logic_specs
                .iter()
                .filter(|spec| selected.contains(&logic_spec_name(spec)))
                .collect(),
        };
        let plan = self.plan(&specs)?;
        let sources = plan.sources();
        let stop_token = self.settings.stop_token(Instant::now());

        let mut run_report = RunReport::default();
        if !specs.rust.is_empty() {
            run_report.append(self.judge_rust(plan, &specs, tests, &stop_token)?);
        }
        for spec in &specs.logic {
            run_report.append(spec.judge(&self.settings.operators));
        }
        run_report.report.title = self.package_name.to_owned();
        let judged_count = run_report.report.specs.len();
        let spec_count = self.rust_specs.len() + self.logic_specs.len();
        if judged_count < spec_count {
            run_report
                .report
                .add_partial(format!("{judged_count} of {}", count(spec_count, "spec")));
        }

        let accepted = self.accepted_findings(&specs)?;
        let conclusion = Conclusion::new(run_report, &accepted, &sources, &self.settings);
        if stop_token.reason() == Some(StopReason::Signal) {
            // The signal ends the process when the token is dropped, so this is the last chance.
            let text = self.present(&conclusion, Palette::detect(&std::io::stderr()));
            let _ = writeln!(std::io::stderr(), "\n{text}");
        }
        Ok(conclusion)
    }

    /// Saves the map, and returns all that the user is to read.
    pub(crate) fn present(&self, conclusion: &Conclusion, palette: Palette) -> String {
        let report = conclusion.report();
        let mut text: String =
            conclusion.failed_cases(palette).map(|failure| failure + "\n").collect();
        text += &TerminalReport { report, palette, length: Length::Short }.to_string();
        for spec in &report.specs {
            if !report.stopped && self.snapshots.accepts_gone_finding(report, spec) {
                let note = format!(
                    "the snapshot of `{}` accepts a finding that is gone; accept again, so that it cannot come back",
                    reported_spec_name(spec)
                );
                text += &(palette.line("note", note) + "\n");
            }
        }
        text + &conclusion.save_map(&self.folders.output(), palette) + "\n"
    }

    /// Refuses a set-up in which nothing could be judged.
    fn check_setup(&self, tests: &[String]) -> Result<(), Error> {
        if HAS_PROBES && self.rust_specs.is_empty() && self.logic_specs.is_empty() {
            return Err(Error::Usage(NO_SPEC.to_owned()));
        }
        if !self.rust_specs.is_empty() && tests.is_empty() {
            return Err(Error::Usage(NO_CASE.to_owned()));
        }
        Ok(())
    }

    fn plan(&self, specs: &SelectedSpecs<'_>) -> Result<Plan, Error> {
        let _timer = debug_log::time("proving the mutants");
        let mut plan = Plan::default();
        plan.add(registry::sources(&specs.rust, &self.folders.workspace)?, &self.settings, &());
        Ok(plan)
    }

    fn judge_rust(
        &self,
        plan: Plan,
        specs: &SelectedSpecs<'_>,
        tests: &[String],
        stop_token: &StopToken,
    ) -> Result<RunReport, Error> {
        let Folders { workspace, target, .. } = &self.folders;
        let harness_folder = self.folders.output().join("harness");
        let folder = &harness_folder.join(self.program.path.file_stem().unwrap_or_default());

        let waiting = debug_log::time("waiting for the tests that run beside the harness");
        let _nextest_lock = if self.has_unlocked_neighbours() {
            Some(neighbours::wait_for_processes(&harness_folder)?)
        } else {
            None
        };
        let _run_lock = RunLock::acquire_for_runner();
        drop(waiting);
        open_debug_log(folder);

        let functions = registry::metered_functions(workspace);
        let hashes =
            TestBinary { path: &self.program.path, workspace, target, functions }.hashes(folder);
        let files = Arc::new(InPlaceFiles::new(workspace.clone(), target.clone()));
        // Only `fail-fast` needs these during the run. A snapshot that cannot be read is reported later.
        let mut accepted = AcceptedFindings::default();
        if self.settings.fail_fast {
            accepted = self.accepted_findings(specs).unwrap_or_default();
        }
        let context = PipelineContext {
            cases: &self.cases(tests),
            build: TestBuild::Fixed,
            settings: &self.settings,
            workspace,
            files: files.clone(),
            folder,
            source_hashes: Some(&hashes),
            accepted: &accepted,
            stop_token,
            progress: &StderrProgress::default(),
        };
        let PipelineEnd::Judged(mut run_report) = formt_pipeline::judge(plan, &context)? else {
            unreachable!("a fixed build always gives a report")
        };
        add_leftovers(&mut run_report.report.leftovers, &files.leftovers(), workspace);
        Ok(*run_report)
    }

    /// Whether tests that matter may be running in other processes without holding the [`RunLock`].
    /// nextest gives each test a process of its own, and only a `#[formt::case]` takes that lock.
    fn has_unlocked_neighbours(&self) -> bool {
        let is_nextest = std::env::var_os("NEXTEST_RUN_ID").is_some();
        is_nextest
            && (self.judging_tests == JudgingTests::All
                || self.settings.test_concurrency.has_test_groups)
    }

    fn cases(&self, tests: &[String]) -> Vec<Case> {
        let mut tests = tests.to_vec();
        tests.retain(|name| !self.settings.skips_test(name));
        let arguments = match self.judging_tests {
            JudgingTests::All => {
                self.settings.skip_tests.iter().map(|part| format!("--skip={part}")).collect()
            }
            JudgingTests::OnlyCases => [&["--exact".to_owned()], &tests[..]].concat(),
        };
        let mut cases = Vec::new();
        let binary =
            LibtestBinary { program: Arc::clone(&self.program), name_prefix: "", tests, arguments };
        binary.add_cases(&mut cases, &self.settings);
        cases
    }

    /// What this binary's snapshots accept, and what the command's do for the same packages.
    fn accepted_findings(&self, specs: &SelectedSpecs<'_>) -> Result<AcceptedFindings, Error> {
        let mut accepted = AcceptedFindings::default();
        for name in self.spec_names() {
            if let Some(stored) = self.snapshots.read(&name)? {
                // A snapshot is found by its spec's name, so it stays with a spec that has moved.
                let file = specs.file_of(&name, &self.folders.workspace).unwrap_or_default();
                accepted.add(stored.with_file(&file), SnapshotScope::WholeRun);
            }
        }
        let mut package_folders = BTreeSet::from([&*self.folders.package]);
        for (name, folder) in specs.rust.iter().filter_map(|spec| spec.package()) {
            if name != self.package_name {
                package_folders.insert(Path::new(folder));
            }
        }
        for folder in package_folders {
            for (_, stored) in AcceptedFindings::read_command_snapshots(folder)? {
                accepted.add(stored, SnapshotScope::WholeRun);
            }
        }
        Ok(accepted)
    }
}

impl SelectedSpecs<'_> {
    /// The file of the spec `name` as the report has it, if that spec is selected.
    fn file_of(&self, name: &str, workspace: &Path) -> Option<String> {
        match self.rust.iter().find(|spec| spec.name == name) {
            Some(spec) => Some(spec.file(workspace)),
            None => {
                Some(self.logic.iter().find(|spec| logic_spec_name(spec) == name)?.file.clone())
            }
        }
    }
}

/// The trials of one nextest run each have a process, and share one log.
fn open_debug_log(folder: &Path) {
    let path = folder.join("debug.log");
    debug_log!(
        "start: formt {}, with the arguments {:?}",
        env!("CARGO_PKG_VERSION"),
        std::env::args_os().collect::<Vec<_>>()
    );
    let Ok(run_id) = std::env::var("NEXTEST_RUN_ID") else { return debug_log::write_to(&path) };
    debug_log!("start: part of nextest's run {run_id}");
    if std::fs::read_to_string(&path).is_ok_and(|log| log.contains(&run_id)) {
        debug_log::append_to(&path);
    } else {
        debug_log::write_to(&path);
    }
}

/// Adds the paths `in_project`, which are relative to `workspace`, to the `leftovers` that watching has
/// found. Comparing the project's files finds more than watching does, and works on every platform.
fn add_leftovers(leftovers: &mut Vec<String>, in_project: &[PathBuf], workspace: &Path) {
    leftovers
        .retain(|watched| in_project.iter().all(|path| workspace.join(path) != Path::new(watched)));
    leftovers.extend(in_project.iter().map(|path| paths::with_slashes(path)));
}
