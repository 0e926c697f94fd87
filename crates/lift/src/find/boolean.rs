//! Boolean expressions: what a branch tests, and every other `&&`, `||` and comparison.

use formt_core::site::{Body, Expression, Leaf, Lifted, Slot};
use formt_core::{Fact, Formula, Kind, Location, Operand, Relation};
use proc_macro2::{Span, TokenTree};
use quote::ToTokens;
use syn::{BinOp, Expr, ExprBinary, ExprUnary, UnOp};

use super::Finder;
use crate::attrs::Attributed;
use crate::found::{BooleanProbe, OperandProbe, Probe, Twin};
use crate::meaning;
use crate::node::{Node, NodeId};
use crate::operand::{self, bare, core};
use crate::text::{self, Text};

const CONSTANT: &str = "it is a constant";
const INITIALISES: &str =
    "an operand assigns to a variable, which the compiler must follow through `&&` and `||`";

/// The keyword in front of a tested condition, with its span.
pub(super) type Keyword = (&'static str, Span);

/// The syntax of one condition. After a `let` in a chain, no node holds its operands alone.
pub(super) struct Stretch<'e> {
    /// The expression that the condition ends.
    pub whole: &'e Expr,
    /// The part of `whole` before the condition.
    pub chain: Option<&'e Expr>,
    /// The rest, without the `&&`s between them.
    pub conjuncts: Vec<&'e Expr>,
}

impl<'e> Stretch<'e> {
    pub(super) fn of(whole: &'e Expr) -> Self {
        Self { whole, chain: None, conjuncts: vec![whole] }
    }

    fn text(&self) -> Text {
        let mut text = Text::of(self.whole);
        text.0.drain(..self.chain.map_or(0, |chain| Text::of(chain).0.len() + "&&".len()));
        text
    }

    fn split(&self) -> (Formula, Vec<&'e Expr>) {
        let mut operands = Vec::new();
        let parts = self.conjuncts.iter().map(|conjunct| split(conjunct, &mut operands));
        (parts.reduce(and).unwrap_or(Formula::Constant(true)), operands)
    }
}

impl Finder<'_> {
    /// Reads `expr`, which follows `keyword` if a branch tests it. Returns the fact that it holds.
    pub(super) fn boolean(
        &mut self,
        expr: &Expr,
        slot: Slot,
        keyword: Option<Keyword>,
    ) -> Option<Fact> {
        self.run(&Stretch::of(expr), slot, keyword)
    }

    /// As [`Self::boolean`].
    pub(super) fn run(
        &mut self,
        run: &Stretch<'_>,
        slot: Slot,
        keyword: Option<Keyword>,
    ) -> Option<Fact> {
        let (formula, operands) = run.split();
        if operands.iter().all(|expr| operand::fixed(core(expr).0).is_some()) {
            return None;
        }
        // An attribute could be a `cfg`, which has to stay at the front of its expression.
        let has_attributes = !run.conjuncts[0].attrs().is_empty();
        let Some(anchor) = anchor(run.whole, keyword).filter(|_| !has_attributes) else {
            operands.into_iter().for_each(|expr| self.descend(bare(expr)));
            self.flow.disturb();
            return None;
        };
        let text = run.text();
        let decision = self.decision(Kind::Boolean, &text, anchor);
        // A lone value's temporaries live on, and so its twin needs a labelled block.
        let is_lone_value = operands.len() == 1 && keyword.is_none();
        let (leaves, probes): (Vec<_>, Vec<_>) =
            operands.iter().map(|expr| self.leaf(expr, decision.place, is_lone_value)).unzip();
        let holds = Fact {
            form: formula.form(),
            operands: leaves.iter().map(|leaf: &Leaf| leaf.operand.clone()).collect(),
        };

        let probe = match self.obstacle(&decision).or_else(|| self.reason_to_skip(&operands)) {
            Some(body @ Body::Skipped(_)) => {
                Some(Probe::Mark(self.add_site(&decision, body), Node::of(operands[0])))
            }
            _ => {
                let facts = self.facts_about(&holds.operands);
                let lifted = Lifted::Expression(Expression { formula, leaves, facts, slot });
                self.admit(&decision, Body::Lifted(lifted)).map(|site| {
                    let (whole, chain) = (Node::of(run.whole), run.chain.map(Node::of));
                    Probe::Boolean(BooleanProbe { site, whole, chain, operands: probes })
                })
            }
        };
        self.found.probes.extend(probe);
        Some(holds)
    }

    fn reason_to_skip(&self, operands: &[&Expr]) -> Option<Body> {
        let reason =
            if operands.iter().all(|expr| operand::is_constant(expr, self.context.is_borrowed)) {
                CONSTANT
            } else if operands.len() > 1 && operands.iter().any(|expr| operand::initialises(expr)) {
                INITIALISES
            } else {
                return None;
            };
        Some(Body::Skipped(reason.to_owned()))
    }

    /// What is known of `operands`. In the body of a macro, any `$name` could have changed them.
    pub(super) fn facts_about(&self, operands: &[Operand]) -> Vec<Fact> {
        match self.context.enclosure.kind {
            Some(Kind::MacroBody) => Vec::new(),
            _ => {
                let bounds = operands.iter().filter_map(|operand| self.within_type(operand));
                self.flow.facts_about(operands).into_iter().chain(bounds).collect()
            }
        }
    }

    /// Describes one operand, and reads the conditions nested in it. `place` is set if its tokens
    /// came through a macro. Then their spans are no guide, and equal names may be different ones.
    pub(super) fn leaf(
        &mut self,
        expr: &Expr,
        place: Option<Location>,
        is_lone_value: bool,
    ) -> (Leaf, OperandProbe) {
        let (inner, nots) = core(expr);
        let text = Text::of(shown(inner));
        let meaning = meaning::of(inner, &self.flow.primitives);
        let is_hidden = self.template.hides_code(text.location());
        let is_plain = place.is_none() && !is_hidden && operand::is_plain(inner);
        let effects = operand::fixed(inner).is_none() && !is_plain;
        let jumps = is_hidden || operand::may_jump(inner);
        // A copy of an item could clash with the original.
        let has_no_twin = text.has(&["fn", "impl", "static"]) || jumps && is_lone_value;
        let sides = operand::comparison(inner).filter(|_| !has_no_twin);
        let twin = sides.and_then(|(sides, relation)| Some((sides, relation.twin()?)));

        if effects {
            self.operand = if let Expr::Macro(call) = bare(inner) {
                Some(NodeId::of(&call.mac))
            } else {
                None
            };
            self.descend(bare(expr));
            self.operand = None;
            self.flow.disturb();
        }
        let operand =
            Operand { text: text.line(), meaning, epoch: self.flow.epoch, has_effects: effects };
        if effects {
            self.flow.disturb();
        }
        let leaf = Leaf {
            operand,
            location: place.unwrap_or(text.location()),
            negation_count: nots,
            twin: twin.map(|(sides, relation)| twin_text(sides, relation, is_guarded(inner))),
            notes_ties: twin.is_some_and(|(sides, _)| !is_hidden && meaning::can_repeat(sides)),
            shows_sides: false,
            has_harmless_tie: false,
            is_constant: operand::looks_constant(inner),
        };
        let twin = twin.map(|(sides, relation)| Twin {
            left: sides.left.to_token_stream(),
            relation,
            right: sides.right.to_token_stream(),
        });
        (leaf, OperandProbe { code: Node::of(bare(expr)), twin, jumps })
    }
}

/// Where the token is that makes this a condition, unless another macro generated it.
fn anchor(expr: &Expr, keyword: Option<Keyword>) -> Option<Location> {
    let (text, span) = match keyword {
        Some((word, span)) => (word.to_owned(), span),
        None => {
            let first = operand::boolean_operator(expr)?.to_token_stream().into_iter().next()?;
            (first.to_string(), first.span())
        }
    };
    text::is_written(span, &text).then(|| text::locate(span))
}

/// Splits `expr` at its connectives. An operand keeps the `!`s that may not be applied to a `bool`.
fn split<'e>(expr: &'e Expr, operands: &mut Vec<&'e Expr>) -> Formula {
    match bare(expr) {
        Expr::Unary(ExprUnary { op: UnOp::Not(_), expr, .. })
            if operand::boolean_operator(expr).is_some() =>
        {
            Formula::Not(Box::new(split(expr, operands)))
        }
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => {
            and(split(left, operands), split(right, operands))
        }
        Expr::Binary(ExprBinary { left, op: BinOp::Or(_), right, .. }) => {
            match (split(left, operands), split(right, operands)) {
                (Formula::Or(parts), last) => Formula::Or([parts, vec![last]].concat()),
                (first, last) => Formula::Or(vec![first, last]),
            }
        }
        _ => {
            operands.push(expr);
            Formula::negated_operand(operands.len() - 1, core(expr).1)
        }
    }
}

fn and(first: Formula, last: Formula) -> Formula {
    match first {
        Formula::And(parts) => Formula::And([parts, vec![last]].concat()),
        first => Formula::And(vec![first, last]),
    }
}

/// The operand without its parentheses, unless it needs them to stand in a condition.
fn shown(expr: &Expr) -> &Expr {
    if is_guarded(expr) { expr } else { bare(expr) }
}

/// Whether the operand is in parentheses that it may need: it binds loosely, or has braces.
fn is_guarded(expr: &Expr) -> bool {
    let is_braces = |token| matches!(token, TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::Brace);
    matches!(expr, Expr::Paren(_))
        && (matches!(bare(expr), Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))
            || bare(expr).to_token_stream().into_iter().any(is_braces))
}

fn twin_text(sides: &ExprBinary, relation: Relation, is_guarded: bool) -> String {
    let (mut left, right) = (Text::of(&sides.left).line(), Text::of(&sides.right).line());
    // After a type, `<` would open its generic arguments.
    let has_cast = sides.left.to_token_stream().into_iter().any(|token| token.to_string() == "as");
    if has_cast && relation == Relation::Less {
        left = format!("({left})");
    }
    let text = format!("{left} {} {right}", relation.symbol());
    if is_guarded { format!("({text})") } else { text }
}
