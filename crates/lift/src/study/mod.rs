//! A second look at a whole function, for what its conditions alone do not show.

mod branch;
mod function;
mod integers;
mod noise;
mod run;
mod scene;
mod sides;
mod ties;

use formt_core::Kind;
use formt_core::site::{Body, Expression, Lifted, Site, SiteContext};

use crate::text::Text;

pub(crate) use function::Function;

/// Adds to the `sites` of `function` their scenes, and what is known of their comparisons.
pub(crate) fn study(function: Function<'_>, sites: &mut [Site]) {
    if sites.is_empty() {
        return;
    }
    // What is known is looked up by place. Tokens from a macro's caller have no telling place, and
    // their names may mean other variables.
    let text = Text::of(function.body);
    let (braces, pieces) = (function::braces(function.body), &text.0);
    let is_as_written = pieces.iter().all(|piece| braces.contains(piece.location));

    let (stage, regions) = (scene::Backdrop::of(function.body), noise::regions(function, &text));
    let (harmless, readable) = (ties::harmless(function), sides::readable(function, &text));
    for site in sites {
        let Body::Lifted(lifted) = &mut site.body else { continue };
        // A nested function has had a look of its own.
        if !braces.contains(site.location) || stage.is_in_item(site.location) {
            continue;
        }
        site.context = SiteContext {
            string_lines: site.context.string_lines.take(),
            ..stage.scene(site.location)
        };
        site.context.noise =
            regions.iter().find(|(region, _)| region.contains(site.location)).map(|found| found.1);
        if let Lifted::Expression(Expression { leaves, .. }) = lifted
            && is_as_written
            && site.kind != Kind::MacroBody
        {
            let is_pure = leaves.iter().all(|leaf| !leaf.operand.has_effects);
            for leaf in leaves.iter_mut().filter(|leaf| leaf.twin.is_some()) {
                leaf.has_harmless_tie = is_pure && harmless.contains(&leaf.location);
                leaf.shows_sides = readable.contains(&leaf.location);
            }
        }
    }
}
