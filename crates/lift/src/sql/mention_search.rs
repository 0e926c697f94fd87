//! Finds the [`Mentions`] of a Rust file.
//!
//! This goes by names, with no types and no paths. It reads test code too, since a test may hand a
//! constant to the database.

use std::collections::HashMap;

use formt_core::Position;
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Expr, ExprLit, Ident, ImplItem, Item, Lit, Macro, Signature, Stmt};

use super::format_call::{captured_names, end_of_arguments, format_string_index};
use super::mentions::{
    ConstantDefinition, ConstantUse, ConstantUseSyntax, IncludeStr, Mentions, ScopeId,
};
use crate::macros::{MacroArguments, MacroFamily};
use crate::syntax::attrs::{self, Attributed};
use crate::syntax::names::{doc_examples, macro_name, words_in};
use crate::syntax::node::SyntaxNode;
use crate::syntax::tokens::{FlatTokens, contains_any, location_of, span_location};

impl Mentions {
    /// Finds the mentions in the Rust file `text`.
    pub fn scan(text: &str) -> Self {
        let mut search = MentionSearch::default();
        if let Ok(file) = syn::parse_file(text) {
            search.visit_file(&file);
        }
        let code = text.strip_prefix('\u{feff}').unwrap_or(text);
        search.add_other_tokens(code.parse().unwrap_or_default());
        // A doctest gets no probes.
        for example in doc_examples(text) {
            search.found.other_words.extend(words_in(&example).map(str::to_owned));
        }
        search.found
    }

    /// Finds only the definitions, uses and includes in `file`.
    pub(super) fn in_syntax(file: &syn::File) -> Self {
        let mut search = MentionSearch::default();
        search.visit_file(file);
        search.found
    }
}

#[derive(Default)]
struct MentionSearch {
    found: Mentions,
    /// The start of each token that is accounted for, as a definition, a use, an import or an
    /// include. For a format string, this has the names in it that are.
    accounted: HashMap<Position, Vec<String>>,
    /// The module and the blocks around the current code, innermost last.
    scopes: Vec<ScopeId>,
    /// The impl block or the trait that `Self` means here.
    self_scope: Option<ScopeId>,
    last_scope: ScopeId,
    context: MentionContext,
}

#[derive(Clone, Copy, Default)]
struct MentionContext {
    /// The compiler never evaluates this code, so it can have probes.
    is_at_run_time: bool,
    is_left_out: bool,
}

impl MentionSearch {
    fn new_scope(&mut self) -> ScopeId {
        self.last_scope += 1;
        self.last_scope
    }

    /// Visits code with another `context`. What is inside code that is left out stays left out.
    fn with_context(&mut self, context: MentionContext, visit: impl FnOnce(&mut Self)) {
        let outer = self.context;
        self.context =
            MentionContext { is_left_out: outer.is_left_out || context.is_left_out, ..context };
        visit(self);
        self.context = outer;
    }

    fn account_for(&mut self, token: Span) -> &mut Vec<String> {
        self.accounted.entry(span_location(token).start).or_default()
    }

    fn add_definition(&mut self, name: &Ident, value: &Expr, scope: Option<ScopeId>) {
        self.account_for(name.span());
        if let Some(scope) = scope {
            let definition =
                ConstantDefinition { name: name.to_string(), value: location_of(value), scope };
            self.found.definitions.push(definition);
        }
    }

    /// Adds `path`, which the expression `whole` is, if it may name a constant.
    fn add_path_use(&mut self, whole: &Expr, path: &syn::ExprPath) {
        let segments: Vec<_> = path.path.segments.iter().map(|segment| &segment.ident).collect();
        let Some(last) = segments.last() else { return };
        // A name with small letters is probably a variable, which may be assigned to.
        let name = last.to_string();
        if !is_upper_case(&name) {
            return;
        }
        let scopes = match segments[..] {
            _ if path.qself.is_some() => Vec::new(),
            [_] => self.scopes.clone(),
            [owner, _] if owner == "Self" => self.self_scope.into_iter().collect(),
            _ => Vec::new(),
        };
        self.account_for(last.span());
        let syntax = ConstantUseSyntax::Path(SyntaxNode::new(whole));
        self.found.uses.push(ConstantUse { name, syntax, scopes });
    }

    /// Adds the `include_str!` `call`, which the expression `whole` is, if its path can be read.
    fn add_include(&mut self, whole: &Expr, call: &Macro) {
        let mut tokens = FlatTokens::new(&call.tokens);
        tokens.tokens.retain(|token| token.text != ",");
        let texts: Vec<_> = tokens.texts().collect();
        let is_from_package = match texts[..] {
            [_path] => false,
            ["concat", "!", "(", "env", "!", "(", "\"CARGO_MANIFEST_DIR\"", ")", _path, ")"] => {
                true
            }
            _ => return,
        };
        let path_token = &tokens.tokens[if is_from_package { texts.len() - 2 } else { 0 }];
        let Ok(path) = syn::parse_str::<syn::LitStr>(&path_token.text) else { return };
        self.accounted.entry(path_token.location.start).or_default();
        self.found.includes.push(IncludeStr {
            path: if is_from_package { format!(".{}", path.value()) } else { path.value() },
            is_from_package,
            is_left_out: self.context.is_left_out,
            node: SyntaxNode::new(whole),
            is_at_run_time: self.context.is_at_run_time,
        });
    }

    /// Adds the constants that the format string among the `arguments` of `call` captures.
    fn add_captured_uses(&mut self, call: &Macro, arguments: &[&Expr]) {
        let format = format_string_index(&macro_name(call)).and_then(|index| arguments.get(index));
        let Some(Expr::Lit(ExprLit { lit: Lit::Str(format), .. })) = format else { return };
        for name in captured_names(&format.value()) {
            if !is_upper_case(name) || has_named_argument(arguments, name) {
                continue;
            }
            let accounted_names = self.account_for(format.span());
            if accounted_names.iter().any(|earlier| earlier == name) {
                continue;
            }
            accounted_names.push(name.to_owned());
            self.found.uses.push(ConstantUse {
                name: name.to_owned(),
                syntax: ConstantUseSyntax::Captured { end_of_arguments: end_of_arguments(call) },
                scopes: self.scopes.clone(),
            });
        }
    }

    /// Adds the words and the paths among `tokens` that are not accounted for.
    fn add_other_tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            let accounted = self.accounted.get(&span_location(token.span()).start);
            match token {
                TokenTree::Group(group) => self.add_other_tokens(group.stream()),
                TokenTree::Ident(name) if accounted.is_none() => {
                    self.found.other_words.insert(name.to_string());
                }
                TokenTree::Literal(literal) => {
                    let text = literal.to_string();
                    for name in captured_names(&text) {
                        if !accounted.into_iter().flatten().any(|known| known == name) {
                            self.found.other_words.insert(name.to_owned());
                        }
                    }
                    if accounted.is_none() && text.contains('.') && !text.contains(' ') {
                        self.found.other_paths.push(text.trim_matches(['"', '#']).to_owned());
                    }
                }
                _ => {}
            }
        }
    }
}

impl Visit<'_> for MentionSearch {
    fn visit_file(&mut self, file: &syn::File) {
        self.scopes = vec![self.new_scope()];
        let context =
            MentionContext { is_at_run_time: false, is_left_out: attrs::leaves_out(&file.attrs) };
        self.with_context(context, |search| visit::visit_file(search, file));
    }

    fn visit_item(&mut self, item: &Item) {
        let outer_scopes = self.scopes.clone();
        let outer_self_scope = self.self_scope;
        let scope = self.scopes.last().copied();
        match item {
            Item::Const(node) => self.add_definition(&node.ident, &node.expr, scope),
            Item::Static(node) if matches!(node.mutability, syn::StaticMutability::None) => {
                self.add_definition(&node.ident, &node.expr, scope);
            }
            Item::Mod(_) => self.scopes = vec![self.new_scope()],
            Item::Impl(_) | Item::Trait(_) => self.self_scope = Some(self.new_scope()),
            _ => {}
        }
        let context = MentionContext {
            is_at_run_time: matches!(item, Item::Fn(node) if !is_const_fn(&node.sig)),
            is_left_out: item.is_left_out(),
        };
        self.with_context(context, |search| visit::visit_item(search, item));
        self.scopes = outer_scopes;
        self.self_scope = outer_self_scope;
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if let ImplItem::Const(node) = item {
            self.add_definition(&node.ident, &node.expr, self.self_scope);
        }
        let context = MentionContext {
            is_at_run_time: matches!(item, ImplItem::Fn(node) if !is_const_fn(&node.sig)),
            is_left_out: item.is_left_out(),
        };
        self.with_context(context, |search| visit::visit_impl_item(search, item));
    }

    fn visit_trait_item_const(&mut self, node: &syn::TraitItemConst) {
        self.account_for(node.ident.span());
        if let Some((_, value)) = &node.default {
            // An impl block may give another value, so no use is sure to mean this one. It gets a
            // scope that no use looks in.
            let scope = self.new_scope();
            self.add_definition(&node.ident, value, Some(scope));
        }
        let context =
            MentionContext { is_at_run_time: false, is_left_out: attrs::leaves_out(&node.attrs) };
        self.with_context(context, |search| visit::visit_trait_item_const(search, node));
    }

    fn visit_trait_item_fn(&mut self, node: &syn::TraitItemFn) {
        let context =
            MentionContext { is_at_run_time: true, is_left_out: attrs::leaves_out(&node.attrs) };
        self.with_context(context, |search| visit::visit_trait_item_fn(search, node));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let outer_scopes = self.scopes.clone();
        // An import may hide what the blocks around it define.
        if block.stmts.iter().any(|statement| matches!(statement, Stmt::Item(Item::Use(_)))) {
            self.scopes.clear();
        }
        let scope = self.new_scope();
        self.scopes.push(scope);
        visit::visit_block(self, block);
        self.scopes = outer_scopes;
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        let context = MentionContext { is_left_out: statement.is_left_out(), ..self.context };
        self.with_context(context, |search| visit::visit_stmt(search, statement));
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Path(path) if self.context.is_at_run_time => self.add_path_use(expr, path),
            Expr::Macro(call) if is_include_str(expr) => self.add_include(expr, &call.mac),
            Expr::Const(_) | Expr::Closure(_) => {
                let is_at_run_time = matches!(expr, Expr::Closure(_));
                let context = MentionContext { is_at_run_time, ..self.context };
                self.with_context(context, |search| visit::visit_expr(search, expr));
            }
            // The length is a constant.
            Expr::Repeat(node) => self.visit_expr(&node.expr),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        let name = macro_name(call);
        let Some(arguments) = parse_probeable_arguments(call, &name) else { return };
        let values: Vec<_> = arguments.values().collect();
        let is_lazy_static = name == "lazy_static";
        let format_index = match format_string_index(&name) {
            None if !name.ends_with("vec") && !is_lazy_static => Some(0),
            index => index,
        };
        let is_at_run_time = self.context.is_at_run_time || is_lazy_static;
        self.with_context(MentionContext { is_at_run_time, ..self.context }, |search| {
            for (index, value) in values.iter().enumerate() {
                match value {
                    // A format string has to stay a literal, so it can have no probe.
                    _ if Some(index) == format_index && is_include_str(value) => {}
                    // The name of a named argument is no use of a constant.
                    Expr::Assign(named) => search.visit_expr(&named.right),
                    _ => search.visit_expr(value),
                }
            }
        });
        if self.context.is_at_run_time {
            self.add_captured_uses(call, &values);
        }
    }

    fn visit_use_name(&mut self, node: &syn::UseName) {
        self.account_for(node.ident.span());
    }

    fn visit_type(&mut self, _: &syn::Type) {}

    fn visit_generic_argument(&mut self, _: &syn::GenericArgument) {}

    fn visit_attribute(&mut self, _: &syn::Attribute) {}
}

/// The arguments of `call`, if the macro `name` is known to allow a probe in them.
fn parse_probeable_arguments(call: &Macro, name: &str) -> Option<MacroArguments> {
    match MacroFamily::from_name(name)? {
        MacroFamily::Standard | MacroFamily::List => {
            MacroArguments::parse_list(call.tokens.clone())
        }
        MacroFamily::Assertion if ["assert", "assert_eq", "assert_ne"].contains(&name) => {
            MacroArguments::parse_list(call.tokens.clone())
        }
        MacroFamily::Clauses => MacroArguments::parse_clauses(call.tokens.clone()),
        _ => None,
    }
}

fn has_named_argument(arguments: &[&Expr], name: &str) -> bool {
    arguments.iter().any(
        |argument| matches!(argument, Expr::Assign(named) if contains_any(&named.left, &[name])),
    )
}

fn is_include_str(expr: &Expr) -> bool {
    matches!(expr, Expr::Macro(call) if macro_name(&call.mac) == "include_str")
}

fn is_const_fn(signature: &Signature) -> bool {
    signature.constness.is_some()
}

fn is_upper_case(name: &str) -> bool {
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}
