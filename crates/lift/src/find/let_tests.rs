//! Reads tests of one pattern: `if let`, `while let`, let chains, `let … else` and `matches!`.

use formt_core::Kind;
use formt_core::site::Omission;
use quote::{ToTokens, quote};
use syn::{
    Block, Expr, ExprIf, ExprLet, ExprUnary, ExprWhile, Local, Macro, Pat, Stmt, Token, UnOp,
};

use super::finder::Finder;
use super::pattern_site::{PatternInPlace, ScrutineeKind, replacement_in_arm};
use super::sites::NewSite;
use crate::found::{LetProbe, LetRewrite, MacroCall, ProbePlan, UserGuard};
use crate::pattern::{GuardPresence, NeverMatching, PatternTree, PatternVariable};
use crate::syntax::attrs;
use crate::syntax::expr::{is_capitalised, strip_parens};
use crate::syntax::node::SyntaxNode;
use crate::syntax::tokens::{
    FlatTokens, contains_any, is_written_by_user, one_line, span_location, spelling,
};

/// The parts of a `matches!(scrutinee, pattern if guard)`.
pub(super) struct MatchesCall<'e> {
    pub call: &'e Macro,
    pub scrutinee: &'e Expr,
    pub pattern: &'e Pat,
    pub guard: Option<&'e Expr>,
    /// The call is an operand of a boolean expression.
    pub is_operand: bool,
}

/// The parts of a `let pattern = scrutinee`.
struct LetTest<'e> {
    keyword: Token![let],
    pattern: &'e Pat,
    equals: Token![=],
    scrutinee: &'e Expr,
    /// The only code that can use its variables, where that is one block.
    scope: Option<&'e Block>,
    /// It may borrow a temporary that only a `let` statement keeps alive, and a `match` would not.
    extends_temporary: bool,
}

impl<'e> LetTest<'e> {
    fn new(test: &'e ExprLet, scope: Option<&'e Block>) -> Self {
        Self {
            keyword: test.let_token,
            pattern: &test.pat,
            equals: test.eq_token,
            scrutinee: &test.expr,
            scope,
            extends_temporary: false,
        }
    }
}

impl Finder<'_> {
    /// Reads `test`, the whole condition of `node`, which the expression `whole` is.
    pub(super) fn read_if_let(&mut self, test: &ExprLet, whole: &Expr, node: &ExprIf) {
        self.read_let_test(&LetTest::new(test, Some(&node.then_branch)), || LetRewrite::If {
            whole: SyntaxNode::new(whole),
            attributes: attrs::outer_tokens(&node.attrs),
            then_branch: SyntaxNode::new(&node.then_branch),
            else_branch: node.else_branch.as_ref().map(|(_, branch)| SyntaxNode::new(&**branch)),
        });
    }

    /// As [`Self::read_if_let`], for a loop.
    pub(super) fn read_while_let(&mut self, test: &ExprLet, whole: &Expr, node: &ExprWhile) {
        self.read_let_test(&LetTest::new(test, Some(&node.body)), || LetRewrite::While {
            whole: SyntaxNode::new(whole),
            attributes: attrs::outer_tokens(&node.attrs),
            label: node.label.to_token_stream(),
            body: SyntaxNode::new(&node.body),
        });
    }

    /// Reads `test`, which the expression `whole` is, and which stands in a chain or a guard.
    pub(super) fn read_let_in_chain(&mut self, test: &ExprLet, whole: &Expr) {
        self.read_let_test(&LetTest::new(test, None), || LetRewrite::InChain {
            whole: SyntaxNode::new(whole),
            scrutinee_copy: test.expr.to_token_stream(),
        });
    }

    /// Reads `local`, which the statement `whole` is, if it has an `else`.
    pub(super) fn read_let_else(&mut self, local: &Local, whole: &Stmt) {
        let Some(init) = &local.init else { return };
        let Some((_, else_branch)) = &init.diverge else { return };
        let pattern_borrows_temporary = contains_any(&local.pat, &["ref"])
            && self.scrutinee_kind(&init.expr) != ScrutineeKind::Variable;
        let test = LetTest {
            keyword: local.let_token,
            pattern: &local.pat,
            equals: init.eq_token,
            scrutinee: &init.expr,
            scope: None,
            extends_temporary: pattern_borrows_temporary || borrows_temporary(&init.expr),
        };
        self.read_let_test(&test, || LetRewrite::LetElse {
            whole: SyntaxNode::new(whole),
            attributes: attrs::outer_tokens(&local.attrs),
            else_branch: SyntaxNode::new(&**else_branch),
        });
    }

    /// Reads the pattern of a `matches!`.
    pub(super) fn read_matches(&mut self, matches: &MatchesCall<'_>) {
        let pattern = PatternTree::parse(matches.pattern, self.options.naming_lints);
        let bang = matches.call.bang_token.span;
        if !pattern.is_refutable() || !is_written_by_user(bang, "!") {
            return;
        }
        let code = FlatTokens::new(matches.pattern);
        let scrutinee = spelling(matches.scrutinee);
        let site = NewSite {
            scrutinee: &scrutinee,
            ..self.new_site(Kind::Pattern, &code, span_location(bang))
        };
        let call = MacroCall::new(matches.call);
        if self.template.has_seam_in(call.node.location) {
            self.add_unexamined_site(&site, Omission::MacroSyntax);
            return;
        }
        let mut in_place = PatternInPlace::alone(&pattern, matches.scrutinee);
        if matches.guard.is_some() {
            in_place.guard = GuardPresence::Guarded;
        }
        if matches.guard.is_some() || matches.is_operand {
            in_place.never_matching = NeverMatching::LeftToOtherCondition;
        }
        let probe =
            self.add_pattern_site(&site, &in_place, |changed| replacement_in_arm(&code, changed));
        if let Some(pattern) = probe {
            self.found.probes.push(ProbePlan::Let(Box::new(LetProbe {
                pattern,
                variables: Vec::new(),
                scrutinee: SyntaxNode::new(matches.scrutinee),
                rewrite: LetRewrite::Matches { call, guard: matches.guard.map(UserGuard::new) },
            })));
        }
    }

    /// `full_rewrite` gives the rewrite for where [`LetRewrite::ThroughOption`] will not do.
    fn read_let_test(&mut self, test: &LetTest<'_>, full_rewrite: impl FnOnce() -> LetRewrite) {
        let &LetTest { keyword, pattern: pattern_syntax, equals, scrutinee, .. } = test;
        let lints = self.options.naming_lints;
        let pattern = match test.scope {
            Some(scope) => PatternTree::parse_with_scope(pattern_syntax, lints, scope),
            None => PatternTree::parse(pattern_syntax, lints),
        };
        if !pattern.is_refutable() || !is_written_by_user(keyword.span, "let") {
            return;
        }
        let code = FlatTokens::new(&quote!(#keyword #pattern_syntax #equals #scrutinee));
        let site = self.new_site(Kind::Pattern, &code, span_location(keyword.span));
        let variables = match pattern.variables() {
            Some(variables) if !test.extends_temporary => variables,
            _ => return self.add_unexamined_site(&site, Omission::Delicate),
        };
        let scrutinee_kind = self.scrutinee_kind(scrutinee);
        let rewrite = if scrutinee_kind == ScrutineeKind::Variable && !variables.is_empty() {
            full_rewrite()
        } else {
            LetRewrite::ThroughOption { pattern: SyntaxNode::new(pattern_syntax) }
        };
        if self.spans_seam(&rewrite) {
            self.add_unexamined_site(&site, Omission::MacroSyntax);
            return;
        }
        let value = one_line(scrutinee);
        let in_place = PatternInPlace::alone(&pattern, scrutinee);
        let probe = self.add_pattern_site(&site, &in_place, |changed| match changed {
            Some(changed) => format!("let {} = {value}", changed.text_for_let()),
            None => never_matching_let(&pattern, &variables, &value, scrutinee_kind),
        });
        if let Some(pattern) = probe {
            let probe =
                LetProbe { pattern, variables, scrutinee: SyntaxNode::new(scrutinee), rewrite };
            self.found.probes.push(ProbePlan::Let(Box::new(probe)));
        }
    }

    /// Whether the code that `rewrite` replaces has a macro's seam. One inside a branch does no
    /// harm, since each branch is kept whole.
    fn spans_seam(&self, rewrite: &LetRewrite) -> bool {
        let (whole, branches) = match rewrite {
            LetRewrite::If { whole, then_branch, else_branch: Some(else_branch), .. } => {
                (whole, vec![then_branch.location, else_branch.location])
            }
            LetRewrite::If { whole, then_branch: branch, .. }
            | LetRewrite::While { whole, body: branch, .. }
            | LetRewrite::LetElse { whole, else_branch: branch, .. } => {
                (whole, vec![branch.location])
            }
            LetRewrite::ThroughOption { .. }
            | LetRewrite::InChain { .. }
            | LetRewrite::Matches { .. } => {
                return false;
            }
        };
        self.template.has_seam_outside_parts(whole.location, &branches)
    }
}

/// Whether `expr` may borrow a temporary that a `let` statement would keep alive.
fn borrows_temporary(expr: &Expr) -> bool {
    match strip_parens(expr) {
        Expr::Reference(reference) => is_part_of_temporary(&reference.expr),
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter().any(borrows_temporary)
        }
        // The arguments of a constructor count, and those of a function do not.
        Expr::Call(call) => is_capitalised(&call.func) && call.args.iter().any(borrows_temporary),
        Expr::Block(_)
        | Expr::Cast(_)
        | Expr::If(_)
        | Expr::Match(_)
        | Expr::Struct(_)
        | Expr::Unsafe(_) => contains_any(expr, &["&"]),
        _ => false,
    }
}

fn is_part_of_temporary(expr: &Expr) -> bool {
    match strip_parens(expr) {
        Expr::Path(_) => false,
        Expr::Field(syn::ExprField { base, .. })
        | Expr::Index(syn::ExprIndex { expr: base, .. })
        | Expr::Reference(syn::ExprReference { expr: base, .. })
        | Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr: base, .. }) => {
            is_part_of_temporary(base)
        }
        _ => true,
    }
}

/// The code of a `let` test that declares the `variables` of `pattern`, evaluates the scrutinee
/// `value`, and never matches. It has to compile wherever the original does.
fn never_matching_let(
    pattern: &PatternTree,
    variables: &[PatternVariable],
    value: &str,
    scrutinee_kind: ScrutineeKind,
) -> String {
    let names: String = variables.iter().map(|variable| one_line(&variable.name) + ",").collect();
    let declared: String =
        variables.iter().map(|variable| one_line(&variable.declaration()) + ",").collect();
    match scrutinee_kind {
        ScrutineeKind::Temporary => format!("let ({pattern}, true) = ({value}, false)"),
        // A tuple would move out of the place.
        ScrutineeKind::OtherPlace => format!(
            "let Option::Some(({declared})) = (match {value} {{ {pattern} if false => Option::Some(({names})), _ => Option::None }})"
        ),
        // The inner branch never ends, so the compiler lets later code use what it moves.
        ScrutineeKind::Variable => format!(
            "let Option::Some(({declared})) = ({{ let mut _none = Option::None; if false {{ \
             if let {pattern} = {value} {{ _none = Option::Some(({names})); loop {{}} }} }} _none }})"
        ),
    }
}
