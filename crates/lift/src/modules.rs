//! The other files that a source file refers to. It goes by tokens alone, so that it sees into
//! macros such as `cfg_if!`, and into files that do not parse.

use formt_core::Lines;
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Attribute, Expr, ExprLit, Lit, Meta};

use crate::syntax::attrs;
use crate::syntax::tokens::{is_punct, span_location};

/// What one file refers to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct References {
    /// Its `mod name;` declarations.
    pub modules: Vec<Module>,
    /// The files that `include!` brings in by a literal path.
    pub includes: Vec<Include>,
    /// The relative paths that `include_str!` and `include_bytes!` read.
    pub embeds: Vec<Embed>,
}

/// A module whose code is in another file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    /// The inline modules around it.
    pub parents: Vec<Parent>,
    /// Its name.
    pub name: String,
    /// Its `#[path]`s. With `cfg_attr` there may be several, and its name may still apply.
    pub paths: Vec<String>,
    /// It is test code, or the user skips it.
    pub is_left_out: bool,
}

/// The folder that an inline module stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parent {
    /// The folder with the module's name.
    Named(String),
    /// The folder that the module's `#[path]` gives.
    Path(String),
}

/// An `include!`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Include {
    /// The path, from the folder of the file that has it.
    pub path: String,
    /// It is test code, or the user skips it.
    pub is_left_out: bool,
}

/// An `include_str!` or an `include_bytes!`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Embed {
    /// The path, if it is one literal.
    pub path: Option<String>,
    /// The byte offsets of its opening and its closing bracket.
    pub brackets: (usize, usize),
    /// It is test code, or the user skips it.
    pub is_left_out: bool,
}

/// What the file `text` refers to. The result is empty if it is not made of Rust's tokens.
pub fn references(text: &str) -> References {
    if !text.contains("mod") && !text.contains("include") {
        return References::default();
    }
    // A shebang line does not parse as tokens, so it becomes a comment of the same length.
    let has_shebang = text.starts_with("#!/");
    let tokens = if has_shebang { text.replacen("#!", "//", 1).parse() } else { text.parse() };
    let mut search = ReferenceSearch {
        lines: Lines::new(text),
        parents: Vec::new(),
        is_left_out: false,
        found: References::default(),
    };
    search.scan(tokens.unwrap_or_default());
    search.found
}

struct ReferenceSearch<'a> {
    lines: Lines<'a>,
    /// The inline modules around the tokens that are being scanned.
    parents: Vec<Parent>,
    /// Whether those tokens are left out as a whole.
    is_left_out: bool,
    found: References,
}

impl ReferenceSearch<'_> {
    fn scan(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        // The attributes of the item or the statement that has begun.
        let mut attrs = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            let before = &tokens[..index];
            if is_punct(token, ';') {
                if let Some(name) = module_name_at_end(before) {
                    self.add_module(name, &attrs);
                }
                attrs.clear();
            }
            let TokenTree::Group(group) = token else { continue };
            match before {
                [.., pound] if is_punct(pound, '#') => {
                    attrs.extend(parse_attribute(group));
                    self.scan_attribute(group);
                }
                // An inner attribute holds for the rest of these tokens.
                [.., pound, TokenTree::Punct(_)] if is_punct(pound, '#') => {
                    self.is_left_out = self.leaves_out(&parse_attribute(group));
                    self.scan_attribute(group);
                }
                _ => {
                    self.scan_group(before, group, &attrs);
                    if group.delimiter() == Delimiter::Brace {
                        attrs.clear();
                    }
                }
            }
        }
    }

    /// What an attribute includes, such as documentation, is no code of the product.
    fn scan_attribute(&mut self, brackets: &Group) {
        let was_left_out = std::mem::replace(&mut self.is_left_out, true);
        self.scan(brackets.stream());
        self.is_left_out = was_left_out;
    }

    /// Scans `group`, which follows the tokens `before` in an item or a statement with `attrs`.
    fn scan_group(&mut self, before: &[TokenTree], group: &Group, attrs: &[Attribute]) {
        let depth = self.parents.len();
        let was_left_out = self.is_left_out;
        self.is_left_out = self.leaves_out(attrs);
        if let [.., TokenTree::Ident(name), bang] = before
            && is_punct(bang, '!')
        {
            self.add_macro_call(name, group);
        } else if let Some(name) = module_name_at_end(before) {
            self.parents.push(match path_attributes(attrs).pop() {
                Some(path) => Parent::Path(path),
                None => Parent::Named(name.unraw().to_string()),
            });
        }
        self.scan(group.stream());
        self.parents.truncate(depth);
        self.is_left_out = was_left_out;
    }

    fn leaves_out(&self, attrs: &[Attribute]) -> bool {
        self.is_left_out || attrs::leaves_out(attrs)
    }

    fn add_module(&mut self, name: &Ident, attrs: &[Attribute]) {
        self.found.modules.push(Module {
            parents: self.parents.clone(),
            name: name.unraw().to_string(),
            paths: path_attributes(attrs),
            is_left_out: self.leaves_out(attrs),
        });
    }

    fn add_macro_call(&mut self, name: &Ident, arguments: &Group) {
        let is_left_out = self.is_left_out;
        if name == "include" {
            if let Some(path) = leading_string(arguments) {
                self.found.includes.push(Include { path, is_left_out });
            }
        } else if (name == "include_str" || name == "include_bytes") && is_relative(arguments) {
            let open = self.byte_offset(arguments.span_open());
            let close = self.byte_offset(arguments.span_close());
            let path = leading_string(arguments);
            self.found.embeds.push(Embed { path, brackets: (open, close), is_left_out });
        }
    }

    fn byte_offset(&self, span: Span) -> usize {
        self.lines.offset(span_location(span).start)
    }
}

/// The name, if `tokens` end with `mod name`.
fn module_name_at_end(tokens: &[TokenTree]) -> Option<&Ident> {
    match tokens {
        [.., TokenTree::Ident(keyword), TokenTree::Ident(name)] if keyword == "mod" => Some(name),
        _ => None,
    }
}

/// The attribute in these square brackets. Most are documentation, which is not worth parsing.
fn parse_attribute(brackets: &Group) -> Vec<Attribute> {
    match brackets.stream().into_iter().next() {
        Some(TokenTree::Ident(name)) if name == "doc" => Vec::new(),
        _ => Attribute::parse_outer.parse2(quote::quote!(# #brackets)).unwrap_or_default(),
    }
}

/// The value of the string literal that `arguments` start with.
fn leading_string(arguments: &Group) -> Option<String> {
    let first = arguments.stream().into_iter().next()?;
    syn::parse2::<syn::LitStr>(first.into()).ok().map(|literal| literal.value())
}

/// Whether `arguments` are sure to give a relative path.
fn is_relative(arguments: &Group) -> bool {
    let tokens: Vec<_> = arguments.stream().into_iter().collect();
    match &tokens[..] {
        [TokenTree::Ident(macro_name), _bang, TokenTree::Group(inner), ..] => {
            macro_name == "stringify" || (macro_name == "concat" && is_relative(inner))
        }
        _ => leading_string(arguments)
            .is_some_and(|path| !path.is_empty() && !std::path::Path::new(&path).has_root()),
    }
}

/// The value of each `#[path = "…"]`.
fn path_attributes(attrs: &[Attribute]) -> Vec<String> {
    let mut paths = Vec::new();
    for meta in attrs::all_metas(attrs) {
        if let Meta::NameValue(pair) = meta
            && pair.path.is_ident("path")
            && let Expr::Lit(ExprLit { lit: Lit::Str(path), .. }) = pair.value
        {
            paths.push(path.value());
        }
    }
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modules_are_found_in_macros_with_their_paths_and_their_kind() {
        let found = references(
            r#"#[cfg(test)] mod tests; pub(crate) mod r#type;
            #[path = "rules"] mod checks { mod age; }
            cfg_if! { if #[cfg(unix)] { #[cfg_attr(miri, path = "m.rs")] mod os; } }
            #[test] fn f() { include!("case.rs"); } include!("table.in");"#,
        );
        let modules = found.modules.iter().map(|Module { parents, name, paths, is_left_out }| {
            format!("{parents:?} {name} {paths:?} {is_left_out}")
        });
        let expected = [
            "[] tests [] true",
            "[] type [] false",
            r#"[Path("rules")] age [] false"#,
            r#"[] os ["m.rs"] false"#,
        ];
        assert_eq!(modules.collect::<Vec<_>>(), expected);
        let includes = found.includes.iter().map(|include| (&*include.path, include.is_left_out));
        assert_eq!(includes.collect::<Vec<_>>(), [("case.rs", true), ("table.in", false)]);
    }

    #[test]
    fn only_paths_that_are_surely_relative_are_embeds() {
        let text = r#"#![doc = include_str!("é.rs")] f(include_bytes![concat!("../", file!())],
            include_str!("/abs"), include_str!(concat!(env!("A"), "/b")), include_str!($name));"#;
        let found = references(text).embeds.into_iter();
        let found: Vec<_> =
            found.map(|embed| (embed.path, &text[embed.brackets.0..=embed.brackets.1])).collect();
        assert_eq!(
            found,
            [(Some("é.rs".to_owned()), r#"("é.rs")"#), (None, r#"[concat!("../", file!())]"#)]
        );
    }
}
