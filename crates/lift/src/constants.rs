//! Which `const fn`s and macros a project's constants may use.
//!
//! This goes by names and tokens, with no types and no paths, and errs towards yes.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::macros::Family;

/// The names that the compiler may meet while it evaluates a constant. A macro's ends with `!`.
#[derive(Debug)]
pub struct Constants(HashSet<String>);

type Callees = HashSet<String>;

/// What calls what.
#[derive(Default)]
struct Survey {
    /// The calls in constants.
    roots: Callees,
    /// The calls in each `const fn` and each macro.
    bodies: HashMap<String, Callees>,
    /// The calls in the arguments of each macro.
    arguments: HashMap<String, Callees>,
    /// The macros with a constant in their body.
    makers: Callees,
    /// How many constants have been met.
    constants: usize,
}

impl Constants {
    /// Reads the files with these texts, and the examples in their comments.
    pub fn of<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut survey = Survey::default();
        for text in texts {
            let comments = text.lines().filter_map(|line| {
                let line = line.trim_start();
                line.strip_prefix("///").or(line.strip_prefix("//!"))
            });
            let comments = Vec::from_iter(comments).join("\n");
            for code in comments.split("```").skip(1).step_by(2).chain([text]) {
                survey.read(code.parse().unwrap_or_default());
            }
        }
        // What goes into a macro that is unknown, or that makes a constant, may end up in one.
        let may_evaluate = |name: &String| {
            let mut inner =
                survey.reach([name.clone()]).into_iter().filter(|name| name.ends_with('!'));
            inner.any(|name| {
                survey.makers.contains(&name)
                    || !survey.bodies.contains_key(&name) && !only_runs(&name)
            })
        };
        let passed = survey.arguments.iter().filter(|(name, _)| may_evaluate(name));
        Self(survey.reach(passed.flat_map(|(_, calls)| calls).chain(&survey.roots).cloned()))
    }

    /// Whether a constant may use `function`, which is named as a site's is.
    pub fn may_use(&self, function: &str) -> bool {
        let name = function.rsplit("::").next().unwrap_or(function);
        self.0.contains(name) || name.starts_with('$')
    }
}

impl Survey {
    /// Returns the calls in `tokens`.
    fn read(&mut self, tokens: TokenStream) -> Callees {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let words: Vec<_> = tokens.iter().map(word).collect();
        let (mut calls, mut in_constant, mut owner) = (Callees::new(), false, None);
        for (index, token) in tokens.iter().enumerate() {
            let at = |offset: isize| {
                index
                    .checked_add_signed(offset)
                    .and_then(|at| words.get(at))
                    .map_or("", String::as_str)
            };
            let mut found = Callees::new();
            match (at(-1), at(0), at(1)) {
                ("'" | "*", ..) if matches!(at(0), "const" | "static") => {}
                (_, "const", "fn" | "unsafe" | "extern" | "async") => {
                    let name = words[index..].iter().skip_while(|word| *word != "fn").nth(1);
                    owner = name.cloned();
                }
                (_, "const" | "static" | "enum", _) => {
                    in_constant = at(-1) != "<" && at(-1) != ",";
                    self.constants += 1;
                }
                ("!", name, _) if at(-2) == "macro_rules" => owner = Some(format!("{name}!")),
                ("fn", ..) | (_, "macro_rules", _) => {}
                (_, name, "!") if is_name(token) && is_group(at(2)) => {
                    found = [format!("{name}!")].into()
                }
                (_, name, next) if is_name(token) && (next == "(" || at(3) == "<") => {
                    found = [name.to_owned()].into()
                }
                _ => {}
            }
            if let TokenTree::Group(group) = token {
                let before = self.constants;
                found = self.read(group.stream());
                if at(-1) == "!" && index > 1 && is_name(&tokens[index - 2]) {
                    self.arguments.entry(format!("{}!", at(-2))).or_default().extend(found.clone());
                } else if at(0) == "{" && (at(-1) == "<" || at(1) == ">") {
                    self.roots.extend(found.clone());
                } else if at(0) == "[" {
                    let length = group.stream().into_iter().skip_while(|token| word(token) != ";");
                    let calls = self.read(length.collect());
                    self.roots.extend(calls);
                }
                let is_body = |owner: &mut String| at(0) == "{" || owner.ends_with('!');
                if let Some(owner) = owner.take_if(is_body) {
                    // A function whose name is a fragment may have any name.
                    self.roots.extend((owner == "$").then(|| owner.clone()));
                    self.makers.extend((self.constants > before).then(|| owner.clone()));
                    self.bodies.entry(owner).or_default().extend(found.clone());
                }
            }
            if in_constant {
                self.roots.extend(found.clone());
                in_constant =
                    at(0) != ";" && !(at(0) == "{" && (at(-1) == "const" || is_item(at(1))));
            }
            calls.extend(found);
        }
        calls
    }

    /// `names`, and all that they call.
    fn reach(&self, names: impl IntoIterator<Item = String>) -> Callees {
        let (mut open, mut reached) = (Vec::from_iter(names), Callees::new());
        while let Some(name) = open.pop() {
            let calls = self.bodies.get(&name).filter(|_| reached.insert(name.clone()));
            open.extend(calls.into_iter().flatten().cloned());
            reached.insert(name);
        }
        reached
    }
}

/// The text of a token, and for a group its opening bracket.
fn word(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{".to_owned(),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => "[".to_owned(),
        TokenTree::Group(_) => "(".to_owned(),
        other => other.to_string(),
    }
}

fn is_group(word: &str) -> bool {
    matches!(word, "(" | "[" | "{")
}

fn is_name(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(name) if !["if", "match", "return", "while"].iter().any(|keyword| name == keyword))
}

/// Whether `word` starts an item, so that an enum before it has ended.
fn is_item(word: &str) -> bool {
    matches!(word, "#" | "fn" | "impl" | "macro_rules" | "mod" | "pub" | "struct" | "trait" | "use")
}

/// Whether `name` is a well-known macro that makes no constant of its arguments.
fn only_runs(name: &str) -> bool {
    let name = name.trim_end_matches('!');
    match Family::of(name) {
        Some(Family::Assertion) => name.trim_start_matches("debug_").starts_with("assert"),
        family => family.is_some(),
    }
}
