//! What is proved of a predicate, and which rows are asked for.

use formt_core::Prover;

use crate::support::first_predicate;

/// Each mutant of `predicate` as "original to changed", with the row that kills it. An equivalent
/// mutant has no row.
fn killing_rows(predicate: &str) -> Vec<(String, Option<String>)> {
    let mutated = first_predicate(&format!("SELECT * FROM t WHERE {predicate}"));
    let condition = mutated.query.condition();
    let changes: Vec<_> = mutated.mutants.iter().map(|mutant| mutant.change).collect();
    let mut prover = Prover::new(&condition);
    let mut rows = Vec::new();
    for (mutant, witness) in mutated.mutants.iter().zip(prover.witnesses(&changes)) {
        let name = format!("{} to {}", mutant.original, mutant.changed);
        rows.push((name, witness.map(|witness| prover.describe(&witness))));
    }
    rows
}

fn equivalent_mutants(predicate: &str) -> Vec<String> {
    let rows = killing_rows(predicate);
    rows.into_iter().filter(|(_, row)| row.is_none()).map(|(name, _)| name).collect()
}

fn killing_row(predicate: &str, mutant: &str) -> String {
    let (_, row) = killing_rows(predicate).into_iter().find(|(name, _)| name == mutant).unwrap();
    row.unwrap()
}

#[test]
fn the_excluded_middle_does_not_hold() {
    let predicate = "x > 5 OR NOT (x > 5)";
    assert_eq!(equivalent_mutants(predicate), ["x > 5 to x >= 5"]);
    assert_eq!(killing_row(predicate, "x > 5 to true"), "a row with NULL for `x`");
}

#[test]
fn a_comparison_says_that_its_sides_are_not_null() {
    assert_eq!(equivalent_mutants("x IS NOT NULL AND x > ?"), ["x IS NOT NULL to true"]);
    assert_eq!(equivalent_mutants("x IS NOT NULL AND x NOT IN (SELECT y FROM u)"), [""; 0]);
    assert_eq!(equivalent_mutants("?1 IS NULL OR x = ?1"), [""; 0]);
}

#[test]
fn only_what_has_one_value_is_one_variable() {
    assert_eq!(equivalent_mutants("x = ?1 AND x = ?1").len(), 2);
    for twice in
        ["x = ? AND x = ?", "random() > 0 AND random() > 0", "x > 10 AND x > 5", "a < b AND b > a"]
    {
        assert_eq!(equivalent_mutants(twice), [""; 0], "{twice}");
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
        assert_eq!(killing_row(predicate, mutant), expected);
    }
    assert_eq!(killing_row("a OR b", "a to false"), "a row that matches `a`, but not `b`");
    assert_eq!(killing_row("a = 1", "a = 1 to true"), "a row that does not match `a = 1`");
}
