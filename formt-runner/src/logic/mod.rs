//! Specifications in logic files: reading them, and judging their mutants by their cases.

mod judge;
mod read;

use std::path::Path;

use formt_core::notation::Names;
use formt_core::{Form, Location, Simplify};

use crate::toml_file::TomlFile;
use crate::{Error, files};

/// A logic file is refused past this many bytes.
const MAX_BYTES: u64 = 64 << 20;

/// One `[[spec]]` of a logic file.
#[derive(Clone, Debug, Default)]
pub struct LogicSpec {
    /// Its name.
    pub name: String,
    /// Its file, as the user gave it.
    pub file: String,
    /// Where its formula is.
    pub location: Location,
    /// The lines of `location`.
    pub excerpt: String,
    /// Its formula, as written.
    pub text: String,
    /// Its variables.
    pub names: Names,
    /// Its form over `names`, before any law is applied.
    pub form: Form,
    /// How far the form is simplified.
    pub simplify: Simplify,
    /// Its cases.
    pub cases: Vec<LogicCase>,
}

/// Values for some variables, and what the specification must then be.
#[derive(Clone, Debug)]
pub struct LogicCase {
    name: String,
    location: Location,
    given: Vec<(String, bool)>,
    expect: Form,
}

/// Reads the specs of the logic file at `path`, which reports call `name`.
pub fn load(path: &Path, name: &str) -> Result<Vec<LogicSpec>, Error> {
    if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
        return Err(Error::Usage(format!(
            "{name} is larger than {} MB; split it into several files",
            MAX_BYTES >> 20
        )));
    }
    read::specs(&TomlFile::new(name, &files::read_text(path)?))
}
