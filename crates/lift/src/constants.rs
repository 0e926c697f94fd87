//! Which `const fn`s and macros a project's constants may use.
//!
//! No mutant is active while the compiler evaluates a constant, so a mutant of such code may need a
//! rebuild to be judged. This goes by names and tokens, with no types or paths, and errs towards yes.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use crate::macros::MacroFamily;
use crate::syntax::names::doc_examples;

/// The functions and macros that the compiler may call while it evaluates a constant.
#[derive(Debug)]
pub struct ConstantCallees(Callees);

impl ConstantCallees {
    /// Reads the files with these texts, and the examples in their doc comments.
    pub fn scan<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut graph = CallGraph::default();
        for text in texts {
            for example in doc_examples(text) {
                graph.scan(example.parse().unwrap_or_default());
            }
            graph.scan(text.parse().unwrap_or_default());
        }
        let mut roots = graph.in_constants.clone();
        for (macro_name, callees) in &graph.in_macro_arguments {
            if graph.may_evaluate_arguments(macro_name) {
                roots.extend(callees.iter().cloned());
            }
        }
        Self(graph.reachable_from(roots))
    }

    /// Whether a constant may use `function`, which is named as in a site.
    pub fn may_use(&self, function: &str) -> bool {
        let name = function.rsplit("::").next().unwrap_or(function);
        self.0.contains(name) || name.starts_with('$')
    }
}

/// Names of functions and macros. A macro's name ends with `!`.
type Callees = HashSet<String>;

/// What calls what.
#[derive(Default)]
struct CallGraph {
    /// The calls in constants.
    in_constants: Callees,
    /// The calls in the body of each `const fn` and each macro.
    in_bodies: HashMap<String, Callees>,
    /// The calls in the arguments of each macro.
    in_macro_arguments: HashMap<String, Callees>,
    /// The macros and `const fn`s that have a constant in their body.
    constant_makers: Callees,
    /// How many constants have been met so far.
    constant_count: usize,
}

/// One token in a list, with access to the text of its neighbours.
#[derive(Clone, Copy)]
struct TokenWindow<'a> {
    tokens: &'a [TokenTree],
    /// The [`token_text`] of each token.
    texts: &'a [String],
    index: usize,
}

impl CallGraph {
    /// Adds what `tokens` define, and returns the calls in them.
    fn scan(&mut self, tokens: TokenStream) -> Callees {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let texts: Vec<_> = tokens.iter().map(token_text).collect();
        let mut all_callees = Callees::new();
        let mut is_in_constant = false;
        // The `const fn` or the macro whose name has been read, and whose body is still to come.
        let mut definition: Option<String> = None;

        for (index, token) in tokens.iter().enumerate() {
            let window = TokenWindow { tokens: &tokens, texts: &texts, index };
            let mut callees = Callees::new();
            match (window.text(-1), window.text(0), window.text(1)) {
                // `&'static` and `*const` are parts of types.
                ("'" | "*", "const" | "static", _) => {}
                (_, "const", "fn" | "unsafe" | "extern" | "async") => {
                    let from_keyword = texts[index..].iter().skip_while(|text| *text != "fn");
                    definition = from_keyword.map(String::as_str).nth(1).map(str::to_owned);
                }
                (previous, "const" | "static" | "enum", _) => {
                    let is_generic_parameter = matches!(previous, "<" | ",");
                    is_in_constant = !is_generic_parameter;
                    self.constant_count += 1;
                }
                ("!", name, _) if window.text(-2) == "macro_rules" => {
                    definition = Some(format!("{name}!"));
                }
                _ => callees.extend(window.callee()),
            }
            if let TokenTree::Group(group) = token {
                let constants_before = self.constant_count;
                callees = self.scan_group(group, window);
                let is_braces = window.text(0) == "{";
                if let Some(name) = definition.take_if(|name| is_braces || name.ends_with('!')) {
                    if self.constant_count > constants_before {
                        self.constant_makers.insert(name.clone());
                    }
                    self.add_body(name, &callees);
                }
            }
            if is_in_constant {
                self.in_constants.extend(callees.iter().cloned());
                is_in_constant = !window.ends_constant();
            }
            all_callees.extend(callees);
        }
        all_callees
    }

    /// Returns the calls in `group`, which is the current token of `window`.
    fn scan_group(&mut self, group: &Group, window: TokenWindow<'_>) -> Callees {
        let callees = self.scan(group.stream());
        let is_generic_argument =
            window.text(0) == "{" && (window.text(-1) == "<" || window.text(1) == ">");
        if window.is_macro_arguments() {
            let macro_name = format!("{}!", window.text(-2));
            self.in_macro_arguments.entry(macro_name).or_default().extend(callees.iter().cloned());
        } else if is_generic_argument {
            self.in_constants.extend(callees.iter().cloned());
        } else if window.text(0) == "[" {
            let length = group.stream().into_iter().skip_while(|token| token_text(token) != ";");
            let in_length = self.scan(length.collect());
            self.in_constants.extend(in_length);
        }
        callees
    }

    fn add_body(&mut self, name: String, callees: &Callees) {
        // A `const fn $name` in a macro may get any name, so any constant may call it.
        if name == "$" {
            self.in_constants.insert(name.clone());
        }
        self.in_bodies.entry(name).or_default().extend(callees.iter().cloned());
    }

    /// Whether the arguments of `macro_name` may end up in a constant: it, or a macro that it
    /// calls, makes a constant or is unknown.
    fn may_evaluate_arguments(&self, macro_name: &str) -> bool {
        let reachable = self.reachable_from([macro_name.to_owned()]);
        reachable.iter().filter(|name| name.ends_with('!')).any(|name| {
            let is_known = self.in_bodies.contains_key(name) || only_runs_arguments(name);
            !is_known || self.constant_makers.contains(name)
        })
    }

    /// `names`, and all that they call, directly or not.
    fn reachable_from(&self, names: impl IntoIterator<Item = String>) -> Callees {
        let mut pending: Vec<_> = names.into_iter().collect();
        let mut reached = Callees::new();
        while let Some(name) = pending.pop() {
            let callees = self.in_bodies.get(&name);
            let is_new = reached.insert(name);
            if is_new && let Some(callees) = callees {
                pending.extend(callees.iter().cloned());
            }
        }
        reached
    }
}

impl<'a> TokenWindow<'a> {
    /// The text of the token `offset` places from the current one, or `""` past either end.
    fn text(self, offset: isize) -> &'a str {
        let text = self.index.checked_add_signed(offset).and_then(|index| self.texts.get(index));
        text.map_or("", String::as_str)
    }

    /// What is called, if the current token is the name in a call.
    fn callee(self) -> Option<String> {
        let name = self.text(0);
        let is_definition = self.text(-1) == "fn" || name == "macro_rules";
        if is_definition || !is_name(&self.tokens[self.index]) {
            return None;
        }
        // In `name::<`, the `<` is three tokens on.
        let has_turbofish = self.text(3) == "<";
        if self.text(1) == "!" && matches!(self.text(2), "(" | "[" | "{") {
            Some(format!("{name}!"))
        } else if self.text(1) == "(" || has_turbofish {
            Some(name.to_owned())
        } else {
            None
        }
    }

    /// Whether the current token follows `name!`.
    fn is_macro_arguments(self) -> bool {
        self.text(-1) == "!" && self.index >= 2 && is_name(&self.tokens[self.index - 2])
    }

    /// Whether the current token is the last of a constant, of a `const` block or of an enum.
    fn ends_constant(self) -> bool {
        match self.text(0) {
            ";" => true,
            "{" => self.text(-1) == "const" || starts_item(self.text(1)),
            _ => false,
        }
    }
}

/// The text of a token, and for a group its opening bracket.
fn token_text(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{".to_owned(),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => "[".to_owned(),
        TokenTree::Group(_) => "(".to_owned(),
        other => other.to_string(),
    }
}

/// Whether `token` is a word, other than a keyword that `(` or `!(` may follow.
fn is_name(token: &TokenTree) -> bool {
    let TokenTree::Ident(word) = token else { return false };
    !["if", "match", "return", "while"].iter().any(|keyword| word == keyword)
}

fn starts_item(text: &str) -> bool {
    matches!(text, "#" | "fn" | "impl" | "macro_rules" | "mod" | "pub" | "struct" | "trait" | "use")
}

/// Whether `macro_name` is a well-known macro that makes no constant of its arguments.
fn only_runs_arguments(macro_name: &str) -> bool {
    let name = macro_name.trim_end_matches('!');
    match MacroFamily::from_name(name) {
        // This leaves out `const_assert!` and the like.
        Some(MacroFamily::Assertion) => name.trim_start_matches("debug_").starts_with("assert"),
        family => family.is_some(),
    }
}
