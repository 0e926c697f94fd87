//! Counts turns at each place in a function that may run any number of times for one call: loops,
//! the closures of iterators, and nested functions.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Attribute, Block, Expr, ExprClosure, Item, Stmt};

use super::known_attrs::{INERT, are_all_listed};
use crate::splice::CodeEdit;
use crate::syntax::attrs::{self, Attributed};
use crate::syntax::names::is_listed;
use crate::syntax::node::SyntaxNode;

/// The functions and methods that call a closure in a loop.
const LOOPING_FUNCTIONS: &str = "all any filter filter_map find find_map flat_map fold for_each \
    from_fn inspect map map_while position reduce repeat_with scan skip_while successors \
    take_while try_fold try_for_each";

/// The edits that count the turns in the function with this body.
pub(super) fn edits(body: &Block, probe_crate: &TokenStream) -> Vec<CodeEdit> {
    let mut search = LoopSearch { probe_crate, edits: Vec::new() };
    search.visit_block(body);
    search.edits
}

/// Keeps out of all that the compiler evaluates, and out of the arguments of macros.
struct LoopSearch<'a> {
    probe_crate: &'a TokenStream,
    edits: Vec<CodeEdit>,
}

impl LoopSearch<'_> {
    /// Counts a turn at the start of `block`. For `owner_attrs`, see [`SyntaxNode::statements`].
    fn count_in_block(&mut self, block: &Block, owner_attrs: &[Attribute]) {
        let probe_crate = self.probe_crate;
        let statements = SyntaxNode::statements(block, owner_attrs);
        self.edits.push(CodeEdit::new(None, statements, |user_code| {
            let statements = user_code.keep(statements);
            quote!(#probe_crate::__turn!(); #statements)
        }));
    }

    /// Counts a turn in each closure among `arguments`, if `callee` calls it in a loop.
    fn count_in_closures<'e>(
        &mut self,
        callee: &syn::Ident,
        arguments: impl Iterator<Item = &'e Expr>,
    ) {
        if !is_listed(LOOPING_FUNCTIONS, &callee.to_string()) {
            return;
        }
        for argument in arguments.filter(|argument| !attrs::has_skip(argument.attrs())) {
            let Expr::Closure(ExprClosure { body, .. }) = argument else { continue };
            match &**body {
                Expr::Block(node) => self.count_in_block(&node.block, &node.attrs),
                // The macro would add a second pair of parentheses, and the compiler would warn.
                Expr::Paren(_) => {}
                body => {
                    let probe_crate = self.probe_crate;
                    let body = SyntaxNode::new(body);
                    self.edits.push(CodeEdit::new(None, body, |user_code| {
                        let body = user_code.keep(body);
                        quote!(#probe_crate::__turn!(#body))
                    }));
                }
            }
        }
    }
}

impl Visit<'_> for LoopSearch<'_> {
    fn visit_stmt(&mut self, statement: &Stmt) {
        if !attrs::has_skip(statement.attrs()) {
            visit::visit_stmt(self, statement);
        }
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        if !attrs::has_skip(&arm.attrs) {
            self.visit_expr(&arm.body);
        }
    }

    fn visit_item(&mut self, item: &Item) {
        if let Item::Fn(node) = item
            && node.sig.constness.is_none()
            && are_all_listed(&node.attrs, &[INERT, "doc"])
        {
            self.visit_block(&node.block);
            self.count_in_block(&node.block, &node.attrs);
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            _ if attrs::has_skip(expr.attrs()) => return,
            Expr::Const(_) => return,
            Expr::Repeat(node) => return self.visit_expr(&node.expr),
            _ => visit::visit_expr(self, expr),
        }
        match expr {
            Expr::Loop(node) => self.count_in_block(&node.body, &node.attrs),
            Expr::While(node) => self.count_in_block(&node.body, &node.attrs),
            Expr::ForLoop(node) => self.count_in_block(&node.body, &node.attrs),
            Expr::MethodCall(call) => self.count_in_closures(&call.method, call.args.iter()),
            Expr::Call(call) => {
                if let Expr::Path(function) = &*call.func
                    && let Some(last) = function.path.segments.last()
                {
                    self.count_in_closures(&last.ident, call.args.iter());
                }
            }
            _ => {}
        }
    }

    fn visit_type(&mut self, _: &syn::Type) {}
    fn visit_pat(&mut self, _: &syn::Pat) {}
    fn visit_generic_argument(&mut self, _: &syn::GenericArgument) {}
    fn visit_attribute(&mut self, _: &Attribute) {}
}
