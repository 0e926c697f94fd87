//! Finds where the predicates of a statement start, and which of them have to stay as they are.
//!
//! This goes by keywords and not by the parser's tree, so it also works on a statement that has holes,
//! that is only a fragment, or that has syntax which the parser does not know.

use formt_core::FilterSubject;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::statement::{NestingChange, Statement};

/// A keyword that a predicate follows.
pub(crate) struct PredicateClause {
    pub keyword_index: usize,
    pub filter_subject: FilterSubject,
    /// The database may refuse any mutant, because it compares the predicate with other SQL, or
    /// runs it only in some shapes.
    pub must_keep_shape: bool,
}

/// The clauses of `statement` that start a predicate, in order.
pub(crate) fn find_clauses(statement: &Statement<'_>) -> Vec<PredicateClause> {
    let mut finder = ClauseFinder {
        statement,
        first_token_after_holes: statement.indexes().find(|&index| !statement.is_hole(index)),
        needs_identical_expressions: needs_identical_expressions(statement),
        scope: ClauseScope::default(),
        outer_scopes: Vec::new(),
    };
    let depends_on_index = depends_on_index(statement);
    let mut clauses = Vec::new();
    for index in statement.indexes() {
        if let Some(mut clause) = finder.visit_keyword(index) {
            clause.must_keep_shape |= depends_on_index;
            clauses.push(clause);
        }
        finder.follow_nesting(index);
    }
    clauses
}

/// Walks the tokens of a statement, and keeps what is needed to tell what a keyword means.
struct ClauseFinder<'a> {
    statement: &'a Statement<'a>,
    first_token_after_holes: Option<usize>,
    needs_identical_expressions: bool,
    scope: ClauseScope,
    outer_scopes: Vec<ClauseScope>,
}

/// The state within one pair of brackets, or one `CASE`.
#[derive(Default)]
struct ClauseScope {
    /// It is a `CASE WHEN …`, whose `WHEN`s take predicates. Those of a `CASE x WHEN …` take values.
    is_searched_case: bool,
    /// The joins that may still get their `ON`.
    open_joins: Vec<JoinKind>,
    /// The walk is between `ON CONFLICT` and `DO`, where a `WHERE` has to match a partial index.
    is_in_conflict_target: bool,
}

#[derive(PartialEq)]
enum JoinKind {
    Full,
    Other,
}

impl ClauseFinder<'_> {
    /// Takes note of the token at `index`, and returns the clause that it starts, if any.
    fn visit_keyword(&mut self, index: usize) -> Option<PredicateClause> {
        let statement = self.statement;
        let next_keyword = statement.keyword(index + 1);
        let mut clause = PredicateClause {
            keyword_index: index,
            filter_subject: FilterSubject::Row,
            must_keep_shape: false,
        };
        match statement.keyword(index) {
            Keyword::WHERE if is_current_of(statement, index + 1) => return None,
            Keyword::WHERE => clause.must_keep_shape = self.scope.is_in_conflict_target,
            Keyword::HAVING => {
                clause.filter_subject = FilterSubject::Group;
                clause.must_keep_shape = self.needs_identical_expressions;
            }
            Keyword::WHEN if self.scope.is_searched_case => {
                clause.must_keep_shape = self.needs_identical_expressions;
            }
            // The text is a fragment, which goes on with a predicate that another string has started.
            Keyword::AND | Keyword::OR if Some(index) == self.first_token_after_holes => {}
            Keyword::ON if matches!(next_keyword, Keyword::CONFLICT | Keyword::DUPLICATE) => {
                self.scope.is_in_conflict_target = next_keyword == Keyword::CONFLICT;
                return None;
            }
            Keyword::ON if statement.is_one_of(index.wrapping_sub(1), "DISTINCT") => return None,
            Keyword::ON => {
                let join = self.scope.open_joins.pop()?;
                clause.filter_subject = FilterSubject::Pair;
                // PostgreSQL runs a full join only on equalities.
                clause.must_keep_shape = join == JoinKind::Full;
            }
            Keyword::DO => {
                self.scope.is_in_conflict_target = false;
                return None;
            }
            Keyword::USING => {
                self.scope.open_joins.pop();
                return None;
            }
            Keyword::JOIN | Keyword::STRAIGHT_JOIN => {
                self.scope.open_joins.extend(join_that_takes_on(statement, index));
                return None;
            }
            _ => return None,
        }
        Some(clause)
    }

    /// Enters or leaves a scope, if the token at `index` opens or closes one.
    fn follow_nesting(&mut self, index: usize) {
        match self.statement.nesting_change(index) {
            NestingChange::Opens => {
                let is_searched_case = self.statement.keyword(index) == Keyword::CASE
                    && self.statement.keyword(index + 1) == Keyword::WHEN;
                let inner = ClauseScope { is_searched_case, ..ClauseScope::default() };
                self.outer_scopes.push(std::mem::replace(&mut self.scope, inner));
            }
            NestingChange::Closes => self.scope = self.outer_scopes.pop().unwrap_or_default(),
            NestingChange::Neither => {}
        }
    }
}

/// Whether `CURRENT OF` starts at `index`. It names a cursor, and is no predicate.
fn is_current_of(statement: &Statement<'_>, index: usize) -> bool {
    statement.is_one_of(index, "CURRENT") && statement.is_one_of(index + 1, "OF")
}

/// The kind of the join whose `JOIN` is at `index`. A natural join has no `ON`, and gives `None`.
fn join_that_takes_on(statement: &Statement<'_>, index: usize) -> Option<JoinKind> {
    let mut kind = JoinKind::Other;
    for modifier in (0..index).rev() {
        if statement.is_one_of(modifier, "NATURAL") {
            return None;
        } else if statement.is_one_of(modifier, "FULL") {
            kind = JoinKind::Full;
        } else if !statement.is_one_of(modifier, "CROSS INNER LEFT OUTER RIGHT") {
            break;
        }
    }
    Some(kind)
}

/// Whether the statement creates an index, or insists on using one. A partial index serves only the
/// predicates that imply its own.
fn depends_on_index(statement: &Statement<'_>) -> bool {
    let creates_index = statement.keyword(0) == Keyword::CREATE
        && (statement.is_one_of(1, "INDEX") || statement.is_one_of(2, "INDEX"));
    let names_index = statement
        .indexes()
        .any(|index| statement.is_one_of(index, "INDEXED") && statement.is_one_of(index + 1, "BY"));
    creates_index || names_index
}

/// Whether the statement groups by a decision, or sorts distinct rows by one. The database then
/// wants to find the identical expression in another clause, and a mutant would change only one copy.
fn needs_identical_expressions(statement: &Statement<'_>) -> bool {
    let selects_distinct = statement.indexes().any(|index| {
        statement.keyword(index) == Keyword::SELECT
            && statement.keyword(index + 1) == Keyword::DISTINCT
    });
    statement.indexes().any(|index| {
        let list_start = match (statement.keyword(index), statement.keyword(index + 1)) {
            (Keyword::GROUP, Keyword::BY) => index + 2,
            (Keyword::ORDER, Keyword::BY) if selects_distinct => index + 2,
            (Keyword::DISTINCT, Keyword::ON) => index + 3,
            _ => return false,
        };
        list_has_decision(statement, list_start)
    })
}

/// Whether the list of expressions from `start` on has a connective, a `CASE` or an ordering.
fn list_has_decision(statement: &Statement<'_>, start: usize) -> bool {
    let end = statement.at_same_depth(start).find(|&index| {
        statement.nesting_change(index) == NestingChange::Closes
            || statement.is_one_of(index, "EXCEPT HAVING INTERSECT LIMIT ORDER UNION WINDOW")
    });
    (start..end.unwrap_or(statement.indexes().end)).any(|index| {
        statement.is_one_of(index, "AND CASE OR")
            || matches!(statement.token(index), Token::Gt | Token::GtEq | Token::Lt | Token::LtEq)
    })
}
