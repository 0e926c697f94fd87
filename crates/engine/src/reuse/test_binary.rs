//! What results depend on under the harness, which sees no build.
//!
//! The compiler leaves a dependency file for each crate beside the test binary. Those files tell what
//! was compiled, and when.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use formt_core::site::MeteredFunction;
use formt_files::debug_log;
use formt_files::paths::{name_in_workspace, normalise, with_slashes};
use formt_files::tree::{self, Stamp};

use super::global_hashes::{FileStamps, GlobalHashes};
use super::source_hashes::{CodeFile, SourceHashes};

/// The facts about a test binary that `cargo test` has built.
#[derive(Debug)]
pub struct TestBinary<'a> {
    /// The binary.
    pub path: &'a Path,
    /// The workspace's root.
    pub workspace: &'a Path,
    /// cargo's target folder.
    pub target: &'a Path,
    /// The functions that have meters, by the paths of their files.
    pub functions: HashMap<PathBuf, Vec<MeteredFunction>>,
}

impl TestBinary<'_> {
    /// The hashes of all that results from this binary depend on. `folder` is formt's own.
    pub fn hashes(&self, folder: &Path) -> SourceHashes {
        let _timer = debug_log::time("hashing what the results depend on");
        let compiled = self.compiled_files();
        // A file that was saved during the build may not be the one that the binary was made from.
        let saved_late = compiled.iter().filter(|&(path, &time)| is_modified_after(path, time));
        let saved_late: BTreeSet<_> = saved_late.map(|(path, _)| path).collect();
        let sources_are_known = self
            .functions
            .keys()
            .all(|path| compiled.contains_key(path) && !saved_late.contains(path));

        let mut global = GlobalHashes::default();
        let FileStamps(mut stamps) = FileStamps::of([self.workspace], &[self.target]);
        let mut texts = Vec::new();
        if sources_are_known {
            for path in compiled.keys() {
                // What a build script makes may be written anew and stay the same, so it counts as code.
                let is_code = self.functions.contains_key(path)
                    || path.starts_with(self.target)
                    || (stamps.contains_key(path) && has_extension(path, "rs"));
                if is_code && let Ok(text) = fs::read_to_string(path) {
                    stamps.remove(path);
                    texts.push((
                        path,
                        with_slashes(&name_in_workspace(self.workspace, path)),
                        text,
                    ));
                } else {
                    stamps.insert(path.clone(), Stamp::of_path(path));
                }
            }
        } else {
            global.add("the test binary, whose sources are not known", Stamp::of_path(self.path));
        }
        global.add_environment();
        global.add_files(self.workspace, &stamps);
        global.add("the files that were saved during the build", saved_late);
        // The hash in the binary's name changes with its features, flags, profile and dependencies.
        global.add("the path of the test binary", self.path);

        let mut files = Vec::new();
        for (path, name, text) in &texts {
            let functions = self.functions.get(*path).map(Vec::as_slice).unwrap_or_default();
            files.push(CodeFile { name, text, functions });
        }
        SourceHashes::new(&files, as_at_start_of_nextest_run(global, folder))
    }

    /// Each file that a crate beside the binary was compiled from, and the last time that it was. The
    /// files of downloaded crates never change, and are left out.
    fn compiled_files(&self) -> BTreeMap<PathBuf, SystemTime> {
        let mut compiled = BTreeMap::new();
        // In any other layout of the target folder, the dependency files are not beside the binary.
        let Some(folder) = self.path.parent().filter(|folder| folder.ends_with("deps")) else {
            return compiled;
        };
        for (path, metadata) in tree::entries(folder).filter(|(path, _)| has_extension(path, "d")) {
            let Ok(compiled_at) = metadata.modified() else { continue };
            let inputs = self.read_dependency_file(&path);
            let Some(crate_root) = inputs.first() else { continue };
            if is_downloaded(crate_root) && !crate_root.starts_with(self.workspace) {
                continue;
            }
            // If the crate is a procedural macro, it may have run a spec that no case enters. So any
            // new build of its library counts as a change. With the time `now`, the library is never
            // taken for a file that was saved during the build.
            let stem = path.file_stem().unwrap_or_default().display();
            let library = path.with_file_name(format!("{DLL_PREFIX}{stem}{DLL_SUFFIX}"));

            let inputs = inputs.into_iter().map(|input| (input, compiled_at));
            for (file, time) in inputs.chain([(library, SystemTime::now())]) {
                if file.exists() {
                    let latest = compiled.entry(file).or_insert(time);
                    *latest = time.max(*latest);
                }
            }
        }
        compiled
    }

    /// The inputs that a dependency file lists, starting with the crate's root.
    fn read_dependency_file(&self, path: &Path) -> Vec<PathBuf> {
        let text = fs::read_to_string(path).unwrap_or_default();
        let rules = text.lines().filter(|line| !line.starts_with('#'));
        // Each input has a rule of its own, with nothing after the colon.
        let inputs = rules.filter_map(|rule| rule.strip_suffix(':'));
        inputs.map(|input| normalise(&self.workspace.join(input.replace("\\ ", " ")))).collect()
    }
}

/// Under nextest, the hashes that the first trial of this run saw, and otherwise `current`.
///
/// nextest gives each trial a process of its own. What the earlier trials write, such as snapshots,
/// must not make the later ones start afresh.
fn as_at_start_of_nextest_run(current: GlobalHashes, folder: &Path) -> GlobalHashes {
    let Ok(run_id) = std::env::var("NEXTEST_RUN_ID") else { return current };
    let path = folder.join("nextest");
    let stored = fs::read(&path).unwrap_or_default();
    if let Ok((stored_id, hashes)) = serde_json::from_slice::<(String, GlobalHashes)>(&stored)
        && stored_id == run_id
    {
        return hashes;
    }
    // If this fails, the later trials only reuse less.
    let _ = formt_files::write(&path, serde_json::to_vec(&(run_id, &current)).unwrap_or_default());
    current
}

fn is_modified_after(path: &Path, time: SystemTime) -> bool {
    fs::metadata(path).and_then(|metadata| metadata.modified()).is_ok_and(|saved| saved > time)
}

fn is_downloaded(path: &Path) -> bool {
    path.ancestors()
        .any(|folder| folder.ends_with("registry/src") || folder.ends_with("git/checkouts"))
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|actual| actual == extension)
}
