//! Reads the patterns of the arms of a `match`.
//!
//! A probe is a guard, and an arm with a guard does not count towards making a `match` exhaustive.
//! So an arm is examined only if it has a guard already, or if later arms match all that it does.

use formt_core::site::Omission;
use formt_core::{Kind, Location};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Arm, Expr, ExprMatch, Pat};

use super::finder::Finder;
use super::pattern_site::{PatternInPlace, replacement_in_arm};
use super::sites::NewSite;
use crate::found::{ArmProbe, MatchProbe, ProbePlan, UserGuard};
use crate::pattern::{Certainty, GuardPresence, LaterArm, NeverMatching, OtherArms, PatternTree};
use crate::syntax::attrs;
use crate::syntax::node::{NodeId, SyntaxNode};
use crate::syntax::tokens::{FlatTokens, is_written_by_user, location_of, span_location, spelling};

/// To compare each arm with each other takes quadratic time. So in a larger `match`, each pattern is
/// one operand, and other arms make no mutant equivalent.
const MAX_ARMS: usize = 400;

/// With one of these words, two bodies with the same text may still behave differently: each has a
/// state of its own, or asks where it is.
const POSITION_DEPENDENT_WORDS: &[&str] = &["static", "thread_local", "line", "column", "caller"];

struct ParsedMatch<'a> {
    scrutinee: &'a Expr,
    arms: Vec<ParsedArm<'a>>,
    /// The whole `match` can be replaced with a call of `__match!`.
    can_add_note_arms: bool,
    /// The scrutinee's value is dropped as soon as an arm has ended.
    is_dropped_after_arm: bool,
}

struct ParsedArm<'a> {
    syntax: &'a Arm,
    /// Its pattern, without the guard.
    pattern_syntax: &'a Pat,
    guard: Option<&'a Expr>,
    pattern: PatternTree,
    /// A macro repeats it within the `match`.
    is_repeated: bool,
    /// It is sure to be compiled, and takes each value that it matches.
    is_unconditional: bool,
    /// The text of its body, if any arm with that text does just the same.
    comparable_body: Option<String>,
}

impl Finder<'_> {
    /// Reads the patterns of `node`, which the expression `whole` is.
    pub(super) fn read_arm_patterns(&mut self, whole: &Expr, node: &ExprMatch) {
        if !is_written_by_user(node.match_token.span, "match") {
            return;
        }
        let arms = SyntaxNode::inside_braces(&node.arms, node.brace_token);
        let header = Location {
            start: span_location(node.match_token.span).start,
            end: arms.location.start,
        };
        let is_arm_body = self.context.arm_body == Some(NodeId::new(whole));
        let parsed = ParsedMatch {
            scrutinee: &node.expr,
            arms: node.arms.iter().map(|arm| self.parse_arm(arm, arms.location)).collect(),
            can_add_note_arms: !self.template.has_seam_in(header)
                && node.attrs.iter().all(attrs::is_outer),
            is_dropped_after_arm: is_arm_body
                || self.context.temporary_scope == Some(NodeId::new(whole)),
        };
        let mut probed_arms = Vec::new();
        for (index, arm) in parsed.arms.iter().enumerate() {
            if arm.pattern.is_refutable() && !attrs::leaves_out(&arm.syntax.attrs) {
                probed_arms.extend(self.read_arm(&parsed, index));
            }
        }
        if probed_arms.is_empty() {
            return;
        }
        let needs_block = is_arm_body || !node.attrs.is_empty();
        self.found.probes.push(ProbePlan::Match(MatchProbe {
            whole: SyntaxNode::new(whole),
            attributes: attrs::outer_tokens(&node.attrs),
            block_span: if needs_block { Some(node.match_token.span) } else { None },
            scrutinee: SyntaxNode::new(&*node.expr),
            arms,
            probed_arms,
        }));
    }

    /// `all_arms` is the inside of the braces of the `match`.
    fn parse_arm<'a>(&self, arm: &'a Arm, all_arms: Location) -> ParsedArm<'a> {
        let (pattern_syntax, guard) = match &arm.pat {
            Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard)),
            pattern => (pattern, None),
        };
        let body = &arm.body;
        let scope = quote!(#guard #body);
        let pattern =
            PatternTree::parse_with_scope(pattern_syntax, self.options.naming_lints, &scope);
        let is_repeated = self.template.repeats_within(location_of(pattern_syntax), all_arms);
        let is_unconditional = guard.is_none() && !is_repeated && !attrs::has_cfg(&arm.attrs);

        // At a seam, a macro may add arms that the syntax does not show.
        let mut comparable_body = None;
        if is_unconditional && pattern.binds_nothing() && !self.template.has_seam_in(all_arms) {
            let body = FlatTokens::new(body);
            if !body.contains_any(POSITION_DEPENDENT_WORDS) {
                comparable_body = Some(body.one_line());
            }
        }
        ParsedArm {
            syntax: arm,
            pattern_syntax,
            guard,
            pattern,
            is_repeated,
            is_unconditional,
            comparable_body,
        }
    }

    fn read_arm(&mut self, parsed: &ParsedMatch<'_>, index: usize) -> Option<ArmProbe> {
        let arm = &parsed.arms[index];
        let code = FlatTokens::new(arm.pattern_syntax);
        let scrutinee = spelling(parsed.scrutinee);
        let arrow = span_location(arm.syntax.fat_arrow_token.spans[0]);
        let site = NewSite { scrutinee: &scrutinee, ..self.new_site(Kind::Pattern, &code, arrow) };

        let later_arms = &parsed.arms[index + 1..];
        if let Some(omission) = omission_if_not_covered(arm, later_arms) {
            // The last arm takes what is left, and so decides nothing.
            if !later_arms.is_empty() {
                self.add_unexamined_site(&site, omission);
            }
            return None;
        }

        let is_small = parsed.arms.len() <= MAX_ARMS;
        let (guard, never_matching) = match arm.guard {
            Some(_) => (GuardPresence::Guarded, NeverMatching::LeftToOtherCondition),
            None => (GuardPresence::Unguarded, NeverMatching::Included),
        };
        let in_place = PatternInPlace {
            pattern: &arm.pattern,
            scrutinee: parsed.scrutinee,
            other_arms: if is_small {
                other_arms(&parsed.arms, index)
            } else {
                OtherArms::default()
            },
            guard,
            never_matching,
            can_add_note_arms: parsed.can_add_note_arms && !arm.is_repeated && is_small,
            is_dropped_after_arm: parsed.is_dropped_after_arm,
        };
        let first_site = self.found.sites.len();
        let probe =
            self.add_pattern_site(&site, &in_place, |changed| replacement_in_arm(&code, changed));
        self.set_nearby_code(first_site, arm.syntax);
        Some(ArmProbe {
            pattern: probe?,
            head: SyntaxNode::new(&arm.syntax.pat),
            guard: arm.guard.map(UserGuard::new),
            body: SyntaxNode::new(&*arm.syntax.body),
            attributes: attributes_for_note_arms(arm.syntax),
        })
    }
}

/// Why `arm` is not examined, if a guard on it could leave its `match` incomplete.
fn omission_if_not_covered(arm: &ParsedArm<'_>, later_arms: &[ParsedArm<'_>]) -> Option<Omission> {
    if arm.guard.is_some() {
        return None;
    }
    let later = unconditional_patterns(later_arms);
    if arm.pattern.is_covered_by(&later, Certainty::Proved) {
        return None;
    }
    let shares_values = later.iter().any(|other| other.overlaps(&arm.pattern, Certainty::Likely));
    if shares_values || arm.pattern.has_literal() {
        Some(Omission::NoLaterArm)
    } else {
        Some(Omission::OwnVariants)
    }
}

/// The arms before and after the one at `index`.
fn other_arms<'a>(arms: &'a [ParsedArm<'_>], index: usize) -> OtherArms<'a> {
    let body = &arms[index].comparable_body;
    let later = arms[index + 1..].iter().map(|later| LaterArm {
        pattern: &later.pattern,
        has_same_body: body.is_some() && *body == later.comparable_body,
    });
    OtherArms { earlier: unconditional_patterns(&arms[..index]), later: later.collect() }
}

fn unconditional_patterns<'a>(arms: &'a [ParsedArm<'_>]) -> Vec<&'a PatternTree> {
    arms.iter().filter(|arm| arm.is_unconditional).map(|arm| &arm.pattern).collect()
}

/// The attributes of `arm` that an arm with a copy of its pattern needs too.
fn attributes_for_note_arms(arm: &Arm) -> TokenStream {
    let needed = arm
        .attrs
        .iter()
        .filter(|attr| attr.path().is_ident("cfg") || attr.path().is_ident("allow"));
    needed.map(ToTokens::to_token_stream).collect()
}
