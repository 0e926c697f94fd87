//! The branches of a function: which lead to a condition, and which it chooses between.

use std::iter;

use formt_core::Location;
use formt_core::site::{Branch, Branches, SiteContext};
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprForLoop, ExprIf, ExprMatch, ExprWhile, Item, Pat, Stmt};

use super::branch::{self, BranchCode};
use super::function::{braces, place};
use crate::operand::conjunction;
use crate::text::{Text, locate};

/// Of a longer way, only the last lines are kept.
const MOST_LINES: usize = 8;
/// Of one heading, only so many lines are kept.
const MOST_IN_HEADING: usize = 3;

/// The branches of one function.
#[derive(Default)]
pub(super) struct Backdrop {
    /// Code that only some runs enter, and the lines that say which.
    rooms: Vec<(Location, Vec<usize>)>,
    forks: Vec<Fork>,
    items: Vec<Location>,
}

/// A test, and what follows from it.
struct Fork {
    test: Location,
    /// The parts of the test, each of which may begin or end a condition.
    parts: Vec<Text>,
    guarded: Option<usize>,
    branches: Branches,
}

impl Fork {
    /// The branches of the condition at `at`, if it is one or more of the parts.
    fn branches_of(&self, at: Location) -> Option<Branches> {
        self.parts.iter().find(|part| part.location().start == at.start)?;
        let last = self.parts.iter().position(|part| part.location().end == at.end)?;
        let rest: Vec<_> = self.parts[last + 1..].iter().map(Text::line).collect();
        let provided = (!rest.is_empty()).then(|| rest.join(" && "));
        Some(Branches { provided, ..self.branches.clone() })
    }
}

impl Backdrop {
    pub(super) fn of(body: &Block) -> Self {
        let mut stage = Self::default();
        stage.visit_block(body);
        stage
    }

    pub(super) fn is_in_item(&self, at: Location) -> bool {
        self.items.iter().any(|item| item.contains(at))
    }

    /// The scene of the condition at `at`.
    pub(super) fn scene(&self, at: Location) -> SiteContext {
        let around = self.rooms.iter().filter(|(room, _)| room.contains(at));
        let mut way: Vec<_> = around.flat_map(|(_, lines)| lines).copied().collect();
        way.retain(|&line| line < at.start.line);
        way.sort_unstable();
        way.dedup();
        way.drain(..way.len().saturating_sub(MOST_LINES));
        let mut forks = self.forks.iter().filter(|fork| fork.test.contains(at));
        let (fork, branches) = forks.find_map(|fork| Some((fork, fork.branches_of(at)?))).unzip();
        SiteContext {
            enclosing_lines: way,
            guarded_line: fork.and_then(|fork| fork.guarded).filter(|&line| line > at.end.line),
            branches,
            ..SiteContext::default()
        }
    }

    /// Notes that the lines from `heading` up to `until` lead into `room`.
    fn room(&mut self, room: Location, heading: Location, until: Location) {
        self.rooms
            .push((room, (heading.start.line..=until.end.line).take(MOST_IN_HEADING).collect()));
    }

    fn fork(
        &mut self,
        parts: Vec<Text>,
        guarded: BranchCode<'_>,
        if_true: Branch,
        if_false: Branch,
    ) {
        let (Some(first), Some(last)) = (parts.first(), parts.last()) else { return };
        let test = Location { start: first.location().start, end: last.location().end };
        let branches = Branches { if_true, if_false, provided: None };
        self.forks.push(Fork { test, parts, guarded: guarded.first_line(), branches });
    }

    /// `rest` is the statements after the `if`, if it is a statement.
    fn if_expression(&mut self, node: &ExprIf, rest: &[Stmt]) {
        let (keyword, test) = (locate(node.if_token.span), place(&node.cond));
        let then = BranchCode::Statements(&node.then_branch.stmts);
        let if_true = branch::describe(then);
        self.room(braces(&node.then_branch), keyword, test);
        let if_false = match &node.else_branch {
            Some((word, otherwise)) => {
                let word = locate(word.span);
                let room = Location { start: word.start, end: end_of_chain(otherwise).end };
                self.room(room, keyword, test);
                self.room(room, word, word);
                branch::describe(BranchCode::Expression(otherwise))
            }
            None if branch::leaves(then) && !rest.is_empty() => branch::go_on(rest),
            None => branch::nothing("skips the branch"),
        };
        self.fork(parts(&node.cond), then, if_true, if_false);
        visit::visit_expr_if(self, node);
    }
}

impl Visit<'_> for Backdrop {
    fn visit_item(&mut self, item: &Item) {
        self.items.push(place(item));
    }

    fn visit_block(&mut self, block: &Block) {
        for (index, statement) in block.stmts.iter().enumerate() {
            let rest = &block.stmts[index + 1..];
            if let Stmt::Expr(Expr::If(node), _) = statement {
                self.if_expression(node, rest);
                continue;
            }
            if let Stmt::Local(local) = statement
                && let Some(init) = &local.init
                && let Some((_, otherwise)) = &init.diverge
            {
                let (keyword, value) = (locate(local.let_token.span), place(&init.expr));
                let otherwise_code = BranchCode::Expression(otherwise);
                self.room(place(otherwise), keyword, value);
                let (if_true, if_false) = (branch::go_on(rest), branch::describe(otherwise_code));
                let (word, pattern, value) = (local.let_token, &local.pat, &init.expr);
                let test = Text::of(&quote!(#word #pattern #value));
                self.fork(vec![test], otherwise_code, if_true, if_false);
            }
            self.visit_stmt(statement);
        }
    }

    fn visit_expr_if(&mut self, node: &ExprIf) {
        self.if_expression(node, &[]);
    }

    fn visit_expr_while(&mut self, node: &ExprWhile) {
        let body = BranchCode::Statements(&node.body.stmts);
        self.room(braces(&node.body), locate(node.while_token.span), place(&node.cond));
        let if_false = branch::describe_as("leaves the loop");
        self.fork(parts(&node.cond), body, branch::describe(body), if_false);
        visit::visit_expr_while(self, node);
    }

    fn visit_expr_for_loop(&mut self, node: &ExprForLoop) {
        self.room(braces(&node.body), locate(node.for_token.span), place(&node.expr));
        visit::visit_expr_for_loop(self, node);
    }

    fn visit_expr_match(&mut self, node: &ExprMatch) {
        let arms = locate(node.brace_token.span.join());
        self.room(arms, locate(node.match_token.span), place(&node.expr));
        for (index, arm) in node.arms.iter().enumerate() {
            let (head, body) = (place(&arm.pat), BranchCode::Expression(&arm.body));
            self.room(Location { start: head.start, end: place(&arm.body).end }, head, head);
            let tests = match &arm.pat {
                Pat::Guard(guarded) => {
                    iter::once(Text::of(&guarded.pat)).chain(parts(&guarded.guard)).collect()
                }
                pattern => vec![Text::of(pattern)],
            };
            let if_false = match &node.arms[index + 1..] {
                [last] => branch::describe(BranchCode::Expression(&last.body)),
                _ => branch::describe_as("takes a later arm"),
            };
            self.fork(tests, body, branch::describe(body), if_false);
        }
        visit::visit_expr_match(self, node);
    }
}

/// The parts of a test that stand between its `&&`s.
fn parts(test: &Expr) -> Vec<Text> {
    match conjunction(test) {
        Some((left, right)) => parts(left).into_iter().chain(parts(right)).collect(),
        None => vec![Text::of(test)],
    }
}

/// The last block of what follows an `else`. A long chain's text is too much to lay out each time.
fn end_of_chain(otherwise: &Expr) -> Location {
    match otherwise {
        Expr::If(ExprIf { else_branch: Some((_, next)), .. }) => end_of_chain(next),
        Expr::If(last) => braces(&last.then_branch),
        last => place(last),
    }
}
