//! Runs cases against mutants, and collects the evidence from which their verdicts follow.
//!
//! [`judge()`] is the entry point. Each step has a folder:
//!
//! | folder | job |
//! |---|---|
//! | `baseline` | runs each case unmutated, and decides which cases judge |
//! | `mutants` | runs each mutant against the cases that could kill it |
//! | `isolation` | keeps runs apart, and decides whether a failure was the mutant's doing |
//! | [`reuse`] | decides which results of earlier runs still hold |
//! | `launcher` | turns a request to run cases into processes |
//! | [`process`] | runs one process within limits, on each platform |
//!
//! The first three start cases only through the trait [`Launcher`], so `tests/scripted` can
//! test them with no process.

mod baseline;
mod case;
mod context;
mod isolation;
mod judge;
mod launch;
mod launcher;
mod mutants;
mod observer;
mod parallel;
pub mod process;
mod records;
pub mod reuse;
mod runnable;
mod stop;
mod trace;

pub use baseline::CaseResult;
pub use case::{Case, Invocation, Program};
pub use context::{Budget, EngineContext, OnFailingCase};
pub use judge::{CaseRun, EngineEnd, EngineResults, judge, run_unmutated, try_mutant};
pub use launch::{Isolation, Launch, Launcher, Request, RunEnd, RunKind, SealFailure, TestRun};
pub use launcher::{InPlaceFiles, ProcessLauncher, ProjectFiles, WriteDecision};
pub use observer::{Observer, Phase};
pub use parallel::in_parallel;
pub use parallel::lock;
pub use runnable::{ReachedWhen, RunnableMutant, TwinOperand};
pub use stop::{StopReason, StopToken};
pub use trace::Trace;
