//! Finds the comparisons whose sides a probe can read once more, so that a report can show the values
//! that the cases had. The probe takes the address of each side, which has to compile.

use std::collections::HashSet;

use formt_core::{Location, RightSideKind};
use syn::visit::{self, Visit};
use syn::{Expr, ExprBinary, FnArg, Item, UnOp};

use super::function::AnalysedFunction;
use crate::syntax::expr::{is_capitalised, strip_parens};
use crate::syntax::meaning::classify_side;
use crate::syntax::tokens::{FlatTokens, location_of};

/// Where those comparisons are in `function`.
pub(super) fn readable_comparisons(
    function: AnalysedFunction<'_>,
    body_tokens: &FlatTokens,
) -> HashSet<Location> {
    // Once its address is taken, a variable is part of a future, and may keep it from being `Send`.
    if body_tokens.contains_any(&["await"]) {
        return HashSet::new();
    }
    let mut search = SideSearch {
        variables: HashSet::from(["self".to_owned()]),
        has_unsafe: function.has_unsafe(body_tokens),
        found: HashSet::new(),
    };
    for parameter in &function.signature.inputs {
        if let FnArg::Typed(parameter) = parameter {
            search.declare(&parameter.pat);
        }
    }
    search.visit_block(function.body);
    search.found
}

struct SideSearch {
    /// The names that irrefutable patterns bind. Only those are sure not to be constants.
    variables: HashSet<String>,
    /// The function has `unsafe`, so a name in capitals may be a `static mut`, to which there must be no reference.
    has_unsafe: bool,
    found: HashSet<Location>,
}

impl SideSearch {
    fn declare(&mut self, pattern: &syn::Pat) {
        NameCollector { names: &mut self.variables }.visit_pat(pattern);
    }

    /// Whether `expr` is a variable or a part of one.
    fn has_address(&self, expr: &Expr) -> bool {
        match strip_parens(expr) {
            Expr::Path(path) => {
                let Some(name) = path.path.get_ident() else { return false };
                !is_capitalised(expr) && self.variables.contains(&name.to_string())
            }
            Expr::Field(field) => self.has_address(&field.base),
            Expr::Unary(node) => matches!(node.op, UnOp::Deref(_)) && self.has_address(&node.expr),
            _ => false,
        }
    }

    /// Whether `expr` is a small number, or a constant whose type does not depend on where it stands.
    fn is_simple_constant(&self, expr: &Expr) -> bool {
        match (classify_side(expr), strip_parens(expr)) {
            (RightSideKind::Number(number), _) => number.value.to_i32().is_some(),
            (RightSideKind::Constant, Expr::Path(path)) if !self.has_unsafe => {
                let name = path.path.get_ident().map(ToString::to_string).unwrap_or_default();
                // A shorter name may be a generic parameter.
                name.len() > 2 && !name.contains(char::is_lowercase)
            }
            _ => false,
        }
    }
}

impl Visit<'_> for SideSearch {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_local(&mut self, local: &syn::Local) {
        visit::visit_local(self, local);
        if local.init.as_ref().is_none_or(|init| init.diverge.is_none()) {
            self.declare(&local.pat);
        }
    }

    fn visit_expr_for_loop(&mut self, node: &syn::ExprForLoop) {
        self.declare(&node.pat);
        visit::visit_expr_for_loop(self, node);
    }

    fn visit_expr_closure(&mut self, node: &syn::ExprClosure) {
        for input in &node.inputs {
            self.declare(input);
        }
        visit::visit_expr_closure(self, node);
    }

    fn visit_expr_binary(&mut self, node: &ExprBinary) {
        let sides = [&*node.left, &*node.right];
        if sides.iter().any(|side| self.has_address(side))
            && sides.iter().all(|side| self.has_address(side) || self.is_simple_constant(side))
        {
            self.found.insert(location_of(node));
        }
        visit::visit_expr_binary(self, node);
    }
}

/// Adds each name in the patterns that it visits.
struct NameCollector<'a> {
    names: &'a mut HashSet<String>,
}

impl Visit<'_> for NameCollector<'_> {
    fn visit_pat_ident(&mut self, node: &syn::PatIdent) {
        self.names.insert(node.ident.to_string());
    }
}
