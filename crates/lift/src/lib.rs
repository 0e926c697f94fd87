//! Lifts the conditions of Rust code into forms, and puts probes in their place.
//!
//! This crate knows nothing of processes or reports. It has two entry points: [`attribute`] lifts
//! the tokens of one item, for the macros, and [`mod@file`] lifts the text of a whole file, for
//! `cargo formt`.
//!
//! # The steps
//!
//! Both entry points take the same steps. Start to read at `lift_with` in `file.rs`.
//!
//! 1. `find` walks the syntax. It gives a *site* for each condition and a plan for each probe, in
//!    the types of `found.rs`. After each function, `analysis` adds what only the whole function
//!    shows, such as what each branch does.
//! 2. `write` turns each plan into edits. They call the probe's macros, which are in
//!    `src/probe/macros.rs` of the `formt` crate.
//! 3. `meter` adds the edits that give functions their meters.
//! 4. `splice` applies all edits, to the tokens or to the text. It knows no kind of condition.
//!
//! The steps draw on `syntax` for small questions about code, on `item_path` for the names in ids,
//! and on `pattern`, `macros` and `sql` for those three sorts of syntax. [`modules`], [`constants`]
//! and [`test_code`] lift nothing: they answer other questions that the command has about source.
//!
//! # Where a new kind of condition goes
//!
//! The kind `predicate` is a small example to follow. In this order:
//!
//! 1. `formt-core/src/kind.rs`: add a variant to `Kind`, to `Kind::ALL` and to `Kind::name`. Users
//!    store that name, in settings, snapshots and ids. For the harness's options, add a constant
//!    beside the other kinds in `formt-runner/src/options.rs`.
//! 2. `formt-core/src/site/record.rs`: add a variant to `Lifted`, but only if the mutants are not those
//!    of a boolean expression or of a pattern. `formt-pipeline` then has to plan such mutants.
//! 3. `find/`: add a module with a `read_…` method of `Finder`, as `find/predicate.rs` has. It calls
//!    `new_site` with the kind, `read_operand` for each operand, and then `add_site`. If that
//!    returns an index, it pushes a `ProbePlan`.
//! 4. `find/walk.rs` for an expression, or `find/control_flow.rs` for a statement or a branch: call
//!    that method where the walk meets the syntax.
//! 5. If no existing `ProbePlan` fits, add a variant in `found.rs`, a module in `write/` that turns
//!    it into edits, and an arm in `write::probe_edits`. If the edits need a new macro, that goes in
//!    `src/probe/macros.rs` of the `formt` crate.
//! 6. `tests/lift/`: test the sites. Then test the probe in a fixture of `cargo-formt/tests`, where
//!    it is compiled and run.
//! 7. Name the kind wherever users see the list of kinds: in the help for the setting `kinds`, and in
//!    `docs/lifting.md`. New snapshots list it by themselves.
//!
//! The engine and the reports work from sites and forms, and need no change. Nor does `splice`,
//! unless the edit's target is a sort of node that `splice/tokens.rs` does not visit yet.

mod analysis;
pub mod attribute;
pub mod constants;
pub mod file;
mod find;
mod found;
mod item_path;
mod macros;
mod meter;
pub mod modules;
mod pattern;
mod splice;
#[cfg(feature = "sql")]
pub mod sql;
#[cfg(not(feature = "sql"))]
#[path = "sql/disabled.rs"]
mod sql;
#[cfg(feature = "sql")]
pub mod sql_file;
mod syntax;
pub mod test_code;
mod write;
