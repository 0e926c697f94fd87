//! A check that prints its condition when it fails, as `ensure!(n > 0)` does.
//!
//! The macro has to see the condition as it is written, so a probe can only watch from outside
//! whether it passes. That makes the whole condition one operand.

use formt_core::site::{Body, Expression, Lifted, Omission, Slot};
use formt_core::{Formula, Kind};
use quote::ToTokens;
use syn::{Expr, Macro};

use super::Finder;
use crate::found::{Call, CheckProbe, Probe};
use crate::operand::{self, core};
use crate::text::{self, Text, locate};

impl Finder<'_> {
    /// Reads `condition`, the only argument of `call`.
    pub(super) fn check(&mut self, call: &Macro, condition: &Expr) {
        let (inner, text) = (core(condition).0, Text::of(condition));
        if operand::fixed(inner).is_some() || !text::is_written(call.bang_token.span, "!") {
            return;
        }
        let decision = self.decision(Kind::Boolean, &text, locate(call.bang_token.span));
        let (mut leaf, operand) = self.omitting(Omission::MacroArgument, |finder| {
            finder.leaf(condition, decision.place, false)
        });
        if operand::boolean_operator(inner).is_some() && operand::comparison(inner).is_none() {
            leaf.operand.text = format!("({})", leaf.operand.text);
        }
        leaf.notes_ties = false;
        let twin = operand.twin.filter(|_| leaf.negation_count == 0);
        leaf.twin.take_if(|_| twin.is_none());

        let formula = Formula::negated_operand(0, leaf.negation_count);
        let expression =
            Expression { formula, leaves: vec![leaf], facts: Vec::new(), slot: Slot::Free };
        // The mutants run in a copy, and a copy of an item could clash with the original.
        let body = if text.has(&["fn", "impl", "static"]) {
            Body::Unexamined(Omission::MacroArgument)
        } else {
            Body::Lifted(Lifted::Expression(expression))
        };
        if let Some(site) = self.admit(&decision, body) {
            let (path, condition) = (call.path.to_token_stream(), condition.to_token_stream());
            self.found.probes.push(Probe::Check(CheckProbe {
                site,
                call: Call::of(call),
                path,
                condition,
                twin,
            }));
        }
    }
}
