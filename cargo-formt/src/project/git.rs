//! Asks git which files have changed since a revision, for `--since`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use formt_files::Error;
use formt_files::paths::normalise;

use crate::error::{CommandError, Result};

const HOW_TO_FETCH: &str = "in CI, check out with `fetch-depth: 0`, or run `git fetch --unshallow`";

/// The project as it was at the last commit that a revision and this checkout have in common.
#[derive(Default)]
pub(crate) struct MergeBase {
    unchanged: HashSet<PathBuf>,
    /// The files of that commit that have changed, by their current paths. A deleted file is listed
    /// by its old path.
    changed: HashMap<PathBuf, CommittedFile>,
}

struct CommittedFile {
    repository: PathBuf,
    /// `COMMIT:PATH`, as `git show` takes it.
    object: String,
}

/// How a call of git ended.
enum GitResult {
    Success { stdout: String },
    Failure { stderr: String },
}

impl MergeBase {
    /// Finds the merge base of `revision` and `HEAD`, in the repository around `root`.
    pub(crate) fn find(root: &Path, revision: &str) -> Result<Self> {
        let as_commit = format!("{revision}^{{commit}}");
        let commit = git(root, &["rev-parse", "--verify", "--end-of-options", &as_commit])?
            .stdout_or(&format!("git does not know the revision `{revision}`; {HOW_TO_FETCH}"))?;
        let commit = match git(root, &["merge-base", commit.trim(), "HEAD"])? {
            GitResult::Success { stdout } => stdout,
            GitResult::Failure { .. } => {
                if git_stdout(root, &["rev-parse", "--is-shallow-repository"])?.trim() == "true" {
                    return Err(CommandError::usage(format!(
                        "this shallow clone lacks the merge base of `{revision}` and HEAD; {HOW_TO_FETCH}"
                    )));
                }
                // The histories have nothing in common, so the revision itself is the base.
                commit
            }
        };
        let way_up = git_stdout(root, &["rev-parse", "--show-cdup"])?;
        let mut base = Self::default();
        base.add_repository(&normalise(&root.join(way_up.trim())), commit.trim())?;
        Ok(base)
    }

    pub(crate) fn is_unchanged(&self, file: &Path) -> bool {
        self.unchanged.contains(file)
    }

    /// The files of the base that have changed or are gone.
    pub(crate) fn changed_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.changed.keys()
    }

    /// The text that a changed file had in the base. For a new file it is empty.
    pub(crate) fn old_text(&self, file: &Path) -> Result<String> {
        match self.changed.get(file) {
            Some(CommittedFile { repository, object }) => git_stdout(repository, &["show", object]),
            None => Ok(String::new()),
        }
    }

    /// Compares the folder `repository` with `commit`, and does the same for its submodules.
    fn add_repository(&mut self, repository: &Path, commit: &str) -> Result<()> {
        let listing = git(repository, &["ls-tree", "-r", "-z", commit])?.stdout_or(&format!(
            "the submodule {} lacks the commit that the base has; there too, {HOW_TO_FETCH}",
            repository.display()
        ))?;
        let mut submodules = HashSet::new();
        for (object, name) in listing.split('\0').filter_map(|line| line.split_once('\t')) {
            let path = repository.join(name);
            match object.split_once(" commit ") {
                Some((_, submodule_commit)) if path.join(".git").exists() => {
                    self.add_repository(&path, submodule_commit)?;
                    submodules.insert(name);
                }
                _ => {
                    self.unchanged.insert(path);
                }
            }
        }
        let changes = git_stdout(
            repository,
            &["diff", "--name-status", "-z", "--find-renames", "--no-relative", commit, "--"],
        )?;
        let mut fields = changes.split('\0');
        while let (Some(status), Some(old_name)) = (fields.next(), fields.next()) {
            let is_renamed_or_copied = status.starts_with(['R', 'C']);
            let new_name =
                if is_renamed_or_copied { fields.next().unwrap_or_default() } else { old_name };
            let is_added = status == "A";
            if !is_added && !submodules.contains(old_name) {
                self.unchanged.remove(&repository.join(old_name));
                let committed = CommittedFile {
                    repository: repository.to_owned(),
                    object: format!("{commit}:{old_name}"),
                };
                self.changed.insert(repository.join(new_name), committed);
            }
        }
        Ok(())
    }
}

impl GitResult {
    /// What git wrote, or else an error with `message`.
    fn stdout_or(self, message: &str) -> Result<String> {
        match self {
            Self::Success { stdout } => Ok(stdout),
            Self::Failure { stderr } => Err(CommandError::usage(message).with_tool_output(stderr)),
        }
    }
}

/// Runs a command of git's that is not expected to fail.
fn git_stdout(folder: &Path, arguments: &[&str]) -> Result<String> {
    git(folder, arguments)?.stdout_or("git failed").map_err(CommandError::internal)
}

fn git(folder: &Path, arguments: &[&str]) -> Result<GitResult> {
    let output = Command::new("git")
        // Otherwise `diff` refreshes the user's index, which formt must not write to.
        .args(["--no-optional-locks", "-c", "diff.autoRefreshIndex=false"])
        .args(arguments)
        .current_dir(folder)
        .output()
        .map_err(Error::io("run", "git"))?;
    Ok(if output.status.success() {
        GitResult::Success { stdout: String::from_utf8_lossy(&output.stdout).into_owned() }
    } else {
        GitResult::Failure { stderr: String::from_utf8_lossy(&output.stderr).into_owned() }
    })
}
