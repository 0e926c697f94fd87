//! Specs as the lifter saw them, before they have mutants.

use std::collections::HashMap;
use std::sync::Arc;

use formt_core::Digest;
use formt_core::site::{self, Site};
use formt_report::{LegacyIds, Spec};

/// An annotated item or a source file, as the lifter saw it.
#[derive(Clone, Debug, Default)]
pub struct SpecSource {
    /// The spec's name.
    pub name: String,
    /// Its package.
    pub package: Option<String>,
    /// Its file, relative to the workspace.
    pub file: String,
    /// The text of that file.
    pub text: Arc<str>,
    /// Its conditions, in source order.
    pub sites: Vec<Site>,
    /// The release that wrote snapshots of format 1 may not have found this file.
    pub missed_by_first_release: bool,
}

/// The specs of a plan. They outlast it, so that old snapshots can be matched with its report.
#[derive(Clone, Debug, Default)]
pub struct SpecSources(pub(super) Vec<Arc<SpecSource>>);

impl SpecSources {
    fn find(&self, spec: &Spec) -> Option<&SpecSource> {
        let mut sources = self.0.iter().map(Arc::as_ref);
        sources.find(|source| source.name == spec.name && source.file == spec.file)
    }
}

impl LegacyIds for SpecSources {
    fn ids(&self, spec: &Spec, name: &str) -> HashMap<String, Digest> {
        let Some(source) = self.find(spec) else { return HashMap::new() };
        let ids = site::ids(&source.file, &source.sites).into_iter().map(Digest::id);
        ids.zip(site::legacy_ids(name, &source.sites)).collect()
    }

    fn missed_by_first_release(&self, spec: &Spec) -> bool {
        self.find(spec).is_some_and(|source| source.missed_by_first_release)
    }
}
