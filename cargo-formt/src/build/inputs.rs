//! Collects what went into a build, from cargo's messages. [`formt_engine::reuse`] decides from that
//! which earlier results still hold.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use formt_engine::reuse::{BuildScript, CargoBuild, CompiledSource, FileStamps};
use formt_files::debug_log;
use formt_files::paths::{inside_copy, normalise};

use super::output::BuildOutput;
use crate::layout::OutputLayout;
use crate::project::{Project, ProjectFile};

/// A build that has succeeded, as the command has seen it.
pub(super) struct BuildInputs<'a> {
    pub project: &'a Project,
    pub layout: &'a OutputLayout,
    pub files: &'a [ProjectFile],
    pub output: &'a BuildOutput,
}

/// The state of the files of `project`, and of its path dependencies.
pub(super) fn project_stamps(project: &Project) -> FileStamps {
    let _timer = debug_log::time("listing the project's files");
    let folders = std::iter::once(&*project.root).chain(project.local_folders());
    FileStamps::of(folders, &[&project.target, &project.user_build_folder])
}

impl<'a> BuildInputs<'a> {
    /// `project_files` are the [`project_stamps`] from before the build.
    pub(super) fn describe(&self, project_files: &'a FileStamps) -> CargoBuild<'a> {
        let build_scripts = self.output.local_build_scripts.iter().map(|script| BuildScript {
            out_dir: script.out_dir.as_ref(),
            instructions: serde_json::to_string(script).unwrap_or_default(),
        });
        CargoBuild {
            root: &self.project.root,
            project_files,
            sources: self.sources(),
            other_compiler_inputs: self.other_compiler_inputs(),
            compiler_flags: self
                .output
                .compiled_crates
                .iter()
                .map(|compiled| compiled.flags)
                .collect(),
            is_optimised: self.layout.optimise,
            dependencies: self.dependencies(),
            build_scripts: build_scripts.collect(),
        }
    }

    fn sources(&self) -> Vec<CompiledSource<'a>> {
        let build_time_members = self.project.build_time_members();
        let sources = self.files.iter().map(|file| CompiledSource {
            name: &file.name,
            paths: &file.paths,
            text: &file.text,
            functions: file
                .instrumented()
                .map(|probed| &probed.metered_functions[..])
                .unwrap_or_default(),
            sites: file.sites(),
            runs_in_build: build_time_members.contains(&*file.package),
        });
        sources.collect()
    }

    /// All that the compiler read for the members' crates, besides the lifted sources.
    fn other_compiler_inputs(&self) -> BTreeSet<PathBuf> {
        let mirror = self.layout.mirror();
        let source_paths = self.files.iter().flat_map(|file| &file.paths);
        let mirrored: HashSet<_> =
            source_paths.map(|path| inside_copy(&mirror, &normalise(path))).collect();
        // The compiler runs in the workspace's root, so a relative path starts there.
        let staged_root = self.layout.staged(&self.project.root);
        let read = self.output.compiled_crates.iter().flat_map(|compiled| &compiled.files);
        read.filter(|path| !mirrored.contains(*path)).map(|path| staged_root.join(path)).collect()
    }

    /// What cargo has built from the crates that are no members.
    fn dependencies(&self) -> BTreeSet<&'a Path> {
        let local = self.output.local_artifacts.iter();
        let path_dependencies =
            local.filter(|artifact| !self.is_member(artifact.manifest_path.as_ref()));
        let artifacts = path_dependencies.chain(&self.output.downloaded_artifacts);
        artifacts.flat_map(|artifact| &artifact.filenames).map(|path| path.as_std_path()).collect()
    }

    fn is_member(&self, staged_manifest: &Path) -> bool {
        let mut members = self.project.members.iter();
        members.any(|member| self.layout.staged(member.manifest_path.as_ref()) == staged_manifest)
    }
}
