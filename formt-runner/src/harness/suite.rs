//! What `main!` and `check!` share: the specs of a binary, their judging, and their gates.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use formt::__private::{LIFTS, Turn};

use super::progress::Progress;
use super::registry::{self, RegisteredSpec};
use super::{CallSite, Options};
use crate::engine::{self, Case, Entry, OnFailure, Outcome, Plan, Program, Setup};
use crate::logic::{self, LogicSpec};
use crate::render::snapshot::{self, Snapshot};
use crate::render::terminal::{Palette, Terminal};
use crate::render::words::count;
use crate::report::{Counts, Language, Spec};
use crate::settings::Settings;
use crate::{Error, render};

pub(super) const NOT_LIFTED: &str = "nothing was mutated, because this is a release build or has no debug assertions, \
    and formt puts probes only into development builds; run `cargo test` without `--release`";

const NO_SPEC: &str = "no spec is registered. Put `#[formt::spec]` on a function, and use its crate from this test: \
    a crate that is never named is not linked. `#[cfg_attr(test, formt::spec)]` is seen by unit tests only";

const NO_CASE: &str = "no case is registered. Put `#[formt::case]` on the tests: a target with `harness = false` \
    drops plain `#[test]`s, and `check!` counts them only as `check!(all_tests)`";

/// The specs of this binary, and where it lives.
pub(super) struct Suite {
    site: CallSite,
    pub settings: Settings,
    pub program: Arc<Program>,
    workspace: PathBuf,
    /// `target/formt`.
    output: PathBuf,
    rust: Vec<RegisteredSpec>,
    logic: Vec<LogicSpec>,
}

impl Suite {
    pub(super) fn load(site: CallSite, options: &Options) -> Result<Self, Error> {
        // nextest sets this when it runs an archive in another folder than the build's.
        let package = std::env::var_os("CARGO_MANIFEST_DIR")
            .map_or_else(|| site.folder.into(), PathBuf::from);
        let workspace = workspace_of(&package, site.file);
        let mut settings = Settings::load(&workspace, Some(&package))?;
        options.apply(&mut settings)?;
        settings.read_environment()?;

        let path = std::env::current_exe().map_err(Error::io("find", "the test binary"))?;
        let target = path
            .ancestors()
            .find(|folder| folder.join("CACHEDIR.TAG").exists())
            .or(path.ancestors().nth(3));
        let output = target.unwrap_or(&package).join("formt");
        let folder = std::env::current_dir().unwrap_or_else(|_| package.clone());
        let files = settings.logic.iter().map(|file| logic::load(&package.join(file), file));
        Ok(Self {
            logic: files.collect::<Result<Vec<_>, _>>()?.concat(),
            rust: registry::specs(site.package, &settings.packages),
            program: Arc::new(Program { path, folder, variables: Vec::new() }),
            site,
            settings,
            workspace,
            output,
        })
    }

    /// The name of each spec, as its trial and its snapshot have it.
    pub(super) fn names(&self) -> Vec<String> {
        let logic = self.logic.iter().map(|spec| logic_name(&spec.file, &spec.name));
        self.rust.iter().map(|spec| spec.name.clone()).chain(logic).collect()
    }

    /// Refuses a set-up in which nothing could be judged.
    pub(super) fn validate(&self, cases: &[String]) -> Result<(), Error> {
        match (self.rust.is_empty(), cases.is_empty()) {
            (true, _) if LIFTS && self.logic.is_empty() => Err(Error::Usage(NO_SPEC.to_owned())),
            (false, true) => Err(Error::Usage(NO_CASE.to_owned())),
            _ => Ok(()),
        }
    }

    /// A folder of this binary's own.
    pub(super) fn scratch(&self) -> PathBuf {
        self.output.join("harness").join(self.program.path.file_stem().unwrap_or_default())
    }

    /// Judges the specs named in `selected` by the tests `cases`. It waits for cases that are
    /// running as ordinary tests.
    pub(super) fn judge(
        &self,
        selected: &HashSet<String>,
        cases: &[String],
    ) -> Result<Outcome, Error> {
        let mut outcome = Outcome::default();
        let rust: Vec<_> = self.rust.iter().filter(|spec| selected.contains(&spec.name)).collect();
        if !rust.is_empty() {
            outcome.append(self.judge_rust(&rust, cases)?);
        }
        for spec in
            self.logic.iter().filter(|spec| selected.contains(&logic_name(&spec.file, &spec.name)))
        {
            outcome.append(spec.judge(&self.settings.operators));
        }
        for spec in &outcome.report.specs {
            outcome.report.accepted.extend(snapshot::accepted(&self.snapshot_path(spec), spec)?);
        }
        let (judged, all) = (outcome.report.specs.len(), self.rust.len() + self.logic.len());
        outcome.report.title = self.site.package.to_owned();
        outcome.report.partial =
            (judged < all).then(|| format!("{judged} of {}", count(all, "spec")));
        Ok(outcome)
    }

    fn judge_rust(&self, specs: &[&RegisteredSpec], cases: &[String]) -> Result<Outcome, Error> {
        let plan =
            Plan::new(&registry::sources(specs, &self.workspace)?, &self.settings.operators, &());
        let case = |name: &String| Case {
            name: name.clone(),
            program: Arc::clone(&self.program),
            entry: Entry::Libtest(name.clone()),
        };
        let cases: Vec<_> =
            cases.iter().filter(|name| !self.settings.skips_test(name)).map(case).collect();
        // nextest gives each trial a process of its own. Those of one run share their recording.
        let key =
            std::env::var("NEXTEST_RUN_ID").ok().map(|run| format!("{run} {}", self.site.module));
        let _turn = Turn::of_runner();
        let setup = Setup {
            cases: &cases,
            settings: &self.settings,
            workspace: &self.workspace,
            folder: &self.scratch(),
            key: key.as_deref(),
            on_failure: OnFailure::GoOn,
            budget: None,
            observer: &Progress::new(),
        };
        engine::run(plan, setup)
    }

    /// Holds `spec` against its snapshot. insta prints the difference, and keeps the new text.
    pub(super) fn gate(&self, spec: &Spec) -> Result<(), String> {
        let counts = Counts::of(&spec.conditions);
        if counts.skipped > 0 {
            // Such a snapshot would be wrong as soon as the case is mended.
            return Err(
                "a case that reaches this spec fails unmutated, so its snapshot was not checked"
                    .to_owned(),
            );
        }
        let mut settings = insta::Settings::clone_current();
        settings.set_omit_expression(true);
        settings.set_prepend_module_to_snapshot(false);
        let assert =
            || (self.site.assert_snapshot)(&self.snapshot_name(spec), &Snapshot(spec).to_string());
        let matches = panic::catch_unwind(AssertUnwindSafe(|| settings.bind(assert))).is_ok();
        let denied = Settings { min_score: None, ..self.settings.clone() }.objection(&counts);
        match denied {
            Some(objection) => Err(objection),
            None if matches => Ok(()),
            None => Err(format!(
                "{}; add the missing cases, or accept it with `cargo insta review` or INSTA_UPDATE=always",
                if self.snapshot_path(spec).exists() {
                    "the snapshot has changed"
                } else {
                    "there is no snapshot yet"
                }
            )),
        }
    }

    /// Saves the map, and returns all that the user is to read.
    pub(super) fn present(&self, outcome: &Outcome, palette: Palette) -> String {
        let failures: String =
            outcome.failures.iter().map(|failure| palette.failure(failure) + "\n").collect();
        let map = match render::save_map(&outcome.report, &self.output) {
            Ok(path) => palette.line("map", path.display()),
            Err(error) => palette.line("warning", error),
        };
        let report = Terminal { report: &outcome.report, palette, shows_ids: false };
        format!("{failures}{report}{map}\n")
    }

    /// What is wrong with the run as a whole, apart from its specs' own gates.
    pub(super) fn objection(&self, outcome: &Outcome) -> Option<String> {
        let summary = &outcome.report.summary;
        if let Some(failure) = outcome.failures.first() {
            Some(format!("`{}` does not pass unmutated", failure.name))
        } else if outcome.report.partial.is_some() {
            None
        } else if summary.score.is_none() {
            Some("no mutant was judged; put `#[formt::spec]` on code with a condition that can be lifted".to_owned())
        } else {
            Settings { deny_survivors: false, ..self.settings.clone() }.objection(summary)
        }
    }

    /// The source file with the macro.
    pub(super) fn own_file(&self) -> PathBuf {
        self.workspace.join(self.site.file)
    }

    /// The test's module comes first, so that two test targets in one folder do not collide.
    fn snapshot_name(&self, spec: &Spec) -> String {
        snapshot::file_stem(&format!("{}::{}", self.site.module, name_of(spec)))
    }

    fn snapshot_path(&self, spec: &Spec) -> PathBuf {
        self.own_file().with_file_name("snapshots").join(self.snapshot_name(spec) + ".snap")
    }
}

/// The name under which [`Suite::names`] lists `spec`.
pub(super) fn name_of(spec: &Spec) -> String {
    match spec.language {
        Language::Rust => spec.name.clone(),
        Language::Logic => logic_name(&spec.file, &spec.name),
    }
}

fn logic_name(file: &str, name: &str) -> String {
    format!(
        "{}::{}",
        file.trim_end_matches(".toml").trim_start_matches(['.', '/']),
        render::words::printable(name)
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
