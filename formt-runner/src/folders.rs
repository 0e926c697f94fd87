//! Where the package, its workspace and its build are. The harness works that out without asking cargo.

use std::path::{Path, PathBuf};

use crate::call_site::CallSite;

/// The folders around this test binary.
pub(crate) struct Folders {
    pub package: PathBuf,
    pub workspace: PathBuf,
    /// cargo's target folder.
    pub target: PathBuf,
}

impl Folders {
    pub(crate) fn find(site: CallSite, binary: &Path) -> Self {
        // The variable differs from the folder of the build when nextest runs an archive elsewhere.
        let package = match std::env::var_os("CARGO_MANIFEST_DIR") {
            Some(folder) => PathBuf::from(folder),
            None => PathBuf::from(site.folder),
        };
        let tagged = binary.ancestors().find(|folder| folder.join("CACHEDIR.TAG").exists());
        // With no tag, the binary is taken to be at `target/PROFILE/deps/NAME`.
        let target = tagged.or(binary.ancestors().nth(3)).unwrap_or(&package).to_owned();
        Self { workspace: find_workspace(&package, site.file), package, target }
    }

    /// formt's own folder.
    pub(crate) fn output(&self) -> PathBuf {
        self.target.join("formt")
    }
}

/// cargo gives the compiler paths that are relative to the workspace. So the workspace is the folder
/// above `package` from which the path `file` leads to a file, best of all to one in the package.
fn find_workspace(package: &Path, file: &str) -> PathBuf {
    let mut candidates: Vec<_> = package.ancestors().collect();
    candidates.retain(|folder| folder.join(file).is_file() && folder.join("Cargo.toml").exists());
    let best = candidates.iter().find(|folder| folder.join(file).starts_with(package));
    best.or(candidates.first()).unwrap_or(&package).to_path_buf()
}
