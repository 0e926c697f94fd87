//! The user's project. Nothing here writes to it.

pub(crate) mod file;
pub(crate) mod git;
mod module_tree;
mod source_reader;
pub(crate) mod sql;
mod workspace;

pub(crate) use file::ProjectFile;
pub(crate) use source_reader::{ExtraFile, SourceReader};
pub(crate) use workspace::{Project, cargo_command, crate_root, is_product, package_folder};
