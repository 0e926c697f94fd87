//! The branches of a function: which lead to a condition, and which it chooses between. Reports use
//! this for advice, and no verdict rests on it.

use formt_core::Location;
use formt_core::site::{Branch, Branches, SiteContext};
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprForLoop, ExprIf, ExprMatch, ExprWhile, Item, Local, Pat, Stmt};

use super::branch_text::{self, BranchCode};
use crate::syntax::expr::as_conjunction;
use crate::syntax::tokens::{FlatTokens, block_location, location_of, span_location};

/// Of the lines that lead to a condition, only so many of the last are kept.
const MAX_LEADING_LINES: usize = 8;
/// Of the header of one `if`, loop or arm, only so many of the first lines are kept.
const MAX_HEADER_LINES: usize = 3;

/// The branches of one function.
#[derive(Default)]
pub(super) struct BranchMap {
    regions: Vec<ConditionalRegion>,
    tests: Vec<BranchTest>,
    nested_items: Vec<Location>,
}

/// Code that only some runs enter.
struct ConditionalRegion {
    location: Location,
    /// The lines that say when it is entered.
    header_lines: Vec<usize>,
}

/// What an `if`, a loop, an arm or a `let … else` tests, and what follows from that.
struct BranchTest {
    location: Location,
    /// What has to hold for the test to pass. A condition is one of these, or a run of them.
    conjuncts: Vec<FlatTokens>,
    /// The line on which the branch that it guards starts.
    guarded_line: Option<usize>,
    branches: Branches,
}

impl BranchMap {
    pub(super) fn new(body: &Block) -> Self {
        let mut map = Self::default();
        map.visit_block(body);
        map
    }

    pub(super) fn is_in_nested_item(&self, location: Location) -> bool {
        self.nested_items.iter().any(|item| item.contains(location))
    }

    /// The context of the condition at `condition`.
    pub(super) fn context_at(&self, condition: Location) -> SiteContext {
        let mut context = SiteContext {
            enclosing_lines: self.lines_leading_to(condition),
            ..SiteContext::default()
        };
        for test in self.tests.iter().filter(|test| test.location.contains(condition)) {
            if let Some(branches) = test.branches_for(condition) {
                context.guarded_line = test.guarded_line.filter(|&line| line > condition.end.line);
                context.branches = Some(branches);
                break;
            }
        }
        context
    }

    fn lines_leading_to(&self, condition: Location) -> Vec<usize> {
        let around = self.regions.iter().filter(|region| region.location.contains(condition));
        let mut lines: Vec<_> = around.flat_map(|region| &region.header_lines).copied().collect();
        lines.retain(|&line| line < condition.start.line);
        lines.sort_unstable();
        lines.dedup();
        lines.drain(..lines.len().saturating_sub(MAX_LEADING_LINES));
        lines
    }

    /// Adds the region at `location`, whose header goes from `header_start` to `header_end`.
    fn add_region(&mut self, location: Location, header_start: Location, header_end: Location) {
        let header_lines =
            (header_start.start.line..=header_end.end.line).take(MAX_HEADER_LINES).collect();
        self.regions.push(ConditionalRegion { location, header_lines });
    }

    fn add_test(
        &mut self,
        conjuncts: Vec<FlatTokens>,
        guarded: BranchCode<'_>,
        if_true: Branch,
        if_false: Branch,
    ) {
        let Some((first, last)) = conjuncts.first().zip(conjuncts.last()) else { return };
        self.tests.push(BranchTest {
            location: Location { start: first.location().start, end: last.location().end },
            conjuncts,
            guarded_line: guarded.first_line(),
            branches: Branches { if_true, if_false, provided: None },
        });
    }

    /// `following` is the statements after the `if`, if it is a statement.
    fn visit_if(&mut self, node: &ExprIf, following: &[Stmt]) {
        let keyword = span_location(node.if_token.span);
        let test = location_of(&node.cond);
        let then_code = BranchCode::Statements(&node.then_branch.stmts);
        let if_true = branch_text::describe(then_code);
        self.add_region(block_location(&node.then_branch), keyword, test);
        let if_false = match &node.else_branch {
            Some((else_token, else_branch)) => {
                let else_keyword = span_location(else_token.span);
                let region = Location {
                    start: else_keyword.start,
                    end: last_block_of_chain(else_branch).end,
                };
                // Both the test and the `else` lead here.
                self.add_region(region, keyword, test);
                self.add_region(region, else_keyword, else_keyword);
                branch_text::describe(BranchCode::Expression(else_branch))
            }
            None if branch_text::exits(&if_true) && !following.is_empty() => {
                branch_text::describe_following(following)
            }
            None => branch_text::empty_branch("skips the branch"),
        };
        self.add_test(conjuncts(&node.cond), then_code, if_true, if_false);
        visit::visit_expr_if(self, node);
    }

    /// Adds `local`, if it has an `else`. `following` is the statements after it.
    fn add_let_else(&mut self, local: &Local, following: &[Stmt]) {
        let Local { let_token, pat, init: Some(init), .. } = local else { return };
        let Some((_, else_branch)) = &init.diverge else { return };
        let value = &init.expr;
        self.add_region(
            location_of(else_branch),
            span_location(let_token.span),
            location_of(value),
        );
        let else_code = BranchCode::Expression(else_branch);
        let test = FlatTokens::new(&quote!(#let_token #pat #value));
        let if_true = branch_text::describe_following(following);
        self.add_test(vec![test], else_code, if_true, branch_text::describe(else_code));
    }
}

impl Visit<'_> for BranchMap {
    fn visit_item(&mut self, item: &Item) {
        self.nested_items.push(location_of(item));
    }

    fn visit_block(&mut self, block: &Block) {
        for (index, statement) in block.stmts.iter().enumerate() {
            let following = &block.stmts[index + 1..];
            match statement {
                Stmt::Expr(Expr::If(node), _) => self.visit_if(node, following),
                Stmt::Local(local) => {
                    self.add_let_else(local, following);
                    self.visit_stmt(statement);
                }
                _ => self.visit_stmt(statement),
            }
        }
    }

    fn visit_expr_if(&mut self, node: &ExprIf) {
        self.visit_if(node, &[]);
    }

    fn visit_expr_while(&mut self, node: &ExprWhile) {
        let keyword = span_location(node.while_token.span);
        self.add_region(block_location(&node.body), keyword, location_of(&node.cond));
        let body = BranchCode::Statements(&node.body.stmts);
        let if_false = branch_text::plain_branch("leaves the loop");
        self.add_test(conjuncts(&node.cond), body, branch_text::describe(body), if_false);
        visit::visit_expr_while(self, node);
    }

    fn visit_expr_for_loop(&mut self, node: &ExprForLoop) {
        let keyword = span_location(node.for_token.span);
        self.add_region(block_location(&node.body), keyword, location_of(&node.expr));
        visit::visit_expr_for_loop(self, node);
    }

    fn visit_expr_match(&mut self, node: &ExprMatch) {
        let arms = span_location(node.brace_token.span.join());
        self.add_region(arms, span_location(node.match_token.span), location_of(&node.expr));
        for (index, arm) in node.arms.iter().enumerate() {
            let head = location_of(&arm.pat);
            self.add_region(
                Location { start: head.start, end: location_of(&arm.body).end },
                head,
                head,
            );
            let tests = match &arm.pat {
                Pat::Guard(guarded) => {
                    let mut tests = vec![FlatTokens::new(&guarded.pat)];
                    tests.extend(conjuncts(&guarded.guard));
                    tests
                }
                pattern => vec![FlatTokens::new(pattern)],
            };
            let body = BranchCode::Expression(&arm.body);
            let if_false = match &node.arms[index + 1..] {
                [last] => branch_text::describe(BranchCode::Expression(&last.body)),
                _ => branch_text::plain_branch("takes a later arm"),
            };
            self.add_test(tests, body, branch_text::describe(body), if_false);
        }
        visit::visit_expr_match(self, node);
    }
}

impl BranchTest {
    /// The branches of the condition at `condition`, if that is one or more whole conjuncts.
    fn branches_for(&self, condition: Location) -> Option<Branches> {
        if !self.conjuncts.iter().any(|conjunct| conjunct.location().start == condition.start) {
            return None;
        }
        let last =
            self.conjuncts.iter().position(|conjunct| conjunct.location().end == condition.end)?;
        let later: Vec<_> = self.conjuncts[last + 1..].iter().map(FlatTokens::one_line).collect();
        let provided = if later.is_empty() { None } else { Some(later.join(" && ")) };
        Some(Branches { provided, ..self.branches.clone() })
    }
}

/// The parts of `test` that stand between its `&&`s.
fn conjuncts(test: &Expr) -> Vec<FlatTokens> {
    match as_conjunction(test) {
        Some((left, right)) => conjuncts(left).into_iter().chain(conjuncts(right)).collect(),
        None => vec![FlatTokens::new(test)],
    }
}

/// The last block of what follows an `else`. To find it from the tokens of the whole rest, at each
/// `else` of a long chain, would take quadratic time.
fn last_block_of_chain(else_branch: &Expr) -> Location {
    match else_branch {
        Expr::If(ExprIf { else_branch: Some((_, next)), .. }) => last_block_of_chain(next),
        Expr::If(last) => block_location(&last.then_branch),
        last => location_of(last),
    }
}
