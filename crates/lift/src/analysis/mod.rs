//! A second look at a whole function, once `find` has its sites, for what a condition alone does not
//! show.
//!
//! - `branch_map` and `branch_text` say how a condition is reached, and what its branches do.
//! - `noise` finds the conditions that only decide logging or a capacity.
//! - `sides` finds the comparisons whose values a probe can record.
//! - `ties` proves some boundary mutants equivalent, with `integers` and `symbolic`.

mod branch_map;
mod branch_text;
mod function;
mod integers;
mod noise;
mod sides;
mod symbolic;
mod ties;

use formt_core::Kind;
use formt_core::site::{Expression, Lifted, Site, SiteContext, SiteStatus};

use crate::syntax::tokens::{FlatTokens, block_location};
use branch_map::BranchMap;

pub(crate) use function::AnalysedFunction;

/// Adds to the `sites` of `function` their contexts, and what is known of their comparisons.
pub(crate) fn annotate_sites(function: AnalysedFunction<'_>, sites: &mut [Site]) {
    if sites.is_empty() {
        return;
    }
    let body = block_location(function.body);
    let body_tokens = FlatTokens::new(function.body);
    // The results are looked up by location. Tokens from a macro's caller have locations outside the
    // body, and their names may mean other variables than the same names inside it.
    let is_written_in_one_place =
        body_tokens.tokens.iter().all(|token| body.contains(token.location));

    let branch_map = BranchMap::new(function.body);
    let noise_regions = noise::regions(function, &body_tokens);
    let harmless_ties = ties::harmless_ties(function);
    let readable_comparisons = sides::readable_comparisons(function, &body_tokens);
    for site in sites {
        let SiteStatus::Lifted(lifted) = &mut site.status else { continue };
        // A nested function has had an analysis of its own.
        if !body.contains(site.location) || branch_map.is_in_nested_item(site.location) {
            continue;
        }
        let noise_region = noise_regions.iter().find(|(region, _)| region.contains(site.location));
        site.context = SiteContext {
            string_lines: site.context.string_lines.take(),
            noise: noise_region.map(|&(_, noise)| noise),
            ..branch_map.context_at(site.location)
        };
        if let Lifted::Expression(Expression { leaves, .. }) = lifted
            && is_written_in_one_place
            && site.kind != Kind::MacroBody
        {
            let has_effects = leaves.iter().any(|leaf| leaf.operand.has_effects);
            for leaf in leaves.iter_mut().filter(|leaf| leaf.twin.is_some()) {
                leaf.has_harmless_tie = !has_effects && harmless_ties.contains(&leaf.location);
                leaf.shows_sides = readable_comparisons.contains(&leaf.location);
            }
        }
    }
}
