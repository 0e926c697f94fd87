//! Starts formt's target folder with the dependencies that the user has already built.
//!
//! cargo checks each unit's fingerprint as usual, so a stale or missing file only costs a rebuild.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::Path;

use crate::project::Project;
use crate::stage::link;

/// Copies the dependencies that `to` lacks from `from`. Both are a profile's folder, such as
/// `target/debug`.
pub(super) fn copy_missing(project: &Project, from: &Path, to: &Path) -> io::Result<()> {
    // While cargo builds there, a fingerprint may not match its files.
    let lock = File::open(from.join(".cargo-lock"))?;
    lock.try_lock_shared()?;

    let units = missing_units(project, from, to)?;
    if units.is_empty() {
        return Ok(());
    }
    copy_compiled_files(&units, &from.join("deps"), &to.join("deps"))?;
    // The fingerprint goes last, so that an interrupted copy is not taken for a finished build.
    for folder in ["build", ".fingerprint"] {
        for unit in &units {
            let original = from.join(folder).join(unit);
            if original.exists() {
                copy_with_times(&original, &to.join(folder).join(unit))?;
            }
        }
    }
    Ok(())
}

/// The units that `to` lacks and that are no member's. cargo names each `PACKAGE-HASH`.
fn missing_units(project: &Project, from: &Path, to: &Path) -> io::Result<Vec<String>> {
    let mut units = Vec::new();
    for entry in fs::read_dir(from.join(".fingerprint"))? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let is_dependency =
            name.rsplit_once('-').is_some_and(|(package, _)| project.member(package).is_none());
        if is_dependency && !to.join(".fingerprint").join(&name).exists() {
            units.push(name);
        }
    }
    Ok(units)
}

/// Copies the files whose names end in the hash of one of the `units`.
fn copy_compiled_files(units: &[String], from: &Path, to: &Path) -> io::Result<()> {
    let hashes: HashSet<_> = units.iter().filter_map(|unit| unit.rsplit('-').next()).collect();
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        let original = from.join(&name);
        let copy = to.join(&name);
        let hash = name.to_str().and_then(|name| name.split('.').next()?.rsplit('-').next());
        if hash.is_none_or(|hash| !hashes.contains(hash)) || copy.exists() {
            continue;
        }
        // The compiler replaces a library and never writes into it, so both builds can share it.
        if original.extension().is_some_and(|extension| extension == "rlib" || extension == "rmeta")
        {
            fs::hard_link(&original, &copy).or_else(|_| copy_with_times(&original, &copy))?;
        } else {
            copy_with_times(&original, &copy)?;
        }
    }
    Ok(())
}

/// Copies a file or a folder with its modification times, which cargo compares.
fn copy_with_times(from: &Path, to: &Path) -> io::Result<()> {
    let original = fs::symlink_metadata(from)?;
    if original.is_symlink() {
        link::create(&fs::read_link(from)?, to)
    } else if original.is_dir() {
        fs::create_dir_all(to)?;
        for entry in fs::read_dir(from)? {
            let entry = entry?;
            copy_with_times(&entry.path(), &to.join(entry.file_name()))?;
        }
        Ok(())
    } else {
        link::copy_with_time(from, to)
    }
}
