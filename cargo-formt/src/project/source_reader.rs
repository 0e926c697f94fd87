//! Follows the module trees of the members' crates, and lifts each file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cargo_metadata::{Edition, Package};
use formt_core::site::ProbeKey;
use formt_engine::in_parallel;
use formt_files::paths;
use formt_lift::file::Macros;
use formt_lift::modules;

use super::file::{FileLiftOptions, ProjectFile};
use super::module_tree::{ModuleFile, SubmodulePlace};
use super::sql::SqlLinker;
use super::workspace::{Project, is_product};

/// How to read the project's sources.
pub(crate) struct SourceReader<'a> {
    pub project: &'a Project,
    /// Maps one of the user's paths to the file to read, such as its copy in the stage.
    pub locate: &'a (dyn Fn(&Path) -> PathBuf + Sync),
    /// The sites that get no probes.
    pub unprobed_sites: &'a HashSet<ProbeKey>,
    /// Whether the probe can be called from a `const fn`.
    pub has_const_probes: bool,
    /// Whether functions get meters.
    pub has_meters: bool,
    /// Whether SQL gets mutants. If not, it is only counted.
    pub mutates_sql: bool,
    pub extra_files: Vec<ExtraFile<'a>>,
    /// How many files are lifted at once.
    pub jobs: usize,
}

/// A file that the compiler reads although no module tree leads to it, as when a macro declares
/// the module.
pub(crate) struct ExtraFile<'a> {
    pub path: &'a Path,
    pub package: &'a str,
    /// Whether it is compiled as code, and not just read as text.
    pub is_code: bool,
}

impl<'a> SourceReader<'a> {
    /// Reads the files of every member, so that one build serves any choice of packages.
    pub(crate) fn read(&self) -> Vec<ProjectFile> {
        let members = self.project.members.iter();
        let macros: HashMap<_, _> =
            members.map(|package| (&package.id, self.package_macros(package))).collect();
        let mut files = BTreeMap::<String, ProjectFile>::new();
        let mut visited = HashSet::new();
        let mut pending = self.starting_files();
        while !pending.is_empty() {
            let batch = self.take_next_batch(&mut pending, &mut visited);

            // Links may give one file several paths. It is lifted once, so that it has one set of
            // mutants.
            let mut unread = HashMap::new();
            for (name, module) in &batch {
                if !files.contains_key(name) {
                    unread.entry(name).or_insert(module);
                }
            }
            let unread: Vec<_> = unread.into_iter().collect();
            let read = in_parallel(&unread, self.jobs, |(name, module)| {
                self.read_file(name, module, &macros[&module.package.id])
            });
            files.extend(read.into_iter().flatten().map(|file| (file.name.clone(), file)));

            for (name, module) in batch {
                if let Some(file) = files.get_mut(&name) {
                    pending.extend(module.children(&file.references));
                    file.paths.push(module.path);
                }
            }
        }
        let mut files = files.into_values().collect();
        let Self { project, locate, unprobed_sites, jobs, .. } = *self;
        SqlLinker { project, locate, unprobed_sites, jobs }.link(&mut files);
        files
    }

    /// The crates' roots and the extra files. The selected packages come first, because a shared
    /// file belongs to the first package that uses it.
    fn starting_files(&self) -> Vec<ModuleFile<'a>> {
        let mut files = Vec::new();
        for package in self.project.selected().chain(&self.project.members) {
            let targets = package.targets.iter().filter(|target| !target.is_custom_build());
            files.extend(targets.map(|target| ModuleFile::crate_root(package, target)));
        }
        for extra in &self.extra_files {
            let Some(package) = self.project.member(extra.package) else { continue };
            let submodules = if extra.path.ends_with("mod.rs") {
                SubmodulePlace::BesideFile
            } else {
                SubmodulePlace::InNamedFolder
            };
            files.push(ModuleFile {
                path: extra.path.to_owned(),
                package,
                is_2015: package.edition == Edition::E2015,
                submodules,
                gets_mutants: extra.is_code,
                may_be_data: true,
                missed_by_first_release: true,
            });
        }
        files
    }

    /// Takes the files to read next out of `pending`, and returns those that exist and are new,
    /// with their names. The product goes first, so that a file that a test shares gets mutants.
    fn take_next_batch(
        &self,
        pending: &mut Vec<ModuleFile<'a>>,
        visited: &mut HashSet<PathBuf>,
    ) -> Vec<(String, ModuleFile<'a>)> {
        let has_product = pending.iter().any(|module| module.gets_mutants);
        let mut batch = Vec::new();
        for module in pending.extract_if(.., |module| module.gets_mutants || !has_product) {
            if !(self.locate)(&module.path).is_file() {
                continue;
            }
            if visited.insert(paths::normalise(&module.path)) {
                batch.push((self.project.file_name(&module.path), module));
            }
        }
        batch
    }

    /// The macros that are defined in the folders of the package's product.
    fn package_macros(&self, package: &Package) -> Arc<Macros> {
        let targets = package.targets.iter().filter(|target| is_product(target));
        let folders: HashSet<_> = targets.filter_map(|target| target.src_path.parent()).collect();
        let mut macros = Macros::default();
        for folder in folders {
            macros.add_folder(&(self.locate)(folder.as_ref()));
        }
        Arc::new(macros)
    }

    /// `None` if the file cannot be read. If it is needed, the compiler will say so.
    fn read_file(
        &self,
        name: &str,
        module: &ModuleFile<'_>,
        macros: &Arc<Macros>,
    ) -> Option<ProjectFile> {
        let text = std::fs::read_to_string((self.locate)(&module.path)).ok()?;
        let mut targets = module.package.targets.iter();
        let is_crate_root =
            targets.any(|target| target.src_path == module.path && !target.is_proc_macro());
        let mut file = ProjectFile {
            name: name.to_owned(),
            package: module.package.name.to_string(),
            paths: Vec::new(),
            references: modules::references(&text),
            text: text.into(),
            probed: None,
            metered: None,
            is_sql: false,
            missed_by_first_release: module.missed_by_first_release,
            lift_options: FileLiftOptions {
                gets_mutants: module.gets_mutants,
                is_2015: module.is_2015,
                is_crate_root,
                has_const_probes: self.has_const_probes,
                has_meters: self.has_meters && !module.may_be_data,
                mutates_sql: self.mutates_sql,
                macros: Arc::clone(macros),
                catalog: Arc::default(),
            },
        };
        if module.gets_mutants {
            file.probed = Some(file.lift(&file.text, self.unprobed_sites));
        } else if file.lift_options.has_meters {
            file.metered = Some(file.lift(&file.text, self.unprobed_sites));
        }
        Some(file)
    }
}
