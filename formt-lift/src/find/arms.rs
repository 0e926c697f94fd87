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
use crate::shape::{Rival, Shape, Standing, Trust};
use crate::text::{self, Text, locate};

/// Each arm is compared with each other, so in a larger table none is said to be harmless.
const MOST_ARMS: usize = 400;

/// An arm, as the other arms see it.
struct Row<'a> {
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
        let rows: Vec<_> = node.arms.iter().map(|arm| self.row(arm, arms.location)).collect();
        let header =
            Location { start: locate(node.match_token.span).start, end: arms.location.start };
        let can_wrap = !self.template.has_seam_in(header) && node.attrs.iter().all(attrs::is_outer);
        let examined = (0..rows.len()).filter(|&index| {
            rows[index].shape.is_refutable() && !attrs::leaves_out(&rows[index].arm.attrs)
        });
        let probed: Vec<_> =
            examined.filter_map(|index| self.arm(node, &rows, index, can_wrap)).collect();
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

    fn row<'a>(&self, arm: &'a Arm, arms: Location) -> Row<'a> {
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
        Row {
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
        rows: &[Row<'_>],
        index: usize,
        can_wrap: bool,
    ) -> Option<ArmProbe> {
        let (row, later) = (&rows[index], &rows[index + 1..]);
        let (text, subject) = (Text::of(row.pattern), Text::of(&node.expr).spelling());
        let anchor = locate(row.arm.fat_arrow_token.spans[0]);
        let decision =
            Decision { subject: &subject, ..self.decision(Kind::Pattern, &text, anchor) };
        if row.guard.is_none() && !row.shape.is_covered_by(&sure(later), Trust::Certain) {
            let is_shared =
                sure(later).iter().any(|other| other.overlaps(&row.shape, Trust::Plausible));
            let omission = if is_shared || row.shape.has_literal() {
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

        let rival = |other| rival(row, other);
        let standing =
            Standing { earlier: sure(&rows[..index]), later: later.iter().map(rival).collect() };
        let trial = Trial {
            shape: &row.shape,
            scrutinee: &node.expr,
            standing: if rows.len() > MOST_ARMS { Standing::default() } else { standing },
            has_guard: row.guard.is_some(),
            may_vanish: row.guard.is_none(),
            has_sensors: can_wrap && !row.is_repeated && rows.len() <= MOST_ARMS,
        };
        let first = self.found.sites.len();
        let pattern = self.pattern(&decision, &trial, |changed| before_guard(&text, changed));
        self.attach(first, row.arm);
        Some(ArmProbe {
            pattern: pattern?,
            head: Node::of(&row.arm.pat),
            guard: row.guard.map(Guard::of),
            body: Node::of(&*row.arm.body),
            attributes: shared_attributes(row.arm),
        })
    }
}

fn sure<'a>(rows: &'a [Row<'_>]) -> Vec<&'a Shape> {
    rows.iter().filter(|row| row.is_sure).map(|row| &row.shape).collect()
}

fn rival<'a>(row: &Row<'_>, other: &'a Row<'_>) -> Rival<'a> {
    Rival { shape: &other.shape, acts_alike: row.action.is_some() && row.action == other.action }
}

/// The attributes that an arm with a copy of this one's pattern needs too.
fn shared_attributes(arm: &Arm) -> TokenStream {
    let is_shared =
        |attr: &&syn::Attribute| ["cfg", "allow"].iter().any(|name| attr.path().is_ident(name));
    arm.attrs.iter().filter(is_shared).map(ToTokens::to_token_stream).collect()
}
