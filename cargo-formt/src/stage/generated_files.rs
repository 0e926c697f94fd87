//! What a build has written into the stage, such as a lock file or a generated module.
//!
//! cargo runs a build script only once, so its files have to outlast each restoring of the stage.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use formt_files::Error;
use formt_files::paths::inside_copy;
use formt_files::tree::{self, Stamp};

use super::link;
use super::planned_tree::{PlannedEntry, PlannedTree};
use crate::layout::OutputLayout;

/// Copies of the generated files. Each has the stamp that the user's file at its path had then, and
/// is dropped once that changes.
pub(super) struct GeneratedFiles {
    folder: PathBuf,
    files: BTreeMap<PathBuf, Option<[i64; 3]>>,
}

const INDEX: &str = "index.json";

impl GeneratedFiles {
    /// Adds to `plan` what earlier builds made.
    pub(super) fn load(layout: &OutputLayout, plan: &mut PlannedTree) -> Self {
        // Several workspaces may share a target folder.
        let folder = layout
            .output
            .join("made")
            .join(formt_core::Digest::of(layout.root.as_os_str().as_encoded_bytes()).id());
        let json = fs::read(folder.join(INDEX)).unwrap_or_default();
        let mut files: BTreeMap<PathBuf, _> = serde_json::from_slice(&json).unwrap_or_default();
        files.retain(|path, stamp| *stamp == users_stamp(layout, path));
        let generated = Self { folder, files };
        for path in generated.files.keys() {
            generated.add_to_plan(path, plan);
        }
        generated
    }

    /// Keeps the `unplanned_paths` of the stage, and adds them to `plan`.
    pub(super) fn keep(
        &mut self,
        layout: &OutputLayout,
        mut unplanned_paths: Vec<PathBuf>,
        plan: &mut PlannedTree,
    ) -> Result<(), Error> {
        if unplanned_paths.is_empty() {
            return Ok(());
        }
        while let Some(path) = unplanned_paths.pop() {
            let staged = layout.staged(&path);
            let kept = inside_copy(&self.folder, &path);
            copy_entry(&staged, &kept).map_err(Error::io("copy", &staged))?;
            if !kept.is_symlink() {
                unplanned_paths.extend(
                    tree::entries(&staged).filter_map(|(inner, _)| layout.unstaged(&inner)),
                );
            }
            self.add_to_plan(&path, plan);
            self.files.insert(path.clone(), users_stamp(layout, &path));
        }
        formt_files::write(
            &self.folder.join(INDEX),
            serde_json::to_vec(&self.files).unwrap_or_default(),
        )
    }

    fn add_to_plan(&self, path: &Path, plan: &mut PlannedTree) {
        let kept = inside_copy(&self.folder, path);
        let planned = match fs::read_link(&kept) {
            Ok(target) => PlannedEntry::Link(target),
            Err(_) if kept.is_dir() => PlannedEntry::Folder,
            Err(_) => PlannedEntry::Copy(kept),
        };
        plan.set(path, planned);
    }
}

/// Copies a file or a link. For a folder, it makes an empty one.
fn copy_entry(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::create_dir_all(to.parent().unwrap_or(to))?;
    tree::remove(to)?;
    match fs::symlink_metadata(from)? {
        entry if entry.is_dir() => fs::create_dir(to),
        entry if entry.is_symlink() => link::create(&fs::read_link(from)?, to),
        _ => link::copy_with_time(from, to),
    }
}

/// The stamp of the user's own file at `path`. The stage has nothing of the user's target folder.
fn users_stamp(layout: &OutputLayout, path: &Path) -> Option<[i64; 3]> {
    if path.starts_with(&layout.target) {
        return None;
    }
    let file = fs::symlink_metadata(path).ok()?;
    Some(if file.is_dir() { Stamp::default() } else { Stamp::from_metadata(&file) }.0)
}
