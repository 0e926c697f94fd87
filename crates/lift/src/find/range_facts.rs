//! What a pattern or a type says about the values that a variable can have.

use formt_core::{Comparison, Fact, Formula, Meaning, Operand, RightSideKind};
use syn::{BinOp, Expr, ExprBinary, Pat, RangeLimits};

use super::finder::Finder;
use crate::syntax::expr::is_place;
use crate::syntax::meaning::operand_meaning;
use crate::syntax::tokens::FlatTokens;

/// A larger pattern gives no fact, since that would be copied into each site in its arm.
const MAX_COMPARISONS: usize = 32;

impl Finder<'_> {
    /// The fact that `scrutinee`, as it was read in `epoch`, matches `pattern`. Only numbers, ranges
    /// and alternatives of them are understood.
    pub(super) fn fact_from_pattern(
        &self,
        scrutinee: &Expr,
        pattern: &Pat,
        epoch: u32,
    ) -> Option<Fact> {
        let body = self.context.function_body?;
        if !is_place(scrutinee) || !FlatTokens::new(scrutinee).is_written_within(body) {
            return None;
        }
        let mut builder = PatternComparisons { scrutinee, comparisons: Vec::new() };
        let formula = builder.add_pattern(pattern)?;
        if builder.comparisons.len() > MAX_COMPARISONS {
            return None;
        }
        let mut operands = Vec::new();
        for comparison in &builder.comparisons {
            match operand_meaning(comparison, &self.known.parameter_types) {
                Meaning::Compare(sides) if matches!(sides.right_kind, RightSideKind::Number(_)) => {
                    let text = comparison_text(&sides);
                    let meaning = Meaning::Compare(sides);
                    operands.push(Operand { text, meaning, epoch, has_effects: false });
                }
                _ => return None,
            }
        }
        Some(Fact { form: formula.form(), operands })
    }

    /// If `operand` compares a variable with the minimum or maximum of its type, the fact that the
    /// variable is not beyond that.
    pub(super) fn fact_from_type(&self, operand: &Operand) -> Option<Fact> {
        let sides = operand.comparison()?;
        let RightSideKind::Number(limit) = sides.right_kind else { return None };
        let relation =
            self.known.parameter_types.get(&sides.left)?.relation_to_limit(limit.value)?;
        let bound = Comparison { relation, ..sides.clone() };
        let bound = Operand {
            text: comparison_text(&bound),
            meaning: Meaning::Compare(bound),
            ..operand.clone()
        };
        Some(Fact { form: Formula::Operand(0).form(), operands: vec![bound] })
    }
}

/// Turns a pattern into comparisons, as `1..=9` into `n >= 1 && n <= 9`.
struct PatternComparisons<'a> {
    scrutinee: &'a Expr,
    comparisons: Vec<Expr>,
}

impl PatternComparisons<'_> {
    /// Returns `pattern` as a formula, whose operands are indexes into `comparisons`.
    fn add_pattern(&mut self, pattern: &Pat) -> Option<Formula> {
        match pattern {
            Pat::Lit(literal) => Some(
                self.add_comparison(BinOp::Eq(Default::default()), &Expr::Lit(literal.clone())),
            ),
            Pat::Range(range) => {
                let mut ends = Vec::new();
                if let Some(start) = &range.start {
                    ends.push(self.add_comparison(BinOp::Ge(Default::default()), start));
                }
                if let Some(end) = &range.end {
                    let op = match range.limits {
                        RangeLimits::Closed(_) => BinOp::Le(Default::default()),
                        RangeLimits::HalfOpen(_) => BinOp::Lt(Default::default()),
                    };
                    ends.push(self.add_comparison(op, end));
                }
                Some(Formula::And(ends))
            }
            Pat::Or(or) => {
                let cases: Option<_> = or.cases.iter().map(|case| self.add_pattern(case)).collect();
                cases.map(Formula::Or)
            }
            Pat::Paren(inner) => self.add_pattern(&inner.pat),
            _ => None,
        }
    }

    fn add_comparison(&mut self, op: BinOp, limit: &Expr) -> Formula {
        let left = Box::new(self.scrutinee.clone());
        let right = Box::new(limit.clone());
        self.comparisons.push(Expr::Binary(ExprBinary { attrs: Vec::new(), left, op, right }));
        Formula::Operand(self.comparisons.len() - 1)
    }
}

fn comparison_text(sides: &Comparison) -> String {
    format!("{} {} {}", sides.left, sides.relation.symbol(), sides.right)
}
