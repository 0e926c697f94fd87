//! Digests of what is around the code: the files, the environment and the cases.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use formt_core::Digest;
use formt_engine::{Case, Invocation};
use formt_files::tree::{self, Stamp};

/// Variables that differ between two runs in one shell, or two shells, and mean nothing to a test.
const VOLATILE: &[&str] = &[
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
const VOLATILE_STARTS: &[&str] = &["NEXTEST_", "__NEXTEST"];

/// The folders of editors and of version control, and formt's own.
const UNREAD_FOLDERS: &[&str] = &[".git", ".hg", ".idea", ".jj", ".vscode", "formt-snapshots"];

/// The endings of the files that editors and insta keep for a while.
const UNREAD_ENDINGS: &[&str] = &[".pending-snap", ".snap.new", ".swo", ".swp", "~"];

/// Changes with this process's environment.
pub fn environment() -> Digest {
    let is_volatile = |name: &str| {
        VOLATILE.contains(&name) || VOLATILE_STARTS.iter().any(|start| name.starts_with(start))
    };
    let variables = std::env::vars_os().filter(|(name, _)| !name.to_str().is_some_and(is_volatile));
    Digest::of(format!("{:?}", BTreeSet::from_iter(variables)))
}

/// Each file in `folders` that a test may read, with its stamp. `built` are the folders that cargo
/// writes to.
pub fn folders<'a>(
    folders: impl Iterator<Item = &'a Path>,
    built: &[&Path],
) -> Vec<(PathBuf, Stamp)> {
    let mut seen: HashSet<_> =
        built.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
    let (mut open, mut files) = (Vec::from_iter(folders.map(Path::to_owned)), Vec::new());
    open.reverse();
    while let Some(folder) = open.pop() {
        let is_new = folder.canonicalize().is_ok_and(|folder| seen.insert(folder));
        if !is_new || tree::is_cache(&folder) {
            continue;
        }
        let mut entries = Vec::from_iter(tree::entries(&folder));
        entries.sort_by(|(one, _), (other, _)| one.cmp(other));
        for (path, entry) in entries {
            let entry =
                if entry.is_symlink() { fs::metadata(&path).unwrap_or(entry) } else { entry };
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if UNREAD_FOLDERS.contains(&&*name)
                || UNREAD_ENDINGS.iter().any(|end| name.ends_with(end))
            {
                continue;
            } else if entry.is_dir() {
                files.push((path.clone(), Stamp::default()));
                open.push(path);
            } else {
                files.push((path, Stamp::of(&entry)));
            }
        }
    }
    files
}

/// What each of `cases` is, whatever lines an edit adds.
pub(super) fn identities(cases: &[Case]) -> Vec<u64> {
    let places = Vec::from_iter(cases.iter().map(doctest_place));
    let mut lines = HashMap::<_, BTreeSet<_>>::new();
    places
        .iter()
        .flatten()
        .for_each(|&(item, line)| _ = lines.entry(item).or_default().insert(line));

    let (mut identities, mut programs) = (Vec::<u64>::new(), HashMap::new());
    for (case, place) in cases.iter().zip(places) {
        let program = &*case.program;
        let digest = match (&case.invocation, place) {
            (Invocation::Doctest { should_panic }, Some((item, line))) => {
                let earlier = lines[item].range(..line).count();
                Digest::of(format!("{:?}", (item, earlier, should_panic, &program.folder)))
            }
            // Nothing but its bytes tells a doctest with no place from another.
            (Invocation::Doctest { .. }, None) => {
                Digest::of(&case.name).and(fs::read(&program.path).unwrap_or_default())
            }
            (invocation, _) => {
                let known = programs.entry(std::ptr::from_ref(program));
                let digest =
                    known.or_insert_with(|| Digest::of(format!("{program:?}"))).and(&case.name);
                let digest = match invocation {
                    Invocation::Binary(words) | Invocation::Together { arguments: words, .. } => {
                        words.iter().fold(digest, Digest::and)
                    }
                    _ => digest,
                };
                case.members()
                    .iter()
                    .fold(digest, |all, &one| all.and(identities[one].to_le_bytes()))
            }
        };
        identities.push(digest.value());
    }
    identities
}

/// The item and the line in a name such as `src/lib.rs - parse (line 12)`.
fn doctest_place(case: &Case) -> Option<(&str, u32)> {
    let (item, rest) = case.name.rsplit_once("(line ").filter(|_| case.is_doctest())?;
    Some((item, rest.strip_suffix(')')?.parse().ok()?))
}
