//! What the syntax of an expression says about it.

use formt_core::{Meaning, Relation};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, ExprBinary, ExprLit, ExprUnary, Lit, UnOp};

use crate::text::{Piece, Text};

/// The expression inside any parentheses.
pub(crate) fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::Group(inner) => bare(&inner.expr),
        _ => expr,
    }
}

/// What `!` is applied to.
pub(crate) fn negated(expr: &Expr) -> Option<&Expr> {
    match bare(expr) {
        Expr::Unary(ExprUnary { op: UnOp::Not(_), expr, .. }) => Some(expr),
        _ => None,
    }
}

/// The sides of an `&&`.
pub(crate) fn conjunction(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match expr {
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => Some((left, right)),
        _ => None,
    }
}

/// Whether it is a `let`, or a chain with one.
pub(crate) fn has_let(test: &Expr) -> bool {
    matches!(test, Expr::Let(_))
        || conjunction(test).is_some_and(|(left, right)| has_let(right) || has_let(left))
}

/// The operand without its `!`s, and their number.
pub(crate) fn core(expr: &Expr) -> (&Expr, usize) {
    negated(expr).map(core).map_or((expr, 0), |(inner, nots)| (inner, nots + 1))
}

/// The comparison that the expression is.
pub(crate) fn comparison(expr: &Expr) -> Option<(&ExprBinary, Relation)> {
    let Expr::Binary(binary) = bare(expr) else { return None };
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

/// The `&&`, `||` or comparison, under any number of `!`, that makes the expression a `bool`.
pub(crate) fn boolean_operator(expr: &Expr) -> Option<&BinOp> {
    match bare(expr) {
        Expr::Binary(ExprBinary { op: op @ (BinOp::And(_) | BinOp::Or(_)), .. }) => Some(op),
        _ => comparison(expr)
            .map(|(binary, _)| &binary.op)
            .or_else(|| boolean_operator(negated(expr)?)),
    }
}

/// Whether it only reads: a path, a field, a literal, or a comparison of those.
pub(crate) fn is_plain(expr: &Expr) -> bool {
    match comparison(expr) {
        Some((binary, _)) => is_place(&binary.left) && is_place(&binary.right),
        None => is_place(expr),
    }
}

/// Whether it is a literal, or a variable or a part of one.
pub(crate) fn is_place(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(field) => is_place(&field.base),
        Expr::Cast(cast) => is_place(&cast.expr),
        Expr::Reference(reference) => reference.mutability.is_none() && is_place(&reference.expr),
        Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr, .. }) => is_place(expr),
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => matches!(bare(expr), Expr::Lit(_)),
        _ => false,
    }
}

/// Whether the compiler knows the value. With `named`, a name in capitals counts as a constant.
pub(crate) fn is_constant(expr: &Expr, named: bool) -> bool {
    match bare(expr) {
        Expr::Lit(_) | Expr::Const(_) => true,
        Expr::Path(_) => named && is_capitalised(expr),
        Expr::Binary(binary) => {
            is_constant(&binary.left, named) && is_constant(&binary.right, named)
        }
        Expr::Unary(ExprUnary { op: UnOp::Neg(_) | UnOp::Not(_), expr, .. }) => {
            is_constant(expr, named)
        }
        Expr::Cast(cast) => is_constant(&cast.expr, named),
        Expr::Field(field) => is_constant(&field.base, named),
        Expr::Call(call) => named && Text::of(&call.func).has(&["size_of", "align_of"]),
        _ => false,
    }
}

/// Whether it is a path whose last word starts with a capital, as a constant's does.
pub(crate) fn is_capitalised(expr: &Expr) -> bool {
    let Expr::Path(path) = bare(expr) else { return false };
    path.path
        .segments
        .last()
        .is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase))
}

/// `true`, `false` and `cfg!(…)`, which are settled before the program runs.
pub(crate) fn fixed(expr: &Expr) -> Option<Meaning> {
    match bare(expr) {
        Expr::Lit(ExprLit { lit: Lit::Bool(literal), .. }) => {
            Some(Meaning::Fixed(Some(literal.value)))
        }
        Expr::Macro(call) if call.mac.path.segments.last()?.ident == "cfg" => {
            Some(Meaning::Fixed(None))
        }
        _ => None,
    }
}

/// Whether it is `+=` or one of its kin.
pub(crate) fn is_compound_assignment(op: &BinOp) -> bool {
    use BinOp::{
        AddAssign, BitAndAssign, BitOrAssign, BitXorAssign, DivAssign, MulAssign, RemAssign,
    };
    use BinOp::{ShlAssign, ShrAssign, SubAssign};
    matches!(op, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_))
        || matches!(
            op,
            BitAndAssign(_) | BitOrAssign(_) | BitXorAssign(_) | ShlAssign(_) | ShrAssign(_)
        )
}

/// Whether it is made of constants alone, going by their names. A generic one is not: a case can
/// choose its arguments.
pub(crate) fn looks_constant(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Lit(_) => true,
        Expr::Path(path) => {
            let mut words = path.path.segments.iter().rev().map(|part| part.ident.to_string());
            words.next().is_some_and(|name| name.len() > 1 && !name.contains(char::is_lowercase))
                && path.qself.is_none()
                && words.all(|word| word.starts_with(char::is_lowercase))
        }
        Expr::Binary(binary) => looks_constant(&binary.left) && looks_constant(&binary.right),
        Expr::Unary(ExprUnary { op: UnOp::Neg(_) | UnOp::Not(_), expr, .. }) => {
            looks_constant(expr)
        }
        Expr::Cast(cast) => looks_constant(&cast.expr),
        Expr::Call(call) if call.args.is_empty() => {
            let text = Text::of(&call.func);
            let mut arguments = text.0.iter().skip_while(|piece| piece.text != "<");
            // A name of one or two letters is probably a type parameter.
            let is_fixed = |piece: &Piece| {
                let is_short = piece.text.len() <= 2 && piece.text.starts_with(char::is_uppercase);
                !is_short && piece.text != "Self" && !piece.text.starts_with('$')
            };
            text.has(&["size_of", "align_of"]) && arguments.all(is_fixed)
        }
        _ => fixed(expr).is_some(),
    }
}

/// Whether it assigns to a variable. The compiler follows `&&` and `||` to see that a variable is
/// initialised, and could not follow a jump table.
pub(crate) fn initialises(expr: &Expr) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_expr(&mut self, expr: &Expr) {
            match expr {
                Expr::Assign(assign)
                    if !matches!(bare(&assign.left), Expr::Index(_) | Expr::Unary(_)) =>
                {
                    self.0 = true
                }
                // A closure cannot initialise what it captures.
                Expr::Closure(_) => {}
                _ => visit::visit_expr(self, expr),
            }
        }
    }
    let mut search = Search(false);
    search.visit_expr(expr);
    search.0
}

/// Whether it may `break` or `continue`, as a macro can without a sign of it.
pub(crate) fn may_jump(expr: &Expr) -> bool {
    let text = Text::of(expr);
    let calls_macro = |three: &[Piece]| {
        three[1].text == "!"
            && ["(", "[", "{"].contains(&three[2].text.as_str())
            && three[0].text.ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && !["cfg", "format", "if", "matches", "vec"].contains(&three[0].text.as_str())
    };
    text.0.windows(3).any(calls_macro) || text.has(&["break", "continue"])
}

/// Turns the invisible brackets around a macro's `$expr` into parentheses. The compiler ignores
/// them in a macro's output, which would turn `$sum * 2` into `a + b * 2`.
pub(crate) struct KeepPrecedence;

impl VisitMut for KeepPrecedence {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Group(syn::ExprGroup { attrs, expr: inner, .. }) = expr
            && !matches!(
                **inner,
                Expr::Path(_) | Expr::Lit(_) | Expr::Block(_) | Expr::Call(_) | Expr::MethodCall(_)
            )
        {
            *expr = syn::parse_quote!(#(#attrs)* (#inner));
        }
    }
}
