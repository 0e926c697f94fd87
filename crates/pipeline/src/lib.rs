//! The one way from lifted conditions to a report and an exit code. The harness and the command both
//! take it.
//!
//! 1. [`Settings`] choose the mutants of a [`Plan`], which proves some of them equivalent.
//! 2. [`judge()`] has the engine run the others, adds the results of any rebuilds, and builds the report.
//! 3. A [`Conclusion`] applies what the project has accepted, and asks the gate whether the run passes.
//! 4. A [`Format`] prints the report.

mod conclusion;
mod context;
mod engine;
mod judge;
mod libtest;
mod output;
mod plan;
mod progress;
mod progress_adapter;
mod rebuilds;
mod settings;
mod test_build;
mod test_locations;

pub use conclusion::Conclusion;
pub use context::PipelineContext;
pub use judge::{PipelineEnd, ShownRun, judge, try_mutant};
pub use libtest::{LibtestArgs, LibtestBinary};
pub use output::{Format, to_stdout};
pub use plan::{Plan, Selection, SpecSource, SpecSources};
pub use progress::{Progress, Status, describe_phase};
pub use settings::{InvalidSetting, Setting, Settings};
pub use test_build::{RebuildEnd, Rebuilder, RepeatableBuild, TestBuild};
