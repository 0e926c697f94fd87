//! Finds the predicates of SQL text, and writes their mutants as edits of that text.
//!
//! 1. `script` splits the text into statements of tokens, in the dialect that parses it best.
//! 2. `prose` decides whether it is SQL at all.
//! 3. `clauses` finds where predicates start.
//! 4. `reader` reads the connectives of each predicate, and has `sqlparser` read its operands.
//! 5. `terms` and `nullity` work out what is certain of each operand.
//! 6. `mutants` writes the edits.
//!
//! `predicates` runs these steps. This crate knows nothing of Rust.
//!
//! ```
//! let sql = "SELECT * FROM notes WHERE tenant = ?1";
//! let found = formt_sql::predicates(&formt_sql::SqlText::string(sql));
//! let mutants = &found[0].body.as_ref().unwrap().mutants;
//! assert_eq!(mutants[1].apply(sql, 0..sql.len()), "SELECT * FROM notes WHERE (tenant = ?1 OR 1 = 1)");
//! ```

mod clauses;
mod mutants;
mod nullity;
mod predicates;
mod prose;
mod reader;
mod script;
mod statement;
mod terms;
mod text;

pub use mutants::{SqlEdit, SqlMutant};
pub use predicates::{MutatedPredicate, Predicate, predicates};
pub use text::SqlText;
