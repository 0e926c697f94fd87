//! Joins *stored* SQL, which is in constants and in files of its own, to the places that use it.
//!
//! A constant cannot hold a probe, so each use of it gets one instead.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use formt_core::site::{ProbeKey, SiteStatus};
use formt_engine::in_parallel;
use formt_lift::sql::{Catalog, IncludeStr, Mentions};

use super::file::ProjectFile;
use super::workspace::{Project, package_folder};

const READ_OTHERWISE: &str = "the file is also read in a way that no mutant reaches";

/// Whether `path` has the extension of a file with SQL, such as `.sql` or `.psql`.
pub(crate) fn has_sql_extension(path: &str) -> bool {
    let Some((_, extension)) = path.rsplit_once('.') else { return false };
    extension.to_ascii_lowercase().ends_with("sql")
}

/// The last step of reading the sources. Its fields are those of the reader.
pub(super) struct SqlLinker<'a> {
    pub project: &'a Project,
    pub locate: &'a (dyn Fn(&Path) -> PathBuf + Sync),
    pub unprobed_sites: &'a HashSet<ProbeKey>,
    pub jobs: usize,
}

/// SQL files by their names.
type SqlFiles = BTreeMap<String, ProjectFile>;

impl SqlLinker<'_> {
    /// Adds the SQL files that the Rust `files` include, and probes each use of stored SQL.
    pub(super) fn link(&self, files: &mut Vec<ProjectFile>) {
        let mut sql_files = self.included_sql_files(files);
        let all_files = files.iter().chain(sql_files.values());
        let has_stored_sql =
            all_files.flat_map(|file| &file.probed).any(|probed| !probed.stored_sql.is_empty());
        if !has_stored_sql {
            files.extend(sql_files.into_values());
            return;
        }
        let mentions = in_parallel(files, self.jobs, |file| Mentions::scan(&file.text));
        let catalog = self.probe_uses(files, &mentions, &sql_files);
        self.skip_unreachable_sites(&mut sql_files, files, &mentions, &catalog);
        files.extend(sql_files.into_values());
        // A site whose uses all have probes needs no rebuild.
        for probed in files.iter_mut().filter_map(|file| file.probed.as_mut()) {
            probed.const_evaluable_sites.retain(|&site| !catalog.covers(site));
        }
    }

    /// The SQL files with predicates that the product includes.
    fn included_sql_files(&self, files: &[ProjectFile]) -> SqlFiles {
        let mut sql_files = SqlFiles::new();
        for file in files.iter().filter(|file| may_include_sql(file)) {
            let mentions = Mentions::scan(&file.text);
            for include in mentions.includes.iter().filter(|include| !include.is_left_out) {
                let Some(path) = self.included_path(file, include) else { continue };
                let name = self.project.file_name(&path);
                if !sql_files.contains_key(&name)
                    && let Ok(text) = std::fs::read_to_string((self.locate)(&path))
                {
                    let sql_file = file.included_sql_file(&name, text, self.unprobed_sites);
                    sql_files.insert(name.clone(), sql_file);
                }
                if let Some(sql_file) = sql_files.get_mut(&name) {
                    sql_file.paths.push(path);
                }
            }
        }
        sql_files.retain(|_, file| !file.sites().is_empty());
        sql_files
    }

    /// Makes a catalog of the stored SQL, and lifts the files that use it again, with the catalog.
    /// `mentions` has an entry for each of the `files`.
    fn probe_uses(
        &self,
        files: &mut [ProjectFile],
        mentions: &[Mentions],
        sql_files: &SqlFiles,
    ) -> Arc<Catalog> {
        let mut catalog = Catalog::default();
        for (file, mentions) in files.iter().zip(mentions) {
            let stored = file.probed.as_ref().map_or(&[][..], |probed| &probed.stored_sql);
            catalog.add(&file.name, mentions, stored, |include| {
                let sql_file = sql_files.get(&self.included_name(file, include)?)?;
                sql_file.probed.as_ref()?.stored_sql.first()
            });
        }
        let mut users = Vec::new();
        for (index, file) in files.iter().enumerate() {
            let uses_stored_sql = catalog.record_uses(&file.name, &mentions[index]);
            if uses_stored_sql {
                users.push(index);
            }
        }
        let catalog = Arc::new(catalog);
        for &index in &users {
            files[index].lift_options.catalog = Arc::clone(&catalog);
        }
        let lifted = in_parallel(&users, self.jobs, |&index| {
            files[index].lift(&files[index].text, self.unprobed_sites)
        });
        for (probed, index) in lifted.into_iter().zip(users) {
            let file = &mut files[index];
            if file.probed.is_some() {
                file.probed = Some(probed);
            } else {
                file.metered = Some(probed);
            }
        }
        catalog
    }

    /// Skips the sites of SQL files that some code reads in a way that no mutant can reach.
    fn skip_unreachable_sites(
        &self,
        sql_files: &mut SqlFiles,
        files: &[ProjectFile],
        mentions: &[Mentions],
        catalog: &Catalog,
    ) {
        let mut included_by_absolute_path = HashSet::new();
        for (file, mentions) in files.iter().zip(mentions) {
            for include in mentions.includes.iter().filter(|include| include.is_from_package) {
                included_by_absolute_path.extend(self.included_name(file, include));
            }
        }
        for (name, file) in sql_files {
            let is_named_elsewhere = mentions.iter().any(|mentions| mentions.may_name(name));
            let sites = file.probed.iter_mut().flat_map(|probed| &mut probed.sites);
            for site in sites.filter(|site| matches!(site.status, SiteStatus::Lifted(_))) {
                // A rebuild writes its mutant into the mirror, and an absolute path bypasses that.
                let rebuild_would_miss =
                    included_by_absolute_path.contains(name) && !catalog.covers(site.key);
                if is_named_elsewhere || rebuild_would_miss {
                    site.status = SiteStatus::Skipped(READ_OTHERWISE.to_owned());
                }
            }
        }
    }

    /// The path of the SQL file that `include` in `file` reads, if it reads one.
    fn included_path(&self, file: &ProjectFile, include: &IncludeStr) -> Option<PathBuf> {
        if !has_sql_extension(&include.path) {
            return None;
        }
        let folder = if include.is_from_package {
            package_folder(self.project.member(&file.package)?)
        } else {
            file.paths.first()?.parent()?
        };
        Some(folder.join(&include.path))
    }

    fn included_name(&self, file: &ProjectFile, include: &IncludeStr) -> Option<String> {
        Some(self.project.file_name(&self.included_path(file, include)?))
    }
}

/// A quick test that saves parsing most files.
fn may_include_sql(file: &ProjectFile) -> bool {
    file.probed.is_some()
        && file.text.contains("include_str")
        && (file.text.contains("sql\"") || file.text.contains("SQL\""))
}
