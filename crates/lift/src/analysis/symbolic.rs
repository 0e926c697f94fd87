//! Runs both branches of an `if` on symbols, with the sides of one comparison taken as equal.
//!
//! Each function here returns `None` where it meets code that it does not understand.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use formt_core::{Integer, RightSideKind};
use syn::{BinOp, Expr, ExprBinary, ExprIf, Stmt, UnOp};

use super::integers::IntegerVariables;
use crate::syntax::attrs::Attributed;
use crate::syntax::expr::{as_comparison, is_capitalised, strip_parens};
use crate::syntax::meaning::classify_side;
use crate::syntax::tokens::spelling;

/// What follows an `if` that is a statement. After an early `return`, it acts as the `else`.
#[derive(Clone, Copy, Default)]
pub(super) struct CodeAfterIf<'a> {
    pub statements: &'a [Stmt],
    /// The value of those statements is what the function returns.
    pub ends_function: bool,
}

/// Whether the branches of `node` are proved to do the same when the sides of `comparison` are equal.
pub(super) fn branches_agree_at_tie(
    node: &ExprIf,
    after: CodeAfterIf<'_>,
    comparison: &ExprBinary,
    integers: &IntegerVariables,
) -> bool {
    compare_branches(node, after, comparison, integers) == Some(true)
}

/// A value. Two equal symbolic values are equal at run time, and overflow alike.
#[derive(Clone, PartialEq)]
enum SymbolicValue {
    Number(Integer),
    /// What the variable, field or constant with this name held before the `if`.
    Initial(String),
    /// An operator or a constructor, with its operands.
    Applied(String, Vec<SymbolicValue>),
}

/// How a branch ends.
#[derive(PartialEq)]
enum SymbolicEnd {
    FallsThrough,
    Gives(SymbolicValue),
    Returns(SymbolicValue),
}

/// One branch, as far as it has run.
#[derive(Clone)]
struct SymbolicRun<'a> {
    integers: &'a IntegerVariables,
    /// The [`name_of`] each side of the comparison.
    tied_names: &'a [String; 2],
    /// The value of both sides.
    tied_value: &'a SymbolicValue,
    /// The variables that no longer hold their initial values.
    assigned: BTreeMap<String, SymbolicValue>,
    /// The expressions that make up the value of the branch.
    results: Vec<&'a Expr>,
    /// The two sides of each assignment.
    assignments: Vec<(&'a Expr, &'a Expr)>,
}

fn compare_branches(
    node: &ExprIf,
    after: CodeAfterIf<'_>,
    comparison: &ExprBinary,
    integers: &IntegerVariables,
) -> Option<bool> {
    let ExprBinary { left, right, .. } = comparison;
    let left_value = initial_value(left)?;
    let right_value = initial_value(right)?;
    let tied_value =
        if matches!(left_value, SymbolicValue::Number(_)) { left_value } else { right_value };
    let mut then_run = SymbolicRun {
        integers,
        tied_names: &[name_of(left), name_of(right)],
        tied_value: &tied_value,
        assigned: BTreeMap::new(),
        results: Vec::new(),
        assignments: Vec::new(),
    };
    let mut else_run = then_run.clone();

    let then_end = then_run.run_statements(&node.then_branch.stmts)?;
    let mut else_end = else_run.run_else(node)?;
    if matches!(then_end, SymbolicEnd::Returns(_)) && else_end == SymbolicEnd::FallsThrough {
        else_end = match else_run.run_statements(after.statements)? {
            SymbolicEnd::Gives(value) if after.ends_function => SymbolicEnd::Returns(value),
            end => end,
        };
    }
    if then_end != else_end || then_run.assigned != else_run.assigned {
        return Some(false);
    }

    // The compiler gives one type to the results of both branches, and to both sides of an assignment.
    let mut same_type: Vec<_> = then_run.results.into_iter().zip(else_run.results).collect();
    same_type.extend(then_run.assignments);
    same_type.extend(else_run.assignments);
    Some([left, right].into_iter().all(|side| is_proved_integer(side, &same_type, integers)))
}

/// Whether `side` is an integer, or is paired with one in `same_type`.
fn is_proved_integer(
    side: &Expr,
    same_type: &[(&Expr, &Expr)],
    integers: &IntegerVariables,
) -> bool {
    let name = name_of(side);
    integers.is_integer(side)
        || same_type.iter().any(|&(first, second)| {
            (name_of(first) == name && integers.is_integer(second))
                || (name_of(second) == name && integers.is_integer(first))
        })
}

impl<'a> SymbolicRun<'a> {
    fn run_statements(&mut self, statements: &'a [Stmt]) -> Option<SymbolicEnd> {
        for (index, statement) in statements.iter().enumerate() {
            let Stmt::Expr(expr, semicolon) = statement else { return None };
            match self.run_expr(expr)? {
                SymbolicEnd::FallsThrough => {}
                SymbolicEnd::Gives(_) if semicolon.is_some() => return None,
                // Even after a `return`, a later statement may be an item that gives a name another
                // meaning.
                _ if index + 1 < statements.len() => return None,
                end => return Some(end),
            }
        }
        Some(SymbolicEnd::FallsThrough)
    }

    fn run_else(&mut self, node: &'a ExprIf) -> Option<SymbolicEnd> {
        match &node.else_branch {
            Some((_, else_branch)) => self.run_expr(else_branch),
            None => Some(SymbolicEnd::FallsThrough),
        }
    }

    fn run_expr(&mut self, expr: &'a Expr) -> Option<SymbolicEnd> {
        match expr {
            _ if !expr.attrs().is_empty() => None,
            Expr::Block(node) => self.run_statements(&node.block.stmts),
            Expr::If(node) if self.evaluate_test(&node.cond)? => {
                self.run_statements(&node.then_branch.stmts)
            }
            Expr::If(node) => self.run_else(node),
            Expr::Return(node) => {
                self.evaluate_result(node.expr.as_ref()?).map(SymbolicEnd::Returns)
            }
            Expr::Assign(node) => {
                let value = self.evaluate(&node.right)?;
                self.assignments.push((&node.left, &node.right));
                self.assign(&node.left, value)
            }
            Expr::Binary(
                node @ ExprBinary { op: BinOp::AddAssign(_) | BinOp::SubAssign(_), .. },
            ) => {
                let value = self.evaluate_sum_or_difference(node)?;
                self.assign(&node.left, value)
            }
            _ => self.evaluate_result(expr).map(SymbolicEnd::Gives),
        }
    }

    /// Only a variable can be assigned. A field may be behind a `DerefMut` with effects of its own.
    fn assign(&mut self, target: &Expr, value: SymbolicValue) -> Option<SymbolicEnd> {
        let is_variable = matches!(strip_parens(target), Expr::Path(_)) && !is_capitalised(target);
        if !is_variable || !self.is_integer_or_tied(target) {
            return None;
        }
        let name = name_of(target);
        self.assigned.remove(&name);
        let initial = self.evaluate(target)?;
        if value != initial {
            self.assigned.insert(name, value);
        }
        Some(SymbolicEnd::FallsThrough)
    }

    /// The value of a branch, which may be in tuples, `Some` and `Ok`.
    fn evaluate_result(&mut self, expr: &'a Expr) -> Option<SymbolicValue> {
        let (constructor, arguments) = match strip_parens(expr) {
            Expr::Tuple(tuple) => (String::new(), &tuple.elems),
            Expr::Call(call) if matches!(name_of(&call.func).as_str(), "Some" | "Ok") => {
                (name_of(&call.func), &call.args)
            }
            _ => {
                self.results.push(expr);
                return self.evaluate(expr);
            }
        };
        let mut values = Vec::new();
        for argument in arguments {
            if !argument.attrs().is_empty() {
                return None;
            }
            values.push(self.evaluate_result(argument)?);
        }
        Some(SymbolicValue::Applied(constructor, values))
    }

    fn evaluate(&self, expr: &Expr) -> Option<SymbolicValue> {
        match (initial_value(expr), strip_parens(expr)) {
            (Some(SymbolicValue::Initial(name)), _) => Some(match self.assigned.get(&name) {
                Some(value) => value.clone(),
                None if self.tied_names.contains(&name) => self.tied_value.clone(),
                None => SymbolicValue::Initial(name),
            }),
            (Some(number), _) => Some(number),
            (None, Expr::Binary(node @ ExprBinary { op: BinOp::Add(_) | BinOp::Sub(_), .. })) => {
                self.evaluate_sum_or_difference(node)
            }
            // Only `-0` is understood, which is enough for an absolute value.
            (None, Expr::Unary(node))
                if matches!(node.op, UnOp::Neg(_)) && self.integers.is_integer(expr) =>
            {
                self.evaluate(&node.expr).filter(|value| *value == zero())
            }
            _ => None,
        }
    }

    /// The result is simplified only where that cannot hide an overflow, in any type.
    fn evaluate_sum_or_difference(&self, node: &ExprBinary) -> Option<SymbolicValue> {
        if !self.integers.is_integer(&node.left) || !self.integers.is_integer(&node.right) {
            return None;
        }
        let left = self.evaluate(&node.left)?;
        let right = self.evaluate(&node.right)?;
        let operator =
            if matches!(node.op, BinOp::Add(_) | BinOp::AddAssign(_)) { "+" } else { "-" };
        Some(match operator {
            _ if right == zero() => left,
            "+" if left == zero() => right,
            "-" if left == right && !matches!(left, SymbolicValue::Applied(..)) => zero(),
            _ => SymbolicValue::Applied(operator.to_owned(), vec![left, right]),
        })
    }

    /// The outcome of a nested test, if it compares two numbers, or a value with itself.
    fn evaluate_test(&self, test: &Expr) -> Option<bool> {
        let (sides, relation) = as_comparison(test)?;
        if !self.is_integer_or_tied(&sides.left) || !self.is_integer_or_tied(&sides.right) {
            return None;
        }
        let order = match (self.evaluate(&sides.left)?, self.evaluate(&sides.right)?) {
            (SymbolicValue::Number(left), SymbolicValue::Number(right))
                if self.fits_type_of(sides, left) && self.fits_type_of(sides, right) =>
            {
                left.cmp(&right)
            }
            (left @ SymbolicValue::Initial(_), right) if left == right => Ordering::Equal,
            _ => return None,
        };
        Some(relation.admits(order))
    }

    fn fits_type_of(&self, sides: &ExprBinary, number: Integer) -> bool {
        self.integers.can_hold(&sides.left, number) || self.integers.can_hold(&sides.right, number)
    }

    /// That the tied sides are integers too is checked once both branches have run.
    fn is_integer_or_tied(&self, expr: &Expr) -> bool {
        self.integers.is_integer(expr) || self.tied_names.contains(&name_of(expr))
    }
}

/// The value of `expr` before the `if`, if it is a number, a path, or a field of one.
fn initial_value(expr: &Expr) -> Option<SymbolicValue> {
    match (classify_side(expr), strip_parens(expr)) {
        (RightSideKind::Number(number), _) => Some(SymbolicValue::Number(number.value)),
        (_, Expr::Path(_)) => Some(SymbolicValue::Initial(name_of(expr))),
        (_, Expr::Field(field)) if initial_value(&field.base).is_some() => {
            Some(SymbolicValue::Initial(name_of(expr)))
        }
        _ => None,
    }
}

fn zero() -> SymbolicValue {
    SymbolicValue::Number(0_u128.into())
}

/// The text by which a variable or a field is known, however it is spelled.
fn name_of(expr: &Expr) -> String {
    spelling(strip_parens(expr)).replace("r#", "")
}
