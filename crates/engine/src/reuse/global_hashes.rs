//! Hashes of what may change any run, such as the environment and the files that tests can read.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use formt_core::Digest;
use formt_files::tree::{self, Stamp};
use serde::{Deserialize, Serialize};

/// Variables that differ between two runs or two shells, and mean nothing to a test.
const IGNORED_VARIABLES: &[&str] = &[
    "_",
    "COLUMNS",
    "FORMT_FAIL_FAST",
    "FORMT_FRESH",
    "FORMT_TIME_LIMIT",
    "INSTA_UPDATE",
    "LINES",
    "OLDPWD",
    "SHLVL",
    "TERM_SESSION_ID",
    "TMUX_PANE",
    "WINDOWID",
];

/// How the names of more such variables start.
const IGNORED_VARIABLE_PREFIXES: &[&str] = &["NEXTEST_", "__NEXTEST"];

/// The folders of editors, of version control and of formt's snapshots.
const IGNORED_FOLDERS: &[&str] = &[".git", ".hg", ".idea", ".jj", ".vscode", "formt-snapshots"];

/// The endings of the temporary files of editors and of insta.
const IGNORED_ENDINGS: &[&str] = &[".pending-snap", ".snap.new", ".swo", ".swp", "~"];

/// Hashes of the things that may change any run, each under its description for the debug log.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct GlobalHashes(pub BTreeMap<String, u64>);

/// The state of each file that a test may read.
#[derive(Clone, Debug, Default)]
pub struct FileStamps(pub(super) BTreeMap<PathBuf, Stamp>);

impl GlobalHashes {
    pub(super) fn add(&mut self, description: &str, value: impl Hash) {
        self.0.insert(description.to_owned(), Digest::of_value(value).value());
    }

    pub(super) fn add_environment(&mut self) {
        let variables: BTreeSet<_> = std::env::vars_os()
            .filter(|(name, _)| !name.to_str().is_some_and(is_ignored_variable))
            .collect();
        self.add("the environment variables", variables);
    }

    /// Adds one hash for each entry of the folder `root`, so that the log can say where a change is.
    pub(super) fn add_files<'a>(
        &mut self,
        root: &Path,
        files: impl IntoIterator<Item = (&'a PathBuf, &'a Stamp)>,
    ) {
        let mut by_entry = BTreeMap::<_, Vec<_>>::new();
        for (path, stamp) in files {
            let entry = path.strip_prefix(root).ok().and_then(|inside| inside.iter().next());
            by_entry
                .entry(entry.map(|name| name.to_string_lossy()))
                .or_default()
                .push((path, stamp));
        }
        for (entry, files) in by_entry {
            match entry {
                Some(name) => self.add(&format!("the file or folder `{name}`"), files),
                None => self.add("the files outside the workspace", files),
            }
        }
    }
}

impl FileStamps {
    /// The state of all that is in `folders`, apart from the `build_folders` that cargo writes to.
    pub fn of<'a>(folders: impl IntoIterator<Item = &'a Path>, build_folders: &[&Path]) -> Self {
        // By their real paths, so that a link leads neither in a circle nor into a build folder.
        let mut visited: HashSet<_> =
            build_folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
        let mut to_visit: Vec<_> = folders.into_iter().map(Path::to_owned).collect();
        to_visit.reverse();

        let mut stamps = BTreeMap::new();
        while let Some(folder) = to_visit.pop() {
            let Ok(real_path) = folder.canonicalize() else { continue };
            let is_first_visit = visited.insert(real_path);
            if !is_first_visit || tree::is_cache(&folder) {
                continue;
            }
            // Sorted, so that a folder with several links to it is always listed under the same one.
            let entries: BTreeMap<_, _> = tree::entries(&folder).collect();
            for (path, mut metadata) in entries {
                if is_ignored_path(&path) {
                    continue;
                }
                if metadata.is_symlink() {
                    metadata = fs::metadata(&path).unwrap_or(metadata);
                }
                if metadata.is_dir() {
                    stamps.insert(path.clone(), Stamp::default());
                    to_visit.push(path);
                } else {
                    stamps.insert(path, Stamp::from_metadata(&metadata));
                }
            }
        }
        Self(stamps)
    }
}

fn is_ignored_variable(name: &str) -> bool {
    IGNORED_VARIABLES.contains(&name)
        || IGNORED_VARIABLE_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

fn is_ignored_path(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    IGNORED_FOLDERS.contains(&&*name) || IGNORED_ENDINGS.iter().any(|ending| name.ends_with(ending))
}
