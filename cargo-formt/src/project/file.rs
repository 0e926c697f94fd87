//! One source file of the project, as it was written and with probes.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use formt_core::site::{Identity, ProbeKey, Site, SiteContext, SiteStatus};
use formt_core::{Digest, Kind, Location, Position};
use formt_lift::file::{self, Macros, ProbedFile};
use formt_lift::modules::References;
use formt_lift::sql::{self, Catalog, SqlTreatment};
use formt_lift::sql_file;
use formt_pipeline::SpecSource;

/// A file with Rust or SQL that the compiler reads.
pub(crate) struct ProjectFile {
    /// Its path from the workspace's root.
    pub name: String,
    /// The first package that was found to use it.
    pub package: String,
    /// The paths by which the compiler opens it. They may have `..` and links in them.
    pub paths: Vec<PathBuf>,
    pub text: Arc<str>,
    /// The modules and files that it refers to.
    pub references: References,
    /// Its text with probes, and its sites. `None` for test code and for what the user skips.
    pub probed: Option<ProbedFile>,
    /// For a file without `probed`: its text with meters, and with probes where it uses the
    /// product's SQL.
    pub metered: Option<ProbedFile>,
    /// Whether it holds SQL and no Rust.
    pub is_sql: bool,
    /// See [`SpecSource::missed_by_first_release`].
    pub missed_by_first_release: bool,
    pub(super) lift_options: FileLiftOptions,
}

/// All that is needed to lift a file again, with another text.
#[derive(Clone)]
pub(super) struct FileLiftOptions {
    /// Whether the file's conditions get mutants.
    pub gets_mutants: bool,
    pub is_2015: bool,
    /// Whether it is the root of a crate that can export macros.
    pub is_crate_root: bool,
    pub has_const_probes: bool,
    pub has_meters: bool,
    pub mutates_sql: bool,
    /// The macros of its package.
    pub macros: Arc<Macros>,
    /// The SQL that the workspace keeps in constants and files, if this file uses any.
    pub catalog: Arc<Catalog>,
}

impl ProjectFile {
    /// Lifts `text` as if it were this file's. The sites in `unprobed_sites` get no probes.
    pub(crate) fn lift(&self, text: &str, unprobed_sites: &HashSet<ProbeKey>) -> ProbedFile {
        let options = &self.lift_options;
        if self.is_sql {
            let treatment = SqlTreatment { is_mutated: options.mutates_sql, omission: None };
            return sql_file::lift(&self.name, text, treatment, unprobed_sites);
        }
        let source = file::FileToLift {
            name: &self.name,
            text,
            is_2015: options.is_2015,
            is_root: options.is_crate_root && options.gets_mutants,
            has_const_probes: options.has_const_probes,
            has_meters: options.has_meters,
            macros: &options.macros,
            untouched: unprobed_sites,
        };
        let sql_setting = sql::SqlOptions {
            is_mutated: options.mutates_sql,
            is_left_out: !options.gets_mutants,
            catalog: &options.catalog,
        };
        file::lift_with_sql(source, sql_setting).unwrap_or_else(|error| {
            let reason = format!("formt cannot parse the file ({})", error.message);
            let site = skipped_file_site(&self.name, error.position, reason);
            ProbedFile {
                text: text.to_owned(),
                unregistered_sites: vec![site.key],
                sites: vec![site],
                ..ProbedFile::default()
            }
        })
    }

    /// What the compiler gets in place of this file. `None` if it gets the file as it was written.
    pub(crate) fn instrumented(&self) -> Option<&ProbedFile> {
        self.probed.as_ref().or(self.metered.as_ref())
    }

    /// Its conditions, in source order.
    pub(crate) fn sites(&self) -> &[Site] {
        match &self.probed {
            Some(probed) => &probed.sites,
            None => &[],
        }
    }

    /// The file as the pipeline takes it.
    pub(crate) fn to_source(&self) -> SpecSource {
        SpecSource {
            name: self.name.clone(),
            package: Some(self.package.clone()),
            file: self.name.clone(),
            text: Arc::clone(&self.text),
            sites: self.sites().to_vec(),
            missed_by_first_release: self.missed_by_first_release,
        }
    }

    /// The sites that have no probes, so that a build cannot report them as compiled.
    pub(crate) fn sites_without_probes(
        &self,
        unprobed_sites: &HashSet<ProbeKey>,
    ) -> impl Iterator<Item = ProbeKey> {
        let keys = self.sites().iter().map(|site| site.key);
        let given_up = keys.filter(|key| unprobed_sites.contains(key));
        given_up.chain(self.probed.iter().flat_map(|probed| &probed.unregistered_sites).copied())
    }

    /// Lifts the SQL file `name`, which this file includes.
    pub(super) fn included_sql_file(
        &self,
        name: &str,
        text: String,
        unprobed_sites: &HashSet<ProbeKey>,
    ) -> Self {
        let mut file = Self {
            name: name.to_owned(),
            package: self.package.clone(),
            paths: Vec::new(),
            text: text.into(),
            references: References::default(),
            probed: None,
            metered: None,
            is_sql: true,
            missed_by_first_release: true,
            lift_options: self.lift_options.clone(),
        };
        file.probed = Some(file.lift(&file.text, unprobed_sites));
        file
    }
}

/// The one site that stands in the report for all conditions of a file that is skipped.
pub(crate) fn skipped_file_site(name: &str, position: Position, reason: String) -> Site {
    Site {
        key: Digest::of(name).value(),
        kind: Kind::Boolean,
        function: String::new(),
        location: Location { start: position, end: position },
        text: "the whole file".to_owned(),
        identity: Identity::default(),
        status: SiteStatus::Skipped(reason),
        context: SiteContext::default(),
    }
}
