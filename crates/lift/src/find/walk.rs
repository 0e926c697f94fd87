//! The walk through items and expressions, and what each does to the values known so far.

use formt_core::Kind;
use formt_core::site::Slot;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Attribute, Block, Expr, ImplItem, Item, ItemMacro, Signature, TraitItem, Type, UnOp};

use super::predicate::tail;
use super::{Context, Finder, Phase, Proof};
use crate::attrs::{self, Attributed};
use crate::found::Probe;
use crate::macros::Library;
use crate::node::{Node, NodeId};
use crate::scope::Heading;
use crate::study::{Function, study};
use crate::text::locate;
use crate::{meaning, operand};

impl Finder<'_> {
    fn function(&mut self, attrs: &[Attribute], signature: &Signature, body: &Block) {
        self.visit_signature(signature);
        self.flow.primitives = signature.inputs.iter().filter_map(meaning::parameter).collect();
        // Before edition 2024, the temporaries of the last expression outlive the variables.
        let has_variables =
            body.stmts.iter().any(|statement| matches!(statement, syn::Stmt::Local(_)));
        let context = Context {
            lone: tail(body).filter(|_| !has_variables).map(NodeId::of),
            phase: if signature.constness.is_some() { Phase::Both } else { Phase::Run },
            body: Some(locate(body.brace_token.span.join())),
            result: Proof::of(&signature.output),
            ..self.context
        };
        let (first, unmarked) = (self.found.sites.len(), self.found.unmarked.len());
        self.within(context, |finder| {
            finder.returning(tail(body), |finder| finder.visit_block(body))
        });
        let library = Library::new(self.setting.macros);
        let defines = &|name: &str| self.own_macros.contains(name) || library.defines(name);
        study(Function { signature, body, defines }, &mut self.found.sites[first..]);

        let enclosure = self.context.enclosure;
        let can_edit = enclosure.omission.is_none() && enclosure.kind != Some(Kind::MacroBody);
        if can_edit && self.found.unmarked.len() > unmarked {
            let statements = Node::statements(body, attrs);
            self.found
                .probes
                .push(Probe::Mention(self.found.unmarked.split_off(unmarked), statements));
        }
    }

    /// Visits an expression whose value is used, as opposed to one that a branch tests.
    fn value(&mut self, expr: &Expr, slot: Slot) {
        if expr.is_left_out() {
            self.flow.forget();
        } else if !matches!(expr, Expr::Paren(_) | Expr::Group(_))
            && operand::boolean_operator(expr).is_some()
        {
            self.boolean(expr, slot, None);
        } else if let Some(proof) = self.results.remove(&NodeId::of(expr)) {
            self.predicate(expr, proof);
        } else {
            self.descend(expr);
        }
    }

    /// Visits the parts of an expression that is not itself a condition.
    pub(super) fn descend(&mut self, expr: &Expr) {
        self.string(expr);
        match expr {
            Expr::If(node) => _ = self.if_expression(expr, node),
            Expr::While(node) => self.while_loop(expr, node),
            Expr::Match(node) => self.match_expression(expr, node),
            Expr::Paren(node) => self.visit_expr(&node.expr),
            Expr::Group(node) => self.visit_expr(&node.expr),
            Expr::Const(node) => self.constant(|finder| finder.visit_block(&node.block)),
            Expr::Repeat(node) => {
                self.visit_expr(&node.expr);
                self.constant(|finder| finder.visit_expr(&node.len));
            }
            Expr::Reference(node) => {
                let context = Context { is_borrowed: true, ..self.context };
                self.within(context, |finder| finder.value(&node.expr, Slot::Tight));
            }
            // A method may borrow its receiver.
            Expr::MethodCall(node) => {
                let context = Context { is_borrowed: true, ..self.context };
                self.within(context, |finder| finder.visit_expr(&node.receiver));
                if let Some(arguments) = &node.turbofish {
                    self.visit_angle_bracketed_generic_arguments(arguments);
                }
                self.method_arguments(node);
            }
            Expr::Cast(node) => {
                self.value(&node.expr, Slot::Tight);
                self.visit_type(&node.ty);
            }
            Expr::Unary(node) => self.value(&node.expr, Slot::Tight),
            Expr::Binary(node) if operand::is_compound_assignment(&node.op) => {
                self.assignment(&node.left, &node.right);
            }
            Expr::Assign(node) => self.assignment(&node.left, &node.right),
            Expr::Binary(node) => {
                self.value(&node.left, Slot::Tight);
                self.value(&node.right, Slot::Tight);
            }
            Expr::ForLoop(node) => {
                self.visit_expr(&node.expr);
                self.flow.disturb();
                self.visit_pat(&node.pat);
                self.visit_block(&node.body);
            }
            Expr::Return(node) => {
                self.returning(node.expr.as_deref(), |finder| visit::visit_expr(finder, expr));
            }
            Expr::Closure(node) => self.closure(node, None),
            // These run later, or again, so nothing known from before holds inside.
            Expr::Async(node) => {
                self.flow.disturb();
                let context = Context { phase: Phase::Run, result: None, ..self.context };
                self.within(context, |finder| finder.visit_block(&node.block));
            }
            Expr::Loop(node) => {
                self.flow.disturb();
                self.visit_block(&node.body);
            }
            _ => visit::visit_expr(self, expr),
        }
        if !is_inert(expr) {
            self.flow.disturb();
        }
    }

    fn assignment(&mut self, place: &Expr, value: &Expr) {
        // The value may be evaluated before the place is.
        if !operand::is_plain(place) {
            self.flow.disturb();
        }
        self.visit_expr(place);
        self.visit_expr(value);
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_item(&mut self, item: &Item) {
        if let Item::Macro(ItemMacro { ident: Some(name), .. }) = item {
            self.own_macros.insert(name.to_string());
        }
        match item {
            _ if item.is_left_out() => {}
            Item::Macro(node @ ItemMacro { ident: Some(name), .. }) => {
                self.item(Heading::of_item(item), |finder| {
                    finder.definition(node, &name.to_string())
                });
            }
            Item::Macro(node) => self
                .item(Heading::of_attributes(&node.attrs), |finder| finder.item_macro(&node.mac)),
            _ => self.item(Heading::of_item(item), |finder| visit::visit_item(finder, item)),
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !item.is_left_out() {
            self.item(Heading::of_impl_item(item), |finder| visit::visit_impl_item(finder, item));
        }
    }

    fn visit_trait_item(&mut self, item: &TraitItem) {
        if !item.is_left_out() {
            self.item(Heading::of_trait_item(item), |finder| visit::visit_trait_item(finder, item));
        }
    }

    fn visit_impl_item_macro(&mut self, node: &syn::ImplItemMacro) {
        self.item_macro(&node.mac);
    }

    fn visit_trait_item_macro(&mut self, node: &syn::TraitItemMacro) {
        self.item_macro(&node.mac);
    }

    fn visit_item_fn(&mut self, node: &syn::ItemFn) {
        self.function(&node.attrs, &node.sig, &node.block);
    }

    fn visit_impl_item_fn(&mut self, node: &syn::ImplItemFn) {
        self.function(&node.attrs, &node.sig, &node.block);
    }

    fn visit_trait_item_fn(&mut self, node: &syn::TraitItemFn) {
        if let Some(body) = &node.default {
            self.function(&node.attrs, &node.sig, body);
        }
    }

    fn visit_block(&mut self, block: &Block) {
        self.statements(&block.stmts);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        self.value(expr, Slot::Free);
    }

    fn visit_field_value(&mut self, field: &syn::FieldValue) {
        if attrs::leaves_out(&field.attrs) {
            self.flow.forget();
        } else {
            self.visit_expr(&field.expr);
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.macro_call(call);
    }

    fn visit_type(&mut self, node: &Type) {
        self.constant(|finder| visit::visit_type(finder, node));
    }

    fn visit_generic_argument(&mut self, node: &syn::GenericArgument) {
        self.constant(|finder| visit::visit_generic_argument(finder, node));
    }

    fn visit_pat_ident(&mut self, node: &syn::PatIdent) {
        self.flow.bind(&node.ident.unraw().to_string());
        visit::visit_pat_ident(self, node);
    }

    fn visit_attribute(&mut self, _: &syn::Attribute) {}
}

/// Whether the expression, apart from its parts, can change no value.
fn is_inert(expr: &Expr) -> bool {
    match expr {
        Expr::Path(_)
        | Expr::Lit(_)
        | Expr::Field(_)
        | Expr::Paren(_)
        | Expr::Group(_)
        | Expr::Cast(_) => true,
        Expr::Reference(_) | Expr::Tuple(_) | Expr::Array(_) | Expr::Let(_) | Expr::If(_) => true,
        Expr::Block(block) => block.label.is_none(),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) || operand::is_plain(expr),
        _ => false,
    }
}
