//! Reads one operand of a boolean expression, of a predicate or of a check.

use formt_core::site::{Leaf, TieSignal};
use formt_core::{Fact, Kind, Location, Operand, Relation};
use proc_macro2::{Delimiter, TokenTree};
use quote::ToTokens;
use syn::{Expr, ExprBinary};

use super::finder::Finder;
use crate::found::{OperandCode, TwinCode};
use crate::syntax::expr::{
    as_comparison, count_nots, fixed_meaning, is_plain_read, looks_constant, may_break_or_continue,
    strip_nots, strip_parens,
};
use crate::syntax::meaning::{can_compare_twice, operand_meaning};
use crate::syntax::node::{NodeId, SyntaxNode};
use crate::syntax::tokens::{FlatTokens, one_line};

/// What becomes of an operand's value, which decides how long its temporaries live.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OperandUse {
    /// A branch, an `&&` or an `||` tests it, and drops its temporaries at once.
    Tested,
    /// It is the whole value of an expression, so its temporaries live on. To keep them alive, a
    /// twin has to stand in a labelled block.
    WholeValue,
}

impl Finder<'_> {
    /// Describes the operand `expr`, and visits the conditions that are nested in it.
    ///
    /// `macro_location` is that of its site. If it is set, the tokens came through a macro. Their
    /// spans are then no guide, and two equal names may mean different variables.
    pub(super) fn read_operand(
        &mut self,
        expr: &Expr,
        macro_location: Option<Location>,
        operand_use: OperandUse,
    ) -> (Leaf, OperandCode) {
        let inner = strip_nots(expr);
        let code =
            FlatTokens::new(if needs_its_parens(inner) { inner } else { strip_parens(inner) });
        let meaning = operand_meaning(inner, &self.known.parameter_types);
        let has_fragment = self.template.has_expression_fragment_in(code.location());
        let only_reads = macro_location.is_none() && !has_fragment && is_plain_read(inner);
        let has_effects = fixed_meaning(inner).is_none() && !only_reads;
        let may_jump = has_fragment || may_break_or_continue(inner);

        // An operand with effects has an epoch to itself.
        if has_effects {
            self.visit_operand_children(expr);
            self.known.start_new_epoch();
        }
        let epoch = self.known.epoch;
        if has_effects {
            self.known.start_new_epoch();
        }

        let would_jump_in_block = may_jump && operand_use == OperandUse::WholeValue;
        let twin =
            if may_declare_item(&code) || would_jump_in_block { None } else { twin_of(inner) };
        let tie_signal = match twin {
            Some((sides, _)) if !has_fragment && can_compare_twice(sides) => TieSignal::EqualSides,
            _ => TieSignal::Never,
        };
        let leaf = Leaf {
            operand: Operand { text: code.one_line(), meaning, epoch, has_effects },
            location: macro_location.unwrap_or(code.location()),
            negation_count: count_nots(expr),
            twin: twin.map(|(sides, relation)| twin_text(inner, sides, relation)),
            tie_signal,
            // `analysis` sets these two, once it has seen the whole function.
            shows_sides: false,
            has_harmless_tie: false,
            is_constant: looks_constant(inner),
        };
        let twin = twin.map(|(sides, relation)| TwinCode {
            left: sides.left.to_token_stream(),
            relation,
            right: sides.right.to_token_stream(),
        });
        (leaf, OperandCode { node: SyntaxNode::new(strip_parens(expr)), twin, may_jump })
    }

    /// What is known of `operands` here.
    pub(super) fn facts_about(&self, operands: &[Operand]) -> Vec<Fact> {
        // In the body of a macro, any `$name` may have changed them.
        if self.context.macros.kind == Some(Kind::MacroBody) {
            return Vec::new();
        }
        let mut facts = self.known.facts_about(operands);
        facts.extend(operands.iter().filter_map(|operand| self.fact_from_type(operand)));
        facts
    }

    fn visit_operand_children(&mut self, expr: &Expr) {
        self.macro_operand = match strip_parens(strip_nots(expr)) {
            Expr::Macro(call) => Some(NodeId::new(&call.mac)),
            _ => None,
        };
        self.visit_children(strip_parens(expr));
        self.macro_operand = None;
    }
}

/// Whether `code` may declare an item. It cannot be copied then, since the copy could clash with
/// the original.
pub(super) fn may_declare_item(code: &FlatTokens) -> bool {
    code.contains_any(&["fn", "impl", "static"])
}

/// The sides of the comparison `operand` and the relation of its twin, if it has one.
fn twin_of(operand: &Expr) -> Option<(&ExprBinary, Relation)> {
    let (sides, relation) = as_comparison(operand)?;
    Some((sides, relation.twin()?))
}

fn twin_text(operand: &Expr, sides: &ExprBinary, relation: Relation) -> String {
    let mut left = one_line(&sides.left);
    // After a type, `<` would open its generic arguments.
    let has_cast = sides.left.to_token_stream().into_iter().any(|token| token.to_string() == "as");
    if has_cast && relation == Relation::Less {
        left = format!("({left})");
    }
    let text = format!("{left} {} {}", relation.symbol(), one_line(&sides.right));
    if needs_its_parens(operand) { format!("({text})") } else { text }
}

/// Whether `operand` is in parentheses that it may need in a condition: it is a jump, which binds
/// loosely, or it has braces, which could be taken for the block of an `if`.
fn needs_its_parens(operand: &Expr) -> bool {
    if !matches!(operand, Expr::Paren(_)) {
        return false;
    }
    let inner = strip_parens(operand);
    matches!(inner, Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))
        || inner.to_token_stream().into_iter().any(
            |token| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace),
        )
}
