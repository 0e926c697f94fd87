//! Arithmetic on paths.

use std::path::{Component, Path, PathBuf};

/// `path` without `.` and `..`.
pub fn normalise(path: &Path) -> PathBuf {
    let mut out = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => _ = out.pop(),
            _ => out.push(part),
        }
    }
    out
}

/// The way from the folder `base` to `path`. Both are absolute and normal.
pub fn relative(path: &Path, base: &Path) -> PathBuf {
    let found = base
        .ancestors()
        .enumerate()
        .find_map(|(up, folder)| Some((up, path.strip_prefix(folder).ok()?)));
    found.map_or_else(
        || path.to_owned(),
        |(up, rest)| std::iter::repeat_n("..", up).collect::<PathBuf>().join(rest),
    )
}

/// What reports call the file `path` of the workspace `root`. Both ways to run have to agree, so
/// this alone asks the file system: a file that links lead to has one name.
pub fn name_in(root: &Path, path: &Path) -> PathBuf {
    let real =
        || Some(path.canonicalize().ok()?.strip_prefix(root.canonicalize().ok()?).ok()?.into());
    real().unwrap_or_else(|| relative(&normalise(path), root))
}

/// The place of the absolute `path` in a copy of the file system that starts at `copy`.
pub fn within(copy: &Path, path: &Path) -> PathBuf {
    let parts = path.components().filter_map(|part| match part {
        Component::Prefix(drive) => {
            Some(drive.as_os_str().to_string_lossy().replace([':', '\\', '?'], "").into())
        }
        Component::RootDir => None,
        _ => Some(part.as_os_str().to_owned()),
    });
    copy.join(parts.collect::<PathBuf>())
}

/// `path` with `/` between its parts, as reports have it on every platform.
pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_are_resolved_by_their_text() {
        assert_eq!(normalise(Path::new("/a/./b/../c")), Path::new("/a/c"));
        assert_eq!(relative(Path::new("/a/b/c.rs"), Path::new("/a")), Path::new("b/c.rs"));
        assert_eq!(
            relative(Path::new("/a/b/c.rs"), Path::new("/a/x/y")),
            Path::new("../../b/c.rs")
        );
        assert_eq!(within(Path::new("/copy"), Path::new("/a/b")), Path::new("/copy/a/b"));
    }
}
