//! Mutation testing for the conditions in Rust code.
//!
//! Put [`spec`] on a function and [`case`] on its tests, and add `formt-runner` as a
//! dev-dependency. `cargo test` then changes each condition in small ways, with no rebuild, and
//! shows the changes that no case notices.
//!
//! ```
//! #[formt::spec]
//! pub fn describe(i: i32) -> &'static str {
//!     if i >= 0 { "non-negative" } else { "" }
//! }
//! # assert_eq!(describe(0), "non-negative");
//! ```
//!
//! Probes exist only where `formt-runner` is in the build, in a development profile with debug
//! assertions. In any other build, the attributes leave the item as it is.
#![no_std]

#[cfg(feature = "probes")]
extern crate std;

#[cfg(feature = "probes")]
mod deprecated;
#[cfg(feature = "probes")]
mod probe;
#[cfg(feature = "probes")]
pub mod registry;
#[cfg(feature = "probes")]
mod run_lock;

#[cfg(feature = "probes")]
pub use {probe::Mapping, probe::protocol, run_lock::RunLock};

#[cfg(feature = "probes")]
#[allow(deprecated)]
pub use deprecated::{LIFTS, Turn};

/// Adds probes to the conditions of a function, a method, an impl block, a trait or an inline
/// module, so that the runner can mutate them.
#[cfg(all(feature = "probes", debug_assertions, formt_dev_profile))]
pub use formt_macros::spec;

/// Adds probes to the conditions of a function, a method, an impl block, a trait or an inline
/// module, so that the runner can mutate them.
#[cfg(not(all(feature = "probes", debug_assertions, formt_dev_profile)))]
pub use formt_macros::plain_spec as spec;

/// Marks a test that judges mutants. It acts as `#[test]` does.
#[cfg(all(feature = "probes", debug_assertions, formt_dev_profile))]
pub use formt_macros::case;

/// Marks a test that judges mutants. It acts as `#[test]` does.
#[cfg(all(feature = "probes", not(all(debug_assertions, formt_dev_profile))))]
pub use formt_macros::unmetered_case as case;

/// Marks a test that judges mutants. It acts as `#[test]` does.
#[cfg(not(feature = "probes"))]
pub use formt_macros::plain_case as case;

/// Leaves an item, a statement, a match arm or an `if` out of the spec around it.
pub use formt_macros::skip;

/// Whether [`spec`] adds probes in this build.
#[cfg(feature = "probes")]
pub const HAS_PROBES: bool = cfg!(all(debug_assertions, formt_dev_profile));

/// The name and the text of each of the probe's source files. `cargo formt` compiles them with the
/// project's compiler, so every file under `src/probe` has to be listed.
#[cfg(feature = "probes")]
pub const PROBE_SOURCES: &[(&str, &str)] = &[
    ("check.rs", include_str!("probe/check.rs")),
    ("constant.rs", include_str!("probe/constant.rs")),
    ("fast.rs", include_str!("probe/fast.rs")),
    ("fixed.rs", include_str!("probe/fixed.rs")),
    ("macros.rs", include_str!("probe/macros.rs")),
    ("meter.rs", include_str!("probe/meter.rs")),
    ("mod.rs", include_str!("probe/mod.rs")),
    ("operand.rs", include_str!("probe/operand.rs")),
    ("os/ancestors.rs", include_str!("probe/os/ancestors.rs")),
    ("os/attach.rs", include_str!("probe/os/attach.rs")),
    ("os/c_string.rs", include_str!("probe/os/c_string.rs")),
    ("os/descriptor.rs", include_str!("probe/os/descriptor.rs")),
    ("os/fork_server.rs", include_str!("probe/os/fork_server.rs")),
    ("os/inert.rs", include_str!("probe/os/inert.rs")),
    ("os/mapping.rs", include_str!("probe/os/mapping.rs")),
    ("os/mod.rs", include_str!("probe/os/mod.rs")),
    ("os/unix.rs", include_str!("probe/os/unix.rs")),
    ("os/windows.rs", include_str!("probe/os/windows.rs")),
    ("predicate.rs", include_str!("probe/predicate.rs")),
    ("protocol.rs", include_str!("probe/protocol.rs")),
    ("protocol/event.rs", include_str!("probe/protocol/event.rs")),
    ("protocol/event_table.rs", include_str!("probe/protocol/event_table.rs")),
    ("protocol/memory.rs", include_str!("probe/protocol/memory.rs")),
    ("protocol/task.rs", include_str!("probe/protocol/task.rs")),
    ("query.rs", include_str!("probe/query.rs")),
    ("session.rs", include_str!("probe/session.rs")),
    ("sides.rs", include_str!("probe/sides.rs")),
    ("type_id.rs", include_str!("probe/type_id.rs")),
];

/// The items that the attributes' generated code refers to.
#[cfg(feature = "probes")]
#[doc(hidden)]
pub mod __private {
    pub use crate::probe::{Meter, OperandProbe};
    pub use crate::registry::{CaseEntry, FunctionEntry, Panic, SiteEntry, SpecEntry};
    pub use crate::run_lock::RunLock;
    pub use inventory;
    pub use std::process::Termination;
}
