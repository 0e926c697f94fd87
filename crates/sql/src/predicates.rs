//! Runs the steps that lead from a text to its predicates and their mutants.

use std::ops::Range;

use formt_core::Digest;
use formt_core::site::{Omission, Query};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::clauses::{PredicateClause, find_clauses};
use crate::mutants::{SqlMutant, write_mutants};
use crate::prose;
use crate::reader::{ParsedPredicate, PredicateReader};
use crate::script::SqlScript;
use crate::statement::Statement;
use crate::terms::{AnalysedTerms, analyse_terms};
use crate::text::SqlText;

/// A predicate, or a part of one that has no mutants.
#[derive(Clone, Debug)]
pub struct Predicate {
    /// Its bytes.
    pub range: Range<usize>,
    /// Its text on one line, without comments.
    pub text: String,
    /// Its tokens, spelled so that neither layout nor the case of keywords matters.
    pub spelling: String,
    /// A digest of the spelling of its statement.
    pub statement: Digest,
    /// Its mutants, or why it is left alone.
    pub body: Result<MutatedPredicate, Omission>,
}

/// A predicate with mutants.
#[derive(Clone, Debug)]
pub struct MutatedPredicate {
    /// Its form and its operands. It has no variants yet, since those need locations in a file.
    pub query: Query,
    /// Its mutants, in reading order.
    pub mutants: Vec<SqlMutant>,
}

/// The parser goes at most 50 levels deep, but an unoptimised build takes much stack for each.
const PARSER_STACK_BYTES: usize = 64 << 20;

/// A longer predicate is left alone, since the size of its mutants grows with the square of its length.
const MAX_OPERANDS: usize = 250;

/// The predicates of each `WHERE`, `ON`, `HAVING` and `CASE WHEN` of `text`, in order.
pub fn predicates(text: &SqlText<'_>) -> Vec<Predicate> {
    if !prose::may_have_predicate(text) {
        return Vec::new();
    }
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(PARSER_STACK_BYTES);
        match builder.spawn_scoped(scope, || parse_predicates(text)) {
            // If the parser panics, the text counts as no SQL.
            Ok(thread) => thread.join().unwrap_or_default(),
            Err(_) => parse_predicates(text),
        }
    })
}

fn parse_predicates(text: &SqlText<'_>) -> Vec<Predicate> {
    let Some(script) = SqlScript::read(text) else { return Vec::new() };
    if !text.is_sql && !prose::is_sql(&script) {
        return Vec::new();
    }
    let mut predicates: Vec<_> = script.statements.iter().flat_map(statement_predicates).collect();
    predicates.sort_by_key(|predicate| predicate.range.start);
    predicates
}

fn statement_predicates(statement: &Statement<'_>) -> Vec<Predicate> {
    let digest = Digest::of(statement.spelling(&statement.indexes()));
    let mut collector = PredicateCollector { statement, digest, predicates: Vec::new() };
    let mut reader = PredicateReader::new(statement);
    for clause in find_clauses(statement) {
        if let Some(parsed) = reader.read_predicate(clause.keyword_index + 1) {
            collector.add_clause(&clause, &parsed);
        }
    }
    for index in statement.indexes() {
        if is_function_body_with_predicate(statement.token(index)) {
            collector.add(index..index + 1, Err(Omission::SqlSyntax));
        }
    }
    collector.predicates
}

/// Whether `token` is the `$$ … $$` body of a stored function, with a `WHERE` in it.
fn is_function_body_with_predicate(token: &Token) -> bool {
    let Token::DollarQuotedString(body) = token else { return false };
    body.value.split_whitespace().any(|word| word.eq_ignore_ascii_case("WHERE"))
}

/// Gathers the predicates of one statement.
struct PredicateCollector<'a> {
    statement: &'a Statement<'a>,
    digest: Digest,
    predicates: Vec<Predicate>,
}

impl PredicateCollector<'_> {
    /// Adds the predicate of `clause`, and each of its operands that gets no mutants.
    fn add_clause(&mut self, clause: &PredicateClause, parsed: &ParsedPredicate) {
        let statement = self.statement;
        let tokens = parsed.tokens.clone();
        if parsed.operands.len() > MAX_OPERANDS {
            self.add(tokens, Err(Omission::SqlSyntax));
            return;
        }
        let AnalysedTerms { terms, omissions } = analyse_terms(statement, clause, &parsed.operands);
        let form = parsed.formula.form();
        let query =
            Query { form, terms, filter_subject: clause.filter_subject, variants: Vec::new() };
        let mutants = write_mutants(statement, parsed, &query);
        if !mutants.is_empty() {
            if let Some(omission) = reason_to_leave_alone(statement, clause, parsed) {
                self.add(tokens, Err(omission));
                return;
            }
            self.add(tokens, Ok(MutatedPredicate { query, mutants }));
        }
        for (tokens, omission) in omissions {
            self.add(tokens, Err(omission));
        }
    }

    fn add(&mut self, tokens: Range<usize>, body: Result<MutatedPredicate, Omission>) {
        self.predicates.push(Predicate {
            range: self.statement.bytes(&tokens),
            text: self.statement.on_one_line(&tokens),
            spelling: self.statement.spelling(&tokens),
            statement: self.digest,
            body,
        });
    }
}

fn reason_to_leave_alone(
    statement: &Statement<'_>,
    clause: &PredicateClause,
    parsed: &ParsedPredicate,
) -> Option<Omission> {
    if clause.must_keep_shape {
        return Some(Omission::SqlShape);
    }
    // In the fragment " AND a OR b", the `AND` joins the text before it to `a` alone. So `a OR b` is
    // not a part of the real predicate.
    if statement.keyword(clause.keyword_index) == Keyword::AND && parsed.has_outer_or {
        return Some(Omission::SqlSyntax);
    }
    None
}
