//! Random predicates and their mutants, checked against a real SQLite.

use formt_core::Prover;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rusqlite::Connection;

use crate::support::first_predicate;

/// Operands that the prover models exactly: each combination of values that it allows is in the table.
const EXACT_OPERANDS: &[&str] = &["a > 1", "a = 1", "a IS NULL", "b IS NOT NULL", "b >= 1", "c"];
/// Operands for which the prover allows more than can happen.
const INEXACT_OPERANDS: &[&str] = &[
    "a > :n",
    "a <= :n",
    "a <= 1",
    "a < b",
    "b > a",
    "c = ?",
    "b BETWEEN 1 AND ?",
    "a IN (1, NULL)",
    "1 = 1",
    "c NOT IN ()",
];

fn predicate(operands: Vec<&'static str>) -> impl Strategy<Value = String> {
    select(operands).prop_map(str::to_owned).prop_recursive(3, 6, 2, |part| {
        prop_oneof![
            part.clone().prop_map(|inner| format!("NOT {inner}")),
            part.clone().prop_map(|inner| format!("NOT({inner})")),
            (part.clone(), select(&["AND", "OR"][..]), part.clone())
                .prop_map(|(left, connective, right)| format!("{left} {connective} {right}")),
            (part.clone(), select(&["AND", "OR"][..]), part)
                .prop_map(|(left, connective, right)| format!("({left}){connective}({right})")),
        ]
    })
}

/// What a query does when each of its parameters is 1.
struct QueryResult {
    parameter_names: Vec<Option<String>>,
    row_ids: Vec<i64>,
}

fn run(db: &Connection, sql: &str) -> QueryResult {
    let mut statement = db.prepare(sql).unwrap_or_else(|error| panic!("{sql}: {error}"));
    let count = statement.parameter_count();
    let parameter_names =
        (1..=count).map(|number| statement.parameter_name(number).map(str::to_owned)).collect();
    let rows = statement.query_map(rusqlite::params_from_iter(vec![1; count]), |row| row.get(0));
    QueryResult { parameter_names, row_ids: rows.unwrap().map(Result::unwrap).collect() }
}

/// What the prover and SQLite each say of a mutant.
struct CheckedMutant {
    text: String,
    is_proved_equivalent: bool,
    finds_same_rows: bool,
}

/// Runs each mutant of `predicate`, and asserts that it is valid and has the same parameters.
fn check_mutants(predicate: &str) -> Vec<CheckedMutant> {
    let db = Connection::open_in_memory().unwrap();
    let table = "CREATE TABLE t AS WITH v(n) AS (VALUES (NULL), (0), (1), (2))
                 SELECT x.n AS a, y.n AS b, z.n AS c FROM v x, v y, v z";
    db.execute_batch(table).unwrap();
    let sql = format!("SELECT rowid FROM t WHERE {predicate} ORDER BY 1");
    let original = run(&db, &sql);
    let mutated = first_predicate(&sql);
    let changes: Vec<_> = mutated.mutants.iter().map(|mutant| mutant.change).collect();
    let witnesses = Prover::new(&mutated.query.condition()).witnesses(&changes);

    let mut checked = Vec::new();
    for (mutant, witness) in mutated.mutants.iter().zip(witnesses) {
        let text = mutant.apply(&sql, 0..sql.len());
        let result = run(&db, &text);
        assert_eq!(result.parameter_names, original.parameter_names, "{text}");
        let finds_same_rows = result.row_ids == original.row_ids;
        checked.push(CheckedMutant {
            text,
            is_proved_equivalent: witness.is_none(),
            finds_same_rows,
        });
    }
    checked
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1969), failure_persistence: None, ..Config::default() })]

    #[test]
    fn each_mutant_is_valid_and_an_equivalent_one_finds_the_same_rows(
        predicate in predicate([EXACT_OPERANDS, INEXACT_OPERANDS].concat()).prop_filter("a constant", |text| text.contains(['a', 'b', 'c']))
    ) {
        for mutant in check_mutants(&predicate) {
            prop_assert!(mutant.finds_same_rows || !mutant.is_proved_equivalent, "{}", mutant.text);
        }
    }

    #[test]
    fn a_mutant_with_a_witness_finds_other_rows(
        predicate in predicate(EXACT_OPERANDS.into())
    ) {
        for mutant in check_mutants(&predicate) {
            prop_assert_eq!(mutant.finds_same_rows, mutant.is_proved_equivalent, "{}", mutant.text);
        }
    }
}
