//! Tells apart the conditions of one function that have the same text, and gives sites their keys.
//!
//! To number them would hand an id, and with it an accepted survivor, to a copy that is added above.
//! So each gets into its id as little of its surroundings as tells it from the others.
//!
//! Users store ids, so the words that this adds to a site's distinction must never change.

use std::collections::HashMap;

use formt_core::Digest;
use formt_core::site::{self, Site};

/// The surroundings of a condition that can tell it from another with the same text.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Disambiguators {
    /// A digest of the tests of the branches that lead to it.
    pub branch_path: Option<Digest>,
    /// A digest of the branch that it guards, or else of its statement.
    pub nearby_code: Option<Digest>,
}

/// Makes the identities of `sites` unique, and sets their keys. `disambiguators` has one entry for
/// each site, and `namespace` makes the keys unique in a build.
pub(crate) fn assign_keys(namespace: &str, sites: &mut [Site], disambiguators: &[Disambiguators]) {
    let mut groups = HashMap::<_, Vec<usize>>::new();
    for (index, Site { function, identity, .. }) in sites.iter().enumerate() {
        let name = (function.clone(), identity.spelling.clone(), identity.distinction.clone());
        groups.entry(name).or_default().push(index);
    }
    for group in groups.into_values().filter(|group| group.len() > 1) {
        for &index in &group {
            sites[index].identity.distinction += &distinction(index, &group, disambiguators);
        }
    }
    // No position goes into a key, so the compiler's cache and formt's outlast an edit that only
    // moves code.
    for (id, site) in site::ids(namespace, sites).into_iter().zip(sites) {
        site.key = id.value();
    }
}

/// What tells the site at `index` from the others in `group`.
fn distinction(index: usize, group: &[usize], disambiguators: &[Disambiguators]) -> String {
    let this = disambiguators[index];
    let path = this.branch_path.map(Digest::id).unwrap_or_default();
    let code = this.nearby_code.map(Digest::id).unwrap_or_default();
    let others = group.iter().copied().filter(|&other| other != index);
    if others.clone().all(|other| disambiguators[other].branch_path != this.branch_path) {
        return format!(" way {path}");
    }
    let copies: Vec<_> = others.filter(|&other| disambiguators[other] == this).collect();
    if copies.is_empty() {
        return format!(" way {path} code {code}");
    }
    // Only their order tells these apart. The count goes in too, so that one more copy gives all of
    // them new ids, and takes over none.
    let copies_before = copies.partition_point(|&copy| copy < index);
    format!(" way {path} code {code} copy {copies_before} of {}", copies.len())
}
