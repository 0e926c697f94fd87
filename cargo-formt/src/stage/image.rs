//! What a folder of formt's is to hold, and making it so.
//!
//! An image keeps each path's distance from the file system's root, so `#[path]`, `include_str!`,
//! path dependencies and `..` resolve in it as they do outside.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use formt_files::Error;
use formt_files::paths::within;
use formt_files::tree::{self, Stamp};

use super::link;

/// A likeness of some of the file system. All paths are the originals'.
pub(crate) struct Image {
    /// Where it is.
    top: PathBuf,
    /// The workspace. What lies outside is left out where it cannot be linked to.
    root: PathBuf,
    folders: BTreeMap<PathBuf, BTreeMap<OsString, Spot>>,
}

/// One entry of a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Likeness {
    Folder,
    /// A file with these contents.
    Text(Vec<u8>),
    /// A copy of this file.
    Copy(PathBuf),
    /// This very file.
    Shared(PathBuf),
    /// A link to this path.
    Link(PathBuf),
}

struct Spot {
    node: Likeness,
    /// The file, when it was last known to be right.
    stamp: Option<Stamp>,
}

impl Image {
    /// An empty image in the folder `top`, which is formt's own.
    pub(crate) fn new(top: PathBuf, root: PathBuf) -> Self {
        Self { top, root, folders: BTreeMap::new() }
    }

    pub(crate) fn get(&self, path: &Path) -> Option<&Likeness> {
        Some(&self.folders.get(path.parent()?)?.get(path.file_name()?)?.node)
    }

    /// Gives `path` this `node`, and makes each folder above it a real one.
    pub(crate) fn set(&mut self, path: &Path, node: Likeness) {
        if node == Likeness::Folder {
            self.folders.entry(path.to_owned()).or_default();
        }
        if let (Some(parent), Some(name)) = (path.parent(), path.file_name()) {
            if !self.folders.contains_key(parent) {
                self.set(parent, Likeness::Folder);
            }
            let slot = Spot { node, stamp: None };
            self.folders.entry(parent.to_owned()).or_default().insert(name.to_owned(), slot);
        }
    }

    pub(crate) fn unset(&mut self, path: &Path) {
        let folder = path.parent().and_then(|parent| self.folders.get_mut(parent));
        folder.zip(path.file_name()).and_then(|(folder, name)| folder.remove(name));
    }

    /// Makes `folder` and each folder above it real, where they are not yet. What is in them
    /// becomes a link to its like under `source`.
    pub(crate) fn open(&mut self, folder: &Path, source: &dyn Fn(&Path) -> PathBuf) {
        let closed: Vec<_> =
            folder.ancestors().filter(|one| !self.folders.contains_key(*one)).collect();
        for folder in closed.into_iter().rev() {
            self.set(folder, Likeness::Folder);
            for entry in fs::read_dir(source(folder)).into_iter().flatten().flatten() {
                self.set(&folder.join(entry.file_name()), Likeness::Link(entry.path()));
            }
        }
    }

    /// Makes the folder hold exactly this, and what `is_spared`. What is already right is not
    /// touched, so that cargo does not rebuild. Returns the paths that were not right.
    pub(crate) fn write(
        &mut self,
        is_spared: &dyn Fn(&Path) -> bool,
    ) -> Result<Vec<PathBuf>, Error> {
        let mut changed = Vec::new();
        // Parents sort before their children, so no step below goes through a link.
        for (folder, slots) in &mut self.folders {
            let copy = within(&self.top, folder);
            if folder.parent().is_none() {
                fs::create_dir_all(&copy).map_err(Error::io("create", &copy))?;
            }
            let mut present: BTreeMap<_, _> = tree::entries(&copy).collect();
            for (name, slot) in slots {
                let path = copy.join(name);
                if !present.remove(&path).is_some_and(|found| slot.is_right(&path, &found)) {
                    remove(&path)?;
                    slot.make(&path, folder.starts_with(&self.root))
                        .map_err(Error::io("make", &path))?;
                    changed.push(folder.join(name));
                }
            }
            present
                .into_keys()
                .filter(|path| !is_spared(path))
                .try_for_each(|path| remove(&path))?;
        }
        Ok(changed)
    }

    /// Makes `top` anew, with all that is below it.
    pub(crate) fn write_below(&mut self, top: &Path) -> Result<(), Error> {
        remove(&within(&self.top, top))?;
        let is_near = |folder: &Path| folder.starts_with(top) || Some(folder) == top.parent();
        for (folder, slots) in self.folders.iter_mut().filter(|(folder, _)| is_near(folder)) {
            for (name, slot) in
                slots.iter_mut().filter(|(name, _)| folder.join(name).starts_with(top))
            {
                let path = within(&self.top, &folder.join(name));
                slot.make(&path, folder.starts_with(&self.root))
                    .map_err(Error::io("make", &path))?;
            }
        }
        Ok(())
    }

    /// The files and folders that someone else has made or changed, apart from what `is_spared`.
    pub(crate) fn strays(&mut self, is_spared: &dyn Fn(&Path) -> bool) -> Vec<PathBuf> {
        let mut strays = Vec::new();
        for (folder, slots) in &mut self.folders {
            for (path, found) in tree::entries(&within(&self.top, folder)) {
                let name = path.file_name().unwrap_or_default();
                let is_right = slots.get_mut(name).map(|slot| slot.is_right(&path, &found));
                strays.extend(
                    (!is_right.unwrap_or_else(|| is_spared(&path))).then(|| folder.join(name)),
                );
            }
        }
        strays
    }
}

impl Spot {
    fn is_right(&mut self, path: &Path, found: &Metadata) -> bool {
        let stamp = Stamp::of(found);
        let is_right = match (&self.node, self.stamp) {
            (Likeness::Folder, _) => found.is_dir() && !found.permissions().readonly(),
            (_, Some(known)) => stamp == known,
            (Likeness::Text(text), None) => {
                found.is_file() && fs::read(path).is_ok_and(|own| own == *text)
            }
            (Likeness::Link(target), None) if found.is_symlink() => {
                cfg!(windows) || fs::read_link(path).is_ok_and(|own| own == *target)
            }
            (Likeness::Link(_), None) if cfg!(unix) => false,
            // It may be the same file, and then a write under a mutant would not stay in the image.
            (Likeness::Copy(_), None) if is_shared(found) => false,
            (Likeness::Copy(source) | Likeness::Shared(source) | Likeness::Link(source), None) => {
                fs::metadata(source)
                    .is_ok_and(|source| fs::metadata(path).is_ok_and(|own| is_copy(&own, &source)))
            }
        };
        self.stamp = is_right.then_some(stamp);
        is_right
    }

    fn make(&mut self, path: &Path, is_needed: bool) -> io::Result<()> {
        match &self.node {
            Likeness::Folder => fs::create_dir(path)?,
            Likeness::Text(text) => fs::write(path, text)?,
            // What cannot be read or linked here, the user's tests mostly cannot use either.
            Likeness::Copy(source) => {
                _ = link::copy(source, path).or_else(|_| link::link(source, path))
            }
            Likeness::Shared(source) => _ = link::share(source, path),
            Likeness::Link(target) if is_needed => {
                _ = link::link(target, path).or_else(|_| link::replicate(target, path))
            }
            Likeness::Link(target) => _ = link::link(target, path),
        }
        self.stamp = fs::symlink_metadata(path).ok().map(|made| Stamp::of(&made));
        Ok(())
    }
}

/// Whether `own` was copied from `source` as that now is.
fn is_copy(own: &Metadata, source: &Metadata) -> bool {
    let facts =
        |file: &Metadata| (file.is_file(), file.len(), file.modified().ok(), file.permissions());
    // On Unix, the rest of a stamp is the time of the last change of any kind.
    facts(own) == facts(source) && (cfg!(windows) || Stamp::of(own).0 >= Stamp::of(source).0)
}

#[cfg(unix)]
fn is_shared(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(windows)]
fn is_shared(_: &Metadata) -> bool {
    false
}

#[cfg_attr(any(), formt::skip)]
fn remove(path: &Path) -> Result<(), Error> {
    tree::remove(path).map_err(Error::io("remove", path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_that_becomes_a_file_leaves_the_original_alone() {
        let scratch = tempfile::tempdir().unwrap();
        let (root, top) = (scratch.path().join("project"), scratch.path().join("copy"));
        let file = root.join("src/lib.rs");
        formt_files::write(&file, "original").unwrap();
        let written = |probed: Option<&str>| {
            let mut image = Image::new(top.clone(), root.clone());
            image.open(&root, &Path::to_owned);
            probed.inspect(|text| image.set(&file, Likeness::Text(text.as_bytes().to_vec())));
            image.write(&|_| false).unwrap();
            [within(&top, &file), file.clone()].map(|path| fs::read_to_string(path).unwrap())
        };
        assert_eq!(written(None), ["original", "original"]);
        assert_eq!(written(Some("probed")), ["probed", "original"]);
        assert_eq!(written(None), ["original", "original"]);
    }
}
