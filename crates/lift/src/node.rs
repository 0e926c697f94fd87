//! How one pass points another at a part of the syntax tree.

use std::any::TypeId;

use formt_core::Location;
use quote::ToTokens;
use syn::token::Brace;
use syn::{Attribute, Block};

use crate::attrs;
use crate::text::{Text, locate};

/// A part of the syntax tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// Finds it in the tree.
    pub id: NodeId,
    /// Finds it in the text of a file.
    pub location: Location,
}

/// The type and address of a node. Spans would not do: a macro can give many tokens the same one.
///
/// It holds for as long as the node is not moved, so a tree stays in place between the passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(TypeId, usize);

impl Node {
    pub(crate) fn of<N: ToTokens + 'static>(node: &N) -> Self {
        Self { id: NodeId::of(node), location: Text::of(node).location() }
    }

    /// The list of statements or arms that fills `braces`.
    pub(crate) fn inside<N: 'static>(list: &Vec<N>, braces: Brace) -> Self {
        let (start, end) = (locate(braces.span.open()).end, locate(braces.span.close()).start);
        Self { id: NodeId::of(list), location: Location { start, end } }
    }

    /// The statements of `block`, which come after those of its owner's `attrs` that stand inside it.
    pub(crate) fn statements(block: &Block, attrs: &[Attribute]) -> Self {
        let mut statements = Self::inside(&block.stmts, block.brace_token);
        if let Some(last) = attrs.iter().rfind(|attr| !attrs::is_outer(attr)) {
            statements.location.start = locate(last.bracket_token.span.join()).end;
        }
        statements
    }
}

impl NodeId {
    pub(crate) fn of<N: 'static>(node: &N) -> Self {
        Self(TypeId::of::<N>(), std::ptr::from_ref(node).addr())
    }
}
