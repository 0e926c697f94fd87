//! Finds the comparisons at whose tie both branches do the same, as in `if a < b { a } else { b }`.
//!
//! A *tie* is when the two sides are equal. A boundary mutant differs only there, so for these
//! comparisons it is equivalent. This is a proof, and gives up on all that it does not understand.
//! It holds for integers alone: equal floats can differ, as `0.0` and `-0.0` do, and so can equal
//! values of the user's types.

use std::collections::HashSet;

use formt_core::Location;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ExprBinary, ExprIf, FnArg, Item, Stmt, UnOp};

use super::function::AnalysedFunction;
use super::integers::{InferredType, IntegerVariables};
use super::symbolic::{CodeAfterIf, branches_agree_at_tie};
use crate::macros::MacroFamily;
use crate::syntax::attrs::Attributed;
use crate::syntax::expr::{as_comparison, has_let, strip_parens};
use crate::syntax::names::macro_name;
use crate::syntax::tokens::{FlatTokens, location_of};

/// Where the comparisons of `function` are whose tie makes no difference. The caller has to check
/// that the other operands of their conditions have no effects.
pub(super) fn harmless_ties(function: AnalysedFunction<'_>) -> HashSet<Location> {
    let mut search =
        TieSearch { function, integers: IntegerVariables::default(), found: HashSet::new() };
    for parameter in &function.signature.inputs {
        let FnArg::Typed(parameter) = parameter else { continue };
        match search.integers.plain_variable(&parameter.pat, None) {
            Some((name, _)) => search.integers.bind(name, InferredType::from_type(&parameter.ty)),
            None => search.visit_pat(&parameter.pat),
        }
    }
    search.visit_block(function.body);
    search.found
}

struct TieSearch<'a> {
    function: AnalysedFunction<'a>,
    integers: IntegerVariables,
    found: HashSet<Location>,
}

impl TieSearch<'_> {
    fn visit_if(&mut self, node: &ExprIf, after: CodeAfterIf<'_>) {
        let mut comparisons = Vec::new();
        // An empty branch is probably a stub. Its mutants will matter once it is filled in.
        if !has_let(&node.cond) && !node.then_branch.stmts.is_empty() {
            push_ordering_comparisons(&node.cond, &mut comparisons);
        }
        for comparison in comparisons {
            if branches_agree_at_tie(node, after, comparison, &self.integers) {
                self.found.insert(location_of(comparison));
            }
        }
        visit::visit_expr_if(self, node);
    }
}

impl Visit<'_> for TieSearch<'_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_block(&mut self, block: &Block) {
        // An item is in scope in its whole block, even above itself.
        for item in block.stmts.iter().filter(|statement| matches!(statement, Stmt::Item(_))) {
            self.integers.forget_names_in(&FlatTokens::new(item));
        }
        let ends_function = std::ptr::eq(block, self.function.body);
        for (index, statement) in block.stmts.iter().enumerate() {
            match statement {
                Stmt::Expr(Expr::If(node), _) => {
                    self.visit_if(
                        node,
                        CodeAfterIf { statements: &block.stmts[index + 1..], ends_function },
                    );
                }
                _ => self.visit_stmt(statement),
            }
        }
    }

    fn visit_expr_if(&mut self, node: &ExprIf) {
        self.visit_if(node, CodeAfterIf::default());
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let Some(init) = &local.init {
            self.visit_local_init(init);
        }
        let value = local.init.as_ref().map(|init| &*init.expr);
        match self.integers.plain_variable(&local.pat, value) {
            Some((name, ty)) if local.attrs.is_empty() => self.integers.bind(name, ty),
            _ => self.visit_pat(&local.pat),
        }
    }

    fn visit_pat_ident(&mut self, node: &syn::PatIdent) {
        self.integers.bind(&node.ident, InferredType::Unknown);
        visit::visit_pat_ident(self, node);
    }

    fn visit_stmt_macro(&mut self, call: &syn::StmtMacro) {
        let name = macro_name(&call.mac);
        let family = MacroFamily::from_name(&name);
        let declares_nothing =
            matches!(family, Some(MacroFamily::Standard | MacroFamily::Assertion))
                && !self.function.is_user_macro(&name);
        if !declares_nothing {
            self.integers.forget_names_in(&FlatTokens::new(&call.mac.tokens));
        }
    }
}

/// Pushes each `<`, `<=`, `>` and `>=` that is an operand of `test`.
fn push_ordering_comparisons<'e>(test: &'e Expr, comparisons: &mut Vec<&'e ExprBinary>) {
    if !test.attrs().is_empty() {
        return;
    }
    match strip_parens(test) {
        Expr::Binary(ExprBinary { left, op: BinOp::And(_) | BinOp::Or(_), right, .. }) => {
            push_ordering_comparisons(left, comparisons);
            push_ordering_comparisons(right, comparisons);
        }
        Expr::Unary(node) if matches!(node.op, UnOp::Not(_)) => {
            push_ordering_comparisons(&node.expr, comparisons);
        }
        operand => {
            if let Some((sides, relation)) = as_comparison(operand)
                && relation.twin().is_some()
            {
                comparisons.push(sides);
            }
        }
    }
}
