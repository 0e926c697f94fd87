//! Hashes all that went into a build, so that a verdict is reused only while none of it changes.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use formt_core::{Digest, site};
use formt_files::debug_log;
use formt_files::paths::{normalise, within};
use formt_files::tree::{self, Stamp};
use formt_pipeline::grounds::{self, Code, Grounds};

use super::output::BuildOutput;
use crate::layout::OutputLayout;
use crate::project::{Project, ProjectFile, stamp};

/// The stamps of the project's files. They are taken before the files are copied, so that an edit
/// in between can only make the next run reuse less.
pub(super) struct ProjectStamps(Vec<(PathBuf, Stamp)>);

/// What went into a build that has succeeded.
pub(super) struct BuildInputs<'a> {
    pub project: &'a Project,
    pub layout: &'a OutputLayout,
    pub files: &'a [ProjectFile],
    pub output: &'a BuildOutput,
}

impl ProjectStamps {
    pub(super) fn take(project: &Project) -> Self {
        let _timer = debug_log::time("listing the project's files");
        let folders = std::iter::once(&*project.root).chain(project.local_folders());
        Self(grounds::folders(folders, &[&project.target, &project.user_build_folder]))
    }
}

impl BuildInputs<'_> {
    /// A hash for each function that has a meter, and one for everything else.
    pub(super) fn hashes(&self, ProjectStamps(stamps): &ProjectStamps) -> Grounds {
        let _timer = debug_log::time("hashing the build's inputs");
        let build_time_members = self.project.build_time_members();
        let mut code = Vec::new();
        let mut sites_outside_functions = Vec::new();
        for file in self.files {
            // Code that runs during the build can affect a case that never enters it, so its meters
            // do not count.
            let functions = match file.instrumented() {
                Some(probed) if !build_time_members.contains(&*file.package) => {
                    &probed.routines[..]
                }
                _ => &[],
            };
            code.push(Code { file: &file.name, text: &file.text, routines: functions });
            for site in file.sites() {
                if !functions.iter().any(|function| function.body.contains(site.location)) {
                    sites_outside_functions.push(site);
                }
            }
        }

        let source_paths: HashSet<_> =
            self.files.iter().flat_map(|file| &file.paths).map(|path| normalise(path)).collect();
        let other_files: Vec<_> =
            stamps.iter().filter(|(path, _)| !source_paths.contains(path)).collect();
        let this_program = std::env::current_exe().unwrap_or_default();
        let everything_else = stamp::add_file_stamp(grounds::environment(), &this_program)
            .and_value((other_files, self.layout.optimise))
            .and(self.compiler_inputs(&source_paths).id())
            .and(self.dependency_artifacts().id())
            .and(self.build_script_results().id())
            .and(site::digest(sites_outside_functions.into_iter()).id());
        Grounds::new(&code, everything_else)
    }

    /// The compiler's flags for each member's crate, and all that it read besides `source_paths`.
    fn compiler_inputs(&self, source_paths: &HashSet<PathBuf>) -> Digest {
        let crates = &self.output.compiled_crates;
        let mirror = self.layout.mirror();
        let mirrored: HashSet<_> = source_paths.iter().map(|path| within(&mirror, path)).collect();
        let files_read = crates.iter().flat_map(|compiled| &compiled.files);
        let other_files: BTreeSet<_> =
            files_read.filter(|path| !mirrored.contains(*path)).collect();
        let flags: BTreeSet<_> = crates.iter().map(|compiled| compiled.flags).collect();
        // The compiler runs in the workspace's root, so a relative path starts there.
        let staged_root = self.layout.staged(&self.project.root);
        let mut digest = Digest::of_value(flags);
        for path in other_files {
            digest = add_file_contents(digest, &staged_root.join(path));
        }
        digest
    }

    /// Changes when cargo builds a crate that is no member, wherever its sources are.
    fn dependency_artifacts(&self) -> Digest {
        let local = self.output.local_artifacts.iter();
        let path_dependencies =
            local.filter(|artifact| !self.is_member(artifact.manifest_path.as_ref()));
        let artifacts = path_dependencies.chain(&self.output.downloaded_artifacts);
        let paths: BTreeSet<_> = artifacts.flat_map(|artifact| &artifact.filenames).collect();
        let mut digest = Digest::of("");
        for path in paths {
            // cargo links a file into place anew on each run, which changes its other times.
            let modified = fs::metadata(path).and_then(|file| file.modified()).ok();
            digest = digest.and(path.as_str()).and_value(modified);
        }
        digest
    }

    /// What the local build scripts have said and made. Contents count and not times, because a
    /// script may run again after each edit, and make the same files.
    fn build_script_results(&self) -> Digest {
        let mut scripts: Vec<_> = self.output.local_build_scripts.iter().collect();
        scripts.sort_by_key(|script| &script.out_dir);
        let mut digest = Digest::of("");
        for script in scripts {
            digest = digest.and_value(script);
            for path in tree::survey(script.out_dir.as_ref()).into_keys() {
                digest = add_file_contents(digest, &path);
            }
        }
        digest
    }

    fn is_member(&self, staged_manifest: &Path) -> bool {
        let mut members = self.project.members.iter();
        members.any(|member| self.layout.staged(member.manifest_path.as_ref()) == staged_manifest)
    }
}

fn add_file_contents(digest: Digest, path: &Path) -> Digest {
    digest.and(path.as_os_str().as_encoded_bytes()).and(fs::read(path).unwrap_or_default())
}
