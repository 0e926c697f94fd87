//! All that the verdicts of this binary rest on.
//!
//! The harness sees no build. The compiler's dependency files, which lie beside the binary, tell it
//! what was compiled and when.

use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use formt_core::Digest;
use formt_files::paths::{name_in, normalise, with_slashes};
use formt_files::tree::{self, Stamp};
use formt_pipeline::grounds::{self, Code, Grounds};

use crate::registry;

/// The grounds of the test `binary`, which is built from `workspace` into `target`. `folder` is
/// formt's own.
pub(crate) fn of(binary: &Path, workspace: &Path, target: &Path, folder: &Path) -> Grounds {
    let compiled = compiled(binary, workspace);
    // Sources that were saved during the build are not those of the binary.
    let is_current = |(path, time): (&PathBuf, &SystemTime)| {
        fs::metadata(path).and_then(|file| file.modified()).ok().is_none_or(|saved| saved <= *time)
    };
    let mut routines = registry::routines(workspace);
    let with_routines = |path: &PathBuf| compiled.get_key_value(path).is_some_and(is_current);
    let is_known = routines.keys().all(with_routines);

    let mut stamps = BTreeMap::from_iter(grounds::folders([workspace].into_iter(), &[target]));
    let mut texts = BTreeMap::new();
    for path in compiled.keys().filter(|_| is_known) {
        // What a build script makes may be written anew, and stay the same.
        let is_code = routines.contains_key(path)
            || path.starts_with(target)
            || stamps.contains_key(path) && has_ending(path, "rs");
        match is_code.then(|| fs::read_to_string(path).ok()).flatten() {
            Some(text) => {
                stamps.remove(path);
                texts.insert(path, (with_slashes(&name_in(workspace, path)), text));
            }
            None => _ = stamps.insert(path.clone(), stamp(path)),
        }
    }
    let outdated =
        BTreeSet::from_iter(compiled.iter().filter(|one| !is_current(*one)).map(|one| one.0));
    let build = (!is_known).then(|| stamp(binary));
    let rest = grounds::environment().and(format!("{:?}", (stamps, outdated, build, binary)));

    let files = texts
        .into_iter()
        .map(|(path, (file, text))| (file, text, routines.remove(path).unwrap_or_default()));
    let files = Vec::from_iter(files);
    let code = files.iter().map(|(file, text, routines)| Code { file, text, routines });
    Grounds::new(&Vec::from_iter(code), Digest::of(for_this_run(rest.id(), folder)))
}

/// `state`, as the first trial of this run saw it. nextest gives each trial a process of its own, and
/// what the earlier ones write, such as snapshots, must not make the later ones start afresh.
fn for_this_run(state: String, folder: &Path) -> String {
    let Ok(run) = std::env::var("NEXTEST_RUN_ID") else { return state };
    let path = folder.join("nextest");
    let earlier = fs::read_to_string(&path).unwrap_or_default();
    earlier.strip_prefix(&run).map(str::to_owned).unwrap_or_else(|| {
        // Without it, each trial only records for itself.
        let _ = formt_files::write(&path, run + &state);
        state
    })
}

/// Each file that a crate beside `binary` was compiled from, and the last time that it was. Those of
/// a registry never change, and are left out.
fn compiled(binary: &Path, workspace: &Path) -> BTreeMap<PathBuf, SystemTime> {
    let mut compiled = BTreeMap::new();
    for (path, entry) in beside(binary) {
        let Some(time) = entry.modified().ok().filter(|_| has_ending(&path, "d")) else {
            continue;
        };
        let text = fs::read_to_string(&path).unwrap_or_default();
        // Each file has a rule of its own, with nothing after the colon.
        let files = text
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.strip_suffix(':'));
        let files =
            Vec::from_iter(files.map(|file| normalise(&workspace.join(file.replace("\\ ", " ")))));
        if files.first().is_none_or(|root| is_downloaded(root) && !root.starts_with(workspace)) {
            continue;
        }
        // A procedural macro may have run a spec, where no case enters it.
        let library =
            format!("{DLL_PREFIX}{}{DLL_SUFFIX}", path.file_stem().unwrap_or_default().display());
        let library = (path.with_file_name(library), SystemTime::now());
        for (file, time) in files.into_iter().map(|file| (file, time)).chain([library]) {
            if file.exists() {
                let latest = compiled.entry(file).or_insert(time);
                *latest = time.max(*latest);
            }
        }
    }
    compiled
}

fn is_downloaded(path: &Path) -> bool {
    path.ancestors()
        .any(|folder| folder.ends_with("registry/src") || folder.ends_with("git/checkouts"))
}

/// What cargo has built for `binary`, if it keeps all that in one folder.
fn beside(binary: &Path) -> impl Iterator<Item = (PathBuf, fs::Metadata)> {
    binary.parent().filter(|folder| folder.ends_with("deps")).into_iter().flat_map(tree::entries)
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own == ending)
}

fn stamp(path: &Path) -> Stamp {
    fs::metadata(path).map(|file| Stamp::of(&file)).unwrap_or_default()
}
