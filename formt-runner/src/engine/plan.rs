//! The mutants of some Rust specs, proved but not yet judged.

use std::collections::HashMap;

use formt_core::site::{Body, Key, Lifted, Site};
use formt_core::{Change, Digest, Lines, Location, Operator};

use crate::proved::{Proved, Wording};
use crate::report::{Condition, Language, Report, Spec};

/// An annotated item or a source file, as the lifter saw it.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The spec's name.
    pub name: String,
    /// Its package.
    pub package: Option<String>,
    /// Its file, relative to the workspace.
    pub file: String,
    /// The text of that file.
    pub text: std::sync::Arc<str>,
    /// Its conditions, in source order.
    pub sites: Vec<Site>,
}

/// Which conditions and mutants a run is about.
pub trait Selection: Sync {
    /// Whether the condition with this id is in.
    fn has_condition(&self, _source: &Source, _site: &Site, _id: Digest) -> bool {
        true
    }

    /// Whether a mutant is in, by its own id and its condition's.
    fn has_mutant(&self, _condition: &str, _mutant: &str) -> bool {
        true
    }
}

/// Every condition and mutant.
impl Selection for () {}

/// Specs and their conditions, ready to be judged.
#[derive(Default)]
pub struct Plan {
    /// These have only their skipped conditions so far.
    pub(super) specs: Vec<(Spec, Vec<(Key, Condition)>)>,
    pub(super) conditions: Vec<Planned>,
}

/// A lifted condition.
pub(super) struct Planned {
    /// Its spec's index.
    pub spec: usize,
    pub key: Key,
    /// For each operand, whether recording sees its ties.
    pub notes_ties: Vec<bool>,
    pub proved: Proved,
}

impl Plan {
    /// Makes and proves the mutants of `sources`.
    pub fn new(sources: &[Source], operators: &[Operator], selection: &dyn Selection) -> Self {
        let mut plan = Self::default();
        for source in sources {
            plan.add(source, operators, selection);
        }
        plan
    }

    fn add(&mut self, source: &Source, operators: &[Operator], selection: &dyn Selection) {
        let lines = Lines::new(&source.text);
        let mut occurrences = HashMap::<Digest, usize>::new();
        let mut skipped = Vec::new();
        for site in &source.sites {
            let seen = occurrences.entry(site.id(&source.name, 0)).or_default();
            let id = site.id(&source.name, std::mem::replace(seen, *seen + 1));
            if !selection.has_condition(source, site, id) {
                continue;
            }
            let report = Condition {
                id: id.id(),
                function: site.function.clone(),
                location: site.location,
                excerpt: lines.excerpt(site.location),
                text: site.text.clone(),
                ..Condition::default()
            };
            let wanted = |mutant: &str| selection.has_mutant(&id.id(), mutant);
            match &site.body {
                Body::Skipped(_) if !wanted("") => {}
                Body::Skipped(reason) => {
                    skipped.push((site.key, Condition { skipped: Some(reason.clone()), ..report }))
                }
                Body::Lifted(lifted) => {
                    let word = |condition: &_, change| wording(site, lifted, condition, change);
                    let proved =
                        Proved::new(report, id, lifted.condition(), operators, &wanted, word);
                    if !proved.changes.is_empty() {
                        let notes_ties = lifted.leaves.iter().map(|leaf| leaf.notes_ties).collect();
                        self.conditions.push(Planned {
                            spec: self.specs.len(),
                            key: site.key,
                            notes_ties,
                            proved,
                        });
                    }
                }
            }
        }
        let (name, package, file) =
            (source.name.clone(), source.package.clone(), source.file.clone());
        self.specs.push((
            Spec { name, language: Language::Rust, package, file, conditions: Vec::new() },
            skipped,
        ));
    }

    /// Drops the conditions whose keys `keep` refuses.
    pub fn retain(&mut self, keep: impl Fn(Key) -> bool) {
        self.conditions.retain(|planned| keep(planned.key));
        self.specs.iter_mut().for_each(|(_, skipped)| skipped.retain(|(key, _)| keep(*key)));
    }

    /// Whether there is no mutant.
    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    /// The report of the verdicts as they stand, with advice. Before judging, each mutant is
    /// equivalent or unreached.
    pub fn into_report(self) -> Report {
        let mut specs: Vec<_> = (self.specs.into_iter())
            .map(|(spec, skipped)| Spec {
                conditions: skipped.into_iter().map(|(_, condition)| condition).collect(),
                ..spec
            })
            .collect();
        for planned in self.conditions {
            specs[planned.spec].conditions.push(planned.proved.finish(Language::Rust));
        }
        for spec in &mut specs {
            spec.conditions.sort_by_key(|condition| condition.location);
        }
        Report::new(specs)
    }
}

fn wording(
    site: &Site,
    lifted: &Lifted,
    condition: &formt_core::Condition,
    change: Change,
) -> Wording {
    let (places, rewrite) = (condition.places(change), lifted.rewrite(condition, change));
    let (first, last) = (&lifted.leaves[places.start], &lifted.leaves[places.end - 1]);
    let is_whole =
        rewrite.original == site.text || places.len() > 1 && places.len() == lifted.leaves.len();
    Wording {
        location: if is_whole {
            site.location
        } else {
            Location { start: first.location.start, end: last.location.end }
        },
        original: rewrite.original,
        changed: rewrite.changed,
        replacement: Some(rewrite.replacement),
    }
}
