//! The expansions of `#[formt::spec]` and `#[formt::case]`.
//!
//! An error never swallows the item, so that the compiler reports no follow-up errors and editors
//! keep working.

mod case;
mod environment;
mod errors;
mod manifest;
mod spec;
mod surroundings;

pub use case::{Metering, case};
pub use environment::ALREADY_LIFTED;
pub use spec::spec;
