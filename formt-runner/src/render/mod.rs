//! Renderings of a report that both the harness and the command use.

pub mod snapshot;
mod snippet;
pub mod terminal;
pub mod words;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::report::Report;
use crate::{Error, files};

/// Writes the report as JSON. It is streamed, since a large form's mutants would not fit in memory.
pub fn json(report: &Report, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    serde_json::to_writer(&mut out, report)?;
    writeln!(out)?;
    out.flush()
}

/// Writes the map into formt's `folder` under the target folder, and returns its path.
pub fn save_map(report: &Report, folder: &Path) -> Result<PathBuf, Error> {
    let path = folder.join("map.html");
    files::write(&path, crate::map::html(report)).map(|()| path)
}
