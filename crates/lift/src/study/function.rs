//! What is studied, and where its parts are.

use formt_core::Location;
use quote::ToTokens;
use syn::{Block, Signature};

use crate::text::{Text, locate};

/// A function with a body.
#[derive(Clone, Copy)]
pub(crate) struct Function<'a> {
    pub signature: &'a Signature,
    pub body: &'a Block,
    /// Whether the project has a macro of this name.
    pub defines: &'a dyn Fn(&str) -> bool,
}

/// Where `block` is.
pub(super) fn braces(block: &Block) -> Location {
    locate(block.brace_token.span.join())
}

/// Where `node` is.
pub(super) fn place(node: &impl ToTokens) -> Location {
    Text::of(node).location()
}
