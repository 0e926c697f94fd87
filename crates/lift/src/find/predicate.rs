//! Predicates: a `bool` that a function or a closure returns, with no operator in it.

use formt_core::site::{Body, Expression, Lifted, Slot};
use formt_core::{Formula, Kind};
use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprClosure, ExprLit, ExprMethodCall, Lit, ReturnType, Stmt, Type};

use super::{Context, Finder, Phase, Proof};
use crate::attrs::Attributed;
use crate::found::{BooleanProbe, Probe};
use crate::macros;
use crate::node::{Node, NodeId};
use crate::operand::{self, bare, core};
use crate::text::{self, Text, locate};

/// The standard methods whose last argument is a closure that returns a `bool`.
const FILTERS: &str = "all any contains dedup_by ends_with extract_if filter find is_err_and is_none_or \
    is_ok_and is_some_and is_sorted_by chunk_by next_if partition partition_point pop_if position retain retain_mut \
    rfind rposition rsplit rsplit_once rsplitn skip_while split split_inclusive split_once \
    split_terminator splitn starts_with strip_prefix strip_suffix take_if take_while \
    trim_end_matches trim_matches trim_start_matches wait_while";

impl Proof {
    pub(super) fn of(output: &ReturnType) -> Option<Self> {
        let ReturnType::Type(_, ty) = output else { return None };
        matches!(&**ty, Type::Path(ty) if ty.path.is_ident("bool")).then_some(Self::Declared)
    }
}

impl Finder<'_> {
    /// Visits the arguments of `call`.
    pub(super) fn method_arguments(&mut self, call: &ExprMethodCall) {
        let has_flag =
            matches!(call.args.first(), Some(Expr::Lit(ExprLit { lit: Lit::Bool(_), .. })));
        let filters = FILTERS.split_whitespace().any(|name| call.method == name)
            || call.method == "map_or" && has_flag;
        for (index, argument) in call.args.iter().enumerate() {
            match argument {
                Expr::Closure(closure)
                    if filters && index + 1 == call.args.len() && !argument.is_left_out() =>
                {
                    self.closure(closure, Some(Proof::Name));
                    self.flow.disturb();
                }
                _ => self.visit_expr(argument),
            }
        }
    }

    /// Visits `node`. `expected` says whether its place asks for a `bool`.
    pub(super) fn closure(&mut self, node: &ExprClosure, expected: Option<Proof>) {
        let expected = expected
            .filter(|_| matches!(node.output, ReturnType::Default) && node.asyncness.is_none());
        let result = Proof::of(&node.output).or(expected);
        // It runs later, so nothing known from before holds inside.
        self.flow.disturb();
        self.within(Context { phase: Phase::Run, result, ..self.context }, |finder| {
            finder.returning(Some(&node.body), |finder| visit::visit_expr_closure(finder, node));
        });
    }

    /// Visits code in which `result` is what the function or closure returns.
    pub(super) fn returning(&mut self, result: Option<&Expr>, visit: impl FnOnce(&mut Self)) {
        let mut ends = Vec::new();
        if let (Some(result), Some(proof)) = (result, self.context.result) {
            collect_ends(result, &mut ends);
            ends.retain(|end| may_be_bool(end));
            self.results.extend(ends.iter().map(|end| (NodeId::of(*end), proof)));
        }
        visit(self);
        ends.into_iter().for_each(|end| _ = self.results.remove(&NodeId::of(end)));
    }

    /// Reads `expr`, which is one of the results.
    pub(super) fn predicate(&mut self, expr: &Expr, proof: Proof) {
        let word =
            expr.to_token_stream().into_iter().find(|token| !matches!(token, TokenTree::Group(_)));
        let text = Text::of(expr);
        let is_written = |word: &TokenTree| text::is_written(word.span(), &Text::of(word).line());
        // Of the copies that a macro makes, only the last would be the result.
        let is_repeated =
            self.context.body.is_some_and(|body| self.template.repeats(text.location(), body));
        let Some(word) = word.filter(|word| is_written(word) && !is_repeated) else {
            return self.descend(expr);
        };
        let decision = self.decision(Kind::Predicate, &text, locate(word.span()));
        let (mut leaf, operand) = self.leaf(expr, decision.place, true);
        leaf.notes_ties = proof == Proof::Name;
        let facts = self.facts_about(std::slice::from_ref(&leaf.operand));
        let formula = Formula::negated_operand(0, leaf.negation_count);
        let expression = Expression { formula, leaves: vec![leaf], facts, slot: Slot::Result };
        let Some(site) = self.admit(&decision, Body::Lifted(Lifted::Expression(expression))) else {
            return;
        };
        self.found.probes.push(match proof {
            Proof::Declared => Probe::Boolean(BooleanProbe {
                site,
                whole: Node::of(expr),
                chain: None,
                operands: vec![operand],
            }),
            Proof::Name => Probe::Guess(site, Node::of(expr)),
        });
    }
}

/// The expression that gives `block` its value.
pub(super) fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(expr, None) => Some(expr),
        _ => None,
    }
}

/// Adds the expressions that `expr` may have its value from.
fn collect_ends<'e>(expr: &'e Expr, ends: &mut Vec<&'e Expr>) {
    let branches = match bare(expr) {
        Expr::Block(syn::ExprBlock { block, .. }) | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            Vec::from_iter(tail(block))
        }
        Expr::If(node) => match &node.else_branch {
            Some((_, otherwise)) => {
                tail(&node.then_branch).into_iter().chain([&**otherwise]).collect()
            }
            None => Vec::new(),
        },
        Expr::Match(node) => node.arms.iter().map(|arm| &*arm.body).collect(),
        end => return ends.push(end),
    };
    branches.into_iter().for_each(|branch| collect_ends(branch, ends));
}

/// Whether `expr` is no other condition, no constant, and nothing that is plainly another type.
fn may_be_bool(expr: &Expr) -> bool {
    let is_open = match bare(core(expr).0) {
        Expr::Call(call) => {
            !operand::is_capitalised(&call.func)
                && !Text::of(&call.func).has(&["ready", "exit", "abort", "unreachable_unchecked"])
        }
        Expr::Macro(call) => macros::name(&call.mac) == "matches",
        path @ Expr::Path(_) => !operand::is_capitalised(path),
        Expr::Binary(binary) => matches!(
            binary.op,
            syn::BinOp::BitAnd(_) | syn::BinOp::BitOr(_) | syn::BinOp::BitXor(_)
        ),
        Expr::Await(_)
        | Expr::Field(_)
        | Expr::Index(_)
        | Expr::MethodCall(_)
        | Expr::Try(_)
        | Expr::Unary(_) => true,
        _ => false,
    };
    is_open && expr.attrs().is_empty()
}
