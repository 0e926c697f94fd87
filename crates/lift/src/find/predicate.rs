//! Reads predicates. A predicate is a `bool` that a function or a closure returns, and that has no
//! operator to show its type, as in `fn is_empty(&self) -> bool { self.items.is_empty() }`.

use formt_core::site::{Expression, Lifted, SiteStatus, Slot, TieSignal};
use formt_core::{Formula, Kind, Location};
use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprClosure, ExprLit, ExprMethodCall, Lit, ReturnType};

use super::context::{BoolEvidence, EvaluationTime, WalkContext};
use super::finder::Finder;
use super::operand::OperandUse;
use crate::found::{BooleanProbe, ProbePlan};
use crate::syntax::attrs::Attributed;
use crate::syntax::expr::{is_capitalised, strip_nots, strip_parens, tail_expr};
use crate::syntax::names::{is_listed, macro_name};
use crate::syntax::node::{NodeId, SyntaxNode};
use crate::syntax::tokens::{
    FlatTokens, contains_any, is_written_by_user, one_line, span_location,
};

/// The standard methods whose last argument is a closure that returns a `bool`.
const PREDICATE_METHODS: &str = "all any chunk_by contains dedup_by ends_with extract_if filter \
    find is_err_and is_none_or is_ok_and is_some_and is_sorted_by next_if partition \
    partition_point pop_if position retain retain_mut rfind rposition rsplit rsplit_once rsplitn \
    skip_while split split_inclusive split_once split_terminator splitn starts_with strip_prefix \
    strip_suffix take_if take_while trim_end_matches trim_matches trim_start_matches wait_while";

/// Functions that give a future, or that never return.
const NON_BOOL_FUNCTIONS: &[&str] = &["ready", "exit", "abort", "unreachable_unchecked"];

impl Finder<'_> {
    /// Visits the arguments of `call`, the last of which may be a closure with a predicate.
    pub(super) fn visit_method_arguments(&mut self, call: &ExprMethodCall) {
        for (index, argument) in call.args.iter().enumerate() {
            let is_last = index + 1 == call.args.len();
            match argument {
                Expr::Closure(closure)
                    if is_last && takes_predicate(call) && !argument.is_left_out() =>
                {
                    self.visit_closure(closure, Some(BoolEvidence::MethodName));
                    self.known.start_new_epoch();
                }
                _ => self.visit_expr(argument),
            }
        }
    }

    /// Visits `closure`. `expects_bool` is set if the place where it stands asks for a `bool`.
    pub(super) fn visit_closure(
        &mut self,
        closure: &ExprClosure,
        expects_bool: Option<BoolEvidence>,
    ) {
        let returns_bool = match closure.output {
            ReturnType::Default if closure.asyncness.is_none() => expects_bool,
            _ => BoolEvidence::from_return_type(&closure.output),
        };
        // It runs later, so nothing known from before holds inside it.
        self.known.start_new_epoch();
        let context =
            WalkContext { evaluation: EvaluationTime::RunTime, returns_bool, ..self.context };
        self.with_context(context, |finder| {
            finder.with_result(Some(&closure.body), |finder| {
                visit::visit_expr_closure(finder, closure)
            });
        });
    }

    /// Visits code in which `result` is what the function or closure returns. If that is a `bool`,
    /// the walk reads each expression that may give it as a predicate.
    pub(super) fn with_result(&mut self, result: Option<&Expr>, visit: impl FnOnce(&mut Self)) {
        let mut predicates = Vec::new();
        if let Some(result) = result
            && let Some(evidence) = self.context.returns_bool
        {
            push_predicates(result, &mut predicates);
            self.pending_predicates.extend(predicates.iter().map(|&id| (id, evidence)));
        }
        visit(self);
        for id in &predicates {
            self.pending_predicates.remove(id);
        }
    }

    /// Reads `expr`, one of the expressions that [`Self::with_result`] has picked.
    pub(super) fn read_predicate(&mut self, expr: &Expr, evidence: BoolEvidence) {
        let code = FlatTokens::new(expr);
        // Of the copies that a macro makes of it, only the last would be the result.
        let is_repeated = self
            .context
            .function_body
            .is_some_and(|body| self.template.repeats_within(code.location(), body));
        let first_token = match written_first_token(expr) {
            Some(location) if !is_repeated => location,
            _ => return self.visit_children(expr),
        };
        let site = self.new_site(Kind::Predicate, &code, first_token);
        let (mut leaf, operand) =
            self.read_operand(expr, site.macro_location, OperandUse::WholeValue);
        // A method's name is only a guess at its type, so the probe has to report a wrong guess.
        leaf.tie_signal = if evidence == BoolEvidence::MethodName {
            TieSignal::NotBoolean
        } else {
            TieSignal::Never
        };
        let facts = self.facts_about(std::slice::from_ref(&leaf.operand));
        let formula = Formula::negated_operand(0, leaf.negation_count);
        let expression = Expression { formula, leaves: vec![leaf], facts, slot: Slot::Result };
        let Some(site) = self.add_site(&site, SiteStatus::Lifted(Lifted::Expression(expression)))
        else {
            return;
        };
        let whole = SyntaxNode::new(expr);
        self.found.probes.push(match evidence {
            BoolEvidence::DeclaredType => ProbePlan::Boolean(BooleanProbe {
                site,
                whole,
                chain_prefix: None,
                operands: vec![operand],
            }),
            BoolEvidence::MethodName => ProbePlan::ClosureResult { site, result: whole },
        });
    }
}

/// Whether a closure that is the last argument of `call` probably returns a `bool`.
fn takes_predicate(call: &ExprMethodCall) -> bool {
    let default_is_bool =
        matches!(call.args.first(), Some(Expr::Lit(ExprLit { lit: Lit::Bool(_), .. })));
    is_listed(PREDICATE_METHODS, &call.method.to_string())
        || (call.method == "map_or" && default_is_bool)
}

/// Where the first token of `expr` is that is no group, unless another macro has generated it.
fn written_first_token(expr: &Expr) -> Option<Location> {
    let first =
        expr.to_token_stream().into_iter().find(|token| !matches!(token, TokenTree::Group(_)))?;
    if is_written_by_user(first.span(), &one_line(&first)) {
        Some(span_location(first.span()))
    } else {
        None
    }
}

/// Pushes each predicate that may give `expr` its value, through blocks and branches.
fn push_predicates(expr: &Expr, predicates: &mut Vec<NodeId>) {
    let mut branches = Vec::new();
    match strip_parens(expr) {
        Expr::Block(syn::ExprBlock { block, .. }) | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            branches.extend(tail_expr(block));
        }
        Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, else_branch)), .. }) => {
            branches.extend(tail_expr(then_branch));
            branches.push(else_branch);
        }
        Expr::Match(node) => branches.extend(node.arms.iter().map(|arm| &*arm.body)),
        value if can_be_predicate(value) => predicates.push(NodeId::new(value)),
        _ => {}
    }
    for branch in branches {
        push_predicates(branch, predicates);
    }
}

/// Whether `expr` is no other kind of condition, no constant, and not plainly of another type.
fn can_be_predicate(expr: &Expr) -> bool {
    if !expr.attrs().is_empty() {
        return false;
    }
    match strip_parens(strip_nots(expr)) {
        Expr::Call(call) => {
            !is_capitalised(&call.func) && !contains_any(&call.func, NON_BOOL_FUNCTIONS)
        }
        Expr::Macro(call) => macro_name(&call.mac) == "matches",
        path @ Expr::Path(_) => !is_capitalised(path),
        Expr::Binary(binary) => {
            matches!(binary.op, BinOp::BitAnd(_) | BinOp::BitOr(_) | BinOp::BitXor(_))
        }
        Expr::Await(_)
        | Expr::Field(_)
        | Expr::Index(_)
        | Expr::MethodCall(_)
        | Expr::Try(_)
        | Expr::Unary(_) => true,
        _ => false,
    }
}
