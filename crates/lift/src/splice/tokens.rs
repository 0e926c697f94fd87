//! Makes edits in the syntax tree of an item.

use std::collections::HashMap;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprMatch, Item, Macro, Pat, Stmt};

use super::Edit;
use crate::macros::Arguments;
use crate::node::NodeId;

/// Makes `edits` in `item`. `arguments` are those of the macro calls in it.
pub(crate) fn splice(item: &mut Item, edits: Vec<Edit>, arguments: HashMap<NodeId, Arguments>) {
    let kept = edits.iter().flat_map(|edit| &edit.kept.0);
    let kept = kept.map(|node| (node.id, TokenStream::new())).collect();
    let mut splicer = Splicer { edits: HashMap::new(), kept, arguments };
    for edit in edits {
        splicer.edits.entry(edit.target.id).or_default().push(edit);
    }
    splicer.visit_item_mut(item);
}

/// Edits a node after its parts, so that no node moves before it has been visited.
struct Splicer {
    /// The edits still to make, by their targets.
    edits: HashMap<NodeId, Vec<Edit>>,
    /// The code of each node that an edit keeps, from when it has been visited.
    kept: HashMap<NodeId, TokenStream>,
    arguments: HashMap<NodeId, Arguments>,
}

impl Splicer {
    /// The new code of `node`, if it has any.
    fn finish<N: ToTokens + 'static>(&mut self, node: &N) -> Option<TokenStream> {
        self.finish_as(NodeId::of(node), || node.to_token_stream())
    }

    fn finish_list<N: ToTokens + 'static>(&mut self, list: &Vec<N>) -> Option<TokenStream> {
        self.finish_as(NodeId::of(list), || quote!(#(#list)*))
    }

    fn finish_as(&mut self, id: NodeId, tokens: impl Fn() -> TokenStream) -> Option<TokenStream> {
        if let Some(kept) = self.kept.get_mut(&id) {
            *kept = tokens();
        }
        let mut code = None;
        for edit in self.edits.remove(&id)? {
            let filled = self.fill(edit.template.clone(), &edit);
            self.kept.entry(id).and_modify(|kept| kept.clone_from(&filled));
            code = Some(filled);
        }
        code
    }

    fn fill(&self, template: TokenStream, edit: &Edit) -> TokenStream {
        let fill = |token: TokenTree| match &token {
            TokenTree::Group(group) => {
                let mut filled = Group::new(group.delimiter(), self.fill(group.stream(), edit));
                filled.set_span(group.span());
                filled.into_token_stream()
            }
            TokenTree::Ident(word) => match edit.kept.behind(&word.to_string()) {
                Some(node) => self.kept[&node.id].clone(),
                None => token.into(),
            },
            _ => token.into(),
        };
        template.into_iter().map(fill).collect()
    }
}

impl VisitMut for Splicer {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Some(code) = self.finish(expr) {
            *expr = Expr::Verbatim(code);
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        visit_mut::visit_pat_mut(self, pattern);
        if let Some(code) = self.finish(pattern) {
            *pattern = Pat::Verbatim(code);
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        visit_mut::visit_stmt_mut(self, statement);
        if let Some(code) = self.finish(statement) {
            *statement = Stmt::Expr(Expr::Verbatim(code), None);
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        if let Some(code) = self.finish_list(&block.stmts) {
            block.stmts = vec![Stmt::Expr(Expr::Verbatim(code), None)];
        }
        self.finish(block);
    }

    fn visit_expr_match_mut(&mut self, node: &mut ExprMatch) {
        visit_mut::visit_expr_match_mut(self, node);
        // A body that was a block may have become a macro call.
        for arm in node.arms.iter_mut().filter(|arm| matches!(*arm.body, Expr::Verbatim(_))) {
            arm.comma.get_or_insert_default();
        }
        self.finish_list(&node.arms);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if let Some(mut arguments) = self.arguments.remove(&NodeId::of(call)) {
            let pending = self.edits.len();
            arguments.visit_mut(self);
            // Untouched tokens must stay the compiler's own.
            if self.edits.len() < pending {
                call.tokens = arguments.into_token_stream();
            }
        }
        if let Some(Ok(probed)) = self.finish(call).map(syn::parse2) {
            *call = probed;
        }
    }
}
