//! Finds the comparisons whose sides a probe can read once more, to show their values.

use std::collections::HashSet;

use formt_core::{Location, RightSideKind};
use syn::visit::{self, Visit};
use syn::{Expr, ExprBinary, FnArg, Item, UnOp};

use super::function::{Function, place};
use crate::meaning;
use crate::operand::{bare, is_capitalised};
use crate::text::Text;

/// Where those comparisons are. `text` is that of the function's body.
pub(super) fn readable(function: Function<'_>, text: &Text) -> HashSet<Location> {
    // Once its address is taken, a variable is part of a future, and may keep it from being `Send`.
    if text.has(&["await"]) {
        return HashSet::new();
    }
    let mut search = SideSearch {
        variables: HashSet::from(["self".to_owned()]),
        has_unsafe: text.has(&["unsafe"]) || Text::of(function.signature).has(&["unsafe"]),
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
    /// The names in patterns that cannot fail, and so are no constants.
    variables: HashSet<String>,
    /// A name in capitals may be a `static mut`, to which there must be no reference.
    has_unsafe: bool,
    found: HashSet<Location>,
}

impl SideSearch {
    fn declare(&mut self, pattern: &syn::Pat) {
        struct Names<'a>(&'a mut HashSet<String>);
        impl Visit<'_> for Names<'_> {
            fn visit_pat_ident(&mut self, node: &syn::PatIdent) {
                self.0.insert(node.ident.to_string());
            }
        }
        Names(&mut self.variables).visit_pat(pattern);
    }

    /// Whether it has an address.
    fn is_place(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Path(path) => {
                let name = path.path.get_ident().filter(|_| !is_capitalised(expr));
                name.is_some_and(|name| self.variables.contains(&name.to_string()))
            }
            Expr::Field(field) => self.is_place(&field.base),
            Expr::Unary(node) => matches!(node.op, UnOp::Deref(_)) && self.is_place(&node.expr),
            _ => false,
        }
    }

    /// Whether it is a literal, or a constant whose type does not depend on where it stands.
    fn is_fixed(&self, expr: &Expr) -> bool {
        match (meaning::side(expr), bare(expr)) {
            (RightSideKind::Number(number), _) => number.value.to_i32().is_some(),
            (RightSideKind::Constant, Expr::Path(path)) if !self.has_unsafe => {
                let name = path.path.get_ident().map(ToString::to_string).unwrap_or_default();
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
        node.inputs.iter().for_each(|input| self.declare(input));
        visit::visit_expr_closure(self, node);
    }

    fn visit_expr_binary(&mut self, node: &ExprBinary) {
        let sides = [&*node.left, &*node.right];
        if sides.iter().any(|side| self.is_place(side))
            && sides.iter().all(|side| self.is_place(side) || self.is_fixed(side))
        {
            self.found.insert(place(node));
        }
        visit::visit_expr_binary(self, node);
    }
}
