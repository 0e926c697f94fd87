//! What the first pass hands to the second.

use std::collections::HashMap;

use formt_core::Relation;
use formt_core::site::Site;
use proc_macro2::TokenStream;

use crate::arguments::Arguments;
use crate::node::{Node, NodeId};

/// The conditions of an item or a file.
#[derive(Default)]
pub(crate) struct Found {
    /// A condition comes after those that are nested in it.
    pub sites: Vec<Site>,
    /// In the same order.
    pub probes: Vec<Probe>,
    /// The arguments of macro calls, which the probes' nodes may be part of.
    pub arguments: HashMap<NodeId, Arguments>,
}

/// An index into [`Found::sites`].
pub(crate) type SiteIndex = usize;

/// Where probes go, and what their code needs to know.
pub(crate) enum Probe {
    /// In the place of a boolean expression.
    Boolean(BooleanProbe),
    /// Around the first operand of a skipped condition, to learn whether it is compiled.
    Mark(SiteIndex, Node),
}

pub(crate) struct BooleanProbe {
    pub site: SiteIndex,
    /// The condition, with `chain`.
    pub whole: Node,
    /// The part of a let chain that stands before the condition.
    pub chain: Option<Node>,
    pub operands: Vec<OperandProbe>,
}

pub(crate) struct OperandProbe {
    /// The operand with its `!`s.
    pub code: Node,
    pub twin: Option<Twin>,
    /// It may `break` or `continue`, which a labelled block would not allow.
    pub jumps: bool,
}

/// A copy of a comparison, across its boundary. It needs no probes, as only one mutant is ever
/// active. That keeps nested conditions from doubling at each level.
pub(crate) struct Twin {
    pub left: TokenStream,
    pub relation: Relation,
    pub right: TokenStream,
}

/// The site as JSON.
pub(crate) fn describe(site: &Site) -> String {
    serde_json::to_string(site).expect("a site has no map, so it is always valid JSON")
}
