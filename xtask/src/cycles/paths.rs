//! Finds the imports and the paths that are written in an item.

use std::collections::BTreeSet;
use std::path::Path;

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, Ident, Item, Meta, Token, UseTree, Visibility};

use super::tree::{MentionKind, ModuleNode, PathMention};

/// Adds what `item` imports and mentions to its `module`.
///
/// A `use` inside a function is taken to hold for the whole module.
pub(super) fn collect(item: &Item, file: &Path, module: &mut ModuleNode) {
    PathCollector { module, file, variables: BTreeSet::new() }.visit_item(item);
}

/// Whether a `cfg` among these attributes holds only in tests.
pub(super) fn is_test_only(attributes: &[Attribute]) -> bool {
    (attributes.iter())
        .filter(|attribute| attribute.path().is_ident("cfg"))
        .any(|cfg| cfg.parse_args().is_ok_and(|condition| requires_test(&condition)))
}

/// The attributes of any item that can mention a path.
pub(super) fn attributes_of(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Union(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}

fn requires_test(condition: &Meta) -> bool {
    match condition {
        Meta::Path(path) => path.is_ident("test"),
        Meta::List(list) if list.path.is_ident("all") => list
            .parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
            .is_ok_and(|parts| parts.iter().any(requires_test)),
        _ => false,
    }
}

struct PathCollector<'a> {
    module: &'a mut ModuleNode,
    file: &'a Path,
    /// The variables that the current function has bound so far. They hide items of the same name.
    variables: BTreeSet<String>,
}

impl PathCollector<'_> {
    fn mention(&mut self, segments: Vec<String>, kind: MentionKind, span: Span) {
        let file = self.file.to_owned();
        self.module.mentions.push(PathMention { segments, kind, file, line: span.start().line });
    }

    fn mention_path(&mut self, path: &syn::Path, kind: MentionKind) {
        // A path that starts with `::` leads to another crate.
        if path.leading_colon.is_none() {
            let segments = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
            self.mention(segments, kind, path.segments[0].ident.span());
        }
    }

    fn add_use_tree(&mut self, prefix: &[String], tree: &UseTree, kind: MentionKind) {
        match tree {
            UseTree::Path(path) => {
                self.add_use_tree(&extended(prefix, &path.ident), &path.tree, kind);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use_tree(prefix, tree, kind);
                }
            }
            UseTree::Name(name) => {
                let path = extended(prefix, &name.ident);
                self.module.imports.push((path[path.len() - 1].clone(), path.clone()));
                self.mention(path, kind, name.ident.span());
            }
            UseTree::Rename(rename) => {
                let path = extended(prefix, &rename.ident);
                self.module.imports.push((rename.rename.to_string(), path.clone()));
                self.mention(path, kind, rename.ident.span());
            }
            UseTree::Glob(glob) => {
                self.module.globs.push(prefix.to_vec());
                self.mention(prefix.to_vec(), kind, glob.star_token.span);
            }
        }
    }

    /// Finds paths in tokens whose grammar only a macro knows. Each path starts with `prefix`,
    /// which is empty except in the braces of `use prefix::{..}`.
    fn scan_tokens(&mut self, prefix: &[String], tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut index = 0;
        while index < tokens.len() {
            index = match &tokens[index] {
                TokenTree::Group(group) => {
                    self.scan_tokens(&[], group.stream());
                    index + 1
                }
                TokenTree::Ident(name) if can_start_path(&tokens[..index], name) => {
                    self.scan_path(extended(prefix, name), &tokens, index)
                }
                _ => index + 1,
            };
        }
    }

    /// Reads the rest of the path that starts at `tokens[start]`, and returns the index after it.
    fn scan_path(&mut self, mut path: Vec<String>, tokens: &[TokenTree], start: usize) -> usize {
        let mut end = start + 1;
        while starts_with_separator(&tokens[end..]) {
            match tokens.get(end + 2) {
                Some(TokenTree::Ident(name)) => path.push(name.to_string()),
                Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                    self.scan_tokens(&path, group.stream());
                    return end + 3;
                }
                _ => break,
            }
            end += 3;
        }
        let span = tokens[start].span();
        match &tokens[end..] {
            [TokenTree::Punct(bang), TokenTree::Group(_), ..] if bang.as_char() == '!' => {
                self.mention(path, MentionKind::MacroCall, span);
            }
            [TokenTree::Group(arguments), ..]
                if arguments.delimiter() == Delimiter::Parenthesis =>
            {
                self.mention(path, MentionKind::Inline, span);
            }
            // One word in lower case that is not called is most likely a variable or a field.
            _ if path.len() == 1 && !is_capitalised(&path[0]) => {}
            _ => self.mention(path, MentionKind::Inline, span),
        }
        end
    }
}

impl<'ast> Visit<'ast> for PathCollector<'_> {
    fn visit_item_use(&mut self, item: &'ast syn::ItemUse) {
        let kind = match item.vis {
            Visibility::Inherited => MentionKind::Import,
            _ => MentionKind::ReExport,
        };
        if item.leading_colon.is_none() {
            self.add_use_tree(&[], &item.tree, kind);
        }
    }

    fn visit_item_macro(&mut self, item: &'ast syn::ItemMacro) {
        self.module.macros.extend(item.ident.as_ref().map(Ident::to_string));
        self.visit_macro(&item.mac);
    }

    fn visit_impl_item_fn(&mut self, function: &'ast syn::ImplItemFn) {
        if !is_test_only(&function.attrs) {
            self.variables.clear();
            visit::visit_impl_item_fn(self, function);
        }
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        let name = pattern.ident.to_string();
        if is_capitalised(&name) {
            self.mention(vec![name], MentionKind::Inline, pattern.ident.span());
        } else {
            self.variables.insert(name);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_expr_call(&mut self, call: &'ast syn::ExprCall) {
        // In `let parse = parse(text)`, the variable does not hide the function yet.
        if let Expr::Path(callee) = &*call.func {
            self.mention_path(&callee.path, MentionKind::Inline);
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_path(&mut self, path: &'ast syn::Path) {
        let is_variable =
            path.get_ident().is_some_and(|name| self.variables.contains(&name.to_string()));
        if !is_variable {
            self.mention_path(path, MentionKind::Inline);
        }
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        self.mention_path(&call.path, MentionKind::MacroCall);
        self.scan_tokens(&[], call.tokens.clone());
    }

    fn visit_attribute(&mut self, attribute: &'ast Attribute) {
        if let Meta::List(list) = &attribute.meta {
            self.scan_tokens(&[], list.tokens.clone());
        }
    }

    /// The path in `pub(in path)` is no dependency.
    fn visit_visibility(&mut self, _: &'ast Visibility) {}
}

/// `prefix::name`, where `prefix::self` is `prefix`.
fn extended(prefix: &[String], name: &Ident) -> Vec<String> {
    let mut path = prefix.to_vec();
    if name != "self" || prefix.is_empty() {
        path.push(name.to_string());
    }
    path
}

fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn starts_with_separator(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Punct(first), TokenTree::Punct(second), ..]
        if first.as_char() == ':' && first.spacing() == Spacing::Joint && second.as_char() == ':')
}

/// Whether `name` can be the first segment of a path in this crate, after the tokens `before`.
fn can_start_path(before: &[TokenTree], name: &Ident) -> bool {
    if starts_with_separator(&before[before.len().saturating_sub(2)..]) {
        return false;
    }
    match before {
        // Two dots make a range, and one dot comes before a field or a method.
        [.., first, second] if is_punct(first, '.') && is_punct(second, '.') => true,
        [.., last] if is_punct(last, '.') => false,
        [.., last] if is_punct(last, '$') => name == "crate",
        _ => true,
    }
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}
