//! Applies edits to the syntax tree of an item, for the attributes.

use std::collections::HashMap;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprMatch, Item, Macro, Pat, Stmt};

use super::edit::{CodeEdit, KeptCode};
use crate::macros::MacroArguments;
use crate::syntax::node::NodeId;
use crate::syntax::tokens::group_like;

/// Applies `edits` to `item`. `macro_arguments` are the parsed arguments of the macro calls in it.
/// Of two edits of one node, the later is applied around the earlier.
pub(crate) fn apply_to_item(
    item: &mut Item,
    edits: Vec<CodeEdit>,
    macro_arguments: HashMap<NodeId, MacroArguments>,
) {
    let mut splicer =
        TreeSplicer { pending: HashMap::new(), hole_contents: HashMap::new(), macro_arguments };
    for edit in edits {
        for node in &edit.user_code.nodes {
            splicer.hole_contents.insert(node.id, TokenStream::new());
        }
        splicer.pending.entry(edit.target.id).or_default().push(edit);
    }
    splicer.visit_item_mut(item);
}

/// Edits a node only after its children. A node is known by its address, so it must not move before
/// it has been visited.
struct TreeSplicer {
    /// The edits still to apply, by their targets.
    pending: HashMap<NodeId, Vec<CodeEdit>>,
    /// The code of each node that fills a placeholder. It is empty until the node has been visited.
    hole_contents: HashMap<NodeId, TokenStream>,
    macro_arguments: HashMap<NodeId, MacroArguments>,
}

impl TreeSplicer {
    /// To be called once the children of `node` are edited. Saves its code if it fills a placeholder, and
    /// returns its new code if it has edits.
    fn finish<N: ToTokens + 'static>(&mut self, node: &N) -> Option<TokenStream> {
        self.finish_with_id(NodeId::new(node), || node.to_token_stream())
    }

    /// As [`Self::finish`], for a list of statements or arms.
    fn finish_list<N: ToTokens + 'static>(&mut self, list: &Vec<N>) -> Option<TokenStream> {
        self.finish_with_id(NodeId::new(list), || quote!(#(#list)*))
    }

    fn finish_with_id(
        &mut self,
        id: NodeId,
        current_code: impl Fn() -> TokenStream,
    ) -> Option<TokenStream> {
        if let Some(contents) = self.hole_contents.get_mut(&id) {
            *contents = current_code();
        }
        let mut new_code = None;
        for edit in self.pending.remove(&id)? {
            let filled = self.fill_placeholders(edit.template, &edit.user_code);
            if let Some(contents) = self.hole_contents.get_mut(&id) {
                contents.clone_from(&filled);
            }
            new_code = Some(filled);
        }
        new_code
    }

    fn fill_placeholders(&self, template: TokenStream, user_code: &KeptCode) -> TokenStream {
        template.into_iter().map(|token| self.fill_token(token, user_code)).collect()
    }

    fn fill_token(&self, token: TokenTree, user_code: &KeptCode) -> TokenStream {
        match &token {
            TokenTree::Group(group) => {
                group_like(group, self.fill_placeholders(group.stream(), user_code))
                    .into_token_stream()
            }
            TokenTree::Ident(name) => match user_code.node_for(&name.to_string()) {
                Some(node) => self.hole_contents[&node.id].clone(),
                None => token.into(),
            },
            _ => token.into(),
        }
    }
}

impl VisitMut for TreeSplicer {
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
        // A body that was a block may have become a macro call, which needs a comma after it.
        for arm in node.arms.iter_mut().filter(|arm| matches!(*arm.body, Expr::Verbatim(_))) {
            arm.comma.get_or_insert_default();
        }
        self.finish_list(&node.arms);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if let Some(mut arguments) = self.macro_arguments.remove(&NodeId::new(call)) {
            let pending_before = self.pending.len();
            arguments.visit_mut(self);
            // Tokens that syn has parsed and printed can differ from the compiler's, in their spans
            // and invisible brackets. So they are only replaced if there was an edit in them.
            if self.pending.len() < pending_before {
                call.tokens = arguments.into_token_stream();
            }
        }
        if let Some(Ok(probed)) = self.finish(call).map(syn::parse2) {
            *call = probed;
        }
    }
}
