//! Works out when an operand is NULL.

use formt_core::Nullity;
use sqlparser::ast::{BinaryOperator, CastKind, Expr, InTarget, UnaryOperator, Value};

/// When `expr` is NULL, as far as that is the same in every database.
pub(crate) fn nullity(expr: &Expr) -> Nullity {
    match expr {
        Expr::IsNull(inner) | Expr::IsNotNull(inner) => match value_name(inner) {
            Some(value) => {
                Nullity::NullTest { value, is_true_for_null: matches!(expr, Expr::IsNull(_)) }
            }
            None => NEVER_NULL,
        },
        Expr::Exists { .. } | Expr::IsDistinctFrom(..) | Expr::IsNotDistinctFrom(..) => NEVER_NULL,
        Expr::BinaryOp { left, op, right } if is_comparison_operator(op) => {
            null_exactly_with(&[left, right])
        }
        Expr::Like { expr, pattern, any: false, .. }
        | Expr::ILike { expr, pattern, any: false, .. } => null_at_least_with(&[expr, pattern]),
        Expr::Between { expr, .. } => null_at_least_with(&[expr]),
        // `NULL IN ()` is false and not NULL, and a subquery may give such an empty list.
        Expr::In { expr, target: InTarget::List(list), .. } if !list.is_empty() => {
            if list.iter().all(is_non_null_literal) {
                null_exactly_with(&[expr])
            } else {
                null_at_least_with(&[expr])
            }
        }
        other => null_exactly_with(&[other]),
    }
}

/// The nullity of an operand that is always true or false.
pub(crate) const NEVER_NULL: Nullity = Nullity::ExactlyWhenAnyIs(Vec::new());

/// The nullity of an operand of which nothing is known.
pub(crate) const MAY_BE_NULL: Nullity = Nullity::AtLeastWhenAnyIs(Vec::new());

pub(crate) fn is_comparison_operator(operator: &BinaryOperator) -> bool {
    use BinaryOperator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    matches!(operator, Eq | Gt | GtEq | Lt | LtEq | NotEq)
}

/// The literal or parameter that `expr` is, if it is one.
pub(crate) fn literal_or_parameter(expr: &Expr) -> Option<&Value> {
    if let Expr::Value(value) = expr { Some(&value.value) } else { None }
}

/// The nullity of an operation that is NULL exactly when one of its `arguments` is.
fn null_exactly_with(arguments: &[&Expr]) -> Nullity {
    let all_are_known = arguments
        .iter()
        .all(|argument| value_name(argument).is_some() || is_non_null_literal(argument));
    if all_are_known {
        Nullity::ExactlyWhenAnyIs(value_names(arguments))
    } else {
        null_at_least_with(arguments)
    }
}

/// The nullity of an operation that is NULL when one of these `arguments` is, and perhaps otherwise.
fn null_at_least_with(arguments: &[&Expr]) -> Nullity {
    Nullity::AtLeastWhenAnyIs(value_names(arguments))
}

fn value_names(arguments: &[&Expr]) -> Vec<String> {
    arguments.iter().filter_map(|argument| value_name(argument)).collect()
}

/// The name of a column or a parameter. A bare `?` has none, since each is another parameter.
fn value_name(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Identifier(_) | Expr::CompoundIdentifier(_) => Some(expr.to_string()),
        Expr::Cast { expr: inner, kind: CastKind::DoubleColon, .. }
            if literal_or_parameter(inner).is_some() =>
        {
            value_name(inner)
        }
        _ => match literal_or_parameter(expr) {
            Some(Value::Placeholder(name)) if name != "?" => Some(expr.to_string()),
            _ => None,
        },
    }
}

fn is_non_null_literal(expr: &Expr) -> bool {
    match expr {
        Expr::UnaryOp { op: UnaryOperator::Minus, expr } => is_non_null_literal(expr),
        _ => {
            !matches!(literal_or_parameter(expr), None | Some(Value::Null | Value::Placeholder(_)))
        }
    }
}
