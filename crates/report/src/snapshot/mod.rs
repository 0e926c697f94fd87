//! Snapshots: the files in which a project accepts its findings, for a pull request's reviewer to
//! read.
//!
//! A snapshot holds nothing that depends on timing or on other code, so it has no line numbers and
//! no names of cases. Only its heading, its functions and its ids are ever read back.

mod read;
mod write;

pub use read::StoredSnapshot;
pub use write::{Snapshot, file_stem};
