//! Computes paths from other paths. Only [`name_in_workspace`] looks at the file system.

use std::path::{Component, Path, PathBuf};

/// `path` without `.` and `..`.
pub fn normalise(path: &Path) -> PathBuf {
    let mut normalised = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => {
                normalised.pop();
            }
            _ => normalised.push(part),
        }
    }
    normalised
}

/// The relative path from the folder `base` to `path`. Both must be absolute and [normalised](normalise).
pub fn relative(path: &Path, base: &Path) -> PathBuf {
    let mut upwards = PathBuf::new();
    for folder in base.ancestors() {
        if let Ok(rest) = path.strip_prefix(folder) {
            return upwards.join(rest);
        }
        upwards.push("..");
    }
    // They have no folder in common, as on two drives.
    path.to_owned()
}

/// What reports call the file `path` of the workspace `root`.
///
/// Links are resolved, because the harness and the command may reach one file by different paths,
/// and have to agree on its name.
pub fn name_in_workspace(root: &Path, path: &Path) -> PathBuf {
    if let Ok(real_path) = path.canonicalize()
        && let Ok(real_root) = root.canonicalize()
        && let Ok(name) = real_path.strip_prefix(real_root)
    {
        return name.to_owned();
    }
    relative(&normalise(path), root)
}

/// Where the absolute `path` is in a copy of the file system whose root is the folder `copy`.
pub fn inside_copy(copy: &Path, path: &Path) -> PathBuf {
    let parts = path.components().filter_map(|part| match part {
        // A Windows drive becomes a folder, without the characters that a name cannot have.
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
        assert_eq!(inside_copy(Path::new("/copy"), Path::new("/a/b")), Path::new("/copy/a/b"));
    }
}
