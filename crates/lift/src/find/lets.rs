//! Tests of one pattern: `if let`, `while let`, let chains, `let … else` and `matches!`.

use formt_core::Kind;
use formt_core::site::{Body, Omission};
use quote::{ToTokens, quote};
use syn::{
    Block, Expr, ExprIf, ExprLet, ExprUnary, ExprWhile, Local, Macro, Pat, Stmt, Token, UnOp,
};

use super::Finder;
use super::pattern::{Scrutinee, Trial, before_guard};
use super::sites::Decision;
use crate::attrs;
use crate::found::{Call, Construct, Guard, LetProbe, Probe};
use crate::node::{Node, NodeId};
use crate::operand::{self, bare};
use crate::shape::{Binding, Rivals, Shape};
use crate::text::{self, Text, locate};

/// `let pattern = scrutinee`.
struct Let<'e> {
    keyword: Token![let],
    pattern: &'e Pat,
    equals: Token![=],
    scrutinee: &'e Expr,
    /// The only code that can use its variables, where that is one block.
    scope: Option<&'e Block>,
}

impl<'e> From<&'e ExprLet> for Let<'e> {
    fn from(node: &'e ExprLet) -> Self {
        Self {
            keyword: node.let_token,
            pattern: &node.pat,
            equals: node.eq_token,
            scrutinee: &node.expr,
            scope: None,
        }
    }
}

impl Finder<'_> {
    /// Reads `test`, which is all that `node` tests. `whole` is that node.
    pub(super) fn if_let(&mut self, test: &ExprLet, whole: &Expr, node: &ExprIf) {
        self.let_test(&Let { scope: Some(&node.then_branch), ..test.into() }, false, || {
            Construct::If {
                whole: Node::of(whole),
                attributes: attrs::outer(&node.attrs),
                then: Node::of(&node.then_branch),
                otherwise: node.else_branch.as_ref().map(|(_, otherwise)| Node::of(&**otherwise)),
            }
        });
    }

    /// As [`Self::if_let`].
    pub(super) fn while_let(&mut self, test: &ExprLet, whole: &Expr, node: &ExprWhile) {
        self.let_test(&Let { scope: Some(&node.body), ..test.into() }, false, || {
            Construct::While {
                whole: Node::of(whole),
                attributes: attrs::outer(&node.attrs),
                label: node.label.to_token_stream(),
                body: Node::of(&node.body),
            }
        });
    }

    /// Reads `test`, which is `whole`, and stands in a chain or a guard.
    pub(super) fn let_link(&mut self, test: &ExprLet, whole: &Expr) {
        let link =
            || Construct::Link { whole: Node::of(whole), place: test.expr.to_token_stream() };
        self.let_test(&test.into(), false, link);
    }

    /// Reads `local`, which is `whole`, if it has an `else`.
    pub(super) fn let_else(&mut self, local: &Local, whole: &Stmt) {
        let Some(init) = &local.init else { return };
        let Some((_, otherwise)) = &init.diverge else { return };
        let test = Let {
            keyword: local.let_token,
            pattern: &local.pat,
            equals: init.eq_token,
            scrutinee: &init.expr,
            scope: None,
        };
        // Only in a `let` statement itself do borrowed temporaries live on.
        let borrows =
            Text::of(&local.pat).has(&["ref"]) && self.origin(&init.expr) != Scrutinee::Variable;
        self.let_test(&test, borrows || borrows_temporary(&init.expr), || Construct::LetElse {
            whole: Node::of(whole),
            attributes: attrs::outer(&local.attrs),
            otherwise: Node::of(&**otherwise),
        });
    }

    /// Reads the pattern of a `matches!`.
    pub(super) fn matches(
        &mut self,
        call: &Macro,
        scrutinee: &Expr,
        pattern: &Pat,
        guard: Option<&Expr>,
        is_operand: bool,
    ) {
        let (shape, text) = (Shape::of(pattern, self.setting.naming), Text::of(pattern));
        if !shape.is_refutable() || !text::is_written(call.bang_token.span, "!") {
            return;
        }
        let subject = Text::of(scrutinee).spelling();
        let anchor = locate(call.bang_token.span);
        let decision =
            Decision { subject: &subject, ..self.decision(Kind::Pattern, &text, anchor) };
        let call = Call::of(call);
        if self.template.has_seam_in(call.node.location) {
            self.admit(&decision, Body::Unexamined(Omission::MacroSyntax));
            return;
        }
        let trial = Trial {
            has_guard: guard.is_some(),
            may_vanish: guard.is_none() && !is_operand,
            ..trial(&shape, scrutinee)
        };
        if let Some(pattern) =
            self.pattern(&decision, &trial, |changed| before_guard(&text, changed))
        {
            let (scrutinee, construct) =
                (Node::of(scrutinee), Construct::Matches { call, guard: guard.map(Guard::of) });
            let probe = LetProbe { pattern, bindings: Vec::new(), scrutinee, construct };
            self.found.probes.push(Probe::Let(Box::new(probe)));
        }
    }

    /// Whether `call` is an operand of the condition that is being read.
    pub(super) fn is_operand(&self, call: &Macro) -> bool {
        self.operand == Some(NodeId::of(call))
    }

    /// `rebuilt` is what the test becomes if it binds parts of a variable.
    fn let_test(&mut self, test: &Let<'_>, is_delicate: bool, rebuilt: impl FnOnce() -> Construct) {
        let &Let { keyword, pattern, equals, scrutinee, scope } = test;
        let naming = self.setting.naming;
        let shape = scope.map_or_else(
            || Shape::of(pattern, naming),
            |scope| Shape::for_scope(pattern, naming, scope),
        );
        if !shape.is_refutable() || !text::is_written(keyword.span, "let") {
            return;
        }
        let text = Text::of(&quote!(#keyword #pattern #equals #scrutinee));
        let decision = self.decision(Kind::Pattern, &text, locate(keyword.span));
        let Some(bindings) = shape.bindings().filter(|_| !is_delicate) else {
            self.admit(&decision, Body::Unexamined(Omission::Delicate));
            return;
        };
        let origin = self.origin(scrutinee);
        let construct = match origin {
            Scrutinee::Variable if !bindings.is_empty() => rebuilt(),
            _ => Construct::Relay(Node::of(pattern)),
        };
        if self.is_torn(&construct) {
            self.admit(&decision, Body::Unexamined(Omission::MacroSyntax));
            return;
        }
        let value = Text::of(scrutinee).line();
        let replace = |changed: Option<&Shape>| match changed {
            Some(changed) => format!("let {} = {value}", changed.enclosed()),
            None => never(&shape, &bindings, &value, origin),
        };
        if let Some(pattern) = self.pattern(&decision, &trial(&shape, scrutinee), replace) {
            let probe = LetProbe { pattern, bindings, scrutinee: Node::of(scrutinee), construct };
            self.found.probes.push(Probe::Let(Box::new(probe)));
        }
    }

    /// Whether a macro repeats some of the construct, and not all of it or a part of one block.
    fn is_torn(&self, construct: &Construct) -> bool {
        match construct {
            Construct::If { whole, then, otherwise, .. } => self.template.has_seam_between(
                whole.location,
                [Some(then), otherwise.as_ref()].map(|part| Some(part?.location)),
            ),
            Construct::While { whole, body: part, .. }
            | Construct::LetElse { whole, otherwise: part, .. } => {
                self.template.has_seam_between(whole.location, [Some(part.location), None])
            }
            Construct::Relay(_) | Construct::Link { .. } | Construct::Matches { .. } => false,
        }
    }
}

fn trial<'a>(shape: &'a Shape, scrutinee: &'a Expr) -> Trial<'a> {
    Trial {
        shape,
        scrutinee,
        rivals: Rivals::default(),
        has_guard: false,
        may_vanish: true,
        has_sensors: true,
        is_lone: false,
    }
}

/// Whether `expr` may borrow a temporary that a `let` would keep alive.
fn borrows_temporary(expr: &Expr) -> bool {
    fn is_temporary(expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Path(_) => false,
            Expr::Field(syn::ExprField { base, .. })
            | Expr::Index(syn::ExprIndex { expr: base, .. })
            | Expr::Reference(syn::ExprReference { expr: base, .. })
            | Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr: base, .. }) => is_temporary(base),
            _ => true,
        }
    }
    match bare(expr) {
        Expr::Reference(reference) => is_temporary(&reference.expr),
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter().any(borrows_temporary)
        }
        Expr::Call(call) => {
            operand::is_capitalised(&call.func) && call.args.iter().any(borrows_temporary)
        }
        Expr::Block(_)
        | Expr::Cast(_)
        | Expr::If(_)
        | Expr::Match(_)
        | Expr::Struct(_)
        | Expr::Unsafe(_) => Text::of(expr).has(&["&"]),
        _ => false,
    }
}

/// A test that has the variables of `shape`, evaluates `value`, and never matches.
fn never(shape: &Shape, bindings: &[Binding], value: &str, origin: Scrutinee) -> String {
    let list = |write: fn(&Binding) -> String| {
        bindings.iter().map(|one| write(one) + ",").collect::<String>()
    };
    let names = list(|binding| Text::of(&binding.name).line());
    let declared = list(|binding| Text::of(&binding.declaration()).line());
    match origin {
        Scrutinee::Value => format!("let ({shape}, true) = ({value}, false)"),
        Scrutinee::Place => format!(
            "let Option::Some(({declared})) = (match {value} {{ {shape} if false => Option::Some(({names})), _ => Option::None }})"
        ),
        // The branch never ends, so that what it takes from the variable is still there afterwards.
        Scrutinee::Variable => format!(
            "let Option::Some(({declared})) = ({{ let mut _none = Option::None; if false {{ \
             if let {shape} = {value} {{ _none = Option::Some(({names})); loop {{}} }} }} _none }})"
        ),
    }
}
