//! Runs both branches of an `if` on symbols, with the sides of one comparison taken as equal.

use std::collections::BTreeMap;

use formt_core::{Integer, RightSideKind};
use syn::{BinOp, Expr, ExprBinary, ExprIf, Stmt, UnOp};

use super::integers::Integers;
use crate::attrs::Attributed;
use crate::meaning;
use crate::operand::{self, bare};
use crate::text::Text;

/// What follows an `if` that is a statement.
#[derive(Clone, Copy, Default)]
pub(super) struct Sequel<'a> {
    pub rest: &'a [Stmt],
    /// The value of those statements is the function's.
    pub is_body: bool,
}

/// A value. Equal terms have equal values, and panic alike.
#[derive(Clone, PartialEq)]
enum Term {
    Number(Integer),
    /// What a variable, a field or a constant held before the `if`.
    Read(String),
    /// An operator or a constructor, with its operands.
    Apply(String, Vec<Term>),
}

/// How a branch ends.
#[derive(PartialEq)]
enum RunOutcome {
    RunsOn,
    Gives(Term),
    Returns(Term),
}

/// One branch, as far as it has run.
#[derive(Clone)]
struct DryRun<'a> {
    integers: &'a Integers,
    /// The text of each side of the comparison.
    sides: &'a [String; 2],
    /// The value of both.
    tie: &'a Term,
    /// The variables that no longer hold what they did.
    assigned: BTreeMap<String, Term>,
    /// The expressions that the branch has as its values, and that it has assigned to each other.
    /// The compiler gives each pair one type.
    values: Vec<&'a Expr>,
    pairs: Vec<[&'a Expr; 2]>,
}

/// Whether the branches of `node` do the same when the sides of `comparison` are equal.
pub(super) fn agree(
    node: &ExprIf,
    sequel: Sequel<'_>,
    comparison: &ExprBinary,
    integers: &Integers,
) -> bool {
    try_to_agree(node, sequel, [&comparison.left, &comparison.right], integers) == Some(true)
}

fn try_to_agree(
    node: &ExprIf,
    sequel: Sequel<'_>,
    compared: [&Expr; 2],
    integers: &Integers,
) -> Option<bool> {
    let [left, right] = [atom(compared[0])?, atom(compared[1])?];
    let tie = if matches!(left, Term::Number(_)) { left } else { right };
    let sides = compared.map(spelling);
    let (assigned, values, pairs) = Default::default();
    let mut then = DryRun { integers, sides: &sides, tie: &tie, assigned, values, pairs };
    let mut otherwise = then.clone();

    let one = then.statements(&node.then_branch.stmts)?;
    let other = match (otherwise.otherwise(node)?, &one) {
        (RunOutcome::RunsOn, RunOutcome::Returns(_)) => match otherwise.statements(sequel.rest)? {
            RunOutcome::Gives(value) if sequel.is_body => RunOutcome::Returns(value),
            end => end,
        },
        (end, _) => end,
    };
    if one != other || then.assigned != otherwise.assigned {
        return Some(false);
    }
    let across = then.values.iter().zip(&otherwise.values).map(|(one, other)| [*one, *other]);
    let pairs: Vec<_> = across.chain(then.pairs).chain(otherwise.pairs).collect();
    let is_integer = |side: &Expr| {
        let is_tied =
            |[own, other]: [&Expr; 2]| spelling(own) == spelling(side) && integers.has(other);
        integers.has(side)
            || pairs.iter().any(|&[one, other]| is_tied([one, other]) || is_tied([other, one]))
    };
    Some(compared.into_iter().all(is_integer))
}

impl<'a> DryRun<'a> {
    fn statements(&mut self, statements: &'a [Stmt]) -> Option<RunOutcome> {
        for (index, statement) in statements.iter().enumerate() {
            let Stmt::Expr(expr, semicolon) = statement else { return None };
            match self.expression(expr)? {
                RunOutcome::RunsOn => {}
                RunOutcome::Gives(_) if semicolon.is_some() || index + 1 < statements.len() => {
                    return None;
                }
                // An item further on would change what the names mean.
                end => return (index + 1 == statements.len()).then_some(end),
            }
        }
        Some(RunOutcome::RunsOn)
    }

    fn otherwise(&mut self, node: &'a ExprIf) -> Option<RunOutcome> {
        node.else_branch
            .as_ref()
            .map_or(Some(RunOutcome::RunsOn), |(_, other)| self.expression(other))
    }

    fn expression(&mut self, expr: &'a Expr) -> Option<RunOutcome> {
        match expr {
            _ if !expr.attrs().is_empty() => None,
            Expr::Block(node) => self.statements(&node.block.stmts),
            Expr::If(node) if self.decide(&node.cond)? => self.statements(&node.then_branch.stmts),
            Expr::If(node) => self.otherwise(node),
            Expr::Return(node) => self.result(node.expr.as_ref()?).map(RunOutcome::Returns),
            Expr::Assign(node) => {
                let value = self.term(&node.right)?;
                self.pairs.push([&node.left, &node.right]);
                self.assign(&node.left, value)
            }
            Expr::Binary(
                node @ ExprBinary { op: BinOp::AddAssign(_) | BinOp::SubAssign(_), .. },
            ) => {
                let value = self.arithmetic(node)?;
                self.assign(&node.left, value)
            }
            _ => self.result(expr).map(RunOutcome::Gives),
        }
    }

    /// Only an integer variable is assigned. A field may be behind a `DerefMut` that takes note.
    fn assign(&mut self, target: &Expr, value: Term) -> Option<RunOutcome> {
        let name = spelling(target);
        let is_variable = matches!(bare(target), Expr::Path(_)) && !operand::is_capitalised(target);
        if !is_variable || !self.integers.has(target) && !self.sides.contains(&name) {
            return None;
        }
        self.assigned.remove(&name);
        if self.term(target)? != value {
            self.assigned.insert(name, value);
        }
        Some(RunOutcome::RunsOn)
    }

    /// The value of a branch, which may be wrapped.
    fn result(&mut self, expr: &'a Expr) -> Option<Term> {
        let (name, parts) = match bare(expr) {
            Expr::Tuple(tuple) => (String::new(), &tuple.elems),
            Expr::Call(call) if ["Some", "Ok"].contains(&spelling(&call.func).as_str()) => {
                (spelling(&call.func), &call.args)
            }
            _ => {
                self.values.push(expr);
                return self.term(expr);
            }
        };
        let part = |part: &'a Expr| part.attrs().is_empty().then(|| self.result(part))?;
        Some(Term::Apply(name, parts.iter().map(part).collect::<Option<_>>()?))
    }

    fn term(&self, expr: &Expr) -> Option<Term> {
        match (bare(expr), atom(expr)) {
            (_, Some(Term::Read(name))) => Some(match self.assigned.get(&name) {
                Some(value) => value.clone(),
                None if self.sides.contains(&name) => self.tie.clone(),
                None => Term::Read(name),
            }),
            (_, Some(number)) => Some(number),
            (Expr::Binary(node @ ExprBinary { op: BinOp::Add(_) | BinOp::Sub(_), .. }), _) => {
                self.arithmetic(node)
            }
            (Expr::Unary(node), _)
                if matches!(node.op, UnOp::Neg(_)) && self.integers.has(expr) =>
            {
                self.term(&node.expr).filter(|term| *term == zero())
            }
            _ => None,
        }
    }

    /// A sum or a difference. It is simplified only where no type could overflow.
    fn arithmetic(&self, node: &ExprBinary) -> Option<Term> {
        if !self.integers.has(&node.left) || !self.integers.has(&node.right) {
            return None;
        }
        let (left, right) = (self.term(&node.left)?, self.term(&node.right)?);
        let is_sum = matches!(node.op, BinOp::Add(_) | BinOp::AddAssign(_));
        Some(match (is_sum, left, right) {
            (_, left, right) if right == zero() => left,
            (true, left, right) if left == zero() => right,
            (false, left, right) if left == right && !matches!(left, Term::Apply(..)) => zero(),
            (_, left, right) => {
                Term::Apply(if is_sum { "+" } else { "-" }.into(), vec![left, right])
            }
        })
    }

    /// The outcome of a further test, if it compares what is known.
    fn decide(&self, test: &Expr) -> Option<bool> {
        let (sides, relation) = operand::comparison(test)?;
        let is_known =
            |side: &Expr| self.integers.has(side) || self.sides.contains(&spelling(side));
        let fits =
            |value| [&sides.left, &sides.right].iter().any(|side| self.integers.fits(side, value));
        let order = match (self.term(&sides.left)?, self.term(&sides.right)?) {
            _ if !is_known(&sides.left) || !is_known(&sides.right) => return None,
            (Term::Number(left), Term::Number(right)) if fits(left) && fits(right) => {
                left.cmp(&right)
            }
            (left @ Term::Read(_), right) if left == right => std::cmp::Ordering::Equal,
            _ => return None,
        };
        Some(relation.admits(order))
    }
}

/// A literal, or something that is only read.
fn atom(expr: &Expr) -> Option<Term> {
    match (meaning::side(expr), bare(expr)) {
        (RightSideKind::Number(number), _) => Some(Term::Number(number.value)),
        (_, Expr::Path(_)) => Some(Term::Read(spelling(expr))),
        (_, Expr::Field(field)) => atom(&field.base).map(|_| Term::Read(spelling(expr))),
        _ => None,
    }
}

fn zero() -> Term {
    Term::Number(0_u128.into())
}

fn spelling(expr: &Expr) -> String {
    Text::of(bare(expr)).spelling().replace("r#", "")
}
