//! The findings that a project has accepted, from the snapshots of both the command and the
//! harness.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use formt_core::{Digest, Kind};
use formt_files::{Error, paths, tree};

use crate::finding::Finding;
use crate::model::{Condition, Report, Spec, Standing};
use crate::mutant_id::mutant_id;
use crate::snapshot::StoredSnapshot;
use crate::words::printable;

/// The folder in each package that holds the command's snapshots.
const FOLDER: &str = "formt-snapshots";

/// The extension of the command's snapshots. It is not `snap`, because cargo-insta deletes each
/// `.snap` file that no test refers to.
const EXTENSION: &str = "formt";

/// The extension that the first release used. Such a file is read until a new one replaces it.
const LEGACY_EXTENSION: &str = "snap";

/// The snapshots of a project.
#[derive(Clone, Debug, Default)]
pub struct AcceptedFindings {
    snapshots: Vec<(StoredSnapshot, SnapshotScope)>,
}

/// The code that a snapshot covers. In covered code, each finding that is not accepted fails the
/// run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SnapshotScope {
    /// All code of the run, even in specs that have no snapshot.
    WholeRun,
    /// Only the spec that the snapshot is named after, and the functions that it lists.
    ListedFunctions,
}

/// What is needed to read snapshots of format 1, whose ids were computed in another way.
pub trait LegacyIds {
    /// Maps the id of each condition of `spec` to the id that it had in a snapshot called `name`.
    fn ids(&self, spec: &Spec, name: &str) -> HashMap<String, Digest>;

    /// Whether the release that wrote format 1 may not have found `spec` at all.
    fn missed_by_first_release(&self, spec: &Spec) -> bool;
}

impl AcceptedFindings {
    /// Where the command keeps the snapshot of `file`, which is relative to the workspace `root`.
    pub fn command_snapshot_path(root: &Path, package: &Path, file: &str) -> PathBuf {
        let in_package = paths::relative(&paths::normalise(&root.join(file)), package);
        // The snapshot of a file outside the package must still be inside the folder.
        let in_folder = paths::with_slashes(&in_package).replace("../", "_up/");
        package.join(FOLDER).join(format!("{in_folder}.{EXTENSION}"))
    }

    /// The snapshots that the command has written for the package in `package`, with their paths.
    pub fn read_command_snapshots(package: &Path) -> Result<Vec<(PathBuf, StoredSnapshot)>, Error> {
        let mut found = Vec::new();
        for path in tree::list_recursively(&package.join(FOLDER)).into_keys() {
            if is_live_snapshot(&path)
                && let Some(mut snapshot) = StoredSnapshot::read(&path)?
            {
                // The command names each spec after its file.
                snapshot.file = Some(snapshot.name.clone());
                found.push((path, snapshot));
            }
        }
        Ok(found)
    }

    /// Adds one snapshot.
    pub fn add(&mut self, snapshot: StoredSnapshot, scope: SnapshotScope) {
        self.snapshots.push((snapshot, scope));
    }

    /// Whether some snapshot has the scope [`SnapshotScope::WholeRun`].
    pub fn covers_whole_run(&self) -> bool {
        self.whole_run_snapshots().next().is_some()
    }

    /// Notes in `report` which findings are accepted, and the [`Standing`] of each condition.
    pub fn apply(&self, report: &mut Report, legacy: &dyn LegacyIds) {
        let covers_whole_run = self.covers_whole_run();
        let has_format_1 = self.whole_run_snapshots().any(|snapshot| snapshot.is_format_1);
        let kinds_in_every_snapshot = self.kinds_in_every_whole_run_snapshot();

        for spec in &mut report.specs {
            let all = self.snapshots.iter().map(|(snapshot, _)| snapshot);
            let of_file: Vec<_> = all.filter(|snapshot| is_for_file_of(snapshot, spec)).collect();
            for snapshot in &of_file {
                report.accepted.extend(accepted_ids(snapshot, spec, legacy));
            }

            let spec_names = [printable(&spec.name), printable(&spec.file)];
            let missed_by_first_release = has_format_1 && legacy.missed_by_first_release(spec);
            for condition in &mut spec.conditions {
                let covering = snapshots_covering(condition, &spec_names, &of_file);
                let was_looked_for = if !covering.is_empty() {
                    covering.iter().any(|snapshot| snapshot.kinds.contains(&condition.kind))
                } else if covers_whole_run {
                    !missed_by_first_release && kinds_in_every_snapshot.contains(&condition.kind)
                } else {
                    // Nothing covers the condition, so it stays `Standing::Open`.
                    continue;
                };
                condition.standing = if was_looked_for { Standing::Gated } else { Standing::Newer };
            }
        }
    }

    fn whole_run_snapshots(&self) -> impl Iterator<Item = &StoredSnapshot> {
        self.snapshots
            .iter()
            .filter(|(_, scope)| *scope == SnapshotScope::WholeRun)
            .map(|(snapshot, _)| snapshot)
    }

    fn kinds_in_every_whole_run_snapshot(&self) -> Vec<Kind> {
        let mut kinds = Kind::ALL.to_vec();
        for snapshot in self.whole_run_snapshots() {
            kinds.retain(|kind| snapshot.kinds.contains(kind));
        }
        kinds
    }
}

/// Whether the file at `path` is named like a snapshot of the command's, and has not been replaced.
fn is_live_snapshot(path: &Path) -> bool {
    match path.extension() {
        Some(extension) if extension == LEGACY_EXTENSION => {
            !path.with_extension(EXTENSION).exists()
        }
        Some(extension) => extension == EXTENSION,
        None => false,
    }
}

/// Whether `snapshot` is about code in the same file as `spec`.
fn is_for_file_of(snapshot: &StoredSnapshot, spec: &Spec) -> bool {
    if let Some(file) = &snapshot.file {
        return *file == printable(&spec.file);
    }
    // In format 1, the harness's snapshots name no file. Their module path has to stand in for it.
    let mut path_parts = spec.file.trim_end_matches(".rs").rsplit('/');
    let mut snapshot_modules = snapshot.name.split("::");
    match path_parts.find(|part| *part != "mod") {
        Some("lib" | "main") => {
            let crate_name = spec.package.as_ref().map(|name| name.replace('-', "_"));
            crate_name.as_deref() == snapshot_modules.next()
        }
        Some(file_module) => snapshot_modules.any(|module| module == file_module),
        None => false,
    }
}

/// Those of `snapshots` that have one of the `spec_names`, or that list the function of
/// `condition`.
fn snapshots_covering<'a>(
    condition: &Condition,
    spec_names: &[String],
    snapshots: &[&'a StoredSnapshot],
) -> Vec<&'a StoredSnapshot> {
    let function = printable(&condition.function);
    let mut covering = Vec::new();
    for &snapshot in snapshots {
        let lists_function = !snapshot.is_format_1 && snapshot.functions.contains(&function);
        if spec_names.contains(&snapshot.name) || lists_function {
            covering.push(snapshot);
        }
    }
    covering
}

/// The present ids of those findings of `spec` that `snapshot` accepts.
fn accepted_ids(snapshot: &StoredSnapshot, spec: &Spec, legacy: &dyn LegacyIds) -> Vec<String> {
    let legacy_ids =
        if snapshot.is_format_1 { legacy.ids(spec, &snapshot.name) } else { HashMap::new() };
    let mut accepted = Vec::new();
    for finding in spec.conditions.iter().flat_map(Finding::all_in) {
        let id_in_snapshot = match legacy_ids.get(&finding.condition().id) {
            Some(&condition_id) => legacy_finding_id(finding, condition_id),
            None => finding.id().to_owned(),
        };
        if snapshot.ids.contains(&id_in_snapshot) {
            accepted.push(finding.id().to_owned());
        }
    }
    accepted
}

/// The id that `finding` had when its condition had the id `condition_id`.
fn legacy_finding_id(finding: Finding<'_>, condition_id: Digest) -> String {
    match finding {
        Finding::Survived(_, mutant) => mutant_id(condition_id, mutant.change(), &mutant.wraps),
        Finding::Unreached(_) => condition_id.id(),
    }
}
