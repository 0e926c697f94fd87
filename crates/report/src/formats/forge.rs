//! Paths as a forge wants them: from the repository's root.

use std::path::Path;

use formt_files::paths;

/// The way from the repository's root to the folder `root`, ending in `/` unless it is empty.
pub fn prefix(root: &Path) -> String {
    let root = std::path::absolute(root.join(".")).unwrap_or_default();
    let top = root.ancestors().find(|folder| folder.join(".git").exists());
    let inside = top.and_then(|top| root.strip_prefix(top).ok());
    let inside = inside.filter(|inside| *inside != Path::new(""));
    inside.map_or(String::new(), |inside| paths::with_slashes(inside) + "/")
}

/// The path of the workspace's `file` from the repository's root.
pub(super) fn repository_path(prefix: &str, file: &str) -> String {
    if Path::new(file).is_absolute() {
        return file.to_owned();
    }
    paths::with_slashes(&paths::normalise(Path::new(&format!("{prefix}{file}"))))
}
