//! What a run's verdicts rest on, cut so that an edit inside one function leaves most of it alone.
//!
//! The *frame* is all that may change any run: the code outside the routines' bodies, the data and the
//! build. Each routine's body stands apart, since it can change only a run that enters it.

mod reading;
mod setting;

use std::collections::HashMap;

use formt_core::site::{Key, MeteredFunction};
use formt_core::{Digest, Lines, Location};
use formt_engine::{Basis, Case, RoutineState};

use reading::{Headings, Reading, Sight};

pub use setting::{environment, folders};

/// One source file.
#[derive(Clone, Copy, Debug)]
pub struct Code<'a> {
    /// Its path from the workspace's root.
    pub file: &'a str,
    /// Its text.
    pub text: &'a str,
    /// Its functions that have meters. The others are a part of the frame.
    pub routines: &'a [MeteredFunction],
}

/// Digests of the code and of all around it.
#[derive(Clone, Debug)]
pub struct Grounds {
    frame: Digest,
    routines: Vec<RoutineState>,
    /// The routines with a constant or a static in them.
    constants: Digest,
    /// For each file, its routines' bodies in order.
    bodies: HashMap<String, Vec<(Location, Key)>>,
}

/// A routine, and where it is in the text of its file.
struct Cut<'a> {
    routine: &'a MeteredFunction,
    /// What the frame leaves out of a free function besides its body.
    heading: &'a str,
    /// All that the frame leaves out.
    range: std::ops::Range<usize>,
}

/// What any code may depend on, wherever it is.
struct Whole<'a> {
    headings: Headings<'a>,
    /// Where each routine stands.
    layout: Digest,
    text: Digest,
}

impl Grounds {
    /// `rest` stands for all that is not in `files`.
    pub fn new(files: &[Code<'_>], rest: Digest) -> Self {
        let cuts = Vec::from_iter(files.iter().map(Code::cuts));
        let whole = Whole::of(files, &cuts);
        let (mut frame, mut routines, mut constants) =
            (Reading::new(&whole.headings), Vec::new(), Digest::of(""));
        for (code, cuts) in files.iter().zip(&cuts) {
            let mut done = 0;
            frame.add_word(code.file);
            for Cut { routine, range, .. } in cuts {
                // A macro may have stamped one text out several times.
                frame.add(code.text.get(done..range.start).unwrap_or_default());
                routine.exposed.iter().for_each(|part| frame.add_word(&part.to_string()));
                done = done.max(range.end);
                let (own, mut reading) = (&code.text[range.clone()], Reading::new(&whole.headings));
                reading.add(own);
                if reading.has_constant {
                    constants = constants.and(reading.digest.id());
                }
                routines.push(RoutineState {
                    key: routine.key,
                    text: Digest::of(own).value(),
                    // The frame so far tells which module or impl it is in.
                    code: whole
                        .seal(&reading)
                        .and(frame.digest.id())
                        .and(routine.sites.to_le_bytes())
                        .value(),
                    place: Digest::of(format!("{:?}", routine.body.start)).value(),
                });
            }
            frame.add(&code.text[done..]);
        }
        let bodies = files.iter().zip(cuts).map(|(code, cuts)| {
            (
                code.file.to_owned(),
                cuts.iter().map(|cut| (cut.routine.body, cut.routine.key)).collect(),
            )
        });
        Self {
            frame: rest.and(whole.seal(&frame).id()),
            routines: merged(routines),
            constants,
            bodies: bodies.collect(),
        }
    }

    /// The grounds of a build with `mutant` in its source. There, a constant in a routine may fail
    /// with no run entering it.
    pub(crate) fn rebuilt(&self, mutant: &str) -> Self {
        Self { frame: self.frame.and(self.constants.id()).and(mutant), ..self.clone() }
    }

    /// The routine whose body holds `location` in `file`.
    pub(crate) fn routine_at(&self, file: &str, location: Location) -> Option<Key> {
        let bodies = self.bodies.get(file)?;
        let (body, key) =
            bodies[..bodies.partition_point(|(body, _)| body.start <= location.start)].last()?;
        body.contains(location).then_some(*key)
    }

    /// What the engine needs, for a run of `cases` with `options`.
    pub(crate) fn basis(&self, cases: &[Case], options: &str) -> Basis {
        let (frame, routines) = (self.frame.and(options).value(), self.routines.clone());
        Basis { frame, routines, cases: setting::identities(cases) }
    }
}

impl<'a> Whole<'a> {
    fn of(files: &[Code<'a>], cuts: &[Vec<Cut<'a>>]) -> Self {
        let (mut headings, mut layout, mut text) =
            (Headings::new(), Digest::of(""), Digest::of(""));
        for (code, cuts) in files.iter().zip(cuts) {
            text = text.and(code.text);
            layout = layout.and(code.text.lines().count().to_le_bytes());
            for &Cut { routine, heading, .. } in cuts {
                layout = layout.and(format!("{:?}", routine.body));
                if !heading.is_empty() {
                    let all = headings.entry(&routine.name).or_insert(Digest::of(""));
                    *all = all.and(code.file).and(heading);
                }
            }
        }
        Self { headings, layout, text }
    }

    /// The digest of `reading`, and of all else that its code can see.
    fn seal(&self, reading: &Reading<'_>) -> Digest {
        match reading.sight {
            Sight::Nothing => reading.digest,
            Sight::Positions => reading.digest.and(self.layout.id()),
            Sight::Sources => reading.digest.and(self.text.id()),
        }
    }
}

impl<'a> Code<'a> {
    /// In the order of the text.
    fn cuts(&self) -> Vec<Cut<'a>> {
        let lines = Lines::new(self.text);
        let cut = |routine: &'a MeteredFunction| {
            let body = lines.offset(routine.body.start)..lines.offset(routine.body.end);
            // A macro may have given the body a place that is not its own.
            self.text
                .get(body.clone())
                .filter(|text| text.starts_with('{') && text.ends_with('}'))?;
            // A free function may come and go, as a new test does. That matters only where it is named.
            let start =
                routine.whole.map(|whole| lines.offset(whole.start)).filter(|&at| at < body.start);
            let start = start.map_or(body.start, |at| with_case_attribute(self.text, at));
            Some(Cut { routine, heading: &self.text[start..body.start], range: start..body.end })
        };
        let mut cuts: Vec<_> = self.routines.iter().filter_map(cut).collect();
        cuts.sort_by_key(|cut| (cut.range.start, cut.routine.key));
        cuts
    }
}

/// `start`, or that of the `#[formt::case]` before it, which the attribute itself does not see.
fn with_case_attribute(text: &str, start: usize) -> usize {
    let before = text[..start].trim_end().strip_suffix("case]").unwrap_or_default();
    let before = before.trim_end_matches(|c: char| c.is_alphanumeric() || "_:".contains(c));
    before.strip_suffix("#[").map_or(start, str::len)
}

/// Should several `routines` have one key, a run that enters any depends on all.
fn merged(routines: Vec<RoutineState>) -> Vec<RoutineState> {
    let (mut merged, mut indexes) = (Vec::<RoutineState>::new(), HashMap::new());
    for routine in routines {
        let index = *indexes.entry(routine.key).or_insert(merged.len());
        let Some(first) = merged.get_mut(index) else {
            merged.push(routine);
            continue;
        };
        let both = Digest::of(format!("{first:?}{routine:?}")).value();
        *first = RoutineState { text: both, code: both, ..routine };
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_attribute_of_a_case_goes_with_its_function() {
        let start = |before: &str| with_case_attribute(before, before.len());
        assert_eq!(start("; #[formt::case]\n"), 2);
        for before in ["#[derive(Debug)] struct A; // [edge case]\n", "#[formt::spec] "] {
            assert_eq!(start(before), before.len());
        }
    }
}
