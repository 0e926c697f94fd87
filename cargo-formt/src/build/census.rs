//! Holds the files that the compiler read against those that were lifted, so that none vanishes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use cargo_metadata::Package;
use formt_core::Position;
use formt_core::site::{Body, Key, Omission, Site};
use formt_files::paths::{name_in, normalise, with_slashes};
use formt_lift::file;
use formt_lift::modules::Embed;
use formt_lift::sql::{self, Treatment};
use formt_pipeline::Source;

use super::lessons::Lessons;
use super::messages::{Harness, Messages, Unit};
use crate::exit::{Fault, Result};
use crate::layout::Layout;
use crate::project::Project;
use crate::project::sources::{self, File};
use crate::project::sql::is_sql;

/// What one build compiled.
pub(super) struct Census<'a> {
    project: &'a Project,
    layout: &'a Layout,
    files: &'a [File],
    /// Each file of a chosen package's product, by the path that the compiler had for it.
    read: BTreeMap<&'a Path, &'a Package>,
    compiled: HashSet<Key>,
    by_path: HashMap<PathBuf, &'a File>,
}

impl<'a> Census<'a> {
    pub(super) fn new(
        project: &'a Project,
        layout: &'a Layout,
        files: &'a [File],
        messages: &'a Messages,
    ) -> Self {
        let mut read = BTreeMap::new();
        for package in project.selected() {
            for target in package.targets.iter().filter(|target| sources::is_product(target)) {
                let root = normalise(target.src_path.as_std_path());
                let units: Vec<&Unit> =
                    messages.units.iter().filter(|unit| unit.root == root).collect();
                // What only the tests' build reads is test code.
                let has_plain = units.iter().any(|unit| unit.harness == Harness::None);
                let units =
                    units.into_iter().filter(|unit| !has_plain || unit.harness == Harness::None);
                read.extend(units.flat_map(|unit| &unit.files).map(|path| (&**path, package)));
            }
        }
        let by_path = files
            .iter()
            .flat_map(|file| file.paths.iter().map(move |path| (normalise(path), file)));
        Self {
            project,
            layout,
            files,
            read,
            compiled: messages.sites(),
            by_path: by_path.collect(),
        }
    }

    /// Notes the files that have to be lifted too, or no longer. Returns whether there are any.
    pub(super) fn teach(&self, lessons: &mut Lessons) -> bool {
        let (embedded, mut has_learnt) = (self.embedded(), false);
        for (path, package) in self.in_mirror() {
            match self.by_path.get(&path) {
                None if !embedded.contains(&path) && is_rust(&self.layout.staged(&path)) => {
                    has_learnt |= lessons.found.insert(path, package.name.to_string()).is_none();
                }
                // A macro may have read it as text, and has to get it as it was written.
                Some(file)
                    if lessons.found.contains_key(&path)
                        && file.probed.is_some()
                        && !self.is_compiled(file) =>
                {
                    has_learnt |= !file.sites().is_empty() && lessons.data.insert(path);
                }
                _ => {}
            }
        }
        has_learnt
    }

    /// The keys of the sites that belong in the report.
    pub(super) fn sites(&self, untouched: &HashSet<Key>) -> HashSet<Key> {
        let read = self.in_mirror().filter_map(|(path, _)| self.by_path.get(&path));
        let staged =
            self.read.keys().filter_map(|path| self.by_path.get(&self.layout.unstaged(path)?));
        read.chain(staged.filter(|file| file.is_sql))
            .flat_map(|file| file.unmarked(untouched))
            .chain(self.compiled.iter().copied())
            .collect()
    }

    /// The files with conditions that the compiler read past the mirror, each with its reason.
    pub(super) fn unexamined(&self) -> Vec<Source> {
        let (mirror, embedded) = (self.layout.mirror(), self.embedded());
        let past = self.read.iter().filter(|(path, _)| !path.starts_with(&mirror) && is_rust(path));
        let source = |(&path, package): (&&Path, &&Package)| {
            let original = self.layout.unstaged(path).unwrap_or(path.to_owned());
            let is_known = self
                .by_path
                .get(&original)
                .is_some_and(|file| file.probed.is_none() || self.is_compiled(file));
            let text = std::fs::read_to_string(path)
                .ok()
                .filter(|_| !is_known && !embedded.contains(&original))?;
            let at = lift(&text).map_or(Some(Position { line: 1, column: 1 }), |probed| {
                let is_condition = |site: &&Site| !matches!(site.body, Body::Unexamined(_));
                Some(probed.sites.iter().find(is_condition)?.location.start)
            })?;
            let out_dir = path
                .ancestors()
                .find(|folder| folder.ends_with("out") && folder.starts_with(self.layout.build()));
            let (name, reason) = match out_dir.and_then(|folder| path.strip_prefix(folder).ok()) {
                Some(inside) => (Path::new("$OUT_DIR").join(inside), "a build script generates it"),
                None => (
                    name_in(&self.project.root, &original),
                    "the compiler is given its absolute path; use a relative one",
                ),
            };
            let name = with_slashes(&name);
            let sites = vec![sources::whole_file(&name, at, reason.to_owned())];
            Some(Source {
                file: name.clone(),
                name,
                package: Some(package.name.to_string()),
                text: text.into(),
                sites,
                was_overlooked: true,
            })
        };
        past.filter_map(source).collect()
    }

    /// The SQL files that the compiler read for the product, though no expression includes them.
    pub(super) fn unexamined_sql(&self, is_on: bool) -> Vec<Source> {
        let (mirror, treatment) =
            (self.layout.mirror(), Treatment { is_on, omission: Some(Omission::SqlFile) });
        let of_tests = self.embeds(|file, embed| embed.is_left_out || file.probed.is_none());
        let source = |(&path, package): (&&Path, &&Package)| {
            let original =
                self.layout.original(&mirror, path).or_else(|| self.layout.unstaged(path))?;
            let name = with_slashes(&name_in(&self.project.root, &original));
            let is_known = self.by_path.contains_key(&original) || of_tests.contains(&original);
            let text = std::fs::read_to_string(path).ok().filter(|_| !is_known)?;
            Some(Source {
                sites: sql::lift_file(&name, &text, treatment, &HashSet::new()).sites,
                file: name.clone(),
                name,
                package: Some(package.name.to_string()),
                text: text.into(),
                was_overlooked: true,
            })
        };
        self.read
            .iter()
            .filter(|(path, _)| is_sql(&path.to_string_lossy()))
            .filter_map(source)
            .collect()
    }

    /// Refuses a build in which a chosen package has lost all its probes.
    pub(super) fn refuse_losses(
        &self,
        messages: &Messages,
        untouched: &HashSet<Key>,
    ) -> Result<()> {
        for package in self.project.selected() {
            let sites = || {
                self.files.iter().filter(|file| package.name == file.package).flat_map(File::sites)
            };
            let has_probes = sites().any(|site| {
                matches!(site.body, Body::Lifted(_)) && self.compiled.contains(&site.key)
            });
            let was_passed_over =
                package.targets.iter().filter(|target| sources::is_product(target)).any(|target| {
                    let root = normalise(target.src_path.as_std_path());
                    let staged = self.layout.staged(&root);
                    messages
                        .artifacts
                        .iter()
                        .any(|one| normalise(one.target.src_path.as_std_path()) == staged)
                        && !messages.units.iter().any(|unit| unit.root == root)
                });
            if was_passed_over || !has_probes && sites().any(|site| untouched.contains(&site.key)) {
                let message = format!(
                    "`{}` could not be built with probes. That is formt's own failure; please report it, and `--exclude` the package meanwhile",
                    package.name
                );
                return Err(Fault::broken(String::new(), message));
            }
        }
        Ok(())
    }

    fn is_compiled(&self, file: &File) -> bool {
        file.sites().iter().any(|site| self.compiled.contains(&site.key))
    }

    /// The files that were read in the mirror, by the user's paths.
    fn in_mirror(&self) -> impl Iterator<Item = (PathBuf, &'a Package)> {
        let mirror = self.layout.mirror();
        self.read.iter().filter_map(move |(path, package)| {
            Some((self.layout.original(&mirror, path)?, *package))
        })
    }

    /// The files that are known to be read as text or bytes.
    fn embedded(&self) -> HashSet<PathBuf> {
        self.embeds(|_, _| true)
    }

    /// The files that are read by the embeds that `counts`.
    fn embeds(&self, counts: impl Fn(&File, &Embed) -> bool) -> HashSet<PathBuf> {
        let of = |(path, file): (&PathBuf, &&File)| {
            let embeds = file.references.embeds.iter().filter(|embed| counts(file, embed));
            let embeds = embeds.filter_map(|embed| embed.path.as_ref());
            Vec::from_iter(embeds.map(|relative| normalise(&path.with_file_name(relative))))
        };
        self.by_path.iter().flat_map(of).collect()
    }
}

/// Whether the file may be code. The compiler does not say which files it read as text or bytes.
fn is_rust(path: &Path) -> bool {
    let has_function = |text: String| text.contains("fn ") && lift(&text).is_ok();
    path.extension().is_some_and(|ending| ending == "rs")
        || path.metadata().is_ok_and(|file| file.len() < 1 << 20)
            && std::fs::read_to_string(path).is_ok_and(has_function)
}

/// Lifts a file that is no part of the build.
fn lift(text: &str) -> std::result::Result<file::Probed, file::ParseError> {
    let (macros, untouched) = (&file::Macros::default(), &HashSet::new());
    file::lift(file::Source {
        name: "",
        text,
        is_2015: false,
        is_root: false,
        has_const_probes: true,
        has_meters: false,
        macros,
        untouched,
    })
}
