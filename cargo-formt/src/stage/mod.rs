//! The stage: a copy of the project that formt owns, and can put back after each mutant.
//!
//! Small files are copied. Large ones, `.git`, and all that lies above the workspace are linked to,
//! and get a copy only when a case is seen to write to them.

mod copy;
pub(crate) mod image;
pub(crate) mod link;
mod made;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use formt_engine::process::Write;
use formt_engine::{Permit, Surroundings};
use formt_files::paths::normalise;
use formt_files::{Error, tree};

use crate::layout::Layout;
use crate::project::{Project, folder_of};
use image::{Image, Likeness};
use made::Made;

/// The stage of one run.
pub(crate) struct Stage {
    layout: Layout,
    /// The workspace's root, with no link in its path.
    real_root: PathBuf,
    /// The names of the members' binaries and examples.
    programs: HashSet<String>,
    state: Mutex<StageState>,
}

struct StageState {
    image: Image,
    made: Made,
    /// The unmutated cases write to the project itself, by a path that does not pass the stage.
    writes_directly: bool,
    /// What a mutant has written to among cargo's own files, which no image covers, and whether
    /// each was new.
    litter: HashMap<PathBuf, bool>,
}

impl Stage {
    /// Brings the stage up to date with `project`.
    pub(crate) fn set(project: &Project, layout: &Layout) -> Result<Self, Error> {
        let packages: Vec<_> = project.members.iter().map(folder_of).collect();
        let mut image = copy::of_project(layout, &packages);
        let made = Made::load(layout, &mut image);
        let targets = project.members.iter().flat_map(|package| &package.targets);
        let stage = Self {
            layout: layout.clone(),
            real_root: layout.root.canonicalize().map_err(Error::io("find", &layout.root))?,
            programs: targets
                .filter(|one| one.is_bin() || one.is_example())
                .map(|one| one.name.clone())
                .collect(),
            state: Mutex::new(StageState {
                image,
                made,
                writes_directly: false,
                litter: HashMap::new(),
            }),
        };
        stage.restore().map(|()| stage)
    }

    /// Makes what a build has just written a part of the stage. Returns whether that was more
    /// than a lock file.
    pub(crate) fn adopt(&self) -> Result<bool, Error> {
        let StageState { image, made, .. } = &mut *self.state();
        let strays = image.strays(&|path| self.is_built(path));
        let is_news = strays.iter().any(|path| !path.ends_with("Cargo.lock"));
        made.keep(&self.layout, strays, image).map(|()| is_news)
    }

    /// The programs and libraries that the user has built.
    pub(crate) fn users_programs(&self) -> Vec<PathBuf> {
        let target = &self.layout.target;
        let folders = |parent: &Path| {
            tree::entries(parent).filter(|(_, entry)| entry.is_dir()).map(|(path, _)| path)
        };
        let nested = folders(target)
            .filter(|folder| *folder != self.layout.output)
            .flat_map(|folder| folders(&folder).chain([folder]));
        let profiles = nested.filter(|folder| folder.join(".cargo-lock").exists());
        let files = profiles.flat_map(|folder| {
            tree::entries(&folder).chain(tree::entries(&folder.join("examples")))
        });
        let is_program = |path: &Path| {
            let ending = path.extension().and_then(|ending| ending.to_str());
            self.is_own(path) && matches!(ending, None | Some("exe"))
                || matches!(ending, Some("so" | "dylib" | "dll"))
        };
        files
            .filter(|(path, entry)| entry.is_file() && is_program(path))
            .map(|(path, _)| path)
            .collect()
    }

    /// Those of them that the stage lacks.
    pub(crate) fn missing_programs(&self) -> Vec<PathBuf> {
        self.users_programs()
            .into_iter()
            .filter(|path| !self.layout.staged(path).exists())
            .collect()
    }

    /// Links to the user's `programs`, until the result is dropped. They have no probes.
    pub(crate) fn borrow(&self, programs: &[PathBuf]) -> Result<Borrowed, Error> {
        let mut borrowed = Borrowed(Vec::new());
        for program in programs {
            let staged = self.layout.staged(program);
            let folder = staged.parent().unwrap_or(&staged);
            // The file marks the folder as cargo's, which is never restored.
            formt_files::write(&folder.join(".cargo-lock"), "")?;
            link::link(program, &staged).map_err(Error::io("make the link", &staged))?;
            borrowed.0.push(staged);
        }
        Ok(borrowed)
    }

    fn state(&self) -> MutexGuard<'_, StageState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether cargo has built `path`, for formt or for a test. It sees to such things itself.
    fn is_built(&self, path: &Path) -> bool {
        fn holds_build(folder: &Path, depth: usize) -> bool {
            let inner = |(path, entry): (PathBuf, std::fs::Metadata)| {
                entry.is_dir() && holds_build(&path, depth - 1)
            };
            tree::is_cache(folder)
                || folder.join(".cargo-lock").exists()
                || depth > 0 && tree::entries(folder).any(inner)
        }
        let is_tag = ["CACHEDIR.TAG", ".rustc_info.json", ".rustdoc_fingerprint.json"]
            .iter()
            .any(|name| path.ends_with(name));
        let is_in_target = path.starts_with(self.layout.build());
        is_in_target && is_tag
            || !path.is_symlink() && holds_build(path, if is_in_target { 2 } else { 0 })
    }

    /// Sees to it that a write to the stage's likeness of `path` stays in the stage.
    fn own(&self, image: &mut Image, path: &Path, is_followed: bool) -> Result<bool, Error> {
        let is_foreign = |image: &Image, path: &Path| match image.get(path) {
            Some(Likeness::Link(target)) => target == path,
            Some(Likeness::Shared(_)) => true,
            _ => false,
        };
        let mut owned = Vec::new();
        for step in
            Vec::from_iter(path.ancestors().skip(usize::from(!is_followed))).into_iter().rev()
        {
            if is_foreign(image, step) && (step.is_dir() || step.is_file()) {
                if step.is_dir() {
                    image.open(step, &Path::to_owned);
                    // Its files still have to look like files.
                    let files = tree::entries(step).filter(|(_, entry)| entry.is_file());
                    files.for_each(|(file, _)| image.set(&file, Likeness::Shared(file.clone())));
                } else {
                    image.set(step, Likeness::Copy(step.to_owned()));
                }
                owned.push(step);
            }
        }
        // What the run has written so far has to stay.
        owned.first().map_or(Ok(false), |top| image.write_below(top).map(|()| true))
    }
}

/// Links in the stage to programs that the user has built.
pub(crate) struct Borrowed(Vec<PathBuf>);

impl Drop for Borrowed {
    #[cfg_attr(any(), formt::skip)]
    fn drop(&mut self) {
        self.0.iter().for_each(|link| _ = tree::remove(link));
    }
}

impl Surroundings for Stage {
    fn undoes_writes(&self) -> bool {
        true
    }

    #[cfg_attr(any(), formt::skip)]
    fn restore(&self) -> Result<(), Error> {
        let StageState { image, litter, .. } = &mut *self.state();
        litter
            .drain()
            .filter(|(_, is_new)| *is_new)
            .try_for_each(|(path, _)| tree::remove(&path).map_err(Error::io("remove", &path)))?;
        image.write(&|path| self.is_built(path)).map(drop)
    }

    fn permit(&self, write: &Write, is_mutated: bool) -> Permit {
        let StageState { image, writes_directly, litter, .. } = &mut *self.state();
        // A link of the project's own may lead on to one of the stage's.
        let mut path = normalise(&write.path);
        for _ in 0..8 {
            let Some(original) = self.layout.unstaged(&path) else { break };
            if self.own(image, &original, write.is_followed).is_err() {
                return Permit::Refused;
            }
            let Some(next) = through_link(&path, write.is_followed) else {
                if is_mutated && path.starts_with(self.layout.build()) {
                    litter.entry(path).or_insert_with_key(|path| !path.exists());
                }
                return Permit::Granted;
            };
            path = next;
        }
        let Ok(inside) = path.strip_prefix(&self.real_root) else { return Permit::Granted };
        if path.starts_with(&self.layout.target) {
            return Permit::Granted;
        }
        // The case has followed a link before, and now holds the real folder or its name.
        match self.own(image, &self.layout.root.join(inside), write.is_followed) {
            Ok(true) => Permit::Again,
            Ok(false) if !is_mutated || *writes_directly => {
                *writes_directly = true;
                Permit::Granted
            }
            _ => Permit::Refused,
        }
    }

    fn is_own(&self, program: &Path) -> bool {
        let name = program.file_stem().and_then(|name| name.to_str()).unwrap_or_default();
        self.programs.contains(name) && !program.starts_with(self.layout.build())
    }
}

/// `path` with its first link resolved, if it has one.
fn through_link(path: &Path, is_followed: bool) -> Option<PathBuf> {
    let steps = Vec::from_iter(path.ancestors().skip(usize::from(!is_followed)));
    let (link, target) =
        steps.into_iter().rev().find_map(|step| Some((step, step.read_link().ok()?)))?;
    Some(normalise(&link.parent()?.join(target).join(path.strip_prefix(link).ok()?)))
}
