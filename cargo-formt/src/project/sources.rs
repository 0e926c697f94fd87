//! Follows the module trees of the members' crates, and lifts each file that is not test code.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cargo_metadata::{Edition, Package, Target};
use formt_core::site::{Body, Identity, Key, Site, SiteContext};
use formt_core::{Digest, Kind, Location, Position};
use formt_engine::in_parallel;
use formt_files::paths;
use formt_lift::file::{self, Macros, Probed};
use formt_lift::modules::{self, Module, Parent, References};
use formt_lift::sql::{self, Catalog, Treatment};
use formt_pipeline::Source;

use super::Project;

/// One source file.
pub(crate) struct File {
    /// Its path from the workspace's root.
    pub name: String,
    /// The first package that was found to use it.
    pub package: String,
    /// The paths by which the compiler opens it. They may have `..` and links in them.
    pub paths: Vec<PathBuf>,
    pub text: Arc<str>,
    pub references: References,
    /// `None` for test code, and for what the user skips.
    pub probed: Option<Probed>,
    /// For such a file: its text with meters, and with probes where it uses the product's SQL.
    pub wired: Option<Probed>,
    /// It holds SQL, and no Rust.
    pub is_sql: bool,
    /// See [`Source::was_overlooked`].
    pub was_overlooked: bool,
    is_lifted: bool,
    is_2015: bool,
    /// It is the root of a crate that can export macros.
    is_root: bool,
    has_const_probes: bool,
    has_meters: bool,
    /// Those of its package.
    macros: Arc<Macros>,
    mutates_sql: bool,
    /// The workspace's stored SQL, if it uses any.
    pub(super) catalog: Arc<Catalog>,
}

/// How to read the sources.
pub(crate) struct Reader<'a> {
    pub project: &'a Project,
    /// Where the text of one of the user's paths is.
    pub locate: &'a (dyn Fn(&Path) -> PathBuf + Sync),
    /// Sites to leave as they are.
    pub untouched: &'a HashSet<Key>,
    /// Whether the probe can be called from a `const fn`.
    pub has_const_probes: bool,
    /// Whether functions get meters.
    pub has_meters: bool,
    /// Whether SQL gets mutants. If not, it is only counted.
    pub mutates_sql: bool,
    /// Files that no module tree shows, with their packages and whether to lift them.
    pub found: Vec<(&'a Path, &'a str, bool)>,
    pub jobs: usize,
}

/// A file that a module tree leads to.
#[derive(Clone)]
struct Visit<'a> {
    path: PathBuf,
    package: &'a Package,
    is_2015: bool,
    /// Its modules are beside it, and not in a folder with its name.
    owns_folder: bool,
    is_lifted: bool,
    /// No module tree shows it, so a macro may be reading it as text.
    may_be_data: bool,
    was_overlooked: bool,
}

impl Reader<'_> {
    /// Reads the files of every member, so that one build serves any choice of packages.
    pub(crate) fn read(&self) -> Vec<File> {
        let selected_first = self.project.selected().chain(&self.project.members);
        let roots = selected_first.flat_map(|package| {
            package.targets.iter().filter(|target| !target.is_custom_build()).map(move |target| {
                Visit {
                    path: target.src_path.clone().into(),
                    package,
                    is_2015: target.edition == Edition::E2015,
                    owns_folder: true,
                    is_lifted: is_product(target),
                    may_be_data: false,
                    was_overlooked: target.is_bin() && !target.test,
                }
            })
        });
        let found = self.found.iter().filter_map(|&(path, package, is_lifted)| {
            let package = self.project.member(package)?;
            let (is_2015, owns_folder) =
                (package.edition == Edition::E2015, path.ends_with("mod.rs"));
            Some(Visit {
                path: path.to_owned(),
                package,
                is_2015,
                owns_folder,
                is_lifted,
                may_be_data: true,
                was_overlooked: true,
            })
        });
        let macros: HashMap<_, _> = self
            .project
            .members
            .iter()
            .map(|package| (&package.id, self.macros(package)))
            .collect();
        let (mut files, mut visited) = (BTreeMap::<String, File>::new(), HashSet::new());
        let mut open: Vec<_> = roots.chain(found).collect();
        while !open.is_empty() {
            // The product goes first, since a test may share one of its files.
            let has_product = open.iter().any(|visit| visit.is_lifted);
            let mut level: Vec<_> =
                open.extract_if(.., |visit| visit.is_lifted == has_product).collect();
            level.retain(|visit| {
                (self.locate)(&visit.path).is_file()
                    && visited.insert(paths::normalise(&visit.path))
            });
            // Links may lead to one file by several paths. It is lifted once, so that it has one set of mutants.
            let name = |visit: &Visit<'_>| {
                paths::with_slashes(&paths::name_in(&self.project.root, &visit.path))
            };
            let named: Vec<_> = level.iter().map(|visit| (name(visit), visit)).collect();
            let new: HashMap<_, _> =
                named.iter().rev().filter(|(name, _)| !files.contains_key(name)).cloned().collect();
            let read = in_parallel(&Vec::from_iter(new), self.jobs, |(name, visit)| {
                self.file(name, visit, &macros[&visit.package.id])
            });
            files.extend(read.into_iter().flatten().map(|file| (file.name.clone(), file)));
            for (name, visit) in named {
                if let Some(file) = files.get_mut(&name) {
                    file.paths.push(visit.path.clone());
                    open.extend(visit.children(&file.references));
                }
            }
        }
        let mut files = files.into_values().collect();
        self.add_sql(&mut files);
        files
    }

    /// The macros in the folders of the roots of `package`.
    fn macros(&self, package: &Package) -> Arc<Macros> {
        let roots = package.targets.iter().filter(|target| is_product(target));
        let folders: HashSet<_> = roots.filter_map(|target| target.src_path.parent()).collect();
        let mut macros = Macros::default();
        folders.iter().for_each(|folder| macros.add_folder(&(self.locate)(folder.as_ref())));
        Arc::new(macros)
    }

    /// `None` if the file cannot be read. If it is needed, the compiler will say so.
    fn file(&self, name: &str, visit: &Visit<'_>, macros: &Arc<Macros>) -> Option<File> {
        let text = std::fs::read_to_string((self.locate)(&visit.path)).ok()?;
        let starts_here =
            |target: &Target| target.src_path == visit.path && !target.is_proc_macro();
        let mut file = File {
            name: name.to_owned(),
            package: visit.package.name.to_string(),
            paths: Vec::new(),
            references: modules::references(&text),
            probed: None,
            wired: None,
            is_sql: false,
            was_overlooked: visit.was_overlooked,
            is_lifted: visit.is_lifted,
            is_2015: visit.is_2015,
            is_root: visit.package.targets.iter().any(starts_here),
            has_const_probes: self.has_const_probes,
            has_meters: self.has_meters && !visit.may_be_data,
            macros: Arc::clone(macros),
            mutates_sql: self.mutates_sql,
            catalog: Arc::default(),
            text: text.into(),
        };
        file.probed = visit.is_lifted.then(|| file.lift(&file.text, self.untouched));
        file.wired =
            (!visit.is_lifted && file.has_meters).then(|| file.lift(&file.text, self.untouched));
        Some(file)
    }
}

/// Whether a target's code is the product, as opposed to a test, an example or a build script.
pub(crate) fn is_product(target: &Target) -> bool {
    !(target.is_test() || target.is_bench() || target.is_example() || target.is_custom_build())
}

/// What stands in the report for all conditions of the file `name`, which are left alone.
pub(crate) fn whole_file(name: &str, at: Position, reason: String) -> Site {
    Site {
        key: Digest::of(name).value(),
        kind: Kind::Boolean,
        function: String::new(),
        location: Location { start: at, end: at },
        text: "the whole file".to_owned(),
        identity: Identity::default(),
        body: Body::Skipped(reason),
        scene: SiteContext::default(),
    }
}

impl<'a> Visit<'a> {
    fn children(&self, references: &References) -> Vec<Visit<'a>> {
        let visit = |path, owns_folder, is_left_out: bool, was_overlooked| Visit {
            path,
            owns_folder,
            is_lifted: self.is_lifted && !is_left_out,
            was_overlooked: self.was_overlooked || was_overlooked,
            ..*self
        };
        let mut children = Vec::new();
        for module in &references.modules {
            let is_beside =
                !self.owns_folder && matches!(module.parents.first(), Some(Parent::Path(_)));
            let files = self.module(module).into_iter();
            children.extend(files.map(|(path, owns_folder)| {
                visit(path, owns_folder, module.is_left_out, is_beside)
            }));
        }
        let includes = references.includes.iter();
        children
            .extend(includes.map(|one| {
                visit(self.path.with_file_name(&one.path), true, one.is_left_out, true)
            }));
        children
    }

    /// The files that `module` may be in, by the compiler's rules, and whether each owns its folder.
    fn module(&self, module: &Module) -> Vec<(PathBuf, bool)> {
        let beside = self.path.parent().unwrap_or(Path::new(""));
        let is_beside = self.owns_folder || matches!(module.parents.first(), Some(Parent::Path(_)));
        let own = if is_beside { beside.to_owned() } else { self.path.with_extension("") };
        let folder = module
            .parents
            .iter()
            .fold(own, |folder, (Parent::Named(part) | Parent::Path(part))| folder.join(part));
        let base = if module.parents.is_empty() { beside } else { &folder };
        let given = module.paths.iter().map(|path| (base.join(path), true));
        let usual = [
            (folder.join(format!("{}.rs", module.name)), false),
            (folder.join(&module.name).join("mod.rs"), true),
        ];
        given.chain(usual).collect()
    }
}

impl File {
    /// Lifts `text` as if it were this file's.
    pub(crate) fn lift(&self, text: &str, untouched: &HashSet<Key>) -> Probed {
        let Self { is_lifted, is_2015, has_const_probes, has_meters, mutates_sql: is_on, .. } =
            *self;
        if self.is_sql {
            return sql::lift_file(
                &self.name,
                text,
                Treatment { is_on, omission: None },
                untouched,
            );
        }
        let is_root = self.is_root && is_lifted;
        let (name, macros) = (&self.name, &self.macros);
        let source = file::Source {
            name,
            text,
            is_2015,
            is_root,
            has_const_probes,
            has_meters,
            macros,
            untouched,
        };
        let setting = sql::Setting { is_on, is_left_out: !is_lifted, catalog: &self.catalog };
        sql::lift(source, setting).unwrap_or_else(|error| {
            let reason = format!("formt cannot parse the file ({})", error.message);
            let site = whole_file(name, error.position, reason);
            Probed {
                text: text.to_owned(),
                unmarked: vec![site.key],
                sites: vec![site],
                ..Probed::default()
            }
        })
    }

    /// The SQL file `name`, which this one includes.
    pub(super) fn sql_file(&self, name: &str, text: String, untouched: &HashSet<Key>) -> Self {
        let mut file = Self {
            name: name.to_owned(),
            package: self.package.clone(),
            paths: Vec::new(),
            text: text.into(),
            references: References::default(),
            probed: None,
            wired: None,
            is_sql: true,
            was_overlooked: true,
            macros: Arc::default(),
            catalog: Arc::default(),
            ..*self
        };
        file.probed = Some(file.lift(&file.text, untouched));
        file
    }

    /// What the compiler gets in its place, if that is not its own text.
    pub(crate) fn compiled(&self) -> Option<&Probed> {
        self.probed.as_ref().or(self.wired.as_ref())
    }

    /// Its conditions, in source order.
    pub(crate) fn sites(&self) -> &[Site] {
        self.probed.as_ref().map_or(&[], |probed| &probed.sites)
    }

    pub(crate) fn source(&self) -> Source {
        Source {
            name: self.name.clone(),
            package: Some(self.package.clone()),
            file: self.name.clone(),
            text: Arc::clone(&self.text),
            sites: self.sites().to_vec(),
            was_overlooked: self.was_overlooked,
        }
    }

    /// The sites that the compiler cannot report, because the file has no probes for them.
    pub(crate) fn unmarked(&self, untouched: &HashSet<Key>) -> impl Iterator<Item = Key> {
        let given_up =
            self.sites().iter().map(|site| site.key).filter(|key| untouched.contains(key));
        given_up.chain(self.probed.iter().flat_map(|probed| &probed.unmarked).copied())
    }
}
