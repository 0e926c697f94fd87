//! What a project has accepted, whichever way it ran.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use formt_core::{Digest, Kind};
use formt_files::{Error, paths, tree};

use crate::finding::Finding;
use crate::model::{Condition, Report, Spec, Standing};
use crate::proved::mutant_id;
use crate::snapshot::Stored;
use crate::words::printable;

/// The folder in each package that holds the command's snapshots.
const FOLDER: &str = "formt-snapshots";

/// The ending of the command's snapshots. cargo-insta deletes each `.snap` that no test names.
const ENDING: &str = "formt";

/// The snapshots of a project.
#[derive(Clone, Debug, Default)]
pub struct AcceptedFindings {
    entries: Vec<(Stored, Scope)>,
}

/// What a snapshot speaks for, besides its own findings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The whole run: the project has accepted its state.
    Run,
    /// The functions that it lists.
    Functions,
}

/// How the release that wrote snapshots of format 1 saw today's specs.
pub trait LegacyIds {
    /// For the id of each condition of `spec`, the id that it had in a snapshot called `name`.
    fn ids(&self, spec: &Spec, name: &str) -> HashMap<String, Digest>;

    /// Whether it may not have seen `spec` at all.
    fn overlooked(&self, spec: &Spec) -> bool;
}

impl AcceptedFindings {
    /// Where the command keeps the snapshot of `file`, which is relative to the workspace `root`.
    pub fn path(root: &Path, package: &Path, file: &str) -> PathBuf {
        let inside = paths::relative(&paths::normalise(&root.join(file)), package);
        // A file outside the package must not lead outside the folder.
        let inside = paths::with_slashes(&inside).replace("../", "_up/");
        package.join(FOLDER).join(format!("{inside}.{ENDING}"))
    }

    /// The snapshots that the command has written for the package in `package`, with their paths.
    pub fn of_command(package: &Path) -> Result<Vec<(PathBuf, Stored)>, Error> {
        let mut found = Vec::new();
        for path in tree::survey(&package.join(FOLDER)).into_keys() {
            let is_replaced = path.with_extension(ENDING).exists();
            if path.extension().is_some_and(|end| end == ENDING || end == "snap" && !is_replaced) {
                let stored = Stored::read(&path)?;
                // Its spec is named after its file.
                found.extend(
                    stored.map(|one| (path, Stored { file: Some(one.name.clone()), ..one })),
                );
            }
        }
        Ok(found)
    }

    /// Adds one snapshot.
    pub fn add(&mut self, stored: Stored, scope: Scope) {
        self.entries.push((stored, scope));
    }

    /// Whether the project has accepted its state.
    pub fn has_accepted(&self) -> bool {
        self.entries.iter().any(|(_, scope)| *scope == Scope::Run)
    }

    /// Notes in `report` which findings are accepted, and the standing of each condition.
    pub fn apply(&self, report: &mut Report, former: &dyn LegacyIds) {
        let of_run = || self.entries.iter().filter(|(_, scope)| *scope == Scope::Run);
        let known_to_all: Vec<Kind> = (Kind::ALL.iter().copied())
            .filter(|kind| of_run().all(|(stored, _)| stored.kinds.contains(kind)))
            .collect();
        let (has_accepted, has_format_1) =
            (self.has_accepted(), of_run().any(|(stored, _)| stored.is_format_1));
        for spec in &mut report.specs {
            let own: Vec<_> =
                self.entries.iter().filter(|(stored, _)| is_about(stored, spec)).collect();
            for (stored, _) in &own {
                report.accepted.extend(accepted(stored, spec, former));
            }
            let (name, file) = (printable(&spec.name), printable(&spec.file));
            let is_news = has_format_1 && former.overlooked(spec);
            for condition in &mut spec.conditions {
                let function = printable(&condition.function);
                let mut covering = own.iter().map(|(stored, _)| stored).filter(|stored| {
                    stored.name == name
                        || stored.name == file
                        || !stored.is_format_1 && stored.functions.contains(&function)
                });
                let is_known = match covering.clone().next() {
                    Some(_) => covering.any(|stored| stored.kinds.contains(&condition.kind)),
                    None if has_accepted => !is_news && known_to_all.contains(&condition.kind),
                    None => continue,
                };
                condition.standing = if is_known { Standing::Gated } else { Standing::Newer };
            }
        }
    }
}

fn is_about(stored: &Stored, spec: &Spec) -> bool {
    if let Some(file) = &stored.file {
        return *file == printable(&spec.file);
    }
    // A harness's snapshot of format 1 has only a module path to go by.
    let mut parts = spec.file.trim_end_matches(".rs").rsplit('/').filter(|part| *part != "mod");
    let mut modules = stored.name.split("::");
    match parts.next() {
        Some("lib" | "main") => {
            spec.package.as_ref().map(|name| name.replace('-', "_")).as_deref() == modules.next()
        }
        module => modules.any(|own| Some(own) == module),
    }
}

/// The ids of those findings of `spec` that `stored` has.
fn accepted(stored: &Stored, spec: &Spec, former: &dyn LegacyIds) -> Vec<String> {
    let former = if stored.is_format_1 { former.ids(spec, &stored.name) } else { HashMap::new() };
    let stored_id = |condition: &Condition, finding| match (former.get(&condition.id), finding) {
        (Some(&id), Finding::Survived(_, mutant)) => mutant_id(id, mutant.change(), &mutant.wraps),
        (Some(id), Finding::Unreached(_)) => id.id(),
        (None, _) => finding.id().to_owned(),
    };
    let findings = spec.conditions.iter().flat_map(Finding::of);
    let held =
        findings.filter(|&finding| stored.ids.contains(&stored_id(finding.condition(), finding)));
    held.map(|finding| finding.id().to_owned()).collect()
}
