//! What a pattern or a type says about the values that a variable can have.

use formt_core::{Comparison, Fact, Formula, Meaning, Operand, RightSideKind};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, Pat, RangeLimits};

use super::Finder;
use crate::text::Text;
use crate::{meaning, operand};

/// A larger pattern would be copied into the description of each condition in its arm.
const MOST_OPERANDS: usize = 32;

impl Finder<'_> {
    /// That `scrutinee`, as it was read in `epoch`, matches `pattern`. Only literals and ranges of
    /// them are understood.
    pub(super) fn matching(&self, scrutinee: &Expr, pattern: &Pat, epoch: u32) -> Option<Fact> {
        let body = self.context.body?;
        if !operand::is_place(scrutinee) || !Text::of(scrutinee).is_within(body) {
            return None;
        }
        let mut tests = Vec::new();
        let formula =
            tests_of(scrutinee, pattern, &mut tests).filter(|_| tests.len() <= MOST_OPERANDS)?;
        let operand = |test: &Expr| {
            let meaning = meaning::of(test, &self.flow.primitives);
            let Meaning::Compare(sides) = &meaning else { return None };
            let text = format!("{} {} {}", sides.left, sides.relation.symbol(), sides.right);
            matches!(sides.right_kind, RightSideKind::Number(_)).then_some(Operand {
                text,
                meaning,
                epoch,
                has_effects: false,
            })
        };
        Some(Fact {
            form: formula.form(),
            operands: tests.iter().map(operand).collect::<Option<_>>()?,
        })
    }

    /// That an operand's variable does not pass the end of its type, where it is compared with that.
    pub(super) fn within_type(&self, operand: &Operand) -> Option<Fact> {
        let sides = operand.comparison()?;
        let RightSideKind::Number(number) = sides.right_kind else { return None };
        let relation = self.flow.primitives.get(&sides.left)?.bounded_by(number.value)?;
        let bound = Operand {
            text: format!("{} {} {}", sides.left, relation.symbol(), sides.right),
            meaning: Meaning::Compare(Comparison { relation, ..sides.clone() }),
            ..operand.clone()
        };
        Some(Fact { form: Formula::Operand(0).form(), operands: vec![bound] })
    }
}

/// `pattern` as a formula of the comparisons that it adds to `tests`.
fn tests_of(value: &Expr, pattern: &Pat, tests: &mut Vec<Expr>) -> Option<Formula> {
    let mut test = |operator: TokenStream, limit: &Expr| {
        let (left, right) = (Box::new(value.clone()), Box::new(limit.clone()));
        let op = syn::parse2(operator).ok()?;
        tests.push(Expr::Binary(syn::ExprBinary { attrs: Vec::new(), left, op, right }));
        Some(Formula::Operand(tests.len() - 1))
    };
    match pattern {
        Pat::Lit(literal) => test(quote!(==), &Expr::Lit(literal.clone())),
        Pat::Range(range) => {
            let is_closed = matches!(range.limits, RangeLimits::Closed(_));
            let below = if is_closed { quote!(<=) } else { quote!(<) };
            let ends = [(quote!(>=), &range.start), (below, &range.end)].into_iter();
            let parts = ends.filter_map(|(operator, end)| Some(test(operator, end.as_ref()?)));
            parts.collect::<Option<_>>().map(Formula::And)
        }
        Pat::Or(or) => {
            let cases = or.cases.iter().map(|case| tests_of(value, case, tests));
            cases.collect::<Option<_>>().map(Formula::Or)
        }
        Pat::Paren(inner) => tests_of(value, &inner.pat, tests),
        _ => None,
    }
}
