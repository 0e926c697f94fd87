//! What `main!` and `check!` share: the specs of a binary, and their judging.

use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use formt::{LIFTS, RunLock};
use formt_engine::{InPlace, OnFailure, Program, Stop, StopToken};
use formt_files::{Error, paths};
use formt_logic::LogicSpec;
use formt_pipeline::{Ending, Hearing, Plan, Settings};
use formt_report::formats::{Length, Palette, Terminal};
use formt_report::snapshot::Snapshot;
use formt_report::words::{count, printable};
use formt_report::{AcceptedFindings, Language, Objection, Outcome, Report, Scope, Spec};

use crate::call_site::CallSite;
use crate::options::Options;
use crate::progress::Ticker;
use crate::registry::{self, RegisteredSpec};
use crate::snapshots::SnapshotFile;
use crate::{grounds, neighbours};

pub(crate) const NOT_LIFTED: &str = "nothing was mutated, because this is a release build or has no debug assertions, \
    and formt puts probes only into development builds; run `cargo test` without `--release`";

const NO_SPEC: &str = "no spec is registered. Put `#[formt::spec]` on a function, and use its crate from this test: \
    a crate that is never named is not linked. `#[cfg_attr(test, formt::spec)]` is seen by unit tests only";

const NO_CASE: &str = "no case is registered. Put `#[formt::case]` on the tests: a target with `harness = false` \
    drops plain `#[test]`s, and `check!` counts them only as `check!(all_tests)`";

/// The specs of this binary, and where it lives.
pub(crate) struct Suite {
    site: CallSite,
    pub settings: Settings,
    pub program: Arc<Program>,
    pub workspace: PathBuf,
    package: PathBuf,
    target: PathBuf,
    /// Plain tests judge too.
    all_tests: bool,
    rust: Vec<RegisteredSpec>,
    logic: Vec<LogicSpec>,
}

impl Suite {
    /// `test_threads` is what the command line says.
    pub(crate) fn load(
        site: CallSite,
        options: &Options,
        test_threads: Option<usize>,
    ) -> Result<Self, Error> {
        // nextest sets this when it runs an archive in another folder than the build's.
        let package = std::env::var_os("CARGO_MANIFEST_DIR")
            .map_or_else(|| site.folder.into(), PathBuf::from);
        let workspace = workspace_of(&package, site.file);
        let mut settings = Settings::load(&workspace, Some(&package))?;
        options.apply(&mut settings)?;
        settings.read_environment()?;
        settings.test_threads = test_threads;

        let path = std::env::current_exe().map_err(Error::io("find", "the test binary"))?;
        let target = path
            .ancestors()
            .find(|folder| folder.join("CACHEDIR.TAG").exists())
            .or(path.ancestors().nth(3));
        let target = target.unwrap_or(&package).to_owned();
        let folder = std::env::current_dir().unwrap_or_else(|_| package.clone());
        let files = settings.logic.iter().map(|file| formt_logic::load(&package.join(file), file));
        Ok(Self {
            logic: files.collect::<Result<Vec<_>, _>>()?.concat(),
            rust: registry::specs(site.package, &settings.packages),
            program: Arc::new(Program { path, folder, ..Program::default() }),
            site,
            settings,
            workspace,
            package,
            target,
            all_tests: options.all_tests,
        })
    }

    /// The name of each spec, as its trial and its snapshot have it.
    pub(crate) fn names(&self) -> Vec<String> {
        let logic = self.logic.iter().map(|spec| logic_name(&spec.file, &spec.name));
        self.rust.iter().map(|spec| spec.name.clone()).chain(logic).collect()
    }

    /// Refuses a set-up in which nothing could be judged.
    pub(crate) fn validate(&self, cases: &[String]) -> Result<(), Error> {
        match (self.rust.is_empty(), cases.is_empty()) {
            (true, _) if LIFTS && self.logic.is_empty() => Err(Error::Usage(NO_SPEC.to_owned())),
            (false, true) => Err(Error::Usage(NO_CASE.to_owned())),
            _ => Ok(()),
        }
    }

    /// Judges the specs named in `selected` by the tests `cases`. It waits for cases that are
    /// running as ordinary tests.
    pub(crate) fn judge(
        &self,
        selected: &HashSet<String>,
        cases: &[String],
    ) -> Result<Outcome, Error> {
        let mut outcome = Outcome::default();
        let rust: Vec<_> = self.rust.iter().filter(|spec| selected.contains(&spec.name)).collect();
        let mut plan = Plan::default();
        plan.add(registry::sources(&rust, &self.workspace)?, &self.settings, &());
        let sources = plan.sources();
        let brake = self.settings.brake(Instant::now());
        if !rust.is_empty() {
            outcome.append(self.judge_rust(plan, &rust, cases, &brake)?);
        }
        for spec in
            self.logic.iter().filter(|spec| selected.contains(&logic_name(&spec.file, &spec.name)))
        {
            outcome.append(spec.judge(&self.settings.operators));
        }
        let report = &mut outcome.report;
        self.ledger(&rust, report)?.apply(report, &sources);
        let (judged, all) = (report.specs.len(), self.rust.len() + self.logic.len());
        report.title = self.site.package.to_owned();
        if judged < all {
            report.add_partial(format!("{judged} of {}", count(all, "spec")));
        }
        if brake.reason() == Some(Stop::Signal) {
            // The process ends with the brake.
            let text = self.present(&outcome, Palette::detect(&std::io::stderr()));
            let _ = writeln!(std::io::stderr(), "\n{text}");
        }
        Ok(outcome)
    }

    fn judge_rust(
        &self,
        plan: Plan,
        rust: &[&RegisteredSpec],
        names: &[String],
        brake: &StopToken,
    ) -> Result<Outcome, Error> {
        let names: Vec<_> =
            names.iter().filter(|name| !self.settings.skips_test(name)).cloned().collect();
        let arguments = if self.all_tests {
            self.settings.skip_tests.iter().map(|part| format!("--skip={part}")).collect()
        } else {
            std::iter::once("--exact".to_owned()).chain(names.clone()).collect()
        };
        let mut cases = Vec::new();
        formt_pipeline::add_tests(
            &mut cases,
            &self.program,
            ("", names),
            arguments,
            &self.settings,
        );

        // nextest gives each trial a process of its own.
        let is_nextest = std::env::var_os("NEXTEST_RUN_ID").is_some();
        let folder = self.output().join("harness");
        let must_wait = is_nextest && (self.all_tests || self.settings.has_test_groups);
        let _alone = must_wait.then(|| neighbours::wait_for_processes(&folder)).transpose()?;
        let _turn = RunLock::of_runner();
        let folder = &folder.join(self.program.path.file_stem().unwrap_or_default());
        let surroundings = Arc::new(InPlace::new(self.workspace.clone(), self.target.clone()));
        let ending = plan.judge(&Hearing {
            cases: &cases,
            settings: &self.settings,
            workspace: &self.workspace,
            surroundings: surroundings.clone(),
            folder,
            grounds: Some(&grounds::of(&self.program.path, &self.workspace, &self.target, folder)),
            brake,
            // A snapshot that cannot be read is reported after the run.
            accept: &|report, sources| {
                self.ledger(rust, report).unwrap_or_default().apply(report, sources)
            },
            on_failure: OnFailure::GoOn,
            heavy: None,
            doubt: &|_| None,
            rebuilder: None,
            progress: &Ticker::default(),
        })?;
        let Ending::Judged(mut outcome) = ending else {
            unreachable!("the engine was asked to go on in any case")
        };
        // Within the project, a survey tells more than watching does, and on every platform.
        let (leftovers, inside) = (&mut outcome.report.leftovers, surroundings.leftovers());
        leftovers
            .retain(|path| inside.iter().all(|own| self.workspace.join(own) != Path::new(path)));
        leftovers.extend(inside.iter().map(|path| paths::with_slashes(path)));
        Ok(*outcome)
    }

    /// This binary's snapshots, and those that the command has for the same packages.
    fn ledger(&self, rust: &[&RegisteredSpec], report: &Report) -> Result<AcceptedFindings, Error> {
        let mut ledger = AcceptedFindings::default();
        for name in self.names() {
            let Some(stored) = self.snapshot(&name)?.stored else { continue };
            // A snapshot is known by its file's name, so it stays with a spec that has moved.
            let spec = report.specs.iter().find(|spec| name_of(spec) == name);
            ledger.add(stored.about(spec.map_or("", |spec| &spec.file)), Scope::Run);
        }
        let others = rust
            .iter()
            .filter_map(|spec| spec.package())
            .filter(|(name, _)| *name != self.site.package);
        let packages: BTreeSet<_> =
            others.map(|(_, folder)| Path::new(folder)).chain([&*self.package]).collect();
        for package in packages {
            AcceptedFindings::of_command(package)?
                .into_iter()
                .for_each(|(_, stored)| ledger.add(stored, Scope::Run));
        }
        Ok(ledger)
    }

    /// What the gate has against the spec with this `index`. insta shows how its snapshot differs,
    /// and keeps the new text.
    pub(crate) fn check_spec(&self, outcome: &Outcome, index: usize) -> Result<(), String> {
        let (report, spec) = (&outcome.report, &outcome.report.specs[index]);
        let mut objections = self.objections(report, Some(index));
        let file = self.snapshot(&name_of(spec)).map_err(|error| error.to_string())?;
        let is_new = |objection: &Objection| matches!(objection, Objection::Unaccepted { .. });
        // A snapshot with mutants unjudged would be wrong as soon as they are judged.
        let is_unjudged =
            |one: &Objection| matches!(one, Objection::Unjudged(_) | Objection::Stopped(_));
        if !objections.iter().any(is_unjudged) {
            let snapshot = Snapshot { spec, kinds: &self.settings.kinds };
            if file.offer(report, snapshot, objections.iter().any(is_new)) {
                objections.retain(|objection| !is_new(objection));
            }
        }
        let state = if file.stored.is_some() {
            "the snapshot has changed"
        } else {
            "there is no snapshot yet"
        };
        match objections.first() {
            None => Ok(()),
            Some(objection) if is_new(objection) => Err(format!(
                "{state}; add the missing cases, or accept it with `cargo insta review` or INSTA_UPDATE=always"
            )),
            Some(objection) => Err(objection.to_string()),
        }
    }

    /// What the gate has against the run as a whole.
    pub(crate) fn check_run(&self, outcome: &Outcome) -> Result<(), String> {
        self.objections(&outcome.report, None)
            .first()
            .map_or(Ok(()), |first| Err(first.to_string()))
    }

    fn objections(&self, report: &Report, spec: Option<usize>) -> Vec<Objection> {
        let mut objections = formt_report::gate(report, self.settings.policy);
        objections.retain(|objection| objection.spec() == spec);
        objections
    }

    /// Saves the map, and returns all that the user is to read.
    pub(crate) fn present(&self, outcome: &Outcome, palette: Palette) -> String {
        let report = &outcome.report;
        let failures: String =
            outcome.failures.iter().map(|failure| palette.failure(failure) + "\n").collect();
        let is_stale = |spec: &&Spec| {
            !report.stopped
                && self.snapshot(&name_of(spec)).is_ok_and(|file| file.is_stale(report, spec))
        };
        let note = |spec: &Spec| {
            let text = format!(
                "the snapshot of `{}` accepts a finding that is gone; accept again, so that it cannot come back",
                name_of(spec)
            );
            palette.line("note", text) + "\n"
        };
        let notes: String = report.specs.iter().filter(is_stale).map(note).collect();
        let map = match formt_pipeline::save_map(report, &self.output()) {
            Ok(path) => palette.line("map", path.display()),
            Err(error) => palette.line("warning", error),
        };
        format!("{failures}{}{notes}{map}\n", Terminal { report, palette, length: Length::Short })
    }

    /// The source file with the macro.
    pub(crate) fn own_file(&self) -> PathBuf {
        self.workspace.join(self.site.file)
    }

    fn output(&self) -> PathBuf {
        self.target.join("formt")
    }

    fn snapshot(&self, spec: &str) -> Result<SnapshotFile, Error> {
        SnapshotFile::open(self.site, self.own_file(), spec)
    }
}

/// The name under which [`Suite::names`] lists `spec`.
pub(crate) fn name_of(spec: &Spec) -> String {
    match spec.language {
        Language::Rust => spec.name.clone(),
        Language::Logic => logic_name(&spec.file, &spec.name),
    }
}

fn logic_name(file: &str, name: &str) -> String {
    format!(
        "{}::{}",
        file.trim_end_matches(".toml").trim_start_matches(['.', '/']),
        printable(name)
    )
}

/// cargo gives the compiler paths relative to the workspace, so that is where `file` is found.
fn workspace_of(package: &Path, file: &str) -> PathBuf {
    let holds_file =
        |folder: &&Path| folder.join(file).is_file() && folder.join("Cargo.toml").exists();
    let is_own = |folder: &&Path| folder.join(file).starts_with(package);
    let roots = || package.ancestors().filter(holds_file);
    roots().find(is_own).or_else(|| roots().next()).unwrap_or(package).to_owned()
}
