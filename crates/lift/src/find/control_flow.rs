//! The walk through blocks and branches: where conditions are tested, and what is known after them.

use formt_core::Fact;
use formt_core::site::Slot;
use syn::visit::{self, Visit};
use syn::{Arm, Block, Expr, ExprIf, ExprLet, ExprMatch, ExprWhile, Item, Pat, Stmt};

use super::boolean::BooleanSyntax;
use super::context::{TestKeyword, WalkContext};
use super::finder::Finder;
use super::macro_calls::MacroOrigin;
use crate::syntax::attrs::{self, Attributed};
use crate::syntax::expr::{as_conjunction, has_let, is_plain_read};
use crate::syntax::node::NodeId;
use crate::syntax::tokens::{FlatTokens, contains_any, spelling};

impl Finder<'_> {
    /// Visits the statements of one block.
    pub(super) fn visit_statements(&mut self, statements: &[Stmt]) {
        let outer_facts = self.known.facts.len();
        // An item shadows a name in its whole block, even above itself.
        for statement in statements {
            let Stmt::Item(item) = statement else { continue };
            self.known.start_new_epoch();
            if matches!(item, Item::Const(_) | Item::Static(_) | Item::Use(_)) {
                for word in FlatTokens::new(item).texts() {
                    self.known.shadow(word);
                }
            }
        }
        for (index, statement) in statements.iter().enumerate() {
            let first_site = self.found.sites.len();
            let is_last = index + 1 == statements.len();
            let temporary_scope = match statement {
                Stmt::Expr(_, None) if is_last => self.context.temporary_scope,
                Stmt::Expr(expr, _) => Some(NodeId::new(expr)),
                Stmt::Local(local) => local.init.as_ref().map(|init| NodeId::new(&*init.expr)),
                Stmt::Item(_) | Stmt::Macro(_) => None,
            };
            let context = WalkContext { temporary_scope, ..self.context };
            self.with_context(context, |finder| finder.visit_statement(statement));
            self.set_nearby_code(first_site, statement);
        }
        self.known.facts.truncate(outer_facts);
        // The block's variables are dropped here, and a `Drop` may change anything.
        if statements.iter().any(|statement| matches!(statement, Stmt::Local(_))) {
            self.known.start_new_epoch();
        }
    }

    /// Visits `node`, which the expression `whole` is. If it is an early exit, this returns the
    /// fact that its condition is false, which holds in the statements after it.
    pub(super) fn visit_if(&mut self, whole: &Expr, node: &ExprIf) -> Option<Fact> {
        let outer_facts = self.known.facts.len();
        let first_site = self.found.sites.len();
        let is_true = if let Expr::Let(test) = &*node.cond {
            self.visit_let_parts(test);
            self.read_if_let(test, whole, node);
            None
        } else {
            self.visit_test(&node.cond, TestKeyword { text: "if", span: node.if_token.span })
        };
        self.set_nearby_code(first_site, &node.then_branch);

        let epoch_after_test = self.known.epoch;
        let label = spelling(&node.cond);
        self.in_branch(&label, |finder| finder.visit_block(&node.then_branch));
        self.known.facts.truncate(outer_facts);
        let then_may_change_values = self.known.epoch != epoch_after_test;

        // Where the condition is false, the first branch has not run.
        self.known.epoch = epoch_after_test;
        if has_let(&node.cond) {
            // What the patterns have bound, or failed to, is dropped.
            self.known.start_new_epoch();
        }
        let is_false =
            is_true.map(|Fact { form, operands }| Fact { form: form.negated(), operands });
        match &node.else_branch {
            Some((_, else_branch)) => {
                self.known.facts.extend(is_false);
                self.in_branch(&format!("else {label}"), |finder| finder.visit_expr(else_branch));
                self.known.facts.truncate(outer_facts);
            }
            None if node.attrs.is_empty() && ends_with_jump(&node.then_branch) => return is_false,
            None => {}
        }
        if then_may_change_values {
            self.known.start_new_epoch();
        }
        None
    }

    /// Visits `node`, which the expression `whole` is.
    pub(super) fn visit_while(&mut self, whole: &Expr, node: &ExprWhile) {
        let outer_facts = self.known.facts.len();
        self.known.start_new_epoch();
        if let Expr::Let(test) = &*node.cond {
            self.visit_let_parts(test);
            self.read_while_let(test, whole, node);
        } else {
            self.visit_test(&node.cond, TestKeyword { text: "while", span: node.while_token.span });
        }
        self.in_branch(&spelling(&node.cond), |finder| finder.visit_block(&node.body));
        self.known.facts.truncate(outer_facts);
    }

    /// Visits `node`, which the expression `whole` is.
    pub(super) fn visit_match(&mut self, whole: &Expr, node: &ExprMatch) {
        self.visit_expr(&node.expr);
        let scrutinee_epoch = self.known.epoch;
        for arm in &node.arms {
            if attrs::leaves_out(&arm.attrs) {
                self.known.note_unknown_code();
            } else {
                self.visit_match_arm(arm, &node.expr, scrutinee_epoch);
            }
        }
        self.read_arm_patterns(whole, node);
    }

    /// Visits what a branch tests, and adds the fact that it holds. Returns that fact, unless the
    /// test is a let chain, whose failure says nothing about any one of its parts.
    pub(super) fn visit_test(&mut self, test: &Expr, keyword: TestKeyword) -> Option<Fact> {
        if has_let(test) {
            self.visit_let_chain(test, keyword);
            return None;
        }
        let is_true = self.read_boolean(test, Slot::Free, Some(keyword));
        self.known.facts.extend(is_true.clone());
        is_true
    }

    fn visit_statement(&mut self, statement: &Stmt) {
        match statement {
            _ if statement.is_left_out() => self.known.note_unknown_code(),
            Stmt::Expr(whole @ Expr::If(node), _) => {
                let fact_afterwards = self.visit_if(whole, node);
                self.known.facts.extend(fact_afterwards);
            }
            Stmt::Expr(expr, Some(_semicolon)) => {
                self.visit_expr(expr);
                // The statement drops its value.
                self.known.start_new_epoch();
            }
            Stmt::Macro(call) => match self.visit_macro_call(&call.mac) {
                MacroOrigin::Standard => {}
                // It may declare variables.
                MacroOrigin::Other => self.known.note_unknown_code(),
            },
            Stmt::Local(local) => {
                self.visit_local(local);
                self.read_let_else(local, statement);
                // What the pattern does not keep is dropped.
                if local.init.as_ref().is_some_and(|init| !is_plain_read(&init.expr)) {
                    self.known.start_new_epoch();
                }
            }
            _ => visit::visit_stmt(self, statement),
        }
    }

    fn visit_match_arm(&mut self, arm: &Arm, scrutinee: &Expr, scrutinee_epoch: u32) {
        let outer_facts = self.known.facts.len();
        let first_site = self.found.sites.len();
        let pattern = if let Pat::Guard(guarded) = &arm.pat { &guarded.pat } else { &arm.pat };
        self.known.facts.extend(self.fact_from_pattern(scrutinee, pattern, scrutinee_epoch));
        self.visit_pat(pattern);
        if let Pat::Guard(guarded) = &arm.pat {
            // The guard runs once for each alternative that matches, so it may have run before.
            if contains_any(pattern, &["|"]) {
                self.known.start_new_epoch();
            }
            self.visit_test(
                &guarded.guard,
                TestKeyword { text: "if", span: guarded.if_token.span },
            );
        }
        self.set_nearby_code(first_site, &arm.pat);

        let epoch_after_test = self.known.epoch;
        let context = WalkContext { arm_body: Some(NodeId::new(&*arm.body)), ..self.context };
        self.with_context(context, |finder| {
            finder.in_branch(&spelling(&arm.pat), |finder| finder.visit_expr(&arm.body));
        });
        // The next arm is tried only if this body has not run.
        self.known.epoch = epoch_after_test;
        self.known.facts.truncate(outer_facts);
    }

    /// Visits the two sides of a `let`, in the order of their evaluation.
    fn visit_let_parts(&mut self, test: &ExprLet) {
        self.visit_expr(&test.expr);
        self.visit_pat(&test.pat);
    }

    /// Each `let` of a chain is a condition, and so is each run of operands between them.
    fn visit_let_chain(&mut self, chain: &Expr, keyword: TestKeyword) {
        if let Expr::Let(test) = chain {
            self.visit_let_parts(test);
            self.read_let_in_chain(test, chain);
            return;
        }
        let last_run = match as_conjunction(chain) {
            Some((left, right)) if has_let(right) => {
                self.visit_let_chain(left, keyword);
                self.visit_let_chain(right, keyword);
                return;
            }
            Some((left, _)) if has_let(left) => BooleanSyntax::after_last_let(chain),
            _ => BooleanSyntax::new(chain),
        };
        if let Some(prefix) = last_run.chain_prefix {
            self.visit_let_chain(prefix, keyword);
        }
        let is_true = self.read_boolean_syntax(&last_run, Slot::Chain, Some(keyword));
        self.known.facts.extend(is_true);
    }
}

/// Whether `block` ends with a `return`, a `break` or a `continue` that no `cfg` can remove.
fn ends_with_jump(block: &Block) -> bool {
    match block.stmts.last() {
        Some(Stmt::Expr(Expr::Return(jump), _)) => jump.attrs.is_empty(),
        Some(Stmt::Expr(Expr::Break(jump), _)) => jump.attrs.is_empty(),
        Some(Stmt::Expr(Expr::Continue(jump), _)) => jump.attrs.is_empty(),
        _ => false,
    }
}
