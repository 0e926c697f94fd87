//! The second step: each mutant runs against the cases that could kill it.
//!
//! | file | job |
//! |---|---|
//! | `queue.rs` | goes through all mutants that have work left, the most useful first |
//! | `run.rs` | runs one mutant until a case kills it |
//! | `ranking.rs` | guesses which case to try first |
//! | `outcome_search.rs` | finds out whether a survivor changed its condition's outcome |
//! | `confirm.rs` | runs the cases that have killed unmutated again, to find flaky ones |
//! | `evidence.rs` | sums up a mutant's runs, for its verdict |

mod confirm;
mod evidence;
mod outcome_search;
mod queue;
mod ranking;
mod run;

pub(crate) use evidence::{is_no_condition, observations, reached_by};
pub(crate) use queue::MutantQueue;
