//! Finds the name under which the user's crate depends on formt.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

/// `formt`, unless the manifest renames it.
pub(super) fn name_of_formt() -> String {
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    folder
        .and_then(|folder| renamed(&folder))
        .map_or_else(|| "formt".to_owned(), |name| name.replace('-', "_"))
}

fn renamed(package: &Path) -> Option<String> {
    let read = |folder: &Path| std::fs::read_to_string(folder.join("Cargo.toml")).ok();
    let own = read(package)?;
    let inherited = || {
        let workspace =
            package.ancestors().filter_map(read).find(|text| text.contains("[workspace"))?;
        // The workspace may offer a name that this package does not use.
        rename_in(&workspace).filter(|name| own.contains(name))
    };
    rename_in(&own).or_else(inherited)
}

fn rename_in(manifest: &str) -> Option<String> {
    // Most manifests rename nothing, and this runs for every attribute.
    if !manifest.contains("\"formt\"") && !manifest.contains("'formt'") {
        return None;
    }
    search(DeTable::parse(manifest).ok()?.get_ref())
}

/// Looks through `[dependencies]` and its kin, under `[target]` and `[workspace]` too.
fn search(table: &DeTable<'_>) -> Option<String> {
    table.iter().filter(|(key, _)| key.get_ref() != "build-dependencies").find_map(
        |(key, value)| {
            let DeValue::Table(inner) = value.get_ref() else { return None };
            match inner.get("package").map(|package| package.get_ref()) {
                Some(DeValue::String(package)) if package == "formt" => {
                    Some(key.get_ref().to_string())
                }
                _ => search(inner),
            }
        },
    )
}
