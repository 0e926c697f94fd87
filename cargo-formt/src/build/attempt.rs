//! One build: `cargo test`, and then `cargo build` if there are programs that the first leaves out.

use std::path::PathBuf;

use formt_files::debug_log;
use formt_pipeline::LibtestArgs;

use super::cargo::CargoDriver;
use super::output::BuildOutput;
use crate::error::Result;
use crate::layout::OutputLayout;
use crate::progress::ProgressDisplay;
use crate::project::{Project, crate_root, is_product};
use crate::stage::Stage;

/// Which programs the tests get, besides those that `cargo test` builds.
///
/// A test may start a program by its path, and pass only because the user has built that before.
/// So when a test fails and the stage lacks such a program, the run moves on to the next variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TestPrograms {
    /// `cargo build` runs only if a test is likely to start one of its programs, or if it alone
    /// compiles some conditions.
    Likely,
    /// `cargo build` always runs.
    All,
    /// The tests also get links to the user's own programs, where formt's build has made none.
    /// Those have no probes, so no mutant can be shown to survive.
    AllAndUnprobed,
}

impl TestPrograms {
    /// What to try if a test fails with these programs. `None` if there are no more to offer.
    pub(crate) fn next(self) -> Option<Self> {
        match self {
            Self::Likely => Some(Self::All),
            Self::All => Some(Self::AllAndUnprobed),
            Self::AllAndUnprobed => None,
        }
    }
}

/// One build of what is in the mirror.
pub(super) struct BuildAttempt<'a> {
    pub project: &'a Project,
    pub layout: &'a OutputLayout,
    pub stage: &'a Stage,
    pub cargo: &'a CargoDriver<'a>,
    pub progress: &'a ProgressDisplay,
    pub programs: TestPrograms,
}

impl BuildAttempt<'_> {
    /// Code that does not compile is no error here: the output says so.
    pub(super) fn run(
        &self,
        test_filter: Option<&str>,
        test_arguments: Vec<String>,
    ) -> Result<BuildOutput> {
        let libtest_args = LibtestArgs::new(test_arguments);
        let mut output = self.cargo.build_tests(self.layout, test_filter, &libtest_args)?;
        if !output.succeeded() {
            return Ok(output);
        }
        let uncompiled_roots = self.uncompiled_crate_roots(&output);
        let Some(reason) = self.reason_for_cargo_build(&output, &uncompiled_roots) else {
            return Ok(output);
        };
        debug_log!("build: `cargo build` is needed too, because {reason}");
        let programs_output = self.cargo.build_programs(self.layout)?;
        if !programs_output.probe_errors.is_empty() {
            return Ok(programs_output);
        }
        if !programs_output.succeeded() {
            self.progress
                .warn("`cargo build` fails, so the targets that have no tests are not examined");
        }
        for compiled in programs_output.compiled_crates {
            if uncompiled_roots.contains(&compiled.root) {
                output.compiled_crates.push(compiled);
            }
        }
        for artifact in programs_output.local_artifacts {
            let staged_root = &artifact.target.src_path;
            if uncompiled_roots.iter().any(|root| self.layout.staged(root) == *staged_root) {
                output.local_artifacts.push(artifact);
            }
        }
        Ok(output)
    }

    /// Why `cargo build` has to run, for the debug log. `None` if it need not.
    fn reason_for_cargo_build(
        &self,
        output: &BuildOutput,
        uncompiled_roots: &[PathBuf],
    ) -> Option<String> {
        if self.programs != TestPrograms::Likely {
            return Some("the tests are to get all programs".to_owned());
        }
        if let Some(root) = uncompiled_roots.first() {
            return Some(format!("`cargo test` does not compile {}", self.project.file_name(root)));
        }
        let program = self.program_only_the_user_has(output)?;
        Some(format!("a test may start {}", program.display()))
    }

    /// A program that the user's `cargo build` has made for this profile, and `cargo test` has not.
    fn program_only_the_user_has(&self, output: &BuildOutput) -> Option<PathBuf> {
        if self.cargo.has_chosen_targets() {
            return None;
        }
        let folder = self.layout.target.join(self.cargo.programs_folder());
        self.stage.users_programs().into_iter().find(|program| {
            let staged = self.layout.staged(program);
            let mut built = output.local_artifacts.iter().flat_map(|artifact| &artifact.filenames);
            program.parent() == Some(&folder) && !built.any(|path| *path == staged)
        })
    }

    /// The crates of the selected packages' product that `cargo test` has not compiled, although
    /// their required features are on. If the user has chosen targets, no others are wanted.
    fn uncompiled_crate_roots(&self, output: &BuildOutput) -> Vec<PathBuf> {
        if self.cargo.has_chosen_targets() {
            return Vec::new();
        }
        let mut roots = Vec::new();
        for package in self.project.selected() {
            let manifest = self.layout.staged(package.manifest_path.as_ref());
            let features: Vec<_> = output
                .local_artifacts
                .iter()
                .filter(|artifact| artifact.manifest_path == manifest)
                .flat_map(|artifact| &artifact.features)
                .collect();
            for target in package.targets.iter().filter(|target| is_product(target)) {
                let root = crate_root(target);
                let has_features =
                    target.required_features.iter().all(|feature| features.contains(&feature));
                if has_features && !output.has_compiled(&root) {
                    roots.push(root);
                }
            }
        }
        roots
    }
}
