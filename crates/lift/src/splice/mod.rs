//! Makes edits, in the tokens of an item or in the text of a file.

pub(crate) mod text;
pub(crate) mod tokens;

use formt_core::site::ProbeKey;
use proc_macro2::{Ident, TokenStream};
use quote::format_ident;

use crate::node::Node;

const HOLE: &str = "__formt_hole_";

/// New code for one node. The user's own code shows through holes in it, with the edits inside.
pub(crate) struct Edit {
    /// The site to blame if the code does not compile.
    site: Option<ProbeKey>,
    target: Node,
    template: TokenStream,
    kept: Kept,
}

/// The parts of an edit's target that stay. They must stand in the template in source order, or
/// they could not stay on their lines.
pub(crate) struct Kept(Vec<Node>);

impl Edit {
    pub(crate) fn new(
        site: impl Into<Option<ProbeKey>>,
        target: Node,
        template: impl FnOnce(&mut Kept) -> TokenStream,
    ) -> Self {
        let mut kept = Kept(Vec::new());
        Self { site: site.into(), target, template: template(&mut kept), kept }
    }
}

impl Kept {
    /// What stands for `node` in the template. That is the target, or a part of it.
    pub(crate) fn hole(&mut self, node: Node) -> Ident {
        self.0.push(node);
        format_ident!("{HOLE}{}", self.0.len() - 1)
    }

    /// The node that `word` stands for, if it is a hole.
    fn behind(&self, word: &str) -> Option<Node> {
        self.0.get(word.strip_prefix(HOLE)?.parse::<usize>().ok()?).copied()
    }
}
