//! The walk through items and expressions, and what each does to the values that are known.

use formt_core::Kind;
use formt_core::site::Slot;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, Expr, ImplItem, Item, ItemMacro, Signature, Stmt, TraitItem, Type, UnOp,
};

use super::context::{BoolEvidence, EvaluationTime, WalkContext};
use super::finder::Finder;
use crate::analysis::{self, AnalysedFunction};
use crate::found::ProbePlan;
use crate::item_path::ItemSegment;
use crate::syntax::attrs::{self, Attributed};
use crate::syntax::expr::{boolean_operator, is_compound_assignment, is_plain_read, tail_expr};
use crate::syntax::node::{NodeId, SyntaxNode};
use crate::syntax::primitive::primitive_parameter;
use crate::syntax::tokens::block_location;

impl Finder<'_> {
    /// Visits what is inside `expr`, which is not itself read as a boolean expression.
    pub(super) fn visit_children(&mut self, expr: &Expr) {
        self.read_sql_in_expr(expr);
        match expr {
            Expr::If(node) => {
                self.visit_if(expr, node);
            }
            Expr::While(node) => self.visit_while(expr, node),
            Expr::Match(node) => self.visit_match(expr, node),
            Expr::Paren(node) => self.visit_expr(&node.expr),
            Expr::Group(node) => self.visit_expr(&node.expr),
            Expr::Const(node) => self.in_constant(|finder| finder.visit_block(&node.block)),
            Expr::Repeat(node) => {
                self.visit_expr(&node.expr);
                self.in_constant(|finder| finder.visit_expr(&node.len));
            }
            Expr::Reference(node) => {
                let context = WalkContext { is_borrowed: true, ..self.context };
                self.with_context(context, |finder| finder.visit_value(&node.expr, Slot::Tight));
            }
            Expr::MethodCall(node) => {
                // A method may borrow its receiver.
                let context = WalkContext { is_borrowed: true, ..self.context };
                self.with_context(context, |finder| finder.visit_expr(&node.receiver));
                if let Some(arguments) = &node.turbofish {
                    self.visit_angle_bracketed_generic_arguments(arguments);
                }
                self.visit_method_arguments(node);
            }
            Expr::Cast(node) => {
                self.visit_value(&node.expr, Slot::Tight);
                self.visit_type(&node.ty);
            }
            Expr::Unary(node) => self.visit_value(&node.expr, Slot::Tight),
            Expr::Binary(node) if is_compound_assignment(&node.op) => {
                self.visit_assignment(&node.left, &node.right);
            }
            Expr::Assign(node) => self.visit_assignment(&node.left, &node.right),
            Expr::Binary(node) => {
                self.visit_value(&node.left, Slot::Tight);
                self.visit_value(&node.right, Slot::Tight);
            }
            Expr::Return(node) => {
                self.with_result(node.expr.as_deref(), |finder| visit::visit_expr(finder, expr));
            }
            Expr::Closure(node) => self.visit_closure(node, None),
            // The next three run later or again, so nothing known from before holds inside them.
            Expr::ForLoop(node) => {
                self.visit_expr(&node.expr);
                self.known.start_new_epoch();
                self.visit_pat(&node.pat);
                self.visit_block(&node.body);
            }
            Expr::Loop(node) => {
                self.known.start_new_epoch();
                self.visit_block(&node.body);
            }
            Expr::Async(node) => {
                self.known.start_new_epoch();
                let evaluation = EvaluationTime::RunTime;
                let context = WalkContext { evaluation, returns_bool: None, ..self.context };
                self.with_context(context, |finder| finder.visit_block(&node.block));
            }
            _ => visit::visit_expr(self, expr),
        }
        if may_itself_change_values(expr) {
            self.known.start_new_epoch();
        }
    }

    /// Visits an expression whose value is used, as opposed to one that a branch tests.
    fn visit_value(&mut self, expr: &Expr, slot: Slot) {
        let has_parens = matches!(expr, Expr::Paren(_) | Expr::Group(_));
        if expr.is_left_out() {
            self.known.note_unknown_code();
        } else if !has_parens && boolean_operator(expr).is_some() {
            self.read_boolean(expr, slot, None);
        } else {
            match self.pending_predicates.remove(&NodeId::new(expr)) {
                Some(evidence) => self.read_predicate(expr, evidence),
                None => self.visit_children(expr),
            }
        }
    }

    fn visit_assignment(&mut self, place: &Expr, value: &Expr) {
        // The value may be evaluated before the place is.
        if !is_plain_read(place) {
            self.known.start_new_epoch();
        }
        self.visit_expr(place);
        self.visit_expr(value);
    }

    fn visit_function(&mut self, attrs: &[Attribute], signature: &Signature, body: &Block) {
        self.visit_signature(signature);
        self.known.parameter_types =
            signature.inputs.iter().filter_map(primitive_parameter).collect();
        // Before edition 2024, the temporaries of the last expression outlive the variables.
        let has_variables = body.stmts.iter().any(|statement| matches!(statement, Stmt::Local(_)));
        let context = WalkContext {
            temporary_scope: if has_variables { None } else { tail_expr(body).map(NodeId::new) },
            evaluation: match signature.constness {
                Some(_) => EvaluationTime::ConstFn,
                None => EvaluationTime::RunTime,
            },
            function_body: Some(block_location(body)),
            returns_bool: BoolEvidence::from_return_type(&signature.output),
            ..self.context
        };
        let first_site = self.found.sites.len();
        let first_unregistered = self.found.unregistered.len();
        self.with_context(context, |finder| {
            finder.with_result(tail_expr(body), |finder| finder.visit_block(body));
        });

        let function = AnalysedFunction {
            signature,
            body,
            project_macros: self.options.macros,
            local_macros: &self.local_macros,
        };
        analysis::annotate_sites(function, &mut self.found.sites[first_site..]);

        let macros = self.context.macros;
        let can_add_statement = macros.omission.is_none() && macros.kind != Some(Kind::MacroBody);
        if can_add_statement && self.found.unregistered.len() > first_unregistered {
            self.found.probes.push(ProbePlan::RegisterInFunction {
                sites: self.found.unregistered.split_off(first_unregistered),
                statements: SyntaxNode::statements(body, attrs),
            });
        }
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_item(&mut self, item: &Item) {
        if let Item::Macro(ItemMacro { ident: Some(name), .. }) = item {
            self.local_macros.insert(name.to_string());
        }
        if item.is_left_out() {
            return;
        }
        match item {
            Item::Macro(node @ ItemMacro { ident: Some(name), .. }) => {
                self.in_item(ItemSegment::for_item(item), |finder| {
                    finder.visit_macro_definition(node, &name.to_string());
                });
            }
            Item::Macro(node) => {
                self.in_item(ItemSegment::unnamed(&node.attrs), |finder| {
                    finder.visit_call_for_items(&node.mac);
                });
            }
            _ => {
                self.in_item(ItemSegment::for_item(item), |finder| visit::visit_item(finder, item))
            }
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !item.is_left_out() {
            let segment = ItemSegment::for_impl_item(item);
            self.in_item(segment, |finder| visit::visit_impl_item(finder, item));
        }
    }

    fn visit_trait_item(&mut self, item: &TraitItem) {
        if !item.is_left_out() {
            let segment = ItemSegment::for_trait_item(item);
            self.in_item(segment, |finder| visit::visit_trait_item(finder, item));
        }
    }

    fn visit_impl_item_macro(&mut self, node: &syn::ImplItemMacro) {
        self.visit_call_for_items(&node.mac);
    }

    fn visit_trait_item_macro(&mut self, node: &syn::TraitItemMacro) {
        self.visit_call_for_items(&node.mac);
    }

    fn visit_item_fn(&mut self, node: &syn::ItemFn) {
        self.visit_function(&node.attrs, &node.sig, &node.block);
    }

    fn visit_impl_item_fn(&mut self, node: &syn::ImplItemFn) {
        self.visit_function(&node.attrs, &node.sig, &node.block);
    }

    fn visit_trait_item_fn(&mut self, node: &syn::TraitItemFn) {
        if let Some(body) = &node.default {
            self.visit_function(&node.attrs, &node.sig, body);
        }
    }

    fn visit_block(&mut self, block: &Block) {
        self.visit_statements(&block.stmts);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        self.visit_value(expr, Slot::Free);
    }

    fn visit_field_value(&mut self, field: &syn::FieldValue) {
        if attrs::leaves_out(&field.attrs) {
            self.known.note_unknown_code();
        } else {
            self.visit_expr(&field.expr);
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_macro_call(call);
    }

    fn visit_type(&mut self, node: &Type) {
        self.in_constant(|finder| visit::visit_type(finder, node));
    }

    fn visit_generic_argument(&mut self, node: &syn::GenericArgument) {
        self.in_constant(|finder| visit::visit_generic_argument(finder, node));
    }

    fn visit_pat_ident(&mut self, node: &syn::PatIdent) {
        self.known.shadow(&node.ident.unraw().to_string());
        visit::visit_pat_ident(self, node);
    }

    fn visit_attribute(&mut self, _: &Attribute) {}
}

/// Whether `expr` may change a value, apart from what the expressions inside it do.
fn may_itself_change_values(expr: &Expr) -> bool {
    match expr {
        Expr::Array(_)
        | Expr::Cast(_)
        | Expr::Field(_)
        | Expr::Group(_)
        | Expr::If(_)
        | Expr::Let(_)
        | Expr::Lit(_)
        | Expr::Paren(_)
        | Expr::Path(_)
        | Expr::Reference(_)
        | Expr::Tuple(_) => false,
        // A `break` may come to the end of a labelled block from any epoch inside it.
        Expr::Block(block) => block.label.is_some(),
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Deref(_)) && !is_plain_read(expr),
        _ => true,
    }
}
