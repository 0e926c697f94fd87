//! What the readers of all patterns share: from a pattern in its place to a site and a probe.

use formt_core::ListedMutant;
use formt_core::site::{Lifted, Pattern, Rewrite, SiteStatus};
use quote::ToTokens;
use syn::{Expr, ExprUnary, UnOp};

use super::finder::Finder;
use super::sites::NewSite;
use crate::found::{PatternProbe, Rebinding};
use crate::pattern::{
    Certainty, GuardPresence, NeverMatching, OtherArms, PatternForm, PatternMutant, PatternMutants,
    PatternTree,
};
use crate::syntax::expr::{is_place, strip_parens};
use crate::syntax::tokens::{FlatTokens, location_of, one_line};

/// A pattern with more operands is taken as a single one, since each mutant holds the text of the
/// whole pattern.
const MAX_OPERANDS: usize = 256;

/// A longer scrutinee is not quoted in advice.
const MAX_SCRUTINEE_LENGTH: usize = 60;

/// A pattern, and what its place in the code means for its mutants and its probe.
pub(super) struct PatternInPlace<'a> {
    pub pattern: &'a PatternTree,
    pub scrutinee: &'a Expr,
    pub other_arms: OtherArms<'a>,
    pub guard: GuardPresence,
    pub never_matching: NeverMatching,
    /// The probe can add note arms, to try the parts of the pattern one by one.
    pub can_add_note_arms: bool,
    /// The scrutinee's value is dropped as soon as the arm has ended.
    pub is_dropped_after_arm: bool,
}

/// What a scrutinee is, to the borrow checker.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ScrutineeKind {
    /// A variable or a part of one. It has no temporaries, and later code may use it again.
    Variable,
    /// Another place, or something that may be one.
    OtherPlace,
    /// A value that no other code can see.
    Temporary,
}

impl<'a> PatternInPlace<'a> {
    /// A pattern with no guard and no other arms.
    pub(super) fn alone(pattern: &'a PatternTree, scrutinee: &'a Expr) -> Self {
        Self {
            pattern,
            scrutinee,
            other_arms: OtherArms::default(),
            guard: GuardPresence::Unguarded,
            never_matching: NeverMatching::Included,
            can_add_note_arms: true,
            is_dropped_after_arm: false,
        }
    }

    fn form(&self, scrutinee_text: &str) -> PatternForm {
        if self.can_add_note_arms {
            let form = PatternForm::by_parts(self.pattern, scrutinee_text, self.guard);
            if form.operands.len() <= MAX_OPERANDS {
                return form;
            }
        }
        PatternForm::as_one_operand(self.pattern)
    }
}

impl Finder<'_> {
    /// Adds `site`, if its pattern has any mutants. Returns its probe, if it is to have one.
    ///
    /// `replacement` gives the code that would stand in the place of `site` with a changed pattern,
    /// or for `None`, with one that never matches.
    pub(super) fn add_pattern_site(
        &mut self,
        site: &NewSite<'_>,
        in_place: &PatternInPlace<'_>,
        replacement: impl Fn(Option<&PatternTree>) -> String,
    ) -> Option<PatternProbe> {
        let scrutinee_text = one_line(strip_parens(in_place.scrutinee));
        let form = in_place.form(&scrutinee_text);
        let PatternMutants { mutants, widened, operands } =
            in_place.pattern.mutants(&form, &in_place.other_arms, in_place.never_matching);
        if mutants.is_empty() {
            return None;
        }
        let subject = if scrutinee_text.len() > MAX_SCRUTINEE_LENGTH {
            "the value".to_owned()
        } else {
            format!("`{scrutinee_text}`")
        };
        let mut listed = Vec::new();
        for PatternMutant { change, location, original, changed, pattern, killing_values } in
            mutants
        {
            let when = killing_values.map(|values| format!("{subject} is {values}"));
            let location = if site.macro_location.is_some() { None } else { Some(location) };
            let replacement = replacement(pattern.as_ref());
            listed.push((
                ListedMutant { change, witness_in_words: when },
                Rewrite { location, original, changed, replacement },
            ));
        }
        let pattern = Pattern { form: form.form, operands: form.operands, mutants: listed };
        let site = self.add_site(site, SiteStatus::Lifted(Lifted::Pattern(pattern)))?;
        Some(PatternProbe { site, widened, operands, rebinding: self.rebinding(in_place) })
    }

    pub(super) fn scrutinee_kind(&self, scrutinee: &Expr) -> ScrutineeKind {
        let base = match strip_parens(scrutinee) {
            Expr::Path(path) if self.template.has_expression_fragment_in(location_of(path)) => {
                return ScrutineeKind::OtherPlace;
            }
            Expr::Path(_) => return ScrutineeKind::Variable,
            Expr::Field(field) => &field.base,
            Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr, .. }) => expr,
            Expr::Index(index) if is_place(&index.index) => &index.expr,
            Expr::Index(_) | Expr::Macro(_) => return ScrutineeKind::OtherPlace,
            _ => return ScrutineeKind::Temporary,
        };
        match self.scrutinee_kind(base) {
            ScrutineeKind::Variable => ScrutineeKind::Variable,
            _ => ScrutineeKind::OtherPlace,
        }
    }

    /// How to bind the pattern's variables after the probe, if they may borrow from something that
    /// other code uses once the probe has failed.
    fn rebinding(&self, in_place: &PatternInPlace<'_>) -> Option<Rebinding> {
        let PatternInPlace { pattern, scrutinee, .. } = *in_place;
        let variables = pattern.variables()?;
        // The user's own guard needs the variables, and has put up with their borrows already.
        if variables.is_empty() || in_place.guard == GuardPresence::Guarded {
            return None;
        }
        let has_ref = variables.iter().any(|variable| variable.by_ref.is_some());
        let later_arm_binds_too = in_place.other_arms.later.iter().any(|arm| {
            !arm.pattern.binds_nothing() && arm.pattern.overlaps(pattern, Certainty::Proved)
        });
        // A lone name may be a `&mut`, from which the variables borrow with no `ref`.
        let is_lone_name = matches!(strip_parens(scrutinee), Expr::Path(_));
        match self.scrutinee_kind(scrutinee) {
            ScrutineeKind::Variable if has_ref || later_arm_binds_too || is_lone_name => {
                Some(Rebinding::FromPlace(scrutinee.to_token_stream()))
            }
            ScrutineeKind::Temporary if later_arm_binds_too && !has_ref => {
                // An arm that takes the whole value drops what the variables leave of it when the
                // arm ends. That must not be earlier than without a probe.
                let is_mutable_borrow =
                    FlatTokens::new(scrutinee).texts().any(|text| text.ends_with("mut"));
                let keeps_drop_order =
                    in_place.is_dropped_after_arm || is_mutable_borrow || !pattern.has_wildcard();
                if keeps_drop_order { Some(Rebinding::FromValue) } else { None }
            }
            _ => None,
        }
    }
}

/// The replacement for the pattern `original` where a guard may follow it, as in an arm.
pub(super) fn replacement_in_arm(original: &FlatTokens, changed: Option<&PatternTree>) -> String {
    match changed {
        Some(changed) => changed.to_string(),
        None => format!("{} if false", original.one_line()),
    }
}
