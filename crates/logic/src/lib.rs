//! Specifications in logic files: reading them, and judging their mutants by their cases. It
//! starts no process.

mod judge;
mod read;
mod spec;

use std::path::Path;

use formt_files::Error;
use formt_files::toml_file::TomlFile;

pub use spec::{LogicCase, LogicSpec};

/// A logic file is refused past this many bytes.
const MAX_BYTES: u64 = 64 << 20;

/// Reads the specs of the logic file at `path`, which reports call `name`.
pub fn load(path: &Path, name: &str) -> Result<Vec<LogicSpec>, Error> {
    if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
        return Err(Error::Usage(format!(
            "{name} is larger than {} MB; split it into several files",
            MAX_BYTES >> 20
        )));
    }
    read::specs(&TomlFile::new(name, &formt_files::read_text(path)?))
}
