//! Random predicates and their mutants, held against a real SQLite.

use formt_core::Prover;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rusqlite::Connection;

use crate::lifted;

/// Operands of which every combination of values that the prover allows is in the table.
const EXACT: &[&str] = &["a > 1", "a = 1", "a IS NULL", "b IS NOT NULL", "b >= 1", "c"];
const OTHERS: &[&str] = &[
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
            part.clone().prop_map(|one| format!("NOT {one}")),
            part.clone().prop_map(|one| format!("NOT({one})")),
            (part.clone(), select(&["AND", "OR"][..]), part.clone())
                .prop_map(|(one, word, other)| format!("{one} {word} {other}")),
            (part.clone(), select(&["AND", "OR"][..]), part)
                .prop_map(|(one, word, other)| format!("({one}){word}({other})")),
        ]
    })
}

/// The names of the parameters of `sql`, and the rows that it finds when each of those is 1.
fn run(db: &Connection, sql: &str) -> (Vec<Option<String>>, Vec<i64>) {
    let mut statement = db.prepare(sql).unwrap_or_else(|error| panic!("{sql}: {error}"));
    let places = 1..=statement.parameter_count();
    let names =
        places.clone().map(|place| statement.parameter_name(place).map(str::to_owned)).collect();
    let rows = statement.query_map(rusqlite::params_from_iter(places.map(|_| 1)), |row| row.get(0));
    (names, rows.unwrap().map(Result::unwrap).collect())
}

/// For each mutant of `predicate`: its text, whether it is proved equivalent, and whether it finds
/// the same rows.
fn trials(predicate: &str) -> Vec<(String, bool, bool)> {
    let db = Connection::open_in_memory().unwrap();
    let table = "CREATE TABLE t AS WITH v(n) AS (VALUES (NULL), (0), (1), (2))
                 SELECT x.n AS a, y.n AS b, z.n AS c FROM v x, v y, v z";
    db.execute_batch(table).unwrap();
    let sql = format!("SELECT rowid FROM t WHERE {predicate} ORDER BY 1");
    let (lifted, (parameters, rows)) = (lifted(&sql), run(&db, &sql));
    let changes = Vec::from_iter(lifted.mutants.iter().map(|one| one.change));
    let witnesses = Prover::new(&lifted.query.condition()).witnesses(&changes);
    let trial = |(mutant, witness): (&formt_sql::Mutant, Option<_>)| {
        let text = mutant.apply(&sql, 0..sql.len());
        let (own_parameters, own_rows) = run(&db, &text);
        assert_eq!(own_parameters, parameters, "{text}");
        (text, witness.is_none(), own_rows == rows)
    };
    lifted.mutants.iter().zip(witnesses).map(trial).collect()
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1969), failure_persistence: None, ..Config::default() })]

    #[test]
    fn each_mutant_is_valid_and_an_equivalent_one_finds_the_same_rows(
        predicate in predicate([EXACT, OTHERS].concat()).prop_filter("a constant", |text| text.contains(['a', 'b', 'c']))
    ) {
        for (text, is_equivalent, is_same) in trials(&predicate) {
            prop_assert!(is_same || !is_equivalent, "{text}");
        }
    }

    #[test]
    fn a_mutant_with_a_witness_finds_other_rows(
        predicate in predicate(EXACT.into())
    ) {
        for (text, is_equivalent, is_same) in trials(&predicate) {
            prop_assert_eq!(is_same, is_equivalent, "{}", text);
        }
    }
}
