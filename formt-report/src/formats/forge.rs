//! Paths as a forge wants them: from the repository's root.

use std::path::Path;

use formt_files::paths;

use crate::model::Spec;

/// The way from the repository's root to the folder `root`, ending in `/` unless it is empty.
pub fn prefix(root: &Path) -> String {
    let root = std::path::absolute(root.join(".")).unwrap_or_default();
    let top = root.ancestors().find(|folder| folder.join(".git").exists());
    let inside = top.and_then(|top| root.strip_prefix(top).ok());
    let inside = inside.filter(|inside| *inside != Path::new(""));
    inside.map_or(String::new(), |inside| paths::with_slashes(inside) + "/")
}

/// The path of a spec's file from the repository's root.
pub(super) fn repository_path(prefix: &str, spec: &Spec) -> String {
    if Path::new(&spec.file).is_absolute() {
        return spec.file.clone();
    }
    paths::with_slashes(&paths::normalise(Path::new(&format!("{prefix}{}", spec.file))))
}
