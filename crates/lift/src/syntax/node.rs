//! References to parts of the syntax tree, by which `find` tells `splice` where an edit goes.

use std::any::TypeId;

use formt_core::Location;
use quote::ToTokens;
use syn::token::Brace;
use syn::{Attribute, Block};

use super::attrs;
use super::tokens::{location_of, span_location};

/// A part of the syntax tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SyntaxNode {
    /// Finds it in the tree, which the attributes edit.
    pub id: NodeId,
    /// Finds it in the text of its file, which the command edits.
    pub location: Location,
}

/// The type and the address of a node. A span could not identify it, since a macro can give many
/// tokens the same span.
///
/// An id is valid only until its node moves, so a tree has to stay in place between the steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(TypeId, usize);

impl SyntaxNode {
    pub(crate) fn new<N: ToTokens + 'static>(node: &N) -> Self {
        Self { id: NodeId::new(node), location: location_of(node) }
    }

    /// The list of statements or arms that fills `braces`.
    pub(crate) fn inside_braces<N: 'static>(list: &Vec<N>, braces: Brace) -> Self {
        let start = span_location(braces.span.open()).end;
        let end = span_location(braces.span.close()).start;
        Self { id: NodeId::new(list), location: Location { start, end } }
    }

    /// The statements of `block`. They start after any inner attributes such as `#![allow(…)]`,
    /// which syn lists among the `owner_attrs` of the function or loop that has the block.
    pub(crate) fn statements(block: &Block, owner_attrs: &[Attribute]) -> Self {
        let mut statements = Self::inside_braces(&block.stmts, block.brace_token);
        if let Some(last_inner) = owner_attrs.iter().rfind(|attr| !attrs::is_outer(attr)) {
            statements.location.start = span_location(last_inner.bracket_token.span.join()).end;
        }
        statements
    }
}

impl NodeId {
    pub(crate) fn new<N: 'static>(node: &N) -> Self {
        Self(TypeId::of::<N>(), std::ptr::from_ref(node).addr())
    }
}
