//! Says in a few words what a branch returns, assigns or calls.

use formt_core::site::{Branch, Ending};
use quote::ToTokens;
use syn::{Expr, Macro, Stmt};

use super::function::place;
use crate::macros;
use crate::operand::{bare, is_capitalised, is_compound_assignment};
use crate::text::Text;

/// Longer code is cut short.
const MOST_CHARS: usize = 48;
/// Of more deeds, only the first ones and the last are told.
const MOST_DEEDS: usize = 3;

/// The code of a branch.
#[derive(Clone, Copy)]
pub(super) enum BranchCode<'a> {
    Statements(&'a [Stmt]),
    Expression(&'a Expr),
}

impl BranchCode<'_> {
    /// The same code, without the braces around it.
    fn opened(self) -> Self {
        match self {
            Self::Expression(Expr::Block(syn::ExprBlock { block, .. }))
            | Self::Expression(Expr::Unsafe(syn::ExprUnsafe { block, .. })) => {
                Self::Statements(&block.stmts)
            }
            _ => self,
        }
    }

    pub(super) fn first_line(self) -> Option<usize> {
        let first = match self.opened() {
            Self::Statements(statements) => place(statements.first()?),
            Self::Expression(expr) => place(expr),
        };
        Some(first.start.line)
    }
}

/// What `code` does.
pub(super) fn describe(code: BranchCode<'_>) -> Branch {
    let mut deeds: Vec<_> = match code.opened() {
        BranchCode::Statements(statements) => statements.iter().filter_map(statement).collect(),
        BranchCode::Expression(expr) => Vec::from_iter(deed(expr, true)),
    };
    deeds.dedup();
    let Some(last) = deeds.pop() else { return nothing("does nothing") };
    let first: Vec<_> = deeds.iter().take(MOST_DEEDS - 1).map(|deed| deed.does.as_str()).collect();
    let more = if deeds.len() > first.len() { ", …" } else { "" };
    match first.join(", ") {
        first if first.is_empty() => last,
        first => Branch { does: format!("{first}{more} and {}", last.does), ..last },
    }
}

/// What the statements after an early exit do.
pub(super) fn go_on(rest: &[Stmt]) -> Branch {
    match rest {
        [] => nothing("goes on"),
        [Stmt::Item(_), rest @ ..] => go_on(rest),
        [_] => describe(BranchCode::Statements(rest)),
        [next, ..] => describe_as(&format!("goes on to {}", quoted(next))),
    }
}

/// Whether `code` ends by jumping out, or with a macro that does.
pub(super) fn leaves(code: BranchCode<'_>) -> bool {
    !matches!(describe(code).ending, Ending::Plain | Ending::Empty)
}

/// A branch with no code of its own.
pub(super) fn nothing(does: &str) -> Branch {
    Branch { does: does.to_owned(), ending: Ending::Empty }
}

/// A branch that runs on.
pub(super) fn describe_as(does: &str) -> Branch {
    Branch { does: does.to_owned(), ending: Ending::Plain }
}

fn statement(statement: &Stmt) -> Option<Branch> {
    match statement {
        Stmt::Expr(expr, semicolon) => deed(expr, semicolon.is_none()),
        Stmt::Macro(call) => Some(macro_call(&call.mac)),
        Stmt::Local(_) | Stmt::Item(_) => None,
    }
}

/// What one expression does. With `is_value`, its branch has its value.
fn deed(expr: &Expr, is_value: bool) -> Option<Branch> {
    let jump = |does: &str| Branch { does: does.to_owned(), ending: Ending::Jump };
    let giving = |verb: &str, value: &Expr, usual| Branch {
        does: format!("{verb} {}", quoted(value)),
        ending: ending_of(value).unwrap_or(usual),
    };
    let plain = |verb: &str, what: String| describe_as(&format!("{verb} {what}"));
    Some(match bare(expr) {
        Expr::Return(node) => node
            .expr
            .as_ref()
            .map_or(jump("returns"), |value| giving("returns", value, Ending::Jump)),
        Expr::Break(_) => jump("leaves the loop"),
        Expr::Continue(_) => jump("goes on with the loop"),
        Expr::Macro(call) => macro_call(&call.mac),
        Expr::Assign(node) => plain("assigns", quoted(&node.left)),
        Expr::Binary(node) if is_compound_assignment(&node.op) => {
            plain("assigns", quoted(&node.left))
        }
        Expr::Block(_) | Expr::Unsafe(_) => describe(BranchCode::Expression(bare(expr))),
        Expr::If(node) => plain("tests", quoted(&node.cond)),
        Expr::Match(node) => plain("matches on", quoted(&node.expr)),
        Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => describe_as("runs a loop"),
        Expr::Tuple(unit) if unit.elems.is_empty() => return None,
        call @ Expr::MethodCall(_) => giving("calls", call, Ending::Plain),
        Expr::Call(call) if !is_capitalised(&call.func) => giving("calls", expr, Ending::Plain),
        value if is_value => giving("gives", value, Ending::Plain),
        call => giving("calls", call, Ending::Plain),
    })
}

fn macro_call(call: &Macro) -> Branch {
    let ending = match macros::name(call).as_str() {
        "unreachable" => Ending::Impossible,
        "panic" | "bail" | "todo" | "unimplemented" => Ending::Failure,
        _ => Ending::Plain,
    };
    Branch { does: format!("calls {}", quoted(call)), ending }
}

/// How a branch ends that has this value, if the value says.
fn ending_of(value: &Expr) -> Option<Ending> {
    let text = Text::of(value);
    if text.has(&["unreachable_unchecked"]) {
        return Some(Ending::Impossible);
    }
    ["Err", "None"].contains(&text.0.first()?.text.as_str()).then_some(Ending::Failure)
}

fn quoted(code: &impl ToTokens) -> String {
    let line = Text::of(code).line();
    match line.char_indices().nth(MOST_CHARS) {
        Some((cut, _)) => format!("`{}…`", &line[..cut]),
        None => format!("`{}`", line.trim_end_matches(';')),
    }
}
