//! What git knows of the project's past.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use formt_runner::{Error, files};

use crate::exit::{Fault, Result};

/// The commit at which the work on `revision` and on this checkout parted.
pub(crate) struct Base<'a> {
    root: &'a Path,
    commit: String,
    /// The old names of renamed files, by their new names.
    renamed: HashMap<String, String>,
    /// The files that are as they were.
    unchanged: std::collections::HashSet<String>,
}

impl<'a> Base<'a> {
    pub(crate) fn find(root: &'a Path, revision: &str) -> Result<Self> {
        let commit = git(root, &["rev-parse", "--verify", "--end-of-options", &format!("{revision}^{{commit}}")])?.map_err(|output| {
            Fault::usage(format!("git does not know the revision `{revision}`; in CI, check out with `fetch-depth: 0`")).after(output)
        })?;
        let commit =
            git(root, &["merge-base", commit.trim(), "HEAD"])?.unwrap_or(commit).trim().to_owned();
        let required = |arguments: &[&str]| {
            git(root, arguments)?.map_err(|output| Fault::usage("git failed").after(output))
        };
        let mut unchanged: std::collections::HashSet<_> =
            required(&["ls-files", "-z"])?.split('\0').map(str::to_owned).collect();
        let changes = required(&[
            "diff",
            "--name-status",
            "-z",
            "--find-renames",
            "--relative",
            &commit,
            "--",
        ])?;
        let (mut fields, mut renamed) = (changes.split('\0').map(str::to_owned), HashMap::new());
        while let (Some(status), Some(file)) = (fields.next(), fields.next()) {
            let new = if status.starts_with(['R', 'C']) {
                fields.next().unwrap_or_default()
            } else {
                file.clone()
            };
            unchanged.remove(&new);
            renamed.insert(new, file);
        }
        Ok(Self { root, commit, renamed, unchanged })
    }

    pub(crate) fn is_unchanged(&self, file: &str) -> bool {
        self.unchanged.contains(file)
    }

    /// The text that `file` had. It is empty if the file is new.
    pub(crate) fn text(&self, file: &str) -> Result<String> {
        let name = self.renamed.get(file).map_or(file, String::as_str);
        Ok(git(self.root, &["show", &format!("{}:./{name}", self.commit)])?.unwrap_or_default())
    }
}

/// The way from the repository's root to `root`, ending in `/` unless it is empty.
pub(crate) fn prefix(root: &Path) -> String {
    let inside = root
        .ancestors()
        .find(|folder| folder.join(".git").exists())
        .and_then(|top| root.strip_prefix(top).ok());
    inside
        .filter(|inside| *inside != Path::new(""))
        .map_or(String::new(), |inside| files::with_slashes(inside) + "/")
}

/// git's stdout, or its stderr if it fails.
fn git(root: &Path, arguments: &[&str]) -> Result<std::result::Result<String, String>> {
    // Otherwise `diff` refreshes the index, which is not ours to write.
    let mut command = Command::new("git");
    command
        .args(["--no-optional-locks", "-c", "diff.autoRefreshIndex=false"])
        .args(arguments)
        .current_dir(root);
    let output = command.output().map_err(Error::io("run", "git"))?;
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
}
