//! What all patterns share: from a shape to a site.

use formt_core::ListedMutant;
use formt_core::site::{Body, Lifted, Pattern, Rewrite};
use quote::ToTokens;
use syn::{Expr, ExprUnary, UnOp};

use super::Finder;
use super::sites::Decision;
use crate::found::{Again, PatternProbe};
use crate::operand::{self, bare};
use crate::shape::{Rivals, Shape, Translation, Trust, Variant};
use crate::text::Text;

/// Each mutant holds the text of its whole pattern, so a larger one is taken as one operand.
const MOST_OPERANDS: usize = 256;

/// A longer scrutinee is not quoted in the advice.
const MOST_CHARS: usize = 60;

/// A pattern in its place.
pub(super) struct Trial<'a> {
    pub shape: &'a Shape,
    pub scrutinee: &'a Expr,
    pub rivals: Rivals<'a>,
    pub has_guard: bool,
    /// No other condition has a mutant in which this one never matches.
    pub may_vanish: bool,
    /// A probe can try the pattern's parts before the pattern itself.
    pub has_sensors: bool,
    /// The scrutinee is dropped as soon as the arm has ended.
    pub is_lone: bool,
}

/// What a scrutinee is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scrutinee {
    /// A variable or a part of one. It has no temporaries, and may be used again.
    Variable,
    /// Another place, or something that may be one.
    Place,
    /// A value that nothing else can see.
    Value,
}

impl Finder<'_> {
    /// Adds the site of a pattern that has mutants. `replace` gives the code for the location of
    /// `decision` with another pattern, or with one that matches nothing.
    pub(super) fn pattern(
        &mut self,
        decision: &Decision<'_>,
        trial: &Trial<'_>,
        replace: impl Fn(Option<&Shape>) -> String,
    ) -> Option<PatternProbe> {
        let subject = Text::of(bare(trial.scrutinee)).line();
        let translation = Some(Translation::of(trial.shape, &subject, trial.has_guard))
            .filter(|parts| trial.has_sensors && parts.operands.len() <= MOST_OPERANDS)
            .unwrap_or_else(|| Translation::whole(trial.shape));
        let (variants, wide, sensors) =
            trial.shape.mutants(&translation, &trial.rivals, trial.may_vanish);
        if variants.is_empty() {
            return None;
        }
        let subject = if subject.len() > MOST_CHARS {
            "the value".to_owned()
        } else {
            format!("`{subject}`")
        };
        let mutant = |Variant { change, location, original, changed, pattern, values }| {
            let when = values.map(|values| format!("{subject} is {values}"));
            let (location, replacement) =
                (decision.place.is_none().then_some(location), replace(pattern.as_ref()));
            (
                ListedMutant { change, witness_in_words: when },
                Rewrite { location, original, changed, replacement },
            )
        };
        let Translation { form, operands, .. } = translation;
        let pattern =
            Pattern { form, operands, mutants: variants.into_iter().map(mutant).collect() };
        let site = self.admit(decision, Body::Lifted(Lifted::Pattern(pattern)))?;
        Some(PatternProbe { site, wide, sensors, again: self.again(trial) })
    }

    /// How to bind the pattern's variables, if they may borrow from what other code goes on to use.
    fn again(&self, trial: &Trial<'_>) -> Option<Again> {
        let Trial { shape, scrutinee, .. } = *trial;
        let bindings =
            shape.bindings().filter(|bindings| !bindings.is_empty() && !trial.has_guard)?;
        let has_ref = bindings.iter().any(|binding| binding.by_ref.is_some());
        let is_contested = (trial.rivals.later.iter()).any(|rival| {
            !rival.shape.binds_nothing() && rival.shape.overlaps(shape, Trust::Certain)
        });
        match self.origin(scrutinee) {
            Scrutinee::Variable
                if has_ref || is_contested || matches!(bare(scrutinee), Expr::Path(_)) =>
            {
                Some(Again::Place(scrutinee.to_token_stream()))
            }
            // What the variables leave of the value is dropped when the arm ends.
            Scrutinee::Value if is_contested && !has_ref => {
                let is_borrow =
                    Text::of(scrutinee).0.iter().any(|piece| piece.text.ends_with("mut"));
                (trial.is_lone || is_borrow || !shape.has_wildcard()).then_some(Again::Value)
            }
            _ => None,
        }
    }

    pub(super) fn origin(&self, scrutinee: &Expr) -> Scrutinee {
        let part_of = |base| {
            if self.origin(base) == Scrutinee::Variable {
                Scrutinee::Variable
            } else {
                Scrutinee::Place
            }
        };
        match bare(scrutinee) {
            Expr::Path(path) if self.template.hides_code(Text::of(path).location()) => {
                Scrutinee::Place
            }
            Expr::Path(_) => Scrutinee::Variable,
            Expr::Field(field) => part_of(&field.base),
            Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr, .. }) => part_of(expr),
            Expr::Index(index) if operand::is_place(&index.index) => part_of(&index.expr),
            Expr::Index(_) | Expr::Macro(_) => Scrutinee::Place,
            _ => Scrutinee::Value,
        }
    }
}

/// The code for the place of a pattern that a guard may follow.
pub(super) fn before_guard(original: &Text, changed: Option<&Shape>) -> String {
    changed.map_or_else(|| format!("{} if false", original.line()), ToString::to_string)
}
