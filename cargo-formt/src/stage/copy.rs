//! What of the user's project the stage copies, and what it only links to.

use std::fs;
use std::path::{Path, PathBuf};

use formt_files::tree;

use super::image::{Image, Likeness};
use crate::layout::Layout;

/// A larger file is shared with the project.
const LARGEST_COPY: u64 = 256 << 10;
/// So is each file once this many bytes are copied.
const MOST_COPIED: u64 = 16 << 20;
/// A folder with more entries below it is linked to whole, unless it holds a package.
const MOST_ENTRIES: usize = 2000;

/// The image of the workspace, whose members are in the folders `packages`.
pub(super) fn of_project(layout: &Layout, packages: &[&Path]) -> Image {
    let mut copier = Copier {
        layout,
        packages,
        image: Image::new(layout.stage(), layout.root.clone()),
        copied: 0,
    };
    let outside = packages.iter().filter(|package| !package.starts_with(&layout.root));
    for folder in outside.copied().chain([&*layout.root]) {
        copier.image.open(folder, &Path::to_owned);
        copier.folder(folder, false);
    }
    let mut image = copier.image;
    image.open(layout.target.parent().unwrap_or(&layout.root), &Path::to_owned);
    image.set(&layout.target.join("tmp"), Likeness::Folder);
    // A cargo that a test starts finds these above the stage. It must not read them twice.
    for folder in layout.output.ancestors().map(|folder| folder.join(".cargo")) {
        match image.get(&folder) {
            Some(Likeness::Folder) => {
                ["config", "config.toml"].iter().for_each(|name| image.unset(&folder.join(name)))
            }
            _ => image.unset(&folder),
        }
    }
    image
}

struct Copier<'a> {
    layout: &'a Layout,
    packages: &'a [&'a Path],
    image: Image,
    copied: u64,
}

impl Copier<'_> {
    fn folder(&mut self, folder: &Path, is_small: bool) {
        self.image.set(folder, Likeness::Folder);
        let mut entries: Vec<_> = tree::entries(folder).collect();
        entries.sort_by(|one, other| one.0.cmp(&other.0));
        for (path, entry) in entries {
            let has_package = self.packages.iter().any(|package| package.starts_with(&path));
            let is_data = || !path.ends_with(".git") && !tree::is_cache(&path);
            if path == self.layout.target || path == self.layout.output {
                self.image.unset(&path);
            } else if has_package || entry.is_dir() && self.layout.target.starts_with(&path) {
                self.folder(&path, false);
            } else if entry.is_dir()
                && is_data()
                && (is_small || fits(&path, &mut { MOST_ENTRIES }))
            {
                self.folder(&path, true);
            } else {
                let node = self.node(&path, &entry);
                self.image.set(&path, node);
            }
        }
    }

    fn node(&mut self, path: &Path, entry: &fs::Metadata) -> Likeness {
        if let Some(target) = entry.is_symlink().then(|| fs::read_link(path).ok()).flatten() {
            let is_inside = target.starts_with(&self.layout.root);
            return Likeness::Link(if is_inside { self.layout.staged(&target) } else { target });
        } else if !entry.is_file() {
            return Likeness::Link(path.to_owned());
        }
        let is_source = path
            .extension()
            .is_some_and(|ending| ["rs", "toml", "lock"].iter().any(|own| ending == *own));
        if !is_source && (entry.len() > LARGEST_COPY || self.copied > MOST_COPIED) {
            return Likeness::Shared(path.to_owned());
        }
        self.copied += entry.len();
        let manifest = path.ends_with("Cargo.toml").then(|| self.manifest(path)).flatten();
        manifest.map_or_else(
            || Likeness::Copy(path.to_owned()),
            |text| Likeness::Text(text.into_bytes()),
        )
    }

    /// A manifest that names members by their absolute paths, with the stage's in their place.
    fn manifest(&self, path: &Path) -> Option<String> {
        let text = fs::read_to_string(path).ok()?;
        let quoted = |path: &PathBuf| format!("\"{}", formt_files::paths::with_slashes(path));
        let (real, staged) =
            (quoted(&self.layout.root), quoted(&self.layout.staged(&self.layout.root)));
        let replace =
            |text: String, end| text.replace(&format!("{real}{end}"), &format!("{staged}{end}"));
        Some(['/', '"'].into_iter().fold(text.clone(), replace)).filter(|new| *new != text)
    }
}

/// Whether all that is below `folder` fits into `room` entries.
fn fits(folder: &Path, room: &mut usize) -> bool {
    fs::read_dir(folder).into_iter().flatten().flatten().all(|entry| {
        let Some(left) = room.checked_sub(1) else { return false };
        *room = left;
        !entry.file_type().is_ok_and(|kind| kind.is_dir()) || fits(&entry.path(), room)
    })
}
