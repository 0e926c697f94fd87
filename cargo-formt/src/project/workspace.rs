//! A workspace and its members, as cargo describes them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use cargo_metadata::{DependencyKind, Metadata, MetadataCommand, Package, Target};
use formt_files::{Error, debug_log, paths};
use formt_pipeline::Settings;
use globset::Glob;

use crate::cli::{CargoArgs, RunArgs};
use crate::error::{CommandError, Result};
use crate::logging;

/// A workspace, and the packages in it that are being tested.
pub(crate) struct Project {
    pub root: PathBuf,
    /// The manifest that cargo would start from.
    pub manifest: PathBuf,
    /// The target folder.
    pub target: PathBuf,
    /// Where the user's own builds keep their dependencies. It is `target` unless cargo's
    /// `build-dir` is set.
    pub user_build_folder: PathBuf,
    /// All members.
    pub members: Vec<Package>,
    /// The names of the members that `cargo test` would test.
    selected: HashSet<String>,
}

/// A call of the cargo that started this program, or else of the one on the path.
pub(crate) fn cargo_command(args: &CargoArgs) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(args.unstable.iter().map(|flag| format!("-Z{flag}")));
    command
}

/// The folder of a package's manifest.
pub(crate) fn package_folder(package: &Package) -> &Path {
    package.manifest_path.parent().map_or(Path::new(""), |folder| folder.as_std_path())
}

/// The root file of a target's crate.
pub(crate) fn crate_root(target: &Target) -> PathBuf {
    paths::normalise(target.src_path.as_std_path())
}

/// Whether a target is part of the *product*, which is the code that gets mutants. Tests,
/// benchmarks, examples and build scripts are not.
pub(crate) fn is_product(target: &Target) -> bool {
    !(target.is_test() || target.is_bench() || target.is_example() || target.is_custom_build())
}

impl Project {
    /// Asks cargo about the project that `args` mean.
    pub(crate) fn load(args: &CargoArgs) -> Result<Self> {
        let metadata = load_metadata(args)?;
        let selected = selected_packages(&metadata, args)?;
        let target = match &args.target_dir {
            Some(folder) => {
                paths::normalise(&std::path::absolute(folder).map_err(Error::io("find", folder))?)
            }
            None => metadata.target_directory.clone().into(),
        };
        let user_build_folder = match metadata.build_directory {
            Some(folder) if folder != metadata.target_directory => folder.into(),
            _ => target.clone(),
        };
        let root = PathBuf::from(metadata.workspace_root);
        let current_folder = std::env::current_dir().unwrap_or_default();
        let manifest = match &args.manifest_path {
            Some(path) => paths::normalise(&current_folder.join(path)),
            None => nearest_manifest(&current_folder).unwrap_or_else(|| root.join("Cargo.toml")),
        };
        Ok(Self { root, manifest, target, user_build_folder, members: metadata.packages, selected })
    }

    /// The project, and its settings as the flags override them.
    pub(crate) fn load_with_settings(args: &RunArgs) -> Result<(Self, Settings)> {
        let project = Self::load(&args.cargo)?;
        let mut settings = project.settings()?;
        args.override_settings(&mut settings)?;
        Ok((project, settings))
    }

    /// The project around the current folder, if there is one.
    pub(crate) fn around_current_folder() -> Option<Self> {
        nearest_manifest(&std::env::current_dir().ok()?)?;
        Self::load(&CargoArgs::default()).ok()
    }

    /// The one folder that formt writes to.
    pub(crate) fn output_folder(&self) -> PathBuf {
        self.target.join("formt")
    }

    /// The file in which runs keep what they have learnt about `subject`. Its name depends on the
    /// workspace, because several workspaces may share a target folder.
    pub(crate) fn memo_path(&self, subject: &str) -> PathBuf {
        let name = formt_core::Digest::of(self.root.as_os_str().as_encoded_bytes()).id();
        self.output_folder().join("memos").join(name).with_extension(subject)
    }

    /// The members that `cargo test` would test.
    pub(crate) fn selected(&self) -> impl Iterator<Item = &Package> {
        self.members.iter().filter(|package| self.selected.contains(package.name.as_str()))
    }

    pub(crate) fn member(&self, name: &str) -> Option<&Package> {
        self.members.iter().find(|package| package.name == name)
    }

    /// The targets of all members.
    pub(crate) fn targets(&self) -> impl Iterator<Item = &Target> {
        self.members.iter().flat_map(|package| &package.targets)
    }

    /// What reports call the file `path`: its path from the workspace's root, with slashes.
    pub(crate) fn file_name(&self, path: &Path) -> String {
        paths::with_slashes(&paths::name_in_workspace(&self.root, path))
    }

    /// The title of the report.
    pub(crate) fn title(&self) -> String {
        match self.main_package() {
            Some(package) => package.name.to_string(),
            None => self.root.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }

    /// The settings of the run, from the manifests and the environment.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::load(&self.root, self.main_package().map(package_folder))?;
        settings.read_environment()?;
        Ok(settings)
    }

    /// The folders of the members and of their path dependencies.
    pub(crate) fn local_folders(&self) -> impl Iterator<Item = &Path> {
        let dependencies = self.members.iter().flat_map(|package| &package.dependencies);
        let dependency_folders =
            dependencies.filter_map(|dependency| Some(dependency.path.as_ref()?.as_std_path()));
        self.members.iter().map(package_folder).chain(dependency_folders)
    }

    /// The members whose code runs while the tests are built, in a build script or a procedural macro.
    pub(crate) fn build_time_members(&self) -> HashSet<&str> {
        use DependencyKind::{Build, Development, Normal};
        let mut tested: Vec<_> = self.selected().collect();
        for package in self.selected() {
            tested.extend(self.member_dependencies(package, &[Development]));
        }
        let mut run_in_build = Vec::new();
        for package in self.with_all_dependencies(tested, &[Normal, Build]) {
            if package.targets.iter().any(Target::is_proc_macro) {
                run_in_build.push(package);
            }
            run_in_build.extend(self.member_dependencies(package, &[Build]));
        }
        let members = self.with_all_dependencies(run_in_build, &[Normal]);
        members.into_iter().map(|package| package.name.as_str()).collect()
    }

    /// The only selected package, or else the one at the root.
    fn main_package(&self) -> Option<&Package> {
        if self.selected.len() == 1 {
            return self.selected().next();
        }
        self.members.iter().find(|package| package_folder(package) == self.root)
    }

    /// The packages in `pending`, and the members that they depend on, directly or not.
    fn with_all_dependencies<'a>(
        &'a self,
        mut pending: Vec<&'a Package>,
        kinds: &[DependencyKind],
    ) -> Vec<&'a Package> {
        let mut visited = HashSet::new();
        let mut found = Vec::new();
        while let Some(package) = pending.pop() {
            if visited.insert(&package.id) {
                found.push(package);
                pending.extend(self.member_dependencies(package, kinds));
            }
        }
        found
    }

    fn member_dependencies(&self, package: &Package, kinds: &[DependencyKind]) -> Vec<&Package> {
        package
            .dependencies
            .iter()
            .filter(|dependency| kinds.contains(&dependency.kind) && dependency.path.is_some())
            .filter_map(|dependency| self.member(&dependency.name))
            .collect()
    }
}

fn load_metadata(args: &CargoArgs) -> Result<Metadata> {
    let _timer = debug_log::time("loading the metadata");
    let mut command = cargo_command(args);
    // With `--no-deps`, cargo neither reads nor writes the lock file.
    command.args(["metadata", "--no-deps", "--format-version", "1"]);
    command.args(args.config.iter().flat_map(|value| ["--config", value]));
    if let Some(manifest) = &args.manifest_path {
        command.arg("--manifest-path").arg(manifest);
    }
    logging::log_cargo_command(&command);
    let output = command.output().map_err(Error::io("run", "cargo"))?;
    MetadataCommand::parse(String::from_utf8_lossy(&output.stdout)).map_err(|_| {
        CommandError::usage(
            "cargo cannot read the project; run this inside one, or give --manifest-path",
        )
        .with_tool_output(String::from_utf8_lossy(&output.stderr).into_owned())
    })
}

fn nearest_manifest(start: &Path) -> Option<PathBuf> {
    start.ancestors().map(|folder| folder.join("Cargo.toml")).find(|path| path.exists())
}

/// The names of the members that `cargo test` would test, given `args`.
fn selected_packages(metadata: &Metadata, args: &CargoArgs) -> Result<HashSet<String>> {
    let members: Vec<_> =
        metadata.packages.iter().map(|package| package.name.to_string()).collect();
    let mut named = HashSet::new();
    for spec in &args.package {
        let matching = members_matching(metadata, spec);
        if matching.is_empty() {
            return Err(CommandError::usage(format!(
                "`{spec}` is not a member of the workspace; use one of: {}",
                members.join(", ")
            )));
        }
        named.extend(matching);
    }
    if args.workspace {
        let excluded: HashSet<_> =
            args.exclude.iter().flat_map(|spec| members_matching(metadata, spec)).collect();
        Ok(members.into_iter().filter(|name| !excluded.contains(name)).collect())
    } else if args.package.is_empty() {
        let defaults = metadata.workspace_default_packages();
        Ok(defaults.iter().map(|package| package.name.to_string()).collect())
    } else {
        Ok(named)
    }
}

/// `spec` is a package's id, or a glob of names that may end in `@VERSION`.
fn members_matching(metadata: &Metadata, spec: &str) -> Vec<String> {
    if let Some(package) = metadata.packages.iter().find(|package| package.id.repr == spec) {
        return vec![package.name.to_string()];
    }
    let Ok(glob) = Glob::new(spec.split('@').next().unwrap_or(spec)) else { return Vec::new() };
    let glob = glob.compile_matcher();
    let names = metadata.packages.iter().map(|package| package.name.to_string());
    names.filter(|name| glob.is_match(name)).collect()
}
