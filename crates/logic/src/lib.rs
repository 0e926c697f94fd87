//! Reads the specifications of a logic file, and judges their mutants by their cases.
//!
//! The prover does all the judging, so this crate starts no process.

mod judge;
mod read;
mod spec;

use std::path::Path;

use formt_files::Error;
use formt_files::toml_file::TomlFile;

pub use spec::{LogicCase, LogicSpec};

/// A larger logic file is refused.
const MAX_BYTES: u64 = 64 << 20;

/// Reads the specs of the logic file at `path`, which reports call `name`.
pub fn load(path: &Path, name: &str) -> Result<Vec<LogicSpec>, Error> {
    if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
        return Err(Error::Usage(format!(
            "{name} is larger than {} MB; split it into several files",
            MAX_BYTES >> 20
        )));
    }
    read::read_specs(&TomlFile::new(name, &formt_files::read_text(path)?))
}
