//! A plan of what one of formt's folders is to hold, and the code that makes the folder match it.
//!
//! A planned tree keeps each path's distance from the file system's root, so `#[path]`, `include_str!`,
//! path dependencies and `..` resolve in it as they do outside.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use formt_files::Error;
use formt_files::paths::inside_copy;
use formt_files::tree::{self, Stamp};

use super::link;

/// The plan for a copy of some of the file system. Its methods take the paths of the originals.
pub(crate) struct PlannedTree {
    /// The folder that the copy is in.
    top: PathBuf,
    /// The workspace. What lies outside is left out where it cannot be linked to.
    root: PathBuf,
    folders: BTreeMap<PathBuf, BTreeMap<OsString, TrackedEntry>>,
}

/// One entry of a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PlannedEntry {
    Folder,
    /// A file with these contents.
    Text(Vec<u8>),
    /// A copy of this file.
    Copy(PathBuf),
    /// A hard link to this file, so that a write changes the original too.
    Shared(PathBuf),
    /// A link to this path.
    Link(PathBuf),
}

struct TrackedEntry {
    planned: PlannedEntry,
    /// The file's stamp when it was last known to match the plan.
    stamp: Option<Stamp>,
}

impl PlannedTree {
    /// An empty tree in the folder `top`, which is formt's own.
    pub(crate) fn new(top: PathBuf, root: PathBuf) -> Self {
        Self { top, root, folders: BTreeMap::new() }
    }

    pub(crate) fn get(&self, path: &Path) -> Option<&PlannedEntry> {
        Some(&self.folders.get(path.parent()?)?.get(path.file_name()?)?.planned)
    }

    /// Plans the entry at `path`, and a real folder for each one above it.
    pub(crate) fn set(&mut self, path: &Path, planned: PlannedEntry) {
        if planned == PlannedEntry::Folder {
            self.folders.entry(path.to_owned()).or_default();
        }
        if let (Some(parent), Some(name)) = (path.parent(), path.file_name()) {
            if !self.folders.contains_key(parent) {
                self.set(parent, PlannedEntry::Folder);
            }
            let tracked = TrackedEntry { planned, stamp: None };
            self.folders.entry(parent.to_owned()).or_default().insert(name.to_owned(), tracked);
        }
    }

    pub(crate) fn unset(&mut self, path: &Path) {
        if let (Some(parent), Some(name)) = (path.parent(), path.file_name())
            && let Some(entries) = self.folders.get_mut(parent)
        {
            entries.remove(name);
        }
    }

    /// Makes `folder` and each folder above it real, where they are not yet. What is in them
    /// becomes a link into the folder that `source` gives for them.
    pub(crate) fn expand_folder(&mut self, folder: &Path, source: &dyn Fn(&Path) -> PathBuf) {
        let unplanned: Vec<_> =
            folder.ancestors().filter(|folder| !self.folders.contains_key(*folder)).collect();
        for folder in unplanned.into_iter().rev() {
            self.set(folder, PlannedEntry::Folder);
            for entry in fs::read_dir(source(folder)).into_iter().flatten().flatten() {
                self.set(&folder.join(entry.file_name()), PlannedEntry::Link(entry.path()));
            }
        }
    }

    /// Makes the folder hold the planned entries and what `is_spared`. What is up to date is not
    /// touched, so that cargo does not rebuild. Returns the paths that it had to write.
    pub(crate) fn write(
        &mut self,
        is_spared: &dyn Fn(&Path) -> bool,
    ) -> Result<Vec<PathBuf>, Error> {
        let mut changed = Vec::new();
        // Parents sort before their children, so no step below goes through a link.
        for (folder, entries) in &mut self.folders {
            let copy = inside_copy(&self.top, folder);
            if folder.parent().is_none() {
                fs::create_dir_all(&copy).map_err(Error::io("create", &copy))?;
            }
            let mut present: BTreeMap<_, _> = tree::entries(&copy).collect();
            for (name, tracked) in entries {
                let path = copy.join(name);
                let found = present.remove(&path);
                if !found.is_some_and(|found| tracked.is_up_to_date(&path, &found)) {
                    remove(&path)?;
                    tracked
                        .make(&path, folder.starts_with(&self.root))
                        .map_err(Error::io("make", &path))?;
                    changed.push(folder.join(name));
                }
            }
            for path in present.into_keys().filter(|path| !is_spared(path)) {
                remove(&path)?;
            }
        }
        Ok(changed)
    }

    /// Makes `top` anew, with all that is below it.
    pub(crate) fn rewrite_subtree(&mut self, top: &Path) -> Result<(), Error> {
        remove(&inside_copy(&self.top, top))?;
        for (folder, entries) in &mut self.folders {
            if !folder.starts_with(top) && Some(&**folder) != top.parent() {
                continue;
            }
            for (name, tracked) in
                entries.iter_mut().filter(|(name, _)| folder.join(name).starts_with(top))
            {
                let path = inside_copy(&self.top, &folder.join(name));
                tracked
                    .make(&path, folder.starts_with(&self.root))
                    .map_err(Error::io("make", &path))?;
            }
        }
        Ok(())
    }

    /// The files and folders that someone else has made or changed, apart from what `is_spared`.
    pub(crate) fn unplanned_paths(&mut self, is_spared: &dyn Fn(&Path) -> bool) -> Vec<PathBuf> {
        let mut unplanned_paths = Vec::new();
        for (folder, entries) in &mut self.folders {
            for (path, found) in tree::entries(&inside_copy(&self.top, folder)) {
                let name = path.file_name().unwrap_or_default();
                let is_expected = match entries.get_mut(name) {
                    Some(tracked) => tracked.is_up_to_date(&path, &found),
                    None => is_spared(&path),
                };
                if !is_expected {
                    unplanned_paths.push(folder.join(name));
                }
            }
        }
        unplanned_paths
    }
}

impl TrackedEntry {
    fn is_up_to_date(&mut self, path: &Path, found: &Metadata) -> bool {
        let stamp = Stamp::from_metadata(found);
        let is_up_to_date = match (&self.planned, self.stamp) {
            (PlannedEntry::Folder, _) => found.is_dir() && !found.permissions().readonly(),
            (_, Some(known)) => stamp == known,
            (PlannedEntry::Text(text), None) => {
                found.is_file() && fs::read(path).is_ok_and(|actual| actual == *text)
            }
            (PlannedEntry::Link(target), None) if found.is_symlink() => {
                cfg!(windows) || fs::read_link(path).is_ok_and(|actual| actual == *target)
            }
            (PlannedEntry::Link(_), None) if cfg!(unix) => false,
            // It may be a hard link to the original, which a mutant's write would then change.
            (PlannedEntry::Copy(_), None) if has_hard_links(found) => false,
            (
                PlannedEntry::Copy(source)
                | PlannedEntry::Shared(source)
                | PlannedEntry::Link(source),
                None,
            ) => fs::metadata(source)
                .is_ok_and(|source| fs::metadata(path).is_ok_and(|copy| is_copy(&copy, &source))),
        };
        self.stamp = if is_up_to_date { Some(stamp) } else { None };
        is_up_to_date
    }

    fn make(&mut self, path: &Path, is_in_workspace: bool) -> io::Result<()> {
        match &self.planned {
            PlannedEntry::Folder => fs::create_dir(path)?,
            PlannedEntry::Text(text) => fs::write(path, text)?,
            // What cannot be read or linked here, the user's tests mostly cannot use either.
            PlannedEntry::Copy(source) => {
                _ = link::copy_with_time(source, path).or_else(|_| link::create(source, path))
            }
            PlannedEntry::Shared(source) => _ = link::share_file(source, path),
            PlannedEntry::Link(target) if is_in_workspace => {
                _ = link::create(target, path).or_else(|_| link::share_tree(target, path))
            }
            PlannedEntry::Link(target) => _ = link::create(target, path),
        }
        self.stamp = fs::symlink_metadata(path).ok().map(|made| Stamp::from_metadata(&made));
        Ok(())
    }
}

/// Whether `copy` was copied from `source` as that now is.
fn is_copy(copy: &Metadata, source: &Metadata) -> bool {
    let looks_the_same = copy.is_file() == source.is_file()
        && copy.len() == source.len()
        && copy.modified().ok() == source.modified().ok()
        && copy.permissions() == source.permissions();
    // On Unix a stamp ends in the time of the last change of any kind, which no tool can set back.
    looks_the_same
        && (cfg!(windows) || Stamp::from_metadata(copy).0 >= Stamp::from_metadata(source).0)
}

#[cfg(unix)]
fn has_hard_links(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(windows)]
fn has_hard_links(_: &Metadata) -> bool {
    false
}

#[cfg_attr(any(), formt::skip)]
fn remove(path: &Path) -> Result<(), Error> {
    tree::remove(path).map_err(Error::io("remove", path))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Writes a copy of the project in `scratch`, and returns the text of the copy of `file`.
    fn write_copy(scratch: &Path, file: &Path, replacement: Option<&str>) -> String {
        let root = scratch.join("project");
        let top = scratch.join("copy");
        let mut plan = PlannedTree::new(top.clone(), root.clone());
        plan.expand_folder(&root, &Path::to_owned);
        if let Some(text) = replacement {
            plan.set(file, PlannedEntry::Text(text.as_bytes().to_vec()));
        }
        plan.write(&|_| false).unwrap();
        fs::read_to_string(inside_copy(&top, file)).unwrap()
    }

    #[test]
    fn a_link_that_becomes_a_file_leaves_the_original_alone() {
        let scratch = tempfile::tempdir().unwrap();
        let file = scratch.path().join("project/src/lib.rs");
        formt_files::write(&file, "original").unwrap();
        for replacement in [None, Some("probed"), None] {
            let copied = write_copy(scratch.path(), &file, replacement);
            assert_eq!(copied, replacement.unwrap_or("original"));
            assert_eq!(fs::read_to_string(&file).unwrap(), "original");
        }
    }
}
