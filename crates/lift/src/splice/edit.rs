//! An edit: new code for one node, with placeholders for the parts of the user's code that stay.

use formt_core::site::ProbeKey;
use proc_macro2::{Ident, TokenStream};
use quote::format_ident;

use crate::syntax::node::SyntaxNode;

/// In a template, a name that is this prefix and a number is a placeholder.
const PLACEHOLDER_PREFIX: &str = "__formt_kept_";

/// New code for one node. Each placeholder in it is filled with the user's code, after any edits of that.
pub(crate) struct CodeEdit {
    /// The site to blame if the new code does not compile.
    pub(super) site: Option<ProbeKey>,
    pub(super) target: SyntaxNode,
    pub(super) template: TokenStream,
    pub(super) user_code: KeptCode,
}

/// The parts of an edit's target that stay. They must stand in the template in source order, or
/// they could not stay on their lines.
pub(crate) struct KeptCode {
    pub(super) nodes: Vec<SyntaxNode>,
}

impl CodeEdit {
    /// Replaces `target` with what `write_template` returns.
    pub(crate) fn new(
        site: impl Into<Option<ProbeKey>>,
        target: SyntaxNode,
        write_template: impl FnOnce(&mut KeptCode) -> TokenStream,
    ) -> Self {
        let mut user_code = KeptCode { nodes: Vec::new() };
        let template = write_template(&mut user_code);
        Self { site: site.into(), target, template, user_code }
    }
}

impl KeptCode {
    /// Returns the name that stands for `node` in the template. That is the target, or a part of it.
    pub(crate) fn keep(&mut self, node: SyntaxNode) -> Ident {
        self.nodes.push(node);
        format_ident!("{PLACEHOLDER_PREFIX}{}", self.nodes.len() - 1)
    }

    /// The node that `name` stands for, if it is a placeholder.
    pub(super) fn node_for(&self, name: &str) -> Option<SyntaxNode> {
        let index: usize = name.strip_prefix(PLACEHOLDER_PREFIX)?.parse().ok()?;
        self.nodes.get(index).copied()
    }
}
