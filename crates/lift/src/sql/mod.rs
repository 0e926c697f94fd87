//! SQL in strings, for `cargo formt`.
//!
//! A string that is evaluated at run time gets its probe where it stands. *Stored* SQL, which is in
//! a constant or in a file of its own, cannot have one, and is probed where it is used. That may be
//! in any file of the workspace, so the command lifts in two rounds:
//!
//! 1. It lifts each file, with [`lift_with_sql`](crate::file::lift_with_sql) or
//!    [`sql_file::lift`](crate::sql_file::lift), and makes a [`Catalog`] of their [`StoredSql`].
//! 2. With that catalog, it lifts again each file whose [`Mentions`] use any of it.

mod catalog;
mod decoded;
mod file_sql;
mod format_call;
mod mention_search;
mod mentions;
mod query_probe;
mod uses;

pub use catalog::{Catalog, StoredSql};
pub use decoded::SqlTreatment;
pub(crate) use decoded::{DecodedString, is_string};
pub use file_sql::SqlOptions;
pub(crate) use file_sql::{FileSql, StringRole, skip_all_if_any_untouched};
pub(crate) use format_call::{end_of_arguments, format_string_index};
pub use mentions::{IncludeStr, Mentions};
pub(crate) use query_probe::SqlMutants;
