//! The snapshots of `cargo formt`: one for each source file, in the package's `formt-snapshots`.

use std::path::{Path, PathBuf};

use formt_runner::render::snapshot::{self, Snapshot};
use formt_runner::render::words::count;
use formt_runner::report::{Report, Spec};
use formt_runner::{Error, files};

use crate::exit::{self, Result};
use crate::project::{Project, folder_of, paths};

const FOLDER: &str = "formt-snapshots";

/// Notes in `report` which of its findings are accepted.
pub(super) fn read(project: &Project, report: &mut Report) -> Result<()> {
    for spec in &report.specs {
        report.accepted.extend(snapshot::accepted(&path_of(project, spec), spec)?);
    }
    Ok(())
}

/// Writes the snapshots of `report`, and removes those whose source file is gone.
pub(super) fn write(project: &Project, report: &Report) -> Result<()> {
    for package in project.selected() {
        remove_orphans(&folder_of(package).join(FOLDER), &project.root)?;
    }
    for spec in &report.specs {
        files::write(
            &path_of(project, spec),
            format!("{HEADER}{}\n---\n{}", spec.file, Snapshot(spec)),
        )?;
    }
    exit::tell(
        "accepted",
        format!("{} in {FOLDER}; commit them", count(report.specs.len(), "snapshot")),
    );
    Ok(())
}

/// How a snapshot starts, as insta's do. The source file's name follows.
const HEADER: &str = "---\nsource: ";

fn path_of(project: &Project, spec: &Spec) -> PathBuf {
    let package = spec
        .package
        .as_deref()
        .and_then(|name| project.member(name))
        .map_or(project.root.as_path(), folder_of);
    let inside = paths::relative(&paths::normalise(&project.root.join(&spec.file)), package);
    // A file outside the package must not lead outside the folder.
    package.join(FOLDER).join(files::with_slashes(&inside).replace("../", "_up/") + ".snap")
}

fn remove_orphans(folder: &Path, root: &Path) -> Result<()> {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let (path, kind) = (entry.path(), entry.file_type().map_err(Error::io("read", folder))?);
        if kind.is_dir() {
            remove_orphans(&path, root)?;
        } else if kind.is_file() && path.to_string_lossy().ends_with(".rs.snap") {
            let text = files::read_text(&path)?;
            let source = text.strip_prefix(HEADER).and_then(|rest| rest.lines().next());
            if source.is_some_and(|source| !root.join(source).exists()) {
                std::fs::remove_file(&path).map_err(Error::io("remove", &path))?;
            }
        }
    }
    Ok(())
}
