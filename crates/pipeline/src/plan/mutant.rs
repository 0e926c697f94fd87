//! One mutant of a plan, for the engine and for the user.

use std::sync::Arc;

use formt_core::site::{Lifted, Query, Site};
use formt_core::{Change, Condition, Form, JumpTable};
use formt_engine::reuse::SourceHashes;
use formt_engine::{ReachedWhen, RunnableMutant, TwinOperand};
use formt_report::MutantText;

use super::source::SpecSource;

/// A mutant that is not equivalent, and so has to be judged.
#[derive(Clone, Copy)]
pub(crate) struct PlannedMutant<'a> {
    pub source: &'a SpecSource,
    pub site: &'a Site,
    pub id: &'a str,
    pub(super) lifted: &'a Lifted,
    pub(super) condition: &'a Condition,
    pub(super) change: Change,
}

impl PlannedMutant<'_> {
    /// The mutant in the words of its source.
    pub(crate) fn mutant_text(self) -> MutantText {
        mutant_text(self.site, self.lifted, self.condition, self.change)
    }
}

/// `mutants` in the form in which the engine runs them. `hashes` tell which function each is in.
pub(crate) fn to_runnable(
    mutants: &[PlannedMutant<'_>],
    hashes: Option<&SourceHashes>,
) -> Vec<RunnableMutant> {
    let mut runnable = Vec::with_capacity(mutants.len());
    for of_one_site in mutants.chunk_by(|a, b| std::ptr::eq(a.site, b.site)) {
        match of_one_site[0].lifted {
            Lifted::Query(query) => runnable.extend(of_query(query, of_one_site)),
            Lifted::Expression(_) | Lifted::Pattern(_) => {
                runnable.extend(of_rust(of_one_site, hashes))
            }
        }
    }
    runnable
}

/// The mutant that makes `change` at `site`, in the words of its source.
pub(super) fn mutant_text(
    site: &Site,
    lifted: &Lifted,
    condition: &Condition,
    change: Change,
) -> MutantText {
    let rewrite = lifted.rewrite(condition, change);
    MutantText {
        location: rewrite.location.unwrap_or(site.location),
        original: rewrite.original,
        changed: rewrite.changed,
        replacement: Some(rewrite.replacement),
    }
}

/// `mutants` are all of one expression or pattern.
fn of_rust(mutants: &[PlannedMutant<'_>], hashes: Option<&SourceHashes>) -> Vec<RunnableMutant> {
    let PlannedMutant { source, site, lifted, condition, .. } = mutants[0];
    let original = Arc::new(JumpTable::new(condition.form()));
    let function = hashes.and_then(|hashes| hashes.function_at(&source.file, site.location));
    let reached_when = match lifted {
        Lifted::Pattern(_) => ReachedWhen::True,
        _ if lifted.may_not_be_boolean() => ReachedWhen::EvaluatedAsBool,
        _ => ReachedWhen::Evaluated,
    };

    let mut runnable = Vec::new();
    for &PlannedMutant { id, change, .. } in mutants {
        let mut twin = None;
        if let Change::Boundary(_) = change {
            let operand = condition.operand_range(change).start;
            twin = Some(TwinOperand { operand, notes_ties: lifted.notes_ties(operand) });
        }
        let mutated = condition.table(change);
        let mutant =
            RunnableMutant::new(id.to_owned(), site.key, Arc::clone(&original), mutated, twin);
        runnable.push(mutant.reached_when(reached_when).in_function(function));
    }
    runnable
}

/// The database evaluates a query, so there is no jump table to change. Instead, the engine is told of
/// one made-up operand for each mutated string, and the mutant is that operand's twin. The probe notes
/// an edge of every such operand whenever the string is used.
fn of_query(query: &Query, mutants: &[PlannedMutant<'_>]) -> Vec<RunnableMutant> {
    let table = Arc::new(JumpTable::new(&Form::any((0..query.variants.len()).map(Form::operand))));
    let mut runnable = Vec::new();
    for &PlannedMutant { site, condition, id, change, .. } in mutants {
        let twin =
            Some(TwinOperand { operand: query.variant(condition, change), notes_ties: false });
        let unchanged = JumpTable::clone(&table);
        runnable.push(RunnableMutant::new(
            id.to_owned(),
            site.key,
            Arc::clone(&table),
            unchanged,
            twin,
        ));
    }
    runnable
}
