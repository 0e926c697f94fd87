//! What git knows of the project's past.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use formt_files::Error;
use formt_files::paths::normalise;

use crate::exit::{Fault, Result};

const FETCH: &str = "in CI, check out with `fetch-depth: 0`, or run `git fetch --unshallow`";

/// The project as it was where the work on a revision and on this checkout parted.
#[derive(Default)]
pub(crate) struct Base {
    /// The files that are as they were.
    unchanged: HashSet<PathBuf>,
    /// The files that were there and have changed, by their paths now. One that is gone keeps its own.
    changed: HashMap<PathBuf, Blob>,
}

/// A file in a commit.
struct Blob {
    repository: PathBuf,
    /// What `git show` takes.
    name: String,
}

impl Base {
    pub(crate) fn find(root: &Path, revision: &str) -> Result<Self> {
        let commit = git(
            root,
            &["rev-parse", "--verify", "--end-of-options", &format!("{revision}^{{commit}}")],
        )?
        .map_err(|output| {
            Fault::usage(format!("git does not know the revision `{revision}`; {FETCH}"))
                .after(output)
        })?;
        let commit = match git(root, &["merge-base", commit.trim(), "HEAD"])? {
            Ok(parted) => parted,
            Err(_)
                if required(root, &["rev-parse", "--is-shallow-repository"])?.trim() == "true" =>
            {
                return Err(Fault::usage(format!(
                    "this shallow clone lacks the merge base of `{revision}` and HEAD; {FETCH}"
                )));
            }
            // Two histories with nothing in common.
            Err(_) => commit,
        };
        let top = normalise(&root.join(required(root, &["rev-parse", "--show-cdup"])?.trim()));
        let mut base = Self::default();
        base.add(&top, commit.trim()).map(|()| base)
    }

    /// Adds the repository in the folder `top`, and its submodules.
    fn add(&mut self, top: &Path, commit: &str) -> Result<()> {
        let listing = git(top, &["ls-tree", "-r", "-z", commit])?.map_err(|output| {
            let top = top.display();
            Fault::usage(format!(
                "the submodule {top} lacks the commit that the base has; there too, {FETCH}"
            ))
            .after(output)
        })?;
        let mut submodules = HashSet::new();
        for (facts, name) in listing.split('\0').filter_map(|line| line.split_once('\t')) {
            let path = top.join(name);
            match facts.split_once(" commit ") {
                Some((_, own)) if path.join(".git").exists() => {
                    self.add(&path, own)?;
                    submodules.insert(name);
                }
                _ => _ = self.unchanged.insert(path),
            }
        }
        let changes = required(
            top,
            &["diff", "--name-status", "-z", "--find-renames", "--no-relative", commit, "--"],
        )?;
        let mut fields = changes.split('\0');
        while let (Some(status), Some(old)) = (fields.next(), fields.next()) {
            let new = if status.starts_with(['R', 'C']) {
                fields.next().unwrap_or_default()
            } else {
                old
            };
            if status != "A" && !submodules.contains(old) {
                self.unchanged.remove(&top.join(old));
                self.changed.insert(
                    top.join(new),
                    Blob { repository: top.to_owned(), name: format!("{commit}:{old}") },
                );
            }
        }
        Ok(())
    }

    pub(crate) fn is_unchanged(&self, file: &Path) -> bool {
        self.unchanged.contains(file)
    }

    /// The files that were there, and have changed or are gone.
    pub(crate) fn changed(&self) -> impl Iterator<Item = &PathBuf> {
        self.changed.keys()
    }

    /// The text that a file that is not unchanged had. It is empty if the file is new.
    pub(crate) fn text(&self, file: &Path) -> Result<String> {
        let Some(Blob { repository, name }) = self.changed.get(file) else {
            return Ok(String::new());
        };
        required(repository, &["show", name])
    }
}

fn required(folder: &Path, arguments: &[&str]) -> Result<String> {
    git(folder, arguments)?.map_err(|output| Fault::usage("git failed").after(output))
}

/// git's stdout, or its stderr if it fails.
fn git(folder: &Path, arguments: &[&str]) -> Result<std::result::Result<String, String>> {
    // Otherwise `diff` refreshes the index, which is not ours to write.
    let mut command = Command::new("git");
    command
        .args(["--no-optional-locks", "-c", "diff.autoRefreshIndex=false"])
        .args(arguments)
        .current_dir(folder);
    let output = command.output().map_err(Error::io("run", "git"))?;
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
}
