//! What is proved of a predicate, and which rows are asked for.

use formt_core::Prover;

use crate::lifted;

/// Each mutant of `predicate` as "original to changed", with the row that it needs.
fn rows(predicate: &str) -> Vec<(String, Option<String>)> {
    let lifted = lifted(&format!("SELECT * FROM t WHERE {predicate}"));
    let condition = lifted.query.condition();
    let mut prover = Prover::new(&condition);
    let witnesses = prover.witnesses(&Vec::from_iter(lifted.mutants.iter().map(|one| one.change)));
    let names = lifted.mutants.iter().map(|one| format!("{} to {}", one.original, one.changed));
    names.zip(witnesses.iter().map(|one| Some(prover.describe(one.as_ref()?)))).collect()
}

fn equivalent(predicate: &str) -> Vec<String> {
    rows(predicate).into_iter().filter(|(_, row)| row.is_none()).map(|(name, _)| name).collect()
}

fn row(predicate: &str, mutant: &str) -> String {
    rows(predicate).into_iter().find(|(name, _)| name == mutant).unwrap().1.unwrap()
}

#[test]
fn the_excluded_middle_does_not_hold() {
    let predicate = "x > 5 OR NOT (x > 5)";
    assert_eq!(equivalent(predicate), ["x > 5 to x >= 5"]);
    assert_eq!(row(predicate, "x > 5 to true"), "a row with NULL for `x`");
}

#[test]
fn a_comparison_says_that_its_sides_are_not_null() {
    assert_eq!(equivalent("x IS NOT NULL AND x > ?"), ["x IS NOT NULL to true"]);
    assert_eq!(equivalent("x IS NOT NULL AND x NOT IN (SELECT y FROM u)"), [""; 0]);
    assert_eq!(equivalent("?1 IS NULL OR x = ?1"), [""; 0]);
}

#[test]
fn only_what_has_one_value_is_one_variable() {
    assert_eq!(equivalent("x = ?1 AND x = ?1").len(), 2);
    for twice in
        ["x = ? AND x = ?", "random() > 0 AND random() > 0", "x > 10 AND x > 5", "a < b AND b > a"]
    {
        assert_eq!(equivalent(twice), [""; 0], "{twice}");
    }
}

#[test]
fn advice_speaks_of_rows() {
    let predicate = "tenant = ?1 AND total >= ?2 AND (note IS NULL OR note <> 'void')";
    for (mutant, expected) in [
        ("tenant = ?1 to true", "a row that matches all but `tenant = ?1`"),
        ("total >= ?2 to total > ?2", "a row that matches the rest, with `total = ?2`"),
        ("note IS NULL to false", "a row that matches `note IS NULL` and the rest"),
        ("note <> 'void' to false", "a row that matches `note <> 'void'` and the rest"),
    ] {
        assert_eq!(row(predicate, mutant), expected);
    }
    assert_eq!(row("a OR b", "a to false"), "a row that matches `a`, but not `b`");
    assert_eq!(row("a = 1", "a = 1 to true"), "a row that does not match `a = 1`");
}
