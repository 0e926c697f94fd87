//! Joins the SQL in constants and in files of its own to the places that use it.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use formt_core::site::Body;
use formt_engine::in_parallel;
use formt_files::paths;
use formt_lift::sql::{Catalog, Include, Mentions};

use super::folder_of;
use super::sources::{File, Reader};

const READ_OTHERWISE: &str = "the file is also read in a way that no mutant reaches";

/// Whether `path` ends as the name of a file with SQL does.
pub(crate) fn is_sql(path: &str) -> bool {
    path.rsplit_once('.').is_some_and(|(_, ending)| ending.to_ascii_lowercase().ends_with("sql"))
}

impl Reader<'_> {
    /// Adds the SQL files that the Rust `files` include, and probes each use of stored SQL.
    pub(super) fn add_sql(&self, files: &mut Vec<File>) {
        let included = self.included(files);
        let all = files.iter().chain(included.values());
        if all.filter_map(|file| file.probed.as_ref()).any(|probed| !probed.stored.is_empty()) {
            self.connect(files, included);
        } else {
            files.extend(included.into_values());
        }
    }

    /// The files with predicates that the product includes, by name.
    fn included(&self, files: &[File]) -> BTreeMap<String, File> {
        let may_include = |file: &&File| {
            file.probed.is_some()
                && file.text.contains("include_str")
                && ["sql\"", "SQL\""].iter().any(|ending| file.text.contains(ending))
        };
        let mut included = BTreeMap::new();
        for file in files.iter().filter(may_include) {
            for include in Mentions::of(&file.text).includes.iter().filter(|one| !one.is_left_out) {
                let Some((name, path)) = self.target(file, include) else { continue };
                if !included.contains_key(&name)
                    && let Ok(text) = std::fs::read_to_string((self.locate)(&path))
                {
                    included.insert(name.clone(), file.sql_file(&name, text, self.untouched));
                }
                included.entry(name).and_modify(|sql: &mut File| sql.paths.push(path));
            }
        }
        included.retain(|_, file| !file.sites().is_empty());
        included
    }

    /// The name and the path of the SQL file that `include` reads, if it reads one.
    fn target(&self, file: &File, include: &Include) -> Option<(String, PathBuf)> {
        let folder = match include.is_from_package {
            true => folder_of(self.project.member(&file.package)?),
            false => file.paths.first()?.parent()?,
        };
        let path = Some(folder.join(&include.path)).filter(|_| is_sql(&include.path))?;
        Some((paths::with_slashes(&paths::name_in(&self.project.root, &path)), path))
    }

    fn connect(&self, files: &mut Vec<File>, mut included: BTreeMap<String, File>) {
        let mentions = in_parallel(files, self.jobs, |file| Mentions::of(&file.text));
        let (mut catalog, mut absolute) = (Catalog::default(), HashSet::new());
        for (file, mentions) in files.iter().zip(&mentions) {
            let name = |include: &Include| Some(self.target(file, include)?.0);
            let read =
                |include: &Include| included.get(&name(include)?)?.probed.as_ref()?.stored.first();
            let stored = file.probed.as_ref().map_or(&[][..], |probed| &probed.stored);
            catalog.add(&file.name, mentions, stored, read);
            absolute.extend(
                mentions.includes.iter().filter(|one| one.is_from_package).filter_map(name),
            );
        }
        let is_user = |&index: &usize| catalog.survey(&files[index].name, &mentions[index]);
        let users = Vec::from_iter((0..files.len()).filter(is_user));
        let catalog = Arc::new(catalog);
        users.iter().for_each(|&index| files[index].catalog = Arc::clone(&catalog));
        let lift = |&index: &usize| files[index].lift(&files[index].text, self.untouched);
        for (probed, index) in in_parallel(&users, self.jobs, lift).into_iter().zip(users) {
            let file = &mut files[index];
            *(if file.probed.is_some() { &mut file.probed } else { &mut file.wired }) =
                Some(probed);
        }

        for (name, file) in &mut included {
            let is_named = mentions.iter().any(|one| one.may_name(name));
            let sites = file.probed.iter_mut().flat_map(|probed| &mut probed.sites);
            // A rebuild puts its mutant into the mirror, which an absolute path does not lead to.
            for site in sites.filter(|site| matches!(site.body, Body::Lifted(_))) {
                if is_named || absolute.contains(name) && !catalog.covers(site.key) {
                    site.body = Body::Skipped(READ_OTHERWISE.to_owned());
                }
            }
        }
        files.extend(included.into_values());
        for probed in files.iter_mut().filter_map(|file| file.probed.as_mut()) {
            probed.evaluable.retain(|&site| !catalog.covers(site));
        }
    }
}
