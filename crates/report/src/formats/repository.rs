//! Paths relative to the root of the git repository, which is how GitHub wants them.

use std::path::Path;

use formt_files::paths;

/// The path from the repository's root to the workspace `root`, with a `/` at its end. It is empty
/// if the two are the same, or if there is no repository.
pub fn workspace_prefix(root: &Path) -> String {
    // `absolute` rejects an empty path, which here means the current folder.
    let root = std::path::absolute(root.join(".")).unwrap_or_default();
    let Some(repository) = root.ancestors().find(|folder| folder.join(".git").exists()) else {
        return String::new();
    };
    match root.strip_prefix(repository) {
        Ok(inside) if inside != Path::new("") => paths::with_slashes(inside) + "/",
        _ => String::new(),
    }
}

/// The path of the workspace's `file` from the repository's root. `prefix` is the
/// [`workspace_prefix`].
pub(super) fn repository_path(prefix: &str, file: &str) -> String {
    if Path::new(file).is_absolute() {
        return file.to_owned();
    }
    paths::with_slashes(&paths::normalise(Path::new(&format!("{prefix}{file}"))))
}
