//! Says in a few words what a branch returns, assigns or calls.

use formt_core::site::{Branch, Ending};
use quote::ToTokens;
use syn::{Expr, ExprReturn, Macro, Stmt};

use crate::syntax::expr::{is_capitalised, is_compound_assignment, strip_parens};
use crate::syntax::names::macro_name;
use crate::syntax::tokens::{FlatTokens, location_of, one_line};

/// Longer code is cut short where it is quoted.
const MAX_QUOTED_CHARS: usize = 48;
/// Of a branch with more actions, only the first ones and the last are told.
const MAX_ACTIONS: usize = 3;

/// The code of a branch.
#[derive(Clone, Copy)]
pub(super) enum BranchCode<'a> {
    Statements(&'a [Stmt]),
    Expression(&'a Expr),
}

/// What `code` does.
pub(super) fn describe(code: BranchCode<'_>) -> Branch {
    let mut actions: Vec<_> = match code.without_braces() {
        BranchCode::Statements(statements) => {
            statements.iter().filter_map(describe_statement).collect()
        }
        BranchCode::Expression(expr) => describe_expr(expr, "gives").into_iter().collect(),
    };
    actions.dedup();
    let Some(last) = actions.pop() else { return empty_branch("does nothing") };
    if actions.is_empty() {
        return last;
    }
    let first: Vec<_> =
        actions.iter().take(MAX_ACTIONS - 1).map(|action| action.does.as_str()).collect();
    let ellipsis = if actions.len() > first.len() { ", …" } else { "" };
    Branch { does: format!("{}{ellipsis} and {}", first.join(", "), last.does), ..last }
}

/// What the statements `following` an early exit do.
pub(super) fn describe_following(following: &[Stmt]) -> Branch {
    match following {
        [] => empty_branch("goes on"),
        [Stmt::Item(_), rest @ ..] => describe_following(rest),
        [_] => describe(BranchCode::Statements(following)),
        [next, ..] => plain_action("goes on to", next),
    }
}

/// Whether `branch` ends by jumping out, or with an error or a panic.
pub(super) fn exits(branch: &Branch) -> bool {
    !matches!(branch.ending, Ending::Plain | Ending::Empty)
}

/// A branch with no code of its own.
pub(super) fn empty_branch(does: &str) -> Branch {
    Branch { does: does.to_owned(), ending: Ending::Empty }
}

/// A branch that runs on into the code after it.
pub(super) fn plain_branch(does: &str) -> Branch {
    Branch { does: does.to_owned(), ending: Ending::Plain }
}

impl BranchCode<'_> {
    /// The line of its first statement or expression.
    pub(super) fn first_line(self) -> Option<usize> {
        let first = match self.without_braces() {
            Self::Statements(statements) => location_of(statements.first()?),
            Self::Expression(expr) => location_of(expr),
        };
        Some(first.start.line)
    }

    fn without_braces(self) -> Self {
        match self {
            Self::Expression(Expr::Block(syn::ExprBlock { block, .. }))
            | Self::Expression(Expr::Unsafe(syn::ExprUnsafe { block, .. })) => {
                Self::Statements(&block.stmts)
            }
            _ => self,
        }
    }
}

fn describe_statement(statement: &Stmt) -> Option<Branch> {
    match statement {
        Stmt::Expr(expr, None) => describe_expr(expr, "gives"),
        Stmt::Expr(expr, Some(_semicolon)) => describe_expr(expr, "calls"),
        Stmt::Macro(call) => Some(describe_macro_call(&call.mac)),
        Stmt::Local(_) | Stmt::Item(_) => None,
    }
}

/// What `expr` does, unless it is `()`. `default_verb` is for an expression with no verb of its own.
fn describe_expr(expr: &Expr, default_verb: &str) -> Option<Branch> {
    Some(match strip_parens(expr) {
        Expr::Return(ExprReturn { expr: Some(value), .. }) => {
            action_with_value("returns", value, Ending::Jump)
        }
        Expr::Return(_) => jump("returns"),
        Expr::Break(_) => jump("leaves the loop"),
        Expr::Continue(_) => jump("goes on with the loop"),
        Expr::Macro(call) => describe_macro_call(&call.mac),
        Expr::Assign(node) => plain_action("assigns", &node.left),
        Expr::Binary(node) if is_compound_assignment(&node.op) => {
            plain_action("assigns", &node.left)
        }
        block @ (Expr::Block(_) | Expr::Unsafe(_)) => describe(BranchCode::Expression(block)),
        Expr::If(node) => plain_action("tests", &node.cond),
        Expr::Match(node) => plain_action("matches on", &node.expr),
        Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => plain_branch("runs a loop"),
        Expr::Tuple(unit) if unit.elems.is_empty() => return None,
        call @ Expr::MethodCall(_) => action_with_value("calls", call, Ending::Plain),
        Expr::Call(call) if !is_capitalised(&call.func) => {
            action_with_value("calls", expr, Ending::Plain)
        }
        value => action_with_value(default_verb, value, Ending::Plain),
    })
}

fn describe_macro_call(call: &Macro) -> Branch {
    let ending = match macro_name(call).as_str() {
        "unreachable" => Ending::Impossible,
        "panic" | "bail" | "todo" | "unimplemented" => Ending::Failure,
        _ => Ending::Plain,
    };
    Branch { does: format!("calls {}", quoted(call)), ending }
}

fn jump(does: &str) -> Branch {
    Branch { does: does.to_owned(), ending: Ending::Jump }
}

fn plain_action(verb: &str, object: &impl ToTokens) -> Branch {
    plain_branch(&format!("{verb} {}", quoted(object)))
}

/// An action whose `value` may show that the branch fails, or that it never runs.
fn action_with_value(verb: &str, value: &Expr, default_ending: Ending) -> Branch {
    let code = FlatTokens::new(value);
    let ending = if code.contains_any(&["unreachable_unchecked"]) {
        Ending::Impossible
    } else if matches!(code.text_at(0), "Err" | "None") {
        Ending::Failure
    } else {
        default_ending
    };
    Branch { does: format!("{verb} {}", quoted(value)), ending }
}

fn quoted(code: &impl ToTokens) -> String {
    let line = one_line(code);
    match line.char_indices().nth(MAX_QUOTED_CHARS) {
        Some((cut, _)) => format!("`{}…`", &line[..cut]),
        None => format!("`{}`", line.trim_end_matches(';')),
    }
}
