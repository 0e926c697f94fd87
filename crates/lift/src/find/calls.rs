//! The arguments of macro calls.

use formt_core::Kind;
use formt_core::site::{Body, Omission};
use proc_macro2::{TokenStream, TokenTree};
use syn::Macro;
use syn::visit::Visit;

use super::boolean::Keyword;
use super::{Context, Finder, Phase};
use crate::attrs;
use crate::macros::{self, Argument, Arguments, Family};
use crate::node::NodeId;
use crate::scope::Heading;
use crate::text::Text;

impl Finder<'_> {
    /// Reads the arguments of `call`. Returns whether it is a standard macro, which binds no name.
    pub(super) fn macro_call(&mut self, call: &Macro) -> bool {
        self.flow.disturb();
        self.macro_strings(call);
        let standard = self.standard_arguments(call);
        let is_standard = standard.is_some();
        match standard {
            Some(arguments) => self.standard_call(call, arguments),
            None => self.under(Heading::of_call(call), |finder| finder.other_call(call)),
        }
        self.flow.disturb();
        is_standard
    }

    /// Reads a call that stands for items. A macro that is known runs its expressions in functions.
    pub(super) fn item_macro(&mut self, call: &Macro) {
        let context = Context { phase: Phase::Run, ..self.context };
        self.under(Heading::of_call(call), |finder| {
            finder.within(context, |finder| finder.other_call(call))
        });
    }

    fn standard_arguments(&self, call: &Macro) -> Option<Arguments> {
        let path: Vec<_> =
            call.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let name = match &path[..] {
            [name] if !self.own_macros.contains(name) => name,
            [root, name] if ["std", "core", "alloc"].contains(&root.as_str()) => name,
            _ => return None,
        };
        match Family::of(name)? {
            Family::Standard => Arguments::list(call.tokens.clone()),
            Family::Matches => Arguments::of_matches(call.tokens.clone()),
            _ => None,
        }
    }

    /// The arguments of a standard macro are evaluated in their order, as ordinary code is.
    fn standard_call(&mut self, call: &Macro, arguments: Arguments) {
        let is_operand = self.is_operand(call);
        for (index, argument) in arguments.0.iter().enumerate() {
            self.argument(argument, keyword(call, &arguments.0[..index]));
        }
        if let [Argument::Value(scrutinee), _, Argument::Pattern(pattern), rest @ ..] =
            &arguments.0[..]
        {
            let guard = if let [_, Argument::Test(guard), ..] = rest { Some(guard) } else { None };
            self.matches(call, scrutinee, pattern, guard, is_operand);
        }
        self.found.arguments.insert(NodeId::of(call), arguments);
    }

    fn other_call(&mut self, call: &Macro) {
        let (name, tokens) = (macros::name(call), call.tokens.clone());
        let root = Text::of(&call.path.segments.first().map(|first| &first.ident)).line();
        let is_own = self.library.defines(&name)
            && [&name, "crate", "$crate", "self", "super"].contains(&root.as_str());
        let family = Family::of(&name).filter(|&family| !is_own || family == Family::Assertion);
        let arguments = match family {
            Some(Family::Text) => return,
            Some(Family::Assertion) => return self.unread(tokens, Omission::Assertion),
            Some(Family::Standard | Family::List) => Arguments::list(tokens),
            Some(Family::Matches) => Arguments::of_matches(tokens),
            Some(Family::Check) => Arguments::check(tokens),
            Some(Family::Statements) => Arguments::statements(tokens),
            Some(Family::Branches) => Arguments::branches(tokens),
            Some(Family::Clauses) => Arguments::clauses(tokens),
            None if is_own => self.library.cut(&name, &tokens),
            None => None,
        };
        let Some(arguments) = arguments.filter(Arguments::has_rust) else {
            return self.unread(call.tokens.clone(), Omission::MacroArgument);
        };
        let mut context = Context { result: None, is_borrowed: false, ..self.context };
        context.enclosure.kind.get_or_insert(Kind::MacroArgument);
        self.within(context, |finder| match &arguments.0[..] {
            [Argument::Test(condition), _] if family == Some(Family::Check) => {
                finder.check(call, condition)
            }
            _ => finder.arguments(call, &arguments, family),
        });
        self.found.arguments.insert(NodeId::of(call), arguments);
    }

    /// The macro may run its arguments in any order, or in a closure, or not at all.
    fn arguments(&mut self, call: &Macro, arguments: &Arguments, family: Option<Family>) {
        for (index, argument) in arguments.0.iter().enumerate() {
            let before = &arguments.0[..index];
            match (argument, before.last()) {
                (Argument::Group(_, inner), Some(Argument::Tokens(condition)))
                    if family == Some(Family::Branches) =>
                {
                    if !attrs::tokens_leave_out(condition.clone()) {
                        self.under(Heading::of_branch(condition), |finder| {
                            finder.arguments(call, inner, None)
                        });
                    }
                }
                (Argument::Group(_, inner), _) => self.arguments(call, inner, family),
                (Argument::Tokens(tokens), _) if family.is_none() => {
                    self.unread(tokens.clone(), Omission::MacroArgument)
                }
                _ => self
                    .apart(self.context, |finder| finder.argument(argument, keyword(call, before))),
            }
        }
    }

    fn argument(&mut self, argument: &Argument, keyword: Keyword) {
        match argument {
            Argument::Tokens(_) | Argument::Group(..) => {}
            Argument::Value(expr) => self.visit_expr(expr),
            Argument::Pattern(pattern) => self.visit_pat(pattern),
            Argument::Statements(statements) => self.statements(statements),
            Argument::Test(test) => {
                let known = self.flow.facts.len();
                self.test(test, keyword);
                self.flow.facts.truncate(known);
            }
        }
    }

    /// Counts the decisions in `tokens`, which get no probes.
    pub(super) fn unread(&mut self, tokens: TokenStream, omission: Omission) {
        let parsed =
            Arguments::list(tokens.clone()).or_else(|| Arguments::statements(tokens.clone()));
        self.omitting(omission, |finder| match &parsed {
            Some(arguments) => {
                let keyword = ("", proc_macro2::Span::call_site());
                arguments.0.iter().for_each(|argument| finder.argument(argument, keyword));
            }
            None => finder.unparsed(tokens, omission),
        });
    }

    /// Where there is no syntax tree, each keyword that branches counts as one decision.
    fn unparsed(&mut self, tokens: TokenStream, omission: Omission) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.unread(group.stream(), omission),
                TokenTree::Literal(_) => self.stray_string(token),
                TokenTree::Ident(word) if word == "if" || word == "while" || word == "match" => {
                    let text = Text::of(&word);
                    let decision = self.decision(Kind::Boolean, &text, text.location());
                    self.admit(&decision, Body::Unexamined(omission));
                }
                _ => {}
            }
        }
    }
}

/// The token that makes the argument after `before` a condition.
fn keyword(call: &Macro, before: &[Argument]) -> Keyword {
    let last = match before.last() {
        Some(Argument::Tokens(tokens)) => tokens.clone().into_iter().last(),
        _ => None,
    };
    last.map_or(("!", call.bang_token.span), |last| ("if", last.span()))
}
