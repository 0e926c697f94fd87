//! Short ways to get the predicates of a text.

use formt_sql::{MutatedPredicate, Predicate, SqlText};

/// The predicates of `text`, in which each `{…}` is a hole.
pub(crate) fn predicates(text: &str) -> Vec<Predicate> {
    let mut holes = Vec::new();
    for (start, _) in text.match_indices('{') {
        let length = text[start..].find('}').unwrap() + 1;
        holes.push(start..start + length);
    }
    formt_sql::predicates(&SqlText { text, holes: &holes, is_sql: false })
}

/// The first predicate of `text`, which must have mutants.
pub(crate) fn first_predicate(text: &str) -> MutatedPredicate {
    predicates(text).remove(0).body.unwrap()
}
