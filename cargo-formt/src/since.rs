//! Which conditions `--since` has to judge.

use std::collections::HashSet;
use std::path::PathBuf;

use formt_core::site::{self, Key, Site};
use formt_files::paths::normalise;
use formt_lift::test_code;

use crate::exit::Result;
use crate::project::Project;
use crate::project::git::Base;
use crate::project::sources::File;
use crate::snapshots;

/// The conditions to judge for the work since `revision`. `None` for all of them.
pub(crate) fn conditions(
    project: &Project,
    revision: &str,
    files: &[File],
) -> Result<Option<HashSet<Key>>> {
    let base = Base::find(&project.root, revision)?;
    // Only snapshots can tell the survivors that are new from those that were there.
    if snapshots::ledger(project)?.has_accepted() && may_have_weakened(project, &base, files)? {
        return Ok(None);
    }
    let mut changed = HashSet::new();
    for file in files.iter().filter(|file| !file.sites().is_empty()) {
        let path = path_of(project, file);
        if !base.is_unchanged(&path) {
            let before = file.lift(&base.text(&path)?, &HashSet::new());
            changed.extend(new_sites(&before.sites, file.sites()));
        }
    }
    Ok(Some(changed))
}

/// The conditions that their function did not have before. Moving or reformatting one is no change.
fn new_sites(before: &[Site], now: &[Site]) -> Vec<Key> {
    let known: HashSet<_> = site::ids("", before).into_iter().collect();
    let identified = now.iter().zip(site::ids("", now));
    identified.filter(|(_, id)| !known.contains(id)).map(|(site, _)| site.key).collect()
}

/// Whether a test is gone or has changed, or a file that one may read. Adding tests weakens nothing.
fn may_have_weakened(project: &Project, base: &Base, files: &[File]) -> Result<bool> {
    let product: HashSet<_> = files
        .iter()
        .filter(|file| file.probed.is_some())
        .map(|file| path_of(project, file))
        .collect();
    let is_in_project = |path: &&PathBuf| {
        project.folders().chain([&*project.root]).any(|folder| path.starts_with(folder))
    };
    let mut present = None;
    for path in base.changed().filter(is_in_project) {
        let before = base.text(path)?;
        if path.extension().is_none_or(|ending| ending != "rs") {
            // git also lists a file that was only touched.
            if std::fs::read(path).is_ok_and(|now| String::from_utf8_lossy(&now) == before) {
                continue;
            }
            return Ok(true);
        }
        let present = present.get_or_insert_with(|| {
            let changed = files.iter().filter(|file| !base.is_unchanged(&path_of(project, file)));
            HashSet::<_>::from_iter(
                changed.flat_map(|file| test_code::pieces(&file.text, file.probed.is_none())),
            )
        });
        if test_code::pieces(&before, !product.contains(path))
            .iter()
            .any(|piece| !present.contains(piece))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn path_of(project: &Project, file: &File) -> PathBuf {
    normalise(&project.root.join(&file.name))
}
