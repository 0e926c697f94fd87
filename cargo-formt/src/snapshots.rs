//! The project's snapshots. The command writes one for each source file, and reads the harness's too.

use std::path::PathBuf;

use formt_core::Kind;
use formt_files::{Error, tree};
use formt_report::snapshot::{Snapshot, Stored};
use formt_report::{AcceptedFindings, Report, Scope};

use crate::project::{Project, folder_of};

/// All that the project has accepted.
pub(crate) fn ledger(project: &Project) -> Result<AcceptedFindings, Error> {
    let mut ledger = AcceptedFindings::default();
    for package in &project.members {
        AcceptedFindings::of_command(folder_of(package))?
            .into_iter()
            .for_each(|(_, stored)| ledger.add(stored, Scope::Run));
    }
    of_harness(project)?.into_iter().for_each(|(_, stored)| ledger.add(stored, Scope::Functions));
    Ok(ledger)
}

/// The snapshots that `main!` and `check!` have written, with their paths.
pub(crate) fn of_harness(project: &Project) -> Result<Vec<(PathBuf, Stored)>, Error> {
    let users = project
        .members
        .iter()
        .filter(|package| package.dependencies.iter().any(|one| one.name == "formt-runner"));
    let paths = users.flat_map(|package| tree::survey(folder_of(package)).into_keys());
    let is_instas = |path: &PathBuf| {
        path.extension().is_some_and(|ending| ending == "snap")
            && path.parent().is_some_and(|folder| folder.ends_with("snapshots"))
    };
    let read = |path: PathBuf| Stored::read(&path).map(|stored| Some(path).zip(stored)).transpose();
    paths.filter(is_instas).filter_map(read).collect()
}

/// Writes the snapshots of `report`, and returns their number. Those that they replace, and those
/// whose source file is gone, are removed.
#[cfg_attr(any(), formt::skip)]
pub(crate) fn write(project: &Project, report: &Report, kinds: &[Kind]) -> Result<usize, Error> {
    let exists = |file: &str| project.root.join(file).exists();
    for package in project.selected() {
        for (path, stored) in AcceptedFindings::of_command(folder_of(package))? {
            if !exists(&stored.name) || report.specs.iter().any(|spec| spec.file == stored.name) {
                std::fs::remove_file(&path).map_err(Error::io("remove", &path))?;
            }
        }
    }
    let specs: Vec<_> =
        report.specs.iter().filter(|spec| !spec.file.starts_with("$OUT_DIR")).collect();
    for &spec in &specs {
        let package = spec.package.as_deref().and_then(|name| project.member(name));
        let path = AcceptedFindings::path(
            &project.root,
            package.map_or(&project.root, folder_of),
            &spec.file,
        );
        formt_files::write(&path, Snapshot { spec, kinds }.to_string())?;
    }
    Ok(specs.len())
}
