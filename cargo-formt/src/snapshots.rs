//! The project's snapshots. The command writes one for each source file, and reads the harness's too.

use std::path::{Path, PathBuf};

use formt_core::Kind;
use formt_files::{Error, tree};
use formt_report::snapshot::{Snapshot, StoredSnapshot};
use formt_report::{AcceptedFindings, Report, SnapshotScope};

use crate::project::{Project, package_folder};

/// The findings that the project has accepted, in snapshots of either kind.
pub(crate) fn accepted_findings(project: &Project) -> Result<AcceptedFindings, Error> {
    let mut accepted = AcceptedFindings::default();
    for package in &project.members {
        for (_, snapshot) in AcceptedFindings::read_command_snapshots(package_folder(package))? {
            accepted.add(snapshot, SnapshotScope::WholeRun);
        }
    }
    for (_, snapshot) in harness_snapshots(project)? {
        accepted.add(snapshot, SnapshotScope::ListedFunctions);
    }
    Ok(accepted)
}

/// The snapshots that `main!` and `check!` have written, with their paths.
pub(crate) fn harness_snapshots(
    project: &Project,
) -> Result<Vec<(PathBuf, StoredSnapshot)>, Error> {
    let mut snapshots = Vec::new();
    for package in &project.members {
        if !package.dependencies.iter().any(|dependency| dependency.name == "formt-runner") {
            continue;
        }
        let paths = tree::list_recursively(package_folder(package)).into_keys();
        for path in paths.filter(|path| is_insta_snapshot(path)) {
            if let Some(snapshot) = StoredSnapshot::read(&path)? {
                snapshots.push((path, snapshot));
            }
        }
    }
    Ok(snapshots)
}

/// Writes the snapshots of `report`, and returns their number. It first removes the snapshots that
/// these replace, and those whose source file is gone.
#[cfg_attr(any(), formt::skip)]
pub(crate) fn write(project: &Project, report: &Report, kinds: &[Kind]) -> Result<usize, Error> {
    for package in project.selected() {
        for (path, snapshot) in AcceptedFindings::read_command_snapshots(package_folder(package))? {
            let is_source_gone = !project.root.join(&snapshot.name).exists();
            let is_replaced = report.specs.iter().any(|spec| spec.file == snapshot.name);
            if is_source_gone || is_replaced {
                std::fs::remove_file(&path).map_err(Error::io("remove", &path))?;
            }
        }
    }
    let mut written = 0;
    for spec in report.specs.iter().filter(|spec| !spec.file.starts_with("$OUT_DIR")) {
        let package = spec.package.as_deref().and_then(|name| project.member(name));
        let folder = package.map_or(&*project.root, package_folder);
        let path = AcceptedFindings::command_snapshot_path(&project.root, folder, &spec.file);
        formt_files::write(&path, Snapshot { spec, kinds }.to_string())?;
        written += 1;
    }
    Ok(written)
}

fn is_insta_snapshot(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "snap")
        && path.parent().is_some_and(|folder| folder.ends_with("snapshots"))
}
