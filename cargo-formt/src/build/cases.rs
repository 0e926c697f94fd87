//! Turns the captured binaries into cases.

use std::collections::HashSet;
use std::ffi::OsString;
use std::sync::Arc;

use cargo_metadata::Artifact;
use formt_engine::{Case, Invocation, Program, in_parallel};
use formt_pipeline::{Settings, TestChoice};

use super::capture::{self, Capture, Origin};
use super::doctests::Doctests;
use super::messages::{Harness, Messages};
use crate::exit::{Fault, Result};
use crate::layout::Layout;
use crate::project::{Project, folder_of};

/// The remedy for a test that fails unmutated.
pub(crate) const HOW_TO_SKIP: &str = "to leave a test out, pass `--skip NAME`, or list it in `skip-tests` under [package.metadata.formt]";

/// What decides which of the captured tests are cases.
pub(super) struct Roster<'a> {
    pub project: &'a Project,
    pub layout: &'a Layout,
    pub messages: &'a Messages,
    pub settings: &'a Settings,
    /// What `cargo test` would hand to each binary.
    pub words: &'a [String],
    /// For each test, besides cargo's own.
    pub variables: Vec<(String, OsString)>,
}

/// The cases of one capture. Their groups count from its start.
struct Lineup {
    cases: Vec<Case>,
    origin: Origin,
}

/// A capture, with what its package says.
struct Binary {
    program: Arc<Program>,
    /// Starts the names of its cases, where several packages are tested.
    package: String,
    skips: Vec<String>,
    /// The skips that the manifest lists.
    listed: Vec<String>,
}

impl Roster<'_> {
    /// Every test that `cargo test` would run and that is not skipped, in a stable order.
    pub(super) fn cases(&self) -> Result<Vec<Case>> {
        let captures = capture::collect(&self.layout.captures())?;
        let choice = TestChoice::new(self.words.to_vec());
        let mut doctests = Doctests::read(&self.messages.doctests);
        self.refuse_failures(&doctests, &choice)?;
        let (tests, others): (Vec<_>, Vec<_>) =
            captures.iter().partition(|one| matches!(one.origin, Origin::Test(_)));
        let blocks =
            in_parallel(&tests, self.settings.job_count(), |capture| self.tests(capture, &choice));
        let mut blocks = blocks.into_iter().collect::<Result<Vec<_>>>()?;
        for capture in others {
            let (Binary { program, package, skips, .. }, (name, should_panic)) =
                (self.binary(capture)?, doctests.name(capture)?);
            let is_in =
                choice.admits(name) && !skips.iter().any(|skip| is_skipped(skip, &package, name));
            let case = Case {
                name: package + name,
                program,
                invocation: Invocation::Doctest { should_panic },
            };
            blocks.push(Lineup {
                cases: Vec::from_iter(is_in.then_some(case)),
                origin: capture.origin,
            });
        }
        blocks.retain(|block| !block.cases.is_empty());
        blocks.sort_by(|one, other| one.cases[0].name.cmp(&other.cases[0].name));
        Ok(join(blocks))
    }

    fn refuse_failures(&self, doctests: &Doctests<'_>, choice: &TestChoice) -> Result<()> {
        let mut skips = self.settings.skip_tests.clone();
        for package in self.project.selected() {
            skips.extend(Settings::load(&self.project.root, Some(folder_of(package)))?.skip_tests);
        }
        let is_in =
            |name: &str| choice.admits(name) && !skips.iter().any(|skip| name.contains(skip));
        let failures = doctests.failures.iter().filter(|(name, _)| is_in(name));
        match String::from_iter(failures.map(|(name, text)| format!("---- {name} ----{text}"))) {
            output if output.is_empty() => Ok(()),
            output => Err(Fault::broken(
                output,
                format!("a doctest fails with no mutant active; {HOW_TO_SKIP}"),
            )),
        }
    }

    fn binary(&self, capture: &Capture) -> Result<Binary> {
        let folder = self.layout.unstaged(&capture.folder);
        let package = self
            .project
            .members
            .iter()
            .find(|package| Some(folder_of(package)) == folder.as_deref());
        let own = Settings::load(&self.project.root, package.map(folder_of))?;
        // A shell would take the user's folder for the current one.
        let here =
            std::env::var_os("PWD").map(|_| ("PWD".to_owned(), capture.folder.clone().into()));
        let mut variables =
            [capture.variables.clone(), self.variables.clone(), Vec::from_iter(here)].concat();
        variables.sort();
        let (path, folder, runner) =
            (capture.path.clone(), capture.folder.clone(), self.layout.runner.clone());
        let package = package.filter(|_| self.project.selected().count() > 1);
        Ok(Binary {
            program: Arc::new(Program { path, folder, variables, runner }),
            package: package.map(|package| format!("{}/", package.name)).unwrap_or_default(),
            skips: [&own.skip_tests[..], &self.settings.skip_tests].concat(),
            listed: own.skip_tests,
        })
    }

    /// The tests of one binary, named `target::test`.
    fn tests(&self, capture: &Capture, choice: &TestChoice) -> Result<Lineup> {
        let Binary { program, package, skips, listed } = self.binary(capture)?;
        let is_own = |artifact: &&Artifact| {
            artifact
                .executable
                .as_ref()
                .is_some_and(|path| path.as_std_path().file_name() == capture.path.file_name())
        };
        let artifact = self.messages.artifacts.iter().find(is_own);
        let name = artifact.map_or("test", |artifact| &artifact.target.name);
        let target = package + name;
        let mut block = Lineup { cases: Vec::new(), origin: capture.origin };
        let names_target = |skip: &String| [name, &target].contains(&skip.trim_end_matches("::"));
        if artifact.is_some_and(|artifact| artifact.target.is_test())
            && listed.iter().any(names_target)
        {
            return Ok(block);
        } else if artifact.is_none_or(|artifact| self.runs_whole(artifact)) {
            // Its tests have no names that formt could know, so a skip may name the target.
            let passed = if !skips.is_empty() && takes_skips(&program) { &skips[..] } else { &[] };
            if !skips
                .iter()
                .any(|skip| names_target(skip) || passed.is_empty() && name.contains(skip))
            {
                let skips = passed.iter().map(|skip| format!("--skip={skip}"));
                let invocation =
                    Invocation::Binary(skips.chain(self.words.iter().cloned()).collect());
                block.cases.push(Case { name: target, program, invocation });
            }
            return Ok(block);
        }
        let prefix = target + "::";
        let is_out = |name: &String| skips.iter().any(|skip| is_skipped(skip, &prefix, name));
        let (out, tests): (Vec<_>, Vec<_>) = choice.tests(&program)?.into_iter().partition(is_out);
        let is_by_name =
            |name: &&String| choice.has("--exact") || !skips.iter().any(|skip| name.contains(skip));
        let mut together = choice.clone();
        together.skips.extend(skips.iter().chain(out.iter().filter(is_by_name)).cloned());
        formt_pipeline::add_tests(
            &mut block.cases,
            &program,
            (&prefix, tests),
            together.words(),
            self.settings,
        );
        Ok(block)
    }

    /// Whether the binary has a harness of its own. formt's speaks libtest's command line.
    fn runs_whole(&self, artifact: &Artifact) -> bool {
        let source = artifact.target.src_path.as_std_path();
        let root = self.layout.unstaged(&formt_files::paths::normalise(source));
        self.messages
            .units
            .iter()
            .any(|unit| unit.harness == Harness::Own && Some(&unit.root) == root.as_ref())
            && !std::fs::read_to_string(source)
                .is_ok_and(|source| source.contains("formt_runner::main!"))
    }
}

/// Whether `skip` leaves out the test `name`: as it would for libtest, or by starting as the name
/// in reports does, with the end of `prefix` and then a part of `name`.
fn is_skipped(skip: &str, prefix: &str, name: &str) -> bool {
    let prefixes = [prefix, prefix.split_once('/').map_or("", |(_, target)| target)];
    let qualified = prefixes.into_iter().filter_map(|prefix| skip.strip_prefix(prefix));
    name.contains(skip)
        || qualified.into_iter().any(|rest| !rest.is_empty() && name.starts_with(rest))
}

/// Whether a harness of its own is known to take libtest's `--skip`.
fn takes_skips(program: &Program) -> bool {
    std::fs::read(&program.path)
        .is_ok_and(|binary| memchr::memmem::find(&binary, b"libtest_mimic").is_some())
}

/// The cases of all `blocks`, each with a name of its own, and one that runs the binaries in turn.
fn join(blocks: Vec<Lineup>) -> Vec<Case> {
    let (mut cases, mut binaries) = (Vec::<Case>::new(), Vec::new());
    for Lineup { cases: mut own, origin } in blocks {
        if let Some(Case { invocation: Invocation::Together { members, .. }, .. }) = own.last_mut()
        {
            members.iter_mut().for_each(|member| *member += cases.len());
        }
        cases.append(&mut own);
        binaries.extend(matches!(origin, Origin::Test(_)).then_some((origin, cases.len() - 1)));
    }
    binaries.sort();
    if let [(_, first), _, ..] = binaries[..] {
        let invocation = Invocation::InTurn(binaries.iter().map(|&(_, case)| case).collect());
        cases.push(Case {
            name: "(all test binaries in turn)".to_owned(),
            invocation,
            ..cases[first].clone()
        });
    }
    let mut taken = HashSet::new();
    for case in &mut cases {
        let numbered = (2..).map(|number| format!("{} #{number}", case.name));
        let mut names = std::iter::once(case.name.clone()).chain(numbered);
        case.name = names.find(|name| taken.insert(name.clone())).unwrap_or_default();
    }
    cases
}
