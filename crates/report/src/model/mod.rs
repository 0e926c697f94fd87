//! The [`Report`] and its parts. Every output is made from it, and `docs/report.md` describes its
//! JSON. Users depend on the names of these types and their fields.
//!
//! A report holds specs, a spec holds conditions, and a condition holds mutants. A *gap* is a
//! mutant that survived or was not reached.

mod assignment;
mod condition;
mod counts;
mod form_text;
mod mutant;
mod place;
mod report;
mod serde_helpers;
mod suggestion;

pub use assignment::Assignment;
pub use condition::{Condition, Exemption, Standing};
pub use counts::Counts;
pub use form_text::FormText;
pub use mutant::{Mutant, Obstacle};
pub use place::{Place, SourceLine, Warning};
pub use report::{Case, Language, Report, Shard, Spec, Unexamined, VERSION};
pub use suggestion::{Closest, Suggestion};
