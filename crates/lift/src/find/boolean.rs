//! Reads boolean expressions: what a branch tests, and every other `&&`, `||` and comparison.

use formt_core::site::{Expression, Lifted, SiteStatus, Slot};
use formt_core::{Fact, Formula, Kind, Location};
use quote::ToTokens;
use syn::{BinOp, Expr, ExprBinary, ExprUnary, UnOp};

use super::context::TestKeyword;
use super::finder::Finder;
use super::operand::OperandUse;
use crate::found::{BooleanProbe, ProbePlan};
use crate::syntax::attrs::Attributed;
use crate::syntax::expr::{
    as_conjunction, boolean_operator, count_nots, fixed_meaning, has_let, is_literal_constant,
    may_be_promoted, may_initialise_variable, strip_nots, strip_parens,
};
use crate::syntax::node::SyntaxNode;
use crate::syntax::tokens::{FlatTokens, is_written_by_user, span_location};

const IS_CONSTANT: &str = "it is a constant";
const INITIALISES_VARIABLE: &str =
    "an operand assigns to a variable, which the compiler must follow through `&&` and `||`";

/// The syntax of one boolean condition.
///
/// Mostly that is one expression. But `let P = p && a && b` parses as `(let P = p && a) && b`, so
/// no node of the tree is the condition `a && b` alone.
pub(super) struct BooleanSyntax<'e> {
    /// The expression that ends with the condition.
    whole: &'e Expr,
    /// The part of `whole` before the condition, up to the last `let`.
    pub chain_prefix: Option<&'e Expr>,
    /// The rest of `whole`. These are joined by `&&`.
    conjuncts: Vec<&'e Expr>,
}

impl<'e> BooleanSyntax<'e> {
    /// The condition that is all of `whole`.
    pub(super) fn new(whole: &'e Expr) -> Self {
        Self { whole, chain_prefix: None, conjuncts: vec![whole] }
    }

    /// The condition that follows the last `let` in `chain`.
    pub(super) fn after_last_let(chain: &'e Expr) -> Self {
        let mut prefix = chain;
        let mut conjuncts = Vec::new();
        while let Some((left, right)) = as_conjunction(prefix)
            && !has_let(right)
        {
            conjuncts.insert(0, right);
            prefix = left;
        }
        Self { whole: chain, chain_prefix: Some(prefix), conjuncts }
    }

    fn code(&self) -> FlatTokens {
        let mut code = FlatTokens::new(self.whole);
        if let Some(prefix) = self.chain_prefix {
            // The `&&` after the prefix is two tokens.
            code.tokens.drain(..FlatTokens::new(prefix).tokens.len() + 2);
        }
        code
    }

    fn formula_and_operands(&self) -> (Formula, Vec<&'e Expr>) {
        let mut operands = Vec::new();
        let conjuncts = self.conjuncts.iter().map(|conjunct| to_formula(conjunct, &mut operands));
        (conjuncts.reduce(and).unwrap_or(Formula::Constant(true)), operands)
    }
}

impl Finder<'_> {
    /// Reads `expr`, which follows `keyword` if a branch tests it. Returns the fact that it is
    /// true, unless it is no condition.
    pub(super) fn read_boolean(
        &mut self,
        expr: &Expr,
        slot: Slot,
        keyword: Option<TestKeyword>,
    ) -> Option<Fact> {
        self.read_boolean_syntax(&BooleanSyntax::new(expr), slot, keyword)
    }

    /// As [`Self::read_boolean`], for a condition that may be a part of a let chain.
    pub(super) fn read_boolean_syntax(
        &mut self,
        syntax: &BooleanSyntax<'_>,
        slot: Slot,
        keyword: Option<TestKeyword>,
    ) -> Option<Fact> {
        let (formula, operands) = syntax.formula_and_operands();
        if operands.iter().all(|operand| fixed_meaning(strip_nots(operand)).is_some()) {
            return None;
        }
        // An attribute may be a `cfg`, which has to stay at the front of its expression.
        let has_attributes = !syntax.conjuncts[0].attrs().is_empty();
        let keyword_location = match written_keyword_or_operator(syntax.whole, keyword) {
            Some(location) if !has_attributes => location,
            _ => {
                for operand in operands {
                    self.visit_children(strip_parens(operand));
                }
                self.known.start_new_epoch();
                return None;
            }
        };

        let code = syntax.code();
        let site = self.new_site(Kind::Boolean, &code, keyword_location);
        let operand_use = if operands.len() == 1 && keyword.is_none() {
            OperandUse::WholeValue
        } else {
            OperandUse::Tested
        };
        let (leaves, operand_code): (Vec<_>, Vec<_>) = operands
            .iter()
            .map(|operand| self.read_operand(operand, site.macro_location, operand_use))
            .unzip();
        let is_true = Fact {
            form: formula.form(),
            operands: leaves.iter().map(|leaf| leaf.operand.clone()).collect(),
        };

        let no_probe =
            self.status_if_no_probe_fits(&site).or_else(|| self.status_if_skipped(&operands));
        if let Some(skipped @ SiteStatus::Skipped(_)) = no_probe {
            let site = self.push_site(&site, skipped);
            let operand = SyntaxNode::new(operands[0]);
            self.found.probes.push(ProbePlan::RegisterAtOperand { site, operand });
            return Some(is_true);
        }
        let facts = self.facts_about(&is_true.operands);
        let lifted = Lifted::Expression(Expression { formula, leaves, facts, slot });
        if let Some(site) = self.add_site(&site, SiteStatus::Lifted(lifted)) {
            self.found.probes.push(ProbePlan::Boolean(BooleanProbe {
                site,
                whole: SyntaxNode::new(syntax.whole),
                chain_prefix: syntax.chain_prefix.map(SyntaxNode::new),
                operands: operand_code,
            }));
        }
        Some(is_true)
    }

    /// If probes in `operands` would change what compiles, the status that says why.
    fn status_if_skipped(&self, operands: &[&Expr]) -> Option<SiteStatus> {
        let is_constant =
            if self.context.is_borrowed { may_be_promoted } else { is_literal_constant };
        let reason = if operands.iter().copied().all(is_constant) {
            IS_CONSTANT
        } else if operands.len() > 1 && operands.iter().copied().any(may_initialise_variable) {
            INITIALISES_VARIABLE
        } else {
            return None;
        };
        Some(SiteStatus::Skipped(reason.to_owned()))
    }
}

/// Where the token is that makes `expr` a condition: its `keyword`, or else its outermost operator.
/// The result is `None` if another macro has generated that token.
fn written_keyword_or_operator(expr: &Expr, keyword: Option<TestKeyword>) -> Option<Location> {
    let (text, span) = match keyword {
        Some(keyword) => (keyword.text.to_owned(), keyword.span),
        None => {
            let first = boolean_operator(expr)?.to_token_stream().into_iter().next()?;
            (first.to_string(), first.span())
        }
    };
    if is_written_by_user(span, &text) { Some(span_location(span)) } else { None }
}

/// Splits `expr` at its `&&`s, `||`s and `!`s, and pushes its operands.
///
/// In `!x`, `x` may be of any type that implements `Not`. So a `!` stays a part of its operand's
/// code, unless what it negates is plainly a `bool`.
fn to_formula<'e>(expr: &'e Expr, operands: &mut Vec<&'e Expr>) -> Formula {
    match strip_parens(expr) {
        Expr::Unary(ExprUnary { op: UnOp::Not(_), expr, .. })
            if boolean_operator(expr).is_some() =>
        {
            Formula::Not(Box::new(to_formula(expr, operands)))
        }
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => {
            and(to_formula(left, operands), to_formula(right, operands))
        }
        Expr::Binary(ExprBinary { left, op: BinOp::Or(_), right, .. }) => {
            or(to_formula(left, operands), to_formula(right, operands))
        }
        _ => {
            operands.push(expr);
            Formula::negated_operand(operands.len() - 1, count_nots(expr))
        }
    }
}

fn and(left: Formula, right: Formula) -> Formula {
    match left {
        Formula::And(parts) => Formula::And([parts, vec![right]].concat()),
        left => Formula::And(vec![left, right]),
    }
}

fn or(left: Formula, right: Formula) -> Formula {
    match left {
        Formula::Or(parts) => Formula::Or([parts, vec![right]].concat()),
        left => Formula::Or(vec![left, right]),
    }
}
