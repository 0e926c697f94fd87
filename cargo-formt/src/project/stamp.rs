//! A digest of the state of the project's files.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use formt_core::Digest;
use formt_files::tree::Stamp;

/// Changes whenever a file in `folders` does, since a test may read any of them. `built` are the
/// folders that cargo writes to.
pub(crate) fn of_folders<'a>(folders: impl Iterator<Item = &'a Path>, built: [&Path; 2]) -> Digest {
    let mut seen = built.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
    folders.fold(Digest::of("files"), |digest, folder| add_folder(digest, folder, &mut seen))
}

/// `digest`, and the state of one file.
pub(crate) fn of_file(digest: Digest, path: &Path) -> Digest {
    let stamp = fs::metadata(path).map(|file| Stamp::of(&file)).unwrap_or_default();
    digest
        .and(path.as_os_str().as_encoded_bytes())
        .and(stamp.0.map(i64::to_le_bytes).as_flattened())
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
        digest =
            if path.is_dir() { add_folder(digest, &path, seen) } else { of_file(digest, &path) };
    }
    digest
}
