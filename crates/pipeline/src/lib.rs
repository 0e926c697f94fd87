//! The one way from lifted conditions to a report, which the harness and the command both take.
//!
//! [`Settings`] choose the mutants of a [`Plan`]. [`Plan::judge`] hands those to the engine, and
//! builds the report from its verdicts. [`Format`] prints it.

mod allowances;
pub mod grounds;
mod hearing;
mod libtest;
mod output;
mod plan;
mod progress;
mod relay;
mod retrial;
mod setting;
mod settings;
mod source;
mod verdicts;
mod whereabouts;

pub use hearing::Hearing;
pub use libtest::{TestChoice, add_tests};
pub use output::{Format, save_map, to_stdout};
pub use plan::{Plan, Selection, Sources};
pub use progress::{Progress, Status, describe};
pub use retrial::{Rebuilder, Rebuilt};
pub use setting::{Invalid, Setting};
pub use settings::Settings;
pub use source::Source;
pub use verdicts::{Ending, Shown};
