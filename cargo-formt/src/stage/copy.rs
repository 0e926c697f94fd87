//! What of the user's project the stage copies, and what it only links to.

use std::fs;
use std::path::Path;

use formt_files::paths::with_slashes;
use formt_files::tree;

use super::planned_tree::{PlannedEntry, PlannedTree};
use crate::layout::OutputLayout;

/// A larger file is shared with the project.
const LARGEST_COPY: u64 = 256 << 10;
/// So is each file once this many bytes are copied.
const MOST_COPIED: u64 = 16 << 20;
/// A folder with more entries below it is linked to whole, unless it holds a package.
const MOST_ENTRIES: usize = 2000;

/// Plans the copy of the workspace, whose members are in the folders `packages`.
pub(super) fn plan_project_copy(layout: &OutputLayout, packages: &[&Path]) -> PlannedTree {
    let mut planner = CopyPlanner {
        layout,
        packages,
        plan: PlannedTree::new(layout.stage(), layout.root.clone()),
        copied_bytes: 0,
    };
    let outside = packages.iter().filter(|package| !package.starts_with(&layout.root));
    for folder in outside.copied().chain([&*layout.root]) {
        planner.plan.expand_folder(folder, &Path::to_owned);
        planner.add_folder(folder, FolderSize::Unknown);
    }
    let mut plan = planner.plan;
    plan.expand_folder(layout.target.parent().unwrap_or(&layout.root), &Path::to_owned);
    plan.set(&layout.target.join("tmp"), PlannedEntry::Folder);
    // A cargo that a test starts finds these above the stage. It must not read them twice.
    for folder in layout.output.ancestors().map(|folder| folder.join(".cargo")) {
        match plan.get(&folder) {
            Some(PlannedEntry::Folder) => {
                plan.unset(&folder.join("config"));
                plan.unset(&folder.join("config.toml"));
            }
            _ => plan.unset(&folder),
        }
    }
    plan
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FolderSize {
    Unknown,
    /// It has at most [`MOST_ENTRIES`] below it, so the folders in it need no counting.
    Small,
}

struct CopyPlanner<'a> {
    layout: &'a OutputLayout,
    packages: &'a [&'a Path],
    plan: PlannedTree,
    copied_bytes: u64,
}

impl CopyPlanner<'_> {
    fn add_folder(&mut self, folder: &Path, size: FolderSize) {
        self.plan.set(folder, PlannedEntry::Folder);
        let mut entries: Vec<_> = tree::entries(folder).collect();
        entries.sort_by(|(left, _), (right, _)| left.cmp(right));
        for (path, entry) in entries {
            let has_package = self.packages.iter().any(|package| package.starts_with(&path));
            let is_data = entry.is_dir() && !path.ends_with(".git") && !tree::is_cache(&path);
            if path == self.layout.target || path == self.layout.output {
                self.plan.unset(&path);
            } else if has_package || entry.is_dir() && self.layout.target.starts_with(&path) {
                self.add_folder(&path, FolderSize::Unknown);
            } else if is_data
                && (size == FolderSize::Small || has_few_entries(&path, &mut { MOST_ENTRIES }))
            {
                self.add_folder(&path, FolderSize::Small);
            } else {
                let planned = self.plan_entry(&path, &entry);
                self.plan.set(&path, planned);
            }
        }
    }

    fn plan_entry(&mut self, path: &Path, entry: &fs::Metadata) -> PlannedEntry {
        if entry.is_symlink()
            && let Ok(target) = fs::read_link(path)
        {
            let is_inside = target.starts_with(&self.layout.root);
            return PlannedEntry::Link(if is_inside {
                self.layout.staged(&target)
            } else {
                target
            });
        } else if !entry.is_file() {
            return PlannedEntry::Link(path.to_owned());
        }
        let is_source = path.extension().is_some_and(|extension| {
            ["rs", "toml", "lock"].iter().any(|source| extension == *source)
        });
        if !is_source && (entry.len() > LARGEST_COPY || self.copied_bytes > MOST_COPIED) {
            return PlannedEntry::Shared(path.to_owned());
        }
        self.copied_bytes += entry.len();
        if path.ends_with("Cargo.toml")
            && let Some(text) = self.manifest_with_staged_paths(path)
        {
            return PlannedEntry::Text(text.into_bytes());
        }
        PlannedEntry::Copy(path.to_owned())
    }

    /// The manifest with each absolute path into the workspace replaced by the stage's. `None` if it
    /// has no such path.
    fn manifest_with_staged_paths(&self, path: &Path) -> Option<String> {
        let original = fs::read_to_string(path).ok()?;
        let root = with_slashes(&self.layout.root);
        let staged_root = with_slashes(&self.layout.staged(&self.layout.root));
        let mut text = original.clone();
        for end in ['/', '"'] {
            text = text.replace(&format!("\"{root}{end}"), &format!("\"{staged_root}{end}"));
        }
        if text == original { None } else { Some(text) }
    }
}

/// Whether all that is below `folder` fits into `room` entries.
fn has_few_entries(folder: &Path, room: &mut usize) -> bool {
    fs::read_dir(folder).into_iter().flatten().flatten().all(|entry| {
        let Some(left) = room.checked_sub(1) else { return false };
        *room = left;
        !entry.file_type().is_ok_and(|kind| kind.is_dir()) || has_few_entries(&entry.path(), room)
    })
}
