//! What is a predicate, and where its operands end.

use formt_sql::Predicate;

use crate::support::{first_predicate, predicates};

/// The predicates of `text`, each as [`summary`] has it.
fn found(text: &str) -> String {
    predicates(text).iter().map(summary).collect::<Vec<_>>().join("; ")
}

/// The operands of `predicate` that have mutants, or the reason why it has none.
fn summary(predicate: &Predicate) -> String {
    match &predicate.body {
        Ok(mutated) => {
            let terms = mutated.query.terms.iter().filter(|term| !term.is_pinned);
            terms.map(|term| term.operand.text.as_str()).collect::<Vec<_>>().join(" | ")
        }
        Err(omission) => format!("{omission:?}: {}", predicate.text),
    }
}

/// Checks what is [`found`] in each text, and reports all that are wrong at once.
#[track_caller]
fn check(texts_and_expected: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (text, expected) in texts_and_expected {
        let actual = found(text);
        if actual != *expected {
            wrong.push(format!("{text}\n  gives {actual}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_clause_is_found_at_any_depth() {
    check(&[
        (
            "SELECT a FROM t JOIN u ON t.a = u.a LEFT JOIN v ON v.b > 1 WHERE c GROUP BY a HAVING count(*) > 2",
            "t.a = u.a; v.b > 1; c; count(*) > 2",
        ),
        (
            "SELECT CASE WHEN a < 1 THEN 0 WHEN b OR c THEN 1 END, CASE d WHEN 1 THEN 2 END FROM t",
            "a < 1; b | c",
        ),
        (
            "DELETE FROM t WHERE a IN (SELECT a FROM u WHERE b = 1) AND NOT EXISTS (SELECT 1 FROM v WHERE c)",
            "a IN (SELECT a FROM u WHERE b = 1) | EXISTS (SELECT 1 FROM v WHERE c); b = 1; c",
        ),
        (
            "CREATE TABLE t (a REFERENCES u ON DELETE CASCADE); CREATE VIEW v AS SELECT * FROM t WHERE a > 0;",
            "a > 0",
        ),
        (
            "WITH x AS (SELECT 1 FROM t WHERE a) UPDATE t SET b = 1 WHERE c = 2 RETURNING a",
            "a; c = 2",
        ),
        ("SELECT count(*) FILTER (WHERE a = 1) FROM t JOIN u USING (b)", "a = 1"),
        (
            "INSERT INTO t SELECT * FROM u JOIN v WHERE true ON CONFLICT (a) DO UPDATE SET b = 1 WHERE b < excluded.b",
            "b < excluded.b",
        ),
        (
            "create trigger x after insert on t begin update u set n = 1 where id = new.id; delete from v where a < 0; end",
            "id = new.id; a < 0",
        ),
        ("PRAGMA journal_mode = WAL; select id from users where active", "active"),
        ("SELECT DISTINCT ON (a) a FROM t WHERE b = $1 FOR UPDATE SKIP LOCKED", "b = $1"),
        ("SELECT 1 FROM t CROSS JOIN u UNION SELECT DISTINCT ON (a) a FROM v", ""),
        ("SELECT 1 FROM t STRAIGHT_JOIN u ON a = b", "a = b"),
        ("DELETE FROM t WHERE CURRENT OF c", ""),
    ]);
}

#[test]
fn an_operand_ends_where_the_database_ends_it() {
    for operands in [
        ["a=?", "(b)>?"],
        ["a = ?1", "b = :name"],
        ["a = @name", "b = $name"],
        ["a = $1::int", "b = ANY($2)"],
        ["a BETWEEN 1 AND 2", "b NOT BETWEEN ? AND ?"],
        ["a IS DISTINCT FROM b", "c IS NOT NULL"],
        ["a IS ?1", "b NOT LIKE 'x AND y' ESCAPE '!'"],
        ["(a + 1) * 2 > 3", "(a, b) < (?, ?)"],
        ["CASE a WHEN 1 THEN b AND c END = 1", "(SELECT 1)"],
        ["`order` = 'it\\'s'", "b <=> ?"],
        ["data ? 'key'", "data->>'é' = $1"],
        ["t.end > t.offset", "left(a, 1) = right(b, 1)"],
        ["end > ?", "start < end"],
        ["a = :limit", "b > now() - INTERVAL '1 day'"],
        ["a = b COLLATE NOCASE", "\"where\" GLOB '*'"],
    ] {
        let [first, second] = operands;
        let text = format!("SELECT * FROM t\r\nWHERE {first} /* OR */ AND -- é\n {second} LIMIT 1");
        assert_eq!(found(&text), operands.join(" | "));
    }
}

#[test]
fn prose_is_no_sql() {
    check(
        &[
            "Select the rows where you and I differ",
            "Select a file from the list where possible",
            "select one, or go back to where you were",
            "Delete from list where needed",
            "DELETE without WHERE is not allowed",
            "UPDATE requires a WHERE clause",
            "update failed where id = {id}",
            "where x = 1 and y = 2",
            "and then: what is left?",
            "with great power, where is it? (don't ask)",
            "impl<T> A for T where T: B<C = D>",
        ]
        .map(|text| (text, "")),
    );
}

#[test]
fn the_fixed_parts_of_a_text_with_holes_have_mutants() {
    check(&[
        ("SELECT {columns} FROM {table} {joins} WHERE a = ?1 {order}", "a = ?1"),
        (
            "UPDATE t SET {changes} WHERE a = ?{n} AND b IN ({list}) AND c > {floor}",
            "a = ?{n} | b IN ({list}) | c > {floor}",
        ),
        ("select * from t where {filter} and a = ${n}", "a = ${n}"),
        ("SELECT * FROM t WHERE a = 1 {more} AND b LIKE '%{part}%'", "a = 1 | b LIKE '%{part}%'"),
        ("SELECT * FROM t WHERE a {sign} ? AND b = 1", "b = 1; SqlSyntax: a {sign} ?"),
        ("SELECT * FROM t WHERE b = 1 AND lower(a) {test}", "b = 1"),
        ("SELECT * FROM t WHERE b = 1 AND a = ?{order}", "b = 1; SqlSyntax: a = ?{order}"),
        ("SELECT * FROM t WHERE {filter}", ""),
        ("{select} WHERE a = $1", "a = $1"),
    ]);
}

#[test]
fn the_fragments_of_a_statement_are_sql_too() {
    check(&[
        ("SELECT * FROM t WHERE 1 = 1", ""),
        (" AND tenant = ?{}", "tenant = ?{}"),
        (" and (a = $2 or b)", "a = $2 | b"),
        (" AND a = $", "SqlSyntax: a = $"),
        ("SELECT * FROM t WHERE a = 1 AND b ", "a = 1"),
        (" AND a = 1 OR b = 2", "SqlSyntax: a = 1 OR b = 2"),
        ("SELECT * FROM t WHERE a = 1 AND b = ", "a = 1; SqlSyntax: b ="),
    ]);
}

#[test]
fn what_a_database_takes_only_in_one_shape_is_left_alone() {
    check(&[
        (
            "SELECT * FROM t FULL OUTER JOIN u ON t.a = u.a JOIN v ON v.b",
            "SqlShape: t.a = u.a; v.b",
        ),
        ("CREATE UNIQUE INDEX i ON t (a) WHERE b IS NULL", "SqlShape: b IS NULL"),
        (
            "INSERT INTO t VALUES (1) ON CONFLICT (a) WHERE b IS NULL DO NOTHING",
            "SqlShape: b IS NULL",
        ),
        ("SELECT * FROM t INDEXED BY i WHERE a = 1", "SqlShape: a = 1"),
        ("SELECT * FROM f WHERE f MATCH ?1 AND a = 1", "a = 1; SqlShape: f MATCH ?1"),
        (
            "SELECT CASE WHEN a THEN 1 END FROM t WHERE b GROUP BY CASE WHEN a THEN 1 END",
            "SqlShape: a; b; SqlShape: a",
        ),
        ("SELECT CASE WHEN a THEN 1 END FROM t GROUP BY 1", "a"),
        (
            "CREATE FUNCTION f() RETURNS int AS $$ SELECT 1 WHERE a $$ LANGUAGE sql",
            "SqlSyntax: $$ SELECT 1 WHERE a $$",
        ),
    ]);
}

#[test]
fn a_mutant_keeps_each_operand() {
    let text = "SELECT 1 FROM t WHERE(a < ? AND NOT b)";
    let mutants = first_predicate(text).mutants;
    let after_where = text.find('(').unwrap()..text.len();
    let texts: Vec<_> =
        mutants.iter().map(|mutant| mutant.apply(text, after_where.clone())).collect();
    let expected = [
        "(NOT (a < ? AND NOT b))",
        "(NOT (a < ?) AND NOT b)",
        "((a < ? OR 1 = 1) AND NOT b)",
        "((a < ? AND 1 = 0) AND NOT b)",
        "(a <= ? AND NOT b)",
        "(a < ? AND  b)",
        "(a < ? AND NOT (b OR 1 = 1))",
        "(a < ? AND NOT (b AND 1 = 0))",
    ];
    assert_eq!(texts, expected);
}

#[test]
fn deep_and_long_predicates_are_read_without_a_crash() {
    let deep = format!("SELECT 1 FROM t WHERE {}a = 1{}", "(".repeat(2000), ")".repeat(2000));
    assert!(found(&deep).starts_with("SqlSyntax: ("));
    let long = format!("SELECT 1 FROM t WHERE a = 0{}", " OR a = 1".repeat(2000));
    assert!(found(&long).starts_with("SqlSyntax: a = 0 OR"));
}
