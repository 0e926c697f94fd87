//! The walk through the arguments of macro calls.

use formt_core::Kind;
use formt_core::site::Omission;
use proc_macro2::{TokenStream, TokenTree};
use syn::Macro;
use syn::visit::Visit;

use super::context::{EvaluationTime, TestKeyword, WalkContext};
use super::finder::Finder;
use super::let_tests::MatchesCall;
use crate::item_path::ItemSegment;
use crate::macros::{MacroArgument, MacroArguments, MacroFamily};
use crate::syntax::attrs;
use crate::syntax::names::{macro_name, path_segments};
use crate::syntax::node::NodeId;
use crate::syntax::tokens::{FlatTokens, one_line};

/// Whose macro a call has turned out to be.
pub(super) enum MacroOrigin {
    /// One of the standard library's that evaluates its arguments in order, and declares nothing.
    Standard,
    Other,
}

impl Finder<'_> {
    /// Visits a call that is an expression or a statement.
    pub(super) fn visit_macro_call(&mut self, call: &Macro) -> MacroOrigin {
        self.known.start_new_epoch();
        self.read_sql_in_macro_call(call);
        let origin = match self.parse_standard_call(call) {
            Some(arguments) => {
                self.visit_standard_call(call, arguments);
                MacroOrigin::Standard
            }
            None => {
                let segment = ItemSegment::for_macro_call(call);
                self.with_segment(segment, |finder| finder.visit_other_call(call));
                MacroOrigin::Other
            }
        };
        self.known.start_new_epoch();
        origin
    }

    /// Visits a call that stands where items do. Its expressions count as run-time code, since a
    /// macro whose arguments get probes is known to put them in functions.
    pub(super) fn visit_call_for_items(&mut self, call: &Macro) {
        let context = WalkContext { evaluation: EvaluationTime::RunTime, ..self.context };
        self.with_segment(ItemSegment::for_macro_call(call), |finder| {
            finder.with_context(context, |finder| finder.visit_other_call(call));
        });
    }

    /// Counts the conditions in `tokens` under `omission`. They get no probes.
    pub(super) fn count_conditions(&mut self, tokens: TokenStream, omission: Omission) {
        let parsed = MacroArguments::parse_list(tokens.clone())
            .or_else(|| MacroArguments::parse_statements(tokens.clone()));
        self.counting_only(omission, |finder| match &parsed {
            Some(arguments) => {
                for argument in &arguments.parts {
                    finder.visit_argument(argument, TestKeyword::implied());
                }
            }
            None => finder.count_branch_keywords(tokens, omission),
        });
    }

    fn parse_standard_call(&self, call: &Macro) -> Option<MacroArguments> {
        let path = path_segments(&call.path);
        let name = match &path[..] {
            [name] if !self.local_macros.contains(name) => name,
            [root, name] if ["std", "core", "alloc"].contains(&root.as_str()) => name,
            _ => return None,
        };
        match MacroFamily::from_name(name)? {
            MacroFamily::Standard => MacroArguments::parse_list(call.tokens.clone()),
            MacroFamily::Matches => MacroArguments::parse_matches(call.tokens.clone()),
            _ => None,
        }
    }

    /// The arguments of a standard macro are evaluated in their order, so they are ordinary code.
    fn visit_standard_call(&mut self, call: &Macro, arguments: MacroArguments) {
        // This is read first, since the arguments may have operands of their own.
        let is_operand = self.macro_operand == Some(NodeId::new(call));
        let parts = &arguments.parts[..];
        for (index, argument) in parts.iter().enumerate() {
            self.visit_argument(argument, test_keyword(call, parts[..index].last()));
        }
        if let [
            MacroArgument::Value(scrutinee),
            _comma,
            MacroArgument::Pattern(pattern),
            rest @ ..,
        ] = parts
        {
            let guard = match rest {
                [_if, MacroArgument::Test(guard), ..] => Some(guard),
                _ => None,
            };
            self.read_matches(&MatchesCall { call, scrutinee, pattern, guard, is_operand });
        }
        self.found.macro_arguments.insert(NodeId::new(call), arguments);
    }

    fn visit_other_call(&mut self, call: &Macro) {
        let name = macro_name(call);
        let tokens = call.tokens.clone();
        let is_project_macro = self.is_project_macro(call, &name);
        // The project's own macro shadows a well-known one, but an assertion stays an assertion.
        let family = MacroFamily::from_name(&name)
            .filter(|&family| !is_project_macro || family == MacroFamily::Assertion);
        let arguments = match family {
            Some(MacroFamily::NeverRun) => return,
            Some(MacroFamily::Assertion) => {
                return self.count_conditions(tokens, Omission::Assertion);
            }
            Some(MacroFamily::Standard | MacroFamily::List) => MacroArguments::parse_list(tokens),
            Some(MacroFamily::Matches) => MacroArguments::parse_matches(tokens),
            Some(MacroFamily::Check) => MacroArguments::parse_check(tokens),
            Some(MacroFamily::Statements) => MacroArguments::parse_statements(tokens),
            Some(MacroFamily::CfgIf) => MacroArguments::parse_cfg_if(tokens),
            Some(MacroFamily::Clauses) => MacroArguments::parse_clauses(tokens),
            None if is_project_macro => self.library.parse_call(&name, &tokens),
            None => None,
        };
        let Some(arguments) = arguments.filter(MacroArguments::has_rust) else {
            return self.count_conditions(call.tokens.clone(), Omission::MacroArgument);
        };
        let mut context = WalkContext { returns_bool: None, is_borrowed: false, ..self.context };
        context.macros.kind.get_or_insert(Kind::MacroArgument);
        self.with_context(context, |finder| match &arguments.parts[..] {
            // A check with no message prints its condition.
            [MacroArgument::Test(condition), _comma] if family == Some(MacroFamily::Check) => {
                finder.read_check(call, condition);
            }
            _ => finder.visit_arguments_apart(call, &arguments, family),
        });
        self.found.macro_arguments.insert(NodeId::new(call), arguments);
    }

    /// Whether the project defines a macro `name`, and the path of `call` leads into the project.
    fn is_project_macro(&self, call: &Macro, name: &str) -> bool {
        let root = one_line(&call.path.segments.first().map(|first| &first.ident));
        self.options.macros.defines(name)
            && [name, "crate", "$crate", "self", "super"].contains(&root.as_str())
    }

    /// Visits each argument in isolation. The macro may run them in any order, in a closure, or not
    /// at all.
    fn visit_arguments_apart(
        &mut self,
        call: &Macro,
        arguments: &MacroArguments,
        family: Option<MacroFamily>,
    ) {
        for (index, argument) in arguments.parts.iter().enumerate() {
            let previous = arguments.parts[..index].last();
            match (previous, argument) {
                (Some(MacroArgument::Tokens(condition)), MacroArgument::Group(_, branch))
                    if family == Some(MacroFamily::CfgIf) =>
                {
                    if !attrs::tokens_leave_out(condition.clone()) {
                        self.with_segment(ItemSegment::for_cfg_branch(condition), |finder| {
                            finder.visit_arguments_apart(call, branch, None);
                        });
                    }
                }
                (_, MacroArgument::Group(_, inner)) => {
                    self.visit_arguments_apart(call, inner, family)
                }
                (_, MacroArgument::Tokens(tokens)) if family.is_none() => {
                    self.count_conditions(tokens.clone(), Omission::MacroArgument);
                }
                _ => self.in_isolation(self.context, |finder| {
                    finder.visit_argument(argument, test_keyword(call, previous));
                }),
            }
        }
    }

    /// `keyword` only matters if `argument` is a test.
    fn visit_argument(&mut self, argument: &MacroArgument, keyword: TestKeyword) {
        match argument {
            MacroArgument::Tokens(_) | MacroArgument::Group(..) => {}
            MacroArgument::Value(expr) => self.visit_expr(expr),
            MacroArgument::Pattern(pattern) => self.visit_pat(pattern),
            MacroArgument::Statements(statements) => self.visit_statements(statements),
            MacroArgument::Test(test) => {
                let outer_facts = self.known.facts.len();
                self.visit_test(test, keyword);
                self.known.facts.truncate(outer_facts);
            }
        }
    }

    /// In tokens that do not parse, each keyword that branches counts as one condition.
    fn count_branch_keywords(&mut self, tokens: TokenStream, omission: Omission) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.count_conditions(group.stream(), omission),
                TokenTree::Literal(_) => self.read_sql_in_token(token),
                TokenTree::Ident(word) if word == "if" || word == "while" || word == "match" => {
                    let code = FlatTokens::new(&word);
                    let site = self.new_site(Kind::Boolean, &code, code.location());
                    self.add_unexamined_site(&site, omission);
                }
                _ => {}
            }
        }
    }
}

/// The token that makes a condition of the test after the argument `previous`. That is the `if`
/// before it, or for a first argument the macro's `!`.
fn test_keyword(call: &Macro, previous: Option<&MacroArgument>) -> TestKeyword {
    if let Some(MacroArgument::Tokens(tokens)) = previous
        && let Some(last) = tokens.clone().into_iter().last()
    {
        TestKeyword { text: "if", span: last.span() }
    } else {
        TestKeyword { text: "!", span: call.bang_token.span }
    }
}
