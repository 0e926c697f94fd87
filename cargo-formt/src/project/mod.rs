//! The user's project. Nothing here writes to it.

pub(crate) mod git;
pub(crate) mod sources;
pub(crate) mod sql;
pub(crate) mod stamp;
mod workspace;

pub(crate) use workspace::{Project, cargo, folder_of};
