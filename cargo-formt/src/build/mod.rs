//! Builds the project's tests with probes, without touching the project.

mod arguments;
mod blame;
mod builder;
pub(crate) mod capture;
mod cargo;
mod cases;
mod census;
mod config;
mod doctests;
mod grounds;
mod heavy;
mod lessons;
mod messages;
mod mirror;
mod probe;
mod retrial;
mod seed;
pub(crate) mod wrapper;

pub(crate) use builder::{Builder, Built, Programs};
pub(crate) use cases::HOW_TO_SKIP;
pub(crate) use lessons::Lessons;
pub(crate) use retrial::Retrial;
