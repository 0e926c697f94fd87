//! Which conditions `--since` has to judge.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use formt_core::site::{self, ProbeKey, Site};
use formt_files::debug_log;
use formt_files::paths::normalise;
use formt_lift::test_code::{self, TestExtent};

use crate::error::Result;
use crate::project::git::MergeBase;
use crate::project::{Project, ProjectFile};
use crate::snapshots;

/// What the work since a revision may have affected.
pub(crate) enum ConditionsToJudge {
    /// The tests may have got weaker, so any condition may have new survivors.
    All,
    /// The conditions that are new or have changed.
    Only(HashSet<ProbeKey>),
}

/// Compares `files` with the merge base of `revision` and this checkout.
pub(crate) fn conditions_to_judge(
    project: &Project,
    revision: &str,
    files: &[ProjectFile],
) -> Result<ConditionsToJudge> {
    let base = MergeBase::find(&project.root, revision)?;
    // Without snapshots, a run over all conditions could not tell new survivors from old ones.
    let has_snapshots = snapshots::accepted_findings(project)?.covers_whole_run();
    if has_snapshots && tests_may_be_weaker(project, &base, files)? {
        debug_log!("since: judging all conditions, because the tests may be weaker");
        return Ok(ConditionsToJudge::All);
    }
    let mut changed = HashSet::new();
    for file in files.iter().filter(|file| !file.sites().is_empty()) {
        let path = absolute_path(project, file);
        if !base.is_unchanged(&path) {
            let before = file.lift(&base.old_text(&path)?, &HashSet::new());
            changed.extend(new_sites(&before.sites, file.sites()));
        }
    }
    debug_log!("since: conditions that are new or changed: {}", changed.len());
    Ok(ConditionsToJudge::Only(changed))
}

/// The conditions that their function did not have before. Moving or reformatting one is no change.
fn new_sites(before: &[Site], now: &[Site]) -> Vec<ProbeKey> {
    let old_ids: HashSet<_> = site::ids("", before).into_iter().collect();
    let sites_with_ids = now.iter().zip(site::ids("", now));
    sites_with_ids.filter(|(_, id)| !old_ids.contains(id)).map(|(site, _)| site.key).collect()
}

/// Whether a test has changed or is gone, or a file has changed that a test may read. New tests do
/// not count.
fn tests_may_be_weaker(project: &Project, base: &MergeBase, files: &[ProjectFile]) -> Result<bool> {
    let product_paths: HashSet<_> = files
        .iter()
        .filter(|file| file.probed.is_some())
        .map(|file| absolute_path(project, file))
        .collect();
    // This is parsed only once a Rust file is found to have changed.
    let mut current_test_code = None;
    for path in base.changed_files().filter(|path| is_in_project(project, path)) {
        let before = base.old_text(path)?;
        if path.extension().is_none_or(|extension| extension != "rs") {
            // git also lists a file that was only touched.
            if std::fs::read(path).is_ok_and(|now| String::from_utf8_lossy(&now) == before) {
                continue;
            }
            return Ok(true);
        }
        let current: &HashSet<_> = current_test_code.get_or_insert_with(|| {
            files
                .iter()
                .filter(|file| !base.is_unchanged(&absolute_path(project, file)))
                .flat_map(|file| test_code::digests(&file.text, test_extent(file)))
                .collect()
        });
        let extent = if product_paths.contains(path) {
            TestExtent::MarkedItems
        } else {
            TestExtent::WholeFile
        };
        let old_test_code = test_code::digests(&before, extent);
        if old_test_code.iter().any(|piece| !current.contains(piece)) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A file that gets no probes is all test code.
fn test_extent(file: &ProjectFile) -> TestExtent {
    if file.probed.is_some() { TestExtent::MarkedItems } else { TestExtent::WholeFile }
}

fn is_in_project(project: &Project, path: &Path) -> bool {
    path.starts_with(&project.root)
        || project.local_folders().any(|folder| path.starts_with(folder))
}

fn absolute_path(project: &Project, file: &ProjectFile) -> PathBuf {
    normalise(&project.root.join(&file.name))
}
