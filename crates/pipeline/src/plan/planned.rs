//! The selected conditions, with their mutants proved and not yet judged.

use std::collections::HashSet;
use std::sync::Arc;

use formt_core::site::{self, ProbeKey, Site, SiteStatus};
use formt_core::{Digest, Operator};
use formt_files::Error;
use formt_report::{MutatedCondition, mutant_id};

use super::allowances;
use super::mutant::PlannedMutant;
use super::selection::Selection;
use super::source::{SpecSource, SpecSources};
use crate::settings::Settings;

/// Specs and their conditions, ready to be judged.
#[derive(Debug, Default)]
pub struct Plan {
    pub(super) sources: Vec<Arc<SpecSource>>,
    /// In the order of the sources and their sites.
    pub(super) conditions: Vec<PlannedCondition>,
    /// Some mutants of these conditions may be missing, or may lack a verdict.
    pub(super) is_incomplete: bool,
}

#[derive(Debug)]
pub(super) struct PlannedCondition {
    /// The index of its spec in the plan, and its own among that spec's sites.
    pub source: usize,
    pub site: usize,
    pub id: Digest,
    /// Its function has changed since the last run.
    pub is_edited: bool,
    /// Its mutants. `None` if the site has no probes.
    pub mutants: Option<MutatedCondition>,
}

/// Which mutants of one condition are selected.
struct IdFilter<'a> {
    selected_ids: &'a [String],
    /// The condition's id, and the one that it had in snapshots of format 1. Users may name either.
    condition_ids: [Digest; 2],
}

impl Plan {
    /// Makes and proves the selected mutants of `sources`, and adds them to the plan.
    pub fn add(
        &mut self,
        sources: impl IntoIterator<Item = SpecSource>,
        settings: &Settings,
        selection: &dyn Selection,
    ) {
        let has_all_operators =
            Operator::ALL.iter().all(|operator| settings.operators.contains(operator));
        if !selection.ids().is_empty() || !has_all_operators {
            self.is_incomplete = true;
        }
        for source in sources {
            self.add_conditions(&source, settings, selection);
            self.sources.push(Arc::new(source));
        }
    }

    /// The specs as the lifter saw them.
    pub fn sources(&self) -> SpecSources {
        SpecSources(self.sources.clone())
    }

    /// Keeps only the conditions whose sites `keep` accepts.
    pub fn retain(&mut self, keep: impl Fn(ProbeKey) -> bool) {
        self.conditions.retain(|condition| keep(condition.site(&self.sources).key));
    }

    /// Whether there is no mutant.
    pub fn is_empty(&self) -> bool {
        self.conditions.iter().all(|condition| condition.mutants.is_none())
    }

    /// Notes which sites are in functions that have changed since the last run.
    pub(crate) fn set_edited(&mut self, sites: &HashSet<ProbeKey>) {
        for condition in &mut self.conditions {
            condition.is_edited = sites.contains(&condition.site(&self.sources).key);
        }
    }

    /// Notes that some mutants lack a verdict.
    pub(crate) fn set_incomplete(&mut self) {
        self.is_incomplete = true;
    }

    /// Refuses a comment that looks like an allowance, and cannot be read as one.
    pub(crate) fn check_allowances(&self) -> Result<(), Error> {
        for source in &self.sources {
            allowances::read(source)?;
        }
        Ok(())
    }

    /// The mutants that are not equivalent, in order.
    pub(crate) fn mutants_to_judge(&self) -> impl Iterator<Item = PlannedMutant<'_>> {
        self.conditions.iter().flat_map(|condition| self.mutants_of(condition))
    }

    fn mutants_of<'a>(&'a self, condition: &'a PlannedCondition) -> Vec<PlannedMutant<'a>> {
        let source = &self.sources[condition.source];
        let site = condition.site(&self.sources);
        let SiteStatus::Lifted(lifted) = &site.status else { return Vec::new() };
        let Some(mutants) = &condition.mutants else { return Vec::new() };
        let killable = mutants.killable_mutants().map(|(id, change)| PlannedMutant {
            source,
            site,
            lifted,
            condition: mutants.condition(),
            id,
            change,
        });
        killable.collect()
    }

    /// Adds the conditions of `source`, which is to be the next of the plan's sources.
    fn add_conditions(
        &mut self,
        source: &SpecSource,
        settings: &Settings,
        selection: &dyn Selection,
    ) {
        let selected_ids = selection.ids();
        let ids = site::ids(&source.file, &source.sites);
        let legacy_ids = match selected_ids {
            [] => ids.clone(),
            _ => site::legacy_ids(&source.name, &source.sites),
        };
        for (index, site) in source.sites.iter().enumerate() {
            let id = ids[index];
            if !settings.kinds.contains(&site.kind) || !selection.has_condition(source, site, id) {
                continue;
            }
            let filter = IdFilter { selected_ids, condition_ids: [id, legacy_ids[index]] };
            let mutants = match &site.status {
                SiteStatus::Lifted(lifted) => Some(MutatedCondition::new(
                    id,
                    lifted.condition(),
                    &settings.operators,
                    |mutant| filter.selects(mutant),
                )),
                SiteStatus::Skipped(_) | SiteStatus::Unexamined(_) => None,
            };
            let is_selected = match &mutants {
                Some(mutants) => !mutants.is_empty(),
                None => filter.selects_whole_condition(),
            };
            if is_selected {
                let source = self.sources.len();
                self.conditions.push(PlannedCondition {
                    source,
                    site: index,
                    id,
                    is_edited: false,
                    mutants,
                });
            }
        }
    }
}

impl PlannedCondition {
    fn site<'a>(&self, sources: &'a [Arc<SpecSource>]) -> &'a Site {
        &sources[self.source].sites[self.site]
    }
}

impl IdFilter<'_> {
    fn selects_whole_condition(&self) -> bool {
        self.selected_ids.is_empty()
            || self.condition_ids.iter().any(|id| self.selected_ids.contains(&id.id()))
    }

    fn selects(&self, mutant: &formt_core::FormMutant) -> bool {
        let mut ids =
            self.condition_ids.iter().map(|&id| mutant_id(id, mutant.change, &mutant.wraps));
        self.selects_whole_condition() || ids.any(|id| self.selected_ids.contains(&id))
    }
}
