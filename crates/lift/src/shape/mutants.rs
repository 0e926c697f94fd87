//! The mutants of a pattern, and what a probe needs to run them.

use formt_core::{Change, Location};

use super::translate::{Segment, SegmentRole};
use super::{Head, Range, Route, Sensor, Shape, Translation, Trust};

/// The other arms of the `match` that a pattern stands in.
#[derive(Default)]
pub(crate) struct Rivals<'a> {
    /// The patterns that take their values before this one is tried.
    pub earlier: Vec<&'a Shape>,
    /// The arms after it.
    pub later: Vec<Rival<'a>>,
}

/// A later arm.
pub(crate) struct Rival<'a> {
    pub shape: &'a Shape,
    /// It takes each value that matches, and does with it just what this arm does.
    pub acts_alike: bool,
}

/// One mutant.
pub(crate) struct Variant {
    pub change: Change,
    /// The changed part.
    pub location: Location,
    pub original: String,
    pub changed: String,
    /// The whole pattern after the change. There is none if it matches nothing.
    pub pattern: Option<Shape>,
    /// The values that show it, as words that follow "is". There are none if it is equivalent.
    pub values: Option<String>,
}

/// A mutant before the other arms are looked at.
struct Draft {
    variant: Variant,
    /// The values that it treats differently are among these.
    region: Shape,
    /// For a mutant that matches more: the part that became `_`.
    widened: Option<Vec<usize>>,
}

impl Shape {
    /// The mutants of this pattern, and the pattern and sensors that a probe needs to run them.
    /// With `may_vanish`, one of them matches nothing.
    pub(crate) fn mutants(
        &self,
        translation: &Translation,
        rivals: &Rivals<'_>,
        may_vanish: bool,
    ) -> (Vec<Variant>, Self, Vec<Sensor>) {
        let mut drafts =
            Vec::from_iter(may_vanish.then(|| self.vanished(Change::Force(0, false), &[])));
        for segment in &translation.segments {
            let Some(node) = translation.node(&segment.places) else { continue };
            drafts.extend(match segment.role {
                SegmentRole::Alternative => {
                    Some(self.vanished(Change::Force(node, false), &segment.route))
                }
                SegmentRole::Value => self.widened(node, segment, translation),
            });
        }
        for (place, source) in translation.sources.iter().enumerate() {
            let (Some([value, rest]), Some(node)) =
                (&source.boundary, translation.node(&(place..place + 1)))
            else {
                continue;
            };
            drafts.push(self.draft(Change::Boundary(node), &source.route, rest, value));
        }
        drafts.retain_mut(|draft| self.weigh(draft, rivals));
        drafts.sort_by_key(|draft| draft.variant.change.node());

        let widened: Vec<_> = drafts.iter().filter_map(|draft| draft.widened.as_deref()).collect();
        let opened: Vec<_> = widened.iter().map(|route| self.opening(route)).collect();
        let wide = opened.iter().fold(self.clone(), |wide, route| wide.opened(route));
        let sensors = translation.sources.iter().map(|source| {
            let is_open =
                source.is_optional || opened.iter().any(|route| source.route.starts_with(route));
            let tie = source.boundary.as_ref().map(|[value, _]| value.as_range());
            Sensor {
                holds: is_open.then(|| self.only(&source.route, &source.test)),
                tie: tie.map(|tie| self.only(&source.route, &tie)),
            }
        });
        let sensors = sensors.collect();
        (drafts.into_iter().map(|draft| draft.variant).collect(), wide, sensors)
    }

    /// The mutant with `new` at the end of `route`, which differs where `shown` matches there.
    fn draft(&self, change: Change, route: &Route, new: &Self, shown: &Self) -> Draft {
        let (part, region) = (self.at(route), self.through(route, shown));
        let variant = Variant {
            change,
            location: part.location,
            original: part.to_string(),
            changed: new.to_string(),
            pattern: Some(self.with(route, new)),
            values: Some(format!("`{}`", region.brief())),
        };
        Draft { variant, region, widened: None }
    }

    /// The mutant in which the whole pattern, or one alternative, matches nothing.
    fn vanished(&self, change: Change, route: &Route) -> Draft {
        let part = self.at(route);
        let mut draft = self.draft(change, route, part, part);
        draft.variant.changed += " if false";
        draft.variant.pattern = route.split_last().map(|(&index, fork)| {
            let mut either = self.at(fork).clone();
            either.parts.remove(index);
            self.with(fork, if let [only] = &either.parts[..] { only } else { &either })
        });
        draft
    }

    /// The mutant in which a value inside the pattern becomes `_`.
    fn widened(&self, node: usize, segment: &Segment, translation: &Translation) -> Option<Draft> {
        let mut route = &segment.route[..];
        if let Some((&index, fork)) = route.split_last()
            && matches!(self.at(fork).head, Head::Either)
        {
            // One alternative stands for all of them.
            let is_first = !self.at(fork).parts[..index].iter().any(|part| part.parts.is_empty());
            route = is_first.then_some(fork)?;
        }
        let any = self.at(route).blank();
        let is_inside = (0..route.len()).any(|length| {
            !matches!(
                self.at(&route[..length]).head,
                Head::Binding(_) | Head::Reference(_) | Head::Either
            )
        });
        // The alternatives that bind must stay apart, with all of their values open at once.
        let stays_apart = self
            .forks(route)
            .map(|fork| self.at(fork))
            .all(|either| either.binds_nothing() || either.without_values().has_disjoint_parts());
        let name = &translation.operands[segment.places.start].text;
        let is_only_value = !name.contains(['"', '\''])
            && ["Error", "PhantomData"].iter().any(|end| name.ends_with(end));
        if !is_inside || !stays_apart || is_only_value || !self.at(route).binds_nothing() {
            return None;
        }
        let mut draft = self.draft(Change::Force(node, true), route, &any, &any);
        draft.variant.values =
            Some(format!("`{}` but not `{}`", draft.region.brief(), self.brief()));
        Some(Draft { widened: Some(route.to_vec()), ..draft })
    }

    /// Marks a mutant that syntax shows to be equivalent. Returns whether to keep it: one that is
    /// only probably equivalent would be noise, and calling it so might be false.
    fn weigh(&self, draft: &mut Draft, rivals: &Rivals<'_>) -> bool {
        let smaller =
            if draft.widened.is_some() { Some(self) } else { draft.variant.pattern.as_ref() };
        let is_harmless = |trust| {
            let nearby =
                rivals.earlier.iter().copied().filter(|shape| shape.overlaps(&draft.region, trust));
            let mut same: Vec<_> = nearby.chain(smaller).collect();
            let mut rivals =
                rivals.later.iter().filter(|rival| rival.shape.overlaps(&draft.region, trust));
            while !draft.region.is_covered_by(&same, trust) {
                match rivals.next() {
                    Some(rival) if rival.acts_alike => same.push(rival.shape),
                    _ => return false,
                }
            }
            true
        };
        if !is_harmless(Trust::Plausible) {
            return true;
        }
        let is_proved = is_harmless(Trust::Certain);
        draft.variant.values = None;
        is_proved
    }

    /// What has to be `_` in the probed pattern for the end of `route` to be. Alternatives that
    /// overlapped would run a guard twice, so those that bind nothing go as a whole.
    fn opening<'r>(&self, route: &'r Route) -> &'r Route {
        self.forks(route).find(|fork| self.at(fork).binds_nothing()).unwrap_or(route)
    }

    /// The same with `_` at the end of `route`, unless there is one on the way.
    fn opened(mut self, route: &Route) -> Self {
        if let Some(part) =
            route.iter().try_fold(&mut self, |shape, &index| shape.parts.get_mut(index))
        {
            *part = part.blank();
        }
        self
    }

    /// The same with `_` for each value and range, and for alternatives that bind nothing.
    fn without_values(&self) -> Self {
        self.map_parts(|_, part| match part.head {
            Head::Value(_) | Head::Range(_) => part.blank(),
            Head::Either if part.binds_nothing() => part.blank(),
            _ => part.without_values(),
        })
    }

    /// A value as a range of one. A constant alone would not match through a reference.
    fn as_range(&self) -> Self {
        let Head::Value(value) = &self.head else { return self.clone() };
        let [start, end] = [(); 2].map(|()| Some(value.clone()));
        self.leaf(Head::Range(Range { start, end, is_inclusive: true }))
    }
}
