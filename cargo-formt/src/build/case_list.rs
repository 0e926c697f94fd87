//! Turns the captured binaries into cases.

use std::collections::HashSet;
use std::ffi::OsString;
use std::sync::Arc;

use cargo_metadata::Artifact;
use formt_engine::{Case, Invocation, Program, in_parallel};
use formt_pipeline::{LibtestArgs, LibtestBinary, Settings};

use super::capture::{self, Capture, CaptureKind};
use super::doctests::{DoctestIdentity, RustdocOutput};
use super::output::{BuildOutput, TestHarness};
use crate::error::{CommandError, Result};
use crate::layout::OutputLayout;
use crate::project::{Project, crate_root, package_folder};

/// The remedy for a test that fails unmutated.
pub(crate) const HOW_TO_SKIP: &str = "to leave a test out, pass `--skip NAME`, or list it in `skip-tests` under [package.metadata.formt]";

/// What decides which of the captured tests are cases.
pub(super) struct CaseList<'a> {
    pub project: &'a Project,
    pub layout: &'a OutputLayout,
    pub output: &'a BuildOutput,
    pub settings: &'a Settings,
    /// What `cargo test` would pass to each binary.
    pub test_arguments: &'a [String],
    /// The environment variables that each test gets, besides those that cargo sets.
    pub variables: Vec<(String, OsString)>,
}

/// The cases of one capture. A group among them refers to its members by their indices here.
struct CapturedCases {
    cases: Vec<Case>,
    kind: CaptureKind,
}

/// A capture, with the settings of its package.
struct CapturedBinary {
    program: Arc<Program>,
    /// `PACKAGE/` if several packages are tested, and else empty. Its cases' names start with this.
    package_prefix: String,
    /// The patterns of the tests to skip, from the package's manifest and from the run's settings.
    skips: Vec<String>,
    /// Only those from the manifest.
    manifest_skips: Vec<String>,
}

impl CaseList<'_> {
    /// Every test that `cargo test` would run and that is not skipped, in a stable order.
    pub(super) fn cases(&self) -> Result<Vec<Case>> {
        let captures = capture::read_all(&self.layout.captures_folder())?;
        let libtest_args = LibtestArgs::new(self.test_arguments.to_vec());
        let mut rustdoc = RustdocOutput::parse(&self.output.rustdoc_stdout);
        self.check_no_doctest_failed(&rustdoc, &libtest_args)?;

        let (binaries, doctests): (Vec<_>, Vec<_>) =
            captures.iter().partition(|capture| matches!(capture.kind, CaptureKind::TestBinary(_)));
        let listed = in_parallel(&binaries, self.settings.job_count(), |capture| {
            Ok(CapturedCases {
                cases: self.binary_cases(capture, &libtest_args)?,
                kind: capture.kind,
            })
        });
        let mut lists = listed.into_iter().collect::<Result<Vec<_>>>()?;
        for capture in doctests {
            if let Some(case) = self.doctest_case(capture, &mut rustdoc, &libtest_args)? {
                lists.push(CapturedCases { cases: vec![case], kind: capture.kind });
            }
        }
        lists.retain(|list| !list.cases.is_empty());
        lists.sort_by(|left, right| left.cases[0].name.cmp(&right.cases[0].name));
        let mut cases = concatenate(lists);
        make_names_unique(&mut cases);
        Ok(cases)
    }

    /// Fails if a doctest that is not skipped has failed in the build, as by not compiling.
    fn check_no_doctest_failed(
        &self,
        rustdoc: &RustdocOutput<'_>,
        libtest_args: &LibtestArgs,
    ) -> Result<()> {
        let mut skips = self.settings.skip_tests.clone();
        for package in self.project.selected() {
            let settings = Settings::load(&self.project.root, Some(package_folder(package)))?;
            skips.extend(settings.skip_tests);
        }
        let mut failures = String::new();
        for (name, text) in &rustdoc.failures {
            if libtest_args.selects(name) && !skips.iter().any(|skip| name.contains(skip)) {
                failures += &format!("---- {name} ----{text}");
            }
        }
        if failures.is_empty() {
            return Ok(());
        }
        let message = format!("a doctest fails with no mutant active; {HOW_TO_SKIP}");
        Err(CommandError::broken_project(message).with_tool_output(failures))
    }

    /// `None` if the doctest is filtered out or skipped.
    fn doctest_case(
        &self,
        capture: &Capture,
        rustdoc: &mut RustdocOutput<'_>,
        libtest_args: &LibtestArgs,
    ) -> Result<Option<Case>> {
        let CapturedBinary { program, package_prefix, skips, .. } =
            self.captured_binary(capture)?;
        let DoctestIdentity { name, should_panic } = rustdoc.identify(capture)?;
        if !libtest_args.selects(name) || is_skipped(&skips, &package_prefix, name) {
            return Ok(None);
        }
        let invocation = Invocation::Doctest { should_panic };
        Ok(Some(Case { name: package_prefix + name, program, invocation }))
    }

    /// The cases of one binary of unit or integration tests.
    fn binary_cases(&self, capture: &Capture, libtest_args: &LibtestArgs) -> Result<Vec<Case>> {
        let binary = self.captured_binary(capture)?;
        let artifact = self.output.local_artifacts.iter().find(|artifact| {
            let executable = artifact.executable.as_ref();
            executable
                .is_some_and(|path| path.as_std_path().file_name() == capture.path.file_name())
        });
        let Some(artifact) = artifact else { return Ok(self.whole_binary_case(binary, "test")) };
        let target = &artifact.target.name;
        let is_skipped_by_manifest =
            binary.manifest_skips.iter().any(|skip| binary.is_named_by(skip, target));
        if artifact.target.is_test() && is_skipped_by_manifest {
            Ok(Vec::new())
        } else if self.has_foreign_harness(artifact) {
            Ok(self.whole_binary_case(binary, target))
        } else {
            self.libtest_cases(&binary, target, libtest_args)
        }
    }

    /// One case for a binary whose tests cannot be listed, or none if it is skipped.
    fn whole_binary_case(&self, binary: CapturedBinary, target: &str) -> Vec<Case> {
        let passes_skips_on = !binary.skips.is_empty() && accepts_skip_flag(&binary.program);
        // If the binary cannot skip a test itself, a part of the target's name skips all of it.
        let is_skipped = binary.skips.iter().any(|skip| {
            binary.is_named_by(skip, target) || (!passes_skips_on && target.contains(skip))
        });
        if is_skipped {
            return Vec::new();
        }
        let mut arguments = Vec::new();
        if passes_skips_on {
            arguments.extend(binary.skips.iter().map(|skip| format!("--skip={skip}")));
        }
        arguments.extend_from_slice(self.test_arguments);
        vec![Case {
            name: binary.package_prefix + target,
            program: binary.program,
            invocation: Invocation::Binary(arguments),
        }]
    }

    /// A case named `TARGET::TEST` for each test, and the group that runs them together.
    fn libtest_cases(
        &self,
        binary: &CapturedBinary,
        target: &str,
        libtest_args: &LibtestArgs,
    ) -> Result<Vec<Case>> {
        let CapturedBinary { program, package_prefix, skips, .. } = binary;
        let prefix = format!("{package_prefix}{target}::");
        let (skipped, tests): (Vec<_>, Vec<_>) = libtest_args
            .selected_tests(program)?
            .into_iter()
            .partition(|name| is_skipped(skips, &prefix, name));

        // The group has to skip the same tests. libtest does not know formt's prefixes, and with
        // `--exact` it takes only whole names, so such a test is skipped by its own name.
        let mut group_args = libtest_args.clone();
        group_args.skips.extend_from_slice(skips);
        for name in skipped {
            if libtest_args.has("--exact") || !skips.iter().any(|skip| name.contains(skip)) {
                group_args.skips.push(name);
            }
        }
        let mut cases = Vec::new();
        let arguments = group_args.selecting_words();
        let binary =
            LibtestBinary { program: Arc::clone(program), name_prefix: &prefix, tests, arguments };
        binary.add_cases(&mut cases, self.settings);
        Ok(cases)
    }

    fn captured_binary(&self, capture: &Capture) -> Result<CapturedBinary> {
        let users_folder = self.layout.unstaged(&capture.folder);
        let mut members = self.project.members.iter();
        let package =
            members.find(|package| Some(package_folder(package)) == users_folder.as_deref());
        let manifest_skips =
            Settings::load(&self.project.root, package.map(package_folder))?.skip_tests;

        let mut variables = [&capture.variables[..], &self.variables].concat();
        // With the inherited `PWD`, a shell would take the user's folder for the current one.
        if std::env::var_os("PWD").is_some() {
            variables.push(("PWD".to_owned(), capture.folder.clone().into()));
        }
        variables.sort();
        let program = Program {
            path: capture.path.clone(),
            folder: capture.folder.clone(),
            variables,
            runner: self.layout.runner.clone(),
        };
        let package_prefix = match package {
            Some(package) if self.project.selected().count() > 1 => format!("{}/", package.name),
            _ => String::new(),
        };
        let skips = [&manifest_skips[..], &self.settings.skip_tests].concat();
        Ok(CapturedBinary { program: Arc::new(program), package_prefix, skips, manifest_skips })
    }

    /// Whether the binary's harness is neither libtest nor formt's, which has libtest's command line.
    fn has_foreign_harness(&self, artifact: &Artifact) -> bool {
        let Some(root) = self.layout.unstaged(&crate_root(&artifact.target)) else { return false };
        let mut crates = self.output.compiled_crates.iter();
        crates.any(|compiled| compiled.harness == TestHarness::Custom && compiled.root == root)
            && !std::fs::read_to_string(&artifact.target.src_path)
                .is_ok_and(|source| source.contains("formt_runner::main!"))
    }
}

impl CapturedBinary {
    /// Whether `skip` is the whole name of this binary's `target`, with or without the package.
    fn is_named_by(&self, skip: &str, target: &str) -> bool {
        let skip = skip.trim_end_matches("::");
        skip == target || skip.strip_prefix(&self.package_prefix) == Some(target)
    }
}

/// Whether one of the `skips` leaves out the test `name`, which reports show after `prefix`.
///
/// As for libtest, a skip may be any part of the name. It may also start with the prefix, with or
/// without the package, and go on with the start of the name.
fn is_skipped(skips: &[String], prefix: &str, name: &str) -> bool {
    let without_package = prefix.split_once('/').map_or("", |(_, target)| target);
    skips.iter().any(|skip| {
        let after_prefix = [skip.strip_prefix(prefix), skip.strip_prefix(without_package)];
        name.contains(skip)
            || after_prefix
                .into_iter()
                .flatten()
                .any(|rest| !rest.is_empty() && name.starts_with(rest))
    })
}

/// Whether a custom harness is known to take libtest's `--skip`.
fn accepts_skip_flag(program: &Program) -> bool {
    std::fs::read(&program.path)
        .is_ok_and(|binary| memchr::memmem::find(&binary, b"libtest_mimic").is_some())
}

/// The cases of all `lists`. If there are several test binaries, one more case runs them one after
/// another, in cargo's order.
fn concatenate(lists: Vec<CapturedCases>) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    // For each test binary: its place in cargo's order, and its last case, which runs all its tests.
    let mut binaries = Vec::new();
    for mut list in lists {
        if let Some(last) = list.cases.last_mut()
            && let Invocation::Together { members, .. } = &mut last.invocation
        {
            for member in members {
                *member += cases.len();
            }
        }
        cases.append(&mut list.cases);
        if let CaptureKind::TestBinary(place) = list.kind {
            binaries.push((place, cases.len() - 1));
        }
    }
    if binaries.len() > 1 {
        binaries.sort();
        let in_order: Vec<_> = binaries.into_iter().map(|(_, case)| case).collect();
        cases.push(Case {
            name: "(all test binaries in turn)".to_owned(),
            program: Arc::clone(&cases[in_order[0]].program),
            invocation: Invocation::InSequence(in_order),
        });
    }
    cases
}

/// Adds ` #2`, ` #3` and so on to each name that an earlier case has.
fn make_names_unique(cases: &mut [Case]) {
    let mut taken = HashSet::new();
    for case in cases {
        let mut name = case.name.clone();
        let mut number = 1;
        while taken.contains(&name) {
            number += 1;
            name = format!("{} #{number}", case.name);
        }
        taken.insert(name.clone());
        case.name = name;
    }
}
