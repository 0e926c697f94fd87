//! Finds the predicates of SQL text, and writes their mutants as edits of that text.
//!
//! 1. `tokens` cuts the text up, in the dialect that makes the most of it.
//! 2. `prose` decides whether it is SQL at all.
//! 3. `clauses` finds where predicates start, and `reader` reads their connectives. The parser
//!    reads each operand, and says where it ends.
//! 4. `terms` tells what is certain of an operand, and `mutants` writes the edits.
//!
//! This crate knows nothing of Rust.
//!
//! ```
//! let sql = "SELECT * FROM notes WHERE tenant = ?1";
//! let found = formt_sql::predicates(&formt_sql::Text::string(sql));
//! let mutants = &found[0].body.as_ref().unwrap().mutants;
//! assert_eq!(mutants[1].apply(sql, 0..sql.len()), "SELECT * FROM notes WHERE (tenant = ?1 OR 1 = 1)");
//! ```

mod clauses;
mod mutants;
mod prose;
mod reader;
mod terms;
mod tokens;

use std::ops::Range;

use formt_core::Digest;
use formt_core::site::{Omission, Query};

pub use mutants::{Edit, Mutant};
use tokens::Script;

/// The parser goes at most 50 levels deep, but an unoptimised build takes much stack for each.
const STACK: usize = 64 << 20;

/// Text that may be SQL.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// The text.
    pub text: &'a str,
    /// The parts that only stand for other text, as `{table}` does in a format string. In order.
    pub holes: &'a [Range<usize>],
    /// It is known to be SQL, and no prose.
    pub is_sql: bool,
}

/// A predicate, or a part of one that has no mutants.
#[derive(Clone, Debug)]
pub struct Predicate {
    /// Its bytes.
    pub range: Range<usize>,
    /// Its text on one line, without comments.
    pub text: String,
    /// Its tokens, in a way that layout and the case of keywords do not change.
    pub spelling: String,
    /// A digest of the spelling of its statement.
    pub statement: Digest,
    /// What was made of it, or why it is left alone.
    pub body: Result<Lifted, Omission>,
}

/// A predicate with mutants.
#[derive(Clone, Debug)]
pub struct Lifted {
    /// Its form and its operands. It has no variants yet, as those have places in a file.
    pub query: Query,
    /// Its mutants, in reading order.
    pub mutants: Vec<Mutant>,
}

impl<'a> Text<'a> {
    /// A string that has no holes, and may be prose.
    pub fn string(text: &'a str) -> Self {
        Self { text, holes: &[], is_sql: false }
    }
}

/// The predicates of each `WHERE`, `ON`, `HAVING` and `CASE WHEN` of `text`, in order.
pub fn predicates(text: &Text<'_>) -> Vec<Predicate> {
    if !prose::may_have_predicate(text) {
        return Vec::new();
    }
    let read = || {
        let script = Script::read(text).filter(|script| text.is_sql || prose::is_sql(script));
        script.map(|script| clauses::predicates(&script)).unwrap_or_default()
    };
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, read) {
            // Text on which the parser panics is no SQL to it.
            Ok(reading) => reading.join().unwrap_or_default(),
            Err(_) => read(),
        }
    })
}
