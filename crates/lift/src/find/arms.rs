//! The arms of a `match`.
//!
//! A probe is a guard, and a guard makes a match incomplete. So an arm is examined only if it has a
//! guard already, or if later arms match all that it does.

use formt_core::site::{Body, Omission};
use formt_core::{Kind, Location};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Arm, Expr, ExprMatch, Pat};

use super::Finder;
use super::pattern::{Trial, before_guard};
use super::sites::Decision;
use crate::attrs;
use crate::found::{ArmProbe, Guard, MatchProbe, Probe};
use crate::node::{Node, NodeId};
use crate::shape::{Rival, Rivals, Shape, Trust};
use crate::text::{self, Text, locate};

/// Each arm is compared with each other, so in a larger table none is said to be harmless.
const MOST_ARMS: usize = 400;

/// An arm, as the other arms see it.
struct Contender<'a> {
    arm: &'a Arm,
    pattern: &'a Pat,
    guard: Option<&'a Expr>,
    shape: Shape,
    /// A macro repeats it within the match.
    is_repeated: bool,
    /// It is compiled, and takes each value that it matches.
    is_sure: bool,
    /// The spelling of its body, if any arm with that body does the same.
    action: Option<String>,
}

impl Finder<'_> {
    /// Reads the patterns of `node`, which is `whole`.
    pub(super) fn arms(&mut self, whole: &Expr, node: &ExprMatch) {
        if !text::is_written(node.match_token.span, "match") {
            return;
        }
        let arms = Node::inside(&node.arms, node.brace_token);
        let contenders: Vec<_> =
            node.arms.iter().map(|arm| self.contender(arm, arms.location)).collect();
        let header =
            Location { start: locate(node.match_token.span).start, end: arms.location.start };
        let can_wrap = !self.template.has_seam_in(header) && node.attrs.iter().all(attrs::is_outer);
        let is_lone = [self.context.lone, self.context.arm_body].contains(&Some(NodeId::of(whole)));
        let examined = (0..contenders.len()).filter(|&index| {
            contenders[index].shape.is_refutable()
                && !attrs::leaves_out(&contenders[index].arm.attrs)
        });
        let probed: Vec<_> = examined
            .filter_map(|index| self.arm(node, &contenders, index, can_wrap, is_lone))
            .collect();
        if !probed.is_empty() {
            let needs_block =
                !node.attrs.is_empty() || self.context.arm_body == Some(NodeId::of(whole));
            self.found.probes.push(Probe::Match(MatchProbe {
                whole: Node::of(whole),
                attributes: attrs::outer(&node.attrs),
                block: needs_block.then_some(node.match_token.span),
                scrutinee: Node::of(&*node.expr),
                arms,
                probed,
            }));
        }
    }

    fn contender<'a>(&self, arm: &'a Arm, arms: Location) -> Contender<'a> {
        let (pattern, guard) = match &arm.pat {
            Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard)),
            pattern => (pattern, None),
        };
        let body = &arm.body;
        let shape = Shape::for_scope(pattern, self.setting.naming, &quote!(#guard #body));
        let is_repeated = self.template.repeats(Text::of(pattern).location(), arms);
        let is_sure = guard.is_none() && !is_repeated && !attrs::has_cfg(&arm.attrs);
        // Equal text still differs where it has a state of its own, or asks where it is.
        // A macro may add arms that syntax does not show.
        let is_comparable = is_sure && shape.binds_nothing() && !self.template.has_seam_in(arms);
        let body = is_comparable.then(|| Text::of(&arm.body));
        let body =
            body.filter(|body| !body.has(&["static", "thread_local", "line", "column", "caller"]));
        Contender {
            arm,
            pattern,
            guard,
            shape,
            is_repeated,
            is_sure,
            action: body.map(|body| body.line()),
        }
    }

    fn arm(
        &mut self,
        node: &ExprMatch,
        contenders: &[Contender<'_>],
        index: usize,
        can_wrap: bool,
        is_lone: bool,
    ) -> Option<ArmProbe> {
        let (contender, later) = (&contenders[index], &contenders[index + 1..]);
        let (text, subject) = (Text::of(contender.pattern), Text::of(&node.expr).spelling());
        let anchor = locate(contender.arm.fat_arrow_token.spans[0]);
        let decision =
            Decision { subject: &subject, ..self.decision(Kind::Pattern, &text, anchor) };
        if contender.guard.is_none() && !contender.shape.is_covered_by(&sure(later), Trust::Certain)
        {
            let is_shared =
                sure(later).iter().any(|other| other.overlaps(&contender.shape, Trust::Plausible));
            let omission = if is_shared || contender.shape.has_literal() {
                Omission::NoLaterArm
            } else {
                Omission::OwnVariants
            };
            // The last arm takes what is left.
            if !later.is_empty() {
                self.admit(&decision, Body::Unexamined(omission));
            }
            return None;
        }

        let rival = |other| rival(contender, other);
        let rivals = Rivals {
            earlier: sure(&contenders[..index]),
            later: later.iter().map(rival).collect(),
        };
        let trial = Trial {
            shape: &contender.shape,
            scrutinee: &node.expr,
            rivals: if contenders.len() > MOST_ARMS { Rivals::default() } else { rivals },
            is_lone,
            has_guard: contender.guard.is_some(),
            may_vanish: contender.guard.is_none(),
            has_sensors: can_wrap && !contender.is_repeated && contenders.len() <= MOST_ARMS,
        };
        let first = self.found.sites.len();
        let pattern = self.pattern(&decision, &trial, |changed| before_guard(&text, changed));
        self.attach(first, contender.arm);
        Some(ArmProbe {
            pattern: pattern?,
            head: Node::of(&contender.arm.pat),
            guard: contender.guard.map(Guard::of),
            body: Node::of(&*contender.arm.body),
            attributes: shared_attributes(contender.arm),
        })
    }
}

fn sure<'a>(contenders: &'a [Contender<'_>]) -> Vec<&'a Shape> {
    contenders
        .iter()
        .filter(|contender| contender.is_sure)
        .map(|contender| &contender.shape)
        .collect()
}

fn rival<'a>(contender: &Contender<'_>, other: &'a Contender<'_>) -> Rival<'a> {
    Rival {
        shape: &other.shape,
        acts_alike: contender.action.is_some() && contender.action == other.action,
    }
}

/// The attributes that an arm with a copy of this one's pattern needs too.
fn shared_attributes(arm: &Arm) -> TokenStream {
    let is_shared =
        |attr: &&syn::Attribute| ["cfg", "allow"].iter().any(|name| attr.path().is_ident(name));
    arm.attrs.iter().filter(is_shared).map(ToTokens::to_token_stream).collect()
}
