//! What the user is told while a run goes on.

mod estimate;
mod status;

pub(crate) use estimate::Estimate;
pub use status::{Progress, Status, describe_phase};
