//! The `macro_rules!` of a project, and what they do with their arguments.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use formt_core::site::lexical;
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;

use super::rules::{Element, Rule, rules};
use super::{Arguments, Family};
use crate::attrs;

/// The macros that a project defines itself. Their rules say which arguments are Rust.
#[derive(Clone, Debug, Default)]
pub struct Macros {
    /// The text of each definition. Which of those with one name a call means is not known.
    definitions: HashMap<String, Vec<String>>,
}

impl Macros {
    /// Adds those in the Rust files at and below `folder`, but not in build or hidden folders. What
    /// cannot be read is passed over, and the arguments of its macros are then left alone.
    pub fn add_folder(&mut self, folder: &Path) {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let (path, name) = (entry.path(), entry.file_name());
            if name == "target" || name.as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.add_folder(&path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add(&std::fs::read_to_string(path).unwrap_or_default());
            }
        }
    }

    /// The text of each definition of `name`.
    pub(crate) fn texts(&self, name: &str) -> &[String] {
        self.definitions.get(name).map_or(&[], Vec::as_slice)
    }

    /// Adds those in `source`.
    pub fn add(&mut self, source: &str) {
        const KEYWORD: &str = "macro_rules!";
        let Some(last) = source.rfind(KEYWORD) else { return };
        for (at, _) in lexical::code_bytes(source, 0).take_while(|&(at, _)| at <= last) {
            let Some(rest) = source.get(at..).and_then(|rest| rest.strip_prefix(KEYWORD)) else {
                continue;
            };
            let name = rest.split(['(', '[', '{']).next().unwrap_or_default().trim();
            let Some(body) = lexical::first_bracketed(source, at) else { continue };
            let known = self.definitions.entry(name.to_owned()).or_default();
            if !known.iter().any(|other| other == body) {
                known.push(body.to_owned());
            }
        }
    }
}

/// Reads calls by the rules of [`Macros`], which it parses when they are first needed.
pub(crate) struct Library<'a> {
    macros: &'a Macros,
    parsed: RefCell<HashMap<String, Rc<[Vec<Rule>]>>>,
    /// Whether each macro does nothing with any argument but run it.
    silent: RefCell<HashMap<String, bool>>,
}

impl<'a> Library<'a> {
    pub(crate) fn new(macros: &'a Macros) -> Self {
        Self { macros, parsed: RefCell::default(), silent: RefCell::default() }
    }

    pub(crate) fn defines(&self, name: &str) -> bool {
        self.macros.definitions.contains_key(name)
    }

    /// The arguments of a call of `name`, if every definition cuts them alike.
    pub(crate) fn cut(&self, name: &str, call: &TokenStream) -> Option<Arguments> {
        let cut = |rule: &Rule| {
            let is_run = |fragment: &Ident, specifier: &str| {
                (specifier == "item" || !has_constant(&rule.body))
                    && !makes_test(&rule.body)
                    && takers(&rule.body, Some(fragment)).iter().all(|taker| self.is_silent(taker))
            };
            rule.cut(call.clone(), &is_run)
        };
        let definitions = self.definitions(name);
        let mut cuts = definitions.iter().map(|rules| rules.iter().find_map(cut));
        let first = cuts.next()??;
        cuts.all(|other| other.is_some_and(|other| other.agrees_with(&first))).then_some(first)
    }

    /// The rules of each definition of `name`.
    fn definitions(&self, name: &str) -> Rc<[Vec<Rule>]> {
        let parse = |text: &String| {
            syn::parse_str::<Group>(text).map(|body| rules(body.stream())).unwrap_or_default()
        };
        let all = || self.macros.definitions.get(name).into_iter().flatten().map(parse).collect();
        Rc::clone(self.parsed.borrow_mut().entry(name.to_owned()).or_insert_with(all))
    }

    /// Whether the macro `name`, and each that it hands a fragment to, only runs its arguments.
    fn is_silent(&self, name: &str) -> bool {
        let search = || {
            let (mut open, mut seen) = (vec![name.to_owned()], HashSet::new());
            while let Some(name) = open.pop() {
                if !self.defines(&name) && !Family::of(&name).is_some_and(Family::is_silent) {
                    return false;
                }
                for rule in self.definitions(&name).iter().flatten() {
                    if has_constant(&rule.body) || makes_test(&rule.body) {
                        return false;
                    }
                    open.extend(
                        takers(&rule.body, None)
                            .into_iter()
                            .filter(|taker| seen.insert(taker.clone())),
                    );
                }
            }
            true
        };
        *self.silent.borrow_mut().entry(name.to_owned()).or_insert_with(search)
    }
}

/// The macros that `body` hands `fragment` to, or with none any fragment. An attribute, or a macro
/// whose name is a fragment, is listed under a name that no macro has.
fn takers(body: &[Element], fragment: Option<&Ident>) -> Vec<String> {
    let mut takers = Vec::new();
    for (index, element) in body.iter().enumerate() {
        let (Element::Group(_, inner) | Element::Repetition { inner, .. }) = element else {
            continue;
        };
        if !mentions(inner, fragment) {
            continue;
        }
        takers.extend(match &body[..index] {
            _ if matches!(element, Element::Repetition { .. }) => None,
            [.., Element::Token(TokenTree::Ident(name)), bang] if is(bang, "!") => {
                Some(name.to_string())
                    .filter(|name| !["if", "while", "match", "return"].contains(&name.as_str()))
            }
            [.., Element::Fragment { .. }, bang] if is(bang, "!") => Some("$".to_owned()),
            [.., pound] if is(pound, "#") => Some("#".to_owned()),
            _ => None,
        });
        takers.extend(self::takers(inner, fragment));
    }
    takers
}

fn is(element: &Element, text: &str) -> bool {
    matches!(element, Element::Token(token) if token.to_string() == text)
}

fn mentions(elements: &[Element], fragment: Option<&Ident>) -> bool {
    elements.iter().any(|element| match element {
        Element::Token(_) => false,
        Element::Fragment { name, .. } => {
            fragment.map_or(name != "crate", |fragment| name == fragment)
        }
        Element::Group(_, inner) | Element::Repetition { inner, .. } => mentions(inner, fragment),
    })
}

/// Whether the compiler may have to evaluate something in `body`.
fn has_constant(body: &[Element]) -> bool {
    body.iter().enumerate().any(|(index, element)| match element {
        Element::Token(_) => {
            let is_type =
                body[..index].last().is_some_and(|before| is(before, "'") || is(before, "*"));
            !is_type && ["const", "static", "enum"].iter().any(|keyword| is(element, keyword))
        }
        Element::Fragment { .. } => false,
        Element::Group(group, inner) => {
            let length = inner.iter().rposition(|element| is(element, ";")).map(|at| &inner[at..]);
            group.delimiter() == Delimiter::Bracket
                && length.is_some_and(|length| mentions(length, None))
                || has_constant(inner)
        }
        Element::Repetition { inner, .. } => has_constant(inner),
    })
}

/// Whether `body` has test code, which its fragments may be a part of.
fn makes_test(body: &[Element]) -> bool {
    body.iter().enumerate().any(|(index, element)| match element {
        Element::Group(group, _) if body[..index].last().is_some_and(|before| is(before, "#")) => {
            attrs::tokens_leave_out(quote!(# #group))
        }
        Element::Group(_, inner) | Element::Repetition { inner, .. } => makes_test(inner),
        Element::Token(_) | Element::Fragment { .. } => false,
    })
}
