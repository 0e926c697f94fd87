//! Works out the advice that a report stores: which cases to add, and which to start from.

mod adviser;
mod closest_case;
mod nearby_cases;

pub(crate) use adviser::{Adviser, Gap};
pub use nearby_cases::suggest_nearby_cases;
