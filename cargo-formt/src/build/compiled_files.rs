//! Compares the files that the compiler read with those that were lifted, so that no condition is
//! left out of the report in silence.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use cargo_metadata::{Package, Target};
use formt_core::site::{Omission, ProbeKey, Site, SiteStatus};
use formt_core::{Kind, Position};
use formt_files::debug_log;
use formt_files::paths::{normalise, with_slashes};
use formt_lift::file;
use formt_lift::modules::Embed;
use formt_lift::sql::SqlTreatment;
use formt_lift::sql_file;
use formt_pipeline::{Settings, SpecSource};

use super::memo::BuildMemo;
use super::output::{BuildOutput, TestHarness};
use crate::error::{CommandError, Result};
use crate::layout::OutputLayout;
use crate::project::file::skipped_file_site;
use crate::project::sql::has_sql_extension;
use crate::project::{Project, ProjectFile, crate_root, is_product};

/// A file of this size or more is not parsed to see whether it is Rust.
const TOO_LARGE_TO_GUESS: u64 = 1 << 20;

/// What one build compiled.
pub(super) struct CompiledFiles<'a> {
    project: &'a Project,
    layout: &'a OutputLayout,
    files: &'a [ProjectFile],
    output: &'a BuildOutput,
    /// The files of the selected packages' product, by the paths that the compiler had for them.
    read_by_compiler: BTreeMap<&'a Path, &'a Package>,
    compiled_sites: HashSet<ProbeKey>,
    /// `files`, by each of their paths in the user's project.
    files_by_path: HashMap<PathBuf, &'a ProjectFile>,
}

impl<'a> CompiledFiles<'a> {
    pub(super) fn new(
        project: &'a Project,
        layout: &'a OutputLayout,
        files: &'a [ProjectFile],
        output: &'a BuildOutput,
    ) -> Self {
        let mut read_by_compiler = BTreeMap::new();
        for package in project.selected() {
            for target in package.targets.iter().filter(|target| is_product(target)) {
                for path in product_files(target, output) {
                    read_by_compiler.insert(path.as_path(), package);
                }
            }
        }
        let mut files_by_path = HashMap::new();
        for file in files {
            files_by_path.extend(file.paths.iter().map(|path| (normalise(path), file)));
        }
        let compiled_sites = output.compiled_sites();
        Self { project, layout, files, output, read_by_compiler, compiled_sites, files_by_path }
    }

    /// Notes in `memo` the files that have to be lifted too, and those that were lifted in error.
    /// Returns whether any of that is new.
    pub(super) fn record_extra_files(&self, memo: &mut BuildMemo) -> bool {
        let embedded = self.embedded_files(|_, _| true);
        let mut has_changed = false;
        for (path, package) in self.read_from_mirror() {
            let Some(file) = self.files_by_path.get(&path) else {
                if !embedded.contains(&path) && may_be_rust(&self.layout.staged(&path)) {
                    debug_log!("build: no module tree leads to {}", self.project.file_name(&path));
                    has_changed |=
                        memo.extra_files.insert(path, package.name.to_string()).is_none();
                }
                continue;
            };
            // If none of its probes was compiled, a macro may have read the file as text, and has to
            // get it as it was written.
            let has_unused_probes = !file.sites().is_empty() && !self.has_compiled_sites(file);
            if has_unused_probes && memo.extra_files.contains_key(&path) {
                debug_log!("build: {} is read as text, and loses its probes", file.name);
                has_changed |= memo.data_files.insert(path);
            }
        }
        has_changed
    }

    /// The sites whose probes were compiled, and those without probes in files that were read.
    pub(super) fn sites_to_report(&self, unprobed_sites: &HashSet<ProbeKey>) -> HashSet<ProbeKey> {
        let from_mirror =
            self.read_from_mirror().filter_map(|(path, _)| self.files_by_path.get(&path));
        let sql_from_stage = self
            .read_by_compiler
            .keys()
            .filter_map(|path| self.files_by_path.get(&self.layout.unstaged(path)?))
            .filter(|file| file.is_sql);
        let mut sites = self.compiled_sites.clone();
        for file in from_mirror.chain(sql_from_stage) {
            sites.extend(file.sites_without_probes(unprobed_sites));
        }
        sites
    }

    /// The files with conditions that the compiler did not read from the mirror, and so without
    /// probes. Each has one skipped site, which gives the reason.
    pub(super) fn unexamined_rust_files(&self) -> Vec<SpecSource> {
        let mirror = self.layout.mirror();
        let embedded = self.embedded_files(|_, _| true);
        let mut sources = Vec::new();
        for (&path, package) in &self.read_by_compiler {
            if path.starts_with(&mirror) || !may_be_rust(path) {
                continue;
            }
            let original = self.layout.unstaged(path).unwrap_or(path.to_owned());
            let is_accounted_for = self
                .files_by_path
                .get(&original)
                .is_some_and(|file| file.probed.is_none() || self.has_compiled_sites(file));
            if is_accounted_for || embedded.contains(&original) {
                continue;
            }
            let Ok(text) = std::fs::read_to_string(path) else { continue };
            let Some(position) = first_condition(&text) else { continue };
            let (name, reason) = match self.path_in_out_dir(path) {
                Some(inside) => (
                    with_slashes(&Path::new("$OUT_DIR").join(inside)),
                    "a build script generates it",
                ),
                None => (
                    self.project.file_name(&original),
                    "the compiler is given its absolute path; use a relative one",
                ),
            };
            let site = skipped_file_site(&name, position, reason.to_owned());
            sources.push(unexamined_source(name, package, text, vec![site]));
        }
        sources
    }

    /// The SQL files that the compiler read for the product, though no expression includes them.
    pub(super) fn unexamined_sql_files(&self, settings: &Settings) -> Vec<SpecSource> {
        let is_on = settings.kinds.contains(&Kind::Sql);
        let treatment = SqlTreatment { is_mutated: is_on, omission: Some(Omission::SqlFile) };
        let embedded_by_tests =
            self.embedded_files(|file, embed| embed.is_left_out || file.probed.is_none());
        let mut sources = Vec::new();
        for (&path, package) in &self.read_by_compiler {
            if !has_sql_extension(&path.to_string_lossy()) {
                continue;
            }
            let original = self.layout.unmirrored(path).or_else(|| self.layout.unstaged(path));
            let Some(original) = original else { continue };
            if self.files_by_path.contains_key(&original) || embedded_by_tests.contains(&original) {
                continue;
            }
            let Ok(text) = std::fs::read_to_string(path) else { continue };
            let name = self.project.file_name(&original);
            let sites = sql_file::lift(&name, &text, treatment, &HashSet::new()).sites;
            sources.push(unexamined_source(name, package, text, sites));
        }
        sources
    }

    /// Fails if a selected package has lost all its probes, because its report would look clean.
    pub(super) fn check_each_package_has_probes(
        &self,
        unprobed_sites: &HashSet<ProbeKey>,
    ) -> Result<()> {
        for package in self.project.selected() {
            let files = self.files.iter().filter(|file| package.name == file.package);
            let sites: Vec<_> = files.flat_map(ProjectFile::sites).collect();
            let has_probes = sites.iter().any(|site| {
                matches!(site.status, SiteStatus::Lifted(_))
                    && self.compiled_sites.contains(&site.key)
            });
            let has_given_up_probes = sites.iter().any(|site| unprobed_sites.contains(&site.key));
            let has_bypassed_wrapper = package
                .targets
                .iter()
                .any(|target| is_product(target) && self.has_bypassed_wrapper(target));
            if has_bypassed_wrapper || (has_given_up_probes && !has_probes) {
                let error = CommandError::broken_project(format!(
                    "`{}` could not be built with probes. That is formt's own failure; please report it, and `--exclude` the package meanwhile",
                    package.name
                ));
                return Err(error.internal());
            }
        }
        Ok(())
    }

    /// Whether cargo has built `target`, and the wrapper has said nothing of it.
    fn has_bypassed_wrapper(&self, target: &Target) -> bool {
        let root = crate_root(target);
        let staged_root = self.layout.staged(&root);
        let mut artifacts = self.output.local_artifacts.iter();
        artifacts.any(|artifact| crate_root(&artifact.target) == staged_root)
            && !self.output.has_compiled(&root)
    }

    fn has_compiled_sites(&self, file: &ProjectFile) -> bool {
        file.sites().iter().any(|site| self.compiled_sites.contains(&site.key))
    }

    /// The files that the compiler read from the mirror, by the user's paths.
    fn read_from_mirror(&self) -> impl Iterator<Item = (PathBuf, &'a Package)> {
        let files = self.read_by_compiler.iter();
        files.filter_map(|(path, package)| Some((self.layout.unmirrored(path)?, *package)))
    }

    /// The files that are read by those calls of `include_str!` and `include_bytes!` that `counts`
    /// accepts.
    fn embedded_files(&self, counts: impl Fn(&ProjectFile, &Embed) -> bool) -> HashSet<PathBuf> {
        let mut embedded = HashSet::new();
        for (path, file) in &self.files_by_path {
            for embed in file.references.embeds.iter().filter(|embed| counts(file, embed)) {
                if let Some(relative) = &embed.path {
                    embedded.insert(normalise(&path.with_file_name(relative)));
                }
            }
        }
        embedded
    }

    /// `path` relative to the build script's `OUT_DIR` that it is in, if it is in one.
    fn path_in_out_dir<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let build_folder = self.layout.build_folder();
        let mut folders = path.ancestors();
        let out_dir =
            folders.find(|folder| folder.ends_with("out") && folder.starts_with(&build_folder))?;
        path.strip_prefix(out_dir).ok()
    }
}

/// The files that the compiler read for `target`. If it was compiled both with and without its
/// tests, a file that only the tests' build read is test code, and is left out.
fn product_files<'a>(target: &Target, output: &'a BuildOutput) -> Vec<&'a PathBuf> {
    let root = crate_root(target);
    let mut builds: Vec<_> =
        output.compiled_crates.iter().filter(|build| build.root == root).collect();
    if builds.iter().any(|build| build.harness == TestHarness::None) {
        builds.retain(|build| build.harness == TestHarness::None);
    }
    builds.into_iter().flat_map(|build| &build.files).collect()
}

fn unexamined_source(
    name: String,
    package: &Package,
    text: String,
    sites: Vec<Site>,
) -> SpecSource {
    SpecSource {
        file: name.clone(),
        name,
        package: Some(package.name.to_string()),
        text: text.into(),
        sites,
        missed_by_first_release: true,
    }
}

/// Whether the file may be code. The compiler does not say which files it read as text or bytes.
fn may_be_rust(path: &Path) -> bool {
    if path.extension().is_some_and(|extension| extension == "rs") {
        return true;
    }
    path.metadata().is_ok_and(|file| file.len() < TOO_LARGE_TO_GUESS)
        && std::fs::read_to_string(path)
            .is_ok_and(|text| text.contains("fn ") && lift_alone(&text).is_ok())
}

/// Where the first condition of `text` is, if it has one. A text that cannot be parsed may have
/// one anywhere, so its start is given.
fn first_condition(text: &str) -> Option<Position> {
    let Ok(probed) = lift_alone(text) else { return Some(Position { line: 1, column: 1 }) };
    let site =
        probed.sites.iter().find(|site| !matches!(site.status, SiteStatus::Unexamined(_)))?;
    Some(site.location.start)
}

/// Lifts a text with no knowledge of its crate, only to see what is in it.
fn lift_alone(text: &str) -> std::result::Result<file::ProbedFile, file::ParseError> {
    file::lift(file::FileToLift {
        name: "",
        text,
        is_2015: false,
        is_root: false,
        has_const_probes: true,
        has_meters: false,
        macros: &file::Macros::default(),
        untouched: &HashSet::new(),
    })
}
