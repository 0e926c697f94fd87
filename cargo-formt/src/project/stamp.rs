//! A digest of the state of the project's files.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use formt_core::Digest;

use super::Project;

impl Project {
    /// Changes whenever a file of the project does, since a test may read any of them.
    pub(crate) fn stamp(&self) -> Digest {
        let mut seen: HashSet<PathBuf> = [&self.target, &self.user_build]
            .iter()
            .filter_map(|folder| folder.canonicalize().ok())
            .collect();
        let folders = std::iter::once(self.root.as_path()).chain(self.folders());
        folders.fold(Digest::of("files"), |digest, folder| add_folder(digest, folder, &mut seen))
    }

    /// `digest`, and the state of one file.
    pub(crate) fn stamp_file(digest: Digest, path: &Path) -> Digest {
        let stamp =
            fs::metadata(path).map(|file| formt_runner::process::stamp(&file)).unwrap_or_default();
        digest
            .and(path.as_os_str().as_encoded_bytes())
            .and(stamp.map(i64::to_le_bytes).as_flattened())
    }
}

fn add_folder(mut digest: Digest, folder: &Path, seen: &mut HashSet<PathBuf>) -> Digest {
    let is_new = folder.canonicalize().is_ok_and(|folder| seen.insert(folder));
    if !is_new || folder.ends_with(".git") || folder.join("CACHEDIR.TAG").exists() {
        return digest;
    }
    let mut entries: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort();
    for path in entries {
        digest = if path.is_dir() {
            add_folder(digest, &path, seen)
        } else {
            Project::stamp_file(digest, &path)
        };
    }
    digest
}
