//! The other files that a source file refers to. It goes by tokens alone, so that it sees into
//! macros such as `cfg_if!`, and into files that do not parse.

use formt_core::{Lines, Position};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Attribute, Expr, ExprLit, Lit, Meta};

use crate::attrs;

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
    /// The one with its name.
    Named(String),
    /// The one that its `#[path]` gives.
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

/// What `text` refers to. Nothing, if it is not made of Rust's tokens.
pub fn references(text: &str) -> References {
    if !text.contains("mod") && !text.contains("include") {
        return References::default();
    }
    // A shebang is no token.
    let has_shebang = text.starts_with("#!/");
    let tokens = if has_shebang { text.replacen("#!", "//", 1).parse() } else { text.parse() };
    let mut search = ReferenceSearch {
        lines: Lines::new(text),
        parents: Vec::new(),
        found: References::default(),
    };
    search.scan(tokens.unwrap_or_default(), false);
    search.found
}

struct ReferenceSearch<'a> {
    lines: Lines<'a>,
    parents: Vec<Parent>,
    found: References,
}

impl ReferenceSearch<'_> {
    fn scan(&mut self, tokens: TokenStream, mut is_left_out: bool) {
        use TokenTree::{Group, Ident, Punct};
        let tokens: Vec<_> = tokens.into_iter().collect();
        // The attributes of the item or the statement that has begun.
        let mut attrs = Vec::new();
        for (at, token) in tokens.iter().enumerate() {
            let is_out = |attrs: &[Attribute]| is_left_out || attrs::leaves_out(attrs);
            match (&tokens[..at], token) {
                ([.., Ident(keyword), Ident(name)], Punct(end))
                    if keyword == "mod" && end.as_char() == ';' =>
                {
                    self.declare(name, &attrs, is_out(&attrs));
                    attrs.clear();
                }
                (_, Punct(end)) if end.as_char() == ';' => attrs.clear(),
                ([.., Punct(pound)], Group(group)) if pound.as_char() == '#' => {
                    attrs.extend(attribute(group));
                    self.scan(group.stream(), true);
                }
                ([.., Punct(pound), Punct(_)], Group(group)) if pound.as_char() == '#' => {
                    is_left_out = is_out(&attribute(group));
                    self.scan(group.stream(), true);
                }
                (before, Group(group)) => {
                    let depth = self.parents.len();
                    match before {
                        [.., Ident(name), Punct(bang)] if bang.as_char() == '!' => {
                            self.call(name, group, is_out(&attrs))
                        }
                        [.., Ident(keyword), Ident(name)] if keyword == "mod" => {
                            let path = paths(&attrs).pop().map(Parent::Path);
                            self.parents
                                .push(path.unwrap_or(Parent::Named(name.unraw().to_string())));
                        }
                        _ => {}
                    }
                    self.scan(group.stream(), is_out(&attrs));
                    self.parents.truncate(depth);
                    if group.delimiter() == Delimiter::Brace {
                        attrs.clear();
                    }
                }
                _ => {}
            }
        }
    }

    fn declare(&mut self, name: &Ident, attrs: &[Attribute], is_left_out: bool) {
        let (parents, name) = (self.parents.clone(), name.unraw().to_string());
        self.found.modules.push(Module { parents, name, paths: paths(attrs), is_left_out });
    }

    fn call(&mut self, name: &Ident, arguments: &Group, is_left_out: bool) {
        if name == "include" {
            self.found
                .includes
                .extend(literal(arguments).map(|path| Include { path, is_left_out }));
        } else if (name == "include_str" || name == "include_bytes") && is_relative(arguments) {
            let offset = |span: proc_macro2::Span| {
                let start = span.start();
                self.lines.offset(Position { line: start.line, column: start.column + 1 })
            };
            let brackets = (offset(arguments.span_open()), offset(arguments.span_close()));
            self.found.embeds.push(Embed { path: literal(arguments), brackets, is_left_out });
        }
    }
}

/// The attribute in these square brackets. Most are documentation, which is not worth parsing.
fn attribute(brackets: &Group) -> Vec<Attribute> {
    let is_doc = matches!(brackets.stream().into_iter().next(), Some(TokenTree::Ident(name)) if name == "doc");
    let parse = || Attribute::parse_outer.parse2(quote::quote!(# #brackets)).ok();
    (!is_doc).then(parse).flatten().unwrap_or_default()
}

/// The string that `arguments` start with.
fn literal(arguments: &Group) -> Option<String> {
    let first = arguments.stream().into_iter().next()?;
    syn::parse2::<syn::LitStr>(first.into()).ok().map(|literal| literal.value())
}

/// Whether `arguments` are sure to give a relative path.
fn is_relative(arguments: &Group) -> bool {
    match &Vec::from_iter(arguments.stream())[..] {
        [TokenTree::Ident(name), _, TokenTree::Group(inner), ..] => {
            name == "stringify" || name == "concat" && is_relative(inner)
        }
        _ => literal(arguments)
            .is_some_and(|path| !path.is_empty() && !std::path::Path::new(&path).has_root()),
    }
}

fn paths(attrs: &[Attribute]) -> Vec<String> {
    let path = |meta| match meta {
        Meta::NameValue(syn::MetaNameValue {
            path,
            value: Expr::Lit(ExprLit { lit: Lit::Str(value), .. }),
            ..
        }) => path.is_ident("path").then(|| value.value()),
        _ => None,
    };
    attrs.iter().flat_map(|attr| attrs::unconditional(&attr.meta)).filter_map(path).collect()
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
        let modules = found.modules.iter().map(|one| {
            format!("{:?} {} {:?} {}", one.parents, one.name, one.paths, one.is_left_out)
        });
        let expected = [
            "[] tests [] true",
            "[] type [] false",
            r#"[Path("rules")] age [] false"#,
            r#"[] os ["m.rs"] false"#,
        ];
        assert_eq!(Vec::from_iter(modules), expected);
        let includes = found.includes.iter().map(|one| (&*one.path, one.is_left_out));
        assert_eq!(Vec::from_iter(includes), [("case.rs", true), ("table.in", false)]);
    }

    #[test]
    fn only_paths_that_are_surely_relative_are_embeds() {
        let text = r#"#![doc = include_str!("é.rs")] f(include_bytes![concat!("../", file!())],
            include_str!("/abs"), include_str!(concat!(env!("A"), "/b")), include_str!($name));"#;
        let found = references(text).embeds.into_iter();
        let found: Vec<_> =
            found.map(|one| (one.path, &text[one.brackets.0..=one.brackets.1])).collect();
        assert_eq!(
            found,
            [(Some("é.rs".to_owned()), r#"("é.rs")"#), (None, r#"[concat!("../", file!())]"#)]
        );
    }
}
