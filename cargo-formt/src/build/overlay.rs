//! A copy of some folders in which most entries are links to the originals.
//!
//! The copy keeps each path's distance from the file system's root, so `#[path]`, `include_str!`
//! and path dependencies resolve in it as they do outside.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use formt_runner::{Error, process};

use crate::project::paths::{normalise, within};

/// What an overlay is to hold. All paths are the originals'.
#[derive(Default)]
pub(super) struct Overlay {
    files: BTreeMap<PathBuf, Vec<u8>>,
    /// Real folders, with a link for each entry of the original that is not itself real.
    filled: BTreeSet<PathBuf>,
    /// Never linked to.
    hidden: BTreeSet<PathBuf>,
}

/// One entry of a real folder.
#[derive(PartialEq)]
enum Entry<'a> {
    File(&'a [u8]),
    Folder,
    Link,
}

impl Overlay {
    /// Gives `path` these contents in the place of its own.
    pub(super) fn replace(&mut self, path: &Path, contents: Vec<u8>) {
        self.files.insert(normalise(path), contents);
    }

    /// Makes `folder` real and complete, and every folder between it and the one that it shares
    /// with `base`.
    pub(super) fn fill(&mut self, folder: &Path, base: &Path) {
        let folder = normalise(folder);
        let shared = folder.ancestors().find(|shared| base.starts_with(shared)).unwrap_or(&folder);
        let way =
            folder.ancestors().chain(base.ancestors()).filter(|step| step.starts_with(shared));
        self.filled.extend(way.map(Path::to_owned));
    }

    pub(super) fn hide(&mut self, path: PathBuf) {
        self.hidden.insert(path);
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &PathBuf> {
        self.filled.iter()
    }

    /// Makes the folder `copy`, which is formt's own, hold exactly this. A file that is already
    /// right is not touched, so that cargo does not rebuild.
    pub(super) fn write(&self, copy: &Path) -> Result<(), Error> {
        let mut folders = BTreeMap::<&Path, BTreeMap<OsString, Entry<'_>>>::new();
        for folder in &self.filled {
            let originals = fs::read_dir(folder)
                .into_iter()
                .flatten()
                .flatten()
                .filter(|entry| !self.hidden.contains(&entry.path()));
            folders
                .insert(folder, originals.map(|entry| (entry.file_name(), Entry::Link)).collect());
        }
        let real_folders = self
            .filled
            .iter()
            .flat_map(|folder| folder.ancestors())
            .map(|folder| (folder, Entry::Folder));
        for (path, entry) in real_folders.chain(
            self.files.iter().map(|(path, contents)| (path.as_path(), Entry::File(contents))),
        ) {
            if let (Some(parent), Some(name)) = (path.parent(), path.file_name()) {
                folders.entry(parent).or_default().insert(name.to_owned(), entry);
            }
        }
        // Parents sort before their children, so no step below goes through a link.
        folders
            .into_iter()
            .try_for_each(|(folder, entries)| write_folder(folder, &within(copy, folder), entries))
    }
}

fn write_folder(
    original: &Path,
    copy: &Path,
    mut wanted: BTreeMap<OsString, Entry<'_>>,
) -> Result<(), Error> {
    fs::create_dir_all(copy).map_err(Error::io("create", copy))?;
    for present in fs::read_dir(copy).map_err(Error::io("read", copy))?.flatten() {
        let (path, kind) = (present.path(), present.file_type().map_err(Error::io("read", copy))?);
        let is_right = match wanted.get(&present.file_name()) {
            Some(Entry::File(contents)) => {
                kind.is_file() && fs::read(&path).is_ok_and(|found| found == *contents)
            }
            Some(Entry::Folder) => kind.is_dir(),
            Some(Entry::Link) => kind.is_symlink(),
            None => false,
        };
        if is_right {
            wanted.remove(&present.file_name());
        } else {
            remove(&path, kind).map_err(Error::io("remove", &path))?;
        }
    }
    wanted.into_iter().try_for_each(|(name, entry)| {
        let path = copy.join(&name);
        match entry {
            Entry::File(contents) => fs::write(&path, contents).map_err(Error::io("write", &path)),
            Entry::Folder => fs::create_dir(&path).map_err(Error::io("create", &path)),
            Entry::Link => process::link(&original.join(name), &path)
                .map_err(Error::io("make the link", &path)),
        }
    })
}

/// Neither call follows a link, so no original is ever removed.
fn remove(path: &Path, kind: fs::FileType) -> std::io::Result<()> {
    if kind.is_file() { fs::remove_file(path) } else { fs::remove_dir_all(path) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_that_becomes_a_file_leaves_the_original_alone() {
        let scratch = tempfile::tempdir().unwrap();
        let (root, copy) = (scratch.path().join("project"), scratch.path().join("copy"));
        fs::create_dir_all(root.join("src")).unwrap();
        fs::write(root.join("src/lib.rs"), "original").unwrap();
        let copied = || fs::read_to_string(within(&copy, &root.join("src/lib.rs"))).unwrap();

        let mut linked = Overlay::default();
        linked.fill(&root, &root);
        let mut replaced = Overlay::default();
        replaced.fill(&root.join("src"), &root);
        replaced.replace(&root.join("src/lib.rs"), b"probed".to_vec());
        for (overlay, expected) in
            [(&linked, "original"), (&replaced, "probed"), (&linked, "original")]
        {
            overlay.write(&copy).unwrap();
            assert_eq!(copied(), expected);
            assert_eq!(fs::read_to_string(root.join("src/lib.rs")).unwrap(), "original");
        }
    }
}
