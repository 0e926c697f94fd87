//! From text to predicates, mutants and advice.

mod finding;
mod proofs;
mod sqlite;

use formt_sql::{Lifted, Predicate, Text};

/// The predicates of `text`, in which each `{…}` is a hole.
fn predicates(text: &str) -> Vec<Predicate> {
    let hole = |(start, _)| start..start + text[start..].find('}').unwrap() + 1;
    let holes = Vec::from_iter(text.match_indices('{').map(hole));
    formt_sql::predicates(&Text { text, holes: &holes, is_sql: false })
}

/// The first predicate of `text`.
fn lifted(text: &str) -> Lifted {
    predicates(text).remove(0).body.unwrap()
}
