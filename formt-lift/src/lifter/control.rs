//! Branches and blocks: where conditions are tested, and what is known after them.

use formt_core::Fact;
use formt_core::site::Slot;
use proc_macro2::Span;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ExprBinary, ExprIf, ExprMatch, ExprWhile, Pat, Stmt};

use super::Lifter;
use crate::attrs::{self, Attributed};
use crate::operand::is_plain;
use crate::text::Text;

/// The keyword in front of a tested condition, with its span.
pub(super) type Keyword = (&'static str, Span);

impl Lifter<'_> {
    pub(super) fn lift_block(&mut self, block: &mut Block) {
        let known = self.flow.facts.len();
        // An item shadows a name in the whole block, even above itself.
        if block.stmts.iter().any(|stmt| matches!(stmt, Stmt::Item(_))) {
            self.flow.disturb();
        }
        for stmt in &mut block.stmts {
            if stmt.is_left_out() {
                self.skip_over();
                continue;
            }
            match stmt {
                Stmt::Expr(Expr::If(node), _) => {
                    let afterwards = self.lift_if(node);
                    self.flow.facts.extend(afterwards);
                }
                // The statement drops its value.
                Stmt::Expr(expr, Some(_)) => {
                    self.visit_expr_mut(expr);
                    self.flow.disturb();
                }
                Stmt::Macro(call) => {
                    if !self.lift_macro(&mut call.mac) {
                        self.skip_over();
                    }
                }
                Stmt::Local(local) => {
                    let only_reads = local.init.as_ref().is_none_or(|init| is_plain(&init.expr));
                    self.visit_local_mut(local);
                    // What the pattern does not keep is dropped.
                    if !only_reads {
                        self.flow.disturb();
                    }
                }
                _ => visit_mut::visit_stmt_mut(self, stmt),
            }
        }
        self.flow.facts.truncate(known);
        // The block's variables are dropped.
        if block.stmts.iter().any(|stmt| matches!(stmt, Stmt::Local(_))) {
            self.flow.disturb();
        }
    }

    /// Returns what is known after the `if`, where that is an early exit.
    pub(super) fn lift_if(&mut self, node: &mut ExprIf) -> Option<Fact> {
        let known = self.flow.facts.len();
        let has_let = has_let(&node.cond);
        let holds = self.lift_test(&mut node.cond, ("if", node.if_token.span));
        let tested = self.flow.epoch;
        self.lift_block(&mut node.then_branch);
        self.flow.facts.truncate(known);

        let then_disturbs = std::mem::replace(&mut self.flow.epoch, tested) != tested;
        if has_let {
            // What the patterns bound, or failed to, is dropped.
            self.flow.disturb();
        }
        let fails = holds.map(|Fact { form, operands }| Fact { form: form.negated(), operands });
        match &mut node.else_branch {
            Some((_, otherwise)) => {
                self.flow.facts.extend(fails);
                self.visit_expr_mut(otherwise);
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

    pub(super) fn lift_while(&mut self, node: &mut ExprWhile) {
        let known = self.flow.facts.len();
        self.flow.disturb();
        self.lift_test(&mut node.cond, ("while", node.while_token.span));
        self.lift_block(&mut node.body);
        self.flow.facts.truncate(known);
    }

    pub(super) fn lift_match(&mut self, node: &mut ExprMatch) {
        self.visit_expr_mut(&mut node.expr);
        for arm in &mut node.arms {
            if attrs::leaves_out(&arm.attrs) {
                self.skip_over();
                continue;
            }
            let known = self.flow.facts.len();
            match &mut arm.pat {
                Pat::Guard(guarded) => {
                    self.visit_pat_mut(&mut guarded.pat);
                    // The guard runs once for each alternative that matches.
                    if Text::of(&guarded.pat).has(&["|"]) {
                        self.flow.disturb();
                    }
                    self.lift_test(&mut guarded.guard, ("if", guarded.if_token.span));
                }
                pattern => self.visit_pat_mut(pattern),
            }
            // The next arm is tried only if this body does not run.
            let tested = self.flow.epoch;
            self.visit_expr_mut(&mut arm.body);
            self.flow.epoch = tested;
            self.flow.facts.truncate(known);
        }
    }

    /// Lifts what a branch tests, and adds to the facts that it holds. Returns that fact, unless
    /// the test is a let chain, whose failure says nothing about any one of its parts.
    pub(super) fn lift_test(&mut self, test: &mut Expr, keyword: Keyword) -> Option<Fact> {
        if has_let(test) {
            self.lift_chain(test, keyword);
            return None;
        }
        let holds = self.lift(test, Slot::Free, Some(keyword));
        self.flow.facts.extend(holds.clone());
        holds
    }

    /// Each run of operands between the `let`s is a condition.
    fn lift_chain(&mut self, chain: &mut Expr, keyword: Keyword) {
        gather_last_run(chain);
        match chain {
            Expr::Let(binding) => {
                self.visit_expr_mut(&mut binding.expr);
                self.visit_pat_mut(&mut binding.pat);
            }
            Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. })
                if has_let(left) || has_let(right) =>
            {
                self.lift_chain(left, keyword);
                self.lift_chain(right, keyword);
            }
            run => {
                let holds = self.lift(run, Slot::Chain, Some(keyword));
                self.flow.facts.extend(holds);
            }
        }
    }
}

fn has_let(test: &Expr) -> bool {
    match test {
        Expr::Let(_) => true,
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => {
            has_let(right) || has_let(left)
        }
        _ => false,
    }
}

/// Regroups `(let … && a) && b` as `let … && (a && b)`, so that the last run is one expression.
fn gather_last_run(chain: &mut Expr) {
    let Expr::Binary(outer) = chain else { return };
    if has_let(&outer.right) || !has_let(&outer.left) {
        return;
    }
    gather_last_run(&mut outer.left);
    if let Expr::Binary(inner) = &*outer.left
        && !has_let(&inner.right)
    {
        let mut regrouped = inner.clone();
        outer.left = regrouped.right;
        regrouped.right = Box::new(Expr::Binary(outer.clone()));
        *chain = Expr::Binary(regrouped);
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
