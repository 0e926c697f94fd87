//! Each place where a file names a constant or includes a file, and what kind of place that is.
//!
//! This goes by names, with no types and no paths. It sees test code too, as a test may hand a
//! constant to the database.

use std::collections::{HashMap, HashSet};

use formt_core::{Location, Position};
use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Expr, ExprLit, Ident, ImplItem, Item, Lit, Macro, Stmt};

use super::{end_of, format_place};
use crate::attrs::{self, Attributed};
use crate::macros::{self, Argument, Arguments, Family};
use crate::node::Node;
use crate::text::{Text, locate};

/// What one file says about constants and included files.
#[derive(Default)]
pub struct Mentions {
    /// Its `include_str!`s that are expressions.
    pub includes: Vec<Include>,
    pub(super) definitions: Vec<Definition>,
    /// The uses at run time, which can have probes.
    pub(super) uses: Vec<Use>,
    /// The words that it also has in some other way, which may be a use that has no probe.
    pub(super) strays: HashSet<String>,
    /// Its other strings that end as the name of a file does.
    pub(super) paths: Vec<String>,
}

/// An `include_str!`.
#[derive(Clone, Debug)]
pub struct Include {
    /// The file's path, from the folder of the file that has the call.
    pub path: String,
    /// The path is from the package's folder instead, and the compiler gets it as an absolute one.
    pub is_from_package: bool,
    /// It is in test code, or the user skips it.
    pub is_left_out: bool,
    pub(super) node: Node,
    pub(super) is_at_run_time: bool,
}

/// A `const` or a `static`.
pub(super) struct Definition {
    pub name: String,
    /// The place of its value.
    pub value: Location,
    home: Home,
}

/// A use of a name that may be a constant's.
pub(super) struct Use {
    pub name: String,
    pub place: Place,
    /// The blocks around it and its module, innermost last. For `Self::NAME`, its impl block.
    homes: Vec<Home>,
}

pub(super) enum Place {
    Expression(Node),
    /// In the format string of the call whose arguments end here.
    Capture(Node),
}

/// The number of a module, a block or an impl block in its file.
type Home = usize;

impl Mentions {
    /// Those in the Rust file `text`.
    pub fn of(text: &str) -> Self {
        let mut walk = Walk::default();
        if let Ok(file) = syn::parse_file(text) {
            walk.visit_file(&file);
        }
        let code = text.strip_prefix('\u{feff}').unwrap_or(text);
        walk.note_strays(code.parse().unwrap_or_default());
        let mut mentions = walk.found;
        let examples = Vec::from_iter(text.lines().filter_map(|line| {
            let line = line.trim_start();
            line.strip_prefix("///").or(line.strip_prefix("//!"))
        }));
        for code in examples.join("\n").split("```").skip(1).step_by(2) {
            let words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
            mentions.strays.extend(words.map(str::to_owned));
        }
        mentions
    }

    /// Those in `file`, without the strays.
    pub(super) fn in_syntax(file: &syn::File) -> Self {
        let mut walk = Walk::default();
        walk.visit_file(file);
        walk.found
    }

    /// The definitions in this file that `one` is sure to mean. There are several under `cfg`s.
    pub(super) fn resolve(&self, one: &Use) -> Vec<&Definition> {
        let at = |home: &Home| {
            let all = self.definitions.iter();
            Some(Vec::from_iter(all.filter(|own| own.home == *home && own.name == one.name)))
                .filter(|found| !found.is_empty())
        };
        one.homes.iter().rev().find_map(at).unwrap_or_default()
    }
}

#[derive(Default)]
struct Walk {
    found: Mentions,
    /// Where the tokens start that are accounted for, and for a string the names that it captures.
    seen: HashMap<Position, Vec<String>>,
    homes: Vec<Home>,
    own_impl: Option<Home>,
    last_home: Home,
    is_at_run_time: bool,
    is_left_out: bool,
}

impl Walk {
    fn new_home(&mut self) -> Home {
        self.last_home += 1;
        self.last_home
    }

    /// Visits code that runs, or that the compiler evaluates.
    fn within(&mut self, is_at_run_time: bool, is_left_out: bool, visit: impl FnOnce(&mut Self)) {
        let outer = (self.is_at_run_time, self.is_left_out);
        (self.is_at_run_time, self.is_left_out) = (is_at_run_time, outer.1 || is_left_out);
        visit(self);
        (self.is_at_run_time, self.is_left_out) = outer;
    }

    fn see(&mut self, span: proc_macro2::Span) -> &mut Vec<String> {
        self.seen.entry(locate(span).start).or_default()
    }

    fn define(&mut self, name: &Ident, value: &Expr, home: Option<Home>) {
        self.see(name.span());
        let (name, value) = (name.to_string(), Text::of(value).location());
        self.found.definitions.extend(home.map(|home| Definition { name, value, home }));
    }

    fn path(&mut self, expr: &Expr, path: &syn::ExprPath) {
        let segments = Vec::from_iter(path.path.segments.iter().map(|segment| &segment.ident));
        let homes = match segments[..] {
            _ if path.qself.is_some() => Vec::new(),
            [_] => self.homes.clone(),
            [owner, _] if owner == "Self" => Vec::from_iter(self.own_impl),
            _ => Vec::new(),
        };
        // A name in small letters is probably a variable, which may be assigned to.
        if let Some(last) = segments.last().filter(|last| is_capitals(&last.to_string())) {
            self.see(last.span());
            let place = Place::Expression(Node::of(expr));
            self.found.uses.push(Use { name: last.to_string(), place, homes });
        }
    }

    fn include(&mut self, expr: &Expr, call: &Macro) {
        let text = Text::of(&call.tokens);
        let pieces = Vec::from_iter(text.0.iter().filter(|piece| piece.text != ","));
        let words = Vec::from_iter(pieces.iter().map(|piece| piece.text.as_str()));
        let at = match words[..] {
            [_] => 0,
            ["concat", "!", "(", "env", "!", "(", "\"CARGO_MANIFEST_DIR\"", ")", _, ")"] => 8,
            _ => return,
        };
        let Ok(path) = syn::parse_str::<syn::LitStr>(words[at]).map(|path| path.value()) else {
            return;
        };
        self.seen.entry(pieces[at].location.start).or_default();
        self.found.includes.push(Include {
            path: if at > 0 { format!(".{path}") } else { path },
            is_from_package: at > 0,
            is_left_out: self.is_left_out,
            node: Node::of(expr),
            is_at_run_time: self.is_at_run_time,
        });
    }

    /// Notes the constants that the format string of `call` captures.
    fn captures(&mut self, call: &Macro, values: &[&Expr]) {
        let format = format_place(&macros::name(call)).and_then(|place| values.get(place));
        let Some(Expr::Lit(ExprLit { lit: Lit::Str(format), .. })) = format else { return };
        let is_given = |name: &str| {
            values.iter().any(
                |value| matches!(value, Expr::Assign(given) if Text::of(&given.left).has(&[name])),
            )
        };
        for name in captured(&format.value()).filter(|name| is_capitals(name) && !is_given(name)) {
            if !self.see(format.span()).iter().any(|seen| seen == name) {
                self.see(format.span()).push(name.to_owned());
                let (place, homes) = (Place::Capture(end_of(call)), self.homes.clone());
                self.found.uses.push(Use { name: name.to_owned(), place, homes });
            }
        }
    }

    fn note_strays(&mut self, tokens: TokenStream) {
        for token in tokens {
            let seen = self.seen.get(&locate(token.span()).start);
            match token {
                TokenTree::Group(group) => self.note_strays(group.stream()),
                TokenTree::Ident(name) if seen.is_none() => {
                    _ = self.found.strays.insert(name.to_string())
                }
                TokenTree::Literal(literal) => {
                    let text = literal.to_string();
                    let is_stray =
                        |name: &&str| seen.is_none_or(|seen| !seen.iter().any(|own| own == name));
                    self.found.strays.extend(captured(&text).filter(is_stray).map(str::to_owned));
                    let is_path = seen.is_none() && text.contains('.') && !text.contains(' ');
                    self.found
                        .paths
                        .extend(is_path.then(|| text.trim_matches(['"', '#']).to_owned()));
                }
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Walk {
    fn visit_file(&mut self, file: &syn::File) {
        self.homes = vec![self.new_home()];
        self.within(false, attrs::leaves_out(&file.attrs), |walk| visit::visit_file(walk, file));
    }

    fn visit_item(&mut self, item: &Item) {
        let (homes, own_impl, home) =
            (self.homes.clone(), self.own_impl, self.homes.last().copied());
        let mut is_at_run_time = false;
        match item {
            Item::Const(node) => self.define(&node.ident, &node.expr, home),
            Item::Static(node) if matches!(node.mutability, syn::StaticMutability::None) => {
                self.define(&node.ident, &node.expr, home);
            }
            Item::Fn(node) => is_at_run_time = node.sig.constness.is_none(),
            Item::Mod(_) => self.homes = vec![self.new_home()],
            Item::Impl(_) | Item::Trait(_) => self.own_impl = Some(self.new_home()),
            _ => {}
        }
        self.within(is_at_run_time, item.is_left_out(), |walk| visit::visit_item(walk, item));
        (self.homes, self.own_impl) = (homes, own_impl);
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if let ImplItem::Const(node) = item {
            self.define(&node.ident, &node.expr, self.own_impl);
        }
        let is_at_run_time = matches!(item, ImplItem::Fn(node) if node.sig.constness.is_none());
        self.within(is_at_run_time, item.is_left_out(), |walk| visit::visit_impl_item(walk, item));
    }

    fn visit_trait_item_const(&mut self, node: &syn::TraitItemConst) {
        self.see(node.ident.span());
        if let Some((_, value)) = &node.default {
            // An impl block may give another value, so no use is sure to mean this one.
            let home = self.new_home();
            self.define(&node.ident, value, Some(home));
        }
        self.within(false, attrs::leaves_out(&node.attrs), |walk| {
            visit::visit_trait_item_const(walk, node)
        });
    }

    fn visit_trait_item_fn(&mut self, node: &syn::TraitItemFn) {
        self.within(true, attrs::leaves_out(&node.attrs), |walk| {
            visit::visit_trait_item_fn(walk, node)
        });
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let (homes, home) = (self.homes.clone(), self.new_home());
        // An import hides what the blocks around it define.
        if block.stmts.iter().any(|statement| matches!(statement, Stmt::Item(Item::Use(_)))) {
            self.homes.clear();
        }
        self.homes.push(home);
        visit::visit_block(self, block);
        self.homes = homes;
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        self.within(self.is_at_run_time, statement.is_left_out(), |walk| {
            visit::visit_stmt(walk, statement)
        });
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Path(path) if self.is_at_run_time => self.path(expr, path),
            Expr::Macro(call) if macros::name(&call.mac) == "include_str" => {
                self.include(expr, &call.mac)
            }
            Expr::Const(_) => self.within(false, false, |walk| visit::visit_expr(walk, expr)),
            Expr::Closure(_) => self.within(true, false, |walk| visit::visit_expr(walk, expr)),
            Expr::Repeat(node) => self.visit_expr(&node.expr),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        let name = macros::name(call);
        let arguments = match Family::of(&name) {
            Some(Family::Standard | Family::List) => Arguments::list(call.tokens.clone()),
            Some(Family::Assertion) if ["assert", "assert_eq", "assert_ne"].contains(&&*name) => {
                Arguments::list(call.tokens.clone())
            }
            Some(Family::Clauses) => Arguments::clauses(call.tokens.clone()),
            _ => None,
        };
        let values =
            arguments.iter().flat_map(|list| &list.0).filter_map(|argument| match argument {
                Argument::Value(value) => Some(value),
                _ => None,
            });
        let values = Vec::from_iter(values);
        let is_at_run_time = self.is_at_run_time || name == "lazy_static";
        self.within(is_at_run_time, false, |walk| {
            // A format string has to stay a literal.
            let is_text = |value: &&&Expr| matches!(value, Expr::Macro(call) if macros::name(&call.mac) == "include_str");
            let format = format_place(&name).or((!name.ends_with("vec") && name != "lazy_static").then_some(0));
            let format = format.filter(|&place| values.get(place).filter(is_text).is_some());
            for (_, value) in values.iter().enumerate().filter(|&(place, _)| Some(place) != format) {
                // The name of a named argument is no use.
                walk.visit_expr(if let Expr::Assign(named) = value { &named.right } else { value });
            }
        });
        if self.is_at_run_time {
            self.captures(call, &values);
        }
    }

    fn visit_use_name(&mut self, node: &syn::UseName) {
        self.see(node.ident.span());
    }

    fn visit_type(&mut self, _: &syn::Type) {}

    fn visit_generic_argument(&mut self, _: &syn::GenericArgument) {}

    fn visit_attribute(&mut self, _: &syn::Attribute) {}
}

fn is_capitals(name: &str) -> bool {
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}

/// The names that `text` would capture as a format string.
fn captured(text: &str) -> impl Iterator<Item = &str> {
    let names = text.split("{{").flat_map(|part| part.split('{').skip(1));
    names.filter_map(|rest| Some(rest.split_once(['}', ':'])?.0.trim_end()))
}
