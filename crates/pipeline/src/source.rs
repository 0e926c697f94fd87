//! One spec, before it has mutants.

use std::sync::Arc;

use formt_core::site::Site;

/// An annotated item or a source file, as the lifter saw it.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The spec's name.
    pub name: String,
    /// Its package.
    pub package: Option<String>,
    /// Its file, relative to the workspace.
    pub file: String,
    /// The text of that file.
    pub text: Arc<str>,
    /// Its conditions, in source order.
    pub sites: Vec<Site>,
    /// The release that wrote snapshots of format 1 may not have seen the file.
    pub was_overlooked: bool,
}
