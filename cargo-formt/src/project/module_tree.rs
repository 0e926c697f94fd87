//! The compiler's rules for finding the files that `mod` and `include!` refer to.

use std::path::{Path, PathBuf};

use cargo_metadata::{Edition, Package, Target};
use formt_lift::modules::{Module, Parent, References};

use super::workspace::is_product;

/// A path that a module tree leads to. There may be no such file.
#[derive(Clone)]
pub(super) struct ModuleFile<'a> {
    pub path: PathBuf,
    pub package: &'a Package,
    pub is_2015: bool,
    pub submodules: SubmodulePlace,
    /// Whether its conditions get mutants. Those of test code and of skipped modules do not.
    pub gets_mutants: bool,
    /// Whether only a build has shown it, so that a macro may be reading it as text.
    pub may_be_data: bool,
    /// See [`formt_pipeline::SpecSource::missed_by_first_release`].
    pub missed_by_first_release: bool,
}

/// Where the compiler looks for the modules that a file declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SubmodulePlace {
    /// In the file's own folder, as for `lib.rs` and `mod.rs`.
    BesideFile,
    /// In `a/`, for the file `a.rs`.
    InNamedFolder,
}

impl<'a> ModuleFile<'a> {
    /// The root file of `target`.
    pub(super) fn crate_root(package: &'a Package, target: &Target) -> Self {
        Self {
            path: target.src_path.clone().into(),
            package,
            is_2015: target.edition == Edition::E2015,
            submodules: SubmodulePlace::BesideFile,
            gets_mutants: is_product(target),
            may_be_data: false,
            missed_by_first_release: target.is_bin() && !target.test,
        }
    }

    /// The files that this one may bring in by its `references`.
    pub(super) fn children(&self, references: &References) -> Vec<Self> {
        let mut children = Vec::new();
        for module in &references.modules {
            let is_moved_by_path_attribute =
                self.submodules == SubmodulePlace::InNamedFolder && starts_with_path(module);
            for (path, submodules) in self.candidate_files(module) {
                children.push(Self {
                    path,
                    submodules,
                    gets_mutants: self.gets_mutants && !module.is_left_out,
                    missed_by_first_release: self.missed_by_first_release
                        || is_moved_by_path_attribute,
                    ..*self
                });
            }
        }
        for include in &references.includes {
            children.push(Self {
                path: self.path.with_file_name(&include.path),
                submodules: SubmodulePlace::BesideFile,
                gets_mutants: self.gets_mutants && !include.is_left_out,
                missed_by_first_release: true,
                ..*self
            });
        }
        children
    }

    /// The files that `module` may be in.
    fn candidate_files(&self, module: &Module) -> Vec<(PathBuf, SubmodulePlace)> {
        let own_folder = self.path.parent().unwrap_or(Path::new(""));
        let mut folder =
            if self.submodules == SubmodulePlace::BesideFile || starts_with_path(module) {
                own_folder.to_owned()
            } else {
                self.path.with_extension("")
            };
        for Parent::Named(part) | Parent::Path(part) in &module.parents {
            folder.push(part);
        }
        let base_of_path_attributes = if module.parents.is_empty() { own_folder } else { &folder };
        let mut files = Vec::new();
        for path in &module.paths {
            files.push((base_of_path_attributes.join(path), SubmodulePlace::BesideFile));
        }
        files.push((folder.join(format!("{}.rs", module.name)), SubmodulePlace::InNamedFolder));
        files.push((folder.join(&module.name).join("mod.rs"), SubmodulePlace::BesideFile));
        files
    }
}

/// Whether the outermost inline module around `module` has a `#[path]`.
fn starts_with_path(module: &Module) -> bool {
    matches!(module.parents.first(), Some(Parent::Path(_)))
}
