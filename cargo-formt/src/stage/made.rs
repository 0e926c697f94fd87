//! What a build has written into the stage, such as a lock file or a generated module.
//!
//! cargo runs a build script only once, so its files have to outlast each restoring of the stage.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use formt_files::Error;
use formt_files::paths::within;
use formt_files::tree::{self, Stamp};

use super::image::{Image, Likeness};
use super::link;
use crate::layout::Layout;

/// The files, each with the stamp that the user's own had then. Each holds while that is the same.
pub(super) struct Made {
    folder: PathBuf,
    files: BTreeMap<PathBuf, Option<[i64; 3]>>,
}

const INDEX: &str = "index.json";

impl Made {
    /// Adds to `image` what earlier builds made.
    pub(super) fn load(layout: &Layout, image: &mut Image) -> Self {
        // Several workspaces may share a target folder.
        let folder = layout
            .output
            .join("made")
            .join(formt_core::Digest::of(layout.root.as_os_str().as_encoded_bytes()).id());
        let json = fs::read(folder.join(INDEX)).unwrap_or_default();
        let mut files: BTreeMap<PathBuf, _> = serde_json::from_slice(&json).unwrap_or_default();
        files.retain(|path, then| *then == users(layout, path));
        let made = Self { folder, files };
        made.files.keys().for_each(|path| made.lay(path, image));
        made
    }

    /// Keeps the `strays` of the stage, and adds them to `image`.
    pub(super) fn keep(
        &mut self,
        layout: &Layout,
        mut strays: Vec<PathBuf>,
        image: &mut Image,
    ) -> Result<(), Error> {
        if strays.is_empty() {
            return Ok(());
        }
        while let Some(path) = strays.pop() {
            let (staged, kept) = (layout.staged(&path), within(&self.folder, &path));
            let copy = || {
                fs::create_dir_all(kept.parent().unwrap_or(&kept))?;
                tree::remove(&kept)?;
                match fs::symlink_metadata(&staged)? {
                    entry if entry.is_dir() => fs::create_dir(&kept),
                    entry if entry.is_symlink() => link::link(&fs::read_link(&staged)?, &kept),
                    _ => link::copy(&staged, &kept),
                }
            };
            copy().map_err(Error::io("copy", &staged))?;
            if !kept.is_symlink() {
                strays.extend(
                    tree::entries(&staged).filter_map(|(inner, _)| layout.unstaged(&inner)),
                );
            }
            self.lay(&path, image);
            self.files.insert(path.clone(), users(layout, &path));
        }
        formt_files::write(
            &self.folder.join(INDEX),
            serde_json::to_vec(&self.files).unwrap_or_default(),
        )
    }

    fn lay(&self, path: &Path, image: &mut Image) {
        let kept = within(&self.folder, path);
        let node = match fs::read_link(&kept) {
            Ok(target) => Likeness::Link(target),
            Err(_) if kept.is_dir() => Likeness::Folder,
            Err(_) => Likeness::Copy(kept),
        };
        image.set(path, node);
    }
}

/// The stamp of the user's own file at `path`. The stage has nothing of the user's target folder.
fn users(layout: &Layout, path: &Path) -> Option<[i64; 3]> {
    let file = fs::symlink_metadata(path).ok().filter(|_| !path.starts_with(&layout.target))?;
    Some(if file.is_dir() { Stamp::default() } else { Stamp::of(&file) }.0)
}
