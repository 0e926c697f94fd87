//! What the syntax of an expression says about it, with no knowledge of types.

use formt_core::{Meaning, Relation};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ExprBinary, ExprLit, ExprUnary, Lit, Stmt, UnOp};

use super::names::path_segments;
use super::tokens::{FlatTokens, contains_any};

/// Functions whose calls the compiler evaluates wherever they stand.
const LAYOUT_FUNCTIONS: &[&str] = &["size_of", "align_of"];

/// The expression inside any parentheses.
pub(crate) fn strip_parens(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => strip_parens(&inner.expr),
        Expr::Group(inner) => strip_parens(&inner.expr),
        _ => expr,
    }
}

/// The expression under any `!`s.
pub(crate) fn strip_nots(expr: &Expr) -> &Expr {
    as_negation(expr).map_or(expr, strip_nots)
}

/// How many `!`s [`strip_nots`] removes.
pub(crate) fn count_nots(expr: &Expr) -> usize {
    as_negation(expr).map_or(0, |inner| count_nots(inner) + 1)
}

/// The two sides, if `expr` is an `&&`.
pub(crate) fn as_conjunction(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match expr {
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => Some((left, right)),
        _ => None,
    }
}

/// The sides and their relation, if `expr` is a comparison.
pub(crate) fn as_comparison(expr: &Expr) -> Option<(&ExprBinary, Relation)> {
    let Expr::Binary(binary) = strip_parens(expr) else { return None };
    let relation = match binary.op {
        BinOp::Lt(_) => Relation::Less,
        BinOp::Le(_) => Relation::AtMost,
        BinOp::Eq(_) => Relation::Equal,
        BinOp::Ne(_) => Relation::Unequal,
        BinOp::Ge(_) => Relation::AtLeast,
        BinOp::Gt(_) => Relation::Greater,
        _ => return None,
    };
    Some((binary, relation))
}

/// The `&&`, `||` or comparison, under any number of `!`s, that shows `expr` to be a `bool`.
pub(crate) fn boolean_operator(expr: &Expr) -> Option<&BinOp> {
    match strip_parens(strip_nots(expr)) {
        Expr::Binary(ExprBinary { op: op @ (BinOp::And(_) | BinOp::Or(_)), .. }) => Some(op),
        other => as_comparison(other).map(|(binary, _)| &binary.op),
    }
}

/// The expression that gives `block` its value.
pub(crate) fn tail_expr(block: &Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(expr, None) => Some(expr),
        _ => None,
    }
}

/// Whether `test` is a `let`, or a chain with one.
pub(crate) fn has_let(test: &Expr) -> bool {
    matches!(test, Expr::Let(_))
        || as_conjunction(test).is_some_and(|(left, right)| has_let(right) || has_let(left))
}

/// Whether `expr` only reads: it is a place, or a comparison of two.
pub(crate) fn is_plain_read(expr: &Expr) -> bool {
    match as_comparison(expr) {
        Some((binary, _)) => is_place(&binary.left) && is_place(&binary.right),
        None => is_place(expr),
    }
}

/// Whether `expr` is a literal, or a variable or a part of one.
pub(crate) fn is_place(expr: &Expr) -> bool {
    match strip_parens(expr) {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(field) => is_place(&field.base),
        Expr::Cast(cast) => is_place(&cast.expr),
        Expr::Reference(reference) => reference.mutability.is_none() && is_place(&reference.expr),
        Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr, .. }) => is_place(expr),
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => {
            matches!(strip_parens(expr), Expr::Lit(_))
        }
        _ => false,
    }
}

/// Whether `expr` is made of literals and `const` blocks alone.
pub(crate) fn is_literal_constant(expr: &Expr) -> bool {
    all_terms(expr, |term| matches!(term, Expr::Lit(_) | Expr::Const(_)))
}

/// Whether the compiler may promote a borrow of `expr` to a static. Besides literals, it may be
/// made of named constants.
pub(crate) fn may_be_promoted(expr: &Expr) -> bool {
    all_terms(expr, |term| match term {
        Expr::Lit(_) | Expr::Const(_) => true,
        Expr::Path(_) => is_capitalised(term),
        Expr::Call(call) => contains_any(&call.func, LAYOUT_FUNCTIONS),
        _ => false,
    })
}

/// Whether no case can change the value of `expr`, going by the names in it. A constant that
/// depends on a type parameter does not count, since a case can choose the type.
pub(crate) fn looks_constant(expr: &Expr) -> bool {
    match strip_parens(expr) {
        Expr::Lit(_) => true,
        Expr::Path(path) => {
            let segments = path_segments(&path.path);
            let Some((name, owners)) = segments.split_last() else { return false };
            let is_constant_name = name.len() > 1 && !name.contains(char::is_lowercase);
            let is_in_module = owners.iter().all(|owner| owner.starts_with(char::is_lowercase));
            is_constant_name && is_in_module && path.qself.is_none()
        }
        Expr::Binary(binary) => looks_constant(&binary.left) && looks_constant(&binary.right),
        Expr::Unary(ExprUnary { op: UnOp::Neg(_) | UnOp::Not(_), expr, .. }) => {
            looks_constant(expr)
        }
        Expr::Cast(cast) => looks_constant(&cast.expr),
        Expr::Call(call) if call.args.is_empty() => {
            let callee = FlatTokens::new(&call.func);
            let mut type_arguments = callee.texts().skip_while(|text| *text != "<");
            callee.contains_any(LAYOUT_FUNCTIONS) && !type_arguments.any(may_be_type_parameter)
        }
        _ => fixed_meaning(expr).is_some(),
    }
}

/// Whether `expr` is a path whose last segment starts with a capital, as a constant's or a
/// variant's does.
pub(crate) fn is_capitalised(expr: &Expr) -> bool {
    let Expr::Path(path) = strip_parens(expr) else { return false };
    let last = path.path.segments.last();
    last.is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase))
}

/// The meaning of `true`, `false` and `cfg!(…)`, which are settled before the program runs.
pub(crate) fn fixed_meaning(expr: &Expr) -> Option<Meaning> {
    match strip_parens(expr) {
        Expr::Lit(ExprLit { lit: Lit::Bool(literal), .. }) => {
            Some(Meaning::Fixed(Some(literal.value)))
        }
        Expr::Macro(call) if call.mac.path.segments.last()?.ident == "cfg" => {
            Some(Meaning::Fixed(None))
        }
        _ => None,
    }
}

/// Whether `op` is `+=`, `|=` or the like.
pub(crate) fn is_compound_assignment(op: &BinOp) -> bool {
    matches!(
        op,
        BinOp::AddAssign(_)
            | BinOp::SubAssign(_)
            | BinOp::MulAssign(_)
            | BinOp::DivAssign(_)
            | BinOp::RemAssign(_)
            | BinOp::BitAndAssign(_)
            | BinOp::BitOrAssign(_)
            | BinOp::BitXorAssign(_)
            | BinOp::ShlAssign(_)
            | BinOp::ShrAssign(_)
    )
}

/// Whether `expr` has an assignment that may be the first of its variable. The compiler follows
/// `&&` and `||` to see that a variable is initialised, and could not follow a jump table.
pub(crate) fn may_initialise_variable(expr: &Expr) -> bool {
    let mut search = AssignmentSearch { has_found: false };
    search.visit_expr(expr);
    search.has_found
}

/// Whether `expr` may `break` or `continue`. The call of an unknown macro may hide either.
pub(crate) fn may_break_or_continue(expr: &Expr) -> bool {
    let code = FlatTokens::new(expr);
    let calls_unknown_macro = code.tokens.windows(3).any(|window| {
        let [name, bang, bracket] = window else { return false };
        bang.text == "!"
            && ["(", "[", "{"].contains(&bracket.text.as_str())
            && name.text.ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && !["cfg", "format", "if", "matches", "vec"].contains(&name.text.as_str())
    });
    calls_unknown_macro || code.contains_any(&["break", "continue"])
}

/// Turns the invisible brackets around a macro's `$expr` into parentheses. The compiler ignores
/// invisible brackets in a procedural macro's output, so `$sum * 2` would become `a + b * 2`.
pub(crate) struct KeepPrecedence;

impl VisitMut for KeepPrecedence {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        let Expr::Group(syn::ExprGroup { attrs, expr: inner, .. }) = expr else { return };
        let binds_tightly = matches!(
            **inner,
            Expr::Path(_) | Expr::Lit(_) | Expr::Block(_) | Expr::Call(_) | Expr::MethodCall(_)
        );
        if !binds_tightly {
            *expr = syn::parse_quote!(#(#attrs)* (#inner));
        }
    }
}

struct AssignmentSearch {
    has_found: bool,
}

impl Visit<'_> for AssignmentSearch {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            // `v[i] = …` and `*p = …` need a variable that is initialised already.
            Expr::Assign(assign)
                if !matches!(strip_parens(&assign.left), Expr::Index(_) | Expr::Unary(_)) =>
            {
                self.has_found = true;
            }
            // A closure cannot initialise what it captures.
            Expr::Closure(_) => {}
            _ => visit::visit_expr(self, expr),
        }
    }
}

/// What the `!` is applied to, if `expr` is a negation.
fn as_negation(expr: &Expr) -> Option<&Expr> {
    match strip_parens(expr) {
        Expr::Unary(ExprUnary { op: UnOp::Not(_), expr, .. }) => Some(expr),
        _ => None,
    }
}

/// Whether `accepts` holds for everything under the operators, casts and fields of `expr`.
fn all_terms(expr: &Expr, accepts: fn(&Expr) -> bool) -> bool {
    match strip_parens(expr) {
        Expr::Binary(binary) => {
            all_terms(&binary.left, accepts) && all_terms(&binary.right, accepts)
        }
        Expr::Unary(ExprUnary { op: UnOp::Neg(_) | UnOp::Not(_), expr, .. }) => {
            all_terms(expr, accepts)
        }
        Expr::Cast(cast) => all_terms(&cast.expr, accepts),
        Expr::Field(field) => all_terms(&field.base, accepts),
        term => accepts(term),
    }
}

fn may_be_type_parameter(name: &str) -> bool {
    let is_short_type_name = name.len() <= 2 && name.starts_with(char::is_uppercase);
    is_short_type_name || name == "Self" || name.starts_with('$')
}
