//! The probes: the code that formt adds to a user's program, to watch its conditions and to switch
//! a mutant on without a rebuild.
//!
//! # Jump tables
//!
//! A condition is compiled to a jump table. An *edge* is an operand with one of its two values, and
//! its *target* says where evaluation goes next: 0 means that the condition is false, 1 that it is
//! true, and `2 + n` that operand `n` comes next. The [`macros`] put an [`OperandProbe`] behind each
//! operand, which returns that target. A mutant either gives some edges other targets, or replaces
//! a comparison by its *twin*, such as `a >= b` by `a > b`. A [`Meter`] in each function counts its
//! calls and loop rounds. The engine and the probes talk through the [`protocol`].
//!
//! # Credit
//!
//! A probe may run billions of times in an unoptimised build, so it cannot consult the engine's
//! task, record an event and check a limit each time. So each edge has a *credit*: the number of
//! times that it may still be taken without any of that. The credit and the target share one word.
//!
//! - While there is credit, the [`fast`] path subtracts 1 and returns the target from that word.
//! - With no credit, as at the start, the slow path calls the [`session`]. That looks up the target
//!   under the active mutant, records that the edge was taken, adds the spent credit to the
//!   process's count, and ends the process if the count is over its limit. It then grants new credit.
//!
//! The grants grow as 1, 3, 7 and so on up to 4,095. So a rare edge is counted closely, a busy one
//! is cheap, and an endless loop is still noticed. A meter has a credit of the same kind.
//!
//! # Two builds
//!
//! This module is a part of the crate `formt`. `cargo formt` also compiles it on its own, from
//! `PROBE_SOURCES`, so it may use only `core` and itself. That build sets these flags:
//!
//! | `cfg` | set when |
//! |---|---|
//! | `formt_command` | always |
//! | `formt_const_probes` | the compiler accepts the unstable code in `constant.rs` |
//! | `formt_optimised` | the user's code is built with optimisations |

mod check;
#[cfg(formt_const_probes)]
pub mod constant;
mod fast;
#[cfg(formt_optimised)]
pub mod fixed;
mod macros;
mod meter;
mod operand;
mod os;
mod predicate;
pub mod protocol;
#[cfg(formt_command)]
pub mod query;
mod session;
mod sides;
mod type_id;

pub use meter::Meter;
pub use operand::OperandProbe;
pub use os::Mapping;
