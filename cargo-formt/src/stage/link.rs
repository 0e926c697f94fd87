//! Ways to make one path stand for another. None needs Windows' developer mode.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// Copies a file with its permissions and its modification time, by which cargo decides to rebuild.
pub(crate) fn copy_with_time(from: &Path, to: &Path) -> io::Result<()> {
    let modified = fs::metadata(from)?.modified()?;
    fs::copy(from, to)?;
    // A read-only file cannot be opened for writing.
    let copy = File::options().write(true).open(to).or_else(|_| File::open(to))?;
    copy.set_modified(modified)
}

/// Makes `to` the same file as `from`. Unlike a symbolic link, that still looks like a file.
pub(crate) fn share_file(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to)
        .or_else(|_| if cfg!(unix) { create(from, to) } else { copy_with_time(from, to) })
}

/// Makes `to` hold the same files as `from`, for a file system that has no links to folders.
pub(crate) fn share_tree(from: &Path, to: &Path) -> io::Result<()> {
    if !fs::symlink_metadata(from)?.is_dir() {
        return share_file(from, to);
    }
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        share_tree(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}

/// Makes `link` lead to `original`, which may be relative to the link's folder.
#[cfg(unix)]
pub(crate) fn create(original: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(original, link)
}

/// Makes `link` lead to `original`, which may be relative to the link's folder.
#[cfg(windows)]
pub(crate) fn create(original: &Path, link: &Path) -> io::Result<()> {
    let original = link.with_file_name(original);
    if original.is_dir() {
        // A failure leaves the empty folder that was to become the junction.
        junction::create(&original, link).inspect_err(|_| _ = fs::remove_dir(link))
    } else {
        fs::hard_link(&original, link)
    }
}
