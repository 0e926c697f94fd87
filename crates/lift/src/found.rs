//! What the first pass hands to the second.

use std::collections::HashMap;

use formt_core::Relation;
use formt_core::site::Site;
use proc_macro2::{Span, TokenStream};
use syn::{Expr, Macro, MacroDelimiter};

use crate::macros::Arguments;
use crate::node::{Node, NodeId};
use crate::operand;
use crate::shape::{Binding, Sensor, Shape};

/// The conditions of an item or a file.
#[derive(Default)]
pub(crate) struct Found {
    /// A condition comes after those that are nested in it.
    pub sites: Vec<Site>,
    /// For each site, what its probe has to allow for.
    pub demands: Vec<Demands>,
    /// A probe comes after those that are nested in it.
    pub probes: Vec<Probe>,
    /// The sites that have no probe, and no function to mention them.
    pub unmarked: Vec<SiteIndex>,
    /// The arguments of macro calls, which the probes' nodes may be part of.
    pub arguments: HashMap<NodeId, Arguments>,
}

/// An index into [`Found::sites`].
pub(crate) type SiteIndex = usize;

/// Where the code of a site may end up.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demands {
    /// The compiler may evaluate it too.
    pub is_const: bool,
    /// A macro may take it into a crate that does not know the probe.
    pub is_exported: bool,
}

/// Where probes go, and what their code needs to know.
pub(crate) enum Probe {
    /// In the place of a boolean expression.
    Boolean(BooleanProbe),
    /// Around the first operand of a skipped condition, to learn whether it is compiled.
    Mark(SiteIndex, Node),
    /// Before the statements of a function, to learn whether its sites with no probe are compiled.
    Mention(Vec<SiteIndex>, Node),
    /// Around the result of a closure, which may not be a `bool`.
    Guess(SiteIndex, Node),
    /// Around a macro that prints its condition.
    Check(CheckProbe),
    /// In the arms of a `match`.
    Match(MatchProbe),
    /// In a test of one pattern.
    Let(Box<LetProbe>),
}

pub(crate) struct CheckProbe {
    pub site: SiteIndex,
    pub call: Call,
    /// The macro's path.
    pub path: TokenStream,
    pub condition: TokenStream,
    pub twin: Option<Twin>,
}

/// A macro call, which only another macro call can replace.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub node: Node,
    /// It has braces, and so may be a statement with no `;`.
    pub has_braces: bool,
}

pub(crate) struct PatternProbe {
    pub site: SiteIndex,
    /// Has the pattern's variables, and matches whatever it or one of its mutants does.
    pub wide: Shape,
    /// One for each operand.
    pub sensors: Vec<Sensor>,
    pub again: Option<Again>,
}

/// How the variables of a pattern are bound in a second look, after the probe. A guard runs when
/// they have borrowed already, and a borrow that is handed out would outlast its failure.
pub(crate) enum Again {
    /// At this copy of the scrutinee, which is a place.
    Place(TokenStream),
    /// At the scrutinee's value, which the arm takes whole.
    Value,
}

pub(crate) struct MatchProbe {
    pub whole: Node,
    pub attributes: TokenStream,
    /// A span of the user's, if only a block can stand in its place: it has attributes, or it is
    /// the body of an arm and may have no comma after it.
    pub block: Option<Span>,
    pub scrutinee: Node,
    pub arms: Node,
    pub probed: Vec<ArmProbe>,
}

pub(crate) struct ArmProbe {
    pub pattern: PatternProbe,
    /// The pattern with its guard.
    pub head: Node,
    pub guard: Option<Guard>,
    pub body: Node,
    /// The arm's `cfg`s and `allow`s.
    pub attributes: TokenStream,
}

#[derive(Clone, Copy)]
pub(crate) struct Guard {
    pub test: Node,
    /// It is a let chain, which cannot stand in parentheses.
    pub has_let: bool,
}

pub(crate) struct LetProbe {
    pub pattern: PatternProbe,
    pub bindings: Vec<Binding>,
    pub scrutinee: Node,
    pub construct: Construct,
}

/// How a test of one pattern is turned into a `match`.
pub(crate) enum Construct {
    /// The construct stays, with its temporaries, and a `match` in its scrutinee hands the variables
    /// on to this pattern. The compiler then takes them as moved or borrowed on both ways out, so
    /// where they come from a variable, one of the others is needed.
    Relay(Node),
    If {
        whole: Node,
        attributes: TokenStream,
        then: Node,
        otherwise: Option<Node>,
    },
    While {
        whole: Node,
        attributes: TokenStream,
        label: TokenStream,
        body: Node,
    },
    LetElse {
        whole: Node,
        attributes: TokenStream,
        otherwise: Node,
    },
    /// A `let` of a chain, and a copy of its scrutinee to look at first.
    Link {
        whole: Node,
        place: TokenStream,
    },
    Matches {
        call: Call,
        guard: Option<Guard>,
    },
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

impl Call {
    pub(crate) fn of(call: &Macro) -> Self {
        Self {
            node: Node::of(call),
            has_braces: matches!(call.delimiter, MacroDelimiter::Brace(_)),
        }
    }
}

impl Guard {
    pub(crate) fn of(test: &Expr) -> Self {
        Self { test: Node::of(test), has_let: operand::has_let(test) }
    }
}

/// The site as JSON.
pub(crate) fn describe(site: &Site) -> String {
    serde_json::to_string(site).expect("a site has no map, so it is always valid JSON")
}
