//! Lists and removes folder trees, and tells whether a file has changed.

use std::collections::BTreeMap;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// Numbers that change whenever a file does. On Unix that holds even if its modification time is
/// set back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp(pub [i64; 3]);

impl Stamp {
    /// The stamp of the file at `path`, or a blank one if there is no such file.
    pub fn of_path(path: &Path) -> Self {
        fs::metadata(path).map(|metadata| Self::from_metadata(&metadata)).unwrap_or_default()
    }

    /// The stamp of a file with this metadata.
    pub fn from_metadata(file: &Metadata) -> Self {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            Self([file.size() as i64, file.ctime(), file.ctime_nsec()])
        }
        #[cfg(windows)]
        {
            use std::os::windows::fs::MetadataExt;
            Self([file.file_size(), file.last_write_time(), file.creation_time()].map(|n| n as i64))
        }
    }
}

/// The entries of `folder`, or none if it cannot be read. Links are not followed.
pub fn entries(folder: &Path) -> impl Iterator<Item = (PathBuf, Metadata)> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| Some((entry.path(), entry.metadata().ok()?)))
}

/// Whether `folder` holds what a tool has built, and can build again.
pub fn is_cache(folder: &Path) -> bool {
    ["CACHEDIR.TAG", ".rustc_info.json"].iter().any(|name| folder.join(name).exists())
}

/// Everything below `folder`, apart from `.git` and [caches](is_cache). Files and links have a stamp,
/// and folders have none.
pub fn list_recursively(folder: &Path) -> BTreeMap<PathBuf, Option<Stamp>> {
    let mut unread_folders = vec![folder.to_owned()];
    let mut found = BTreeMap::new();
    while let Some(folder) = unread_folders.pop() {
        for (path, entry) in entries(&folder) {
            if !entry.is_dir() {
                found.insert(path, Some(Stamp::from_metadata(&entry)));
            } else if !path.ends_with(".git") && !is_cache(&path) {
                found.insert(path.clone(), None);
                unread_folders.push(path);
            }
        }
    }
    found
}

/// Removes a file, a link or a folder, even if a case has made it read-only. It follows no link.
///
/// The folder around `path` is left as it is, so it must be writable: use this only inside folders
/// that formt has made.
pub fn remove(path: &Path) -> io::Result<()> {
    try_remove(path).or_else(|_| {
        make_folders_writable(path);
        try_remove(path)
    })
}

fn try_remove(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(entry) if entry.is_dir() => fs::remove_dir_all(path),
        // On Windows, a link to a folder is removed as a folder is.
        Ok(entry) if entry.is_symlink() => fs::remove_file(path).or_else(|_| fs::remove_dir(path)),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}

/// Lets the owner change the folder `path` and each folder below it.
fn make_folders_writable(path: &Path) {
    if fs::symlink_metadata(path).is_ok_and(|entry| entry.is_dir()) {
        #[cfg(unix)]
        let _ = fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700));
        for (child, _) in entries(path) {
            make_folders_writable(&child);
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_locked_folder_is_removed_and_what_it_links_to_is_not() {
        let scratch = tempfile::tempdir().unwrap();
        let [kept, locked] = ["kept", "locked"].map(|name| scratch.path().join(name));
        for folder in [&kept, &locked] {
            fs::create_dir(folder).unwrap();
            fs::write(folder.join("file"), "").unwrap();
        }
        symlink(&kept, locked.join("link")).unwrap();
        fs::set_permissions(&locked, fs::Permissions::from_mode(0o500)).unwrap();
        remove(&locked).unwrap();
        let left: Vec<_> = list_recursively(scratch.path()).into_keys().collect();
        assert_eq!(left, [kept.clone(), kept.join("file")]);
    }
}
