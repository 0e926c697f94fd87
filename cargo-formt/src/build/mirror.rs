//! The mirror: the probed sources, among links to all else in the stage.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use formt_core::Digest;
use formt_files::Error;
use formt_files::paths::{normalise, with_slashes};
use formt_lift::modules::references;

use super::probe;
use crate::layout::Layout;
use crate::project::sources::File;
use crate::stage::image::{Image, Likeness};

/// Writes the mirror of `files`. Returns whether it has changed within the workspace.
pub(super) fn write(layout: &Layout, files: &[File]) -> Result<bool, Error> {
    let mut image = Image::new(layout.mirror(), layout.root.clone());
    let paths = || files.iter().flat_map(|file| &file.paths).chain(&layout.crates);
    // With `..` in it, a path goes through folders that it does not end up in.
    for folder in paths().flat_map(|path| path.ancestors().skip(1)) {
        image.open(&normalise(folder), &|folder| layout.staged(folder));
    }
    // The compiler's flags are the wrapper's secret, so this is what tells cargo of a change.
    let flags =
        (probe::digest().id(), env!("CARGO_PKG_VERSION"), layout.optimise, layout.has_dylib);
    // Nor does cargo see a link become a file, as it does for one that only a build could find.
    let found = files.iter().filter(|file| file.was_overlooked);
    let found = found.fold(Digest::of(""), |digest, file| digest.and(&file.name)).id();
    let trailer = format!("\n// formt {flags:?} {found}\n");
    let rust = files.iter().filter(|file| !file.is_sql).flat_map(|file| &file.paths);
    let mirrored: HashSet<_> = rust.chain(&layout.crates).map(|path| normalise(path)).collect();
    for (file, path) in
        files.iter().flat_map(|file| file.paths.iter().map(move |path| (file, normalise(path))))
    {
        let mut text = file.compiled().map_or(&*file.text, |probed| &probed.text).to_owned();
        if !file.references.embeds.is_empty() {
            text = embed_originals(text, &path, layout, &mirrored);
        }
        if file.compiled().is_some() && !file.is_sql || layout.crates.contains(&path) {
            text += &trailer;
        }
        image.set(&path, Likeness::Text(text.into_bytes()));
    }
    let changed = image.write(&|_| false)?;
    Ok(changed.iter().any(|path| path.starts_with(&layout.root) && !path.ends_with("Cargo.lock")))
}

/// Points each `include_str!` that may read a source file at the stage, where that is as written.
fn embed_originals(
    mut text: String,
    file: &Path,
    layout: &Layout,
    mirrored: &HashSet<PathBuf>,
) -> String {
    let folder = file.parent().unwrap_or(file);
    let staged = with_slashes(&layout.staged(folder)) + "/";
    for embed in references(&text).embeds.iter().rev() {
        if embed.path.as_ref().is_none_or(|path| mirrored.contains(&normalise(&folder.join(path))))
        {
            text.insert(embed.brackets.1, ')');
            text.insert_str(embed.brackets.0 + 1, &format!("concat!({staged:?}, "));
        }
    }
    text
}
