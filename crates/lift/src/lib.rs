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
//! A probe can run a mutant in only two ways. It can change what follows when an operand is true or
//! false: the result `true`, the result `false`, or another operand. Or it can evaluate an operand's
//! *twin*, an alternative that is compiled in, such as `i > 0` for `i >= 0`. A new kind has to be
//! expressed in those terms. SQL shows how that is done for something that is no `bool`: see
//! `of_query` in `crates/pipeline/src/plan/mutant.rs`.
//!
//! The kind `predicate` is a small example to follow. In this order:
//!
//! 1. **Name it.** In `formt-core/src/kind.rs`, add a variant to `Kind`, to `Kind::ALL` and to
//!    `Kind::name`. Users store that name, in settings, snapshots and ids. The kind is then on by
//!    default. For `main!(kinds = […])`, add a constant to `names` in `formt-runner/src/options.rs`.
//! 2. **Describe its mutants,** unless they are those of a boolean expression or of a pattern. Add a
//!    variant to `Lifted` in `formt-core/src/site/record.rs`. The compiler then shows what else must
//!    handle it, such as `to_runnable` in `crates/pipeline/src/plan/mutant.rs`.
//! 3. **Find it.** In `find/`, add a module with a `read_…` method of `Finder`, as `find/predicate.rs`
//!    has. It calls `new_site` with the kind, `read_operand` for each operand, and then `add_site`. If
//!    that returns an index, it pushes a `ProbePlan`. Call the method from `find/walk.rs`, where each
//!    sort of expression is met. `find/control_flow.rs` goes on from there for `if`, `while` and `match`,
//!    and `visit_method_arguments` in `find/predicate.rs` for closures that are passed to methods.
//! 4. **Probe it.** If no existing `ProbePlan` fits, add a variant in `found.rs`, a module in `write/`
//!    that turns it into edits, and an arm in `write::probe_edits`. A new macro goes in
//!    `src/probe/macros.rs` of the `formt` crate. `splice` needs a change only if an edit's target is a
//!    sort of node that `splice/tokens.rs` does not visit yet.
//! 5. **Check its advice.** It is worded as for a boolean expression, unless `analysis/` or
//!    `crates/report` says otherwise. Search both for `Kind::` to see what other kinds have needed.
//! 6. **Keep upgrades quiet.** A project's old snapshots do not list the new kind, so its findings are
//!    only notes. But `push_site` in `find/sites.rs` gives a site in a macro or a `const fn` the kind of
//!    that place, which old snapshots do list. Its survivors would then fail users' CI. So start
//!    the `match` there with `_ if site.syntax_kind == Kind::YourKind => site.syntax_kind`. Today's
//!    kinds need no such arm.
//! 7. **Test and document it.** Test the sites in `tests/lift/`, and the probe in a fixture of
//!    `cargo-formt/tests`, where it is compiled and run. Add the kind to `docs/lifting.md`. Then accept
//!    the examples' snapshots again, and update the `kinds:` lines that the manual shows.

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
