//! Finds the name under which the user's crate depends on formt.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

/// The name by which the user's code refers to formt. That is `formt`, unless the manifest renames it.
pub(super) fn name_of_formt() -> String {
    let package = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    match package.and_then(|package| rename_for_package(&package)) {
        Some(name) => name.replace('-', "_"),
        None => "formt".to_owned(),
    }
}

/// The new name that the manifest in the folder `package` gives, or inherits from its workspace.
fn rename_for_package(package: &Path) -> Option<String> {
    let manifest = read_manifest(package)?;
    if let Some(name) = rename_in_manifest(&manifest) {
        return Some(name);
    }
    let mut manifests = package.ancestors().filter_map(read_manifest);
    let workspace = manifests.find(|text| text.contains("[workspace"))?;
    // The workspace may offer a name that this package does not use.
    rename_in_manifest(&workspace).filter(|name| manifest.contains(name))
}

fn read_manifest(folder: &Path) -> Option<String> {
    std::fs::read_to_string(folder.join("Cargo.toml")).ok()
}

fn rename_in_manifest(manifest: &str) -> Option<String> {
    // This runs for every attribute and most manifests rename nothing, so those are not parsed.
    if !manifest.contains("\"formt\"") && !manifest.contains("'formt'") {
        return None;
    }
    rename_in_table(DeTable::parse(manifest).ok()?.get_ref())
}

/// Finds `name = { package = "formt" }` at any depth, so under `[target]` and `[workspace]` too.
fn rename_in_table(table: &DeTable<'_>) -> Option<String> {
    for (key, value) in table {
        let DeValue::Table(inner) = value.get_ref() else { continue };
        if key.get_ref() == "build-dependencies" {
            continue;
        }
        let name = match inner.get("package").map(|package| package.get_ref()) {
            Some(DeValue::String(package)) if package == "formt" => Some(key.get_ref().to_string()),
            _ => rename_in_table(inner),
        };
        if name.is_some() {
            return name;
        }
    }
    None
}
