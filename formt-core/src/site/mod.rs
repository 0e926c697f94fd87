//! A condition as it stands in Rust source: the record that the lifter hands to the later steps.
//!
//! A [`Site`] is plain data, with no syntax tree in it, so that an attribute can store it as JSON in
//! the user's test binary.

mod context;
mod expression;
mod id;
mod key;
pub mod lexical;
mod metered_function;
mod omission;
mod pattern;
mod query;
mod record;
mod rewrite;

pub use context::{Branch, Branches, Ending, Noise, SiteContext};
pub use expression::{Expression, Leaf, Slot, TieSignal};
pub use id::{ids, legacy_ids, probed_sites_digest};
pub use key::ProbeKey;
pub use metered_function::MeteredFunction;
pub use omission::Omission;
pub use pattern::Pattern;
pub use query::{Query, Term};
pub use record::{Identity, Lifted, Site, SiteStatus};
pub use rewrite::Rewrite;
