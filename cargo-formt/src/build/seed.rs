//! Starts formt's target folder with the dependencies that the user has already built.
//!
//! cargo checks each unit's fingerprint as usual, so a stale or missing file only costs a rebuild.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::Path;

use crate::project::Project;
use crate::stage::link;

/// Copies the units that `to` lacks from `from`. Both are a profile's folder, such as `target/debug`.
pub(super) fn seed(project: &Project, from: &Path, to: &Path) -> io::Result<()> {
    // While cargo builds there, a fingerprint may not match its files.
    let lock = File::open(from.join(".cargo-lock"))?;
    lock.try_lock_shared()?;

    let mut units = Vec::new();
    for unit in fs::read_dir(from.join(".fingerprint"))? {
        let name = unit?.file_name().to_string_lossy().into_owned();
        let is_dependency =
            name.rsplit_once('-').is_some_and(|(package, _)| project.member(package).is_none());
        if is_dependency && !to.join(".fingerprint").join(&name).exists() {
            units.push(name);
        }
    }
    if units.is_empty() {
        return Ok(());
    }
    let hashes: HashSet<_> = units.iter().filter_map(|unit| unit.rsplit('-').next()).collect();
    fs::create_dir_all(to.join("deps"))?;
    for entry in fs::read_dir(from.join("deps"))? {
        let (original, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        let hash = name.to_str().and_then(|name| name.split('.').next()?.rsplit('-').next());
        let copy = to.join("deps").join(&name);
        if hash.is_some_and(|hash| hashes.contains(hash)) && !copy.exists() {
            // The compiler replaces a library and never writes into it, so both builds can share it.
            let is_library =
                original.extension().is_some_and(|ending| ending == "rlib" || ending == "rmeta");
            if !is_library || fs::hard_link(&original, &copy).is_err() {
                copy_with_times(&original, &copy)?;
            }
        }
    }
    // The fingerprint goes last, so that an interrupted copy is not taken for a finished build.
    for folder in ["build", ".fingerprint"] {
        for unit in units.iter().filter(|unit| from.join(folder).join(unit).exists()) {
            copy_with_times(&from.join(folder).join(unit), &to.join(folder).join(unit))?;
        }
    }
    Ok(())
}

/// cargo compares modification times.
fn copy_with_times(from: &Path, to: &Path) -> io::Result<()> {
    let original = fs::symlink_metadata(from)?;
    if original.is_symlink() {
        link::link(&fs::read_link(from)?, to)
    } else if original.is_dir() {
        fs::create_dir_all(to)?;
        fs::read_dir(from)?.try_for_each(|entry| {
            entry.and_then(|entry| copy_with_times(&entry.path(), &to.join(entry.file_name())))
        })
    } else {
        link::copy(from, to)
    }
}
