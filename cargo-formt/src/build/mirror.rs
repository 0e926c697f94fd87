//! The mirror: the sources with probes, among links to all other files of the stage.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use formt_files::paths::{normalise, with_slashes};
use formt_files::{Error, debug_log};
use formt_lift::modules::references;

use super::probe_library;
use crate::layout::OutputLayout;
use crate::project::ProjectFile;
use crate::stage::planned_tree::{PlannedEntry, PlannedTree};

/// Writes the mirror of `files`. Returns whether it has changed within the workspace.
pub(super) fn write(layout: &OutputLayout, files: &[ProjectFile]) -> Result<bool, Error> {
    let _timer = debug_log::time("writing the mirror");
    let mut tree = PlannedTree::new(layout.mirror(), layout.root.clone());
    for path in files.iter().flat_map(|file| &file.paths).chain(&layout.crate_roots) {
        // A path with `..` goes through folders that it does not end in, and those count too.
        for folder in path.ancestors().skip(1) {
            tree.expand_folder(&normalise(folder), &|folder| layout.staged(folder));
        }
    }
    let trailer = trailing_comment(layout, files);
    let rust_paths = files.iter().filter(|file| !file.is_sql).flat_map(|file| &file.paths);
    let rust_paths: HashSet<_> =
        rust_paths.chain(&layout.crate_roots).map(|path| normalise(path)).collect();
    for file in files {
        for path in file.paths.iter().map(|path| normalise(path)) {
            let mut text = match file.instrumented() {
                Some(instrumented) => instrumented.text.clone(),
                None => file.text.to_string(),
            };
            if !file.references.embeds.is_empty() {
                point_embeds_at_stage(&mut text, &path, layout, &rust_paths);
            }
            let is_instrumented_rust = file.instrumented().is_some() && !file.is_sql;
            if is_instrumented_rust || layout.crate_roots.contains(&path) {
                text += &trailer;
            }
            tree.set(&path, PlannedEntry::Text(text.into_bytes()));
        }
    }
    let changed = tree.write(&|_| false)?;
    Ok(changed.iter().any(|path| path.starts_with(&layout.root) && !path.ends_with("Cargo.lock")))
}

/// A comment for the end of the sources. It makes cargo rebuild after changes that it cannot see.
fn trailing_comment(layout: &OutputLayout, files: &[ProjectFile]) -> String {
    // cargo does not know the probe library, or the flags that the wrapper adds.
    let mut digest = probe_library::source_digest()
        .and(env!("CARGO_PKG_VERSION"))
        .and_value((layout.optimise, layout.has_dylib));
    // Nor does it notice when a link becomes a file, as happens to one that only a build could find.
    for file in files.iter().filter(|file| file.missed_by_first_release) {
        digest = digest.and(&file.name);
    }
    format!("\n// formt {}\n", digest.id())
}

/// An `include_str!` that reads a source file has to get it without probes. So each one in `text`
/// that may read one of the `rust_paths` is pointed at the stage. `path` is where `text` belongs.
fn point_embeds_at_stage(
    text: &mut String,
    path: &Path,
    layout: &OutputLayout,
    rust_paths: &HashSet<PathBuf>,
) {
    let folder = path.parent().unwrap_or(path);
    let staged_folder = with_slashes(&layout.staged(folder)) + "/";
    // Going backwards keeps the offsets of the remaining calls valid.
    for embed in references(text).embeds.iter().rev() {
        let may_read_source = match &embed.path {
            Some(relative) => rust_paths.contains(&normalise(&folder.join(relative))),
            None => true,
        };
        if may_read_source {
            let (open, close) = embed.brackets;
            text.insert(close, ')');
            text.insert_str(open + 1, &format!("concat!({staged_folder:?}, "));
        }
    }
}
