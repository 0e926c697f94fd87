//! Builds the project's tests with probes, without touching the project.
//!
//! Start with [`builder`]. It writes the sources with probes into the [`mirror`], and runs
//! `cargo test` in the stage. cargo calls this program back twice: as the compiler's [`wrapper`],
//! which compiles the mirror's sources, and as the test runner, which [`capture`]s each test binary
//! instead of running it. [`case_list`] then turns those binaries into cases.

mod attempt;
mod builder;
pub(crate) mod capture;
mod cargo;
mod cargo_config;
mod case_list;
mod compiled_files;
mod doctests;
mod inputs;
mod memo;
mod mirror;
mod optimisation;
mod output;
mod prebuilt_dependencies;
mod probe_errors;
mod probe_library;
mod reason;
mod rebuilder;
mod recovery;
mod rustc_arguments;
pub(crate) mod wrapper;

pub(crate) use attempt::TestPrograms;
pub(crate) use builder::{ProbedBuild, ProjectBuilder};
pub(crate) use case_list::HOW_TO_SKIP;
pub(crate) use memo::BuildMemo;
pub(crate) use reason::BuildReason;
pub(crate) use rebuilder::CargoRebuilder;
