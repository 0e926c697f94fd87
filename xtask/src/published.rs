//! Crates from the registry. They are other people's work, and are never committed.

use std::path::Path;
use std::str::FromStr;
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

use crate::sandbox::{self, Sandbox};

/// The crates that formt is timed on.
pub(crate) const USUAL: &[&str] = &[
    "semver@1.0.28",
    "csv-core@0.1.13",
    "rustc-demangle@0.1.28",
    "xmlparser@0.13.6",
    "http@1.6.0",
];

/// Crates whose own tests take long.
pub(crate) const WITH_SLOW_TESTS: &[&str] = &["fastrand@2.5.0", "base64@0.23.1"];

/// One version of a crate.
#[derive(Clone, Debug)]
pub(crate) struct PublishedCrate {
    pub name: String,
    version: String,
}

/// Copies each of `crates` into a new folder under `parent`.
pub(crate) fn fetch(crates: &[PublishedCrate], parent: &Path) -> Result<()> {
    for published in crates {
        published.copy_to(&parent.join(&published.name))?;
        println!("{published}");
    }
    Ok(())
}

/// The `chosen` crates, or the `defaults` if none was chosen.
pub(crate) fn chosen_or(
    chosen: &[PublishedCrate],
    defaults: &[&str],
) -> Result<Vec<PublishedCrate>> {
    if chosen.is_empty() {
        defaults.iter().map(|name| name.parse()).collect()
    } else {
        Ok(chosen.to_vec())
    }
}

impl PublishedCrate {
    /// A copy without criterion, which only its benchmarks use and which takes a minute to build.
    pub(crate) fn sandbox_for_timing(&self) -> Result<Sandbox> {
        let sandbox = self.sandbox()?;
        let manifest = sandbox.read("Cargo.toml")?;
        let tables: Vec<_> = manifest
            .split("\n[")
            .filter(|table| !table.contains("dependencies.criterion]"))
            .collect();
        sandbox.write("Cargo.toml", &tables.join("\n["))?;
        Ok(sandbox)
    }

    /// Has cargo download the crate, and copies it into the new folder `to`.
    pub(crate) fn copy_to(&self, to: &Path) -> Result<()> {
        ensure!(!to.exists(), "{} exists; choose another folder", to.display());
        let Self { name, version } = self;
        let dependent =
            Sandbox::package("user", &format!("[dependencies]\n{name} = \"={version}\""))?;
        dependent.write("src/lib.rs", "")?;
        let packages = MetadataCommand::new().current_dir(dependent.root()).exec()?.packages;
        let package = packages.iter().find(|package| package.name == name);
        let folder = package.and_then(|package| package.manifest_path.parent());
        sandbox::copy_folder(
            folder.with_context(|| format!("cargo did not fetch {self}"))?.as_ref(),
            to,
        )?;

        // The copy must not join a workspace around it.
        let manifest = to.join("Cargo.toml");
        Ok(fs::write(&manifest, fs::read_to_string(&manifest)? + "\n[workspace]\n")?)
    }

    /// A copy that is deleted after use.
    pub(crate) fn sandbox(&self) -> Result<Sandbox> {
        let sandbox = Sandbox::new()?;
        self.copy_to(sandbox.root())?;
        Ok(sandbox)
    }
}

impl FromStr for PublishedCrate {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, version) = text.split_once('@').context("write NAME@VERSION")?;
        Ok(Self { name: name.to_owned(), version: version.to_owned() })
    }
}

impl fmt::Display for PublishedCrate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name, self.version)
    }
}
