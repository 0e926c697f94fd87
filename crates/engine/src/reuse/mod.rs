//! Which results of earlier runs still hold.
//!
//! A result is that of one run of a case, with a mutant or without. It is reused while all of these
//! stay the same:
//!
//! 1. What may change any run: the code outside function bodies, all other files, the environment,
//!    the build, and the settings that the caller names. These are the *global hashes*. If one of them
//!    changes, nothing is reused.
//! 2. The mutant: its site, and what it changes there.
//! 3. The case: its binary, its name and its arguments.
//! 4. The bodies of the functions in the result's *footprint*. Each function has a meter, which notes
//!    that a run has entered it. `footprints.rs` says which runs count.
//!
//! Verdicts themselves are never stored. So after an edit, a mutant repeats only the runs that entered
//! the edited function, and its verdict is then decided anew.
//!
//! Failures are treated with more suspicion. A case that failed unmutated runs again, a flaky case
//! loses its kills, and after a run that polluted a case, everything is [forgotten](forget).
//!
//! | file | job |
//! |---|---|
//! | `cargo_build.rs`, `test_binary.rs` | choose what is hashed, for the command and for the harness |
//! | `global_hashes.rs`, `source_hashes.rs`, `code_digest.rs`, `case_hashes.rs` | hash it |
//! | `key.rs` | the [`CacheKey`], which holds all those hashes |
//! | `footprints.rs` | the functions that each result depends on |
//! | `journal.rs` | keeps each result on disk as it arrives |
//! | `earlier.rs` | compares the old key with the new, and drops what is outdated |
//! | `rebuilds.rs` | the same for a mutant that is judged by a rebuild |
//! | `hints.rs` | what outlasts any edit, because it only orders the work |

mod cargo_build;
mod case_hashes;
mod code_digest;
mod earlier;
mod footprints;
mod global_hashes;
mod hints;
mod journal;
mod key;
mod rebuilds;
mod source_hashes;
mod test_binary;

pub use cargo_build::{BuildScript, CargoBuild, CompiledSource};
pub(crate) use earlier::{EarlierResults, ReuseLog};
pub(crate) use footprints::FunctionIndex;
pub use global_hashes::FileStamps;
pub(crate) use hints::Hints;
pub(crate) use journal::Journal;
pub use journal::forget;
pub use key::{CacheKey, FunctionHashes};
pub use rebuilds::{RebuildCache, RebuildResult};
pub use source_hashes::SourceHashes;
pub use test_binary::TestBinary;
