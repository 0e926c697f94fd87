//! What results depend on under `cargo formt`, which makes the build and so knows all its inputs.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use formt_core::Digest;
use formt_core::site::{self, MeteredFunction, Site};
use formt_files::debug_log;
use formt_files::paths::normalise;
use formt_files::tree::{self, Stamp};

use super::global_hashes::{FileStamps, GlobalHashes};
use super::source_hashes::{CodeFile, SourceHashes};

/// The facts about a build that has succeeded.
#[derive(Debug)]
pub struct CargoBuild<'a> {
    /// The workspace's root.
    pub root: &'a Path,
    /// The state of the project's files. It must be taken before the build reads them, so that an edit
    /// during the build outdates too much and not too little.
    pub project_files: &'a FileStamps,
    /// The source files that were lifted.
    pub sources: Vec<CompiledSource<'a>>,
    /// All other files that the compiler read for the workspace's own crates.
    pub other_compiler_inputs: BTreeSet<PathBuf>,
    /// A hash of the compiler's flags for each of those crates.
    pub compiler_flags: BTreeSet<u64>,
    /// Whether formt has turned optimisation on.
    pub is_optimised: bool,
    /// What cargo has built from crates outside the workspace.
    pub dependencies: BTreeSet<&'a Path>,
    /// The runs of the project's own build scripts.
    pub build_scripts: Vec<BuildScript<'a>>,
}

/// One lifted source file of a build.
#[derive(Debug)]
pub struct CompiledSource<'a> {
    /// Its path from the workspace's root.
    pub name: &'a str,
    /// Each path under which the project has it.
    pub paths: &'a [PathBuf],
    /// Its text, without probes.
    pub text: &'a str,
    /// Its functions that have meters.
    pub functions: &'a [MeteredFunction],
    /// Its conditions.
    pub sites: &'a [Site],
    /// Its code also runs during the build, in a build script or a procedural macro.
    pub runs_in_build: bool,
}

/// One run of a build script.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BuildScript<'a> {
    /// The folder that it writes to.
    pub out_dir: &'a Path,
    /// What it has told cargo, as JSON.
    pub instructions: String,
}

impl CargoBuild<'_> {
    /// The hashes of all that results from this build depend on.
    pub fn hashes(&self) -> SourceHashes {
        let _timer = debug_log::time("hashing what the results depend on");
        let mut global = GlobalHashes::default();
        global.add_environment();
        let formt = std::env::current_exe().unwrap_or_default();
        global.add("formt itself", (&formt, Stamp::of_path(&formt)));

        let sources = self.sources.iter().flat_map(|source| source.paths);
        let sources: HashSet<_> = sources.map(|path| normalise(path)).collect();
        let data_files = self.project_files.0.iter().filter(|(path, _)| !sources.contains(*path));
        global.add_files(self.root, data_files);

        global.add("the compiler's flags", (&self.compiler_flags, self.is_optimised));
        global.add("an included file", digest_of_contents(&self.other_compiler_inputs));
        global.add("a dependency", self.dependency_times());
        global.add("the output of a build script", self.build_script_output());

        let files: Vec<_> = self.sources.iter().map(CompiledSource::as_code).collect();
        let loose_sites = self.sources.iter().flat_map(CompiledSource::sites_outside_functions);
        global
            .add("the conditions outside function bodies", site::probed_sites_digest(loose_sites));
        SourceHashes::new(&files, global)
    }

    /// Changes when cargo builds a dependency again, wherever its sources are. Only the time of
    /// modification can tell, since cargo links each file into place anew on every run.
    fn dependency_times(&self) -> Digest {
        let mut digest = Digest::of("");
        for path in &self.dependencies {
            let modified = fs::metadata(path).and_then(|metadata| metadata.modified());
            digest = digest.and_value((path, modified.ok()));
        }
        digest
    }

    /// A build script may run again after each edit, and write the same. So the contents count here,
    /// and not the times.
    fn build_script_output(&self) -> Digest {
        let mut digest = Digest::of("");
        for script in self.build_scripts.iter().collect::<BTreeSet<_>>() {
            let files = tree::list_recursively(script.out_dir);
            digest = digest.and(&script.instructions).and_value(digest_of_contents(files.keys()));
        }
        digest
    }
}

impl CompiledSource<'_> {
    fn as_code(&self) -> CodeFile<'_> {
        // Code that runs during the build has had its effect before any case enters it.
        let functions = if self.runs_in_build { &[] } else { self.functions };
        CodeFile { name: self.name, text: self.text, functions }
    }

    fn sites_outside_functions(&self) -> impl Iterator<Item = &Site> {
        let functions = self.as_code().functions;
        let sites = self.sites.iter();
        sites.filter(|site| !functions.iter().any(|function| function.body.contains(site.location)))
    }
}

fn digest_of_contents<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Digest {
    let mut digest = Digest::of("");
    for path in paths {
        digest = digest.and_value(path).and(fs::read(path).unwrap_or_default());
    }
    digest
}
