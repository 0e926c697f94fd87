//! The mutants of a pattern, and what a probe needs to run them.
//!
//! Each mutant is a pattern too, so that it can be shown as code. It never matches, drops an
//! alternative, turns a value into `_`, or moves one end of a range inwards.

use formt_core::{Change, Location};

use super::cover::Certainty;
use super::form::{MutablePart, MutablePartKind, OperandOrigin, PatternForm};
use super::tree::{PartPath, PatternKind, PatternRange, PatternTree};

/// The other arms of the `match` that a pattern stands in.
#[derive(Default)]
pub(crate) struct OtherArms<'a> {
    /// The patterns that are sure to take their values before this one is tried.
    pub earlier: Vec<&'a PatternTree>,
    pub later: Vec<LaterArm<'a>>,
}

/// An arm after the one that is mutated.
pub(crate) struct LaterArm<'a> {
    pub pattern: &'a PatternTree,
    /// It takes each value that it matches, and does with it just what the mutated arm does.
    pub has_same_body: bool,
}

/// Whether a pattern gets the mutant that never matches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NeverMatching {
    Included,
    /// Its guard, or the condition around it, has a mutant with the same effect.
    LeftToOtherCondition,
}

/// All mutants of one pattern.
pub(crate) struct PatternMutants {
    /// In reading order.
    pub mutants: Vec<PatternMutant>,
    /// Has the pattern's variables, and matches whatever the pattern or any of its mutants does.
    pub widened: PatternTree,
    /// One for each operand.
    pub operands: Vec<OperandPatterns>,
}

/// One mutant of a pattern.
pub(crate) struct PatternMutant {
    pub change: Change,
    /// Where the changed part is.
    pub location: Location,
    /// The changed part, before.
    pub original: String,
    /// The changed part, after.
    pub changed: String,
    /// The whole pattern after the change. There is none if it never matches.
    pub pattern: Option<PatternTree>,
    /// The values that kill it, as text for the advice: "add a case where `x` is {this}". It is `None`
    /// if the mutant is equivalent.
    pub killing_values: Option<String>,
}

/// The patterns that a probe tries to learn the value of an operand. They bind nothing.
#[derive(Clone, Default)]
pub(crate) struct OperandPatterns {
    /// Matches where the operand is true. There is none if the widened pattern only matches then.
    pub holds: Option<PatternTree>,
    /// Matches the one value that the operand's twin leaves out.
    pub tie: Option<PatternTree>,
}

/// A mutant before the other arms are looked at.
struct DraftMutant {
    mutant: PatternMutant,
    /// Matches at least the values that the mutant treats differently.
    affected: PatternTree,
    /// For a mutant that matches more than the original: the path to the part that became `_`.
    wildcard_path: Option<Vec<usize>>,
}

impl PatternTree {
    /// The mutants of this pattern, whose form is `form`.
    pub(crate) fn mutants(
        &self,
        form: &PatternForm,
        other_arms: &OtherArms<'_>,
        never_matching: NeverMatching,
    ) -> PatternMutants {
        let mut kept = Vec::new();
        for mut draft in self.draft_mutants(form, never_matching) {
            if !self.is_equivalent(&draft, other_arms, Certainty::Likely) {
                kept.push(draft);
            } else if self.is_equivalent(&draft, other_arms, Certainty::Proved) {
                draft.mutant.killing_values = None;
                kept.push(draft);
            }
            // A mutant that is only likely to be equivalent is dropped. To call it equivalent might
            // be false, and to report it would probably ask for a case that cannot exist.
        }
        kept.sort_by_key(|draft| draft.mutant.change.node());

        let wildcard_paths: Vec<_> = kept
            .iter()
            .filter_map(|draft| draft.wildcard_path.as_deref())
            .map(|path| self.path_to_widen(path))
            .collect();
        let mut widened = self.clone();
        for path in &wildcard_paths {
            widened.put_wildcard_at(path);
        }
        let operands = form
            .origins
            .iter()
            .map(|origin| self.operand_patterns(origin, &wildcard_paths))
            .collect();
        let mutants = kept.into_iter().map(|draft| draft.mutant).collect();
        PatternMutants { mutants, widened, operands }
    }

    fn draft_mutants(&self, form: &PatternForm, never_matching: NeverMatching) -> Vec<DraftMutant> {
        let mut mutants = Vec::new();
        if never_matching == NeverMatching::Included {
            mutants.push(self.never_matching_mutant(0, &[]));
        }
        for part in &form.mutable_parts {
            let Some(node) = form.node_for(part.operands.clone()) else { continue };
            match part.kind {
                MutablePartKind::Alternative => {
                    mutants.push(self.never_matching_mutant(node, &part.path))
                }
                MutablePartKind::Value => mutants.extend(self.wildcard_mutant(node, part, form)),
            }
        }
        for (index, origin) in form.origins.iter().enumerate() {
            let Some(boundary) = &origin.boundary else { continue };
            let Some(node) = form.node_for(index..index + 1) else { continue };
            let narrowed = origin.test.replaced_by(PatternKind::Range(boundary.narrowed.clone()));
            let end_value = origin.test.replaced_by(PatternKind::Value(boundary.end_value.clone()));
            mutants.push(self.mutant_with_part(
                Change::Boundary(node),
                &origin.path,
                &narrowed,
                &end_value,
            ));
        }
        mutants
    }

    /// The mutant with `new` at the end of `path`. It differs where `affected` matches there.
    fn mutant_with_part(
        &self,
        change: Change,
        path: &PartPath,
        new: &Self,
        affected: &Self,
    ) -> DraftMutant {
        let part = self.part_at(path);
        let affected = self.narrowed_to(path, affected);
        let mutant = PatternMutant {
            change,
            location: part.location,
            original: part.to_string(),
            changed: new.to_string(),
            pattern: Some(self.with_part(path, new)),
            killing_values: Some(format!("`{}`", affected.for_advice())),
        };
        DraftMutant { mutant, affected, wildcard_path: None }
    }

    /// The mutant in which the alternative at `path`, or with an empty path the whole pattern,
    /// never matches.
    fn never_matching_mutant(&self, node: usize, path: &PartPath) -> DraftMutant {
        let part = self.part_at(path);
        let mut draft = self.mutant_with_part(Change::Force(node, false), path, part, part);
        draft.mutant.changed += " if false";
        draft.mutant.pattern = path.split_last().map(|(&index, or_path)| {
            let mut remaining = self.part_at(or_path).clone();
            remaining.parts.remove(index);
            match &remaining.parts[..] {
                [only] => self.with_part(or_path, only),
                _ => self.with_part(or_path, &remaining),
            }
        });
        draft
    }

    /// The mutant in which the value `part` becomes `_`, if that makes a useful one.
    fn wildcard_mutant(
        &self,
        node: usize,
        part: &MutablePart,
        form: &PatternForm,
    ) -> Option<DraftMutant> {
        let mut path = &part.path[..];
        if let Some((&index, or_path)) = path.split_last()
            && self.part_at(or_path).is_or()
        {
            // A `_` for one alternative is a `_` for all, so only the first value gets this mutant.
            if self.part_at(or_path).parts[..index].iter().any(|earlier| earlier.parts.is_empty()) {
                return None;
            }
            path = or_path;
        }
        let is_useful = self.is_inside_constructor(path)
            && self.binding_alternatives_stay_disjoint(path)
            && !is_probably_only_value(&form.operands[part.operands.start].text)
            && self.part_at(path).binds_nothing();
        if !is_useful {
            return None;
        }
        let wildcard = self.part_at(path).as_wildcard();
        let mut draft =
            self.mutant_with_part(Change::Force(node, true), path, &wildcard, &wildcard);
        draft.mutant.killing_values =
            Some(format!("`{}` but not `{}`", draft.affected.for_advice(), self.for_advice()));
        draft.wildcard_path = Some(path.to_vec());
        Some(draft)
    }

    /// Whether `path` leads into a tuple, a slice or a struct. If not, a `_` at its end would make
    /// the whole pattern match everything.
    fn is_inside_constructor(&self, path: &PartPath) -> bool {
        (0..path.len()).any(|length| {
            let kind = &self.part_at(&path[..length]).kind;
            !matches!(kind, PatternKind::Variable(_) | PatternKind::Reference(_) | PatternKind::Or)
        })
    }

    /// Whether the alternatives along `path` that bind variables are disjoint even with `_` for all
    /// of their values, as the widened pattern may have. If not, it could bind other parts.
    fn binding_alternatives_stay_disjoint(&self, path: &PartPath) -> bool {
        self.or_patterns_along(path).all(|or_path| {
            let or_pattern = self.part_at(or_path);
            or_pattern.binds_nothing() || or_pattern.without_values().has_disjoint_alternatives()
        })
    }

    /// Whether each value that the mutant affects still runs the same code: an earlier arm takes
    /// it, both patterns match it, or it falls to a later arm with the same body.
    fn is_equivalent(
        &self,
        draft: &DraftMutant,
        other_arms: &OtherArms<'_>,
        certainty: Certainty,
    ) -> bool {
        let affected = &draft.affected;
        let narrower = match draft.wildcard_path {
            Some(_) => Some(self),
            None => draft.mutant.pattern.as_ref(),
        };
        let earlier = other_arms.earlier.iter().copied();
        let mut harmless: Vec<_> = earlier
            .filter(|pattern| pattern.overlaps(affected, certainty))
            .chain(narrower)
            .collect();
        let mut later =
            other_arms.later.iter().filter(|arm| arm.pattern.overlaps(affected, certainty));
        while !affected.is_covered_by(&harmless, certainty) {
            match later.next() {
                Some(arm) if arm.has_same_body => harmless.push(arm.pattern),
                _ => return false,
            }
        }
        true
    }

    /// The part that has to be `_` in the widened pattern, so that the part at `path` is.
    /// Alternatives that overlapped would run a guard twice, so an or-pattern that binds nothing
    /// becomes `_` as a whole.
    fn path_to_widen<'p>(&self, path: &'p PartPath) -> &'p PartPath {
        let mut or_paths = self.or_patterns_along(path);
        or_paths.find(|or_path| self.part_at(or_path).binds_nothing()).unwrap_or(path)
    }

    /// Puts `_` at the end of `path`, unless there is one on the way.
    fn put_wildcard_at(&mut self, path: &PartPath) {
        if let Some(part) =
            path.iter().try_fold(self, |pattern, &index| pattern.parts.get_mut(index))
        {
            *part = part.as_wildcard();
        }
    }

    /// `wildcard_paths` lead to the parts that are `_` in the widened pattern.
    fn operand_patterns(
        &self,
        origin: &OperandOrigin,
        wildcard_paths: &[&PartPath],
    ) -> OperandPatterns {
        let mut patterns = OperandPatterns::default();
        let is_widened = wildcard_paths.iter().any(|path| origin.path.starts_with(path));
        if origin.is_in_alternative || is_widened {
            patterns.holds = Some(self.testing_only(&origin.path, &origin.test));
        }
        if let Some(boundary) = &origin.boundary {
            // This is `A..=A`, since a lone constant would not match through a reference.
            let end = Some(boundary.end_value.clone());
            let range = PatternRange { start: end.clone(), end, is_inclusive: true };
            let test = origin.test.replaced_by(PatternKind::Range(range));
            patterns.tie = Some(self.testing_only(&origin.path, &test));
        }
        patterns
    }

    /// The same pattern with `_` for each value and range, and for or-patterns that bind nothing.
    fn without_values(&self) -> Self {
        self.map_parts(|part| match part.kind {
            PatternKind::Value(_) | PatternKind::Range(_) => part.as_wildcard(),
            PatternKind::Or if part.binds_nothing() => part.as_wildcard(),
            _ => part.without_values(),
        })
    }
}

/// Whether `text` names a unit struct such as `fmt::Error`, which `_` would not differ from.
fn is_probably_only_value(text: &str) -> bool {
    !text.contains(['"', '\'']) && (text.ends_with("Error") || text.ends_with("PhantomData"))
}
