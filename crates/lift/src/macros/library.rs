//! Works out, from the rules of a project's own macros, which of their arguments can have probes.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;

use super::arguments::MacroArguments;
use super::definitions::Macros;
use super::family::MacroFamily;
use super::matcher::match_call;
use super::rules::{MacroRule, RuleElement, parse_rules};
use crate::syntax::attrs;

/// Stands for whatever is handed a fragment and is no macro with a known name: an attribute, or a
/// macro whose name is itself a fragment. No macro can be called this.
const UNKNOWN_RECEIVER: &str = "?";

/// Reads calls by the rules of [`Macros`], which it parses when they are first needed.
pub(crate) struct MacroLibrary<'a> {
    macros: &'a Macros,
    /// The rules of each definition of a name.
    parsed: RefCell<HashMap<String, Rc<[Vec<MacroRule>]>>>,
    /// The answers of [`Self::only_runs_arguments`] so far.
    only_runs: RefCell<HashMap<String, bool>>,
}

impl<'a> MacroLibrary<'a> {
    pub(crate) fn new(macros: &'a Macros) -> Self {
        Self { macros, parsed: RefCell::default(), only_runs: RefCell::default() }
    }

    /// The arguments in `call`, of the macro `name`, if all of its definitions split them alike.
    pub(crate) fn parse_call(&self, name: &str, call: &TokenStream) -> Option<MacroArguments> {
        let definitions = self.definitions(name);
        let (first, others) = definitions.split_first()?;
        let arguments = self.match_first_rule(first, call)?;
        for rules in others {
            if !self.match_first_rule(rules, call)?.has_same_rust_parts(&arguments) {
                return None;
            }
        }
        Some(arguments)
    }

    fn match_first_rule(&self, rules: &[MacroRule], call: &TokenStream) -> Option<MacroArguments> {
        rules.iter().find_map(|rule| {
            match_call(rule, call.clone(), &|name, specifier| {
                self.only_runs_fragment(rule, name, specifier)
            })
        })
    }

    /// Whether `rule` does nothing with the fragment `$name:specifier` but run it as product code.
    fn only_runs_fragment(&self, rule: &MacroRule, name: &Ident, specifier: &str) -> bool {
        // An item says by itself which of its code is constant.
        let may_be_in_constant = specifier != "item" && has_constant(&rule.body);
        if may_be_in_constant || has_test_code(&rule.body) {
            return false;
        }
        receivers(&rule.body, Some(name)).iter().all(|receiver| self.only_runs_arguments(receiver))
    }

    /// Whether the macro `name`, and each that it hands a fragment to, only runs its arguments.
    fn only_runs_arguments(&self, name: &str) -> bool {
        let mut answers = self.only_runs.borrow_mut();
        *answers.entry(name.to_owned()).or_insert_with(|| self.all_receivers_only_run(name))
    }

    fn all_receivers_only_run(&self, name: &str) -> bool {
        let mut pending = vec![name.to_owned()];
        let mut visited = HashSet::new();
        while let Some(name) = pending.pop() {
            let is_known_to_only_run =
                MacroFamily::from_name(&name).is_some_and(MacroFamily::only_runs_arguments);
            if !self.macros.defines(&name) && !is_known_to_only_run {
                return false;
            }
            for rule in self.definitions(&name).iter().flatten() {
                if has_constant(&rule.body) || has_test_code(&rule.body) {
                    return false;
                }
                for receiver in receivers(&rule.body, None) {
                    let is_new = visited.insert(receiver.clone());
                    if is_new {
                        pending.push(receiver);
                    }
                }
            }
        }
        true
    }

    /// The rules of each definition of `name`.
    fn definitions(&self, name: &str) -> Rc<[Vec<MacroRule>]> {
        let mut parsed = self.parsed.borrow_mut();
        let definitions = parsed.entry(name.to_owned()).or_insert_with(|| {
            self.macros.bodies(name).iter().map(|body| parse_definition(body)).collect()
        });
        Rc::clone(definitions)
    }
}

fn parse_definition(body: &str) -> Vec<MacroRule> {
    syn::parse_str::<Group>(body).map(|braces| parse_rules(braces.stream())).unwrap_or_default()
}

/// The names of the macros that `body` hands `fragment` to. With `None`, any fragment counts.
fn receivers(body: &[RuleElement], fragment: Option<&Ident>) -> Vec<String> {
    let mut names = Vec::new();
    for (index, element) in body.iter().enumerate() {
        let inner = element.children();
        if !uses_fragment(inner, fragment) {
            continue;
        }
        if matches!(element, RuleElement::Group(..)) {
            names.extend(receiver_of_group(&body[..index]));
        }
        names.extend(receivers(inner, fragment));
    }
    names
}

/// The macro whose arguments are the group that follows `before`, if there is one.
fn receiver_of_group(before: &[RuleElement]) -> Option<String> {
    match before {
        [.., RuleElement::Token(TokenTree::Ident(name)), bang] if bang.is_token("!") => {
            // As in `if !(…)`.
            let is_keyword = ["if", "while", "match", "return"].iter().any(|word| name == word);
            if is_keyword { None } else { Some(name.to_string()) }
        }
        [.., RuleElement::Fragment { .. }, bang] if bang.is_token("!") => {
            Some(UNKNOWN_RECEIVER.to_owned())
        }
        [.., pound] if pound.is_token("#") => Some(UNKNOWN_RECEIVER.to_owned()),
        _ => None,
    }
}

/// Whether `fragment` is among `elements`. With `None`, any fragment but `$crate` counts.
fn uses_fragment(elements: &[RuleElement], fragment: Option<&Ident>) -> bool {
    elements.iter().any(|element| match (element, fragment) {
        (RuleElement::Fragment { name, .. }, Some(fragment)) => name == fragment,
        (RuleElement::Fragment { name, .. }, None) => name != "crate",
        _ => uses_fragment(element.children(), fragment),
    })
}

/// Whether the compiler may have to evaluate something in `body`.
fn has_constant(body: &[RuleElement]) -> bool {
    body.iter().enumerate().any(|(index, element)| {
        let is_keyword = ["const", "static", "enum"].iter().any(|word| element.is_token(word));
        // As in `&'static str` and `*const u8`.
        let is_in_type = is_keyword
            && body[..index]
                .last()
                .is_some_and(|before| before.is_token("'") || before.is_token("*"));
        (is_keyword && !is_in_type)
            || is_array_with_fragment_in_length(element)
            || has_constant(element.children())
    })
}

fn is_array_with_fragment_in_length(element: &RuleElement) -> bool {
    let RuleElement::Group(group, inner) = element else { return false };
    let Some(semicolon) = inner.iter().rposition(|element| element.is_token(";")) else {
        return false;
    };
    group.delimiter() == Delimiter::Bracket && uses_fragment(&inner[semicolon..], None)
}

/// Whether `body` has test code, which its fragments may become a part of.
fn has_test_code(body: &[RuleElement]) -> bool {
    body.iter().enumerate().any(|(index, element)| match (body[..index].last(), element) {
        (Some(pound), RuleElement::Group(brackets, _)) if pound.is_token("#") => {
            attrs::tokens_leave_out(quote!(# #brackets))
        }
        _ => has_test_code(element.children()),
    })
}
