//! Turns one boolean expression into a site and its probes.

use formt_core::site::{Body, Leaf, Lifted, Site, Slot};
use formt_core::{Digest, Fact, Formula, Kind, Location, Operand, Relation};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprBinary, ExprUnary, UnOp};

use super::control::Keyword;
use super::{Edit, Lifter};
use crate::attrs::Attributed;
use crate::emit::{self, Code};
use crate::operand::{self, bare};
use crate::text::{self, Text};

const IN_CONST: &str = "the compiler evaluates it (a const context)";
const CONSTANT: &str = "it is a constant";
const INITIALISES: &str =
    "an operand assigns to a variable, which the compiler must follow through `&&` and `||`";
const DID_NOT_COMPILE: &str = "it did not compile with probes in it";

impl Lifter<'_> {
    /// Lifts `expr`, which follows `keyword` if a branch tests it. Returns the fact that it holds.
    pub(super) fn lift(
        &mut self,
        expr: &mut Expr,
        slot: Slot,
        keyword: Option<Keyword>,
    ) -> Option<Fact> {
        let text = Text::of(expr);
        let anchor = anchor(expr, keyword);
        let is_in_place = self.context.body.is_none_or(|body| text.is_within(body));
        let location = if is_in_place { text.location() } else { anchor.unwrap_or_default() };
        // An attribute could be a `cfg`, which has to stay at the front of its expression.
        let has_attributes = expr.attrs().is_some_and(|attrs| !attrs.is_empty());

        let mut operands = Vec::new();
        let formula = split(expr, &mut operands);
        if operands.iter().all(|expr| operand::fixed(core(expr).0).is_some()) {
            return None;
        }
        if anchor.is_none() || has_attributes {
            operands.into_iter().for_each(|expr| self.descend_operand(expr));
            self.flow.disturb();
            return None;
        }

        let skipped = self.reason_to_skip(&mut operands);
        let outer_edits = self.edits.len();
        let first = Text::of(&*operands[0]).location();
        let place = (!is_in_place).then_some(location);
        // A lone value's temporaries live on, and so its twin needs a labelled block.
        let is_lone_value = operands.len() == 1 && keyword.is_none();
        let (leaves, code): (Vec<_>, Vec<_>) =
            operands.iter_mut().map(|expr| self.leaf(expr, place, is_lone_value)).unzip();
        let holds = Fact {
            form: formula.form(),
            operands: leaves.iter().map(|leaf: &Leaf| leaf.operand.clone()).collect(),
        };
        let body = match skipped {
            Some(reason) => Body::Skipped(reason.to_owned()),
            None => Body::Lifted(Lifted {
                formula,
                leaves,
                facts: self.flow.facts_about(&holds.operands),
                slot,
            }),
        };
        let mut site = Site {
            key: 0,
            kind: Kind::Boolean,
            function: self.path.join("::"),
            location,
            text: text.line(),
            body,
        };
        site.key = Digest::of(self.file).and(emit::describe(&site)).value();

        match &site.body {
            _ if self.untouched.is_some_and(|keys| keys.contains(&site.key)) => {
                site.body = Body::Skipped(skipped.unwrap_or(DID_NOT_COMPILE).to_owned());
            }
            Body::Skipped(_) => {
                let tokens = self.emitter.mark(&site, operands[0]);
                self.replace(
                    operands[0],
                    Edit { site: site.key, location: first, tokens },
                    outer_edits,
                );
            }
            Body::Lifted(lifted) => {
                let tokens = self.emitter.probes(&site, lifted, &code);
                self.replace(expr, Edit { site: site.key, location, tokens }, outer_edits);
            }
        }
        self.sites.push(site);
        Some(holds)
    }

    fn reason_to_skip(&self, operands: &mut [&mut Expr]) -> Option<&'static str> {
        if self.context.is_const {
            Some(IN_CONST)
        } else if operands.iter().all(|expr| operand::is_constant(expr, self.context.is_borrowed)) {
            Some(CONSTANT)
        } else if operands.len() > 1 && operands.iter_mut().any(|expr| operand::initialises(expr)) {
            Some(INITIALISES)
        } else {
            None
        }
    }

    /// Makes `edit` in `expr`. It includes those edits from `since` on that lie inside it.
    fn replace(&mut self, expr: &mut Expr, edit: Edit, since: usize) {
        let mut later = self.edits.split_off(since);
        later.retain(|other| other.location.start >= edit.location.end);
        *expr = Expr::Verbatim(edit.tokens.clone());
        self.edits.push(edit);
        self.edits.extend(later);
    }

    /// Describes one operand, and lifts the conditions nested in it. `place` is set if its tokens
    /// came through a macro. Then their spans are no guide, and equal names may be different ones.
    fn leaf(
        &mut self,
        expr: &mut Expr,
        place: Option<Location>,
        is_lone_value: bool,
    ) -> (Leaf, Code) {
        let (inner, nots) = core(expr);
        let text = Text::of(shown(inner));
        let meaning = crate::meaning::of(inner, &self.flow.primitives);
        let effects =
            operand::fixed(inner).is_none() && (place.is_some() || !operand::is_plain(inner));
        let jumps = operand::may_jump(inner);
        // A copy of an item could clash with the original.
        let has_no_twin = text.has(&["fn", "impl", "static"]) || jumps && is_lone_value;
        let sides = operand::comparison(inner).filter(|_| !has_no_twin);
        let twin = sides.and_then(|(sides, relation)| Some((sides, relation.twin()?)));
        let notes_ties = twin.is_some_and(|(sides, _)| crate::meaning::can_repeat(sides));
        let twin_text = twin.map(|(sides, relation)| twin_text(sides, relation, is_guarded(inner)));
        let twin = twin.map(|(sides, relation)| {
            [sides.left.to_token_stream(), operator(relation), sides.right.to_token_stream()]
        });

        if effects {
            self.descend_operand(expr);
            self.flow.disturb();
        }
        let operand = Operand { text: text.line(), meaning, epoch: self.flow.epoch, effects };
        if effects {
            self.flow.disturb();
        }
        let leaf = Leaf {
            operand,
            location: place.unwrap_or(text.location()),
            nots,
            twin: twin_text,
            notes_ties,
        };
        (leaf, Code { probed: bare(expr).to_token_stream(), twin, jumps })
    }

    fn descend_operand(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Paren(inner) => self.descend_operand(&mut inner.expr),
            Expr::Group(inner) => self.descend_operand(&mut inner.expr),
            _ => self.descend(expr),
        }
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
fn split<'e>(expr: &'e mut Expr, operands: &mut Vec<&'e mut Expr>) -> Formula {
    if operand::boolean_operator(expr).is_none() || operand::comparison(expr).is_some() {
        let formula = (0..core(expr).1)
            .fold(Formula::Operand(operands.len()), |inner, _| Formula::Not(Box::new(inner)));
        operands.push(expr);
        return formula;
    }
    match expr {
        Expr::Paren(inner) => split(&mut inner.expr, operands),
        Expr::Group(inner) => split(&mut inner.expr, operands),
        Expr::Unary(ExprUnary { op: UnOp::Not(_), expr, .. }) => {
            Formula::Not(Box::new(split(expr, operands)))
        }
        Expr::Binary(ExprBinary { left, op, right, .. }) => {
            match (split(left, operands), *op, split(right, operands)) {
                (Formula::And(parts), BinOp::And(_), last) => {
                    Formula::And([parts, vec![last]].concat())
                }
                (Formula::Or(parts), BinOp::Or(_), last) => {
                    Formula::Or([parts, vec![last]].concat())
                }
                (first, BinOp::And(_), last) => Formula::And(vec![first, last]),
                (first, _, last) => Formula::Or(vec![first, last]),
            }
        }
        _ => unreachable!("a boolean operator is found through parentheses and `!` only"),
    }
}

/// The operand without its `!`s, and their number.
fn core(expr: &Expr) -> (&Expr, usize) {
    operand::negated(expr).map(core).map_or((expr, 0), |(inner, nots)| (inner, nots + 1))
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

fn operator(relation: Relation) -> TokenStream {
    match relation {
        Relation::Less => quote!(<),
        Relation::AtMost => quote!(<=),
        Relation::Equal => quote!(==),
        Relation::Unequal => quote!(!=),
        Relation::AtLeast => quote!(>=),
        Relation::Greater => quote!(>),
    }
}
