//! The mutants of some Rust specs, proved but not yet judged.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use formt_core::site::{self, Body, Key, Lifted, Query, Site};
use formt_core::{Change, Digest, Form, Lines, MutantResult, Operator, Table};
use formt_engine::{Arrival, TwinOperand, Wiring};
use formt_files::Error;
use formt_report::{
    Condition, Judged, Language, LegacyIds, Proved, Report, SourceLine, Spec, Unexamined, Wording,
    mutant_id, point_to_neighbours,
};

use crate::grounds::Grounds;
use crate::settings::Settings;
use crate::source::Source;

/// Which conditions and mutants a run is about.
pub trait Selection: Sync {
    /// Whether the condition with this id is in.
    fn has_condition(&self, _source: &Source, _site: &Site, _id: Digest) -> bool {
        true
    }

    /// The ids of the only mutants and conditions that are in. With none, all are.
    fn ids(&self) -> &[String] {
        &[]
    }
}

/// Every condition and mutant.
impl Selection for () {}

/// Specs and their conditions, ready to be judged.
#[derive(Debug, Default)]
pub struct Plan {
    sources: Vec<Arc<Source>>,
    /// In the order of the sources and their sites.
    conditions: Vec<Planned>,
    /// Some conditions may lack some of their mutants.
    is_narrowed: bool,
}

#[derive(Debug)]
struct Planned {
    source: usize,
    site: usize,
    id: Digest,
    /// Its function has changed since the last run.
    is_edited: bool,
    /// `None` if the site has no probes.
    proved: Option<Proved>,
}

/// A mutant that is not equivalent.
#[derive(Clone, Copy)]
pub(crate) struct Open<'a> {
    pub source: &'a Source,
    pub site: &'a Site,
    lifted: &'a Lifted,
    condition: &'a formt_core::Condition,
    pub id: &'a str,
    change: Change,
}

/// The specs of a plan, which outlast its judging.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    fn of(&self, spec: &Spec) -> Option<&Source> {
        let mut all = self.0.iter().map(Arc::as_ref);
        all.find(|source| (&source.name, &source.file) == (&spec.name, &spec.file))
    }
}

impl LegacyIds for Sources {
    fn ids(&self, spec: &Spec, name: &str) -> HashMap<String, Digest> {
        let Some(Source { file, sites, .. }) = self.of(spec) else { return HashMap::new() };
        site::ids(file, sites)
            .into_iter()
            .map(Digest::id)
            .zip(site::former_ids(name, sites))
            .collect()
    }

    fn overlooked(&self, spec: &Spec) -> bool {
        self.of(spec).is_some_and(|source| source.was_overlooked)
    }
}

impl Plan {
    /// Makes and proves the mutants of `sources`, after those that the plan has.
    pub fn add(
        &mut self,
        sources: impl IntoIterator<Item = Source>,
        settings: &Settings,
        selection: &dyn Selection,
    ) {
        let only = selection.ids();
        self.is_narrowed |=
            !only.is_empty() || Operator::ALL.iter().any(|one| !settings.operators.contains(one));
        for source in sources {
            let ids = site::ids(&source.file, &source.sites);
            let former = if only.is_empty() {
                ids.clone()
            } else {
                site::former_ids(&source.name, &source.sites)
            };
            for (place, site) in source.sites.iter().enumerate() {
                let (id, known_as) = (ids[place], [ids[place], former[place]]);
                if !settings.kinds.contains(&site.kind)
                    || !selection.has_condition(&source, site, id)
                {
                    continue;
                }
                let is_whole = only.is_empty() || known_as.iter().any(|id| only.contains(&id.id()));
                let wanted = |one: &formt_core::Mutant| {
                    is_whole
                        || known_as
                            .iter()
                            .any(|&id| only.contains(&mutant_id(id, one.change, &one.wraps)))
                };
                let proved = match &site.body {
                    Body::Lifted(lifted) => {
                        Some(Proved::new(id, lifted.condition(), &settings.operators, wanted))
                    }
                    Body::Skipped(_) | Body::Unexamined(_) => None,
                };
                if proved.as_ref().map_or(is_whole, |proved| !proved.is_empty()) {
                    self.conditions.push(Planned {
                        source: self.sources.len(),
                        site: place,
                        id,
                        is_edited: false,
                        proved,
                    });
                }
            }
            self.sources.push(Arc::new(source));
        }
    }

    /// The specs as the lifter saw them.
    pub fn sources(&self) -> Sources {
        Sources(self.sources.clone())
    }

    /// Drops the conditions whose keys `keep` refuses.
    pub fn retain(&mut self, keep: impl Fn(Key) -> bool) {
        self.conditions
            .retain(|planned| keep(self.sources[planned.source].sites[planned.site].key));
    }

    /// Notes which sites are in `edited` functions, and whether each mutant has been judged.
    pub(crate) fn mark(&mut self, edited: &HashSet<Key>, is_complete: bool) {
        self.is_narrowed |= !is_complete;
        for planned in &mut self.conditions {
            planned.is_edited =
                edited.contains(&self.sources[planned.source].sites[planned.site].key);
        }
    }

    /// Refuses a comment that sets out to be an allowance, and is none.
    pub(crate) fn check_allowances(&self) -> Result<(), Error> {
        self.sources.iter().try_for_each(|source| source.allowances().map(drop))
    }

    /// Whether there is no mutant.
    pub fn is_empty(&self) -> bool {
        self.conditions.iter().all(|planned| planned.proved.is_none())
    }

    /// The report of a run with no cases: each mutant is equivalent or unreached.
    pub fn without_cases(self) -> Report {
        self.report(|_, _, mutants| Judged {
            rulings: vec![MutantResult::Unreached; mutants],
            ..Judged::default()
        })
    }

    /// The mutants that cases have to judge, in order.
    pub(crate) fn open(&self) -> impl Iterator<Item = Open<'_>> {
        self.conditions.iter().flat_map(|planned| {
            let source = &self.sources[planned.source];
            let site = &source.sites[planned.site];
            let proved = match (&site.body, &planned.proved) {
                (Body::Lifted(lifted), Some(proved)) => Some((lifted, proved)),
                _ => None,
            };
            proved.into_iter().flat_map(move |(lifted, proved)| {
                let condition = proved.condition();
                proved.true_mutants().map(move |(id, change)| Open {
                    source,
                    site,
                    lifted,
                    condition,
                    id,
                    change,
                })
            })
        })
    }

    /// Builds the report. `judged` is asked once for each lifted condition, in order, with the
    /// number of its [open](Self::open) mutants.
    pub(crate) fn report<'a>(
        self,
        mut judged: impl FnMut(&Source, Key, usize) -> Judged<'a>,
    ) -> Report {
        let (mut unexamined, mut warnings) = (Vec::new(), Vec::new());
        let mut planned = self.conditions.into_iter().peekable();
        let spec = |(index, source): (usize, &Arc<Source>)| {
            let lines = Lines::new(&source.text);
            let source_line = |line| SourceLine { line, text: lines.line(line).to_owned() };
            // Judging refuses a malformed one, and a mere list has no use for any.
            let allowances = source.allowances().unwrap_or_default();
            let own = std::iter::from_fn(|| planned.next_if(|planned| planned.source == index));
            let condition = |planned: Planned| {
                let site = &source.sites[planned.site];
                let heading = Condition {
                    id: planned.id.id(),
                    kind: site.kind,
                    function: site.function.clone(),
                    location: site.location,
                    excerpt: lines.excerpt(site.location),
                    way: site.scene.way.iter().copied().map(source_line).collect(),
                    guarded: site.scene.guarded.map(source_line),
                    branches: site.scene.branches.clone(),
                    noise: site.scene.noise,
                    text: site.text.clone(),
                    is_edited: planned.is_edited,
                    ..Condition::default()
                };
                match (&site.body, planned.proved) {
                    (Body::Lifted(lifted), Some(proved)) => {
                        let judged = judged(source, site.key, proved.true_mutants().count());
                        let word = |condition: &_, change| wording(site, lifted, condition, change);
                        Some(proved.report(heading, Language::Rust, judged, &allowances, word))
                    }
                    (Body::Skipped(reason), _) => {
                        Some(Condition { skipped: Some(reason.clone()), ..heading })
                    }
                    (&Body::Unexamined(reason), _) => {
                        let Condition { location, text, .. } = heading;
                        unexamined.push(Unexamined {
                            reason,
                            file: source.file.clone(),
                            location,
                            text,
                        });
                        None
                    }
                    (Body::Lifted(_), None) => {
                        unreachable!("a lifted condition is planned with its proofs")
                    }
                }
            };
            let mut conditions: Vec<_> = own.filter_map(condition).collect();
            point_to_neighbours(&mut conditions);
            warnings.extend(source.unused(&allowances, &conditions, !self.is_narrowed));
            Spec {
                name: source.name.clone(),
                language: Language::Rust,
                package: source.package.clone(),
                file: source.file.clone(),
                conditions,
            }
        };
        let mut report = Report::new(self.sources.iter().enumerate().map(spec).collect());
        unexamined.sort();
        (report.unexamined, report.warnings) = (unexamined, warnings);
        report.recount();
        report
    }
}

impl Open<'_> {
    pub(crate) fn wording(self) -> Wording {
        wording(self.site, self.lifted, self.condition, self.change)
    }
}

/// `mutants` as the engine sees them.
pub(crate) fn wirings(mutants: &[Open<'_>], grounds: Option<&Grounds>) -> Vec<Wiring> {
    let by_site = mutants.chunk_by(|one, other| std::ptr::eq(one.site, other.site));
    let of_site = |mutants: &[Open<'_>]| {
        if let Lifted::Query(query) = mutants[0].lifted {
            return variants(query, mutants);
        }
        let original = Arc::new(Table::new(mutants[0].condition.form()));
        let Open { source, site, .. } = mutants[0];
        let routine = grounds.and_then(|grounds| grounds.routine_at(&source.file, site.location));
        let wiring = |&Open { site, lifted, condition, id, change, .. }: &Open<'_>| {
            let twin = matches!(change, Change::Boundary(_)).then(|| {
                let operand = condition.places(change).start;
                TwinOperand { operand, notes_ties: lifted.notes_ties(operand) }
            });
            let reach = match lifted {
                Lifted::Pattern(_) => Arrival::Hold,
                _ if lifted.is_guess() => Arrival::Confirm,
                _ => Arrival::Evaluate,
            };
            Wiring::new(
                id.to_owned(),
                site.key,
                Arc::clone(&original),
                condition.table(change),
                twin,
            )
            .reached_by(reach)
            .within(routine)
        };
        mutants.iter().map(wiring).collect::<Vec<_>>()
    };
    by_site.flat_map(of_site).collect()
}

/// To the engine, each variant of a query is the twin of an operand of its own. Its probe takes an
/// edge of each whenever the string is used.
fn variants(query: &Query, mutants: &[Open<'_>]) -> Vec<Wiring> {
    let table = Arc::new(Table::new(&Form::any((0..query.variants.len()).map(Form::operand))));
    let wiring = |&Open { site, condition, id, change, .. }: &Open<'_>| {
        let twin = TwinOperand { operand: query.variant(condition, change), notes_ties: false };
        Wiring::new(id.to_owned(), site.key, Arc::clone(&table), Table::clone(&table), Some(twin))
    };
    mutants.iter().map(wiring).collect()
}

fn wording(
    site: &Site,
    lifted: &Lifted,
    condition: &formt_core::Condition,
    change: Change,
) -> Wording {
    let rewrite = lifted.rewrite(condition, change);
    Wording {
        location: rewrite.location.unwrap_or(site.location),
        original: rewrite.original,
        changed: rewrite.changed,
        replacement: Some(rewrite.replacement),
    }
}
