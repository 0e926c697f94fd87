//! A workspace and its members, as cargo describes them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use cargo_metadata::{DependencyKind, Metadata, MetadataCommand, Package};
use formt_files::{Error, paths};
use formt_pipeline::Settings;
use globset::Glob;

use crate::cli::CargoArgs;
use crate::exit::{Fault, Result};

/// A workspace, and the packages in it that are being tested.
pub(crate) struct Project {
    pub root: PathBuf,
    /// The manifest that cargo would start from.
    pub manifest: PathBuf,
    /// The target folder.
    pub target: PathBuf,
    /// Where the user's own builds keep their dependencies.
    pub user_build: PathBuf,
    /// All members.
    pub members: Vec<Package>,
    /// The members that `cargo test` would test, by name.
    selected: HashSet<String>,
}

/// The cargo that called us, or the one on the path.
pub(crate) fn cargo(args: &CargoArgs) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(args.unstable.iter().map(|flag| format!("-Z{flag}")));
    command
}

/// The folder of a package's manifest.
pub(crate) fn folder_of(package: &Package) -> &Path {
    package.manifest_path.parent().map_or(Path::new(""), |folder| folder.as_std_path())
}

impl Project {
    pub(crate) fn load(args: &CargoArgs) -> Result<Self> {
        let mut command = cargo(args);
        // Without dependencies, cargo neither reads nor writes the lock file.
        command.args(["metadata", "--no-deps", "--format-version", "1"]);
        command.args(args.config.iter().flat_map(|value| ["--config", value]));
        if let Some(manifest) = &args.manifest_path {
            command.arg("--manifest-path").arg(manifest);
        }
        let output = command.output().map_err(Error::io("run", "cargo"))?;
        let metadata =
            MetadataCommand::parse(String::from_utf8_lossy(&output.stdout)).map_err(|_| {
                Fault::usage(
                    "cargo cannot read the project; run this inside one, or give --manifest-path",
                )
                .after(String::from_utf8_lossy(&output.stderr).into_owned())
            })?;
        let selected = select(&metadata, args)?;
        let given = args
            .target_dir
            .as_deref()
            .map(|folder| std::path::absolute(folder).map_err(Error::io("find", folder)));
        let target = given.transpose()?.map_or_else(
            || metadata.target_directory.clone().into(),
            |folder| paths::normalise(&folder),
        );
        let separate =
            metadata.build_directory.filter(|folder| *folder != metadata.target_directory);
        let user_build = separate.map_or_else(|| target.clone(), Into::into);
        let (root, here) =
            (PathBuf::from(metadata.workspace_root), std::env::current_dir().unwrap_or_default());
        let nearest =
            || here.ancestors().map(|folder| folder.join("Cargo.toml")).find(|path| path.exists());
        let manifest = args
            .manifest_path
            .as_ref()
            .map(|path| paths::normalise(&here.join(path)))
            .or_else(nearest);
        Ok(Self {
            manifest: manifest.unwrap_or_else(|| root.join("Cargo.toml")),
            root,
            target,
            user_build,
            members: metadata.packages,
            selected,
        })
    }

    /// The project around the current folder, if there is one.
    pub(crate) fn here() -> Option<Self> {
        let here = std::env::current_dir().ok()?;
        here.ancestors().find(|folder| folder.join("Cargo.toml").exists())?;
        Self::load(&CargoArgs::default()).ok()
    }

    /// The one folder that formt writes to.
    pub(crate) fn output(&self) -> PathBuf {
        self.target.join("formt")
    }

    /// The file in which this workspace keeps what runs have learnt about `subject`. Several
    /// workspaces may share a target folder.
    pub(crate) fn memo(&self, subject: &str) -> PathBuf {
        let name = formt_core::Digest::of(self.root.as_os_str().as_encoded_bytes()).id();
        self.output().join("memos").join(name).with_extension(subject)
    }

    pub(crate) fn selected(&self) -> impl Iterator<Item = &Package> {
        self.members.iter().filter(|package| self.selected.contains(package.name.as_str()))
    }

    pub(crate) fn member(&self, name: &str) -> Option<&Package> {
        self.members.iter().find(|package| package.name == name)
    }

    /// The only selected package, or else the one at the root.
    fn main_package(&self) -> Option<&Package> {
        let only = self.selected().next().filter(|_| self.selected.len() == 1);
        only.or_else(|| self.members.iter().find(|package| folder_of(package) == self.root))
    }

    /// What the report is called.
    pub(crate) fn title(&self) -> String {
        let folder = || self.root.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.main_package().map_or_else(folder, |package| package.name.to_string())
    }

    /// The settings of the run, from the manifests and the environment.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::load(&self.root, self.main_package().map(folder_of))?;
        settings.read_environment()?;
        Ok(settings)
    }

    /// The folders of the members and of their path dependencies.
    pub(crate) fn folders(&self) -> impl Iterator<Item = &Path> {
        let dependencies = self.members.iter().flat_map(|package| &package.dependencies);
        self.members.iter().map(folder_of).chain(
            dependencies.filter_map(|dependency| Some(dependency.path.as_ref()?.as_std_path())),
        )
    }

    /// The members whose code a build script or a procedural macro runs in the tests' build.
    pub(crate) fn build_time_members(&self) -> HashSet<&str> {
        use DependencyKind::{Build, Development, Normal};
        let for_tests =
            self.selected().flat_map(|package| self.dependencies(package, &[Development]));
        let built = self.reach(self.selected().chain(for_tests).collect(), &[Normal, Build]);
        let is_macro =
            |package: &&Package| package.targets.iter().any(|target| target.is_proc_macro());
        let for_scripts = built.iter().flat_map(|package| self.dependencies(package, &[Build]));
        let roots = built.iter().copied().filter(is_macro).chain(for_scripts).collect();
        self.reach(roots, &[Normal]).into_iter().map(|package| package.name.as_str()).collect()
    }

    /// `open`, and the members that they depend on in these ways, however indirectly.
    fn reach<'a>(
        &'a self,
        mut open: Vec<&'a Package>,
        kinds: &[DependencyKind],
    ) -> Vec<&'a Package> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        while let Some(package) = open.pop() {
            if seen.insert(&package.id) {
                found.push(package);
                open.extend(self.dependencies(package, kinds));
            }
        }
        found
    }

    fn dependencies(&self, package: &Package, kinds: &[DependencyKind]) -> Vec<&Package> {
        let local = package
            .dependencies
            .iter()
            .filter(|dependency| kinds.contains(&dependency.kind) && dependency.path.is_some());
        local.filter_map(|dependency| self.member(&dependency.name)).collect()
    }
}

fn select(metadata: &Metadata, args: &CargoArgs) -> Result<HashSet<String>> {
    let names = || metadata.packages.iter().map(|package| package.name.to_string());
    let matching = |spec: &String| -> Vec<String> {
        if let Some(package) = metadata.packages.iter().find(|package| package.id.repr == *spec) {
            return vec![package.name.to_string()];
        }
        let name = spec.split('@').next().unwrap_or(spec);
        Glob::new(name)
            .map(|glob| glob.compile_matcher())
            .map_or(Vec::new(), |glob| names().filter(|name| glob.is_match(name)).collect())
    };
    if let Some(spec) = args.package.iter().find(|spec| matching(spec).is_empty()) {
        let members = names().collect::<Vec<_>>().join(", ");
        return Err(Fault::usage(format!(
            "`{spec}` is not a member of the workspace; use one of: {members}"
        )));
    }
    let excluded: HashSet<_> = args.exclude.iter().flat_map(matching).collect();
    Ok(if args.workspace {
        names().filter(|name| !excluded.contains(name)).collect()
    } else if args.package.is_empty() {
        metadata
            .workspace_default_packages()
            .iter()
            .map(|package| package.name.to_string())
            .collect()
    } else {
        args.package.iter().flat_map(matching).collect()
    })
}
