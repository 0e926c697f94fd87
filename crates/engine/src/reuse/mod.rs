//! Which results of earlier runs still hold. All rules of reuse are in this folder.
//!
//! A run of a case is determined by three things, and the [`CacheKey`] has hashes of each:
//!
//! 1. What may change any run: the code outside function bodies, all other files, the environment,
//!    the build and the settings. These are the *global hashes*. If one of them changes, nothing is
//!    reused.
//! 2. What the case is: its binary, its name and its arguments.
//! 3. The bodies of the functions that the run enters, which are its *footprint*. Each function has a
//!    meter that notes this.
//!
//! A result is reused while all three stay the same. Results are kept for each run, and not for each
//! verdict. So after an edit, a mutant repeats only the runs that entered the edited function.
//!
//! | file | job |
//! |---|---|
//! | `cargo_build.rs`, `test_binary.rs` | choose what is hashed, for the command and for the harness |
//! | `global_hashes.rs`, `source_hashes.rs`, `code_digest.rs`, `case_hashes.rs` | hash it |
//! | `key.rs` | the cache key |
//! | `journal.rs` | keeps each result on disk as it arrives |
//! | `earlier.rs` | compares the old key with the new, and drops what is outdated |
//! | `rebuilds.rs` | the same for a mutant that is judged by a rebuild |
//! | `hints.rs` | what outlasts any edit, because it only orders the work |

mod cargo_build;
mod case_hashes;
mod code_digest;
mod earlier;
mod global_hashes;
mod hints;
mod journal;
mod key;
mod rebuilds;
mod source_hashes;
mod test_binary;

pub use cargo_build::{BuildScript, CargoBuild, CompiledSource};
pub(crate) use earlier::{EarlierResults, ReuseLog};
pub use global_hashes::FileStamps;
pub(crate) use hints::Hints;
pub(crate) use journal::Journal;
pub use journal::forget;
pub(crate) use key::FunctionIndex;
pub use key::{CacheKey, FunctionHashes};
pub use rebuilds::{RebuildCache, RebuildResult};
pub use source_hashes::SourceHashes;
pub use test_binary::TestBinary;
