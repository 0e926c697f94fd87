//! The stage: a copy of the project that formt owns, and can put back after each mutant.
//!
//! Small files are copied. Large ones, `.git`, and all that lies above the workspace are linked to,
//! and get a copy only when a case is seen to write to them.

mod copy;
mod generated_files;
pub(crate) mod link;
pub(crate) mod planned_tree;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use formt_engine::process::FileWrite;
use formt_engine::{ProjectFiles, RunKind, WriteDecision};
use formt_files::paths::normalise;
use formt_files::{Error, debug_log, tree};

use crate::layout::OutputLayout;
use crate::project::{Project, package_folder};
use generated_files::GeneratedFiles;
use planned_tree::{PlannedEntry, PlannedTree};

/// Links may form a loop, so only this many are followed in one path.
const MOST_LINKS_FOLLOWED: usize = 8;

/// The stage of one run.
pub(crate) struct Stage {
    layout: OutputLayout,
    /// The workspace's root, with no link in its path.
    real_root: PathBuf,
    /// The names of the members' binaries and examples.
    programs: HashSet<String>,
    state: Mutex<StageState>,
}

struct StageState {
    plan: PlannedTree,
    generated: GeneratedFiles,
    /// Whether the unmutated cases write to the project itself, by a path that does not pass the stage.
    writes_directly: bool,
    /// What a mutant has written to among cargo's own files, which no plan covers, and whether
    /// each was new.
    written_in_build_folder: HashMap<PathBuf, bool>,
}

impl Stage {
    /// Brings the stage up to date with `project`.
    pub(crate) fn create(project: &Project, layout: &OutputLayout) -> Result<Self, Error> {
        let _timer = debug_log::time("copying to the stage");
        let packages: Vec<_> = project.members.iter().map(package_folder).collect();
        let mut plan = copy::plan_project_copy(layout, &packages);
        let generated = GeneratedFiles::load(layout, &mut plan);
        let stage = Self {
            layout: layout.clone(),
            real_root: layout.root.canonicalize().map_err(Error::io("find", &layout.root))?,
            programs: project
                .targets()
                .filter(|target| target.is_bin() || target.is_example())
                .map(|target| target.name.clone())
                .collect(),
            state: Mutex::new(StageState {
                plan,
                generated,
                writes_directly: false,
                written_in_build_folder: HashMap::new(),
            }),
        };
        stage.restore()?;
        Ok(stage)
    }

    /// Makes what a build has just written a part of the stage. Returns whether that was more
    /// than a lock file.
    pub(crate) fn keep_generated_files(&self) -> Result<bool, Error> {
        let StageState { plan, generated, .. } = &mut *self.state();
        let unplanned_paths = plan.unplanned_paths(&|path| self.is_cargo_output(path));
        let has_more_than_lock_file =
            unplanned_paths.iter().any(|path| !path.ends_with("Cargo.lock"));
        generated.keep(&self.layout, unplanned_paths, plan)?;
        Ok(has_more_than_lock_file)
    }

    /// The programs and libraries that the user has built.
    pub(crate) fn users_programs(&self) -> Vec<PathBuf> {
        let mut folders = Vec::new();
        for folder in subfolders(&self.layout.target).filter(|folder| *folder != self.layout.output)
        {
            // With `--target`, the profiles' folders are one level further down.
            folders.extend(subfolders(&folder));
            folders.push(folder);
        }
        let mut programs = Vec::new();
        for profile in folders.iter().filter(|folder| folder.join(".cargo-lock").exists()) {
            for (path, entry) in
                tree::entries(profile).chain(tree::entries(&profile.join("examples")))
            {
                let is_program = match path.extension().and_then(|extension| extension.to_str()) {
                    None | Some("exe") => self.is_project_program(&path),
                    Some("so" | "dylib" | "dll") => true,
                    Some(_) => false,
                };
                if entry.is_file() && is_program {
                    programs.push(path);
                }
            }
        }
        programs
    }

    /// Those of the user's programs that the stage lacks.
    pub(crate) fn missing_programs(&self) -> Vec<PathBuf> {
        self.users_programs()
            .into_iter()
            .filter(|path| !self.layout.staged(path).exists())
            .collect()
    }

    /// Links to the user's `programs`, until the result is dropped. They have no probes.
    pub(crate) fn link_users_programs(&self, programs: &[PathBuf]) -> Result<ProgramLinks, Error> {
        let mut links = ProgramLinks(Vec::new());
        for program in programs {
            let staged = self.layout.staged(program);
            let folder = staged.parent().unwrap_or(&staged);
            // The file marks the folder as cargo's, which is never restored.
            formt_files::write(&folder.join(".cargo-lock"), "")?;
            link::create(program, &staged).map_err(Error::io("make the link", &staged))?;
            debug_log!(
                "stage: the tests get the user's {}, which has no probes",
                program.display()
            );
            links.0.push(staged);
        }
        Ok(links)
    }

    fn state(&self) -> MutexGuard<'_, StageState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether cargo has built `path`, for formt or for a test. Such files are never restored,
    /// because cargo keeps them up to date itself.
    fn is_cargo_output(&self, path: &Path) -> bool {
        let is_tag = ["CACHEDIR.TAG", ".rustc_info.json", ".rustdoc_fingerprint.json"]
            .iter()
            .any(|name| path.ends_with(name));
        let is_in_target = path.starts_with(self.layout.build_folder());
        is_in_target && is_tag
            || !path.is_symlink() && holds_build(path, if is_in_target { 2 } else { 0 })
    }

    /// Replaces the links on the way to the stage's `path` by copies, so that a write there stays in
    /// the stage. Returns whether there were any.
    fn replace_links_by_copies(
        &self,
        plan: &mut PlannedTree,
        path: &Path,
        follows_link: bool,
    ) -> Result<bool, Error> {
        let mut outermost = None;
        for step in steps_to(path, follows_link) {
            let leads_to_original = match plan.get(step) {
                Some(PlannedEntry::Link(target)) => target == step,
                Some(PlannedEntry::Shared(_)) => true,
                _ => false,
            };
            if leads_to_original && step.is_dir() {
                plan.expand_folder(step, &Path::to_owned);
                // Its files still have to look like files, and not like links.
                for (file, _) in tree::entries(step).filter(|(_, entry)| entry.is_file()) {
                    plan.set(&file, PlannedEntry::Shared(file.clone()));
                }
            } else if leads_to_original && step.is_file() {
                plan.set(step, PlannedEntry::Copy(step.to_owned()));
            } else {
                continue;
            }
            outermost.get_or_insert(step);
        }
        let Some(outermost) = outermost else { return Ok(false) };
        // Only this part is written, because what the case has written elsewhere has to stay.
        plan.rewrite_subtree(outermost)?;
        Ok(true)
    }
}

/// Links in the stage to programs that the user has built.
pub(crate) struct ProgramLinks(Vec<PathBuf>);

impl Drop for ProgramLinks {
    #[cfg_attr(any(), formt::skip)]
    fn drop(&mut self) {
        for link in &self.0 {
            let _ = tree::remove(link);
        }
    }
}

impl ProjectFiles for Stage {
    fn undoes_writes(&self) -> bool {
        true
    }

    #[cfg_attr(any(), formt::skip)]
    fn restore(&self) -> Result<(), Error> {
        let StageState { plan, written_in_build_folder, .. } = &mut *self.state();
        for (path, is_new) in written_in_build_folder.drain() {
            if is_new {
                tree::remove(&path).map_err(Error::io("remove", &path))?;
            }
        }
        plan.write(&|path| self.is_cargo_output(path)).map(drop)
    }

    fn decide_write(&self, write: &FileWrite, run: RunKind) -> WriteDecision {
        let StageState { plan, writes_directly, written_in_build_folder, .. } = &mut *self.state();
        // A link of the project's own may lead on to one of the stage's.
        let mut path = normalise(&write.path);
        for _ in 0..MOST_LINKS_FOLLOWED {
            let Some(original) = self.layout.unstaged(&path) else { break };
            if self.replace_links_by_copies(plan, &original, write.follows_link).is_err() {
                return WriteDecision::Refuse;
            }
            let Some(next) = resolve_first_link(&path, write.follows_link) else {
                if run == RunKind::Mutated && path.starts_with(self.layout.build_folder()) {
                    written_in_build_folder.entry(path).or_insert_with_key(|path| !path.exists());
                }
                return WriteDecision::Allow;
            };
            path = next;
        }
        let Ok(inside) = path.strip_prefix(&self.real_root) else { return WriteDecision::Allow };
        if path.starts_with(&self.layout.target) {
            return WriteDecision::Allow;
        }
        // The case has followed a link before, and now holds the real folder or its name.
        match self.replace_links_by_copies(plan, &self.layout.root.join(inside), write.follows_link)
        {
            Ok(true) => WriteDecision::Restart,
            Ok(false) if run == RunKind::Unmutated || *writes_directly => {
                *writes_directly = true;
                WriteDecision::Allow
            }
            _ => WriteDecision::Refuse,
        }
    }

    fn is_project_program(&self, program: &Path) -> bool {
        let name = program.file_stem().and_then(|name| name.to_str()).unwrap_or_default();
        self.programs.contains(name) && !program.starts_with(self.layout.build_folder())
    }
}

/// `path` with its first link resolved, if it has one.
fn resolve_first_link(path: &Path, follows_link: bool) -> Option<PathBuf> {
    let mut steps = steps_to(path, follows_link).into_iter();
    let (link, target) = steps.find_map(|step| Some((step, step.read_link().ok()?)))?;
    Some(normalise(&link.parent()?.join(target).join(path.strip_prefix(link).ok()?)))
}

/// The folders on the way to `path`, from the root down, and `path` itself if a link there
/// `follows_link`.
fn steps_to(path: &Path, follows_link: bool) -> Vec<&Path> {
    let mut steps: Vec<_> = path.ancestors().collect();
    steps.reverse();
    if !follows_link {
        steps.pop();
    }
    steps
}

/// Whether cargo builds in `folder`, or at most `depth` levels below it.
fn holds_build(folder: &Path, depth: usize) -> bool {
    tree::is_cache(folder)
        || folder.join(".cargo-lock").exists()
        || (depth > 0 && subfolders(folder).any(|inner| holds_build(&inner, depth - 1)))
}

fn subfolders(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    tree::entries(folder).filter(|(_, entry)| entry.is_dir()).map(|(path, _)| path)
}
