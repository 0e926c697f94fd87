//! What the `find` step hands to the `write` step: sites, and a plan for each probe.

use std::collections::HashMap;

use formt_core::Relation;
use formt_core::site::{Site, SiteStatus};
use proc_macro2::{Span, TokenStream};
use syn::{Expr, Macro, MacroDelimiter};

use crate::macros::MacroArguments;
use crate::pattern::{OperandPatterns, PatternTree, PatternVariable};
use crate::syntax::expr::has_let;
use crate::syntax::node::{NodeId, SyntaxNode};

/// The conditions of an item or a file.
#[derive(Default)]
pub(crate) struct FoundConditions {
    /// A condition comes after those that are nested in it.
    pub sites: Vec<Site>,
    /// One for each site.
    pub requirements: Vec<ProbeRequirements>,
    /// A probe comes after those that are nested in it.
    pub probes: Vec<ProbePlan>,
    /// The sites that no generated code registers as compiled: they have no probe, and there is no
    /// function around them in which to put a registration.
    pub unregistered: Vec<SiteIndex>,
    /// The parsed arguments of each macro call. They are kept because the [`NodeId`]s in the plans
    /// may point into them.
    pub macro_arguments: HashMap<NodeId, MacroArguments>,
}

/// An index into [`FoundConditions::sites`].
pub(crate) type SiteIndex = usize;

/// What a probe has to allow for, given where the code of its site may end up.
#[derive(Clone, Copy, Default)]
pub(crate) struct ProbeRequirements {
    /// The compiler may evaluate the code in a constant.
    pub is_const: bool,
    /// An exported macro may take the code into a crate that does not depend on the probe's crate.
    pub is_exported: bool,
}

/// Where a probe goes, and what its code needs to know.
pub(crate) enum ProbePlan {
    /// In the place of a boolean expression.
    Boolean(BooleanProbe),
    /// Around the result of a closure that is probably a `bool`, but may have another type.
    ClosureResult { site: SiteIndex, result: SyntaxNode },
    /// Around a macro that prints its condition.
    Check(CheckProbe),
    /// In the arms of a `match`.
    Match(MatchProbe),
    /// In a test of one pattern.
    Let(Box<LetProbe>),
    /// Only registers a skipped condition as compiled, at its first operand.
    RegisterAtOperand { site: SiteIndex, operand: SyntaxNode },
    /// Only registers sites that have no probes as compiled, before the statements of their function.
    RegisterInFunction { sites: Vec<SiteIndex>, statements: SyntaxNode },
}

/// The probe of a boolean expression.
pub(crate) struct BooleanProbe {
    pub site: SiteIndex,
    /// The condition, together with `chain_prefix`.
    pub whole: SyntaxNode,
    /// The part of a let chain that stands before the condition.
    pub chain_prefix: Option<SyntaxNode>,
    pub operands: Vec<OperandCode>,
}

/// The code of one operand of a boolean expression.
pub(crate) struct OperandCode {
    /// The operand with its `!`s.
    pub node: SyntaxNode,
    pub twin: Option<TwinCode>,
    /// It may `break` or `continue`, which is an error inside a labelled block.
    pub may_jump: bool,
}

/// The twin of a comparison: a copy with its boundary moved, as `a <= b` is for `a < b`.
///
/// The copy has no probes inside it, since only one mutant is ever active. Otherwise the code of
/// nested conditions would double at each level.
pub(crate) struct TwinCode {
    pub left: TokenStream,
    pub relation: Relation,
    pub right: TokenStream,
}

/// The probe of a macro that prints its condition, such as `ensure!(n > 0)`.
pub(crate) struct CheckProbe {
    pub site: SiteIndex,
    pub call: MacroCall,
    pub macro_path: TokenStream,
    pub condition: TokenStream,
    pub twin: Option<TwinCode>,
}

/// A macro call. It can only be replaced with another macro call.
#[derive(Clone, Copy)]
pub(crate) struct MacroCall {
    pub node: SyntaxNode,
    /// It has braces, and so may be a statement with no `;`.
    pub has_braces: bool,
}

/// What the probe of any pattern needs.
pub(crate) struct PatternProbe {
    pub site: SiteIndex,
    /// Has the pattern's variables, and matches whatever the pattern or any of its mutants does.
    pub widened: PatternTree,
    /// One for each operand.
    pub operands: Vec<OperandPatterns>,
    pub rebinding: Option<Rebinding>,
}

/// How a pattern's variables are bound by a second `match`, once the probe has chosen the arm.
///
/// A probe is a guard, and a guard runs after the variables have borrowed. If the arm hands such a
/// borrow out, the compiler takes it to last even where the guard fails, and rejects later arms.
pub(crate) enum Rebinding {
    /// The scrutinee is a place, so the second `match` is on this copy of its code.
    FromPlace(TokenStream),
    /// The arm takes the whole value in one variable, and the second `match` is on that.
    FromValue,
}

/// The probes in the arms of one `match`.
pub(crate) struct MatchProbe {
    pub whole: SyntaxNode,
    pub attributes: TokenStream,
    /// Set if only a block can replace the `match`: it has attributes, or it is the body of an arm
    /// and may have no comma after it. The span is one of the user's, for the braces.
    pub block_span: Option<Span>,
    pub scrutinee: SyntaxNode,
    pub arms: SyntaxNode,
    pub probed_arms: Vec<ArmProbe>,
}

/// The probe of one arm.
pub(crate) struct ArmProbe {
    pub pattern: PatternProbe,
    /// The pattern with its guard.
    pub head: SyntaxNode,
    pub guard: Option<UserGuard>,
    pub body: SyntaxNode,
    /// The arm's `cfg`s and `allow`s.
    pub attributes: TokenStream,
}

/// The guard that the user has written after a pattern.
#[derive(Clone, Copy)]
pub(crate) struct UserGuard {
    pub test: SyntaxNode,
    /// It is a let chain, which cannot stand in parentheses.
    pub has_let: bool,
}

/// The probe of a test of one pattern.
pub(crate) struct LetProbe {
    pub pattern: PatternProbe,
    pub variables: Vec<PatternVariable>,
    pub scrutinee: SyntaxNode,
    pub rewrite: LetRewrite,
}

/// How a test of one pattern is turned into a `match`, in which the probe can be a guard.
pub(crate) enum LetRewrite {
    /// `let pattern = value` becomes `let Some(variables) = match value { … }`, so the construct
    /// around it stays, and so do the lifetimes of its temporaries.
    ///
    /// The compiler then takes the variables as moved or borrowed even where the test fails. If
    /// they are parts of a variable that later code may use, one of the other rewrites is needed.
    ThroughOption { pattern: SyntaxNode },
    /// The whole `if let` becomes a `match`.
    If {
        whole: SyntaxNode,
        attributes: TokenStream,
        then_branch: SyntaxNode,
        else_branch: Option<SyntaxNode>,
    },
    /// The whole `while let` becomes a `match` in a `loop`.
    While { whole: SyntaxNode, attributes: TokenStream, label: TokenStream, body: SyntaxNode },
    /// The whole `let … else` becomes a plain `let` of a `match`.
    LetElse { whole: SyntaxNode, attributes: TokenStream, else_branch: SyntaxNode },
    /// A `let` in a chain stays, after a `match` on a copy of its scrutinee that binds nothing.
    InChain { whole: SyntaxNode, scrutinee_copy: TokenStream },
    /// A `matches!` becomes the `match` that it stands for.
    Matches { call: MacroCall, guard: Option<UserGuard> },
}

impl MacroCall {
    pub(crate) fn new(call: &Macro) -> Self {
        let has_braces = matches!(call.delimiter, MacroDelimiter::Brace(_));
        Self { node: SyntaxNode::new(call), has_braces }
    }
}

impl UserGuard {
    pub(crate) fn new(test: &Expr) -> Self {
        Self { test: SyntaxNode::new(test), has_let: has_let(test) }
    }
}

/// Lists `site` as skipped, because an earlier build failed with its probe.
pub(crate) fn skip_uncompilable(site: &mut Site) {
    site.status = SiteStatus::Skipped("it did not compile with probes in it".to_owned());
}
