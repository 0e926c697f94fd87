//! Turns a request to run cases into processes.
//!
//! | file | job |
//! |---|---|
//! | `process_launcher.rs` | the real [`Launcher`](crate::Launcher): prepares a run, and tidies up after it |
//! | `start.rs` | starts one process, anew or as the child of a fork server |
//! | `command.rs` | the command line and the environment of that process |
//! | `effects.rs` | decides which side effects a run may have, and notes them |
//! | `project_files.rs` | the files that the cases run among |
//! | `process_state.rs` | whether the tests of a binary can affect each other in their process |
//! | `server_pool.rs`, `shared_file.rs` | the fork servers and the probes' shared memory |

mod command;
mod effects;
mod process_launcher;
mod process_state;
mod project_files;
mod server_pool;
mod shared_file;
mod start;

pub use process_launcher::ProcessLauncher;
pub use project_files::{InPlaceFiles, ProjectFiles, WriteDecision};
