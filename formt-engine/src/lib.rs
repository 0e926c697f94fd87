//! From mutants and cases to verdicts. It knows no source text, no cargo and no wording.
//!
//! [`judge`] records the cases, runs each mutant against those that could kill it, and makes sure
//! that each failure was the mutant's doing. It starts cases through a [`Launcher`], of which
//! [`Processes`] is the real one.

mod bench;
mod case;
mod change;
mod evidence;
mod journal;
mod launch;
mod launcher;
mod observer;
mod pool;
pub mod process;
mod ranking;
mod record;
mod recorder;
mod rulings;
mod run;
mod trace;
mod trial;
mod wiring;

pub use case::{Case, Invocation, Program};
pub use journal::forget;
pub use launch::{Budget, Isolation, Launch, Launcher, Request, Run, RunEnd};
pub use launcher::{InPlace, Permit, Processes, Surroundings};
pub use observer::{Observer, Phase};
pub use pool::in_parallel;
pub use record::CaseResult;
pub use run::{Demonstration, Judgement, OnFailure, Setup, demonstrate, judge, results};
pub use trace::Trace;
pub use wiring::{Arrival, TwinOperand, Wiring};
