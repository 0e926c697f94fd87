//! The specs and cases that the attributes have registered in this binary.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use formt::__private::inventory;
use formt::registry::{CaseEntry, FunctionEntry, SiteEntry, SpecEntry};
use formt_core::site::{MeteredFunction, Site};
use formt_files::{Error, paths};
use formt_pipeline::SpecSource;

use crate::spec_name::rust_spec_name;

/// The annotated items with one name in one file. There may be several, such as two `impl` blocks of
/// a type, and there is at least one.
pub(crate) struct RegisteredSpec {
    pub name: String,
    entries: Vec<&'static SpecEntry>,
}

impl RegisteredSpec {
    /// The name and the folder of its package, unless something other than cargo built it.
    pub(crate) fn package(&self) -> Option<(&'static str, &'static str)> {
        self.entries[0].package
    }

    /// Its file, as the report names it.
    pub(crate) fn file(&self, workspace: &Path) -> String {
        paths::with_slashes(&paths::name_in_workspace(
            workspace,
            &workspace.join(self.entries[0].file),
        ))
    }

    /// Its conditions, in source order. `descriptions` has the JSON of each site, by the id of its item.
    fn sites(&self, descriptions: &HashMap<u64, Vec<&str>>) -> Result<Vec<Site>, Error> {
        let mut sites: Vec<Site> = Vec::new();
        for json in self.entries.iter().filter_map(|entry| descriptions.get(&entry.id)).flatten() {
            sites.push(serde_json::from_str(json).map_err(|error| {
                Error::Usage(format!(
                    "cannot read a condition of `{}` ({error}); use one version of formt throughout",
                    self.name
                ))
            })?);
        }
        sites.sort_by(|a, b| (a.location, &a.text, a.key).cmp(&(b.location, &b.text, b.key)));
        sites.dedup_by_key(|site| site.key);
        Ok(sites)
    }
}

/// The cases, by the names that libtest gives them.
pub(crate) fn cases() -> BTreeMap<&'static str, &'static CaseEntry> {
    let mut cases = BTreeMap::new();
    for entry in inventory::iter::<CaseEntry>() {
        let without_crate = entry.path.split_once("::").map_or(entry.path, |(_, rest)| rest);
        cases.insert(without_crate, entry);
    }
    cases
}

/// The names of the cases that are not ignored.
pub(crate) fn judging_cases() -> Vec<String> {
    cases().into_iter().filter(|(_, case)| !case.ignored).map(|(name, _)| name.to_owned()).collect()
}

/// The specs that the test of `own_package` judges, sorted by name. `packages` is that setting.
pub(crate) fn specs(own_package: &str, packages: &[String]) -> Vec<RegisteredSpec> {
    let entries = wanted_entries(own_package, packages).into_iter();
    let mut entries: Vec<_> = entries.map(|entry| (rust_spec_name(entry), entry)).collect();
    entries.sort_by_cached_key(|(name, entry)| (name.clone(), entry.file));

    let mut by_name_and_file = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    let mut ids = HashSet::new();
    for (name, entry) in entries {
        // A macro may make several items from one text. Its conditions are still written only once.
        let is_first_copy = ids.insert(entry.id);
        if is_first_copy {
            by_name_and_file.entry(name).or_default().entry(entry.file).or_default().push(entry);
        }
    }

    let mut specs = Vec::new();
    for (name, by_file) in by_name_and_file {
        let is_ambiguous = by_file.len() > 1;
        for (file, entries) in by_file {
            let name = if is_ambiguous { format!("{name}@{file}") } else { name.clone() };
            specs.push(RegisteredSpec { name, entries });
        }
    }
    specs
}

/// The conditions and source text of `specs`, ordered by file and position.
pub(crate) fn sources(
    specs: &[&RegisteredSpec],
    workspace: &Path,
) -> Result<Vec<SpecSource>, Error> {
    let mut descriptions = HashMap::<u64, Vec<&str>>::new();
    for entry in inventory::iter::<SiteEntry>() {
        descriptions.entry(entry.spec).or_default().push(entry.description);
    }
    let mut texts = HashMap::<PathBuf, Arc<str>>::new();
    let mut sources = Vec::new();
    for spec in specs {
        // Without its source, as in an archived test run, a finding just has no excerpt.
        let text = texts
            .entry(workspace.join(spec.entries[0].file))
            .or_insert_with_key(|path| std::fs::read_to_string(path).unwrap_or_default().into());
        sources.push(SpecSource {
            name: spec.name.clone(),
            package: spec.package().map(|(name, _)| name.to_owned()),
            file: spec.file(workspace),
            text: Arc::clone(text),
            sites: spec.sites(&descriptions)?,
            missed_by_first_release: false,
        });
    }
    sources.sort_by_cached_key(|source| {
        (source.file.clone(), source.sites.first().map(|site| site.location))
    });
    Ok(sources)
}

/// The functions that have meters, by the paths of their files.
pub(crate) fn metered_functions(workspace: &Path) -> HashMap<PathBuf, Vec<MeteredFunction>> {
    let mut by_file = HashMap::<_, Vec<_>>::new();
    for entry in inventory::iter::<FunctionEntry>() {
        let functions = by_file.entry(paths::normalise(&workspace.join(entry.file))).or_default();
        functions.extend(serde_json::from_str(entry.description).ok());
    }
    by_file
}

/// The annotated items of `packages`.
///
/// If no package is given, the specs of a dependency are left to that dependency's own tests. But a
/// package with no spec of its own must exist to test others, so it gets all.
fn wanted_entries(own_package: &str, packages: &[String]) -> Vec<&'static SpecEntry> {
    let mut entries: Vec<_> = inventory::iter::<SpecEntry>().collect();
    if !packages.is_empty() {
        entries.retain(|entry| packages.iter().any(|name| is_in(entry, name, own_package)));
    } else if entries.iter().any(|entry| is_in(entry, own_package, own_package)) {
        entries.retain(|entry| is_in(entry, own_package, own_package));
    }
    entries
}

/// An item that cargo did not build has no package, and counts as part of `own_package`.
fn is_in(entry: &SpecEntry, package: &str, own_package: &str) -> bool {
    entry.package.map_or(own_package, |(name, _)| name) == package
}
