//! Finds the comparisons at whose tie both branches do the same, as in a minimum or a clamp.
//!
//! A boundary mutant differs only at the tie, so there it is equivalent. This is a proof, and gives
//! up on all that it does not fully understand. Equal floats can differ, as `0.0` and `-0.0` do,
//! and so can equal values of the user's types. So it holds for integers alone.

use std::collections::HashSet;

use formt_core::Location;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ExprBinary, ExprIf, FnArg, Item, Stmt, UnOp};

use super::function::{Function, place};
use super::integers::{Integers, Known};
use super::run::{Sequel, agree};
use crate::attrs::Attributed;
use crate::macros::{self, Family};
use crate::operand::{self, bare};
use crate::text::Text;

/// Where the comparisons of `function` are whose tie makes no difference, as long as the operands
/// beside them have no effects.
pub(super) fn harmless(function: Function<'_>) -> HashSet<Location> {
    let mut search = TieSearch { function, integers: Integers::default(), found: HashSet::new() };
    for parameter in &function.signature.inputs {
        let FnArg::Typed(parameter) = parameter else { continue };
        match search.integers.variable(&parameter.pat, None) {
            Some((name, _)) => search.integers.bind(name, Known::of(&parameter.ty)),
            None => search.visit_pat(&parameter.pat),
        }
    }
    search.visit_block(function.body);
    search.found
}

struct TieSearch<'a> {
    function: Function<'a>,
    integers: Integers,
    found: HashSet<Location>,
}

impl TieSearch<'_> {
    fn if_expression(&mut self, node: &ExprIf, sequel: Sequel<'_>) {
        let mut comparisons = Vec::new();
        // An empty branch is a stub, and its condition is to be judged as it will be.
        if !operand::has_let(&node.cond) && !node.then_branch.stmts.is_empty() {
            gather(&node.cond, &mut comparisons);
        }
        comparisons.retain(|comparison| agree(node, sequel, comparison, &self.integers));
        self.found.extend(comparisons.into_iter().map(place));
        visit::visit_expr_if(self, node);
    }
}

impl Visit<'_> for TieSearch<'_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_block(&mut self, block: &Block) {
        // An item is in sight in its whole block.
        for statement in block.stmts.iter().filter(|one| matches!(one, Stmt::Item(_))) {
            self.integers.doubt(&Text::of(statement));
        }
        let is_body = std::ptr::eq(block, self.function.body);
        for (index, statement) in block.stmts.iter().enumerate() {
            match statement {
                Stmt::Expr(Expr::If(node), _) => {
                    self.if_expression(node, Sequel { rest: &block.stmts[index + 1..], is_body });
                }
                _ => self.visit_stmt(statement),
            }
        }
    }

    fn visit_expr_if(&mut self, node: &ExprIf) {
        self.if_expression(node, Sequel::default());
    }

    fn visit_local(&mut self, local: &syn::Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        let value = local.init.as_ref().map(|init| &*init.expr);
        match self.integers.variable(&local.pat, value) {
            Some((name, known)) if local.attrs.is_empty() => self.integers.bind(name, known),
            _ => self.visit_pat(&local.pat),
        }
    }

    fn visit_pat_ident(&mut self, node: &syn::PatIdent) {
        self.integers.bind(&node.ident, Known::Nothing);
        visit::visit_pat_ident(self, node);
    }

    fn visit_stmt_macro(&mut self, call: &syn::StmtMacro) {
        let name = macros::name(&call.mac);
        let is_known = matches!(Family::of(&name), Some(Family::Standard | Family::Assertion));
        if !is_known || (self.function.defines)(&name) {
            self.integers.doubt(&Text::of(&call.mac.tokens));
        }
    }
}

/// Adds the ordering comparisons that are operands of `test`.
fn gather<'e>(test: &'e Expr, found: &mut Vec<&'e ExprBinary>) {
    match bare(test) {
        _ if !test.attrs().is_empty() => {}
        Expr::Binary(ExprBinary { left, op: BinOp::And(_) | BinOp::Or(_), right, .. }) => {
            gather(left, found);
            gather(right, found);
        }
        Expr::Unary(node) if matches!(node.op, UnOp::Not(_)) => gather(&node.expr, found),
        _ => {
            let ordering =
                operand::comparison(test).filter(|(_, relation)| relation.twin().is_some());
            found.extend(ordering.map(|(sides, _)| sides));
        }
    }
}
