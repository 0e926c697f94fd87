//! From mutants and cases to verdicts. It knows no source text, no cargo and no wording.
//!
//! [`judge`] records the cases, runs each mutant against those that could kill it, and makes sure
//! that each failure was the mutant's doing. It starts cases through a [`Launcher`], of which
//! [`Processes`] is the real one.

mod basis;
mod bench;
mod brake;
mod case;
mod change;
mod docket;
mod evidence;
mod globals;
mod hints;
mod indexes;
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

pub use basis::{Basis, RoutineState};
pub use brake::{Stop, StopToken};
pub use case::{Case, Invocation, Program};
pub use journal::forget;
pub use launch::{Budget, Isolation, Launch, Launcher, Request, Run, RunEnd};
pub use launcher::{InPlace, Permit, Processes, Surroundings};
pub use observer::{Observer, Phase};
pub use pool::in_parallel;
pub use record::CaseResult;
pub use run::{
    Demonstration, Judgement, OnFailure, Setup, Verdicts, demonstrate, judge, recall, results,
};
pub use trace::Trace;
pub use wiring::{Arrival, TwinOperand, Wiring};
