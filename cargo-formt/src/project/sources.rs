//! Follows the module trees of the libraries and binaries, and lifts each file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cargo_metadata::{Edition, Target};
use formt_core::site::{Body, Identity, Key, Site};
use formt_core::{Digest, Kind, Location};
use formt_lift::file::{self, Module, Probed};
use formt_runner::engine::Source;
use formt_runner::files;
use formt_runner::process::in_parallel;

use super::{Project, paths};

/// One source file, lifted.
pub(crate) struct File {
    /// Its path from the workspace's root.
    pub name: String,
    /// The first package that was found to use it.
    pub package: String,
    /// The paths by which the compiler opens it. They may have `..` and links in them.
    pub paths: Vec<PathBuf>,
    pub text: Arc<str>,
    pub probed: Probed,
}

/// A file that a module tree leads to.
struct Visit<'a> {
    path: PathBuf,
    package: &'a str,
    is_2015: bool,
    /// Its modules are beside it, and not in a folder with its name.
    owns_folder: bool,
}

/// Lifts the files of every member, so that one build serves any choice of packages.
pub(crate) fn lift(project: &Project, untouched: &HashSet<Key>, jobs: usize) -> Vec<File> {
    let selected_first = project.selected().chain(&project.members);
    let roots = selected_first.flat_map(|package| {
        package.targets.iter().filter(|target| is_mutated(target)).map(|target| Visit {
            path: target.src_path.clone().into(),
            package: &package.name,
            is_2015: target.edition == Edition::E2015,
            owns_folder: true,
        })
    });
    let real_root = project.root.canonicalize().unwrap_or_else(|_| project.root.clone());
    let mut files = BTreeMap::<PathBuf, File>::new();
    let mut visited = HashSet::new();
    let mut level: Vec<_> = roots.collect();
    while !level.is_empty() {
        level.retain(|visit| visited.insert(paths::normalise(&visit.path)));
        // Links may lead to one file by several paths. It is lifted once, so that it has one set of mutants.
        let found: Vec<_> = level
            .iter()
            .filter_map(|visit| Some((visit.path.canonicalize().ok()?, visit)))
            .collect();
        let new: HashMap<_, _> =
            found.iter().rev().filter(|(real, _)| !files.contains_key(real)).cloned().collect();
        let lifted = in_parallel(&Vec::from_iter(new), jobs, |(real, visit)| {
            let inside = real.strip_prefix(&real_root).map(Path::to_owned);
            let name = inside
                .unwrap_or_else(|_| paths::relative(&paths::normalise(&visit.path), &project.root));
            Some((real.clone(), read(files::with_slashes(&name), visit, untouched)?))
        });
        files.extend(lifted.into_iter().flatten());

        let mut next = Vec::new();
        for (real, visit) in found {
            if let Some(file) = files.get_mut(&real) {
                file.paths.push(visit.path.clone());
                next.extend(file.probed.modules.iter().flat_map(|module| visit.children(module)));
            }
        }
        level = next;
    }
    let mut files: Vec<_> = files.into_values().collect();
    files.sort_by(|one, other| one.name.cmp(&other.name));
    files
}

/// Whether a target's code is the product, as opposed to a test, an example or a build script.
fn is_mutated(target: &Target) -> bool {
    !(target.is_test() || target.is_bench() || target.is_example() || target.is_custom_build())
}

/// `None` if the file cannot be read. If it is needed, the compiler will say so.
fn read(name: String, visit: &Visit<'_>, untouched: &HashSet<Key>) -> Option<File> {
    let text = std::fs::read_to_string(&visit.path).ok()?;
    let probed =
        file::lift(file::Source { name: &name, text: &text, is_2015: visit.is_2015, untouched });
    let probed = probed.unwrap_or_else(|error| {
        let site = Site {
            key: Digest::of(&name).value(),
            kind: Kind::Boolean,
            function: String::new(),
            location: Location { start: error.position, end: error.position },
            text: "the whole file, and its modules".to_owned(),
            identity: Identity::default(),
            body: Body::Skipped(format!("formt cannot parse the file ({})", error.message)),
        };
        Probed { text: text.clone(), sites: vec![site], ..Probed::default() }
    });
    Some(File {
        name,
        package: visit.package.to_owned(),
        paths: Vec::new(),
        text: text.into(),
        probed,
    })
}

impl<'a> Visit<'a> {
    /// The files that `module` may be in, by the compiler's rules.
    fn children(&self, module: &Module) -> Vec<Visit<'a>> {
        let beside = self.path.parent().unwrap_or(Path::new(""));
        let own = if self.owns_folder { beside.to_owned() } else { self.path.with_extension("") };
        let folder = module.parents.iter().fold(own, |folder, parent| folder.join(parent));
        let base = if module.parents.is_empty() { beside } else { &folder };
        let given = module.paths.iter().map(|path| (base.join(path), true));
        let usual = [
            (folder.join(format!("{}.rs", module.name)), false),
            (folder.join(&module.name).join("mod.rs"), true),
        ];
        given.chain(usual).map(|(path, owns_folder)| Visit { path, owns_folder, ..*self }).collect()
    }
}

impl File {
    pub(crate) fn source(&self) -> Source {
        Source {
            name: self.name.clone(),
            package: Some(self.package.clone()),
            file: self.name.clone(),
            text: Arc::clone(&self.text),
            sites: self.probed.sites.clone(),
        }
    }

    /// The sites that the compiler cannot report, because the file has no probes for them.
    pub(crate) fn unmarked(&self, untouched: &HashSet<Key>) -> impl Iterator<Item = Key> {
        let keys = self.probed.sites.iter().map(|site| site.key);
        keys.filter(|key| self.probed.starts.is_empty() || untouched.contains(key))
    }
}
