//! The places in a function that may run any number of times for one call.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Attribute, Block, Expr, ExprClosure, Item, Stmt};

use crate::attrs::{self, Attributed};
use crate::node::Node;
use crate::splice::Edit;

/// The functions and methods that make a loop of a closure.
const LOOPING: &str = "all any filter filter_map find find_map flat_map fold for_each from_fn inspect \
    map map_while position reduce repeat_with scan skip_while successors take_while try_fold \
    try_for_each";

/// The edits that count the turns in the function with this body.
pub(super) fn edits(body: &Block, probe: &TokenStream) -> Vec<Edit> {
    let mut search = Search { probe, edits: Vec::new() };
    search.visit_block(body);
    search.edits
}

/// It keeps out of all that the compiler evaluates, and of the arguments of macros.
struct Search<'a> {
    probe: &'a TokenStream,
    edits: Vec<Edit>,
}

impl Search<'_> {
    /// `attrs` are those of what owns `block`, and may stand inside it.
    fn count(&mut self, block: &Block, attrs: &[Attribute]) {
        let (probe, statements) = (self.probe, Node::statements(block, attrs));
        self.edits.push(Edit::new(None, statements, |kept| {
            let statements = kept.hole(statements);
            quote!(#probe::__turn!(); #statements)
        }));
    }

    fn closures<'e>(&mut self, name: &syn::Ident, arguments: impl Iterator<Item = &'e Expr>) {
        if !LOOPING.split_whitespace().any(|own| name == own) {
            return;
        }
        for argument in arguments.filter(|argument| !attrs::skips(argument.attrs())) {
            let Expr::Closure(ExprClosure { body, .. }) = argument else { continue };
            match &**body {
                Expr::Block(node) => self.count(&node.block, &node.attrs),
                // In a second pair, its brackets would raise a warning.
                Expr::Paren(_) => {}
                body => {
                    let (probe, body) = (self.probe, Node::of(body));
                    self.edits.push(Edit::new(None, body, |kept| {
                        let body = kept.hole(body);
                        quote!(#probe::__turn!(#body))
                    }));
                }
            }
        }
    }
}

impl Visit<'_> for Search<'_> {
    fn visit_stmt(&mut self, statement: &Stmt) {
        if !attrs::skips(statement.attrs()) {
            visit::visit_stmt(self, statement);
        }
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        if !attrs::skips(&arm.attrs) {
            self.visit_expr(&arm.body);
        }
    }

    fn visit_item(&mut self, item: &Item) {
        if let Item::Fn(node) = item
            && node.sig.constness.is_none()
            && super::all_among(&node.attrs, &[super::INERT, "doc"])
        {
            self.visit_block(&node.block);
            self.count(&node.block, &node.attrs);
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            _ if attrs::skips(expr.attrs()) => return,
            Expr::Const(_) => return,
            Expr::Repeat(node) => return self.visit_expr(&node.expr),
            _ => visit::visit_expr(self, expr),
        }
        match expr {
            Expr::Loop(node) => self.count(&node.body, &node.attrs),
            Expr::While(node) => self.count(&node.body, &node.attrs),
            Expr::ForLoop(node) => self.count(&node.body, &node.attrs),
            Expr::MethodCall(call) => self.closures(&call.method, call.args.iter()),
            Expr::Call(call) => {
                if let Expr::Path(function) = &*call.func
                    && let Some(last) = function.path.segments.last()
                {
                    self.closures(&last.ident, call.args.iter());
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
