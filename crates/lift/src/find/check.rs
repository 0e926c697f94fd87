//! Reads a *check*: a macro that prints its condition when that is false, as `ensure!(n > 0)` does.
//!
//! The macro has to see the condition as it is written, so a probe can only watch from outside
//! whether the check passes. That makes the whole condition one operand.

use formt_core::site::{Expression, Lifted, Omission, SiteStatus, Slot, TieSignal};
use formt_core::{Formula, Kind};
use quote::ToTokens;
use syn::{Expr, Macro};

use super::finder::Finder;
use super::operand::{OperandUse, may_declare_item};
use crate::found::{CheckProbe, MacroCall, ProbePlan};
use crate::syntax::expr::{as_comparison, boolean_operator, fixed_meaning, strip_nots};
use crate::syntax::tokens::{FlatTokens, is_written_by_user, span_location};

impl Finder<'_> {
    /// Reads `condition`, the only argument of `call`.
    pub(super) fn read_check(&mut self, call: &Macro, condition: &Expr) {
        let inner = strip_nots(condition);
        if fixed_meaning(inner).is_some() || !is_written_by_user(call.bang_token.span, "!") {
            return;
        }
        let code = FlatTokens::new(condition);
        let site = self.new_site(Kind::Boolean, &code, span_location(call.bang_token.span));
        let (mut leaf, mut operand) = self.counting_only(Omission::MacroArgument, |finder| {
            finder.read_operand(condition, site.macro_location, OperandUse::Tested)
        });
        // The mutants run in a copy of the condition.
        if may_declare_item(&code) {
            self.add_unexamined_site(&site, Omission::MacroArgument);
            return;
        }

        let has_connective = boolean_operator(inner).is_some() && as_comparison(inner).is_none();
        if has_connective {
            leaf.operand.text = format!("({})", leaf.operand.text);
        }
        leaf.tie_signal = TieSignal::Never;
        // `__check!` puts the twin in the place of the whole condition, which would lose its `!`s.
        if leaf.negation_count > 0 {
            leaf.twin = None;
            operand.twin = None;
        }
        let formula = Formula::negated_operand(0, leaf.negation_count);
        let expression =
            Expression { formula, leaves: vec![leaf], facts: Vec::new(), slot: Slot::Free };
        if let Some(site) = self.add_site(&site, SiteStatus::Lifted(Lifted::Expression(expression)))
        {
            self.found.probes.push(ProbePlan::Check(CheckProbe {
                site,
                call: MacroCall::new(call),
                macro_path: call.path.to_token_stream(),
                condition: condition.to_token_stream(),
                twin: operand.twin,
            }));
        }
    }
}
