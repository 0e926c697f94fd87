//! Branches and blocks: where conditions are tested, and what is known after them.

use formt_core::Fact;
use formt_core::site::Slot;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprIf, ExprMatch, ExprWhile, Item, Pat, Stmt};

use super::boolean::{Keyword, Stretch};
use super::{Context, Finder};
use crate::attrs::{self, Attributed};
use crate::node::NodeId;
use crate::operand::{conjunction, has_let, is_plain};
use crate::text::Text;

impl Finder<'_> {
    pub(super) fn statements(&mut self, statements: &[Stmt]) {
        let known = self.flow.facts.len();
        // An item shadows a name in the whole block, even above itself.
        for statement in statements {
            let Stmt::Item(item) = statement else { continue };
            self.flow.disturb();
            if matches!(item, Item::Const(_) | Item::Static(_) | Item::Use(_)) {
                Text::of(item).0.iter().for_each(|piece| self.flow.bind(&piece.text));
            }
        }
        for (index, statement) in statements.iter().enumerate() {
            let first = self.found.sites.len();
            let lone = match statement {
                Stmt::Expr(_, None) if index + 1 == statements.len() => self.context.lone,
                Stmt::Expr(expr, _) => Some(NodeId::of(expr)),
                Stmt::Local(local) => local.init.as_ref().map(|init| NodeId::of(&*init.expr)),
                Stmt::Item(_) | Stmt::Macro(_) => None,
            };
            self.within(Context { lone, ..self.context }, |finder| finder.statement(statement));
            self.attach(first, statement);
        }
        self.flow.facts.truncate(known);
        // The block's variables are dropped.
        if statements.iter().any(|statement| matches!(statement, Stmt::Local(_))) {
            self.flow.disturb();
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            _ if statement.is_left_out() => self.flow.forget(),
            Stmt::Expr(whole @ Expr::If(node), _) => {
                let afterwards = self.if_expression(whole, node);
                self.flow.facts.extend(afterwards);
            }
            // The statement drops its value.
            Stmt::Expr(expr, Some(_)) => {
                self.visit_expr(expr);
                self.flow.disturb();
            }
            Stmt::Macro(call) => {
                if !self.macro_call(&call.mac) {
                    self.flow.forget();
                }
            }
            Stmt::Local(local) => {
                self.visit_local(local);
                self.let_else(local, statement);
                // What the pattern does not keep is dropped.
                if local.init.as_ref().is_some_and(|init| !is_plain(&init.expr)) {
                    self.flow.disturb();
                }
            }
            _ => visit::visit_stmt(self, statement),
        }
    }

    /// Returns what is known after the `if`, where that is an early exit.
    pub(super) fn if_expression(&mut self, whole: &Expr, node: &ExprIf) -> Option<Fact> {
        let (known, first) = (self.flow.facts.len(), self.found.sites.len());
        let holds = if let Expr::Let(test) = &*node.cond {
            self.binding(test);
            self.if_let(test, whole, node);
            None
        } else {
            self.test(&node.cond, ("if", node.if_token.span))
        };
        self.attach(first, &node.then_branch);
        let (tested, sign) = (self.flow.epoch, Text::of(&node.cond).spelling());
        self.branch(&sign, |finder| finder.visit_block(&node.then_branch));
        self.flow.facts.truncate(known);

        let then_disturbs = std::mem::replace(&mut self.flow.epoch, tested) != tested;
        if has_let(&node.cond) {
            // What the patterns bound, or failed to, is dropped.
            self.flow.disturb();
        }
        let fails = holds.map(|Fact { form, operands }| Fact { form: form.negated(), operands });
        match &node.else_branch {
            Some((_, otherwise)) => {
                self.flow.facts.extend(fails);
                self.branch(&format!("else {sign}"), |finder| finder.visit_expr(otherwise));
                self.flow.facts.truncate(known);
            }
            None if node.attrs.is_empty() && leaves(&node.then_branch) => return fails,
            None => {}
        }
        if then_disturbs {
            self.flow.disturb();
        }
        None
    }

    pub(super) fn while_loop(&mut self, whole: &Expr, node: &ExprWhile) {
        let known = self.flow.facts.len();
        self.flow.disturb();
        if let Expr::Let(test) = &*node.cond {
            self.binding(test);
            self.while_let(test, whole, node);
        } else {
            self.test(&node.cond, ("while", node.while_token.span));
        }
        self.branch(&Text::of(&node.cond).spelling(), |finder| finder.visit_block(&node.body));
        self.flow.facts.truncate(known);
    }

    pub(super) fn match_expression(&mut self, whole: &Expr, node: &ExprMatch) {
        self.visit_expr(&node.expr);
        let read = self.flow.epoch;
        for arm in &node.arms {
            if attrs::leaves_out(&arm.attrs) {
                self.flow.forget();
                continue;
            }
            let (known, first) = (self.flow.facts.len(), self.found.sites.len());
            let pattern = if let Pat::Guard(guarded) = &arm.pat { &guarded.pat } else { &arm.pat };
            self.flow.facts.extend(self.matching(&node.expr, pattern, read));
            match &arm.pat {
                Pat::Guard(guarded) => {
                    self.visit_pat(&guarded.pat);
                    // The guard runs once for each alternative that matches.
                    if Text::of(&guarded.pat).has(&["|"]) {
                        self.flow.disturb();
                    }
                    self.test(&guarded.guard, ("if", guarded.if_token.span));
                }
                pattern => self.visit_pat(pattern),
            }
            self.attach(first, &arm.pat);
            // The next arm is tried only if this body does not run.
            let tested = self.flow.epoch;
            self.within(
                Context { arm_body: Some(NodeId::of(&*arm.body)), ..self.context },
                |finder| {
                    finder.branch(&Text::of(&arm.pat).spelling(), |finder| {
                        finder.visit_expr(&arm.body)
                    });
                },
            );
            self.flow.epoch = tested;
            self.flow.facts.truncate(known);
        }
        self.arms(whole, node);
    }

    /// Reads what a branch tests, and adds to the facts that it holds. Returns that fact, unless
    /// the test is a let chain, whose failure says nothing about any one of its parts.
    pub(super) fn test(&mut self, test: &Expr, keyword: Keyword) -> Option<Fact> {
        if has_let(test) {
            self.chain(test, keyword);
            return None;
        }
        let holds = self.boolean(test, Slot::Free, Some(keyword));
        self.flow.facts.extend(holds.clone());
        holds
    }

    /// Visits the parts of a `let` in the order of their evaluation.
    fn binding(&mut self, test: &syn::ExprLet) {
        self.visit_expr(&test.expr);
        self.visit_pat(&test.pat);
    }

    /// Each run of operands between the `let`s is a condition.
    fn chain(&mut self, chain: &Expr, keyword: Keyword) {
        if let Expr::Let(test) = chain {
            self.binding(test);
            return self.let_link(test, chain);
        }
        let mut run = Stretch::of(chain);
        match conjunction(chain) {
            Some((left, right)) if has_let(right) => {
                self.chain(left, keyword);
                return self.chain(right, keyword);
            }
            Some((left, _)) if has_let(left) => {
                let mut before = chain;
                run.conjuncts.clear();
                while let Some((left, right)) =
                    conjunction(before).filter(|parts| !has_let(parts.1))
                {
                    run.conjuncts.insert(0, right);
                    before = left;
                }
                run.chain = Some(before);
                self.chain(before, keyword);
            }
            _ => {}
        }
        let holds = self.run(&run, Slot::Chain, Some(keyword));
        self.flow.facts.extend(holds);
    }
}

/// Whether the block always ends by jumping out.
fn leaves(block: &Block) -> bool {
    match block.stmts.last() {
        Some(Stmt::Expr(Expr::Return(jump), _)) => jump.attrs.is_empty(),
        Some(Stmt::Expr(Expr::Break(jump), _)) => jump.attrs.is_empty(),
        Some(Stmt::Expr(Expr::Continue(jump), _)) => jump.attrs.is_empty(),
        _ => false,
    }
}
