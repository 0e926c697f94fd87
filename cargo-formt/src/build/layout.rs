//! The folders under `target/formt`.

use std::fs;
use std::path::{Path, PathBuf};

use formt_runner::{Error, files};
use serde::{Deserialize, Serialize};

use super::overlay::Overlay;
use crate::project::paths::{normalise, within};
use crate::project::sources::File;
use crate::project::{Project, folder_of};

/// What the command and its compiler wrapper both have to know.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// `target/formt`.
    pub output: PathBuf,
    /// The workspace's root.
    pub root: PathBuf,
    /// Whether the members are compiled with some optimisation.
    pub optimise: bool,
}

impl Layout {
    /// The probed sources.
    pub(super) fn mirror(&self) -> PathBuf {
        self.output.join("src")
    }

    /// cargo's target folder.
    pub(super) fn build(&self) -> PathBuf {
        self.output.join("build")
    }

    /// What the capture tool notes, and the doctests that it keeps.
    pub(super) fn captures(&self) -> PathBuf {
        self.output.join("tests")
    }

    /// A stand-in for the project, with a lock file that cargo may change.
    pub(super) fn shadow(&self) -> PathBuf {
        self.output.join("shadow")
    }

    /// `text` with each path in the shadow replaced by its original.
    pub(super) fn unshadow(&self, text: &str) -> String {
        let top = self.root.ancestors().last().unwrap_or(&self.root);
        let shadow_top = within(&self.shadow(), top).join("");
        text.replace(&*shadow_top.to_string_lossy(), &top.to_string_lossy())
    }

    pub(super) fn write_mirror(&self, project: &Project, sources: &[File]) -> Result<(), Error> {
        let mut overlay = Overlay::default();
        overlay.hide(project.target.clone());
        // The compiler's flags are the wrapper's secret, so this is what tells cargo of a change.
        let trailer = format!("\n// formt {} {}\n", super::probe::digest().id(), self.optimise);
        let targets = project
            .members
            .iter()
            .flat_map(|package| &package.targets)
            .map(|target| target.src_path.as_std_path());
        for path in targets.chain(sources.iter().flat_map(|file| &file.paths).map(PathBuf::as_path))
        {
            // With `..` in it, a path goes through folders that it does not end up in.
            let folders = path
                .ancestors()
                .skip(1)
                .enumerate()
                .filter(|(up, folder)| *up == 0 || folder.ends_with(".."));
            for (_, folder) in folders {
                overlay.fill(folder, &project.root);
                overlay.fill(
                    if folder.ends_with("..") { folder.parent().unwrap_or(folder) } else { folder },
                    &project.root,
                );
            }
        }
        for folder in overlay
            .filled()
            .filter(|folder| folder.starts_with(&project.root))
            .cloned()
            .collect::<Vec<_>>()
        {
            overlay.fill(
                folder.ancestors().take(1 + climb(&folder)).last().unwrap_or(&folder),
                &folder,
            );
        }
        for file in sources {
            file.paths.iter().for_each(|path| {
                overlay.replace(path, format!("{}{trailer}", file.probed.text).into_bytes())
            });
        }
        overlay.write(&self.mirror())
    }

    /// Returns the shadow's copy of `manifest`.
    pub(super) fn write_shadow(
        &self,
        project: &Project,
        manifest: &Path,
    ) -> Result<PathBuf, Error> {
        let mut overlay = Overlay::default();
        overlay.hide(project.target.clone());
        overlay.fill(&project.root, &project.root);
        let outside = project.folders().filter(|folder| !folder.starts_with(&project.root));
        outside.for_each(|folder| overlay.fill(folder.parent().unwrap_or(folder), &project.root));
        project.members.iter().for_each(|package| overlay.fill(folder_of(package), &project.root));

        // What cargo made of the user's lock file holds for as long as that stays the same.
        let (lock, origin) = (project.root.join("Cargo.lock"), self.output.join("shadowed.lock"));
        let users = fs::read(&lock).unwrap_or_default();
        let resolved = fs::read(within(&self.shadow(), &lock))
            .ok()
            .filter(|_| fs::read(&origin).is_ok_and(|old| old == users));
        files::write(&origin, &users)?;
        match resolved.unwrap_or(users) {
            contents if contents.is_empty() => overlay.hide(lock),
            contents => overlay.replace(&lock, contents),
        }
        overlay.write(&self.shadow())?;
        Ok(within(&self.shadow(), &normalise(manifest)))
    }
}

/// How far above `folder` a string in one of its Rust files points, as `"../../LICENSE"` does.
fn climb(folder: &Path) -> usize {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let texts = entries
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .filter_map(|path| fs::read_to_string(path).ok());
    let steps = |string: &str| {
        string
            .trim_start_matches("./")
            .split(['/', '\\'])
            .filter(|part| !part.is_empty())
            .take_while(|part| *part == "..")
            .count()
    };
    texts.filter_map(|text| text.split('"').map(steps).max()).max().unwrap_or(0)
}
